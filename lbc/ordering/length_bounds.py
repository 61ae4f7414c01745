"""Lower bounds on one chart's vertical length, given a prefix of the order.

A link is *closed* once both its bars are placed. Wherever its other end is, a block at centre y
pays at least H - y, where H is the tallest bar that its link passes over. Hyperlinks count for
nothing here, and their blocks may lie anywhere, which weakens the bounds but keeps them true.
"""

from typing import NamedTuple

import numpy as np

from lbc.ordering.evaluation import Evaluator
from lbc.ordering.partial_orders import Prefixes, look_up, members, sums_over_sets
from lbc_models.basics.arrays import expand, inverse, offsets
from lbc_models.basics.numbers import Array


class LinkEnds(NamedTuple):
    """The blocks of one chart's ordinary links, sorted by bar, partner and link."""

    bar: Array
    partner: Array
    height: Array
    #: The index of the block at the link's other end.
    other_end: Array


def link_ends(evaluator: Evaluator, chart: int) -> LinkEnds:
    """The blocks of a chart's links between two bars."""
    g, count = evaluator.geometry, evaluator.bar_count
    first = g.blocks.link_start[:-1][g.arity == 2]
    first = first[g.blocks.bar[first] // count == chart]
    blocks = np.column_stack((first, first + 1)).ravel()
    other_end = np.arange(len(blocks)).reshape(-1, 2)[:, ::-1].ravel()
    bar = g.blocks.bar[blocks] % count
    rising = np.lexsort((bar[other_end], bar))
    return LinkEnds(
        bar[rising],
        bar[other_end][rising],
        g.blocks.height[blocks][rising],
        inverse(rising)[other_end][rising],
    )


def pair_counts(ends: LinkEnds, bar_count: int) -> Array:
    """For each two bars, how many ordinary links join them."""
    counts = np.bincount(ends.bar * bar_count + ends.partner, minlength=bar_count**2)
    return counts.reshape(bar_count, bar_count)


def _clearances(
    bar_height: int, heights: Array, partner_heights: Array, inside: Array, passing_none: int
) -> tuple[Array, Array]:
    """Bounds on the H and the centres of some of a bar's blocks, both from the lowest up.

    A link passes over the nearer partners on its side. So, apart from ``passing_none`` links, the
    k-th lowest H is at least the k-th shortest partner. The centres are highest if the blocks top
    the bar with the heaviest lowest. Pairing the two in rising order costs least.

    Each row of ``inside`` chooses some of the blocks. The result has one entry for each chosen
    block, row by row.
    """
    heavy_first = heights.argsort()[::-1]
    chosen = inside[:, heavy_first]
    chosen_heights = np.where(chosen, heights[heavy_first], 0)
    above = chosen_heights[:, ::-1].cumsum(axis=1)[:, ::-1] - chosen_heights
    centres = (bar_height - above - chosen_heights // 2)[chosen]

    short_first = partner_heights.argsort()
    partners = partner_heights[short_first][inside[:, short_first].nonzero()[1]]
    passes_some = (expand(inside.sum(axis=1))[1] >= passing_none).nonzero()[0]
    passed = np.zeros_like(centres)
    passed[passes_some] = partners[passes_some - passing_none]
    return passed, centres


def least_vertical_length(evaluator: Evaluator) -> int:
    """A bound on the vertical length in any order, for any number of bars."""
    total, count = 0, evaluator.bar_count
    for chart, bar_heights in enumerate(evaluator.geometry.bar_height.reshape(-1, count)):
        ends = link_ends(evaluator, chart)
        start = offsets(np.bincount(ends.bar, minlength=count))
        # With one or two links, a bar can have its partners as neighbours.
        for bar in (np.diff(start) > 2).nonzero()[0].tolist():
            own = slice(start[bar], start[bar + 1])
            partners = ends.partner[own]
            most_parallel = int(np.unique(partners, return_counts=True)[1].max())
            every = np.ones((1, len(partners)), dtype=bool)
            passed, centres = _clearances(
                bar_heights[bar], ends.height[own], bar_heights[partners], every, 2 * most_parallel
            )
            total += int(np.maximum(passed - centres, 0).sum())
    return total


class LengthBounds:
    """The `PrefixCosts` of one chart's vertical length."""

    def __init__(self, evaluator: Evaluator, chart: int, dtype: type) -> None:
        g, count = evaluator.geometry, evaluator.bar_count
        own_bars = slice(chart * count, (chart + 1) * count)
        self._heights: Array = g.bar_height[own_bars].astype(dtype)
        #: A *level* indexes these: 0, and the bars' heights in rising order.
        self._levels = np.sort(np.append(self._heights, np.zeros(1, dtype)))
        self._level_of = self._levels.searchsorted(self._heights)

        ends = link_ends(evaluator, chart)
        self._ends = ends = ends._replace(height=ends.height.astype(dtype))
        self._links_between = pair_counts(ends, count)
        self._first_end = offsets(self._links_between.ravel())[:-1].reshape(count, count)
        weight: Array = np.zeros((count, count), dtype)
        np.add.at(weight, (ends.bar, ends.partner), ends.height)
        #: For each bar and set, the height of its blocks that are linked to that set.
        self._weight_to = sums_over_sets(weight)

        # A block's range of centres, if its bar had no links to other partners in its chain.
        self._lowest = ends.height // 2
        self._highest = self._heights[ends.bar] - ends.height // 2
        if g.rules.unlinked == "bottom":
            self._lowest += evaluator.base_heights[own_bars][ends.bar]
        if g.rules.parallel == "fixed":
            running = offsets(ends.height)
            below = running[:-1] - running[self._first_end[ends.bar, ends.partner]]
            self._lowest += below
            self._highest -= weight[ends.bar, ends.partner] - below - ends.height
        self._highest_to: Array = np.zeros((count, count), dtype)
        np.maximum.at(self._highest_to, (ends.bar, ends.partner), self._highest)

        tables = [self._side_table(bar) for bar in range(count)]
        #: By row and level: the least that a bar's blocks to a set of partners on one side pay,
        #: if a bar of that level stands before all of those. Each bar and set has a row.
        self._side_cost = np.concatenate(tables)
        is_partner = self._links_between > 0
        bit = np.where(is_partner, 1 << (is_partner.cumsum(axis=1) - is_partner), 0)
        self._side_row = sums_over_sets(bit)
        self._side_row += offsets(np.array([len(table) for table in tables]))[:-1, None]

    def _side_table(self, bar: int) -> Array:
        own = self._ends.bar == bar
        partners, partner_of = np.unique(self._ends.partner[own], return_inverse=True)
        inside = members(np.arange(1 << len(partners)), len(partners))[:, partner_of]
        passed, centres = _clearances(
            self._heights[bar],
            self._ends.height[own],
            self._heights[partners][partner_of],
            inside,
            int(self._links_between[bar].max()),
        )
        table = np.zeros((len(inside), len(self._levels)), self._heights.dtype)
        # Row 0 is the empty set, which costs nothing.
        starts = offsets(inside.sum(axis=1))[1:-1]
        reached = np.maximum(passed, centres)
        for level, height in enumerate(self._levels):
            table[1:, level] = np.add.reduceat(np.maximum(reached, height) - centres, starts)
        return table

    def on_arrival(self, bar: int) -> tuple[Array, Array]:
        """What the bar's leftward blocks pay, and what its rightward ones do."""
        leftward = self._side_cost[:, 0][self._side_row[bar]]
        # Reversing a table over sets gives each set the entry of its complement.
        return leftward, leftward[::-1]

    def _tallest_since(self, prefixes: Prefixes, end: int) -> Array:
        """For each place before ``end``, the level of the tallest bar between it and ``end``."""
        own = self._level_of.take(prefixes.bars[:end])
        tallest = np.zeros_like(own)
        for place in reversed(range(end - 1)):
            np.maximum(tallest[place + 1], own[place + 1], out=tallest[place])
        return tallest

    def settled(self, prefixes: Prefixes) -> Array:
        """The links that the last placed bar closes, each as short as it could be alone."""
        last = prefixes.length - 1
        links = look_up(self._links_between, prefixes.bars[:last], prefixes.bars[last])
        place, column = links.nonzero()
        pair, parallel = expand(links[place, column])
        place, column = place[pair], column[pair]

        left, right = look_up(prefixes.bars, place, column), prefixes.bars[last, column]
        further_left, further_right = (
            look_up(prefixes.before, place, column),
            prefixes.later[column],
        )
        between = prefixes.before[last, column] ^ further_left ^ (1 << left)
        left_end = look_up(self._first_end, left, right) + parallel
        right_end = self._ends.other_end[left_end]

        # In its chain, a block lies above those to nearer partners and below those to farther.
        trunk = self._levels[look_up(self._tallest_since(prefixes, last), place, column)]
        for bar, end in ((left, left_end), (right, right_end)):
            trunk = np.maximum(trunk, self._lowest[end] + look_up(self._weight_to, bar, between))
        costs = np.zeros(len(prefixes.placed), self._heights.dtype)
        for bar, end, further in (
            (left, left_end, further_right),
            (right, right_end, further_left),
        ):
            highest = self._highest[end] - look_up(self._weight_to, bar, further)
            np.add.at(costs, column, np.maximum(trunk - highest, 0))
        return costs

    def pending(self, prefixes: Prefixes) -> Array:
        """The blocks of placed bars whose links are not closed."""
        rows = look_up(self._side_row, prefixes.placed_bars, prefixes.later)
        tallest = self._tallest_since(prefixes, prefixes.length)
        return np.asarray(look_up(self._side_cost, rows, tallest).sum(axis=0))

    def towards_prefix(self, prefixes: Prefixes) -> Array:
        """The other ends of those links, which must clear the rest of the prefix."""
        tallest = self._levels[self._tallest_since(prefixes, prefixes.length)]
        costs, later = np.zeros(len(prefixes.placed), self._heights.dtype), prefixes.later_bars
        for place in range(prefixes.length - 1):
            partner = prefixes.bars[place]
            highest = look_up(self._highest_to, later, partner)
            highest -= look_up(self._weight_to, later, prefixes.before[place])
            links = look_up(self._links_between, later, partner)
            costs += (links * np.maximum(tallest[place] - highest, 0)).sum(axis=0)
        return costs
