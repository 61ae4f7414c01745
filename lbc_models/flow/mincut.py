"""The `mincut` method: one maximum flow, and a search only in the spots that it leaves open."""

from collections.abc import Callable

from lbc_models.basics.numbers import Array
from lbc_models.errors import NotApplicable
from lbc_models.flow.bands import Quadratic, banded, require_cell_room
from lbc_models.flow.roof_dual import relax
from lbc_models.flow.spots import solve_spot
from lbc_models.problem.integer_geometry import IntegerGeometry
from lbc_models.search.clock import Clock
from lbc_models.search.rounding import WeightGrid, fitted, shortened
from lbc_models.search.state import Search


def require_mincut(search: Search) -> None:
    """Refuse what the flow cannot take."""
    if search.objective.name != "length":
        raise NotApplicable(
            f"mincut minimises length only, not {search.objective.name}; use auto, dp or cpsat"
        )
    search.require_merges("mincut")
    require_cell_room(int(search.geometry.top_position.sum()) // 2)


def solve_mincut(search: Search) -> None:
    """Minimise the length of an instance whose stackings are merges."""
    require_mincut(search)
    search.clock.check()
    quickly_then_exactly(search, search.geometry, solve_within)


def quickly_then_exactly(
    search: Search, g: IntegerGeometry, solve: Callable[[Search, WeightGrid], None]
) -> None:
    """Solve within 64 bits, and again on the exact heights if rounding leaves a gap."""
    # A block's own cost moves by its link's arity at most for each unit of height.
    grid = fitted(g, "flow", per_unit=int(g.arity.max(initial=2)))
    solve(search, grid)
    if grid.error and not search.is_closed:
        solve(search, shortened(g))


def solve_within(
    search: Search, grid: WeightGrid, low: Array | None = None, high: Array | None = None
) -> None:
    """Minimise the length, knowing that some optimum has its positions between these."""
    model = banded(grid.geometry, low, high)
    relaxation = relax(model.problem, search.clock)
    x, double_bound = relaxation.x, relaxation.double_bound
    try:
        for spot in relaxation.spots:
            search.unconfirmed = (
                grid.least_length(model.problem.value(x)),
                grid.least_length(double_bound // 2),
            )
            values, bound = solve_spot(spot.problem, search.clock)
            x[spot.variables] = values
            double_bound += bound
            search.clock.check()
    finally:
        search.offer(grid.geometry.merged(model.positions(x)), grid.geometry)
        search.prove((double_bound + 1) // 2, grid)


def optimum(problem: Quadratic, clock: Clock) -> tuple[Array, int]:
    """An optimal assignment, and by how much a spot with very long numbers may let it miss."""
    relaxation, double_gap = relax(problem, clock), 0
    for spot in relaxation.spots:
        values, bound = solve_spot(spot.problem, clock)
        relaxation.x[spot.variables] = values
        double_gap += spot.problem.value(values) - bound
        clock.check()
    return relaxation.x, double_gap // 2
