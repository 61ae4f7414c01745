"""Fewer bars and links, with what is taken out folded into the unlinked blocks."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

from lbc_models.basics.numbers import Exact, Number, exact, lossless, spell
from lbc_models.basics.text import counted, listing, quote
from lbc_models.errors import InputError
from lbc_models.problem.parts import Bar, Folding, Link, emptied, total


class Parts(NamedTuple):
    """An instance's parts, and a note for each step of folding that changed something."""

    bars: Sequence[Bar]
    links: Sequence[Link]
    folding: Folding | None
    notes: Sequence[str] = ()
    #: Whether the bars that stayed are other than the tallest.
    bars_picked: bool = False


class Limits(NamedTuple):
    """The arguments of `Instance.folded`."""

    top: int | None = None
    top_links: int | None = None
    min_weight: Number | str | None = None
    no_unlinked: bool = False
    merge_equal: bool = False
    top_partners: int | None = None
    keep: str | Iterable[str] | None = None

    @property
    def any_is_set(self) -> bool:
        """Whether there is anything to take out, or a name to check."""
        limits = self.top, self.top_links, self.min_weight, self.top_partners, self.keep or None
        return self.no_unlinked or any(limit is not None for limit in limits)


def weight_of(link: Link) -> Exact:
    """A link weighs what its largest block does."""
    return max(exact(weight, "a weight") for weight in set(link.weights))


def fold(instances: Sequence[Parts], limits: Limits) -> list[Parts]:
    """Do what `Instance.folded` describes. Of several instances, their sum decides what stays."""
    _require_count("--top", limits.top, 1)
    _require_count("--top-links", limits.top_links, 0)
    _require_count("--top-partners", limits.top_partners, 1)
    least = None if limits.min_weight is None else exact(limits.min_weight, "--min-weight")
    works = [_Work(parts.bars, parts.links, parts.folding) for parts in instances]
    named = _named_bars(instances[0].bars, limits.keep)
    are_picked = False
    if limits.top is not None and max(limits.top, len(named)) < len(works[0].bars):
        ranked = _tallest_first(works, with_unlinked=not limits.no_unlinked)
        others = [name for name in ranked if name not in named]
        shown = named.union(others[: max(0, limits.top - len(named))])
        are_picked = shown != set(ranked[: len(shown)])
        for work in works:
            work.keep_bars(shown, are_picked)
            if limits.merge_equal:
                work.merge_equal_links()
    _keep_heaviest(works, limits.top_links, least, limits.top_partners)
    if limits.no_unlinked:
        for work in works:
            work.leave_out_unlinked()
    return [Parts(list(w.bars.values()), w.links, w.folding, w.notes, are_picked) for w in works]


def summed_links(instances: Sequence[Sequence[Link]]) -> tuple[list[Link], list[list[int]]]:
    """The links of several instances' sum, and for each instance where its links are in that.

    Links match if they join the same bars. Parallel links match in their order.
    """
    if len(instances) == 1:
        return list(instances[0]), [list(range(len(instances[0])))]
    position: dict[object, int] = {}
    matching: dict[int, list[Link]] = {}
    positions: list[list[int]] = []
    for links in instances:
        seen: Counter[object] = Counter()
        positions.append([])
        for link in links:
            ends = _ends(link)
            seen[ends] += 1
            index = position.setdefault((ends, seen[ends]), len(position))
            matching.setdefault(index, []).append(link)
            positions[-1].append(index)
    return list(map(_merged, matching.values())), positions


def _ends(link: Link) -> tuple[frozenset[str], str | None]:
    return frozenset(link.bars), link.bars[0] if link.directed else None


def _merged(links: list[Link]) -> Link:
    return replace(links[0], weights=tuple(map(total, _heights_by_bar(links).values())))


def _named_bars(bars: Sequence[Bar], keep: str | Iterable[str] | None) -> set[str]:
    """The ids of the bars that ``keep`` gives by id or by label."""
    names = [keep] if isinstance(keep, str) else list(map(str, keep or ()))
    ids = {bar.label: bar.id for bar in bars if bar.label} | {bar.id: bar.id for bar in bars}
    for name in names:
        if name not in ids:
            raise InputError(f"--keep: no bar is called {quote(name)}; the bars are {listing(ids)}")
    return {ids[name] for name in names}


def _tallest_first(works: list["_Work"], with_unlinked: bool) -> list[str]:
    heights = _heights_by_bar(link for work in works for link in work.links)
    for work in works if with_unlinked else ():
        for bar in work.bars.values():
            heights.setdefault(bar.id, []).extend(bar.unlinked)
    return sorted(works[0].bars, key=lambda name: total(heights.get(name, ())), reverse=True)


def _keep_heaviest(
    works: list["_Work"], count: int | None, least: Exact | None, partners: int | None
) -> None:
    links, positions = summed_links([work.links for work in works])
    weights = [weight_of(link) for link in links]
    heavy = [i for i, weight in enumerate(weights) if least is None or weight >= least]
    kept = set(sorted(heavy, key=weights.__getitem__, reverse=True)[:count])
    which = f"the {len(kept):,} heaviest of {counted(len(links), 'link')}"
    if least is not None and len(kept) == len(heavy):
        which += f", those from {spell(least)} up"
    if partners is not None:
        own = _heaviest_of_each_bar(links, partners)
        if count is None and least is None:
            which = f"each bar's {partners} heaviest, {len(own):,} of {counted(len(links), 'link')}"
            kept = own
        elif own - kept:
            which += f", and {len(own - kept):,} more that are among a bar's {partners} heaviest"
            kept |= own
    if len(kept) == len(links):
        return
    for work, of_work in zip(works, positions, strict=True):
        work.notes.append(f"kept {which}; the rest became unlinked")
        work.keep_links({i for i, position in enumerate(of_work) if position in kept})


