"""Several instances that are shown side by side, such as one for each year."""

from collections.abc import Sequence
from dataclasses import replace

from lbc_models.basics.numbers import Number
from lbc_models.problem.folding import Limits, Parts, fold, summed_links
from lbc_models.problem.instance import Instance
from lbc_models.problem.internal import content_of, instance_of, rebuilt
from lbc_models.problem.parts import Bar, emptied, total


def summed(instances: Sequence[Instance]) -> Instance:
    """The sum of instances, with the title, rules, notes and origin of the first.

    It has no record of what was folded, so add instances up before you fold them.
    """
    heights: dict[str, list[Number]] = {}
    for instance in instances:
        for bar in instance.bars:
            heights.setdefault(bar.id, []).extend(bar.unlinked)
    bars = [replace(bar, unlinked=(total(heights[bar.id]),)) for bar in _empty_bars(instances)]
    links, _ = summed_links([instance.links for instance in instances])
    first = instances[0]
    shared = set.intersection(*(set(instance.origin.selected) for instance in instances))
    selected = tuple(pair for pair in first.origin.selected if pair in shared)
    varying = tuple(pair[0] for pair in first.origin.selected if pair not in shared)
    origin = replace(
        first.origin, selected=selected, summed_over=varying + first.origin.summed_over
    )
    content = content_of(rebuilt(first, Parts(bars, links, None)))
    return instance_of(content._replace(origin=origin), first.notes)


def folded_alike(instances: Sequence[Instance], limits: Limits) -> list[Instance]:
    """Fold instances so that all show the bars and pairs that their sum would keep.

    Each instance keeps its own totals, and a bar that it lacks stands empty in it.
    """
    if not limits.any_is_set:
        return list(instances)
    empty = _empty_bars(instances)
    parts = []
    for instance in instances:
        own = {bar.id: bar for bar in instance.bars}
        bars = [own.get(bar.id, bar) for bar in empty]
        parts.append(Parts(bars, instance.links, instance.folding))
    return [
        rebuilt(instance, smaller if smaller.notes else before)
        for instance, before, smaller in zip(instances, parts, fold(parts, limits), strict=True)
    ]


def _empty_bars(instances: Sequence[Instance]) -> list[Bar]:
    """The bars of all instances in order of first appearance, without their unlinked blocks."""
    bars: dict[str, Bar] = {}
    for instance in instances:
        for bar in instance.bars:
            bars.setdefault(bar.id, bar)
    return list(map(emptied, bars.values()))
