"""The banded formulation as a quadratic function of merge-order variables.

A *cell* (p, q) of a bar is 1 when leftward block p lies above rightward block q. A link's trunk
runs at max(H, y, y'). Up to the link's *floor* that is certain, and above its *ceiling* only one
block can raise it, so both parts are linear in the cells. In between, it passes a *band* when
"a or b": a says that the first block reaches the top of the band, and is a negated cell, and b
says so of the last block, and is a cell.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lbc_models.basics.arrays import expand, offsets
from lbc_models.basics.numbers import Array
from lbc_models.errors import NotApplicable
from lbc_models.problem.integer_geometry import RIGHTWARD, IntegerGeometry

#: A cell takes about 600 bytes in the flow network, so more would exhaust most machines.
MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Quadratic:
    """Minimise ``constant + linear @ x + weight @ (x[u] * x[v])`` over 0/1 vectors x.

    The weights are positive, u < v, and ``x[premise] <= x[conclusion]`` must hold.
    """

    constant: int
    linear: Array
    u: Array
    v: Array
    weight: Array
    premise: Array
    conclusion: Array

    def value(self, x: Array) -> int:
        """The function's value at a boolean vector."""
        return self.constant + int(self.linear[x].sum() + self.weight[x[self.u] & x[self.v]].sum())


class Banded(NamedTuple):
    """The total length as a `Quadratic`, and what its variables stand for.

    Its quadratic terms are the bands, link by link and from the bottom up, as in a certificate.

    Attributes
    ----------
    block, column : Array
        For each variable: its leftward block, and its rightward block's index in that chain.
    low : Array
        Each block's least position.
    """

    problem: Quadratic
    block: Array
    column: Array
    low: Array

    def positions(self, x: Array) -> Array:
        """The positions of the leftward blocks under an assignment."""
        return self.low + np.bincount(self.block[x], minlength=len(self.low))


def require_cell_room(cells: int) -> None:
    """Refuse a network that would not fit in memory."""
    if cells > MAX_CELLS:
        raise NotApplicable(
            f"the flow would need {cells:,} merge-order variables, past the limit of "
            f"{MAX_CELLS:,}; use dp, or keep fewer bars with --top"
        )


def banded(
    geometry: IntegerGeometry, low: Array | None = None, high: Array | None = None
) -> Banded:
    """State the total length over the cells that are open.

    Parameters
    ----------
    low, high : Array, optional
        Each block's least and greatest position; by default, all that it can take.
    """
    g = geometry
    if low is None or high is None:
        low, high = np.zeros_like(g.top_position), g.top_position
    open_cells = np.where(g.role == RIGHTWARD, 0, high - low)
    cell_start = offsets(open_cells)
    require_cell_room(cell_start[-1])
    #: The variable of block b and column q is cell_base[b] + q.
    cell_base = cell_start[:-1] - low
    base_centre = g.origin + g.prefix[g.opposite + low]
    top_centre = g.origin + g.prefix[g.opposite + high]
    floor = np.maximum(g.between, np.maximum(base_centre[g.first], base_centre[g.last]))
    ceiling = np.maximum(floor, np.minimum(top_centre[g.first], top_centre[g.last]))

    def own_cost(block: Array, y: Array) -> Array:
        link = g.link[block]
        return g.arity[link] * np.maximum(y - ceiling[link], 0) - y

    left, column = expand(open_cells)
    column += low[left]
    right = g.opposite[left] + column
    left_y = g.origin[left] + g.prefix[right]
    right_y = g.origin[right] + g.prefix[left]
    linear = own_cost(left, left_y + g.height[right]) - own_cost(left, left_y)
    linear += own_cost(right, right_y) - own_cost(right, right_y + g.height[left])
    # With every open cell at 0, leftward blocks are at their lowest and rightward ones highest.
    linked = (g.link >= 0).nonzero()[0]
    rest_y = np.where(g.role == RIGHTWARD, top_centre, base_centre)[linked]
    constant = int(own_cost(linked, rest_y).sum()) + int((g.arity * ceiling).sum())

    link, top, width = _bands(g, low, high, floor, ceiling)
    first, last = g.first[link], g.last[link]
    # A block reaches a band's top once this block of the opposite chain lies below it.
    under_first = g.prefix.searchsorted(top - g.origin[first]) - 1
    under_last = g.prefix.searchsorted(top - g.origin[last]) - 1
    u = cell_base[under_first] + first - g.opposite[under_first]
    v = cell_base[last] + under_last - g.opposite[last]
    # w * (not u or v) = w - w * u + w * u * v. The constant has the w, as it runs to the ceiling.
    weight = g.arity[link] * width
    np.subtract.at(linear, u, weight)

    premise, conclusion = _monotone(g, left, column, low, cell_base)
    problem = Quadratic(constant, linear, u, v, weight, premise, conclusion)
    return Banded(problem, left, column, low)


def _bands(
    g: IntegerGeometry, low: Array, high: Array, floor: Array, ceiling: Array
) -> tuple[Array, Array, Array]:
    """Cut each link's floor to ceiling at every centre of its ends: (link, top, width)."""
    links = (floor < ceiling).nonzero()[0]
    ends = np.concatenate((g.first[links], g.last[links]))
    end, step = expand(high[ends] - low[ends])
    block = ends[end]
    centre, link = g.centre_at(block, low[block] + step + 1), g.link[block]
    inside = (floor[link] < centre) & (centre <= ceiling[link])
    # Laying the links' ranges end to end lets one sort order the cuts of all of them.
    start = offsets(ceiling - floor)
    cuts = np.sort((centre + (start[:-1] - floor)[link])[inside])
    width = cuts.copy()
    width[1:] -= cuts[:-1]
    cuts, width = cuts[width > 0], width[width > 0]
    link = start.searchsorted(cuts) - 1
    return link, cuts - start[link] + floor[link], width


def _monotone(
    g: IntegerGeometry, left: Array, column: Array, low: Array, cell_base: Array
) -> tuple[Array, Array]:
    """x[p, q] => x[p, q - 1] and x[p, q] => x[p + 1, q], wherever both cells are open."""
    along = (column > low[left]).nonzero()[0]
    up = ((left + 1 < g.opposite[left]) & (column >= low[left + 1])).nonzero()[0]
    return np.concatenate((along, up)), np.concatenate(
        (along - 1, cell_base[left[up] + 1] + column[up])
    )
