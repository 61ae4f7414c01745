"""Clean lists and matrices read back exactly, however their weights look."""

import io
import itertools
import random
import warnings
from collections import Counter
from decimal import Decimal

import pytest

import lbc

LOOKS = {
    "small": lambda rng: rng.randint(0, 9),
    "ones": lambda rng: 1,
    "round": lambda rng: 500 * rng.randint(0, 6),
    "years": lambda rng: rng.randint(1800, 2099),
    "months": lambda rng: 100 * rng.randint(1990, 2030) + rng.randint(1, 12),
    "dates": lambda rng: 20200100 + rng.randint(1, 28),
    "timestamps": lambda rng: rng.randrange(10**9, 2 * 10**9),
    "milliseconds": lambda rng: rng.randrange(10**12, 2 * 10**12),
    "codes": lambda rng: f"{rng.randint(1, 1999):04}",
    "decimals": lambda rng: Decimal(rng.randint(1, 10**6)).scaleb(-rng.randint(1, 5)),
    "any size": lambda rng: rng.randrange(10 ** rng.randint(1, 20)),
    "odd one out": lambda rng: rng.choice([0, 2000, rng.randint(1, 900)]),
    "row numbers": None,
}
NAMES = ["Ash", "Birch", "Cedar", "Dale", "Elm", "Fir", "New Oak", "Pine", "Rowan", "Teak", "Yew"]
HEADERS = [None, "source,target,weight", "from,to,euros", "seller,buyer,paid per year", "a,b,bid"]
TABLES_PER_LOOK = 40


def weights(look, rng):
    return itertools.count(1) if LOOKS[look] is None else iter(lambda: LOOKS[look](rng), None)


def assert_reads_back(lines, bars, rows, rng):
    text = "\n".join(",".join(map(str, line)) for line in lines)
    text = text.replace(",", rng.choice(",\t"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lbc.DataWarning)
        instance = lbc.read(io.StringIO(text), both_ways="arrows")
    found = Counter({link.bars: link.exact_weights[0] for link in instance.links})
    found.update({(bar.id, bar.id): sum(bar.exact_unlinked) for bar in instance.bars})
    assert [bar.id for bar in instance.bars] == list(dict.fromkeys(bars)), text
    assert found == Counter({(a, b): Decimal(weight) for a, b, weight in rows}), text


@pytest.mark.parametrize("look", LOOKS)
def test_a_clean_list_reads_back(look):
    rng = random.Random(look)
    for _ in range(TABLES_PER_LOOK):
        pairs = rng.sample(list(itertools.permutations(NAMES, 2)), rng.randint(1, 12))
        rows = [(*pair, weight) for pair, weight in zip(pairs, weights(look, rng), strict=False)]
        header = rng.choice(HEADERS)
        lines = [[header], *rows] if header else rows
        assert_reads_back(lines, itertools.chain(*pairs), rows, rng)


@pytest.mark.parametrize("look", LOOKS)
def test_a_clean_matrix_reads_back(look):
    rng = random.Random(look)
    for _ in range(TABLES_PER_LOOK):
        names, cells = rng.sample(NAMES, len(NAMES)), weights(look, rng)
        sources = names[: rng.randint(2, 6)]
        targets = rng.choice([sources, names[6 : rng.randint(9, 11)]])
        body = [[source, *itertools.islice(cells, len(targets))] for source in sources]
        rows = [(line[0], *cell) for line in body for cell in zip(targets, line[1:], strict=True)]
        lines = [[rng.choice(["", "place"]), *targets], *body]
        assert_reads_back(lines, sources + targets, rows, rng)
