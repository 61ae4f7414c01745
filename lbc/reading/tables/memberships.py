"""From which items are in which sets to bars and links."""

import re
from collections import Counter
from collections.abc import Iterable

from lbc.reading.context import Reading
from lbc.reading.grids.cells import clean
from lbc.reading.grids.grid import require_cells
from lbc_models.basics.numbers import Exact
from lbc_models.basics.text import quote
from lbc_models.errors import InputError


def add_combinations(
    order: Iterable[str], combinations: Iterable[tuple[Iterable[str], Exact]], reading: Reading
) -> None:
    """As `EdgeTable.add_combinations`, without the sets that are dropped."""
    kept = (
        ([name for name in names if name and not reading.drops(name)], size)
        for names, size in combinations
    )
    reading.table.add_combinations(order, kept)


def add_members(members: Iterable[tuple[str, Iterable[str]]], reading: Reading) -> None:
    """Add sets from their items."""
    order: dict[str, None] = {}
    sets_of: dict[str, list[str]] = {}
    for name, items in members:
        if reading.drops(name):
            continue
        order[name] = None
        for item in items:
            if item and not reading.drops(item):
                sets_of.setdefault(item, []).append(name)
    add_combinations(order, Counter(map(tuple, sets_of.values())).items(), reading)


def read_gmt(text: str, reading: Reading) -> None:
    """Read gene sets: on each line a set's name, a description and its items, between tabs."""
    require_cells(text.count("\t") + text.count("\n"))
    members: dict[str, list[str]] = {}
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        name, *rest = map(clean, line.split("\t"))
        if not (name or any(rest)) or name.startswith("#"):
            continue
        if not (name and rest):
            raise InputError(
                f"line {number}: expected a set's name, a description and its items, between tabs"
            )
        if name in members:
            raise InputError(f"line {number}: there are two sets called {quote(name)}")
        members[name] = rest[1:]
    add_members(members.items(), reading)
