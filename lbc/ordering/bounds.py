"""Lower bounds on the cost of all orders that begin with a prefix."""

from typing import NamedTuple, Protocol

import numpy as np

from lbc.ordering.constraints import OrderConstraints
from lbc.ordering.crossing_bounds import CrossingBounds
from lbc.ordering.evaluation import Evaluator
from lbc.ordering.length_bounds import LengthBounds, least_vertical_length, link_ends
from lbc.ordering.partial_orders import Prefixes, look_up, members
from lbc_models.basics.arrays import expand
from lbc_models.basics.numbers import INT64_ROOM, Array
from lbc_models.search.clock import Clock


class PrefixCosts(Protocol):
    """One kind of cost in one chart, split so that a bound counts nothing twice."""

    def on_arrival(self, bar: int) -> tuple[Array, Array]:
        """By the set of bars left of a bar, the least cost of its leftward and rightward links."""

    def settled(self, prefixes: Prefixes) -> Array:
        """The least of the costs that the last placed bar settles."""

    def pending(self, prefixes: Prefixes) -> Array:
        """The least of the placed bars' costs that are not settled."""

    def towards_prefix(self, prefixes: Prefixes) -> Array:
        """The least that later bars pay for their links to placed ones."""


class Bounded(NamedTuple):
    """Prefixes of one length, with the parts of their bounds that their children start from.

    Attributes
    ----------
    bars, placed : Array
        As in `Prefixes`, but in fewer bits.
    settled : Array
        The steps so far and all settled costs.
    known : Array
        That, and the pending costs.
    bound : Array
        That, and the costs of the later bars. No completion is cheaper.
    """

    bars: Array
    placed: Array
    settled: Array
    known: Array
    bound: Array

    def take(self, which: Array) -> "Bounded":
        """The prefixes with these indexes."""
        return Bounded(*(column.take(which, axis=-1) for column in self))


def joined(parts: list[Bounded]) -> Bounded:
    """The prefixes of all these parts."""
    return Bounded(*(np.concatenate(columns, axis=-1) for columns in zip(*parts, strict=True)))


def cost_type(evaluator: Evaluator) -> type:
    """The array type that holds any bound."""
    return np.int64 if evaluator.ceiling < INT64_ROOM else object


def table_cells(evaluator: Evaluator) -> int:
    """About how many numbers the tables of `PrefixBounds` hold, or pass through."""
    count = evaluator.bar_count
    tables_a_chart = 3 if evaluator.tariff.crossing else 2
    cells = (2 + tables_a_chart * evaluator.chart_count) * count * 2**count
    for chart in range(evaluator.chart_count):
        ends = link_ends(evaluator, chart)
        for bar in set(ends.bar.tolist()):
            partners = ends.partner[ends.bar == bar].tolist()
            cells += 2 ** len(set(partners)) * (count + len(partners))
    return int(cells)


