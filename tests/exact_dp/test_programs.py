import re
from collections import Counter
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

import lbc
from exact_dp.corridor import corridor
from exact_dp.lattice import Lattice
from exact_dp.tree_decomposition import nice_decomposition
from lbc_models.flow.mincut import solve_within
from lbc_models.problem.internal import geometry_of
from lbc_models.problem.link_types import dependent_links
from lbc_models.search.rounding import WeightGrid
from lbc_models.search.state import Search
from tests.support import (
    GENERALISED_KINDS,
    OPTIMA,
    exact,
    interleave,
    places,
    reference,
    small,
    varied,
    with_floats,
)

TAKES = {
    "dp-forest": ("no-dependent", "forest"),
    "dp-nadl-forest": ("no-dependent", "forest", "nadl-forest"),
    "dp-fpt": ("no-dependent", "forest", "nadl-forest", "general"),
    "dp": ("no-dependent", "forest", "nadl-forest", "general"),
}


def dependent_spans(instance):
    """The dependent links by the paper's three cases, for an instance with ordinary links."""
    spans, bars = places(instance), instance.bars
    size = [dict(zip(x.bars, map(exact, x.weights), strict=True)) for x in instance.links]
    height = [sum(map(exact, b.unlinked)) + sum(s.get(b.id, 0) for s in size) for b in bars]

    def centre_range(link, end):
        bar, name = spans[link][end], bars[spans[link][end]].id
        chain = sorted((b - a, i) for i, (a, b) in enumerate(spans) if (a, b)[end] == bar)
        before = [i for _, i in chain][: [i for _, i in chain].index(link)]
        low = sum(map(exact, bars[bar].unlinked)) + sum(size[i][name] for i in before)
        low += size[link][name] / 2
        return low, low + sum(size[i][name] for i, s in enumerate(spans) if s[1 - end] == bar)

    found = []
    for link, (a, b) in enumerate(spans):
        (low, high), (other_low, other_high) = centre_range(link, 0), centre_range(link, 1)
        tallest = max(height[a + 1 : b], default=0)
        blocked = tallest >= high or tallest >= other_high
        disjoint = low >= other_high or high <= other_low
        if not (blocked or disjoint or low == high or other_low == other_high):
            found.append((a, b))
    return found


def is_forest(spans):
    return not spans or nx.is_forest(nx.MultiGraph(spans))


def class_of(instance):
    spans = dependent_spans(instance)
    if is_forest(spans):
        return "forest" if spans else "no-dependent"
    return "nadl-forest" if is_forest([(a, b) for a, b in spans if b > a + 1]) else "general"


def hard_instances(count):
    for seed in range(count):
        family = ("nested", "nested", "ruler", "fan", "random")[seed % 5]
        yield lbc.generate(
            family,
            4 + seed % 11,
            seed=seed,
            max_weight=(2, 4, 30)[seed % 3],
            asymmetric=seed % 4 == 0,
            parallel_links=(0, 0, 4)[seed % 7 % 3],
        )


@pytest.mark.parametrize("method", TAKES)
def test_reference_optima_in_the_class_and_refusal_outside(method):
    for instance, line in small(without=(*GENERALISED_KINDS, "hyperlink")):
        if line["kind"] in TAKES["dp"]:
            assert class_of(instance) == line["kind"]
        if class_of(instance) in TAKES[method]:
            result = lbc.solve(instance, method)
            assert (result.status, result.value) == ("optimal", line["length"])
        else:
            with pytest.raises(lbc.NotApplicable, match="cycle through the bars"):
                lbc.solve(instance, method)


@pytest.mark.parametrize("objective", ["length", "bends"])
def test_no_rule_is_ignored(objective):
    for instance, line in small():
        why_not = lbc.inspect(instance, objective).methods
        for method in (*TAKES, "mincut"):
            if why_not[method] is None:
                assert lbc.solve(instance, method, objective).value == line[objective]
            else:
                with pytest.raises(lbc.NotApplicable, match="use"):
                    lbc.solve(instance, method, objective)


@pytest.mark.parametrize("objective", ["length", "bends", "length-then-bends"])
def test_every_program_matches_the_plain_model(objective):
    classes = Counter()
    for instance in hard_instances(55):
        best = lbc.solve(instance, "cpsat", objective, formulation="plain")
        kind = lbc.inspect(instance, objective).instance_class
        classes[kind] += 1
        for method in (m for m in TAKES if kind in TAKES[m]):
            result = lbc.solve(instance, method, objective)
            assert (result.status, result.value) == ("optimal", best.value)
            assert objective == "length" or result.layout.bends == best.layout.bends
    assert all(classes[kind] >= 3 for kind in TAKES["dp"]), classes


def test_deep_nesting_with_parallel_adjacent_links():
    cycles = 0
    for seed in range(20):
        fan = lbc.generate("fan", 15, seed=seed, max_weight=6)
        doubled = [x for x, (a, b) in zip(fan.links, places(fan), strict=True) if b == a + 1]
        instance = lbc.Instance(fan.bars, [*fan.links, *doubled[seed % 3 :: 3]])
        if class_of(instance) == "nadl-forest":
            cycles += max(Counter(dependent_spans(instance)).values()) > 1
            assert lbc.solve(instance, "dp-nadl-forest").value == lbc.solve(instance, "cpsat").value
    assert cycles > 10


