"""The best of all orders: bound each, and stack only those that could win."""

from collections.abc import Callable
from itertools import permutations

import numpy as np

from lbc.ordering.evaluation import Evaluator
from lbc.ordering.incumbent import BestOrder
from lbc_models.basics.numbers import Array

MOST_FREE_BARS = 9
#: Orders times blocks: what listing all orders may take.
MOST_WORK = 10**8
#: Where blocks move freely each order needs a solve of its own. This allows all orders of 7 bars.
MOST_SINGLE_SOLVES = 5040


def all_rankings(ranking: Array, free: Array, mirrored: bool) -> Array:
    """Every way to give the free bars their places; one of each mirror pair if ``mirrored``."""
    places = np.array([*permutations(sorted(ranking[free].tolist()))], dtype=np.int64)
    if mirrored and len(free) > 1:
        places = places[places[:, 0] < places[:, 1]]
    rankings = np.tile(ranking, (len(places), 1))
    rankings[:, free] = places
    return rankings


def search_all(
    evaluator: Evaluator,
    best: BestOrder,
    rankings: Array,
    exact_cost: Callable[[Array], int] | None = None,
) -> Array | None:
    """Find the best of these orders.

    Parameters
    ----------
    exact_cost : callable, optional
        For instances whose stackings are not just merges.

    Returns
    -------
    Array or None
        The orders that rounding may have hidden behind the best; None if the search gave up.
    """
    best.cost = None
    best.offer(best.ranking[None], evaluator.cost(best.ranking[None]))
    rankings, bounds = _by_bound(evaluator, best, rankings)

    def costs_of(batch: Array) -> Array:
        if exact_cost:
            return np.array([exact_cost(batch[0])], dtype=object)
        return evaluator.cost(batch)

    if exact_cost:
        likely = rankings[: evaluator.copies_at_once]
        likely = likely[[evaluator.cost(likely).argmin()]]
        best.offer(likely, costs_of(likely))
    size = 1 if exact_cost else evaluator.copies_at_once
    for start in range(0, len(rankings), size):
        open_count = int(bounds[start:].searchsorted((best.cost or 0) + evaluator.slack))
        if not open_count:
            break
        if exact_cost and start >= MOST_SINGLE_SOLVES:
            return None
        best.share_done = start / (start + open_count)
        batch = slice(start, start + size)
        bounds[batch] = costs_of(rankings[batch])
        best.offer(rankings[batch], bounds[batch])
    return rankings[bounds < (best.cost or 0) + evaluator.slack]


def _by_bound(evaluator: Evaluator, best: BestOrder, rankings: Array) -> tuple[Array, Array]:
    """The orders that could win, from the lowest bound up, and those bounds."""
    fixed = []
    for batch in np.array_split(rankings, 1 + len(rankings) // 4096):
        evaluator.clock.check()
        fixed.append(evaluator.fixed_cost(batch))
    costs = np.concatenate(fixed)
    reachable = costs.min() + evaluator.geometry.magnitude * evaluator.denominator
    rankings = rankings[costs <= min(best.cost or 0, reachable) + evaluator.slack]
    bounds = evaluator.least_cost(rankings)
    rising = bounds.argsort(kind="stable")
    return rankings[rising], bounds[rising]
