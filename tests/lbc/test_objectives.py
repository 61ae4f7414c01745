"""`optima` and objectives of the user's, against an enumeration that knows only the rules."""

import math
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import permutations, product

import pytest

import lbc
from lbc_models.problem.internal import geometry_of
from lbc_models.problem.stacking_graph import stacking_count
from tests.support import centres, exact, places, reference, score, three_bars, varied, with_floats


def length(link, between, y, z):
    return 2 * max(between, y, z) - y - z


def weighted(link, between, y, z):
    return link.weights[0] * length(link, between, y, z)


def squared(link, between, y, z):
    return length(link, between, y, z) ** 2


def unsplit(link, between, y, z):
    return (3 * y * z + y) % 7 - 2


def lopsided(link, between, y, z):
    return Fraction(length(link, between, y, z), 3) + 2 * y - z


def blocks_of(instance):
    return [list(stack) for stack in lbc.Layout(instance).stacks]


def is_valid(instance, stacks):
    with suppress(lbc.InputError):
        return lbc.Layout(instance, stacks)
    return None


@cache
def cases():
    """Small instances, each with all its layouts: every permutation of every bar that is valid."""
    found = []
    for seed in range(400):
        instance = varied(seed, free=seed % 2 == 0)
        if len(found) % 5 == 0:
            instance = with_floats(instance, seed)
        if 20 < math.prod(math.factorial(len(stack)) for stack in blocks_of(instance)) <= 600:
            every = product(*map(permutations, blocks_of(instance)))
            found.append((instance, list(filter(None, (is_valid(instance, x) for x in every)))))
    lone = lbc.Instance([lbc.Bar("A", (1, 1, 2)), lbc.Bar("B", (3, 4))], [], lbc.Rules("free"))
    found.append(
        (lone, [lbc.Layout(lone, x) for x in product(*map(permutations, blocks_of(lone)))])
    )
    assert len(found) > 25
    return found


def cost_of(layout, objective):
    if not callable(objective):
        length, bends = score(layout)
        return {"length": length, "bends": bends, "length-then-bends": (length, bends)}[objective]
    (centre, heights), total = centres(layout), 0
    for i, (link, bars) in enumerate(
        zip(layout.instance.links, places(layout.instance), strict=True)
    ):
        ends = (centre[bar, lbc.Block("link", i)] for bar in (bars[0], bars[-1]))
        between = max(heights[bars[0] + 1 : bars[-1]], default=0)
        total += objective(lbc.Link(link.bars, tuple(map(exact, link.weights))), between, *ends)
    return total


@pytest.mark.parametrize(
    "objective", ["length", "bends", "length-then-bends", weighted, squared, unsplit]
)
def test_optima_are_the_best_layouts_of_an_enumeration(objective):
    several = 0
    for instance, layouts in cases():
        costs = [cost_of(layout, objective) for layout in layouts]
        least = min(costs)
        best = [x.stacks for x, cost in zip(layouts, costs, strict=True) if cost == least]
        assert sorted(x.stacks for x in lbc.optima(instance, objective)) == sorted(best)
        several += 1 < len(best) < len(layouts)
    assert several > 2


@pytest.mark.parametrize("objective", [weighted, squared, unsplit, lopsided])
def test_a_function_matches_an_enumeration(objective):
    for instance, layouts in cases():
        least = min(cost_of(layout, objective) for layout in layouts)
        for method in ("auto", "brute-force"):
            result = lbc.solve(instance, method, objective)
            assert (result.objective, result.status, result.gap) == ("custom", "optimal", 0)
            assert cost_of(result.layout, objective) == least
            assert result.value == pytest.approx(least, rel=1e-15)


@cache
def least_by_brute_force(instance, objective):
    return cost_of(lbc.solve(instance, "brute-force", objective).layout, objective)


@pytest.mark.parametrize("method", ["dp", "dp-forest", "dp-nadl-forest", "dp-fpt", "dp-general"])
@pytest.mark.parametrize("objective", [weighted, squared, unsplit, lopsided])
def test_a_program_is_right_or_says_that_the_function_does_not_split(method, objective):
    solved = refused = 0
    families = [("path", 6), ("nested", 7), ("random", 5)]
    for seed, (family, bars) in enumerate(families * 5):
        instance = lbc.generate(family, bars, seed=seed, max_weight=9, decimals=seed % 2)
        try:
            result = lbc.solve(instance, method, objective)
        except lbc.NotApplicable as refusal:
            refused += "one term for each end" in str(refusal)
            continue
        assert result.status == "optimal"
        assert cost_of(result.layout, objective) == least_by_brute_force(instance, objective)
        solved += 1
    assert solved > 3 and (refused > 3 if objective in (squared, unsplit) else not refused)


def test_length_as_a_function_gives_the_reference_optimum():
    result = lbc.solve(reference("ruler_65"), objective=length)
    assert (result.status, result.value, result.method) == ("optimal", 235528, "dp")
    assert lbc.Result.from_dict(result.to_dict()).value == 235528


def test_what_cannot_take_a_function_says_so():
    for method in ("mincut", "cpsat", "milp"):
        with pytest.raises(lbc.NotApplicable, match="takes no function"):
            lbc.solve(three_bars(), method, weighted)
    with pytest.raises(lbc.NotApplicable, match=r"too many layouts.*one term for each end"):
        lbc.solve(reference("karate"), objective=squared)
    for bad in (None, math.nan, "3"):
        with pytest.raises(lbc.InputError, match="finite number for link 0"):
            lbc.solve(three_bars(), objective=lambda *_, bad=bad: bad)


def test_no_time_for_a_function_gives_a_layout_and_no_bound():
    result = lbc.solve(three_bars(), objective=weighted, time_limit=0)
    assert (result.status, result.value, result.gap) == ("feasible", 8, math.inf)


def test_optima_are_lazy_and_take_a_limit():
    # Every stacking of the hub's 40 links is as short as any other.
    edges = [(i, "hub") for i in range(40)]
    star = lbc.Instance.from_edges(edges, bars=[*range(20), "hub", *range(20, 40)])
    found = list(lbc.optima(star, lambda *_: 1, limit=50))
    assert len(set(found)) == 50
    assert {x.length for x in lbc.optima(reference("ruler_257"), limit=20)} == {1180125}
    assert list(lbc.optima(star, limit=0)) == []
    with pytest.raises(lbc.InputError, match="limit"):
        lbc.optima(star, limit=-1)


def test_stackings_are_counted_as_an_enumeration_finds_them():
    for instance, layouts in cases():
        g = geometry_of(instance)
        for bar in range(g.bar_count):
            assert stacking_count(g, bar) == len({layout.stacks[bar] for layout in layouts})


@pytest.mark.parametrize("entry", [lbc.Model, lbc.inspect, lbc.crosscheck])
def test_what_takes_only_named_objectives_refuses_a_function(entry):
    with pytest.raises(lbc.InputError, match="objective must be one of"):
        entry(lbc.generate("path", 4), objective=lambda link, between, y, z: y)
