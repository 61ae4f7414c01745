"""The local search for the order of many bars."""

import numpy as np
import pytest

import lbc
from lbc.ordering.estimates import Estimator
from lbc.ordering.evaluation import exact_evaluator
from lbc.ordering.reorder import quick_order
from lbc.ordering.sifting import Sifter
from lbc_models.search.clock import Clock
from tests.lbc.orders import steps
from tests.support import crossings, exact, reference


@pytest.mark.parametrize(
    ("name", "total", "fewest"), [("karate", 1211, 100), ("les_miserables", 12080, 1280)]
)
def test_a_fraction_of_the_default_effort_beats_plain_annealing(name, total, fewest):
    result = lbc.solve_order(reference(name), pitch=1, steps=3000)
    assert result.order.total == result.value + steps(result.instance) <= total
    assert (result.status, result.order.status) == ("optimal", "feasible")
    assert 0 < result.order.lower_bound < result.order.total
    result = lbc.solve_order(reference(name), "crossings", steps=3000)
    assert result.order.crossings == crossings(result.instance) <= fewest


@pytest.mark.parametrize("order", ["length", "crossings"])
def test_the_search_repeats_and_is_never_worse_under_any_rules(order):
    instance = lbc.generate(
        "random", 12, links=14, free_blocks=1, hyperlinks=2, parallel_links=2, directed=True
    )
    instance, pitch = instance.with_rules(parallel="together"), 3 if order == "length" else None
    given = lbc.solve(instance).value
    for effort in ({"steps": 400}, {"steps": 1}, {"steps": 0}):
        result = lbc.solve_order(instance, order, pitch=pitch, **effort)
        assert result.layout == lbc.solve_order(instance, order, pitch=pitch, **effort).layout
        if pitch:
            assert result.order.total <= given + pitch * steps(instance)
        else:
            assert (result.order.crossings, result.value) <= (crossings(instance), given)
        assert lbc.check(result, instance).value == exact(result.value)


def test_a_quick_order_untangles_a_path():
    path = lbc.Instance.from_edges(
        [(i, i + 1) for i in range(11)], bars=[5 * i % 12 for i in range(12)]
    )
    [found] = quick_order([path], pitch=10)
    assert steps(found) <= 13 < steps(path)


@pytest.mark.parametrize("hyperlinks", [0, 3])
def test_sifting_prices_steps_and_ordinary_crossings_exactly(hyperlinks):
    charts = [
        lbc.generate("random", 8, seed=seed, links=14, parallel_links=3, hyperlinks=hyperlinks)
        for seed in range(2)
    ]
    rankings = np.random.default_rng(0).random((2, 8)).argsort()
    for bar in range(8):
        sifter = Sifter(exact_evaluator(charts, None), rankings, bar)
        for row in range(2):
            orders = [sifter.put_back(np.full(2, gap))[row].argsort() for gap in range(8)]
            moved = [[chart.with_order(f"B{i}" for i in o) for chart in charts] for o in orders]
            assert np.ptp(sifter.steps()[row] - [sum(map(steps, both)) for both in moved]) == 0
            if not hyperlinks:
                counted = [sum(map(crossings, both)) for both in moved]
                assert np.ptp(sifter.crossings()[row] - counted) == 0


def test_the_estimate_has_each_ordinary_link_as_short_as_it_could_be_alone():
    charts = [lbc.generate("random", 9, seed=seed, links=20, asymmetric=True) for seed in range(2)]
    evaluator, rankings = (
        exact_evaluator(charts, 3),
        np.random.default_rng(0).random((20, 9)).argsort(),
    )
    assert (Estimator(evaluator)(rankings).costs == evaluator.least_cost(rankings, Clock())).all()
