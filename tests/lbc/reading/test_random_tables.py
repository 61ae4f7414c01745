"""Seeded tables: the quick paths against plain Python, and damaged files against tracebacks."""

import csv
import io
import random
import warnings
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import lbc
from lbc.reading.grids import cells, delimited
from lbc.reading.grids.grid import grid_of
from lbc.reading.loading import load
from lbc.reading.options import ReadOptions
from tests.lbc.reading import test_files, test_guesses
from tests.lbc.reading.outcomes import read
from tests.support import ROOT


@pytest.fixture
def small_pieces(monkeypatch):
    """Work in pieces as a large file is worked on."""
    monkeypatch.setattr(delimited, "PIECE", 16)
    monkeypatch.setattr(cells, "BLOCK", 7)


def rows_of(chunks):
    try:
        grid = grid_of(chunks, "line")
    except lbc.InputError as error:
        return str(error)
    return [grid.row(i) for i in range(len(grid))]


@pytest.mark.parametrize("delimiter", ", \t")
def test_both_splitters_give_the_same_rows(small_pieces, delimiter):
    rng, compared = random.Random(delimiter), 0
    letters = [*["a", "bé", "1"] * 3, " ", "\n", '"', delimiter]
    for _ in range(500):
        out = io.StringIO()
        writer = csv.writer(out, delimiter=delimiter, lineterminator="\n")
        for _ in range(rng.randint(1, 5)):
            writer.writerow("".join(rng.choices(letters, k=rng.randint(0, 3))) for _ in range(3))
        cut = rng.randrange(len(out.getvalue()))
        text = out.getvalue()[:cut] + rng.choice(["", *letters]) + out.getvalue()[cut:]
        try:
            quick = rows_of(delimited.regular_chunks(text, delimiter))
        except delimited.IrregularText:
            continue
        compared += 1
        assert quick == rows_of(delimited.csv_chunks(text, delimiter)), text
    assert compared > 30


def test_cells_whose_hashes_collide_stay_apart():
    names = [f"{'long ' * (i % 20)}name {i}" for i in range(3000)]
    grid = delimited.text_grid("\n".join(names * 2), ",")
    column = grid.column(0)
    assert column.texts == names
    assert np.array_equal(column.codes, [*range(3000)] * 2)


SPELLINGS = {
    "plain": str,
    "thousands": lambda number: f"{number:,f}",
    "german": lambda number: f"{number:,f} €".translate(str.maketrans(",.", ".,")),
    "exponent": lambda number: f"{number:E}",
    "full-width": lambda number: f"{number:E}".replace("E", "\uff25"),
    "padded": lambda number: f"{'0' * 70}{number:f}",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("digits", [3, 9, 18, 25])
def test_sums_are_exact(write, small_pieces, spelling, digits):
    rng, expected, lines = random.Random(digits), defaultdict(Fraction), ["from;to;weight"]
    for _ in range(150):
        pair = tuple(sorted(rng.sample("ABCD", 2)))
        number = Decimal(f"{rng.randrange(10 ** rng.randint(1, digits))}e-{rng.randint(0, 6)}")
        expected[pair] += Fraction(number)
        lines.append(";".join([*pair, SPELLINGS[spelling](number)]))
    links = lbc.read(write("\n".join(lines))).links
    assert {link.bars: Fraction(str(link.weights[0])) for link in links} == expected


def test_a_matrix_reads_as_its_array(write):
    rng = np.random.default_rng(0)
    for _ in range(60):
        rows, names = (list(rng.permutation(list("ABCDEF"))[: rng.integers(4, 7)]) for _ in "rc")
        values = rng.choice([0, 0, 1, 2, 2.5, np.nan], size=(len(rows), len(names)))
        lines = [",".join([row, *map(str, line)]) for row, line in zip(rows, values, strict=True)]
        path = write("\n".join([",".join(["", *names]), *lines]))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lbc.DataWarning)
            for mode in (None, "ends", "arrows"):
                expected = lbc.Instance.from_matrix(values, rows, columns=names, both_ways=mode)
                assert lbc.read(path, both_ways=mode) == expected


def test_an_error_deep_in_a_file_names_its_line(write, small_pieces):
    lines = ["from,to,weight", '"A\nA",B,1', "", *["A,B,12"] * 50, "A,B,-12", "A,B,-13"]
    with pytest.raises(lbc.InputError, match="line 55: '-12' is negative"):
        lbc.read(write("\n".join(lines)))


def mutated(data, rng):
    pieces = [b"", b",", b"\n", b'"', b";", b"\t", b" ", b"0", b"-", b"x", b"\xff", b"Total", b"[]"]
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 2, 9, 999])
        data = data[:start] + rng.choice([*pieces, data[start:end] * 2]) + data[end:]
    return data


def samples():
    endings = ".csv", ".tsv", ".gmt", ".gz", ".parquet"
    found = [(p.read_bytes(), p.suffix) for p in sorted((ROOT / "tests" / "inputs").iterdir())]
    cases = (
        *test_guesses.TOTALS,
        *test_guesses.EDGES,
        *test_guesses.MATRICES,
        *test_guesses.MEMBERSHIPS,
    )
    return [
        *((data, ending) for data, ending in found if ending in endings and len(data) < 2000),
        *((case.values[0].encode(), ".csv") for case in cases),
        *[(test_files.SMALL_FILES["a.json"].encode(), ".json")] * 8,
    ]


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_table_is_read_or_refused(write, seed):
    rng, files, outcomes = random.Random(seed), samples(), set()
    links = write(test_files.TEXT, "links.csv")
    for _ in range(250):
        data, ending = rng.choice(files)
        path = write(mutated(data, rng), "data" + ending)
        options = rng.choice([{}, {}, {"sets": True}, {"matrix": True}, {"header": False}])
        options = {**options, **rng.choice([{}, {}, {}, {"drop": "A"}, {"header": False}])}
        extra = rng.choice([{}, {}, {}, {"where": {"A": 1}}, {"pair_labels": True}])
        try:
            if rng.random() < 0.1:
                read(links, nodes=path)
            else:
                with warnings.catch_warnings(action="ignore", category=lbc.DataWarning):
                    by = rng.choice([None, None, None, "A", "to"])
                    load(path, ReadOptions(**options, **extra), by=by)
            outcomes.add("read")
        except lbc.InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_a_damaged_sheet_is_read_or_refused(write):
    rng, outcomes = random.Random(0), set()
    data = (ROOT / "tests" / "inputs" / "merged_cells.xlsx").read_bytes()
    for _ in range(60):
        old = rng.choice([b"A2:A3", b'r="B3"', b"<v>4</v>", b'<row r="3">', b't="n"', b"Cedar"])
        try:
            read(write(test_files.edited(data, (old, mutated(old, rng))), "a.xlsx"))
            outcomes.add("read")
        except lbc.InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
