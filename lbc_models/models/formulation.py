"""A whole model: an encoding for each bar, tied together by the links."""

import math
import warnings
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from lbc_models.basics.numbers import Array
from lbc_models.basics.text import require_choice
from lbc_models.errors import DataWarning, NotApplicable
from lbc_models.models.encodings import DownSets, Encoding, Fixed, Merge, Pairs
from lbc_models.models.link_costs import LinkCosts
from lbc_models.problem.integer_geometry import IntegerGeometry
from lbc_models.problem.objective import Objective
from lbc_models.problem.stacking_graph import StackingGraph, down_set_count, free_blocks
from lbc_models.search.clock import Clock
from lbc_models.search.rounding import WeightGrid, bound_noise, fitted
from lbc_models.solvers.interface import Outcome, Solver, as_fraction

BACKENDS = ("cpsat", "milp")

#: Above this many down-sets, a bar's free blocks are counted instead.
MOST_DOWN_SETS = 3000
#: Variables and constraints together. Each takes up to a kilobyte while the model is built.
MAX_MODEL_SIZE = 10_000_000


def new_solver(backend: str, milp_solver: Any = None) -> Solver:
    """An empty model. The solvers are imported here, as each takes about half a second."""
    require_choice("backend", backend, BACKENDS)
    if backend == "cpsat":
        from lbc_models.solvers.cpsat import CpSat

        return CpSat()
    from lbc_models.solvers.milp import Milp

    return Milp(milp_solver)


def choose_encoding(geometry: IntegerGeometry, bar: int, encoding: str = "auto") -> str:
    """The encoding of one bar: merge where that is enough, else the one asked for or the best."""
    if not (geometry.has_free_blocks[bar] or geometry.has_parallel_group[bar]):
        return "merge"
    if encoding != "auto":
        return encoding
    return "down-sets" if down_set_count(geometry, bar) <= MOST_DOWN_SETS else "counts"


def _size(g: IntegerGeometry, bar: int, encoding: str) -> int:
    """Roughly how many variables and constraints an encoding adds."""
    lefts, rights = int(g.right[bar] - g.left[bar]), int(g.start[bar + 1] - g.right[bar])
    if encoding == "merge":
        return 3 * lefts * rights
    if encoding == "down-sets":
        return down_set_count(g, bar) * (3 + len(free_blocks(g, bar)))
    blocks = lefts + rights
    loose = int(
        (np.unique(g.rank[g.left[bar] : g.start[bar + 1]], return_counts=True)[1] ** 2).sum()
    )
    if encoding == "counts":
        return 2 * loose * blocks + (2 * lefts * rights + 2 * loose) * len(free_blocks(g, bar))
    free = sum(map(len, free_blocks(g, bar)))
    return (2 * loose + free * (blocks + free)) * (blocks + free)


def require_model_room(g: IntegerGeometry, encodings: Mapping[int, str | StackingGraph]) -> None:
    """Refuse a model that would be too large, before any of it is built."""
    size = sum(
        _size(g, bar, how) if isinstance(how, str) else len(how.tail)
        for bar, how in encodings.items()
    )
    if size > MAX_MODEL_SIZE:
        raise NotApplicable(
            f"a CP-SAT or MILP model would have some {min(size, 10**18):,} variables and "
            f"constraints, past the limit of {MAX_MODEL_SIZE:,}; use auto, or --top for fewer bars"
        )


def solver_grid(
    backend: str, geometry: IntegerGeometry, objective: Objective, compares_only: bool = False
) -> WeightGrid:
    """The geometry, fitted to the solver if its numbers reach it."""
    if compares_only and not objective.per_unit:
        return WeightGrid(geometry)
    return fitted(geometry, backend, objective.per_unit)


