"""Try every layout. It works from the definitions, and shares no geometry with other methods."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

import numpy as np

from lbc_models.basics.numbers import INT64_ROOM, Array
from lbc_models.errors import NotApplicable
from lbc_models.problem.instance import Instance
from lbc_models.problem.internal import arrays_of, content_of
from lbc_models.problem.layout import Block, Layout
from lbc_models.problem.stacking_graph import stacking_count
from lbc_models.search.state import Search

MAX_LAYOUTS = 20_000_000
MAX_STACKINGS, MAX_BLOCKS = 100_000, 200
_AT_ONCE = 2**16

Stack = tuple[Block, ...]


class _Enumeration:
    def __init__(self, instance: Instance) -> None:
        self.rules, self.scale = instance.rules, content_of(instance).scale
        index = {bar.id: i for i, bar in enumerate(instance.bars)}
        self.bars_of = [sorted(index[name] for name in link.bars) for link in instance.links]
        self.heights = [
            {Block("unlinked", i): self._units(height) for i, height in enumerate(bar.unlinked)}
            for bar in instance.bars
        ]
        for i, link in enumerate(instance.links):
            for name, weight in zip(link.bars, link.weights, strict=True):
                self.heights[index[name]][Block("link", i)] = self._units(weight)

    def _units(self, weight: object) -> int:
        return int(Fraction(str(weight)) * self.scale)

    def _span(self, block: Block) -> tuple[int, int]:
        return self.bars_of[block.number][0], self.bars_of[block.number][-1]

    def _parallel(self, bar: int, a: Block, b: Block) -> bool:
        return (
            a.kind == b.kind == "link" and self._span(a) == self._span(b) and bar in self._span(a)
        )

    def _must_be_below(self, bar: int, a: Block, b: Block) -> bool:
        if "unlinked" in (a.kind, b.kind):
            return (
                self.rules.unlinked == "bottom"
                and a.kind == "unlinked"
                and (b.kind == "link" or a < b)
            )
        if self._parallel(bar, a, b):
            return self.rules.parallel == "fixed" and a < b
        (a_first, a_last), (b_first, b_last) = self._span(a), self._span(b)
        if bar in (a_first, b_first):
            return a_first == b_first and a_last < b_last
        if a_last == b_last == bar:
            return a_first > b_first
        return a_last == bar or (b_last != bar and a < b)

    def stackings(self, bar: int) -> Iterator[Stack]:
        """Every stacking of a bar's blocks that the rules allow."""
        blocks = list(self.heights[bar])
        below = {b: {a for a in blocks if self._must_be_below(bar, a, b)} for b in blocks}

        def extend(stack: Stack, rest: list[Block]) -> Iterator[Stack]:
            if not rest:
                yield stack
            options = [block for block in rest if below[block].isdisjoint(rest)]
            if stack and self.rules.parallel == "together":
                options = [b for b in options if self._parallel(bar, stack[-1], b)] or options
            for block in options:
                yield from extend((*stack, block), [other for other in rest if other != block])

        return extend((), blocks)

    def centres(self, bar: int, stacks: list[Stack], dtype: type) -> dict[Block, Array]:
        """Each block's centre in each of these stackings."""
        found = defaultdict(list)
        for stack in stacks:
            bottom = 0
            for block in stack:
                found[block].append(bottom + self.heights[bar][block] // 2)
                bottom += self.heights[bar][block]
        return {block: np.array(values, dtype=dtype) for block, values in found.items()}


def require_small(search: Search, most_layouts: int = MAX_LAYOUTS) -> None:
    """Refuse an instance with too many layouts, by counting them."""
    g, layouts = search.geometry, 1
    for bar, blocks in enumerate(np.diff(g.start).tolist()):
        search.clock.check()
        stackings = stacking_count(g, bar) if blocks <= MAX_BLOCKS else MAX_STACKINGS + 1
        layouts *= stackings
        if stackings > MAX_STACKINGS or layouts > most_layouts:
            raise NotApplicable(
                f"brute-force tries at most {most_layouts:,} layouts, {MAX_STACKINGS:,} "
                f"stackings of a bar and {MAX_BLOCKS} blocks in a bar; use auto"
            )


def _link_cost(search: Search, link: int, between: int, ys: list[Array]) -> Array:
    """A link's cost in many layouts, given its blocks' centres from left to right."""
    objective = search.objective
    if objective.name == "custom":
        return objective.link_cost(search.geometry, link, ys[0], ys[-1])
    trunk = np.maximum(np.maximum(ys[0], ys[-1]), between)
    bends = np.where(trunk == between, 4, np.where(ys[0] == ys[-1], 0, 2))
    return objective.per_unit * sum(trunk - y for y in ys) + objective.per_bend * bends


def solve_brute_force(search: Search) -> None:
    """Score every layout, many at a time."""
    require_small(search)
    every, objective = _Enumeration(search.instance), search.objective
    stacks = []
    for bar in range(len(every.heights)):
        search.clock.check()
        stacks.append(list(every.stackings(bar)))
    dtype, totals = objective.dtype(search.geometry), [sum(bar.values()) for bar in every.heights]
    if max(totals) >= INT64_ROOM:
        dtype = object
    centres = [every.centres(bar, options, dtype) for bar, options in enumerate(stacks)]
    spans = defaultdict(list)
    for link, bars in enumerate(every.bars_of):
        spans[bars[0], bars[-1]].append(Block("link", link))

    layouts, best = math.prod(map(len, stacks)), math.inf
    for start in range(0, layouts, _AT_ONCE):
        search.clock.check()
        rest, choice = np.arange(start, min(start + _AT_ONCE, layouts)), []
        for options in stacks:
            rest, index = np.divmod(rest, len(options))
            choice.append(index)
        cost: Array = np.zeros(len(rest), dtype=dtype)
        valid = np.ones(len(rest), dtype=bool)
        for (first, last), blocks in spans.items():
            between, ends = max(totals[first + 1 : last], default=0), []
            for block in blocks:
                ys = [centres[bar][block][choice[bar]] for bar in every.bars_of[block.number]]
                cost += _link_cost(search, block.number, between, ys)
                ends.append((ys[0], ys[-1]))
            for (a, far_a), (b, far_b) in combinations(ends, 2):
                valid &= (a < b) == (far_a < far_b)
        if valid.any() and cost[valid].min() < best:
            winner = valid.nonzero()[0][cost[valid].argmin()]
            best = int(cost[winner])
            chosen = [options[index[winner]] for options, index in zip(stacks, choice, strict=True)]
            stacking = arrays_of(Layout(search.instance, chosen)).stacking
            search.offer(stacking)
    search.finish(stacking, int(best))
