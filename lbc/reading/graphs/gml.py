"""GML, the Graph Modelling Language: keys and values, where a value may be a list of more."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from lbc.reading.files import MAX_DEPTH
from lbc.reading.graphs.graph import Graph, labels_as_names, too_deep
from lbc.reading.graphs.values import number_or_text, unescape
from lbc_models.basics.text import quote
from lbc_models.errors import InputError

# A comment, a string, a bracket, a key such as VOSviewer's weight<links>, or any other word.
_TOKEN = re.compile(r'#.*|"[^"]*"?|[\[\]]|\w++<[^<>"\n]*+>|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][^\\]*|\d+_*[^\W\d_eE]\w*")


class _List(NamedTuple):
    line: int
    pairs: list[tuple[str, Any]]


def gml_graph(text: str) -> Graph:
    """The first graph of a GML file."""
    if text.lstrip().startswith("<"):
        raise InputError("this is XML, not the GML of graphs; for GraphML, use --format graphml")
    graphs = [v for k, v in _parse(text).pairs if k.lower() == "graph" and isinstance(v, _List)]
    if not graphs:
        raise InputError("broken GML: there is no 'graph [ ... ]'")
    graph = Graph()
    graph.note_other_graphs(len(graphs))
    records: dict[str, list[tuple[dict[str, Any], str]]] = {"node": [], "edge": []}
    for key, value in graphs[0].pairs:
        if key.lower() in records and isinstance(value, _List):
            records[key.lower()].append((_attributes(value), f"line {value.line}"))
        else:
            graph.attributes.append(key)
            if key.lower() == "directed":
                graph.is_directed = value == 1
    names = _add_nodes(graph, records["node"])
    for data, place in records["edge"]:
        source, target = (_end(data, key, names, place) for key in ("source", "target"))
        graph.edges.append((source, target, data, place))
    return graph


def _attributes(record: _List) -> dict[str, Any]:
    """A key that stands twice has a list as its value, which no weight can be."""
    data: dict[str, Any] = {}
    for key, value in record.pairs:
        if key.lower() in ("id", "label", "source", "target"):
            key = key.lower()
        if key in ("label", "name", "color") and (key in data or isinstance(value, _List)):
            continue
        if value != "":
            data[key] = [] if key in data or isinstance(value, _List) else value
    return data


def _add_nodes(graph: Graph, nodes: list[tuple[dict[str, Any], str]]) -> dict[str, str]:
    """Returns each node's name, by its id."""
    ids: dict[str, None] = {}
    for number, (data, place) in enumerate(nodes, 1):
        # A node that no edge touches needs no id.
        given = data.pop("id", data.get("label", f"node {number}"))
        if isinstance(given, list):
            raise InputError(f"{place}: this node needs one id")
        if str(given) in ids:
            raise InputError(f"{place}: duplicate id {quote(str(given))}")
        ids[str(given)] = None
    names = labels_as_names(list(ids), [str(data.get("label", "")) for data, _ in nodes])
    graph.nodes = [(name, *node) for name, node in zip(names, nodes, strict=True)]
    return dict(zip(ids, names, strict=True))


def _end(data: dict[str, Any], key: str, names: dict[str, str], place: str) -> str:
    end = data.pop(key, [])
    if isinstance(end, list):
        raise InputError(f"{place}: this edge needs one {key}")
    if str(end) not in names:
        raise InputError(f"{place}: the {key} {quote(end)} is not the id of a node")
    return names[str(end)]


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line, position = 1, 0
    for found in _TOKEN.finditer(text):
        line += text.count("\n", position, found.start())
        position = found.start()
        if found[0][0] != "#":
            yield found[0], line


def _parse(text: str) -> _List:
    unclosed = [_List(1, [])]
    tokens = _tokens(text)
    for key, line in tokens:
        if key == "]" and len(unclosed) > 1:
            unclosed.pop()
            continue
        if not _KEY.fullmatch(key):
            raise InputError(f"line {line}: broken GML: expected a key, found {quote(key)}")
        token, _ = next(tokens, ("]", line))
        if token == "]":
            raise InputError(f"line {line}: broken GML: {quote(key)} has no value")
        value = _List(line, []) if token == "[" else _scalar(token, line)
        unclosed[-1].pairs.append((key, value))
        if isinstance(value, _List):
            unclosed.append(value)
            if len(unclosed) > MAX_DEPTH + 1:
                raise too_deep()
    if len(unclosed) > 1:
        raise InputError(f"line {unclosed[-1].line}: broken GML: this list is never closed")
    return unclosed[0]


def _scalar(token: str, line: int) -> object:
    if token[0] != '"':
        return number_or_text(token)
    if token.count('"') < 2:
        raise InputError(f"line {line}: broken GML: this quotation is never closed")
    string = token[1:-1]
    if "\n" in string:
        string = " ".join(part.strip() for part in string.split("\n"))
    return unescape(string)
