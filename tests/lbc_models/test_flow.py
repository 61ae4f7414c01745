import random
from itertools import product

import networkx as nx
import numpy as np
import pytest

import lbc
from lbc_models.flow import max_flow, spots
from lbc_models.flow.bands import Quadratic, banded
from lbc_models.flow.components import strong_components
from lbc_models.flow.mincut import optimum
from lbc_models.flow.roof_dual import relax
from lbc_models.problem.internal import geometry_of
from lbc_models.search.clock import Clock
from tests.support import GENERALISED_KINDS, reference, small


def relaxation(instance):
    return relax(banded(geometry_of(instance)).problem, Clock())


def test_reference_optima():
    for instance, line in small(without=GENERALISED_KINDS):
        result = lbc.solve(instance, "mincut")
        assert (result.status, result.value) == ("optimal", line["length"])


def test_the_flow_bound_is_the_listed_relaxation():
    for instance, line in small("gap"):
        assert relaxation(instance).double_bound / 4 == line["relaxation"]
    found = relaxation(reference("odd_cycles_40"))
    assert (found.double_bound / 4, len(found.spots)) == (886946, 40)


def test_the_flow_alone_is_exact_for_bipartite_dependent_links():
    cyclic = 0
    for seed in range(60):
        nested = lbc.generate("nested", 10, seed=seed, max_weight=12)
        # Links between bars of unlike parity make a bipartite graph.
        links = [x for x in nested.links if (int(x.bars[0][1:]) + int(x.bars[1][1:])) % 2]
        instance = lbc.Instance(nested.bars, links)
        report = lbc.inspect(instance)
        assert report.bipartite
        assert relaxation(instance).double_bound / 4 == lbc.solve(instance, "dp").value
        cyclic += report.instance_class in ("nadl-forest", "general")
    assert cyclic > 50


def random_problem(seed):
    rng = random.Random(seed)
    count = rng.randint(3, 9)
    terms = np.array([sorted(rng.sample(range(count), 2)) for _ in range(2 * count)])
    rules = np.array([rng.sample(range(count), 2) for _ in range(2)])
    linear = np.array([rng.randint(-12, 1) for _ in range(count)])
    weight = np.array([rng.randint(1, 6) for _ in terms])
    return Quadratic(200, linear, *terms.T, weight, *rules.T)


@pytest.mark.parametrize("most_states", [1000, 0], ids=["sweep", "cpsat"])
def test_any_quadratic_is_solved_exactly(monkeypatch, most_states):
    monkeypatch.setattr(spots, "MOST_STATES", most_states)
    hard = 0
    for seed in range(150):
        p = random_problem(seed)
        every = map(np.array, product([False, True], repeat=len(p.linear)))
        best = min(p.value(x) for x in every if (x[p.premise] <= x[p.conclusion]).all())
        (x, _), relaxed = optimum(p, Clock()), relax(p, Clock())
        assert (x[p.premise] <= x[p.conclusion]).all() and p.value(x) == best
        rest = sum(spots.solve_spot(spot.problem, Clock())[1] for spot in relaxed.spots)
        assert relaxed.double_bound + rest == 2 * best
        hard += bool(relaxed.spots)
    assert hard > 30


def test_strong_components():
    for seed in range(30):
        graph = nx.gnm_random_graph(30, 45, seed, directed=True)
        tail, head = np.array(graph.edges).T
        label = strong_components(30, tail, head)
        found = {frozenset(np.nonzero(label == k)[0].tolist()) for k in set(label)}
        assert found == set(map(frozenset, nx.strongly_connected_components(graph)))
        assert (label[tail] >= label[head]).all()


def test_a_large_flow_runs_in_a_process_that_can_be_stopped(monkeypatch):
    monkeypatch.setattr(max_flow, "SLOW_ARCS", 0)
    assert lbc.solve(reference("ruler_65"), "mincut").value == 235528
    stopped = lbc.solve(reference("ruler_65"), "mincut", time_limit=0.02)
    assert stopped.status == "feasible" and stopped.lower_bound <= 235528