def least_of_any_order(evaluator: Evaluator) -> int:
    """A weak bound that needs no tables."""
    steps = int((evaluator.geometry.arity[evaluator.geometry.arity > 2] - 1).sum())
    count = evaluator.bar_count
    for chart in range(evaluator.chart_count):
        ends = link_ends(evaluator, chart)
        pairs, links = np.unique(ends.bar * count + ends.partner, return_counts=True)
        # At best a bar has two partners at each distance, and those with most links nearest.
        links = links[np.lexsort((-links, pairs // count))]
        distance = expand(np.bincount(pairs // count))[1] // 2 + 1
        steps += int(links @ distance) // 2
    return evaluator.tariff.step * steps + least_vertical_length(evaluator)


class PrefixBounds:
    """Extends prefixes by one bar, and bounds what their completions cost."""

    def __init__(self, evaluator: Evaluator, constraints: OrderConstraints, clock: Clock) -> None:
        self._count, self._dtype = evaluator.bar_count, cost_type(evaluator)
        self._parts: list[PrefixCosts] = []
        for chart in range(evaluator.chart_count):
            clock.check()
            self._parts.append(LengthBounds(evaluator, chart, self._dtype))
            if evaluator.tariff.crossing:
                self._parts.append(CrossingBounds(evaluator, chart, self._dtype))
        #: For each set, the cost of the steps across the gap that follows it.
        self._gap_cost: Array = (
            _links_leaving(evaluator).astype(self._dtype) * evaluator.tariff.step
        )

        # By bar and set: what the bar pays if it follows the set, without and with its leftward
        # links. A move that the constraints forbid costs more than any order.
        sets = np.arange(1 << self._count)
        allowed = constraints.may_follow(members(sets, self._count))
        rightward: Array = np.empty((self._count, len(sets)), self._dtype)
        whole = np.empty_like(rightward)
        for bar in range(self._count):
            clock.check()
            lefts, rights = zip(*(part.on_arrival(bar) for part in self._parts), strict=True)
            rightward[bar] = self._gap_cost[sets | (1 << bar)] + sum(rights)
            rightward[bar, ~allowed[:, bar]] = evaluator.ceiling
            whole[bar] = rightward[bar] + sum(lefts)
        self._rest_rightward = _cheapest_completions(rightward, evaluator.ceiling, clock)
        self._rest = _cheapest_completions(whole, evaluator.ceiling, clock)
        for bar in range(self._count):
            whole[bar] += self._rest[sets | (1 << bar)]
        #: By bar and set: the least that all later bars pay, if that bar is the next.
        self._rest_through = whole

    def root(self) -> Bounded:
        """The empty prefix."""
        nothing: Array = np.zeros(1, self._dtype)
        bars = np.arange(self._count, dtype=np.int8)[:, None]
        return Bounded(bars, np.zeros(1, np.int32), nothing, nothing, self._rest[:1])

    def children(self, parents: Bounded, length: int, limit: int) -> Bounded:
        """The prefixes that extend these, which have this length, and are bounded below a limit.

        Each part of the bound is dearer to compute than the last, and meets fewer prefixes.
        """
        shorter = Prefixes(parents.bars.astype(np.intp), length, parents.placed.astype(np.intp))
        first_bound = parents.known + look_up(
            self._rest_through, shorter.later_bars, shorter.placed
        )
        choice, parent = (first_bound < limit).nonzero()
        prefixes = shorter.extended(parent, choice)

        settled = parents.settled[parent] + self._gap_cost[prefixes.placed]
        settled += sum(part.settled(prefixes) for part in self._parts)
        known = settled + sum(part.pending(prefixes) for part in self._parts)
        bound = np.maximum(known + self._rest[prefixes.placed], first_bound[choice, parent])
        bound = np.maximum(bound, parents.bound[parent])
        kept = (bound < limit).nonzero()[0]
        prefixes, settled, known = prefixes.take(kept), settled[kept], known[kept]

        # The later bars' leftward links have a second bound, which knows the prefix's order.
        leftward = sum(part.towards_prefix(prefixes) for part in self._parts)
        bound = np.maximum(bound[kept], known + leftward + self._rest_rightward[prefixes.placed])
        bars, placed = prefixes.bars.astype(np.int8), prefixes.placed.astype(np.int32)
        return Bounded(bars, placed, settled, known, bound).take((bound < limit).nonzero()[0])


def _links_leaving(evaluator: Evaluator) -> Array:
    """For each set, how many links have a bar inside it and a bar outside."""
    count, g = evaluator.bar_count, evaluator.geometry
    link_sets = np.add.reduceat(1 << (evaluator.link_bars % count), g.blocks.link_start[:-1])
    within = np.bincount(link_sets, minlength=1 << count)
    for bar in range(count):
        by_bit = within.reshape(-1, 2, 1 << bar)
        by_bit[:, 1] += by_bit[:, 0]
    return np.asarray(g.link_count - within - within[::-1])


def _cheapest_completions(move_cost: Array, ceiling: int, clock: Clock) -> Array:
    """For each set, the least total of moves that add all other bars, by dynamic programming."""
    count, set_count = move_cost.shape
    sizes, bits = np.bitwise_count(np.arange(set_count)), 1 << np.arange(count)[:, None]
    rest = np.zeros(set_count, move_cost.dtype)
    for size in reversed(range(count)):
        clock.check()
        sets = (sizes == size).nonzero()[0]
        rest[sets] = (move_cost[:, sets] + rest[sets | bits]).min(axis=0, initial=ceiling)
    return rest
