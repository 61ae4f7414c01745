"""Prefixes in bulk, and tables over sets of bars. A set is an integer with a bit for each bar."""

from functools import cached_property

import numpy as np

from lbc_models.basics.numbers import Array


class Prefixes:
    """Orders whose first ``length`` places are decided. Each is a column of the arrays here.

    Attributes
    ----------
    placed_bars, later_bars : Array
        The bars by place, and those still to come in no particular order.
    placed, later : Array
        The same as sets.
    """

    def __init__(self, bars: Array, length: int, placed: Array) -> None:
        self.bars, self.length, self.placed = bars, length, placed
        self.placed_bars, self.later_bars = bars[:length], bars[length:]
        self.later = placed ^ ((1 << len(bars)) - 1)

    @cached_property
    def before(self) -> Array:
        """For each decided place, the set of bars left of it."""
        sets = np.zeros_like(self.placed_bars)
        for place in range(1, self.length):
            sets[place] = sets[place - 1] | (1 << self.bars[place - 1])
        return sets

    def take(self, which: Array) -> "Prefixes":
        """The prefixes with these indexes."""
        return Prefixes(self.bars.take(which, axis=1), self.length, self.placed[which])

    def extended(self, which: Array, choice: Array) -> "Prefixes":
        """The prefixes with these indexes, each followed by this one of its later bars."""
        bars, columns = self.bars.take(which, axis=1), np.arange(len(which))
        chosen = bars[self.length + choice, columns]
        bars[self.length + choice, columns] = bars[self.length]
        bars[self.length] = chosen
        return Prefixes(bars, self.length + 1, self.placed[which] | (1 << chosen))


def sums_over_sets(amounts: Array) -> Array:
    """For each set of bars, the sum of their amounts. The last axis is by bar, and then by set."""
    count = amounts.shape[-1]
    sums = np.zeros((*amounts.shape[:-1], 1 << count), dtype=amounts.dtype)
    for bar in range(count):
        sums[..., 1 << bar : 2 << bar] = sums[..., : 1 << bar] + amounts[..., bar, None]
    return sums


def members(sets: Array, count: int) -> Array:
    """For each set, whether it holds each of so many bars."""
    return np.asarray(sets[:, None] & (1 << np.arange(count)) != 0)


def look_up(table: Array, rows: Array, columns: Array) -> Array:
    """``table[rows, columns]``, in about half of the time."""
    return np.asarray(table.ravel().take(rows * table.shape[1] + columns))
