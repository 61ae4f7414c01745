"""A lower bound for bars that have too many stackings to price. It takes one lattice a bar.

The bound speaks of the k-th *slot* of a bundle, whichever link fills it. With a given number of
the opposite chain's blocks below it, a slot's centre lies in an interval. The centre is highest
with all bundles heaviest lowest and all free blocks below it, and lowest the other way round. Each
slot pays the least that its interval allows, and each bar takes its cheapest merge.
"""

import numpy as np

from exact_dp.batches import MAX_LATTICE_POINTS, cheapest_merges, lattice_points
from exact_dp.message_passing.incumbent import Incumbent
from lbc.auto.bundles import holds_throughout_bundle
from lbc_models.basics.arrays import inverse, offsets
from lbc_models.basics.numbers import Array
from lbc_models.problem.integer_geometry import IntegerGeometry
from lbc_models.problem.objective import Objective
from lbc_models.search.clock import Clock


def limit_by_slots(incumbent: Incumbent, groups: list[list[int]], clock: Clock) -> None:
    """Limit what each of these components can gain, unless a lattice of it is too large."""
    g = incumbent.geometry
    points = lattice_points(g)
    groups = [bars for bars in groups if points[bars].max() <= MAX_LATTICE_POINTS]
    if not groups:
        return
    slots, all_bars = _Slots(g, incumbent.objective), np.concatenate(groups)
    position = np.zeros(g.block_count, dtype=np.int64)
    cheapest_merges(slots.highest, all_bars, slots.cost, position, clock)
    centre = slots.highest.centres(g.merged(position))
    block = (np.isin(g.bar, all_bars) & (g.link >= 0)).nonzero()[0]
    excess = incumbent.bar_costs(incumbent.centre)
    np.subtract.at(excess, g.bar[block], slots.cost(block, centre[block]))
    for bars in groups:
        incumbent.limit_gain(np.array(bars), int(excess[bars].sum()))
    incumbent.keep_bound()


class _Slots:
    """Slots go by the numbers of the blocks that fill them in the plain stacking."""

    def __init__(self, g: IntegerGeometry, objective: Objective) -> None:
        self._geometry, self._objective = g, objective
        self._is_coupled = objective.coupled_links(g)[g.link] & (g.partner != np.arange(len(g.bar)))
        heavy, light = _sorted_within_ranks(g, -g.height), _sorted_within_ranks(g, g.height)
        #: The geometry in which every slot is as high as it can be.
        self.highest = g.with_heights(heavy[inverse(g.source)])
        #: How much less the blocks before each one in its chain can add up to.
        self._chain_drop = self.highest.prefix - offsets(light)
        own_drop = self._chain_drop[:-1] + (heavy - light) // 2
        # With equal ends a slot has one offset in both bars, and a higher one never costs more.
        own_drop[holds_throughout_bundle(g, g.height == g.height[g.partner])] = 0
        free_height = g.prefix[g.left] - g.prefix[g.first_movable]
        self._own_drop = own_drop + free_height[g.bar]

        lowest = self.highest.centre_at(slice(None), 0) - self._own_drop
        highest = self.highest.centre_at(slice(None), g.top_position)
        #: Below its floor, and above its ceiling, a link's length depends on each end alone.
        self._floor = np.maximum(g.between[g.link], np.maximum(lowest, lowest[g.partner]))
        self._ceiling = np.maximum(self._floor, np.minimum(highest, highest[g.partner]))

    def cost(self, block: Array, top: Array) -> Array:
        """The least that slots pay, given their centres in `highest`."""
        first_above = self.highest.prefix.searchsorted(top - self.highest.origin[block])
        bottom = top - self._chain_drop[first_above] - self._own_drop[block]
        return np.where(
            self._is_coupled[block],
            self._coupled_cost(block, bottom, top),
            self._split_cost(block, bottom, top),
        )

    def _coupled_cost(self, block: Array, bottom: Array, top: Array) -> Array:
        """The way to the floor or the ceiling, and two bends for an end that does not pass H."""
        g, objective = self._geometry, self._objective
        bends = np.where(top <= g.between[g.link[block]], 2, 0) * objective.per_bend
        if not objective.per_unit:
            return bends
        way = np.maximum(np.maximum(self._floor[block] - top, bottom - self._ceiling[block]), 0)
        return objective.per_unit * way.astype(objective.dtype(g)) + bends

    def _split_cost(self, block: Array, bottom: Array, top: Array) -> Array:
        """The true cost: least at the centre that is nearest to the trunk, or at the top."""
        g, objective = self._geometry, self._objective
        other_y = g.plain[g.partner[block]]
        nearest = np.minimum(np.maximum(np.maximum(g.between[g.link[block]], other_y), bottom), top)
        costs = (objective.block_cost(g, block, y, other_y) for y in (nearest, top))
        return np.minimum(*costs)


def _sorted_within_ranks(g: IntegerGeometry, key: Array) -> Array:
    """The blocks' heights, with each group of parallel links sorted by a key."""
    by_key = key.argsort(kind="stable")
    return g.height[by_key[g.rank[by_key].argsort(kind="stable")]]
