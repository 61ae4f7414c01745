import random
from itertools import combinations, pairwise

import pytest

import lbc
from lbc_models.flow.bands import banded
from lbc_models.flow.roof_dual import relax
from lbc_models.problem.internal import geometry_of
from lbc_models.search.clock import Clock
from tests.support import centres, reference
from verification.generators.families import FAMILIES


@pytest.mark.parametrize("family", FAMILIES)
def test_families_are_seeded_and_take_any_size(family):
    assert (
        lbc.generate(family, seed=1) == lbc.generate(family, seed=1) != lbc.generate(family, seed=2)
    )
    for bars in (1, 2, 3, 4):
        assert lbc.solve(lbc.generate(family, bars)).status == "optimal"


def test_the_shapes_of_sorted_and_valley():
    for seed in range(20):
        heights = centres(lbc.Layout(lbc.generate("sorted", 11, seed=seed)))[1]
        assert all(a < b for a, b in pairwise(heights))
        heights = centres(lbc.Layout(lbc.generate("valley", 11, seed=seed)))[1]
        assert [a < b for a, b in pairwise(heights)] == [False] * 5 + [True] * 5


def test_the_flow_bound_is_not_tight_on_the_gap_family():
    for seed in range(60):
        instance = lbc.generate("gap", 7 + seed % 20, seed=seed)
        bound = relax(banded(geometry_of(instance)).problem, Clock()).double_bound / 4
        assert bound < lbc.solve(instance, "dp").value


def test_the_reduction_is_the_papers_example():
    assert lbc.three_partition_instance([9, 9, 9, 11, 11, 11, 12, 12, 15]) == reference(
        "partition_3"
    )


def has_three_partition(numbers, total):
    if not numbers:
        return True
    first, *rest = numbers
    return any(
        has_three_partition([n for k, n in enumerate(rest) if k not in (i, j)], total)
        for i, j in combinations(range(len(rest)), 2)
        if first + rest[i] + rest[j] == total
    )


def test_the_optimum_is_zero_exactly_when_a_three_partition_exists():
    rng, answers = random.Random(0), []
    while len(answers) < 40:
        triples = rng.randint(2, 4)
        numbers = [rng.randint(11, 19) for _ in range(3 * triples)]
        if sum(numbers) != 40 * triples:
            continue
        result = lbc.solve(lbc.three_partition_instance(numbers))
        answers.append(has_three_partition(numbers, 40))
        assert (result.status, result.value == 0) == ("optimal", answers[-1])
        if answers[-1]:
            found = lbc.three_partition_triples(result)
            assert sorted(sum(found, ())) == sorted(numbers) and set(map(sum, found)) == {40}
        else:
            with pytest.raises(lbc.InputError, match="only a layout of length 0"):
                lbc.three_partition_triples(result)
    assert 5 <= sum(answers) <= 35


@pytest.mark.parametrize("numbers", [[], [4, 4], [1, 1, 10], [4, 4, 4, 4, 4, 5]])
def test_numbers_that_the_reduction_does_not_cover(numbers):
    with pytest.raises(lbc.InputError):
        lbc.three_partition_instance(numbers)
