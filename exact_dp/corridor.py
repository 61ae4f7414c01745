"""Narrowing every block's positions by the lattice program. This is ours, not the paper's.

Given all other bars, a block costs its distance to a target: the greater of H and its partner's
centre. Raising a leftward block's target, or lowering a rightward one's, can only make it more
attractive to put leftward blocks above rightward ones. So the best path for the most extreme
targets each way bounds the best path for any targets in between, and some optimal layout runs
between those two paths in every bar. For a bar without dependent links they are the same path.

That the best path moves with the targets is from Donald Topkis, *Minimizing a Submodular Function
on a Lattice*, 1978.
"""

import numpy as np

from exact_dp.batches import cheapest_merges
from lbc_models.basics.numbers import Array
from lbc_models.problem.integer_geometry import RIGHTWARD, IntegerGeometry
from lbc_models.search.clock import Clock


def corridor(
    geometry: IntegerGeometry, clock: Clock, low: Array, high: Array
) -> tuple[Array, Array]:
    """Narrow the least and greatest positions of all blocks, keeping some shortest layout."""
    g = geometry
    rightward = g.role == RIGHTWARD
    linked = g.link >= 0
    between, arity = g.between[g.link], g.arity[g.link]
    is_middle = g.partner == np.arange(g.block_count)

    def target(position: Array) -> Array:
        partner_y = g.centre_at(slice(None), position)[g.partner]
        return np.where(is_middle, between, np.maximum(between, partner_y))

    # A target beyond a block's reach acts as one at the end of its reach.
    lowest, highest = g.centre_range
    least, most = (np.minimum(np.maximum(target(p), lowest), highest) for p in (low, high))
    is_open = np.bincount(g.bar[low < high], minlength=g.bar_count) > 0
    depends = np.bincount(g.bar[linked & (least < most)], minlength=g.bar_count) > 0

    def paths(bars: Array, targets: Array, position: Array) -> Array:
        def cost(block: Array, y: Array) -> Array:
            if len(g.middle):
                return arity[block] * np.maximum(y, targets[block]) - y
            return abs(y - targets[block])

        position = position.copy()
        cheapest_merges(g, bars.nonzero()[0], cost, position, clock)
        return position

    lower = paths(is_open, np.where(rightward, most, least), low)
    upper = paths(is_open & depends, np.where(rightward, least, most), lower)
    lower, upper = g.positions(g.merged(lower)), g.positions(g.merged(upper))
    return np.minimum(lower, upper), np.maximum(lower, upper)
