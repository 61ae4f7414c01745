"""`read`: any supported file as an instance."""

import gc
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from lbc.reading.files import load_json, naming
from lbc.reading.formats import OpenedFile, open_file
from lbc.reading.graphs import add_graph, is_graph_json
from lbc.reading.grids import TABLE_FORMATS, table_grid
from lbc.reading.grids.records import json_grid, parse_json_or_lines
from lbc.reading.options import ReadOptions
from lbc.reading.tables import read_table
from lbc.reading.tables.context import Reading
from lbc.reading.tables.memberships import read_gmt
from lbc.reading.tables.nodes import read_nodes
from lbc_models.basics.files import PathLike
from lbc_models.basics.text import listing, quote
from lbc_models.conversion import converters
from lbc_models.conversion.edge_table import EdgeTable, links_without
from lbc_models.errors import DataWarning, InputError, warn
from lbc_models.problem.instance import Instance
from lbc_models.problem.internal import instance_from_table
from lbc_models.problem.result import RESULT_FORMAT, Result

_TABLE_OPTIONS = "sheet delimiter decimal header matrix source target count_rows"


def read(path: PathLike, **options: Any) -> Instance:
    """Read an instance file, a table or a graph file.

    What was decided on the way is in the instance's ``notes``; what looks like a slip in the
    data gives a `DataWarning`; what is ambiguous raises `InputError`.

    Parameters
    ----------
    path : path
        Or "-" for standard input.
    format : str, optional
        One of csv, tsv, xlsx, parquet, gmt, json, graphml, gexf, gml and pajek. By default, the
        file's ending or content tells.
    encoding, delimiter, decimal, sheet : str, optional
        Of the text, the cells, the numbers ("." or ",") and the workbook.
    header : bool, optional
        Whether the first row names the columns.
    matrix, sets : bool
        Read the table as a matrix, or as one that says which items are in which sets.
    source, target, weight : str, optional
        An edge list's columns; with ``sets``, those of the items, their sets and their sizes.
        ``weight`` also names a graph's edge attribute.
    count_rows : bool
        Let each row count 1, whatever numbers it has.
    drop : str or iterable of str, optional
        The names of rows, columns or bars to leave out.
    keep_totals : bool
        Read totals rows and columns as bars.
    nodes : path, optional
        A table with the bars' order, labels, colours and unlinked values.
    join : str, optional
        The node column that the links refer to; "row0" or "row1" for row numbers from 0 or 1.
    unlinked : str, optional
        The node column or attribute with the unlinked values.
    both_ways, repeats : str, optional
        As in `Instance.from_edges`.
    top, top_links, min_weight, no_unlinked : optional
        Keep only the tallest bars or heaviest links, as `Instance.folded` does.

    Returns
    -------
    Instance
    """
    given = ReadOptions(**options)
    reading = Reading(given)
    if given.nodes is None:
        given.refuse("join", "a file without --nodes")
    if given.count_rows:
        given.refuse("weight", "rows that are counted")
    with _collector_paused():
        instance = _whole_instance(path, reading)
    if (given.top, given.top_links, given.min_weight) == (None, None, None) and (
        not given.no_unlinked
    ):
        return instance
    return instance.folded(
        top=given.top,
        top_links=given.top_links,
        min_weight=given.min_weight,
        no_unlinked=given.no_unlinked,
        merge_equal=reading.is_of_sets,
    )


def read_result(path: PathLike) -> Result:
    """Read a result file. Its layout is validated and scored again.

    Parameters
    ----------
    path : path
        Or "-" for standard input.

    Returns
    -------
    Result
    """
    document = load_json(path)
    with naming(path):
        return Result.from_dict(document)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many containers and no garbage, so looking for cycles only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _whole_instance(path: PathLike, reading: Reading) -> Instance:
    options = reading.options
    with naming(path):
        kind, parsed = _parse(open_file(path, options.format, options.encoding), options, reading)
        if kind == "instance":
            return _saved_instance(parsed, reading)
        if kind == "table":
            read_table(parsed, reading)
        elif kind == "gmt":
            options.refuse(f"{_TABLE_OPTIONS} weight both_ways repeats", "a gmt file")
            reading.is_of_sets = True
            read_gmt(parsed, reading)
        else:
            options.refuse(f"{_TABLE_OPTIONS} sets", f"a {kind} file")
    if kind not in ("table", "gmt"):
        _add_graph_file(path, kind, parsed, reading)
    elif options.nodes is not None:
        listed = _node_table(options.nodes, reading.table.bars, reading)
        _warn_of_unlisted(reading.table.bars, listed.bars, reading)
        reading.table.put_first(listed)
    # The cells can take more memory than all that follows.
    del parsed
    with naming(path):
        table = reading.table
        labels = {name: bar.get("label", name) for name, bar in table.bars.items()}
        table.drop(_bars_to_drop(labels, reading))
        return instance_from_table(table, options.both_ways, options.repeats or "sum")


