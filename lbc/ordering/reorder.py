"""`solve_order`: choose the order of the bars as well as their stacking."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from lbc.drawing.routing import route
from lbc.drawing.sizing import drawn_pitch
from lbc.ordering import ORDERS
from lbc.ordering.annealing import DEFAULT_STEPS, Annealer
from lbc.ordering.evaluation import Evaluator
from lbc.ordering.exhaustive import MOST_FREE_BARS, MOST_WORK, all_rankings, search_all
from lbc.ordering.incumbent import BestOrder
from lbc.solving import solve
from lbc_models.basics.numbers import EXACT, Array, Exact, Number, add, exact, from_units, nearest
from lbc_models.basics.text import quote, require_choice
from lbc_models.errors import InputError
from lbc_models.problem.crossings import count_crossings, spans
from lbc_models.problem.instance import Instance
from lbc_models.problem.integer_geometry import IntegerGeometry
from lbc_models.problem.internal import arrays_of, content_of, exact_length, geometry_of
from lbc_models.problem.layout import Layout
from lbc_models.problem.result import BarOrder, Result
from lbc_models.search.clock import Clock, OutOfTime
from lbc_models.search.rounding import is_negligible

#: A search on rounded heights is of use only if the length is this many times their error.
ROUGHEST_GRID = 10_000


def solve_order(
    instance: Instance,
    order: str = "length",
    *,
    pitch: Number | None = None,
    pins: Mapping[str, int] | None = None,
    seed: int = 0,
    steps: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
    **solving: Any,
) -> Result:
    """Choose the order of the bars, then solve the stacking for it.

    With up to 9 bars that are not pinned, ``crossings`` and ``length`` are solved exactly. With
    more, a seeded search finds an order that is never worse than the given one.

    Parameters
    ----------
    instance : Instance
    order : {"length", "crossings", "height", "name", "given"}
        Least vertical plus horizontal length; fewest crossings, then least vertical length;
        tallest first; by label; or as given, apart from the pins.
    pitch : number, optional
        For ``length``: what one step sideways costs. By default, what it measures in the chart
        drawn in the given order.
    pins : mapping of str to int, optional
        Bars, by id or label, and the places that they must have: 0 is first and -1 is last.
    seed, steps : int, optional
        The search's seed and effort. The same ones give the same order.
    time_limit : float, optional
        In seconds, for everything. Like Ctrl-C, it ends the search with the best order so far.
    progress : bool, optional
    **solving
        ``method``, ``objective`` and the other arguments of `solve`, for the final stacking.

    Returns
    -------
    Result
        Its instance has the bars in their new order. ``result.status`` speaks of the stacking
        and ``result.order.status`` of the order.

    Examples
    --------
    >>> zigzag = Instance.from_edges([("A", "C"), ("B", "D")], bars="ABCD")
    >>> solve_order(zigzag, "crossings").order.crossings
    0
    """
    clock = Clock(time_limit)
    require_choice("order", order, ORDERS)
    for name, value in (("seed", seed), ("steps", 0 if steps is None else steps)):
        if not isinstance(value, int) or not 0 <= value < 2**63:
            raise InputError(f"{name} must be a whole number from 0, not {quote(value)}")
    if pitch is not None and order != "length":
        raise InputError("a pitch applies only to the order 'length'")
    if order == "length" and pitch is None:
        pitch = drawn_pitch(route(Layout(instance)))
    step_cost = None if pitch is None else exact(pitch, "pitch")
    ranking, free = _sorted_ranking(instance, order, pins or {})

    def stack(ranking: Array, share: float = 1.0) -> Result:
        limit = None if time_limit is None else share * max(0.0, time_limit - clock.elapsed)
        return solve(_reordered(instance, ranking), time_limit=limit, progress=progress, **solving)

    if order not in ("crossings", "length"):
        return _described(stack(ranking), order, "sorted", None, 0, clock)
    # The given order is solved first: the result must not be worse, and a method that refuses
    # the instance does so before the search.
    given = stack(ranking, 1 / 3)
    search_clock = Clock(_search_time(clock, given))
    search_clock.interrupted = given.interrupted
    evaluate = partial(
        Evaluator, instance, None if step_cost is None else Fraction(step_cost), search_clock
    )
    best = BestOrder(ranking)
    with search_clock.running(lambda: f"ordering the bars: {best.share_done:.0%}", progress):
        evaluator = evaluate()
        if ROUGHEST_GRID * evaluator.grid.error > arrays_of(given.layout).length:
            evaluator = evaluate(may_round=False)
        if len(free) < 2 or not evaluator.geometry.link_count:
            best.proved = True
        elif _can_be_listed(evaluator.geometry, free):
            _search_all(instance, evaluator, evaluate(may_round=False), best, free)
        elif steps != 0:
            best.offer(ranking[None], evaluator.cost(ranking[None]))
            Annealer(evaluator, best, free, seed).run(steps or DEFAULT_STEPS)
    clock.interrupted = search_clock.interrupted

    candidates = [given] if np.array_equal(best.ranking, ranking) else [given, stack(best.ranking)]
    shortest = min(arrays_of(result.layout).length for result in candidates)
    proved = best.proved and is_negligible(best.gap, shortest)
    status = "optimal" if proved else "feasible"
    tolerance = from_units(best.gap, content_of(instance).scale) if proved else 0
    results = [_described(r, order, status, step_cost, tolerance, clock) for r in candidates]
    chosen = min(reversed(results), key=lambda result: _merit(result, step_cost))
    if chosen is not results[-1] and proved and not tolerance:
        # The stacking was cut short or had another objective, so the proof is not about this one.
        return _described(chosen, order, "feasible", step_cost, 0, clock)
    return chosen


def _search_time(clock: Clock, given: Result) -> float | None:
    """What is left after keeping enough to stack the order that is found."""
    if math.isinf(clock.deadline):
        return None
    return max(0.9 * clock.remaining - 2 * given.seconds, clock.remaining / 2)


def _can_be_listed(g: IntegerGeometry, free: Array) -> bool:
    size = g.block_count + g.bar_count
    return len(free) <= MOST_FREE_BARS and math.factorial(len(free)) * size <= MOST_WORK


def _search_all(
    instance: Instance, quick: Evaluator, unrounded: Evaluator, best: BestOrder, free: Array
) -> None:
    """Try every order, and if heights were rounded, the close ones again without rounding."""
    g, clock = unrounded.geometry, unrounded.clock

    def exact_cost(ranking: Array) -> int:
        limit = None if math.isinf(clock.deadline) else clock.remaining
        result = solve(_reordered(instance, ranking), time_limit=limit, progress=False)
        clock.interrupted |= result.interrupted
        if result.status != "optimal":
            raise OutOfTime
        unrounded.gap = max(unrounded.gap, math.ceil(result.gap * content_of(instance).scale))
        length = arrays_of(result.layout).length * unrounded.denominator
        return int(unrounded.fixed_cost(ranking[None])[0]) + length

    # A hyperlink's blocks in between join the leftward chain, so its mirror image differs.
    rankings = all_rankings(best.ranking, free, len(free) == g.bar_count and not len(g.middle))
    # Hyperlinks can become parallel in one order and not in another.
    if g.freedom or (g.rules.parallel != "fixed" and len(g.middle)):
        close = search_all(unrounded, best, rankings, exact_cost)
    else:
        close = search_all(quick, best, rankings)
        if close is not None and len(close):
            close = search_all(unrounded, best, close)
    best.proved, best.gap = close is not None, max(unrounded.gap, quick.gap * quick.grid.step)


def _reordered(instance: Instance, ranking: Array) -> Instance:
    return instance.with_order(content_of(instance).ids[bar] for bar in ranking.argsort())


def _natural(text: str) -> list[tuple[int, str]]:
    """A key that sorts B2 before B10."""
    parts = re.split(r"(\d+)", text.casefold())
    return [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else (0, p) for i, p in enumerate(parts)]


def _sorted_ranking(instance: Instance, order: str, pins: Mapping[str, int]) -> tuple[Array, Array]:
    """The order to start from, with the pinned bars in their places, and the other bars."""
    heights, bars = geometry_of(instance).bar_height, instance.bars
    ranking = np.full(len(bars), -1)
    for name, place in pins.items():
        found = [i for i, bar in enumerate(bars) if bar.id == str(name)]
        found = found or [i for i, bar in enumerate(bars) if bar.label == name]
        if len(found) != 1:
            raise InputError(
                f"pin: {'several bars are' if found else 'no bar is'} called {quote(name)}"
            )
        if not isinstance(place, int) or not -len(bars) <= place < len(bars):
            raise InputError(f"pin: the place of {quote(name)} is not among the {len(bars)} bars")
        if place % len(bars) in ranking or ranking[found[0]] >= 0:
            raise InputError(f"pin: {quote(name)} clashes with another pin")
        ranking[found[0]] = place % len(bars)
    free = (ranking < 0).nonzero()[0]
    sequence = free.tolist()
    if order == "height":
        sequence.sort(key=lambda i: -heights[i])
    elif order == "name":
        sequence.sort(key=lambda i: _natural(bars[i].label or bars[i].id))
    ranking[sequence] = np.setdiff1d(np.arange(len(bars)), ranking)
    return ranking, free


def _total(result: Result, pitch: Exact) -> Exact:
    first, last = spans(arrays_of(result.layout).geometry)
    horizontal = EXACT.multiply(pitch, int((last - first).sum()))
    return exact(add(exact_length(result.layout), horizontal), "the total length")


def _merit(result: Result, pitch: Exact | None) -> tuple[int, Exact]:
    assert result.order is not None
    return (
        (result.order.crossings, exact_length(result.layout))
        if pitch is None
        else (0, _total(result, pitch))
    )


def _described(
    result: Result, order: str, status: str, pitch: Exact | None, tolerance: Exact, clock: Clock
) -> Result:
    first, last = spans(arrays_of(result.layout).geometry)
    bar_order = BarOrder(
        order,
        status,
        count_crossings(first, last),
        int((last - first).sum()),
        None if pitch is None else nearest(pitch),
        None if pitch is None else nearest(_total(result, pitch)),
        nearest(tolerance) or 0,
    )
    interrupted = result.interrupted or clock.interrupted
    return replace(result, order=bar_order, seconds=clock.elapsed, interrupted=interrupted)
