"""A `Model` claims only what holds on the true weights, by an enumeration of every layout."""

import math
import random
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import permutations, product

import pytest

import lbc
from lbc import Block, Model
from tests.support import centres, exact, link_scores, three_bars
from verification.generators.weights import EXTREME_WEIGHTS

#: Past its margin a MILP solver says that it proves nothing.
pytestmark = pytest.mark.filterwarnings("ignore:the solver's bound is not used")
KINDS = list(EXTREME_WEIGHTS)


def every_layout(instance):
    """Every permutation of every bar that is valid. Fixed parallel links tie no bars together."""
    plain = lbc.Layout(instance).stacks

    def is_valid(bar, stack):
        with suppress(lbc.InputError):
            return lbc.Layout(instance, [*plain[:bar], stack, *plain[bar + 1 :]])

    valid = [[x for x in permutations(own) if is_valid(bar, x)] for bar, own in enumerate(plain)]
    return [lbc.Layout(instance, stacks) for stacks in product(*valid)]


@cache
def case(seed):
    """An instance with extreme weights, and the scores of its links in each of its layouts."""
    extra = ({"free_blocks": 1}, {"hyperlinks": 1}, {"asymmetric": True}, {}, {})[seed % 5]
    bars = 3 if "free_blocks" in extra else 4
    tame = lbc.generate("random", bars, seed=seed, links=bars - 1 + seed % 2, max_weight=3, **extra)
    instance = EXTREME_WEIGHTS[KINDS[seed % len(KINDS)]](tame, random.Random(seed))
    return instance, [link_scores(layout) for layout in every_layout(instance)]


def ending_of(model, best, value_of):
    """Solve, and hold the claim against the true optimum, which is None if there is no layout."""
    try:
        result = model.solve()
    except lbc.Infeasible:
        assert best is None
        return "infeasible"
    except lbc.NotApplicable:
        return "refused"
    value = value_of(link_scores(result.layout))
    assert value is not None, "the layout breaks a constraint"
    assert abs(Fraction(result.exact_value) - value) <= abs(value) / 10**39
    if not math.isnan(result.lower_bound):
        assert result.lower_bound <= float(best) or result.lower_bound <= best
    if result.status == "optimal":
        assert value - best <= abs(value) / 10**9
        assert float(value - best) <= result.tolerance * (1 + 1e-9)
    return result.status


def constrained_ending(backend, formulation, seed):
    instance, scores = case(seed)
    rng = random.Random(seed)
    model = Model(instance, backend, formulation=formulation)
    link = rng.randrange(len(instance.links))
    length, bends = rng.choice(scores)[link]
    # Each limit lies as near to a true length as the model's units allow, on either side.
    limit, measure = rng.choice([math.floor, math.ceil])(length * model.scale), rng.randrange(3)
    bends = rng.choice([bends, 0])
    try:
        if measure == 0:
            model.add(model.bends(link) == bends)
        else:
            model.add(model.length(link) <= limit if measure == 1 else model.length(link) >= limit)
    except lbc.NotApplicable:
        return "refused"

    def total(score):
        units = score[link][0] * model.scale
        holds = (score[link][1] == bends, units <= limit, units >= limit)[measure]
        return sum(length for length, _ in score) if holds else None

    allowed = [value for value in map(total, scores) if value is not None]
    return ending_of(model, min(allowed, default=None), total)


def custom_ending(backend, formulation, seed):
    instance, scores = case(seed)
    rng = random.Random(seed)
    model = Model(instance, backend, formulation=formulation)
    factors = [(rng.choice([-1, 0, 1, 3]), rng.choice([0, 0, 2])) for _ in instance.links]
    try:
        terms = [a * model.length(i) + b * model.bends(i) for i, (a, b) in enumerate(factors)]
    except lbc.NotApplicable:
        return "refused"
    model.minimize(sum(terms))

    def total(score):
        pairs = zip(factors, score, strict=True)
        return sum(a * length * model.scale + b * bends for (a, b), (length, bends) in pairs)

    return ending_of(model, min(map(total, scores)), total)


@pytest.mark.parametrize("formulation", ["banded", "plain"])
@pytest.mark.parametrize("ending", [constrained_ending, custom_ending])
def test_no_claim_is_false_on_extreme_weights(backend, formulation, ending):
    endings = [ending(backend, formulation, seed) for seed in range(18)]
    assert endings.count("optimal") >= 4 and endings.count("refused") <= 6


def blurred(base):
    """With link 0 on top in B, it is level if A's base is 0.3, as on any coarse grid."""
    bars = [lbc.Bar("A", (base,)), lbc.Bar("B"), lbc.Bar("C")]
    return lbc.Instance(bars, [lbc.Link(("A", "B"), (1, 1)), lbc.Link(("B", "C"), (0.3, 0.3))])


