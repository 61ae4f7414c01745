"""What a grid of cells means: an edge list, a matrix, a table of sets or a node table."""

from lbc.reading.formats import OpenedFile as OpenedFile
from lbc.reading.grids.delimited import text_grid as text_grid
from lbc.reading.grids.grid import Grid
from lbc.reading.grids.records import parquet_grid as parquet_grid
from lbc.reading.grids.workbook import workbook_grid as workbook_grid
from lbc.reading.options import ReadOptions as ReadOptions
from lbc.reading.tables.context import Reading
from lbc.reading.tables.edges import read_edges
from lbc.reading.tables.matrix import read_matrix
from lbc.reading.tables.matrix_frame import find_frame
from lbc.reading.tables.number_format import mostly_numbers
from lbc.reading.tables.sets import looks_like_sets, read_sets
from lbc.reading.tables.shape import first_row, note_title
from lbc_models.errors import InputError


def read_table(grid: Grid, reading: Reading) -> None:
    """Read a table as what it is, or as what the options say that it is."""
    options = reading.options
    if options.nodes is None:
        options.refuse("unlinked", "a table without --nodes")
    if options.sets:
        options.refuse("matrix both_ways repeats", "a table of sets")
        read_sets(grid, reading)
        return
    first = first_row(grid, options)
    if frame := find_frame(grid, first, reading):
        options.refuse("source target weight count_rows repeats", "a matrix")
        read_matrix(grid, frame, reading)
        return
    note_title(grid, first, reading)
    try:
        read_edges(grid[first:], reading)
    except InputError as error:
        raise InputError(f"{error}{_other_reading(grid[first:], str(error))}") from None


def _other_reading(table: Grid, complaint: str) -> str:
    """Advice for a table in which no edge list was found."""
    if not any(flag in complaint for flag in ("--source", "--header", "--delimiter")):
        return ""
    if looks_like_sets(table):
        return "; or, if it says which items are in which sets, use --sets"
    numbers = (cell for row in table.sample[1:30] for cell in row.cells[:50])
    is_numeric = "--matrix" not in complaint and mostly_numbers(numbers)
    return "; or, if it is a matrix, use --matrix" if is_numeric else ""
