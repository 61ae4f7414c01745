"""A quick estimate of what orders cost, in floating point and without stacking them.

Each link counts as short as it could be alone. That is too low, but by nearly the same amount
for similar orders, and it takes a thirtieth of the time of a flow.
"""

from typing import NamedTuple

import numpy as np

from lbc.ordering.evaluation import Evaluator
from lbc_models.basics.arrays import range_maximum
from lbc_models.basics.numbers import Array


class Estimates(NamedTuple):
    """Orders, and what they are estimated to cost.

    Attributes
    ----------
    rankings, costs : Array
    levels : Array
        By order and link: about how tall a bar it passes over at no cost.
    """

    rankings: Array
    costs: Array
    levels: Array


def row_starts(values: Array) -> Array:
    """Where each row starts in the flattened array. Flat indexes are twice as quick as pairs."""
    return np.arange(0, values.size, values.shape[1])[:, None]


def by_place(values: Array, places: Array) -> Array:
    """For each row of places, the values moved to their places. A row may be given for each."""
    moved = np.empty(places.shape)
    moved.ravel()[places + row_starts(places)] = values
    return moved


def tallest_between(heights: Array, first: Array, last: Array) -> Array:
    """For each row of heights by place, the tallest strictly inside each of that row's spans."""
    start = row_starts(heights)
    stop = last + start
    return range_maximum(heights.ravel(), np.minimum(first + (start + 1), stop), stop)


class Estimator:
    """Estimates costs. Its arrays have an entry for each linked block, sorted by bar."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, g = evaluator, evaluator.geometry
        blocks = (g.link >= 0).nonzero()[0]
        self._bar, self._link = g.bar[blocks], g.link[blocks]
        self._first, self._last = blocks.searchsorted(g.first), blocks.searchsorted(g.last)
        self._bar_heights = g.bar_height.astype(float)
        # A hyperlink has other ends in each order, so its blocks are given no place in a chain.
        is_ordinary = g.arity[self._link] == 2
        self._partner = np.where(is_ordinary, g.bar[g.partner[blocks]], self._bar)
        height = g.height[blocks].astype(float)
        self._weight = np.where(is_ordinary, height, 0)

        _, self._bar_starts, self._bar_sizes = np.unique(
            self._bar, return_index=True, return_counts=True
        )
        running = np.append(0, self._weight.cumsum())
        self._of_earlier_bars = running[self._bar.searchsorted(self._bar)]
        self._of_own_bar = (
            running[self._bar.searchsorted(self._bar, "right")] - self._of_earlier_bars
        )
        self._lowest, self._highest = height / 2, self._bar_heights[self._bar] - height / 2
        if g.rules.unlinked == "bottom":
            self._lowest += evaluator.base_heights.astype(float)[self._bar]

    def __call__(self, rankings: Array, with_length: bool = True) -> Estimates:
        """The estimates of these orders; without the length, only their crossings and steps."""
        evaluator = self._evaluator
        costs = evaluator.fixed_cost(rankings).astype(float)
        if not with_length:
            return Estimates(rankings, costs, np.zeros((len(rankings), 0)))
        places = evaluator.in_all_charts(rankings)
        lowest, highest = self._centre_ranges(places)
        between = tallest_between(by_place(self._bar_heights, places), *evaluator.spans(rankings))
        floor = np.maximum(lowest.take(self._first, axis=1), lowest.take(self._last, axis=1))
        trunk = np.maximum(between, floor).take(self._link, axis=1)
        costs += np.maximum(trunk - highest, 0).sum(axis=1)
        midway = (highest.take(self._first, axis=1) + highest.take(self._last, axis=1)) / 2
        return Estimates(rankings, costs, np.maximum(floor, midway))

    def _centre_ranges(self, places: Array) -> tuple[Array, Array]:
        """Each block's centre with the other chain above it, and with that chain below."""
        count = places.shape[1]
        partner_place = places.take(self._partner, axis=1)
        # NumPy sorts short integers by radix, which is several times as quick.
        keys = (self._bar * count + partner_place).astype(np.min_scalar_type(count**2))
        by_partner = keys.argsort(axis=1, kind="stable")
        up_to = by_place(self._weight.take(by_partner).cumsum(axis=1), by_partner)
        # The heights of the bar's blocks whose partners stand left, and right, of this one's.
        up_to -= self._of_earlier_bars
        on_left, on_right = up_to - self._weight, self._of_own_bar - up_to
        is_leftward = partner_place < places.take(self._bar, axis=1)
        leftward_chain = np.add.reduceat(self._weight * is_leftward, self._bar_starts, axis=1)
        leftward_chain = leftward_chain.repeat(self._bar_sizes, axis=1)
        nearer = np.maximum(leftward_chain - up_to, on_left - leftward_chain)
        further = np.where(is_leftward, on_left, on_right)
        return self._lowest + nearer, self._highest - further
