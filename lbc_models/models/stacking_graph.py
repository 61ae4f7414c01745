"""All stackings of one bar as the paths of a graph on its down-sets.

A node is a set of blocks that can form the bottom of the bar, and an arc puts one more block on
top. An arc thus fixes its block's centre. Equal free blocks are taken in input order, so that
orders which only exchange them are one path.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Self

import numpy as np

from lbc_models.problem.geometry import Geometry
from lbc_models.problem.numbers import Array


def chains(geometry: Geometry, bar: int) -> list[list[list[int]]]:
    """A bar's leftward and rightward chain, each as groups of blocks that share a rank."""
    g = geometry
    return [
        [list(group) for _, group in groupby(blocks, key=g.rank.__getitem__)]
        for blocks in (range(g.left[bar], g.right[bar]), range(g.right[bar], g.start[bar + 1]))
    ]


def free_blocks(geometry: Geometry, bar: int) -> list[list[int]]:
    """A bar's freely placed blocks, in groups of equal height."""
    by_height = defaultdict(list)
    if geometry.has_free_blocks[bar]:
        for block in range(geometry.start[bar], geometry.left[bar]):
            by_height[geometry.height[block]].append(block)
    return list(by_height.values())


def fixed_base(geometry: Geometry, bar: int) -> range:
    """The unlinked blocks that stay at the bottom of a bar."""
    first = int(geometry.start[bar])
    return range(first, first if geometry.has_free_blocks[bar] else geometry.left[bar])


def down_set_count(geometry: Geometry, bar: int) -> int:
    """An upper bound on the nodes of a bar's graph."""
    linked = (1 + sum(2 ** len(group) - 1 for group in chain) for chain in chains(geometry, bar))
    return math.prod(linked) * math.prod(len(same) + 1 for same in free_blocks(geometry, bar))


@dataclass(frozen=True)
class StackingGraph:
    """Arcs in the order of their layer, which is the number of blocks below them.

    Attributes
    ----------
    down_sets : list of int
        Each node's blocks, as bits counted from the bar's first block. The first node is the
        source and the last the sink.
    """

    down_sets: list[int]
    tail: Array
    head: Array
    block: Array
    centre: Array
    layer: Array

    @classmethod
    def of(cls, geometry: Geometry, bar: int) -> Self:
        """The graph of all stackings that the rules allow within this bar."""
        g, first = geometry, int(geometry.start[bar])
        heights = g.height[first : g.start[bar + 1]].tolist()
        steps = chains(g, bar) + [[[block] for block in same] for same in free_blocks(g, bar)]
        # For each chain, what can come next, by the part of the chain that is placed.
        choices = [_next_blocks(chain, first) for chain in steps]
        together = g.rules.parallel == "together"
        base = len(fixed_base(g, bar))
        node, top, down_sets, arcs = {0: 0}, [sum(heights[:base])], [0], []
        for tail, placed in enumerate(down_sets):
            options = [table[placed & mask] for mask, table in choices]
            begun = [option for option in options if option[1]] if together else []
            for blocks, _ in begun or options:
                for block in blocks:
                    head = node.setdefault(placed | 1 << block, len(down_sets))
                    if head == len(down_sets):
                        down_sets.append(placed | 1 << block)
                        top.append(top[tail] + heights[block])
                    centre = top[tail] + heights[block] // 2
                    arcs.append((tail, head, first + block, centre, placed.bit_count()))
        table = np.array(arcs, dtype=g.height.dtype).reshape(-1, 5).T
        tails, heads, blocks_, layers = table[[0, 1, 2, 4]].astype(np.int64)
        return cls(down_sets, tails, heads, blocks_, table[3], layers)

    def keep(self, arcs: Array) -> Self:
        """The graph with only these arcs."""
        columns = self.tail, self.head, self.block, self.centre, self.layer
        return type(self)(self.down_sets, *(column[arcs] for column in columns))

    def layers(self) -> list[slice]:
        """The arcs of each layer, from the bottom up."""
        bounds = self.layer.searchsorted(np.arange(self.layer[-1] + 2)).tolist()
        return [slice(a, b) for a, b in pairwise(bounds)]

    def path(self, stack: list[int], geometry: Geometry) -> Array:
        """The arcs that stack these blocks, up to exchanges of equal free blocks."""
        g, node, arcs = geometry, 0, []
        for layer, block in zip(self.layers(), stack[-int(self.layer[-1]) - 1 :], strict=True):
            blocks = self.block[layer]
            same = blocks == block
            if g.link[block] < 0:
                same = (g.link[blocks] < 0) & (g.height[blocks] == g.height[block])
            arcs.append(layer.start + (same & (self.tail[layer] == node)).nonzero()[0][0])
            node = self.head[arcs[-1]]
        return np.array(arcs)


def _next_blocks(
    chain: list[list[int]], first: int
) -> tuple[int, dict[int, tuple[list[int], bool]]]:
    """A chain's bits, and by the bits that are placed: the next blocks, and if mid-group."""
    table, below = {}, 0
    for group in chain:
        lowest, size = group[0] - first, len(group)
        for subset in range(2**size - 1):
            unplaced = [lowest + i for i in range(size) if not subset >> i & 1]
            table[below | subset << lowest] = unplaced, subset > 0
        below |= (2**size - 1) << lowest
    table[below] = [], False
    return below, table
