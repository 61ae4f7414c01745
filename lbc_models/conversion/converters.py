"""Python objects (edge lists, frames, matrices, graphs) as edge tables."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np

from lbc_models.basics.text import counted, listing, quote
from lbc_models.conversion import columns
from lbc_models.conversion.edge_table import EdgeTable
from lbc_models.errors import InputError

Attributes: TypeAlias = Mapping[Any, Any]
#: A name, its attributes, and its place in the input.
Node: TypeAlias = tuple[str, Attributes, str]
Edge: TypeAlias = tuple[str, str, Attributes, str]


def is_missing(value: object) -> bool:
    """Whether a cell holds None, NaN or pandas' NA."""
    if isinstance(value, float | np.floating):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _name(value: object, place: str) -> str:
    if is_missing(value):
        raise InputError(f"{place}: a bar's name is missing")
    return str(value)


def edges_table(
    edges: Any, bars: Any, source: str | None, target: str | None, weight: str | None
) -> EdgeTable:
    """Collect rows of (source, target[, weight]) or the rows of a frame."""
    table = EdgeTable()
    for number, bar in enumerate(() if bars is None else bars):
        table.declare(str(bar), f"bars[{number}]")
        if isinstance(bars, Mapping):
            table.add_unlinked(str(bar), bars[bar], f"bars[{quote(bar)}]")
    if hasattr(edges, "dtypes") and hasattr(edges, "columns"):
        profiles = [
            columns.Profile(name, list(map(str, edges.iloc[:500, i])), dtype.kind in "iuf")
            for i, (name, dtype) in enumerate(edges.dtypes.items())
        ]
        found = columns.edge_columns(profiles, source, target, weight, table.notes)
        if found.weight is not None:
            table.weight_name = str(edges.columns[found.weight])
        edges = zip(*(edges.iloc[:, i].array for i in found if i is not None), strict=True)
    elif (source, target, weight) != (None, None, None):
        raise InputError("source, target and weight name the columns of a data frame")
    for number, row in enumerate(edges):
        place = f"row {number}"
        if not isinstance(row, tuple | list | np.ndarray) or len(row) not in (2, 3):
            raise InputError(f"{place}: expected (source, target[, weight]), found {quote(row)}")
        ends = _name(row[0], place), _name(row[1], place)
        for name in ends:
            if bars is not None and name not in table.bars:
                raise InputError(f"{place}: unknown bar {quote(name)}")
        table.add_edge(*ends, row[2] if len(row) == 3 else 1, place)
    return table


def matrix_table(
    matrix: Any, labels: Sequence[Any] | None, column_labels: Sequence[Any] | None
) -> EdgeTable:
    """Collect the cells of an array, a sparse matrix, nested lists or a frame."""
    if hasattr(matrix, "iloc"):
        labels = list(matrix.index) if labels is None else labels
        column_labels = list(matrix.columns) if column_labels is None else column_labels
        cells = list(zip(*(matrix.iloc[:, i].array for i in range(matrix.shape[1])), strict=True))
    else:
        dense = matrix.toarray() if hasattr(matrix, "toarray") else matrix
        try:
            cells = list(map(tuple, np.asarray(dense) if isinstance(dense, np.ndarray) else dense))
        except TypeError:
            raise InputError("a matrix must have two dimensions") from None
    rows = [_name(n, "labels") for n in (range(len(cells)) if labels is None else labels)]
    header = rows if column_labels is None else [_name(n, "columns") for n in column_labels]
    if len(rows) != len(cells) or any(len(row) != len(header) for row in cells):
        raise InputError(
            f"the matrix does not match its {len(rows)} row and {len(header)} column labels; "
            "one that is not square needs both labels and columns"
        )
    table = EdgeTable()
    add_matrix_labels(table, rows, header)
    for source, row in zip(rows, cells, strict=True):
        for target, cell in zip(header, row, strict=True):
            if not is_missing(cell):
                value = int(cell) if isinstance(cell, bool | np.bool_) else cell
                table.add_edge(
                    source, target, value, f"row {quote(source)}, column {quote(target)}"
                )
    return table