@pytest.mark.parametrize("objective", ["length", "length-then-bends"])
def test_the_programs_never_round(objective):
    for seed, instance in enumerate(
        map(with_floats, [*hard_instances(5), *(varied(s, free=False) for s in range(12))])
    ):
        best = lbc.solve(instance, "brute-force" if seed > 4 else "dp-fpt", objective)
        for method, why_not in lbc.inspect(instance, objective).methods.items():
            if method in TAKES and why_not is None:
                result = lbc.solve(instance, method, objective)
                assert (result.exact_value, result.tolerance) == (best.exact_value, 0)


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("dp-forest", "complete_100"),
        ("dp-nadl-forest", "les_miserables"),
        ("dp-nadl-forest", "fan_61"),
        ("dp-nadl-forest", "odd_cycles_40"),
        ("dp-fpt", "les_miserables"),
        ("dp-fpt", "odd_cycles_40"),
    ],
)
def test_large_reference_optima(method, name):
    result = lbc.solve(reference(name), method)
    assert (result.status, result.value) == ("optimal", int(OPTIMA[name]["length"]))


def test_tables_past_the_budget_are_refused_with_their_size():
    with pytest.raises(lbc.NotApplicable, match=r"need \S+ GiB .* budget of 2 GiB"):
        lbc.solve(reference("ruler_4097"), "dp-fpt")


@pytest.mark.parametrize("method", ["dp-forest", "dp-nadl-forest", "dp-fpt"])
def test_a_path_deeper_than_the_recursion_limit(method):
    instance = lbc.generate("path", 1102)
    assert lbc.inspect(instance).components == 1
    assert lbc.solve(instance, method).value == lbc.solve(instance, "mincut").value


def test_a_refusal_names_a_true_cycle():
    for instance, _ in small("general"):
        spans = dependent_spans(instance)
        for method, shortest in (("dp-forest", 1), ("dp-nadl-forest", 2)):
            with pytest.raises(lbc.NotApplicable) as refusal:
                lbc.solve(instance, method)
            bars = [int(n) for n in re.findall(r"'B(\d+)'", str(refusal.value))]
            assert len(set(bars)) == len(bars) >= 3
            for a, b in map(sorted, pairwise([*bars, bars[0]])):
                assert (a, b) in spans and b - a >= shortest


def test_link_types_and_the_report_follow_the_paper():
    for instance in hard_instances(100):
        spans, report = dependent_spans(instance), lbc.inspect(instance)
        found = dependent_links(geometry_of(instance))
        assert [tuple(s) for s, d in zip(places(instance), found, strict=True) if d] == spans
        graph = nx.MultiGraph(spans)
        assert report.instance_class == class_of(instance)
        assert report.link_types["adjacent-dependent"] == sum(b == a + 1 for a, b in spans)
        assert report.components == nx.number_connected_components(graph)
        assert report.bipartite == nx.is_bipartite(graph)
        assert report.max_dependent_degree == max(dict(graph.degree).values(), default=0)
        assert report.max_degree == max(dict(nx.MultiGraph(places(instance)).degree).values())


def test_lemma_dependent_links_never_cross():
    pairs = [pair for i in hard_instances(200) for pair in combinations(dependent_spans(i), 2)]
    assert len(pairs) > 2000
    assert not any(interleave(a, b) for a, b in pairs)


def test_observation_one_local_maximum_gives_paths():
    spans = []
    for seed in range(150):
        instance = lbc.generate("sorted", 9, seed=seed, links=20, max_weight=9)
        spans += dependent_spans(instance)
    assert len(spans) > 150
    assert all(b == a + 1 for a, b in spans)


def test_observation_one_local_minimum_gives_a_forest_of_non_adjacent_links():
    seen = 0
    for seed in range(600):
        instance = lbc.generate("valley", 11, seed=seed, links=25, max_weight=9)
        far = [(a, b) for a, b in dependent_spans(instance) if b > a + 1]
        assert is_forest(far)
        seen += len(far)
    assert seen > 30


def test_the_kernel_is_the_papers_recurrence():
    rng = np.random.default_rng(0)
    left, right = rng.integers(0, 9, (4, 6)), rng.integers(0, 9, (5, 5))
    table = np.zeros((5, 6), dtype=int)
    for p, q in list(np.ndindex(5, 6))[1:]:
        options = [table[p - 1, q] + left[p - 1, q]] if p else []
        table[p, q] = min(options + ([table[p, q - 1] + right[p, q - 1]] if q else []))
    assert (Lattice(left, right).table() == table).all()


def test_the_tree_decomposition_is_nice_and_narrow():
    for seed in range(20):
        edges = [tuple(span) for span in places(lbc.generate("nested", 25, seed=seed))]
        nodes = nice_decomposition(edges, dict.fromkeys(range(25), 2))
        assert nodes[-1].bag == () and max(len(node.bag) for node in nodes) == 3
        assert all(any({a, b} <= set(node.bag) for node in nodes) for a, b in edges)
        assert sorted(node.bar for node in nodes if node.kind == "forget") == list(range(25))
        for node in nodes:
            below = [set(nodes[child].bag) for child in node.children]
            bag = set(node.bag)
            expected = {
                "leaf": [],
                "join": [bag, bag],
                "introduce": [bag - {node.bar}],
                "forget": [bag | {node.bar}],
            }
            assert below == expected[node.kind]


def test_the_corridor_keeps_an_optimum():
    large = [lbc.generate("ruler", 300, max_weight=w, hyperlinks=w % 7) for w in (1, 2, 7, 100)]
    narrowed = total = 0
    for instance in [*hard_instances(100), *(varied(s, free=False) for s in range(100)), *large]:
        search = Search(instance, "length")
        g = search.geometry
        low, high = corridor(g, search.clock, 0 * g.top_position, g.top_position)
        solve_within(search, WeightGrid(g), low, high)
        assert search.result().value == lbc.solve(instance, "mincut").value
        narrowed, total = narrowed + (high - low).sum(), total + g.top_position.sum()
    assert narrowed < total / 2
