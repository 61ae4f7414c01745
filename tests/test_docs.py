"""The examples in the README and the manual run, and print what they say."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import lbc
from lbc.cli.arguments import parser
from tests.support import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_commands(cli, text):
    for command, expected in re.findall(r"^\$ lbc (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
        run = cli(*shlex.split(command))
        assert run.status == 0, run.err
        assert doctest.OutputChecker().check_output(expected, run.out, FLAGS), run.out


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples(page, cli, capsys):
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    for file, language, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            Path(file).write_text(text, "utf-8")
        elif language == "console":
            run_commands(cli, text)
        elif language == "python":
            exec(text, names)
            capsys.readouterr()
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False)[0]
            names = example.globs
    plt.close("all")


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_manual_has_every_public_name_and_no_unknown_flag(capsys):
    api = (ROOT / "docs" / "reference" / "python-api.md").read_text("utf-8")
    assert [name for name in lbc.__all__ if not re.search(rf"`{name}\b", api)] == []
    for command in ("chart", "solve", "check", "generate", "crosscheck"):
        with pytest.raises(SystemExit):
            parser().parse_args([command, "--help"])
    known = set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    named = {
        flag for page in PAGES for flag in re.findall(r"`(--[a-z-]+)", page.read_text("utf-8"))
    }
    assert named <= known
