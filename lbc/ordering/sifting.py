"""The cheap move: take one bar out, and price every gap where it could go back in.

Steps are priced exactly, and so are the crossings of ordinary links. Vertical length is priced
roughly: a link pays for the tallest bar under it, as far as that passes the link's level.
"""

import numpy as np

from lbc.ordering.estimates import in_rows, tallest_between
from lbc.ordering.evaluation import Evaluator
from lbc_models.basics.numbers import Array


class Sifter:
    """One bar, taken out of several orders. Gap i lies before the bar that then has place i.

    Prices have a row for each order and a column for each gap, and are right up to a constant.
    """

    def __init__(self, evaluator: Evaluator, rankings: Array, bar: int) -> None:
        self._evaluator, self._bar, self._count = evaluator, bar, evaluator.bar_count
        self._gaps, self._rows = np.arange(self._count), np.arange(len(rankings))[:, None]
        self.places = rankings - (rankings > rankings[:, bar, None])
        self._links = evaluator.links_of(bar)
        # Each link's span without the bar. That of its own ordinary links covers no gap.
        self.places[:, bar] = self._count - 1
        self._first = evaluator.first_places(self.places)
        self.places[:, bar] = 0
        self._last = evaluator.last_places(self.places)
        self.places[:, bar] = self._count - 1
        self._own_first = self._first[:, self._links, None] % self._count
        self._own_last = self._last[:, self._links, None] % self._count

    def put_back(self, gaps: Array) -> Array:
        """The rankings with the bar in these gaps."""
        rankings = self.places + (self.places >= gaps[:, None])
        rankings[:, self._bar] = gaps
        return np.asarray(rankings)

    def _in_front(self, places: Array, amounts: Array | None) -> Array:
        """For each chart's gaps, the total of the amounts at the places in front of it."""
        size = self._evaluator.geometry.bar_count
        cells = (places + 1 + self._rows * size).ravel()
        sums = np.bincount(cells, None if amounts is None else amounts.ravel(), len(places) * size)
        return sums.reshape(len(places), -1, self._count).cumsum(axis=2)

    def _over_gaps(self, amounts: Array | None) -> Array:
        """For each gap, the total amount of the links that pass over it."""
        passing = self._in_front(self._first, amounts) - self._in_front(self._last, amounts)
        return np.asarray(passing.sum(axis=1))

    def steps(self) -> Array:
        """The horizontal length."""
        beyond = np.maximum(self._own_first + 1 - self._gaps, self._gaps - self._own_last)
        return np.asarray(self._over_gaps(None) + np.maximum(beyond, 0).sum(axis=1))

    def crossings(self) -> Array:
        """The crossings of the bar's links with all others."""
        in_front = self._in_front(self._last[:, self._links], None)
        total = in_front[:, self._evaluator.link_chart, -1]
        in_front = in_front.reshape(len(in_front), -1)
        inside = in_rows(in_front, self._last) - in_rows(in_front, self._first + 1)
        outside = in_rows(in_front, self._first) + total - in_rows(in_front, self._last + 1)
        # From under a link, the bar crosses it to reach the outside; from outside, the inside.
        return self._over_gaps(outside - inside)

    def length(self, levels: Array) -> Array:
        """The vertical length, given each link's level in each order."""
        evaluator, links = self._evaluator, self._links
        g = evaluator.geometry
        heights = np.empty((len(self.places), g.bar_count))
        heights[self._rows, evaluator.in_all_charts(self.places)] = g.bar_height
        own_height = g.bar_height[self._bar :: self._count].astype(float)[evaluator.link_chart]
        trunk = np.maximum(levels, tallest_between(heights, self._first, self._last))
        climbing = self._over_gaps(g.arity * np.maximum(own_height - trunk, 0))

        # The bar's own links pass over all that stands between the gap and their far ends.
        heights = heights.reshape(len(heights), -1, self._count)[:, evaluator.link_chart[links]]
        leftward = heights * (self._gaps < self._own_last)
        tallest = np.maximum.accumulate(leftward[..., ::-1], axis=2)[..., ::-1]
        rightward = np.maximum.accumulate(heights * (self._gaps > self._own_first), axis=2)
        np.maximum(tallest[..., 1:], rightward[..., :-1], out=tallest[..., 1:])
        return np.asarray(climbing + g.arity[links] @ np.maximum(tallest, levels[:, links, None]))
