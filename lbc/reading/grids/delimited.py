"""Delimited text as a grid.

The csv module defines what the text means. Text that is quoted by the book, as programs write
it, is split with NumPy instead, which gives the same cells several times as fast.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from lbc.reading.grids import grid
from lbc.reading.grids.grid import Chunk, Grid, chunks_of, grid_of, require_cells
from lbc.reading.grids.progress import with_progress
from lbc_models.basics.numbers import Array
from lbc_models.basics.text import quote
from lbc_models.errors import InputError

#: How many characters are split at a time.
PIECE = 1 << 18
#: Marks the end of a text, which never has this character itself.
_END = "\0"
_QUOTE, _NEWLINE = ord('"'), ord("\n")
#: A byte that UTF-8 never has.
_DELETED = 0xFF
_QUOTED_CELL = re.compile(r'(?<![^\s,;|])"(?:[^"\n]|"")*+"(?![^\s,;|])')


class IrregularText(Exception):
    """The text needs the csv module."""


def text_grid(text: str, delimiter: str | None) -> Grid:
    """Split delimited text."""
    # A copy of a large text is dear, so the usual line ends are changed piece by piece.
    if "\r" in text and text.count("\r") > text.count("\r\n"):
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(r'"?sep=([^\r\n])"?(?=\r?\n)', text):
        delimiter, text = delimiter or declared.group(1), text[declared.end() :]
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(delimiter or "", delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n\0'):
        raise InputError(f"--delimiter must be one character, tab or space, not {quote(delimiter)}")
    delimiter = delimiter or _commonest_delimiter(text[:100_000])
    _refuse_endless_line(text, delimiter)
    try:
        return replace(grid_of(regular_chunks(text, delimiter), "line"), delimiter=delimiter)
    except IrregularText:
        pass
    return replace(grid_of(csv_chunks(text, delimiter), "line"), delimiter=delimiter)


def without_rule(table: Grid) -> Grid:
    """Leave out the line of dashes that Markdown and database shells put below a header."""
    if len(table) > 2 and re.fullmatch(r"[-+: ]*---[-+: ]*", " ".join(table.row(1).cells)):
        return table[table.number != table.number[1]]
    return table


def _commonest_delimiter(text: str) -> str:
    """The delimiter that splits most lines, and most evenly. Names have spaces, so that is last."""
    scores = {}
    unquoted = _QUOTED_CELL.sub("cell", text)
    for delimiter in "\t;|,":
        widths = [len(cells) for cells in islice(_reader(unquoted, delimiter), 200) if cells]
        split = Counter(width for width in widths if width > 1)
        if split and 3 * split.total() >= len(widths):
            scores[delimiter] = split.total() + max(split.values())
    return max(scores, key=scores.__getitem__, default=" ")


def _refuse_endless_line(text: str, delimiter: str) -> None:
    """Lines are split whole, so one that is past the limit by itself would take all memory."""
    for start in range(0, len(text) - grid.MAX_CELLS // 2, grid.MAX_CELLS // 2):
        begin, end = text.rfind("\n", 0, start) + 1, text.find("\n", start) + 1 or len(text)
        require_cells(text.count(delimiter, begin, end))


def _pieces(text: str) -> Iterator[str]:
    """The text in pieces of whole lines."""

    def pieces() -> Iterator[str]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + PIECE) + 1 or len(text)
            yield text[start:end].replace("\r", "").removesuffix("\n") + "\n"
            start = end

    return iter(with_progress(pieces(), len(text) // PIECE + 1, "reading lines"))


def _reader(text: str, delimiter: str, *last: str) -> Any:
    def lines() -> Iterator[str]:
        for piece in _pieces(text):
            if delimiter == " ":
                yield from (line.strip().replace("\t", " ") + "\n" for line in io.StringIO(piece))
            else:
                yield from io.StringIO(piece)
        yield from last

    return csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)


def csv_chunks(text: str, delimiter: str) -> Iterable[Chunk]:
    """The rows as the csv module reads them."""
    if text.count(delimiter) + text.count("\n") >= grid.MAX_CELLS:
        _count_first(text, delimiter)
    return chunks_of(_csv_rows(text, delimiter))


def _count_first(text: str, delimiter: str) -> None:
    """Counting cells takes a fraction of the time that keeping them does."""
    widths, count = map(len, _reader(text, delimiter)), 0
    try:
        while some := list(islice(widths, 1000)):
            count += sum(some) + some.count(0)
            require_cells(count)
    except csv.Error:
        # Reading the rows meets it again, and knows the line.
        return


def _csv_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows before `_END`, which only a quotation that is never closed can swallow."""
    reader, line = _reader(text, delimiter, _END), 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise InputError(f"line {line}: a quotation mark is left open")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; is a quotation mark left open?") from None


