"""Table files: one reader for each format, which gives the file's cells as a `Grid`."""

import re

from lbc.reading.formats import OpenedFile
from lbc.reading.grids.delimited import text_grid
from lbc.reading.grids.grid import Grid
from lbc.reading.grids.records import parquet_grid
from lbc.reading.grids.workbook import workbook_grid
from lbc.reading.options import ReadOptions

TABLE_FORMATS = ("csv", "tsv", "xlsx", "parquet")


def table_grid(content: OpenedFile, options: ReadOptions, notes: list[str]) -> Grid:
    """The cells of a file in one of the `TABLE_FORMATS`."""
    if content.kind == "xlsx":
        options.refuse("delimiter encoding", "a workbook")
        return workbook_grid(content.data, options.sheet, notes)
    if content.kind == "parquet":
        options.refuse("delimiter encoding sheet", "a Parquet file")
        return parquet_grid(content.data)
    options.refuse("sheet", "a text file")
    delimiter = options.delimiter or ("\t" if content.kind == "tsv" else None)
    return _without_rule(text_grid(content.text, delimiter))


def _without_rule(grid: Grid) -> Grid:
    """Leave out the line of dashes that Markdown and database shells put below a header."""
    if len(grid) > 2 and re.fullmatch(r"[-+: ]*---[-+: ]*", " ".join(grid.row(1).cells)):
        return grid[grid.number != grid.number[1]]
    return grid
