"""Weights at the edges of what solvers hold, put on the graph of an ordinary instance."""

import random
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from lbc_models.basics.numbers import EXACT, Exact, Number, add, exact
from lbc_models.problem.instance import Instance
from lbc_models.problem.parts import Bar


def _each_changed(instance: Instance, change: Callable[[Exact], Number]) -> Instance:
    """Blocks of one link that are equally high stay so."""

    def changed(heights: tuple[Number, ...]) -> tuple[Number, ...]:
        new = {height: change(exact(height, "weight")) for height in dict.fromkeys(heights)}
        return tuple(new[height] for height in heights)

    bars = [replace(bar, unlinked=changed(bar.unlinked)) for bar in instance.bars]
    links = [replace(link, weights=changed(link.weights)) for link in instance.links]
    return Instance(bars, links, instance.rules)


def _lifted(bar: Bar, rise: int) -> Bar:
    lowest, *others = bar.unlinked or (0,)
    return replace(bar, unlinked=(add(exact(lowest, "unlinked"), rise), *others))


def _huge(rng: random.Random) -> int:
    digits = rng.randint(5, 20)
    return rng.choice((10**digits, rng.randrange(10**digits, 10 ** (digits + 1))))


def _scaled(instance: Instance, rng: random.Random) -> Instance:
    factor = Decimal(rng.choice((1, 1, 3, 999_983))).scaleb(rng.randint(-40, 40), EXACT)
    return _each_changed(instance, lambda height: EXACT.multiply(height, factor))


def _spread(instance: Instance, rng: random.Random) -> Instance:
    reach = rng.randint(2, 12)
    powers = (-reach, 0, 0, reach)
    return _each_changed(instance, lambda height: EXACT.scaleb(height, rng.choice(powers)))


def _raised(instance: Instance, rng: random.Random) -> Instance:
    rise = _huge(rng)
    return Instance([_lifted(bar, rise) for bar in instance.bars], instance.links, instance.rules)


def _towering(instance: Instance, rng: random.Random) -> Instance:
    bars = list(instance.bars)
    if rng.random() < 0.5:
        bars.insert(rng.randint(0, len(bars)), Bar("tower", (_huge(rng),)))
    else:
        place = rng.randrange(len(bars))
        bars[place] = _lifted(bars[place], _huge(rng))
    return Instance(bars, instance.links, instance.rules)


def _near_ties(instance: Instance, rng: random.Random) -> Instance:
    """Half of them lie about the limit of the MILP solvers, and the others up to past 64 bits."""
    bits = rng.randint(10, rng.choice((24, 66)))
    unit = rng.randrange(2**bits, 2 ** (bits + 1))
    return _each_changed(instance, lambda h: add(EXACT.multiply(h, unit), rng.randint(0, 3)))


def _floats(instance: Instance, rng: random.Random) -> Instance:
    """Without blur, ties survive in all but the last digit, as in ``0.1 + 0.2`` against 0.3."""
    factor, blur = rng.choice((0.1, 1 / 3, 1 / 7, 1e-5 / 3, 1e9 / 7)), rng.choice((0, 1e-12, 0.5))
    return _each_changed(instance, lambda h: float(h) * factor * (1 + blur * rng.random()))


#: How each kind of extreme weights is put on an instance.
EXTREME_WEIGHTS: dict[str, Callable[[Instance, random.Random], Instance]] = {
    "scaled": _scaled,
    "spread": _spread,
    "raised": _raised,
    "towering": _towering,
    "near-ties": _near_ties,
    "floats": _floats,
}