def regular_chunks(text: str, delimiter: str) -> Iterator[Chunk]:
    """The rows of text whose quotation marks all enclose whole cells. Else `IrregularText`."""
    if not delimiter.isascii():
        raise IrregularText
    line, pieces = 1, (piece.encode(errors="surrogatepass") for piece in _pieces(text))
    for piece in pieces:
        if b'"' in piece:
            piece = _to_closing_quote(piece, pieces)
        if delimiter == " " and not _has_single_spaces(piece):
            raise IrregularText
        chunk, lines = _split(piece, ord(delimiter), line)
        yield chunk
        line += lines


def _to_closing_quote(piece: bytes, following: Iterator[bytes]) -> bytes:
    """A piece that ends within a quoted cell, with the pieces that it takes to end outside one."""
    parts, quotes = [piece], int(np.count_nonzero(np.frombuffer(piece, np.uint8) == _QUOTE))
    while quotes % 2:
        parts.append(next(following, b""))
        if not parts[-1] or len(parts) > 20:
            raise IrregularText
        quotes += parts[-1].count(b'"')
    return b"".join(parts)


def _has_single_spaces(piece: bytes) -> bool:
    gaps = b"  ", b"\n ", b" \n", b"\t"
    return not piece.startswith(b" ") and not any(gap in piece for gap in gaps)


def _split(data: bytes, delimiter: int, first_line: int) -> tuple[Chunk, int]:
    """The rows of whole lines, and how many lines those are."""
    characters = np.frombuffer(data, dtype=np.uint8).copy()
    marks = np.flatnonzero(
        (characters == delimiter) | (characters == _NEWLINE) | (characters == _QUOTE)
    )
    kinds = characters[marks]
    is_newline, is_quote = kinds == _NEWLINE, kinds == _QUOTE
    if is_quote.any():
        is_stop = ~(is_quote | np.logical_xor.accumulate(is_quote))
        characters[_quoting(characters, marks[is_quote], delimiter)] = _DELETED
        characters[marks[is_stop]] = 0
        cells = characters.tobytes().translate(None, bytes([_DELETED]))
        ends = np.flatnonzero(np.frombuffer(cells, dtype=np.uint8) == 0)
        last_cells = np.flatnonzero(is_newline[is_stop])
        last_lines = np.flatnonzero(is_stop[is_newline])
    else:
        characters[marks] = 0
        cells, ends, last_cells = characters.tobytes(), marks, np.flatnonzero(is_newline)
        last_lines = np.arange(len(last_cells))
    numbers = first_line + np.concatenate(([0], last_lines[:-1] + 1))
    parts = ends, np.diff(last_cells, prepend=-1), numbers
    return Chunk(cells, *(part.astype(np.int32) for part in parts)), int(last_lines[-1]) + 1


def _quoting(characters: Array, quotes: Array, delimiter: int) -> Array:
    """The quotation marks that are not text: those around cells, and one of each doubled one."""
    opening, closing = quotes[::2], quotes[1::2]
    # Before the first character, index -1 finds the newline that ends the piece.
    before, after = characters[opening - 1], characters[closing + 1]
    for beside in (before, after):
        if not ((beside == delimiter) | (beside == _NEWLINE) | (beside == _QUOTE)).all():
            raise IrregularText
    return np.concatenate((opening[before != _QUOTE], closing))