class Formulation:
    """Builds the model of some bars, while all other bars keep their stacking.

    Parameters
    ----------
    encodings : mapping
        For each bar in the model: the name of its encoding, or the graph to send a flow through.
    stacking : Array
        The stacking that the other bars keep.
    """

    def __init__(
        self,
        solver: Solver,
        grid: WeightGrid,
        objective: Objective,
        clock: Clock,
        encodings: Mapping[int, str | StackingGraph],
        stacking: Array,
        banded: bool = True,
    ) -> None:
        self.grid = grid
        g = self.geometry = grid.geometry
        self.solver, self._stacking, self._bars = solver, stacking, list(encodings)
        require_model_room(g, encodings)
        self._encodings = {bar: self._encode(bar, how, clock) for bar, how in encodings.items()}
        self.costs = LinkCosts(solver, g, self.encoding, banded)
        self.links = links_at(g, self._bars)
        self._match_parallel_links()
        terms, factors = [], []
        for link in self.links.tolist():
            clock.check()
            if objective.per_unit:
                terms.append(self.costs.length(link))
                factors.append(objective.per_unit)
            if objective.per_bend:
                terms.append(self.costs.bends(link))
                factors.append(objective.per_bend)
        self.total = solver.sum(terms, factors)
        solver.minimize(self.total)

    def _encode(self, bar: int, how: str | StackingGraph, clock: Clock) -> Encoding:
        clock.check()
        arguments = self.solver, self.geometry, bar, clock
        if how == "down-sets":
            how = StackingGraph.of(self.geometry, bar)
        if isinstance(how, StackingGraph):
            return DownSets(*arguments, how)
        return Merge(*arguments) if how == "merge" else Pairs(*arguments, counted=how == "counts")

    def encoding(self, bar: int) -> Encoding:
        """A bar's variables, or its fixed stacking."""
        if bar not in self._encodings:
            stack = self._stacking[bar_slots(self.geometry, bar)]
            heights = self.geometry.height[stack]
            centres = heights.cumsum() - heights // 2
            self._encodings[bar] = Fixed(stack.tolist(), centres.tolist())
        return self._encodings[bar]

    def _match_parallel_links(self) -> None:
        g = self.geometry
        if not g.parallel_groups:
            return
        for a, b in (
            pair
            for rank in np.unique(g.rank[g.first[self.links]]).tolist()
            for pair in combinations(range(*g.rank.searchsorted((rank, rank + 1))), 2)
        ):
            far_a, far_b = int(g.partner[a]), int(g.partner[b])
            here, there = self.encoding(int(g.bar[a])), self.encoding(int(g.bar[far_a]))
            self.solver.add(here.above(a, b) - there.above(far_a, far_b) == 0)

    def start_from(self, stacking: Array) -> None:
        """Give the solver a stacking to start from."""
        self.solver.hint(
            value
            for bar in self._bars
            for value in self.encoding(bar).start_values(
                stacking[bar_slots(self.geometry, bar)].tolist()
            )
        )

    def stacking(self) -> Array:
        """The stacking of all bars in the solver's solution."""
        stacking = self._stacking.copy()
        for bar in self._bars:
            stacking[bar_slots(self.geometry, bar)] = self.encoding(bar).stack()
        return stacking


def bar_slots(geometry: IntegerGeometry, bar: int) -> slice:
    """Where a stacking holds a bar's blocks."""
    return slice(geometry.start[bar], geometry.start[bar + 1])


def links_at(geometry: IntegerGeometry, bars: Iterable[int]) -> Array:
    """The links that have a block in one of these bars."""
    g = geometry
    return np.unique(np.concatenate([g.link[g.left[bar] : g.start[bar + 1]] for bar in bars]))


def integer_bound(outcome: Outcome) -> int:
    """A solver's bound on an integer cost, rounded up only past its own inaccuracy."""
    if outcome.bound is None or not math.isfinite(outcome.bound):
        return 0
    if isinstance(outcome.bound, int):
        return outcome.bound
    noise = 0 if outcome.optimal else bound_noise(outcome.bound)
    return math.ceil(as_fraction(outcome.bound) - max(Fraction(1, 2), noise))


def warn_of_doubt(doubt: str | None) -> None:
    """Say why a solver's layout is kept, but not what it proved."""
    if doubt:
        warnings.warn(f"the solver's bound is not used: {doubt}", DataWarning, stacklevel=2)
