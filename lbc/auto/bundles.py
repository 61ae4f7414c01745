"""Parallel links whose best order is known beforehand, and the natural order for the others.

``docs/modelling/generalisations.md`` proves that heaviest lowest is best for a bundle of ordinary
links with equal ends that stays together. Only `auto` uses that, so the other methods can check it.
"""

import numpy as np

from lbc_models.basics.numbers import Array
from lbc_models.problem.integer_geometry import IntegerGeometry


def heaviest_lowest(g: IntegerGeometry) -> Array:
    """The plain stacking, but with each bundle sorted by the sum of its links' two ends."""
    weight = g.height + g.height[g.partner]
    by_weight = (-weight).argsort(kind="stable")
    return by_weight[g.bundle[by_weight].argsort(kind="stable")]


def holds_throughout_bundle(g: IntegerGeometry, holds: Array) -> Array:
    """For each block, whether something holds for every block of its bundle, at both ends."""
    fails = np.bincount(g.bundle, weights=~(holds & holds[g.partner]))
    return fails[g.bundle] == 0


def with_known_orders(g: IntegerGeometry) -> IntegerGeometry:
    """The geometry in which bundles lie heaviest lowest, and keep that order where it is best."""
    if not g.parallel_groups:
        return g
    is_ordinary = g.arity[g.link] == 2
    has_equal_ends = g.height == g.height[g.partner]
    can_be_broken = ((g.top_position > 0) | g.has_free_blocks[g.bar]) & (
        g.rules.parallel != "together"
    )
    is_like_first = g.height == g.height[g.bundle.searchsorted(g.bundle)]
    by_lemma = holds_throughout_bundle(g, is_ordinary & has_equal_ends & ~can_be_broken)
    all_alike = holds_throughout_bundle(g, is_ordinary & is_like_first)
    # A window of its own keeps a block in its place.
    own_window = g.block_count + 1 + np.arange(g.block_count)
    return g.restricted(heaviest_lowest(g), np.where(by_lemma | all_alike, own_window, g.bundle))
