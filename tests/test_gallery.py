"""The gallery is what its script writes, and its commands run."""

import shlex
import shutil

import pytest

from examples.make_gallery import ENTRIES, page
from tests.support import ROOT


def test_the_page_is_up_to_date():
    assert (ROOT / "docs" / "charts" / "gallery.md").read_text("utf-8") == page()


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.name)
def test_each_command_runs_without_a_warning(cli, entry):
    shutil.copytree(ROOT / "examples", "examples")
    # A page is quicker than a picture, and a short search for a bar order is enough here.
    run = cli(entry.verb, *shlex.split(entry.arguments), "--steps", 50, "-o", "chart.html")
    assert run.status == 0 and "warning" not in run.err, run.err