@pytest.mark.parametrize("formulation", ["banded", "plain"])
def test_a_link_is_level_only_on_the_true_weights(backend, formulation):
    model = Model(blurred(0.1 + 0.2), backend, formulation=formulation)
    assert model.tolerance > 0
    model.add(model.bends(0) == 0)
    with pytest.raises(lbc.Infeasible):
        model.solve()


def test_a_link_that_only_rounding_bends_can_be_level(backend):
    """The thirds add up on the true weights, and on no grid."""
    third = Fraction(10**20 - 1, 3)
    bars = [lbc.Bar("A", (10**20 - 1,)), lbc.Bar("B"), *map(lbc.Bar, "CDE")]
    links = [lbc.Link(("A", "B"), (1, 1)), *(lbc.Link(("B", x), (int(third),) * 2) for x in "CDE")]
    model = Model(lbc.Instance(bars, links), backend)
    model.add(model.bends(0) == 0)
    assert link_scores(model.solve().layout)[0] == (0, 0)


def test_an_own_objective_is_not_exact_on_rounded_weights(backend):
    model = Model(blurred(0.1 + 0.2), backend)
    model.minimize(model.length(0))
    result = model.solve()
    assert model.from_units(result.value) == pytest.approx(4e-17, rel=1e-9, abs=0)
    assert result.status == "feasible" and not result.lower_bound > 0


def test_a_constraint_that_is_not_linear_proves_nothing_on_rounded_weights():
    model = Model(blurred(0.1 + 0.2), "cpsat")
    longest = model.native.new_int_var(0, 2**53, "longest")
    model.native.add_max_equality(longest, [model.length(0), model.length(1)])
    model.minimize(longest)
    with pytest.warns(lbc.DataWarning, match="not linear"):
        assert model.solve().status == "feasible"


def test_a_literal_alone_means_that_it_is_true(backend):
    model = Model(three_bars(), backend)
    model.add(model.above("B", 1, 0) if backend == "milp" else ~model.above("B", 0, 1))
    result = model.solve()
    assert (result.objective, result.status, result.value) == ("length", "optimal", 4)
    model.add(1 - model.above("B", 1, 0))
    with pytest.raises(lbc.Infeasible):
        model.solve()
    for wrong in (model.length(0), 2 * model.above("B", 1, 0), 1, "x", None):
        with pytest.raises(lbc.InputError, match=r"no constraint|cannot add"):
            model.add(wrong)


@pytest.mark.parametrize("formulation", ["banded", "plain"])
@pytest.mark.parametrize("seed", [2, 5, 7])
def test_expressions_are_read_back_even_if_first_asked_for_afterwards(backend, formulation, seed):
    instance, _ = case(seed)
    model = Model(instance, backend, formulation=formulation)
    with pytest.raises(lbc.InputError, match="call solve first"):
        model.value(model.above(instance.links[0].bars[0], 0, 0))
    layout = model.solve().layout
    place = {bar.id: i for i, bar in enumerate(instance.bars)}
    for link, (length, bends) in enumerate(link_scores(layout)):
        bar = instance.links[link].bars[0]
        centre = centres(layout)[0][place[bar], Block("link", link)]
        assert float(model.from_units(model.length(link))) == float(length)
        assert float(model.from_units(model.centre(bar, link))) == float(centre)
        assert model.value(3 * model.bends(link) + 1) == 3 * bends + 1


def test_own_variables_and_objectives_are_read_back(backend):
    instance = lbc.Instance.from_edges([("A", "B", 0.5), ("B", "C", 2), ("A", "C", 1.25)])
    model = Model(instance, backend)
    make = model.native.new_int_var if backend == "cpsat" else None
    longest = make(0, 10**4, "t") if make else model.native.add_variable("t", 0, 10**4, "Integer")
    for link in range(3):
        model.add(model.length(link) <= longest)
    model.minimize(longest)
    result = model.solve()
    best = min(max(length for length, _ in link_scores(x)) for x in every_layout(instance))
    assert result.status == "optimal" and model.value(longest) == result.value
    assert exact(model.from_units(result.value)) == best


def test_an_objective_with_fractions_is_proved(backend):
    model = Model(three_bars(), backend)
    model.add(model.above("B", 1, 0))
    model.minimize(0.1 * model.length(0) + 0.25 * model.length(1))
    result = model.solve()
    assert (result.status, model.from_units(result.value)) == ("optimal", pytest.approx(0.7))


def test_add_returns_the_native_constraint():
    model = Model(three_bars(), "cpsat")
    switch = model.native.new_bool_var("switch")
    model.add(model.length(0) >= 99).only_enforce_if(switch)
    assert model.solve().value == 0 and model.value(switch) == 0
    model = Model(three_bars(), "milp")
    assert model.add((model.length(0) >= 1, "mine")).name == "mine"
    assert model.solve().value == 4