def _heaviest_of_each_bar(links: Sequence[Link], count: int) -> set[int]:
    """The links that have one of the tallest blocks of some bar. Of equals, the first counts."""
    blocks: dict[str, dict[int, Exact]] = {}
    for index, link in enumerate(links):
        for bar, weight in zip(link.bars, link.weights, strict=True):
            blocks.setdefault(bar, {})[index] = exact(weight, "a weight")
    return {
        index
        for heights in blocks.values()
        for index in sorted(heights, key=heights.__getitem__, reverse=True)[:count]
    }


def _require_count(flag: str, value: object, least: int) -> None:
    if value is not None and (not isinstance(value, Integral) or int(value) < least):
        raise InputError(f"{flag} must be a whole number from {least}, not {quote(value)}")


def _heights_by_bar(links: Iterable[Link]) -> dict[str, list[Number]]:
    heights: dict[str, list[Number]] = {}
    for link in links:
        for bar, weight in zip(link.bars, link.weights, strict=True):
            heights.setdefault(bar, []).append(weight)
    return heights


class _Work:
    """An instance's parts while they are folded."""

    def __init__(self, bars: Sequence[Bar], links: Sequence[Link], earlier: Folding | None) -> None:
        self.bars, self.links = {bar.id: bar for bar in bars}, list(links)
        self.notes: list[str] = []
        self.folding = earlier or Folding(
            len(bars), len(links), lossless(total(map(weight_of, links))), {}, {}
        )

    def keep_bars(self, shown: set[str], are_picked: bool) -> None:
        which = len(shown) if are_picked else f"the {len(shown)} tallest"
        self.notes.append(
            f"kept {which} of {len(self.bars)} bars; links to the rest became unlinked"
        )
        self.bars = {name: bar for name, bar in self.bars.items() if name in shown}
        cut = [_within(link, shown) for link in self.links if not shown.isdisjoint(link.bars)]
        self.links = [link for link in cut if len(link.bars) > 1]
        loose = [link for link in cut if len(link.bars) == 1]
        self.folding = replace(
            self.folding,
            other_bars=self._absorb(loose, self.folding.other_bars),
            lighter_links=self._absorb([], self.folding.lighter_links),
        )

    def merge_equal_links(self) -> None:
        groups: dict[object, list[Link]] = {}
        for link in self.links:
            groups.setdefault((_ends(link), link.label, link.color), []).append(link)
        if len(groups) < len(self.links):
            self.notes.append(
                f"merged links between the same bars, which leaves {len(groups):,} "
                f"of {len(self.links):,}"
            )
        merged_away = len(self.links) - len(groups)
        self.folding = replace(self.folding, links=self.folding.links - merged_away)
        self.links = list(map(_merged, groups.values()))

    def keep_links(self, kept: set[int]) -> None:
        lighter = [link for i, link in enumerate(self.links) if i not in kept]
        self.links = [link for i, link in enumerate(self.links) if i in kept]
        amounts = self._absorb(lighter, self.folding.lighter_links)
        self.folding = replace(self.folding, lighter_links=amounts)

    def leave_out_unlinked(self) -> None:
        if not any(bar.unlinked for bar in self.bars.values()):
            return
        self.notes.append("left out the unlinked blocks, so a bar is only as tall as its links")
        self.bars = {name: emptied(bar) for name, bar in self.bars.items()}
        self.folding = replace(
            self.folding, other_bars={}, lighter_links={}, unlinked_left_out=True
        )

    def _absorb(self, links: list[Link], amounts: Mapping[str, Number]) -> dict[str, Number]:
        """Add the links' blocks to their bars, and return the remaining bars' new amounts."""
        grown = {name: amount for name, amount in amounts.items() if name in self.bars}
        for name, heights in _heights_by_bar(links).items():
            amount = total(heights)
            before = name in self.folding.other_bars or name in self.folding.lighter_links
            self.bars[name] = _with_more_unlinked(self.bars[name], amount, before)
            grown[name] = lossless(total([grown.get(name, 0), amount]))
        return {name: grown[name] for name in self.bars if name in grown}


def _within(link: Link, bars: set[str]) -> Link:
    kept = {bar: w for bar, w in zip(link.bars, link.weights, strict=True) if bar in bars}
    # Without the bar that it runs from, a hyperlink has no direction.
    directed = link.directed and link.bars[0] in kept
    return replace(link, bars=(*kept,), weights=(*kept.values(),), directed=directed)


def _with_more_unlinked(bar: Bar, amount: Exact, folded_before: bool) -> Bar:
    if len(bar.unlinked) < 2 or folded_before:
        return replace(bar, unlinked=(*bar.unlinked[:-1], total([*bar.unlinked[-1:], amount])))
    # Several unlinked blocks mean something each, so what is folded joins them as one more.
    return replace(
        bar,
        unlinked=(*bar.unlinked, amount),
        unlinked_labels=(*bar.unlinked_labels, None) if bar.unlinked_labels else (),
        unlinked_colors=(*bar.unlinked_colors, None) if bar.unlinked_colors else (),
    )
