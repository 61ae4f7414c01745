"""The methods `cpsat` and `milp`: build the model of a whole instance, and solve it."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from lbc_models.basics.text import require_choice
from lbc_models.errors import InputError, SolverError
from lbc_models.models import ENCODINGS, FORMULATIONS
from lbc_models.models.formulation import (
    Formulation,
    choose_encoding,
    integer_bound,
    new_solver,
    solver_grid,
    warn_of_doubt,
)
from lbc_models.problem.internal import arrays_of
from lbc_models.problem.layout import Layout
from lbc_models.search.rounding import WeightGrid
from lbc_models.search.state import Search
from lbc_models.solvers.interface import TIME_LIMITS, Report

#: The search past a MILP solver's margin gets this many seconds more than all before it took.
POLISH_SECONDS = 2


def finest_grid(search: Search, backend: str) -> WeightGrid:
    """The finest grid that a back end takes. A MILP solver proves less on it than it finds."""
    limit = "milp-costs" if backend == "milp" else backend
    return solver_grid(limit, search.geometry, search.objective)


def formulate(
    search: Search,
    backend: str,
    formulation: str = "banded",
    encoding: str = "auto",
    solver: Any = None,
    finest: bool = False,
) -> Formulation:
    """Build the model of a whole instance, on the `finest_grid` or on one that allows a proof."""
    require_choice("formulation", formulation, FORMULATIONS)
    require_choice("encoding", encoding, ENCODINGS)
    if solver is not None and backend != "milp":
        raise InputError("a PuLP solver can be chosen for milp only")
    g, banded = search.geometry, formulation == "banded"
    native = new_solver(backend, solver)
    encodings = {bar: choose_encoding(g, bar, encoding) for bar in range(g.bar_count)}
    compares_only = banded and {*encodings.values()} <= {"merge", "down-sets"}
    if finest or (compares_only and search.objective.per_unit):
        grid = finest_grid(search, backend)
    else:
        grid = solver_grid(backend, g, search.objective, compares_only)
    plain = np.arange(g.block_count)
    return Formulation(native, grid, search.objective, search.clock, encodings, plain, banded)


def reporter(search: Search, grid: WeightGrid) -> Report:
    """Shows a solver's figures on the search's progress line."""

    def report(best: float, bound: float) -> None:
        shown = [
            search.exact_bound(round(cost), grid) if math.isfinite(cost) else cost
            for cost in (best, bound)
        ]
        search.unconfirmed = shown[0], shown[1]

    return report


def run_model(
    search: Search, built: Formulation, start: Layout | None, options: Mapping[str, Any] | None
) -> None:
    """Solve a model without added constraints, and hand the search its layout and bound."""
    if start is not None:
        built.start_from(arrays_of(start).stacking)
    search.clock.check()
    outcome = built.solver.solve(search.clock, options, reporter(search, built.grid))
    if outcome.infeasible:
        raise SolverError(f"{search.method} found no layout, though every instance has one")
    if outcome.found:
        search.offer(built.stacking())
    warn_of_doubt(outcome.doubt)
    search.prove(integer_bound(outcome), built.grid)


def solve_model(
    search: Search,
    backend: str,
    start: Layout | None = None,
    options: Mapping[str, Any] | None = None,
    **choices: Any,
) -> None:
    """The `cpsat` and `milp` methods."""
    search.clock.check()
    built = formulate(search, backend, **choices)
    run_model(search, built, start, options)
    coarse = built.grid.error and finest_grid(search, backend).error < built.grid.error
    if coarse and not search.is_closed:
        _polish(search, formulate(search, backend, **choices, finest=True), options or {})


def _polish(search: Search, finer: Formulation, options: Mapping[str, Any]) -> None:
    """Past its margin a MILP solver still finds good layouts, but it may fail or never end."""
    used = search.clock.elapsed
    own_limits = [options[name] for name in TIME_LIMITS if options.get(name)]
    limit = min([POLISH_SECONDS + used, *(float(own) - used for own in own_limits)])
    if limit <= 0:
        return
    if search.best:
        finer.start_from(arrays_of(search.best).stacking)
    with suppress(SolverError):
        if finer.solver.solve(search.clock, {**options, "timeLimit": limit}).found:
            search.offer(finer.stacking())
