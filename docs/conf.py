"""How Sphinx builds the site. Its root is the README, so links work as in the repository."""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

import lbc

project = "lbc"
release = lbc.__version__
html_show_copyright = False
html_theme = "furo"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["*.md", "docs/**", "notebooks/*.ipynb", "tests/reference/README.md"]
myst_heading_anchors = 4
# Pygments has no lexer for CSV or GML, and shows them plainly.
suppress_warnings = ["misc.highlighting_failure"]
# `make test-notebooks` runs the notebooks, and the site shows their stored outputs.
nb_execution_mode = "off"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False


def _sidebar(readme: str) -> str:
    """The README's table of pages as Sphinx's trees, so that the two cannot differ."""
    trees = []
    for reader, links in re.findall(r"^\| \*\*(.+?)\*\* \|(.*)", readme, re.MULTILINE):
        pages = "\n".join(re.findall(r"\]\((.+?)\)", links))
        trees.append(f"\n```{{toctree}}\n:caption: {reader}\n:hidden:\n\n{pages}\n```\n")
    return "".join(trees)


def _add_sidebar(app: Sphinx, name: str, source: list[str]) -> None:
    if name == root_doc:
        source[0] += _sidebar(source[0])


def _drop_guide_to_source(
    app: Sphinx, kind: str, name: str, documented: object, options: object, lines: list[str]
) -> None:
    """The package's own docstring says how to read its files, which is no part of the API."""
    if kind == "module":
        lines.clear()


def _add_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_sidebar)
    app.connect("autodoc-process-docstring", _drop_guide_to_source)
    app.connect("build-finished", _add_front_page)
