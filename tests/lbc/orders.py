"""The best bar order by its definition: try every permutation."""

import random
from dataclasses import replace
from functools import cache
from itertools import permutations

import lbc
from tests.support import crossings, exact, places


def steps(instance):
    return sum(bars[-1] - bars[0] for bars in places(instance))


def ids(result):
    return tuple(bar.id for bar in result.instance.bars)


@cache
def every_order(instance):
    """By order: its crossings, vertical length and steps."""
    scores = {}
    for order in permutations(bar.id for bar in instance.bars):
        moved = instance.with_order(order)
        scores[order] = (crossings(moved), exact(lbc.solve(moved).exact_value), steps(moved))
    return scores


def merit(score, pitch):
    """What is minimised: the total at this pitch, or without one the crossings and the length."""
    return score[:2] if pitch is None else (score[1] + exact(pitch) * score[2],)


def merit_of(results, pitch):
    scores = [(crossings(r.instance), exact(r.exact_value), steps(r.instance)) for r in results]
    return merit(tuple(map(sum, zip(*scores, strict=True))), pitch)


def grouped(instance, groups):
    bars = [replace(bar, group=groups.get(bar.id)) for bar in instance.bars]
    return lbc.Instance(bars, instance.links, instance.rules)


def keeps(order, pins, left_of, groups):
    for group in set(groups.values()):
        at = [i for i, bar in enumerate(order) if groups.get(bar) == group]
        if at[-1] - at[0] >= len(at):
            return False
    return all(order[place] == bar for bar, place in pins.items()) and all(
        order.index(a) < order.index(b) for a, b in left_of
    )


def random_constraints(names, seed):
    """Pins, pairs and groups, which may contradict each other."""
    rng, names = random.Random(seed), list(names)
    pins = {bar: rng.randrange(len(names)) for bar in rng.sample(names, rng.choice([0, 0, 1, 2]))}
    left_of = [tuple(rng.sample(names, 2)) for _ in range(rng.choice([0, 1, 3]))]
    members = rng.sample(names, rng.choice([0, len(names) - 1]))
    return pins, left_of, {bar: rng.choice("gh") for bar in members}
