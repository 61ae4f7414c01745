"""A link's length and bends as linear expressions, in the plain and the banded formulation."""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import TypeAlias

from lbc_models.models.definitions import Definitions, Rule, greatest_of, is_first_greatest
from lbc_models.models.encodings import Encoding
from lbc_models.problem.integer_geometry import IntegerGeometry
from lbc_models.solvers.interface import Expression

Levels: TypeAlias = list[tuple[int, Expression]]


class LinkCosts:
    """Adds the variables that linearise link costs.

    The banded formulation needs to know the centres that both end blocks can take. A link at a
    bar whose encoding does not list them gets the plain one.
    """

    def __init__(
        self,
        definitions: Definitions,
        geometry: IntegerGeometry,
        encoding: Callable[[int], Encoding],
        banded: bool,
    ) -> None:
        self._solver, self._geometry, self._banded = definitions.solver, geometry, banded
        self._definitions, self._encoding = definitions, encoding
        self._serial = count()
        self._middles: dict[int, list[int]] = {}
        for block in geometry.middle.tolist():
            self._middles.setdefault(int(geometry.link[block]), []).append(block)

    def _ends(self, link: int) -> tuple[int, int]:
        return int(self._geometry.first[link]), int(self._geometry.last[link])

    def bars(self, link: int) -> tuple[int, ...]:
        """The bars in which a link has a block."""
        blocks = (*self._ends(link), *self._middles.get(link, ()))
        return tuple(int(self._geometry.bar[block]) for block in blocks)

    def _centre(self, block: int) -> Expression:
        return self._encoding(int(self._geometry.bar[block])).centre(block)

    def _levels(self, link: int) -> tuple[Levels, Levels] | None:
        if not self._banded:
            return None
        first, last = (
            self._encoding(int(self._geometry.bar[b])).levels(b) for b in self._ends(link)
        )
        return (first, last) if first and last else None

    def _boolean(self, link: int, rule: Rule) -> Expression:
        return self._definitions.boolean(f"z_{link}_{next(self._serial)}", self.bars(link), rule)

    def length(self, link: int, exact: bool = False) -> Expression:
        """The link's length. Unless ``exact``, it is the length only once it is minimised."""
        levels = self._levels(link)
        trunk = self._banded_trunk(link, *levels, exact) if levels else self._trunk(link, exact)
        centres = [self._centre(b) for b in (*self._ends(link), *self._middles.get(link, ()))]
        return self._solver.sum([trunk, *centres], [len(centres)] + [-1] * len(centres))

    def _trunk(self, link: int, exact: bool) -> Expression:
        """One variable T >= H, y, y'."""
        solver, between = self._solver, int(self._geometry.between[link])
        top = max(between, *(int(self._geometry.centre_range[1][b]) for b in self._ends(link)))
        heights = [between, *(self._centre(block) for block in self._ends(link))]
        name, rule = f"T_{link}_{next(self._serial)}", partial(greatest_of, heights)
        trunk = self._definitions.integer(between, top, name, self.bars(link), rule)
        for centre in heights[1:]:
            solver.add(trunk >= centre)
        if exact:
            rests_on = [
                self._boolean(link, partial(is_first_greatest, i, heights)) for i in range(3)
            ]
            solver.add(solver.sum(rests_on, [1, 1, 1]) == 1)
            for chosen, height in zip(rests_on, heights, strict=True):
                solver.add(trunk <= height + top * (1 - chosen))
        return trunk

    def _banded_trunk(self, link: int, first: Levels, last: Levels, exact: bool) -> Expression:
        """H plus the width of every band that either block reaches."""
        floor = max(int(self._geometry.between[link]), first[0][0], last[0][0])
        cuts = sorted({centre for centre, _ in first + last if centre > floor})
        passed = [self._either(link, _reaches(first, t), _reaches(last, t), exact) for t in cuts]
        widths = [top - bottom for bottom, top in zip([floor, *cuts], cuts, strict=False)]
        return self._solver.sum(passed, widths, floor)

    def _either(self, link: int, a: Expression, b: Expression, exact: bool = True) -> Expression:
        for constant, other in ((a, b), (b, a)):
            if isinstance(constant, int):
                return 1 if constant else other
        either = self._boolean(link, partial(greatest_of, (a, b)))
        self._solver.implies(a, either)
        self._solver.implies(b, either)
        if exact:
            self._solver.add(either <= a + b)
        return either

    def _both(self, link: int, a: Expression, b: Expression) -> Expression:
        for constant, other in ((a, b), (b, a)):
            if isinstance(constant, int):
                return other if constant else 0
        both = self._boolean(link, lambda layout: min(layout.of(a), layout.of(b)))
        for constraint in (both <= a, both <= b, both >= a + b - 1):
            self._solver.add(constraint)
        return both

    def _at_least(self, link: int, difference: Expression, least: int) -> Expression:
        """The literal for ``difference >= least``, where neither exceeds a bar's height."""
        if isinstance(difference, int):
            return int(difference >= least)
        holds = self._boolean(link, lambda layout: int(layout.of(difference) >= least))
        # More than the difference can lie from ``least``, so it switches either constraint off.
        reach = 2 * self._geometry.tallest + 2
        self._solver.add(difference >= least - reach * (1 - holds))
        self._solver.add(difference <= least - 1 + reach * holds)
        return holds

    def bends(self, link: int) -> Expression:
        """The link's bends: 4, less 2 if an end lies above H, and 2 more if it is level too."""
        between, levels = int(self._geometry.between[link]), self._levels(link)
        if levels:
            return self.banded_bends(link, between, *levels)
        y, other_y = (self._centre(block) for block in self._ends(link))
        clear = [self._at_least(link, centre, between + 1) for centre in (y, other_y)]
        equal = self._at_least(link, y - other_y, 0) - self._at_least(link, y - other_y, 1)
        return self._bends_left(link, clear, [self._both(link, equal, clear[0])])

    def banded_bends(self, link: int, between: int, first: Levels, last: Levels) -> Expression:
        """The bends of a link whose ends have these levels. No height reaches the solver."""
        clear = [_reaches(end, between + 1) for end in (first, last)]
        shared = sorted({c for c, _ in first if c > between} & {c for c, _ in last})
        level = [
            self._both(link, *(_reaches(end, t) - _reaches(end, t + 1) for end in (first, last)))
            for t in shared
        ]
        return self._bends_left(link, clear, level)

    def _bends_left(
        self, link: int, clear: list[Expression], level: list[Expression]
    ) -> Expression:
        savings = [self._either(link, *clear), *level]
        return self._solver.sum(savings, [-2] * len(savings), 4)


def _reaches(levels: Levels, height: int) -> Expression:
    """The literal for "the centre is at least this height"."""
    index = bisect_left(levels, height, key=lambda level: level[0])
    return levels[index][1] if index < len(levels) else 0
