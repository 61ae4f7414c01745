"""Chains, centres and the tallest bar under each link, on arrays.

Blocks are numbered as the *plain* stacking has them: bar by bar, and within a bar first the
unlinked blocks, then the leftward chain, then the rightward chain, each from the bottom up.
A *stacking* lists the block numbers bar by bar from the bottom up, so the plain stacking is
0, 1, 2, ... A linked block's *position* is how many blocks of the opposite chain lie below it.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lbc_models.basics.arrays import inverse, offsets, range_maximum
from lbc_models.basics.numbers import INT64_ROOM, Array
from lbc_models.problem.parts import Blocks, Rules

#: A block's role. A hyperlink's blocks in between are MIDDLE, and top the leftward chain.
UNLINKED, LEFTWARD, MIDDLE, RIGHTWARD = range(4)


class Restriction(NamedTuple):
    """Allows only stackings that keep the order of one layout, except within its *windows*.

    Attributes
    ----------
    slot : Array
        For each block in input order, its place in that layout's stacking.
    window : Array
        For each block in input order, a label. Parallel links may change places only if their
        blocks have the same one.
    holds_free_blocks : bool
        Whether that goes for a bar's free blocks too. They may still pass any linked block.
    """

    slot: Array
    window: Array
    holds_free_blocks: bool


class IntegerGeometry:
    """What every method needs to know of an instance, in integer units.

    Attributes
    ----------
    bar, link, role, height : Array
        For each block. An unlinked block's link is -1.
    start, left, right : Array
        For each bar, the number of its first block, and of the first in each of its chains.
        ``start`` has one more entry.
    prefix : Array
        The total height of all blocks with a lower number.
    plain : Array
        Each block's centre in the plain stacking.
    first, last, arity, between : Array
        For each link: its end blocks, its number of blocks, and the height H of the tallest bar
        strictly between its ends.
    """

    def __init__(
        self, blocks: Blocks, rules: Rules, restriction: Restriction | None = None
    ) -> None:
        self.blocks, self.rules, self.restriction = blocks, rules, restriction
        self.bar_count = bars = blocks.bar_count
        self.block_count = count = len(blocks.bar)
        self.link_count = len(blocks.link_start) - 1
        self.arity = blocks.link_start[1:] - blocks.link_start[:-1]
        linked = int(blocks.link_start[-1])

        link, role, span = np.full(count, -1), np.zeros(count, int), np.zeros(count, int)
        link[:linked] = np.arange(self.link_count).repeat(self.arity)
        bar = blocks.bar[:linked]
        first_bar = np.minimum.reduceat(bar, blocks.link_start[:-1])
        last_bar = np.maximum.reduceat(bar, blocks.link_start[:-1])
        is_first, is_last = bar == first_bar.repeat(self.arity), bar == last_bar.repeat(self.arity)
        role[:linked] = np.where(is_first, RIGHTWARD, np.where(is_last, LEFTWARD, MIDDLE))
        span[:linked] = np.where(is_first | is_last, (last_bar - first_bar).repeat(self.arity), 0)

        chain = blocks.bar * 4 + role
        key = chain * bars + span
        #: Each block's index in input order.
        self.source = (
            np.lexsort((restriction.slot, key)) if restriction else key.argsort(kind="stable")
        )
        number = inverse(self.source)[:linked]
        self.first, self.last = number[is_first], number[is_last]
        self.bar, self.link = blocks.bar[self.source], link[self.source]
        self.role, self.height = role[self.source], blocks.height[self.source]
        chain_start = offsets(np.bincount(chain, minlength=4 * bars))
        self.start = chain_start[::4].copy()
        self.left, self.right = chain_start[LEFTWARD::4].copy(), chain_start[RIGHTWARD::4].copy()

        self.prefix = offsets(self.height)
        base = self.prefix[self.start]
        self.bar_height = base[1:] - base[:-1]
        self.tallest = int(self.bar_height.max())
        #: No total length, and no sum of heights, exceeds this.
        self.magnitude = self.tallest * (count + 1)
        if self.magnitude >= INT64_ROOM:
            self.height, self.prefix = self.height.astype(object), self.prefix.astype(object)
            base, self.bar_height = base.astype(object), self.bar_height.astype(object)
        self._to_centre = self.height // 2 - base[self.bar]
        self.plain = self.prefix[:-1] + self._to_centre
        self.between = range_maximum(self.bar_height, first_bar + 1, last_bar)

    def with_heights(self, height: Array) -> "IntegerGeometry":
        """The same blocks with other heights, which are given in input order."""
        dtype = np.int64 if height.sum() < INT64_ROOM else object
        blocks = self.blocks._replace(height=height.astype(dtype))
        return IntegerGeometry(blocks, self.rules, self.restriction)

    def restricted(
        self, stacking: Array, window: Array, holds_free_blocks: bool = False
    ) -> "IntegerGeometry":
        """The geometry under a `Restriction` to a stacking, with a window's label for each block.

        Its blocks have other numbers; see `stacking_from`.
        """
        number = inverse(self.source)
        restriction = Restriction(inverse(stacking)[number], window[number], holds_free_blocks)
        return IntegerGeometry(self.blocks, self.rules, restriction)

    def stacking_from(self, other: "IntegerGeometry", stacking: Array) -> Array:
        """A stacking of another geometry of these blocks, in this one's block numbers."""
        return inverse(self.source)[other.source[stacking]]

    @cached_property
    def middle(self) -> Array:
        """The blocks of hyperlinks in the bars between their ends."""
        return (self.role == MIDDLE).nonzero()[0]

    @cached_property
    def opposite(self) -> Array:
        """For each linked block, the first block of the opposite chain."""
        return np.where(self.role == RIGHTWARD, self.left[self.bar], self.right[self.bar])

    @cached_property
    def top_position(self) -> Array:
        """Each block's highest position: the size of the opposite chain."""
        lefts, rights = self.right - self.left, self.start[1:] - self.right
        size = np.where(self.role == RIGHTWARD, lefts[self.bar], rights[self.bar])
        return np.where(self.role == UNLINKED, 0, size)

    @cached_property
    def partner(self) -> Array:
        """For each end block, the other end of its link; for any other block, itself."""
        partner = np.arange(self.block_count)
        partner[self.first], partner[self.last] = self.last, self.first
        return partner

    @cached_property
    def origin(self) -> Array:
        """A linked block's centre at position k is ``origin + prefix[opposite + k]``."""
        return self.plain - self.prefix[self.right][self.bar]

    def centre_at(self, block: Any, position: Any) -> Array:
        """The paper's y(b, k): the centre of linked blocks at these positions."""
        return self.origin[block] + self.prefix[self.opposite[block] + position]

    def all_centres(self, block: int) -> Array:
        """The centres of one linked block at positions 0, 1, 2, ..."""
        first = self.opposite[block]
        return self.origin[block] + self.prefix[first : first + self.top_position[block] + 1]

    def centres(self, stacking: Array) -> Array:
        """Each block's centre in a stacking."""
        bottom = np.empty_like(self.height)
        bottom[stacking] = offsets(self.height[stacking])[:-1]
        return bottom + self._to_centre

    def positions(self, stacking: Array) -> Array:
        """Each block's position in a stacking that merges the two chains."""
        rise = inverse(stacking) - np.arange(self.block_count)
        # In the plain stacking, a rightward block has the whole opposite chain below it.
        return np.where(self.role == RIGHTWARD, rise + self.top_position, rise)

    def merged(self, position: Array) -> Array:
        """The stacking in which leftward blocks have these positions. No other entry is read."""
        rightward = self.role == RIGHTWARD
        placed = (~rightward).nonzero()[0]
        stacking = np.full(self.block_count, -1)
        stacking[placed + np.where(self.role[placed] == UNLINKED, 0, position[placed])] = placed
        stacking[stacking < 0] = rightward.nonzero()[0]
        return stacking

    @cached_property
    def bundle(self) -> Array:
        """Rises along each chain, and is shared by parallel links that the rules let reorder."""
        new = np.ones(self.block_count, dtype=bool)
        if self.rules.parallel != "fixed":
            far = self.bar[self.partner]
            same = (self.bar[1:] == self.bar[:-1]) & (far[1:] == far[:-1])
            new[1:] = ~same | (far[1:] == self.bar[1:])
        return new.cumsum()

    @cached_property
    def rank(self) -> Array:
        """Rises along each chain, and is shared by blocks that may change places."""
        if self.restriction is None:
            return self.bundle
        window = self.restriction.window[self.source]
        return np.append(True, window[1:] != window[:-1]).cumsum()

    @cached_property
    def touches_next(self) -> Array:
        """For each block, whether ``together`` lets nothing come between it and the next one."""
        if self.rules.parallel != "together":
            return np.zeros(self.block_count, dtype=bool)
        return np.diff(self.bundle, append=-1) == 0

    @cached_property
    def has_unbroken_bundle(self) -> Array:
        """For each bar, whether it has parallel links that must stay together."""
        return np.bincount(self.bar[self.touches_next], minlength=self.bar_count) > 0

    @cached_property
    def parallel_groups(self) -> list[Array]:
        """The first blocks of each set of parallel links that may change places."""
        if self.rules.parallel == "fixed":
            return []
        blocks = (self.role == RIGHTWARD).nonzero()[0]
        _, where, size = np.unique(self.rank[blocks], return_index=True, return_counts=True)
        return [blocks[i : i + k] for i, k in zip(where[size > 1], size[size > 1], strict=True)]

    @cached_property
    def is_reorderable(self) -> Array:
        """For each link, whether it may change places with a parallel one."""
        found = np.zeros(self.link_count, dtype=bool)
        for group in self.parallel_groups:
            found[self.link[group]] = True
        return found

    @cached_property
    def has_free_blocks(self) -> Array:
        """For each bar, whether it has unlinked blocks that may move past linked ones."""
        if self.rules.unlinked != "free":
            return np.zeros(self.bar_count, dtype=bool)
        return (self.start[:-1] < self.left) & (self.left < self.start[1:])

    @cached_property
    def has_parallel_group(self) -> Array:
        """For each bar, whether it has parallel links that may change places."""
        found = np.zeros(self.bar_count, dtype=bool)
        for group in self.parallel_groups:
            found[self.bar[[group[0], self.partner[group[0]]]]] = True
        return found

    @cached_property
    def has_choice(self) -> Array:
        """For each bar, whether it has more than one stacking that matters."""
        two_chains = (self.left < self.right) & (self.right < self.start[1:])
        return two_chains | self.has_free_blocks | self.has_parallel_group

    @cached_property
    def first_movable(self) -> Array:
        """For each bar, its first block that is not part of a fixed base."""
        return np.where(self.has_free_blocks, self.start[:-1], self.left)

    def movable(self, bar: int) -> slice:
        """Where a stacking holds a bar's blocks above its fixed base."""
        return slice(self.first_movable[bar], self.start[bar + 1])

    @cached_property
    def freedom(self) -> str | None:
        """What makes a stacking more than a merge of two chains, if anything does."""
        if self.has_free_blocks.any():
            return "freely placed unlinked blocks"
        if self.parallel_groups:
            return "parallel links that may change places"
        # Only a restriction leaves a bundle no choice of order.
        if self.restriction and self.touches_next.any():
            return "parallel links that stay together"
        return None

    @cached_property
    def centre_range(self) -> tuple[Array, Array]:
        """The lowest and the highest centre of each linked block."""
        lowest = self.origin + self.prefix[self.opposite]
        highest = self.origin + self.prefix[self.opposite + self.top_position]
        if self.rules.unlinked == "free":
            lowest -= (self.prefix[self.left] - self.prefix[self.start[:-1]])[self.bar]
        if self.parallel_groups:
            lowest -= self.prefix[:-1] - self.prefix[self.rank.searchsorted(self.rank)]
            highest += self.prefix[self.rank.searchsorted(self.rank, "right")] - self.prefix[1:]
        return lowest, highest
