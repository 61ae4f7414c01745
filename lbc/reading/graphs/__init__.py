"""Graph files: one reader for each format, and one way from what they find into an edge table."""

import re
from collections.abc import Callable
from typing import Any

from lbc.reading.graphs.gexf import gexf_graph
from lbc.reading.graphs.gml import gml_graph
from lbc.reading.graphs.graph import Graph, add_to_table, too_deep
from lbc.reading.graphs.graphml import graphml_graph
from lbc.reading.graphs.json_graphs import is_graph_json, json_graph
from lbc.reading.graphs.pajek import pajek_graph
from lbc.reading.graphs.xml_elements import root_tag
from lbc_models.basics.text import quote
from lbc_models.conversion.edge_table import EdgeTable
from lbc_models.errors import InputError

__all__ = ["add_graph", "graph_format", "is_graph_json"]

#: Room for the comments that published files start with.
_OPENING_LENGTH = 200_000
_OPENINGS = {
    "json": r'\s*(\[\s*)?\{\s*["}]',
    "graphml": r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf))",
    "gml": r'(\s|(#|Creator|Version).*|\w+\s+("[^"]*"|[\d.]+))*+graph(\s|#.*)*+\[',
    # A title may stand above the vertices.
    "pajek": r"(?i)(\s|%.*)*+\*(vertices|network)\b|(.*\n)*?[ \t]*\*vertices[ \t]+\d",
}


def graph_format(text: str) -> str | None:
    """The format that a text opens like: "json", "graphml", "gexf", "gml", "pajek" or None."""
    opening = _with_line_feeds(text[:_OPENING_LENGTH])
    found = next((kind for kind, start in _OPENINGS.items() if re.match(start, opening)), None)
    return "gexf" if found == "graphml" and root_tag(opening) == "gexf" else found


def add_graph(
    kind: str, content: Any, table: EdgeTable, weight: str | None, unlinked: str | None
) -> None:
    """Add a graph file's bars, links and notes to a table.

    Parameters
    ----------
    kind : {"json", "graphml", "gexf", "gml", "pajek"}
    content
        The file's text; for JSON, the parsed document.
    table : EdgeTable
        The bars that it has already, from a node table, stay as they are.
    weight, unlinked : str or None
        The edge attribute and the node attribute that the user chose.
    """
    try:
        graph = _READERS[kind](content if kind == "json" else _with_line_feeds(content))
        add_to_table(graph, table, weight, unlinked)
    except RecursionError:
        raise too_deep() from None


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _xml_graph(text: str) -> Graph:
    """The root tells the two formats apart, whatever the file is called."""
    root = root_tag(text)
    if root == "gexf":
        return gexf_graph(text)
    if root in ("graphml", None):
        return graphml_graph(text)
    raise InputError(
        f"the XML has the root {quote(root)}, so it is neither GraphML nor GEXF; "
        "export the graph as one of those"
    )


_READERS: dict[str, Callable[[Any], Graph]] = {
    "json": json_graph,
    "graphml": _xml_graph,
    "gexf": _xml_graph,
    "gml": gml_graph,
    "pajek": pajek_graph,
}
