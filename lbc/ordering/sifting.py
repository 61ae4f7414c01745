"""The cheap move: take one bar out, and price every gap where it could go back in.

Steps are priced exactly, and so are the crossings of ordinary links. Vertical length is priced
roughly: a link pays for the tallest bar under it, as far as that passes the link's level.
"""

import numpy as np

from lbc.ordering.estimates import by_place, row_starts, tallest_between
from lbc.ordering.evaluation import Evaluator
from lbc_models.basics.numbers import Array

ALL = slice(None)


class Sifter:
    """One bar, taken out of several orders. Gap i lies before the bar that then has place i.

    Prices have a row for each order and a column for each gap, and are right up to a constant.
    """

    def __init__(self, evaluator: Evaluator, rankings: Array, bar: int) -> None:
        self._evaluator, self._bar, self._count = evaluator, bar, evaluator.bar_count
        self._gaps = np.arange(self._count)
        self.places = rankings - (rankings > rankings[:, bar, None])
        self._links = evaluator.links_of(bar)
        # Each link's span without the bar. That of its own ordinary links covers no gap.
        self.places[:, bar] = self._count - 1
        self._first = evaluator.first_places(self.places)
        self.places[:, bar] = 0
        self._last = evaluator.last_places(self.places)
        self.places[:, bar] = self._count - 1
        # The same as flat indexes into an array by order and place, in all charts.
        start = row_starts(self.places) * evaluator.chart_count
        self._first_cell, self._last_cell = self._first + start, self._last + start
        self._own_first = self._first[:, self._links, None] % self._count
        self._own_last = self._last[:, self._links, None] % self._count

    def put_back(self, gaps: Array) -> Array:
        """The rankings with the bar in these gaps."""
        rankings = self.places + (self.places >= gaps[:, None])
        rankings[:, self._bar] = gaps
        return np.asarray(rankings)

    def _up_to(self, cells: Array, amounts: Array | None) -> Array:
        """By order, chart and place: the total of the amounts in the cells up to that place."""
        size = self.places.size * self._evaluator.chart_count
        sums = np.bincount(cells.ravel(), None if amounts is None else amounts.ravel(), size)
        return sums.reshape(len(self.places), -1, self._count).cumsum(axis=2)

    def _over_gaps(self, amounts: Array | None, links: Array | slice = ALL) -> Array:
        """For each gap, the total amount of the links that pass over it."""
        begun, ended = (
            self._up_to(cells[:, links], amounts) for cells in (self._first_cell, self._last_cell)
        )
        passing = np.zeros(self.places.shape)
        passing[:, 1:] = (begun - ended).sum(axis=1)[:, :-1]
        return passing

    def steps(self) -> Array:
        """The horizontal length."""
        beyond = np.maximum(self._own_first + 1 - self._gaps, self._gaps - self._own_last)
        return np.asarray(self._over_gaps(None) + np.maximum(beyond, 0).sum(axis=1))

    def crossings(self) -> Array:
        """The crossings of the bar's links with all others."""
        partners = self._last_cell[:, self._links]
        up_to = self._up_to(partners, None)
        before = up_to.ravel() - np.bincount(partners.ravel(), minlength=up_to.size)
        after = up_to[..., -1:] - up_to
        inside = np.maximum(before.take(self._last_cell) - up_to.take(self._first_cell), 0)
        outside = before.take(self._first_cell) + after.take(self._last_cell)
        # From under a link, the bar crosses it to reach the outside; from outside, the inside.
        return self._over_gaps(outside - inside)

    def length(self, levels: Array) -> Array:
        """The vertical length, given each link's level in each order."""
        evaluator, links = self._evaluator, self._links
        g = evaluator.geometry
        bar_heights = g.bar_height.astype(float)
        heights = by_place(bar_heights, evaluator.in_all_charts(self.places))
        own_height = bar_heights[self._bar :: self._count][evaluator.link_chart]
        # Other links climb over the bar if it is taller than their trunks. Few can be that low.
        low = (levels.min(axis=0) < own_height).nonzero()[0]
        between = tallest_between(heights, self._first[:, low], self._last[:, low])
        rise = np.maximum(own_height[low] - np.maximum(levels[:, low], between), 0)
        climbing = self._over_gaps(g.arity[low] * rise, low)

        # The bar's own links pass over all that stands between the gap and their far ends.
        heights = heights.reshape(len(heights), -1, self._count)[:, evaluator.link_chart[links]]
        leftward = heights * (self._gaps < self._own_last)
        tallest = np.maximum.accumulate(leftward[..., ::-1], axis=2)[..., ::-1]
        rightward = np.maximum.accumulate(heights * (self._gaps > self._own_first), axis=2)
        np.maximum(tallest[..., 1:], rightward[..., :-1], out=tallest[..., 1:])
        return np.asarray(climbing + g.arity[links] @ np.maximum(tallest, levels[:, links, None]))
