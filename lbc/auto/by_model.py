"""Finish a component that is too large for tables, by CP-SAT."""

from collections.abc import Mapping

import numpy as np

from exact_dp.message_passing.incumbent import Incumbent
from lbc_models.errors import SolverError
from lbc_models.models.formulation import Formulation, integer_bound, new_solver, solver_grid
from lbc_models.problem.stacking_graph import StackingGraph
from lbc_models.search.clock import Clock

#: The stacking graphs are pruned already, so a deep presolve takes longer than it saves.
LIGHT_PRESOLVE = {"max_presolve_iterations": 1, "cp_model_probing_level": 0, "symmetry_level": 0}


def finish_by_model(
    incumbent: Incumbent, encodings: Mapping[int, str | StackingGraph], clock: Clock
) -> None:
    """Improve a component by CP-SAT for as long as there is time, and record what it proves."""
    g, objective, bars = incumbent.geometry, incumbent.objective, np.array(list(encodings))
    is_counted = any(isinstance(how, str) and how == "counts" for how in encodings.values())
    grid = solver_grid("cpsat", g, objective, compares_only=not is_counted)
    if grid.geometry is not g:
        encodings = {
            bar: how if isinstance(how, str) else how.with_heights(grid.geometry)
            for bar, how in encodings.items()
        }
    start = incumbent.stacking.copy()
    model = Formulation(new_solver("cpsat"), grid, objective, clock, encodings, start)
    model.start_from(start)
    outcome = model.solver.solve(clock, {} if is_counted else LIGHT_PRESOLVE)
    if outcome.infeasible:
        raise SolverError("a model has no layout, though it was started from one")

    if outcome.found:
        stacking = model.stacking()
        if objective.link_costs(g, g.centres(stacking)).sum() < incumbent.link_costs().sum():
            incumbent.take_stacks({bar: stacking[g.movable(bar)].tolist() for bar in encodings})
    on_grid = objective.link_costs(grid.geometry, grid.geometry.centres(incumbent.stacking))
    gain = int(on_grid[model.links].sum()) - integer_bound(outcome)
    incumbent.limit_gain(bars, gain, grid)
    clock.check()
