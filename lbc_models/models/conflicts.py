"""A minimal set of constraints that cannot all hold.

The search is QuickXplain: Ulrich Junker, "QuickXplain: Preferred Explanations and Relaxations for
Over-Constrained Problems", 2004. It finds k constraints among n in about 2k log(n/k) solves.
"""

import numpy as np

from lbc_models.basics.text import counted
from lbc_models.errors import Infeasible
from lbc_models.models.constraints import Constraint
from lbc_models.models.scope import Scope, touched_bars, whole_scope
from lbc_models.models.settling import Settler
from lbc_models.search.clock import OutOfTime


def minimal_conflict(
    settler: Settler, constraints: list[Constraint], progress: bool | None
) -> list[Constraint]:
    """Some of these constraints that clash, and need each other to; none if all can hold."""
    finder = _ConflictFinder(settler, constraints)
    with settler.clock.running(lambda: f"tried {counted(finder.tried, 'set')}", progress):
        return finder.find()
    raise TimeoutError("stopped before a minimal conflict was found")


class _ConflictFinder:
    def __init__(self, settler: Settler, constraints: list[Constraint]) -> None:
        self._settler, self._constraints = settler, constraints
        self._scope = self._small_scope()
        self.tried = 0

    def _small_scope(self) -> Scope:
        """Costs play no part, so only links that change places in both bars tie two bars."""
        built = self._settler.built
        bars = touched_bars(built, built.geometry.is_reorderable)
        return self._settler.scope(bars, built.valuation(np.arange(built.geometry.block_count)))

    def find(self) -> list[Constraint]:
        if self._can_hold(self._constraints):
            return []
        if self._can_hold([]):
            return self._needed([], self._constraints)
        whole = whole_scope(self._settler.built)
        if self._scope.amendment == whole.amendment:
            raise Infeasible(
                "no layout is left even without your constraints; look at the bounds of variables, "
                "and at any assumptions of the native model"
            )
        # The bounds of a variable can rule out the plain stacking of an untouched bar.
        self._scope = whole
        return self.find()

    def _needed(self, kept: list[Constraint], suspects: list[Constraint]) -> list[Constraint]:
        """The fewest suspects that clash with ``kept``, which can hold alone but not with all."""
        if len(suspects) == 1:
            return suspects
        half = len(suspects) // 2
        early, late = suspects[:half], suspects[half:]
        if not self._can_hold(kept + early):
            return self._needed(kept, early)
        late = self._needed(kept + early, late)
        if not self._can_hold(kept + late):
            return late
        return self._needed(kept + late, early) + late

    def _can_hold(self, chosen: list[Constraint]) -> bool:
        self.tried += 1
        others = set(self._constraints).difference(chosen)
        amendment = self._scope.amendment
        dropped = {*amendment.dropped, *(row for each in others for row in each.rows)}
        amendment = amendment._replace(dropped=dropped, any_solution=True)
        try:
            settled = self._settler.settle(self._scope._replace(amendment=amendment))
        except Infeasible:
            return False
        settled.require_answer()
        if settled.solution is None:
            raise OutOfTime
        return True
