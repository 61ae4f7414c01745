"""The paper's Section 2 for one instance: chains, centres, link types and costs."""

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np

from lbc_models.basics.numbers import Array
from lbc_models.basics.text import quote, require_choice
from lbc_models.errors import InputError, NotApplicable
from lbc_models.problem.instance_file import Content
from lbc_models.problem.integer_geometry import IntegerGeometry
from lbc_models.problem.link_types import LINK_TYPES, dependent_links, link_bars, link_types
from lbc_models.problem.objective import OBJECTIVES, link_bends, link_length

if TYPE_CHECKING:
    import networkx

Height: TypeAlias = int | Fraction


class Geometry:
    """An instance in the paper's words. Get it as `Instance.geometry`.

    Bars go by id and links by index. Heights are in the instance's units and exact: an `int`, or
    else a `fractions.Fraction`. A block's *position* is the number of blocks of the bar's other
    chain that lie below it.

    Examples
    --------
    >>> from lbc import Instance
    >>> edges = [("A", "B", 2), ("B", "C", 2)]
    >>> geometry = Instance.from_edges(edges, bars={"A": 2, "B": 0, "C": 0}).geometry
    >>> geometry.left("B"), geometry.right("B"), geometry.centres("B", 0)
    ((0,), (1,), (1, 3))
    >>> geometry.cost(0, 0, 0), geometry.cost(0, 0, 1)
    (2, 0)
    """

    _content: Content
    _arrays: IntegerGeometry

    def __init__(self, content: Content) -> None:
        vars(self).update(_content=content, _arrays=IntegerGeometry(content.blocks, content.rules))

    def left(self, bar: str) -> tuple[int, ...]:
        """Return the links of a bar's leftward chain, from the bottom up.

        If the bar is a middle bar of a hyperlink, that block lies on top of this chain. Parallel
        links stand in input order.
        """
        g, place = self._arrays, self._place(bar)
        return tuple(g.link[g.left[place] : g.right[place]].tolist())

    def right(self, bar: str) -> tuple[int, ...]:
        """Return the links of a bar's rightward chain, from the bottom up."""
        g, place = self._arrays, self._place(bar)
        return tuple(g.link[g.right[place] : g.start[place + 1]].tolist())

    def height(self, bar: str) -> Height:
        """Return the height of a whole bar."""
        return self._in_units(self._arrays.bar_height[self._place(bar)])

    def ends(self, link: int) -> tuple[str, str]:
        """Return a link's first and last bar, from left to right."""
        first, last = link_bars(self._arrays, self._link(link))
        return self._content.ids[first], self._content.ids[last]

    def centres(self, bar: str, link: int) -> tuple[Height, ...]:
        """Return y(b, k), the centre of a link's block in a bar, for the positions k = 0, 1, ...

        Raises
        ------
        NotApplicable
            If the bar has free blocks or reorderable parallel links, so that a position does not
            fix a centre.
        """
        g, place = self._arrays, self._place(bar)
        found = (g.link[g.start[place] : g.start[place + 1]] == self._link(link)).nonzero()[0]
        if not len(found):
            raise InputError(f"link {link} has no block in the bar {quote(bar)}")
        return tuple(map(self._in_units, self._centres(g.start[place] + found[0])))

    def between(self, link: int) -> Height:
        """Return H, the height of the tallest bar strictly between a link's ends, or 0."""
        return self._in_units(self._arrays.between[self._link(link)])

    def link_type(self, link: int, objective: str = "length") -> str:
        """Return ``independent``, ``adjacent-dependent`` or ``non-adjacent-dependent``.

        Parameters
        ----------
        link : int
        objective : str
            With bends, a link whose two ranges of centres only touch is dependent too.
        """
        return LINK_TYPES[self._types_for(objective)[self._link(link)]]

    def cost(self, link: int, i: int, j: int, objective: str = "length") -> Height:
        """Return λ(e, i, j), a link's cost with its first block at position i and its last at j.

        Parameters
        ----------
        link, i, j : int
        objective : {"length", "bends"}

        Returns
        -------
        int or Fraction
            A hyperlink's blocks in between each add H minus their centre to this length.
        """
        require_choice("objective", objective, ("length", "bends"))
        g, index = self._arrays, self._link(link)
        y, other_y = self._centre(g.first[index], i), self._centre(g.last[index], j)
        between = g.between[index : index + 1]
        if objective == "bends":
            return int(link_bends(between, y, other_y)[0])
        return self._in_units(link_length(between, int(g.arity[index]), y, other_y)[0])

    def dependent_graph(self, objective: str = "length") -> "networkx.MultiGraph":
        """Return the graph of all bars and the dependent links.

        Parameters
        ----------
        objective : str
            As in `link_type`.

        Returns
        -------
        networkx.MultiGraph
            An edge's key is the link's index, and it has the link's ``type``.
        """
        import networkx

        graph, types = networkx.MultiGraph(), self._types_for(objective)
        graph.add_nodes_from(self._content.ids)
        for link in types.nonzero()[0].tolist():
            graph.add_edge(*self.ends(link), key=link, type=LINK_TYPES[types[link]])
        return graph

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self._content.ids)}

    @cached_property
    def _types(self) -> dict[str, Array]:
        g = self._arrays
        return {name: link_types(g, dependent_links(g, name != "length")) for name in OBJECTIVES}

    def _types_for(self, objective: str) -> Array:
        require_choice("objective", objective, OBJECTIVES)
        return self._types[objective]

    def _place(self, bar: str) -> int:
        if str(bar) not in self._places:
            raise InputError(f"there is no bar {quote(bar)}")
        return self._places[str(bar)]

    def _link(self, link: int) -> int:
        if not is_index(link, self._arrays.link_count):
            raise InputError(f"there is no link {quote(link)}; Instance.find_link gives an index")
        return int(link)

    def _centres(self, block: int) -> Array:
        g = self._arrays
        bar = g.bar[block]
        if g.has_free_blocks[bar] or g.has_parallel_group[bar]:
            raise NotApplicable(
                f"a position does not fix a centre in the bar {quote(self._content.ids[bar])}, "
                "which has free unlinked blocks or parallel links that may change places"
            )
        return g.all_centres(block)

    def _centre(self, block: int, position: int) -> Array:
        centres = self._centres(block)
        if not is_index(position, len(centres)):
            g = self._arrays
            raise InputError(
                f"link {g.link[block]} has the positions 0 to {len(centres) - 1} in the bar "
                f"{quote(self._content.ids[g.bar[block]])}, not {quote(position)}"
            )
        return centres[position : position + 1]

    def _in_units(self, units: Any) -> Height:
        height = Fraction(int(units), self._content.scale)
        return height.numerator if height.denominator == 1 else height

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Geometry is immutable")

    def __repr__(self) -> str:
        return f"<Geometry: {self._arrays.bar_count} bars, {self._arrays.link_count} links>"


def is_index(value: object, count: int) -> bool:
    """Whether this is one of the whole numbers 0 to ``count - 1``."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        return False
    return 0 <= int(value) < count