def _parse(content: OpenedFile, options: ReadOptions, reading: Reading) -> tuple[str, Any]:
    """A "table" with its grid, an "instance" with its document, or a format with its content."""
    if content.kind in TABLE_FORMATS:
        return "table", table_grid(content, options, reading.table.notes)
    if content.kind != "json":
        return content.kind, content.text
    options.refuse("sheet delimiter", "a json file")
    document = parse_json_or_lines(content.text)
    if is_graph_json(document):
        return "json", document
    grid = json_grid(document, options.sets)
    return ("instance", document) if grid is None else ("table", grid)


def _saved_instance(document: Any, reading: Reading) -> Instance:
    reading.options.refuse(f"{_TABLE_OPTIONS} sets", "a json file")
    reading.options.refuse("weight nodes unlinked both_ways repeats", "an instance file")
    is_result = isinstance(document, Mapping) and document.get("format") == RESULT_FORMAT
    instance = Result.from_dict(document).instance if is_result else Instance.from_dict(document)
    if not reading.dropped:
        return instance
    names = _bars_to_drop({bar.id: bar.label or bar.id for bar in instance.bars}, reading)
    smaller = instance.to_dict()
    smaller["bars"] = [bar for bar in smaller["bars"] if bar["id"] not in names]
    smaller["links"] = links_without(smaller["links"], names)
    # What was folded is counted with the dropped bars, so that record no longer holds.
    smaller.pop("folding", None)
    return Instance.from_dict(smaller)


def _bars_to_drop(labels: dict[str, str], reading: Reading) -> set[str]:
    """The bars whose id or label is to be dropped. A name that nothing has is an error."""
    names = {name for name, label in labels.items() if reading.drops(name) or reading.drops(label)}
    for name, is_found in reading.dropped.items():
        if not is_found:
            raise InputError(
                f"--drop: no row, column or bar is called {quote(name)}; "
                f"the bars are {listing(labels.values())}"
            )
    return names


def _add_graph_file(path: PathLike, kind: str, content: Any, reading: Reading) -> None:
    """What a node table says of a bar replaces what the graph says, so it is declared first."""
    options, table = reading.options, reading.table
    if options.nodes is not None:
        table.put_first(_node_table(options.nodes, _graph_names(kind, content, options), reading))
    listed = set(table.bars)
    with naming(path):
        add_graph(kind, content, table, options.weight, options.unlinked)
    if listed:
        _warn_of_unlisted(table.bars, listed, reading)


def _graph_names(kind: str, content: Any, options: ReadOptions) -> Collection[str]:
    """A graph's bars, from a first reading whose complaints the second one repeats."""
    scratch = EdgeTable()
    with warnings.catch_warnings(), suppress(InputError):
        warnings.simplefilter("ignore", DataWarning)
        add_graph(kind, content, scratch, options.weight, None)
    return scratch.bars


def _node_table(path: PathLike, linked: Collection[str], reading: Reading) -> EdgeTable:
    """The bars of a node table."""
    listed = EdgeTable()
    with naming(path):
        content = open_file(path, None, reading.options.encoding)
        kind, grid = _parse(content, ReadOptions(), reading)
        if kind != "table":
            raise InputError("--nodes needs a table, with a row for each bar")
        converters.add_nodes(listed, read_nodes(grid, linked, reading), reading.options.unlinked)
    return listed


def _warn_of_unlisted(bars: Collection[str], listed: Collection[str], reading: Reading) -> None:
    others = [name for name in bars if name not in listed and name not in reading.dropped]
    if others:
        warn(
            f"these bars are not in the node table, and come last: {listing(others)}; "
            "if its names are in another column, choose that with --join"
        )
