"""Solve any instance: price it, drop what the gap rules out, and finish each open component."""

import numpy as np

from exact_dp.message_passing.incumbent import Incumbent
from exact_dp.message_passing.pricing import batches, coupled_groups, finish, narrow
from lbc.auto.annealing import anneal_all
from lbc.auto.by_model import finish_by_model
from lbc.auto.exact_cover import finish_by_cover
from lbc_models.models.formulation import choose_encoding
from lbc_models.search.clock import Clock
from lbc_models.search.rounding import shortened
from lbc_models.search.state import Search

#: A step takes about 200 bytes while it is priced. A component with more has *crowded* bars.
MOST_STEPS = 8_000_000
#: From this many steps on, an exact cover is worth trying for a lone bar.
STEPS_FOR_COVER = 50_000


def solve_decomposed(search: Search) -> None:
    """Minimise any objective under any rules."""
    grid = shortened(search.geometry)
    incumbent = Incumbent(grid.geometry, search.objective)
    search.watch = lambda: [search.exact_bound(cost, grid) for cost in incumbent.cost_and_bound()]
    try:
        improve(incumbent, search.clock)
    finally:
        search.offer(incumbent.stacking)
        search.prove(incumbent.cost_and_bound()[1], grid)
        search.tolerance = incumbent.tolerance * grid.step


def improve(incumbent: Incumbent, clock: Clock) -> None:
    """Make the incumbent optimal. What is quick comes first, for the sake of a time limit."""
    g = incumbent.geometry
    groups, counts = coupled_groups(g, incumbent.objective, clock)
    listed, crowded = list[list[int]](), list[list[int]]()
    for bars in groups:
        size = sum(map(counts.__getitem__, bars))
        if len(bars) == 1 and size > STEPS_FOR_COVER and finish_by_cover(incumbent, bars[0], clock):
            continue
        (listed if size <= MOST_STEPS else crowded).append(bars)
    _improve_crowded(incumbent, crowded, counts, clock)
    left_open = [narrow(incumbent, batch, clock) for batch in batches(listed, counts)]
    for narrowing in filter(None, left_open):
        for component in finish(incumbent, narrowing, clock):
            finish_by_model(incumbent, component.graphs, clock)
    for bars in sorted(crowded, key=len):
        if incumbent.slack[bars].any():
            finish_by_model(incumbent, {bar: choose_encoding(g, bar) for bar in bars}, clock)


def _improve_crowded(
    incumbent: Incumbent, groups: list[list[int]], counts: dict[int, int], clock: Clock
) -> None:
    """A good layout for the models to start from: anneal the large bars, and price the others."""
    g, small, large = incumbent.geometry, list[list[int]](), list[int]()
    for bars in groups:
        fits = [
            b for b in bars if counts[b] * len(bars) <= MOST_STEPS and not g.has_parallel_group[b]
        ]
        small += [fits] if fits else []
        large += sorted(set(bars).difference(fits))
    anneal_all(incumbent, large, clock)
    for batch in batches(small, counts):
        narrow(incumbent, batch, clock, proves=False)
    for bars in groups:
        incumbent.limit_gain(np.array(bars), incumbent.excess_of(bars))
