"""A good layout, and for each bar the few stackings that might still improve on it."""

import numpy as np

from lbc_models.general.annealing import anneal
from lbc_models.general.dominance import BarPaths
from lbc_models.models.formulation import bar_slots
from lbc_models.models.stacking_graph import down_set_count, fixed_base
from lbc_models.problem.geometry import Geometry
from lbc_models.problem.numbers import Array
from lbc_models.problem.objective import Objective
from lbc_models.problem.search import Clock

#: A bar with more down-sets than this is annealed, not listed.
MOST_LISTED = 10_000
MOST_PRUNING_ROUNDS = 12


def bars_with_a_choice(g: Geometry) -> list[int]:
    """The bars that have more than one stacking that matters."""
    two_chains = (g.left < g.right) & (g.right < g.start[1:])
    return (two_chains | g.has_free_blocks | g.has_parallel_group).nonzero()[0].tolist()


class Narrowing:
    """Holds a layout and ranges for the centres such that some optimum lies in those ranges."""

    def __init__(self, geometry: Geometry, objective: Objective, clock: Clock) -> None:
        g = self._geometry = geometry
        self._objective, self._clock = objective, clock
        self.order, self.centre = np.arange(g.block_count), g.plain.copy()
        self.lowest, self.highest = (bound.copy() for bound in g.centre_range)
        self._bars = bars_with_a_choice(g)
        self.paths: dict[int, BarPaths] = {}
        self._listed_centres: dict[int, Array] = {}

    @property
    def open_bars(self) -> list[int]:
        """The bars whose stacking is not proved right yet."""
        return [b for b in self._bars if b not in self.paths or not self.paths[b].is_settled]

    def run(self) -> None:
        """Improve the layout and narrow the ranges. Both are sound wherever this is stopped."""
        g = self._geometry
        for bar in self._bars:
            self._clock.check()
            # Parallel links that change places do so in two bars at once, which no path can.
            if not g.has_parallel_group[bar] and down_set_count(g, bar) <= MOST_LISTED:
                self.paths[bar] = BarPaths(g, self._objective, bar, self._stack(bar))
                self._adopt_path(bar)
                self._listed_centres.update(self.paths[bar].centres())
                self._reply(bar)
        for bar in self._bars:
            if bar not in self.paths:
                self._clock.check()
                self._anneal(bar)
        pending = set(self.paths)
        for _ in range(MOST_PRUNING_ROUNDS):
            changed = [bar for bar in sorted(pending) if self._reply(bar) | self._prune(bar)]
            neighbours = {int(b) for bar in changed for b in g.bar[g.partner[bar_slots(g, bar)]]}
            pending = {b for b in neighbours & self.paths.keys() if not self.paths[b].is_settled}

    def _stack(self, bar: int) -> list[int]:
        return self.order[bar_slots(self._geometry, bar)].tolist()

    def _adopt(self, bar: int, stack: list[int]) -> None:
        heights = self._geometry.height[stack]
        self.order[bar_slots(self._geometry, bar)] = stack
        self.centre[stack] = heights.cumsum() - heights // 2

    def _adopt_path(self, bar: int) -> None:
        paths = self.paths[bar]
        self._adopt(
            bar, [*fixed_base(self._geometry, bar), *paths.graph.block[paths.path].tolist()]
        )

    def _reply(self, bar: int) -> bool:
        self._clock.check()
        improved = self.paths[bar].reply(self.centre)
        if improved:
            self._adopt_path(bar)
        return improved

    def _anneal(self, bar: int) -> None:
        g, before = self._geometry, self._stack(bar)
        blocks = np.arange(g.left[bar], g.start[bar + 1])

        def cost() -> int:
            ends = self.centre[blocks], self.centre[g.partner[blocks]]
            return int(self._objective.block_cost(g, blocks, *ends).sum())

        cost_before = cost()
        self._adopt(bar, anneal(g, before, self.centre, self._clock))
        if cost() > cost_before:
            self._adopt(bar, before)

    def _prune(self, bar: int) -> bool:
        pruned = self.paths[bar].prune(self.centre, self._partner_centres)
        for block, centres in self.paths[bar].centres().items():
            self._listed_centres[block] = centres
            self.lowest[block], self.highest[block] = centres[0], centres[-1]
        return pruned

    def _partner_centres(self, block: int, own: Array) -> Array:
        """Enough of a partner's possible centres to include the one that favours a move most."""
        g = self._geometry
        partner = int(g.partner[block])
        ends = np.array([self.lowest[partner], self.highest[partner]], dtype=own.dtype)
        # What a move changes in length is monotone in the partner's centre.
        if not self._objective.per_bend or partner == block or ends[0] == ends[1]:
            return ends
        if partner in self._listed_centres:
            return self._listed_centres[partner]
        turns = np.append(own, g.between[g.link[block]])
        return np.unique(np.concatenate((ends, turns - 1, turns, turns + 1)).clip(*ends))
