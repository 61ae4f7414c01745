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

    def take(self, which: Array) -> "Estimates":
        """The orders with these indexes."""
        return Estimates(*(column[which] for column in self))


def tallest_between(heights: Array, first: Array, last: Array) -> Array:
    """For each row of heights by place, the tallest strictly inside each of that row's spans."""
    row_start = np.arange(len(heights))[:, None] * heights.shape[1]
    return range_maximum(heights.ravel(), np.minimum(first + 1, last) + row_start, last + row_start)


def in_rows(values: Array, columns: Array) -> Array:
    """``np.take_along_axis(values, columns, axis=1)``, in a third of the time."""
    return np.asarray(
        values.ravel().take(columns + np.arange(len(values))[:, None] * values.shape[1])
    )


class Estimator:
    """Estimates costs. Its arrays have an entry for each linked block, sorted by bar."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, g = evaluator, evaluator.geometry
        blocks = (g.link >= 0).nonzero()[0]
        self._bar, self._link = g.bar[blocks], g.link[blocks]
        self._bar_heights = g.bar_height.astype(float)
        # A hyperlink has other ends in each order, so its blocks are given no place in a chain.
        is_ordinary = g.arity[self._link] == 2
        self._other_end = blocks.searchsorted(np.where(is_ordinary, g.partner[blocks], blocks))
        self._partner = self._bar[self._other_end]
        height = g.height[blocks].astype(float)
        self._weight = np.where(is_ordinary, height, 0)
        self._lowest, self._highest = height / 2, self._bar_heights[self._bar] - height / 2
        if g.rules.unlinked == "bottom":
            self._lowest += (g.prefix[g.left] - g.prefix[g.start[:-1]]).astype(float)[self._bar]
        running = np.append(0, self._weight.cumsum())
        self._bar_starts = np.unique(self._bar, return_index=True)[1]
        self._segment = np.unique(self._bar, return_inverse=True)[1]
        self._below_bar = running[self._bar.searchsorted(self._bar)]
        self._linked_height = running[self._bar.searchsorted(self._bar, "right")] - self._below_bar
        self._first, self._last = blocks.searchsorted(g.first), blocks.searchsorted(g.last)

    def __call__(self, rankings: Array) -> Estimates:
        evaluator = self._evaluator
        places = evaluator.in_all_charts(rankings)
        lowest, highest = self._centre_ranges(places)
        heights = np.empty(places.shape)
        heights[np.arange(len(places))[:, None], places] = self._bar_heights
        between = tallest_between(heights, *evaluator.spans(rankings))
        floor = np.maximum(lowest[:, self._first], lowest[:, self._last])
        trunk = np.maximum(between, floor)
        vertical = np.maximum(trunk[:, self._link] - highest, 0).sum(axis=1)
        levels = np.maximum(floor, (highest[:, self._first] + highest[:, self._last]) / 2)
        return Estimates(rankings, vertical + evaluator.fixed_cost(rankings).astype(float), levels)

    def _centre_ranges(self, places: Array) -> tuple[Array, Array]:
        """Each block's centre with the other chain above it, and with that chain below."""
        partner_place = places[:, self._partner]
        keys = self._bar * places.shape[1] + partner_place
        # NumPy sorts 16-bit integers by radix, which is several times as quick.
        by_partner = keys.astype(np.min_scalar_type(places.shape[1] ** 2)).argsort(
            axis=1, kind="stable"
        )
        up_to = np.empty(keys.shape)
        up_to[np.arange(len(keys))[:, None], by_partner] = self._weight[by_partner].cumsum(axis=1)
        # The heights of the bar's blocks whose partners stand left, and right, of this one's.
        up_to -= self._below_bar
        on_left, on_right = up_to - self._weight, self._linked_height - up_to
        is_leftward = partner_place < places[:, self._bar]
        leftward = np.add.reduceat(self._weight * is_leftward, self._bar_starts, axis=1)[
            :, self._segment
        ]
        nearer = np.where(is_leftward, leftward - up_to, on_left - leftward)
        further = np.where(is_leftward, on_left, on_right)
        return self._lowest + nearer, self._highest - further