def add_matrix_labels(table: EdgeTable, rows: Sequence[str], header: Sequence[str]) -> None:
    """Add a matrix's bars: the row labels, then any other column labels."""
    for kind, names in (("row", rows), ("column", header)):
        seen = set()
        for name in names:
            if name in seen:
                raise InputError(f"the matrix has two {kind}s labelled {quote(name)}")
            seen.add(name)
            table.bar(name)


def networkx_table(graph: Any, weight: str | None, unlinked: str | None) -> EdgeTable:
    """Collect the nodes and edges of a networkx graph."""
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"expected a networkx graph, found {type(graph).__name__}")
    nodes, edges = networkx_items(graph)
    table = EdgeTable()
    add_nodes(table, nodes, unlinked)
    add_edges(table, edges, weight)
    return table


def networkx_items(graph: Any) -> tuple[list[Node], list[Edge]]:
    """A networkx graph's nodes and edges, named as text."""
    nodes = [(str(node), data, f"node {quote(node)}") for node, data in graph.nodes(data=True)]
    edges = [
        (str(u), str(v), data, f"edge {quote(u)} to {quote(v)}")
        for u, v, data in graph.edges(data=True)
    ]
    return nodes, edges


def _keys(attributes: Iterable[Attributes]) -> list[Any]:
    return list(dict.fromkeys(key for data in attributes for key in data))


def style_keys(keys: list[Any], label_names: Sequence[str]) -> dict[str, Any]:
    """Which of these keys holds the label, and which the colour."""
    found = {
        "label": columns.preferred(keys, label_names),
        "color": columns.preferred(keys, columns.COLOR_NAMES),
    }
    return {field: keys[i] for field, i in found.items() if i is not None}


def _style(data: Attributes, styled: dict[str, Any]) -> dict[str, str]:
    given = {field: data.get(key) for field, key in styled.items()}
    return {field: str(v) for field, v in given.items() if not is_missing(v) and v != ""}


def add_nodes(table: EdgeTable, nodes: Sequence[Node], unlinked: str | None) -> None:
    """Add bars with their labels, colours and unlinked heights."""
    keys = _keys(data for _, data, _ in nodes)
    if unlinked is None:
        position = columns.preferred(keys, columns.UNLINKED_NAMES)
    else:
        position = columns.chosen(keys, unlinked, "--unlinked")
    styled = style_keys(keys, (*columns.LABEL_NAMES, "name"))
    for name, data, place in nodes:
        style = _style(data, styled)
        if style.get("label") == name:
            del style["label"]
        table.declare(name, place, **style)
        value = None if position is None else data.get(keys[position])
        if value is not None:
            table.add_unlinked(name, value, place)


def add_edges(table: EdgeTable, edges: Sequence[Edge], weight: str | None) -> None:
    """Add edges between bars that are known already. An edge without a weight counts 1."""
    keys = _keys(data for _, _, data, _ in edges)
    numeric = {
        key
        for _, _, data, _ in edges
        for key, value in data.items()
        if isinstance(value, numbers.Real | Decimal) and key not in ("id", "key")
    }
    positions = [i for i, key in enumerate(keys) if key in numeric]
    position = columns.weight_column(keys, positions, weight) if edges else None
    if position is not None:
        table.weight_name = str(keys[position])
    styled = style_keys(keys, columns.LABEL_NAMES)
    unweighted = 0
    for source, target, data, place in edges:
        for name in (source, target):
            if name not in table.bars:
                raise InputError(f"{place}: unknown bar {quote(name)}")
        value = None if position is None else data.get(keys[position])
        unweighted += value is None
        table.add_edge(source, target, 1 if value is None else value, place, **_style(data, styled))
    if position is None and positions:
        table.notes.append(
            "no edge attribute is named as a weight, so each edge counts 1; "
            f"--weight chooses among {listing(keys[i] for i in positions)}"
        )
    elif position is not None and unweighted:
        table.notes.append(f"{counted(unweighted, 'edge')} without a weight counted 1 each")
