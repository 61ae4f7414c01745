"""Seeded families of instances."""

import random
from collections.abc import Callable
from decimal import Decimal
from itertools import accumulate, combinations
from typing import Any, NamedTuple, TypeAlias

from lbc_models.basics.text import quote, require_choice
from lbc_models.errors import InputError
from lbc_models.problem.instance import Instance
from verification.generators.three_partition import planted_numbers, three_partition_instance

MAX_GENERATED = 10_000_000

Weights: TypeAlias = dict[tuple[int, ...], int]


class _Request(NamedTuple):
    rng: random.Random
    bars: int
    links: int
    most: int

    def light(self) -> int:
        return self.rng.randint(1, self.most)

    def heavy(self) -> int:
        """Blocks of about equal height overlap most, which makes links dependent."""
        return self.rng.randint((self.most + 1) // 2, self.most)

    def bases(self) -> list[int]:
        return [self.rng.randint(0, self.most // 2 + 1) for _ in range(self.bars)]


Graph: TypeAlias = tuple[list[int], Weights]


def _random_links(r: _Request) -> Weights:
    """Half of them near and half anywhere, where the graph is sparse enough to tell."""
    if 8 * r.links >= r.bars * (r.bars - 1):
        pairs = list(combinations(range(r.bars), 2))
        return {pair: r.light() for pair in r.rng.sample(pairs, min(r.links, len(pairs)))}
    links: Weights = {}
    while len(links) < r.links:
        a = r.rng.randrange(r.bars)
        b = a + r.rng.randint(1, 10) if r.rng.random() < 0.5 else r.rng.randrange(r.bars)
        if a != b < r.bars:
            links[min(a, b), max(a, b)] = r.light()
    return links


def _random(r: _Request) -> Graph:
    return r.bases(), _random_links(r)


def _complete(r: _Request) -> Graph:
    return r.bases(), {pair: r.light() for pair in combinations(range(r.bars), 2)}


def _path(r: _Request) -> Graph:
    bases = [r.rng.randint(0, r.most // 8) for _ in range(r.bars)]
    return bases, {(i, i + 1): r.heavy() for i in range(r.bars - 1)}


def _rising_from(r: _Request, links: Weights, lowest: int) -> Graph:
    """Unlinked blocks that make the bars taller and taller on both sides of one of them."""
    linked = [0] * r.bars
    for bars, weight in links.items():
        for bar in bars:
            linked[bar] += weight
    bases = [0] * r.bars
    for side in (range(lowest, -1, -1), range(lowest, r.bars)):
        heights = accumulate(
            map(linked.__getitem__, side), lambda low, own: max(own, low + r.light())
        )
        for bar, height in zip(side, heights, strict=True):
            bases[bar] = height - linked[bar]
    return bases, links


def _sorted(r: _Request) -> Graph:
    return _rising_from(r, _random_links(r), 0)


def _valley(r: _Request) -> Graph:
    return _rising_from(r, _random_links(r), r.bars // 2)


def _fan(r: _Request) -> Graph:
    hub = r.bars // 2
    pairs = [(i, j) for i in range(r.bars) for j in range(i + 1, min(i + 4, r.bars))]
    pairs += [(min(i, hub), max(i, hub)) for i in range(r.bars) if i != hub]
    bases = [abs(i - hub) * r.most + r.rng.randint(0, r.most // 2) for i in range(r.bars)]
    return bases, {pair: r.heavy() for pair in pairs}


def _ruler(r: _Request) -> Graph:
    steps = [2**level for level in range(r.bars.bit_length())]
    links: Weights = {(i, i + s): r.heavy() for s in steps for i in range(0, r.bars - s, s)}
    for a in range(r.bars):
        for b in range(a + 2, min(a + 12, r.bars)):
            if r.rng.random() < 0.4:
                links.setdefault((a, b), r.rng.randint(1, r.most // 3 + 1))
    return r.bases(), links


def _nested(r: _Request) -> Graph:
    """A triangulation, flanked by two bars whose links give the outermost blocks room to move."""
    if r.bars < 4:
        return _path(r)
    links: Weights = {
        (0, 1): r.heavy() + r.heavy(),
        (r.bars - 2, r.bars - 1): r.heavy() + r.heavy(),
    }
    spans = [(1, r.bars - 2)]
    for a, b in spans:
        links[a, b] = r.heavy()
        if b - a > 1:
            middle = min(b - 1, max(a + 1, (a + b + r.rng.randint(-1, 2)) // 2))
            spans += [(a, middle), (middle, b)]
    return r.bases(), links


#: Found by a local search for the widest gap between the flow bound and the optimum. The gap is
#: 29.5, so it survives multiplying by 20 and adding up to 3 to each weight.
_GAP_BASES = (26, 20, 0, 17, 10, 35, 45)
_GAP_LINKS = {
    **{(0, 1): 100, (0, 6): 77, (1, 2): 63, (1, 4): 73, (1, 6): 87, (2, 3): 52},
    **{(2, 4): 100, (3, 4): 53, (4, 5): 62, (4, 6): 97, (5, 6): 100},
}


def _gap(r: _Request) -> Graph:
    size = len(_GAP_BASES)
    bases, links = [], dict[tuple[int, ...], int]()
    for start in range(0, max(1, r.bars - size + 1), size):
        bases += [20 * base + r.rng.randint(0, 3) for base in _GAP_BASES]
        for (a, b), weight in _GAP_LINKS.items():
            links[start + a, start + b] = 20 * weight + r.rng.randint(0, 3)
        if start:
            links[start - 1, start] = 1
    return bases + [1] * (r.bars - len(bases)), links


_GRAPHS: dict[str, Callable[[_Request], Graph]] = {
    "random": _random,
    "complete": _complete,
    "path": _path,
    "sorted": _sorted,
    "valley": _valley,
    "fan": _fan,
    "ruler": _ruler,
    "nested": _nested,
    "gap": _gap,
}
FAMILIES = (*_GRAPHS, "partition")


def generate(
    family: str,
    bars: int = 9,
    *,
    seed: int = 0,
    links: int | None = None,
    max_weight: int = 100,
    decimals: int = 0,
    asymmetric: bool = False,
    directed: bool = False,
    free_blocks: int = 0,
    parallel_links: int = 0,
    hyperlinks: int = 0,
) -> Instance:
    """Make an instance of a family. The same arguments give the same instance.

    Parameters
    ----------
    family : str
        ``random``, ``complete``, ``path``, ``sorted`` (by height), ``valley``, ``fan``, ``ruler``,
        ``nested`` (a triangulation), ``gap`` or ``partition``. ``gap`` repeats a pattern of 7 bars
        on which the flow's bound is below the optimum. ``partition`` is the paper's reduction, for
        numbers that form ``(bars + 1) / 2`` triples of equal sum.
    bars : int
    seed : int
    links : int, optional
        For ``random``, ``sorted`` and ``valley``; by default twice the bars.
    max_weight : int
        The heaviest link. Small values make ties. Not for ``gap``; for ``partition``, the sum of
        a triple.
    decimals : int
        Divide all weights by this power of ten.
    asymmetric, directed : bool
        Whether to make half of the links asymmetric, and whether to make half of them directed.
    free_blocks : int
        Give each bar this many unlinked blocks, freely placed.
    parallel_links, hyperlinks : int
        How many to add. `Instance.with_rules` sets the rule for parallel links.

    Returns
    -------
    Instance

    Examples
    --------
    >>> generate("complete", 5, seed=1)
    <Instance: 5 bars, 10 links>
    """
    require_choice("family", family, FAMILIES)
    count = 2 * bars if links is None else links
    extras = {
        "free_blocks": free_blocks,
        "parallel_links": parallel_links,
        "hyperlinks": hyperlinks,
    }
    for name, value, least in (
        *(("bars", bars, 1), ("links", count, 0), ("max_weight", max_weight, 1)),
        *((name, value, 0) for name, value in {"decimals": decimals, **extras}.items()),
    ):
        if not isinstance(value, int) or value < least:
            raise InputError(f"{name} must be a whole number from {least}, not {quote(value)}")
    size = bars * (bars - 1) // 2 if family == "complete" else count
    if size + bars * (1 + free_blocks) + parallel_links + hyperlinks > MAX_GENERATED:
        raise InputError(f"that is past the limit of {MAX_GENERATED:,} generated bars and links")
    if links is not None and family not in ("random", "sorted", "valley"):
        raise InputError(f"the family {family} sets its own number of links")
    r = _Request(random.Random(f"{family} {seed}"), bars, count, max_weight)
    if family == "partition":
        if decimals or asymmetric or directed or any(extras.values()):
            raise InputError("the family partition takes only bars, seed and max_weight")
        return three_partition_instance(planted_numbers(r.rng, (bars + 1) // 2, max_weight))

    bases, weights = _GRAPHS[family](r)
    edges = list(weights.items())
    if (parallel_links and not edges) or (hyperlinks and len(bases) < 3):
        raise InputError("parallel links need a link to follow, and hyperlinks need three bars")
    edges += [(r.rng.choice(edges)[0], r.light()) for _ in range(parallel_links)]
    for _ in range(hyperlinks):
        members = r.rng.sample(range(len(bases)), r.rng.randint(3, min(5, len(bases))))
        edges.append((tuple(members), r.light()))

    def scaled(weight: int) -> int | Decimal:
        return Decimal(f"{weight}e-{decimals}") if decimals else weight

    document: dict[str, Any] = {"bars": [], "links": []}
    for i, base in enumerate(bases):
        blocks = [scaled(r.light()) for _ in range(free_blocks)]
        document["bars"].append({"id": f"B{i}", "unlinked": blocks or scaled(base)})
    for ends, weight in edges:
        link: dict[str, Any] = {"bars": [f"B{bar}" for bar in ends], "weight": scaled(weight)}
        if asymmetric and r.rng.random() < 0.5:
            link["weight"] = [scaled(weight), *(scaled(r.light()) for _ in ends[1:])]
        if directed and r.rng.random() < 0.5:
            link["directed"] = True
            r.rng.shuffle(link["bars"])
        document["links"].append(link)
    return Instance.from_dict(document).with_rules(unlinked="free" if free_blocks else None)
