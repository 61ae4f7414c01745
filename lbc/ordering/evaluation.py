"""What a bar order costs. Many orders are stacked at once, side by side in one geometry."""

import math
from fractions import Fraction

import numpy as np

from lbc.auto.routes import narrowed
from lbc_models.basics.numbers import Array
from lbc_models.flow.bands import banded
from lbc_models.flow.mincut import optimum
from lbc_models.problem.crossings import count_crossings
from lbc_models.problem.instance import Instance
from lbc_models.problem.integer_geometry import IntegerGeometry
from lbc_models.problem.internal import content_of, geometry_of
from lbc_models.problem.objective import Objective, link_lengths
from lbc_models.problem.parts import Blocks, Rules
from lbc_models.search.clock import Clock
from lbc_models.search.rounding import WeightGrid, fitted

BLOCKS_AT_ONCE = 2**17


class Evaluator:
    """Costs of orders. A *ranking* gives each bar's place; arrays of them have one in each row.

    An order costs ``fixed_cost + length``: either the pitch times its steps plus its vertical
    length, or its crossings, each of which outweighs any length. Costs are Python integers in
    units of ``1 / denominator`` of the geometry's, so that no pitch is rounded.
    """

    def __init__(
        self, instance: Instance, pitch: Fraction | None, clock: Clock, may_round: bool = True
    ) -> None:
        exact = geometry_of(instance)
        self.copies_at_once = max(1, BLOCKS_AT_ONCE // (exact.block_count + 1))
        per_unit = 2 * int(exact.arity.max(initial=2)) * self.copies_at_once
        grid = (
            fitted(exact, "flow", per_unit, keep_heights=True) if may_round else WeightGrid(exact)
        )
        self.grid = grid
        g = self.geometry = grid.geometry
        #: The most by which a stacking missed its optimum, as a wide hard spot may.
        self.gap = 0
        self.clock, self.by_crossings = clock, pitch is None
        #: What a step sideways costs, in the geometry's units.
        self.pitch = (pitch or Fraction(0)) * content_of(instance).scale / grid.step
        self.denominator = self.pitch.denominator
        self._link_bars = g.blocks.bar[: g.blocks.link_start[-1]]

    @property
    def slack(self) -> int:
        """By how much rounding can make the best order look dearer than another."""
        return math.ceil(Fraction(2 * self.grid.error, self.grid.step)) * self.denominator

    def spans(self, rankings: Array) -> tuple[Array, Array]:
        """Each link's first and last place."""
        places, start = rankings[..., self._link_bars], self.geometry.blocks.link_start[:-1]
        return np.minimum.reduceat(places, start, -1), np.maximum.reduceat(places, start, -1)

    def fixed_cost(self, rankings: Array) -> Array:
        """The part of the cost that no stacking changes."""
        first, last = self.spans(rankings)
        if not self.by_crossings:
            return (last - first).sum(axis=1).astype(object) * self.pitch.numerator
        if len(rankings) <= self.geometry.link_count:
            crossings = np.array([count_crossings(*ends) for ends in zip(first, last, strict=True)])
        else:
            crossings = np.zeros(len(rankings), dtype=np.int64)
            for a, b in zip(first.T[:, :, None], last.T[:, :, None], strict=True):
                crossings += ((a < first) & (first < b) & (b < last)).sum(axis=1)
        return crossings.astype(object) * (self.geometry.magnitude + 1)

    def side_by_side(self, rankings: Array, rules: Rules) -> IntegerGeometry:
        """One geometry with a copy of the instance for each ranking."""
        blocks, copies = self.geometry.blocks, len(rankings)
        linked, shift = int(blocks.link_start[-1]), np.arange(copies)[:, None]
        bars = rankings[:, blocks.bar] + shift * blocks.bar_count
        starts = np.append(blocks.link_start[:-1] + shift * linked, copies * linked)
        heights = [np.tile(part, copies) for part in np.split(blocks.height, [linked])]
        bar = np.append(bars[:, :linked], bars[:, linked:])
        return IntegerGeometry(
            Blocks(copies * blocks.bar_count, starts, bar, np.concatenate(heights)), rules
        )

    def stacked(self, rankings: Array) -> tuple[IntegerGeometry, Array]:
        """The copies and their shortest stacking, with blocks that could move freely held still."""
        g = self.side_by_side(rankings, Rules())
        model = banded(g, *narrowed(g, self.clock))
        x, gap = optimum(model.problem, self.clock)
        self.gap = max(self.gap, gap)
        return g, g.centres(g.merged(model.positions(x)))

    def _by_copy(self, link_costs: Array, copies: int) -> Array:
        return link_costs.reshape(copies, -1).sum(axis=1).astype(object) * self.denominator

    def _batches(self, rankings: Array) -> list[Array]:
        return np.array_split(rankings, -(-len(rankings) // self.copies_at_once))

    def stacked_cost(self, rankings: Array, g: IntegerGeometry, centre: Array) -> Array:
        """The cost of each order, given what `stacked` made of them."""
        return self.fixed_cost(rankings) + self._by_copy(link_lengths(g, centre), len(rankings))

    def cost(self, rankings: Array) -> Array:
        """The cost of each order. Where blocks can move freely, this is an upper bound."""
        costs = []
        for batch in self._batches(rankings):
            self.clock.check()
            costs.append(self.stacked_cost(batch, *self.stacked(batch)))
        return np.concatenate(costs)

    def least_cost(self, rankings: Array) -> Array:
        """A lower bound on the cost of each order, with each link as short as it could be alone."""
        costs = []
        for batch in self._batches(rankings):
            self.clock.check()
            g = self.side_by_side(batch, self.geometry.rules)
            least = Objective.named("length", g).least_link_costs(g, *g.centre_range)
            costs.append(self.fixed_cost(batch) + self._by_copy(least, len(batch)))
        return np.concatenate(costs)
