"""Frames, arrays and lists of rows as grids, so that they are read as a file of them would be."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from lbc.reading.grids.cells import STORED_MARK
from lbc.reading.grids.grid import Grid, require_cells
from lbc.reading.grids.records import cell_text, joined_levels, list_grid, named_grid
from lbc.reading.options import ReadOptions
from lbc_models.basics.text import quote
from lbc_models.conversion.converters import is_missing
from lbc_models.conversion.data_frames import frame_columns, is_frame
from lbc_models.errors import InputError


def frame_grid(data: Any, options: ReadOptions) -> Grid:
    """The cells of a frame, an array or a list of rows."""
    if not len(data.lazy().collect() if hasattr(data, "lazy") else data):
        raise InputError("there are no rows of data, so there are no bars")
    if not is_frame(data):
        return _rows_grid(data)
    frame = frame_columns(data)
    names = [column.name for column in frame]
    cells = [_texts(column.values) for column in frame]
    require_cells(sum(map(len, cells)))
    is_all_numbers = all(column.numeric for column in frame)
    if not hasattr(data, "index"):
        # Polars has no index, so the header of a square matrix labels its rows too.
        if options.matrix and is_all_numbers and len(names) == len(cells[0]):
            names, cells = ["", *names], [_texts(names), *cells]
        return named_grid(_texts(names), zip(*cells, strict=True))
    is_unlabelled = names == list(range(len(names))) and _only_counts_rows(data.index, [])
    if is_unlabelled and len(names) <= 3 and not options.matrix:
        return _rows_grid(zip(*cells, strict=True))
    header = joined_levels(list(data.columns)) if data.columns.nlevels > 1 else _texts(names)
    if (options.matrix and is_all_numbers) or not _only_counts_rows(data.index, names):
        levels = range(data.index.nlevels)
        cells = [*(_texts(data.index.get_level_values(i)) for i in levels), *cells]
        # The name of a single level would fill the empty corner that marks a matrix.
        is_corner = len(levels) == 1 and is_all_numbers
        header = [*([""] if is_corner else _texts(data.index.names)), *header]
    return named_grid(header, zip(*cells, strict=True))


def _only_counts_rows(index: Any, names: Sequence[object]) -> bool:
    """Whether pandas' index is just row numbers, which do not head the columns as well."""
    is_numbered = index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"
    return is_numbered and (
        len(index) != len(names) or set(map(str, index)) != set(map(str, names))
    )


def _rows_grid(rows: Iterable[Any]) -> Grid:
    listed: list[Any] = []
    for number, row in enumerate(rows):
        if not isinstance(row, Mapping | list | tuple | np.ndarray):
            raise InputError(f"row {number}: expected a list of cells, found {quote(row)}")
        listed.append(dict(row) if isinstance(row, Mapping) else _texts(row))
    return list_grid(listed)


def _texts(values: Iterable[Any]) -> list[str]:
    return list(map(_text, values))


def _text(value: Any) -> str:
    if type(value) is str:
        return value
    if is_missing(value):
        return ""
    if isinstance(value, np.integer | np.floating):
        return STORED_MARK + str(value)
    return cell_text(list(value) if isinstance(value, tuple | set | np.ndarray) else value)
