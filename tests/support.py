"""Reference instances, and the problem's definitions written out as plainly as possible."""

import csv
import gzip
import json
import random
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import lbc
from lbc_models.search.state import Search
from verification import checker
from verification.brute_force import require_small

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "tests" / "reference"
DEMO = ROOT / "examples" / "les_miserables.json"
SMALL = [json.loads(line) for line in (REFERENCE / "small.jsonl").read_text().splitlines()]
OPTIMA = {
    row["file"].removesuffix(".json"): row
    for row in csv.DictReader((REFERENCE / "optima.csv").read_text().splitlines())
}
GENERALISED_KINDS = ("free-unlinked", "parallel-free", "parallel-together", "mixed")


def small(*kinds, without=()):
    """Pairs of an instance and its line of small.jsonl."""
    lines = [x for x in SMALL if x["kind"] not in without and (not kinds or x["kind"] in kinds)]
    assert lines
    return [(lbc.Instance.from_dict(line["instance"]), line) for line in lines]


def reference(name):
    text = gzip.decompress((REFERENCE / f"{name}.json.gz").read_bytes())
    return lbc.Instance.from_dict(json.loads(text))


def three_bars():
    """A 2 + [0], B [0, 1], C [1]: length 0 with link 1 at the bottom of B, and else 4."""
    return lbc.Instance.from_edges([("A", "B", 2), ("B", "C", 2)], bars={"A": 2, "B": 0, "C": 0})


def varied(seed, free=True):
    """An instance with any mix of the generalisations, small enough for a quick brute force."""
    rng = random.Random(seed)
    while True:
        instance = _any_mix(rng, free)
        with suppress(lbc.NotApplicable):
            require_small(Search(instance, "length"), 20_000)
            return instance


def _any_mix(rng, free):
    instance = lbc.generate(
        "random",
        rng.randint(3, 4 if free else 6),
        seed=rng.getrandbits(32),
        links=rng.randint(2, 5 if free else 9),
        max_weight=rng.choice([2, 3, 9]),
        asymmetric=rng.random() < 0.5,
        directed=rng.random() < 0.5,
        free_blocks=rng.randint(0, 2) * free,
        parallel_links=rng.randint(0, 3),
        hyperlinks=rng.randint(0, 2),
    )
    return instance.with_rules(parallel=rng.choice(["fixed", "free", "together"]) if free else None)


def reweighted(instance, change, seed):
    """The same graph with each height passed through ``change(height, rng)``."""
    rng = random.Random(seed)

    def changed(weights):
        return tuple(change(w, rng) for w in weights)

    bars = [lbc.Bar(bar.id, changed(bar.unlinked)) for bar in instance.bars]
    links = [lbc.Link(link.bars, changed(link.weights)) for link in instance.links]
    return lbc.Instance(bars, links, instance.rules)


def with_floats(instance, seed=0):
    """The same graph with weights of 17 digits and very different sizes."""
    blurred = reweighted(instance, lambda w, rng: w * (1 + rng.random() / 1000) / 7, seed)
    dust = lbc.Bar("dust", (random.Random(seed).random() * 1e-7,))
    return lbc.Instance([*blurred.bars, dust], blurred.links, instance.rules)


def exact(number):
    return Fraction(str(number))


def centres(layout):
    """The centre of each (bar's place, block), and each bar's height."""
    instance, found, heights = layout.instance, {}, []
    for place, (bar, stack) in enumerate(zip(instance.bars, layout.stacks, strict=True)):
        top = 0
        for block in stack:
            if block.kind == "link":
                link = instance.links[block.number]
                height = exact(link.weights[link.bars.index(bar.id)])
            else:
                height = exact(bar.unlinked[block.number])
            found[place, block] = top + height / 2
            top += height
        heights.append(top)
    return found, heights


def places(instance):
    """For each link, the places of its bars from left to right."""
    place = {bar.id: i for i, bar in enumerate(instance.bars)}
    return [sorted(place[name] for name in link.bars) for link in instance.links]


def link_scores(layout):
    """Each link's length and bends, by the paper's two cases."""
    centre, heights = centres(layout)
    scores = []
    for i, bars in enumerate(places(layout.instance)):
        y, *middle, z = (centre[bar, lbc.Block("link", i)] for bar in bars)
        tallest = max(heights[bars[0] + 1 : bars[-1]], default=0)
        if tallest >= y and tallest >= z:
            length, bends = 2 * tallest - y - z, 4
        else:
            length, bends = abs(y - z), 0 if y == z else 2
        scores.append((length + sum(max(tallest, y, z) - m for m in middle), bends))
    return scores


def score(layout):
    scores = link_scores(layout)
    return sum(length for length, _ in scores), sum(bends for _, bends in scores)


def interleave(a, b):
    return a[0] < b[0] < a[-1] < b[-1] or b[0] < a[0] < b[-1] < a[-1]


def crossings(instance):
    return sum(interleave(a, b) for a, b in combinations(places(instance), 2))


def slots(value):
    """Every (container, key) within a JSON value."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


def certified_bound(chart, certificate, objective="length"):
    """The lower bound on the objective's value that the checker reads from a certificate."""
    return checker.proved_by(chart, certificate).least_value(chart, objective)
