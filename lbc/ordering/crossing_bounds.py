"""Lower bounds on one chart's crossings, given a prefix of the order.

Two links cross if their four ends alternate. That is settled once three of the ends are placed.
With two ends placed, it depends only on which of two later bars comes first, so each two later
bars count the fewer of the crossings that their two orders cause. Hyperlinks count for nothing.
"""

import numpy as np

from lbc.ordering.evaluation import Evaluator
from lbc.ordering.length_bounds import link_ends, pair_counts
from lbc.ordering.partial_orders import Prefixes, look_up, members, sums_over_sets
from lbc_models.basics.numbers import Array


class CrossingBounds:
    """The `PrefixCosts` of one chart's crossings."""

    def __init__(self, evaluator: Evaluator, chart: int, dtype: type) -> None:
        self._count, self._dtype = evaluator.bar_count, dtype
        self._price = evaluator.tariff.crossing
        self._links_between = pair_counts(link_ends(evaluator, chart), self._count)
        #: For each bar and set, how many links join them.
        self._links_to = sums_over_sets(self._links_between)
        # `pending` is the search's inner loop, and is quickest in the shortest integers that fit.
        short = np.min_scalar_type(evaluator.geometry.link_count**2)
        self._short_links_between = self._links_between.astype(short)

    def _priced(self, crossings: Array) -> Array:
        return crossings.astype(self._dtype) * self._price

    def on_arrival(self, bar: int) -> tuple[Array, Array]:
        """The crossings whose second end is the bar. All of them are with its rightward links."""
        sets = np.arange(1 << self._count)
        partners = self._links_between[bar].nonzero()[0]
        own = self._links_between[bar, partners, None]
        is_later = ~members(sets, self._count)[:, partners].T
        from_set = self._links_to[partners] * is_later
        crossings = np.zeros_like(sets)
        for i in range(1, len(partners)):
            crossings += np.minimum(from_set[i] * own[:i], from_set[:i] * own[i]).sum(axis=0)
        return self._priced(np.zeros_like(sets)), self._priced(crossings)

    def settled(self, prefixes: Prefixes) -> Array:
        """The crossings whose third end is the last placed bar."""
        last = prefixes.length - 1
        passing_over = look_up(self._links_to, prefixes.bars[last], prefixes.before[:last])
        leaving = look_up(self._links_to, prefixes.bars[:last], prefixes.later)
        return self._priced((passing_over * leaving).sum(axis=0))

    def pending(self, prefixes: Prefixes) -> Array:
        """The crossings of links that both have one end placed."""
        later = prefixes.later_bars
        # By two later bars: the crossings if the first stands left of the second.
        caused = np.zeros((len(later), *later.shape), dtype=self._short_links_between.dtype)
        from_further_left = np.zeros(later.shape, dtype=caused.dtype)
        for bar in prefixes.placed_bars:
            from_here = look_up(self._short_links_between, bar, later)
            caused += from_further_left[:, None] * from_here
            from_further_left += from_here
        one, other = np.triu_indices(len(later), 1)
        return self._priced(np.minimum(caused[one, other], caused[other, one]).sum(axis=0))

    def towards_prefix(self, prefixes: Prefixes) -> Array:
        """Nothing: `pending` has counted these links."""
        return np.zeros(len(prefixes.placed), self._dtype)
