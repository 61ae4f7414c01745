"""Fewer bars and links, with what is taken out folded into the unlinked blocks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

from lbc_models.basics.numbers import Exact, Number, exact, lossless, spell
from lbc_models.basics.text import counted, quote
from lbc_models.errors import InputError
from lbc_models.problem.parts import Bar, Folding, Link, total


class Folded(NamedTuple):
    """The smaller instance's parts, and a note for each step that changed something."""

    bars: list[Bar]
    links: list[Link]
    folding: Folding
    notes: list[str]


def weight_of(link: Link) -> Exact:
    """A link weighs what its largest block does."""
    return max(exact(weight, "a weight") for weight in set(link.weights))


def fold(
    bars: Sequence[Bar],
    links: Sequence[Link],
    earlier: Folding | None,
    *,
    top: int | None,
    top_links: int | None,
    min_weight: Number | str | None,
    no_unlinked: bool,
    merge_equal: bool,
) -> Folded:
    """Do what `Instance.folded` describes."""
    _require_count("--top", top, 1)
    _require_count("--top-links", top_links, 0)
    least = 0 if min_weight is None else exact(min_weight, "--min-weight")
    work = _Work(bars, links, earlier)
    if top is not None and top < len(bars):
        work.keep_tallest(top, with_unlinked=not no_unlinked)
        if merge_equal:
            work.merge_equal_links()
    work.keep_heaviest(top_links, least)
    if no_unlinked:
        work.leave_out_unlinked()
    return Folded(list(work.bars.values()), work.links, work.folding, work.notes)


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

    def keep_tallest(self, count: int, with_unlinked: bool) -> None:
        linked = _heights_by_bar(self.links)

        def height(bar: Bar) -> Exact:
            return total([*linked.get(bar.id, ()), *(bar.unlinked if with_unlinked else ())])

        self.notes.append(
            f"kept the {count} tallest of {len(self.bars)} bars; links to the rest became unlinked"
        )
        tallest = {bar.id for bar in sorted(self.bars.values(), key=height, reverse=True)[:count]}
        self.bars = {name: bar for name, bar in self.bars.items() if name in tallest}
        cut = [_within(link, tallest) for link in self.links if not tallest.isdisjoint(link.bars)]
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
            start = link.bars[0] if link.directed else None
            key = frozenset(link.bars), start, link.label, link.color
            groups.setdefault(key, []).append(link)
        if len(groups) < len(self.links):
            self.notes.append(
                f"merged links between the same bars, which leaves {len(groups):,} "
                f"of {len(self.links):,}"
            )
        merged_away = len(self.links) - len(groups)
        self.folding = replace(self.folding, links=self.folding.links - merged_away)
        self.links = [
            replace(group[0], weights=tuple(map(total, _heights_by_bar(group).values())))
            for group in groups.values()
        ]

    def keep_heaviest(self, count: int | None, least: Exact) -> None:
        weights = [weight_of(link) for link in self.links]
        heavy = [i for i, weight in enumerate(weights) if weight >= least]
        kept = set(sorted(heavy, key=weights.__getitem__, reverse=True)[:count])
        if len(kept) == len(self.links):
            return
        reason = f", those from {spell(least)} up" if len(kept) == len(heavy) else ""
        self.notes.append(
            f"kept the {len(kept):,} heaviest of {counted(len(self.links), 'link')}{reason}; "
            "the rest became unlinked"
        )
        lighter = [link for i, link in enumerate(self.links) if i not in kept]
        self.links = [link for i, link in enumerate(self.links) if i in kept]
        amounts = self._absorb(lighter, self.folding.lighter_links)
        self.folding = replace(self.folding, lighter_links=amounts)

    def leave_out_unlinked(self) -> None:
        if not any(bar.unlinked for bar in self.bars.values()):
            return
        self.notes.append("left out the unlinked blocks, so a bar is only as tall as its links")
        self.bars = {
            name: replace(bar, unlinked=(), unlinked_labels=(), unlinked_colors=())
            for name, bar in self.bars.items()
        }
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
