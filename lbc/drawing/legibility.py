"""How well a chart could be read, judged without drawing it."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from lbc.drawing.panel import Panel
from lbc.drawing.planning import scene_of
from lbc.drawing.sizing import Pen, arrowhead_length
from lbc.drawing.style import Style
from lbc_models.problem.layout import Layout

#: With fewer clear arrowheads than this share, direction clutters more than it tells.
LEAST_CLEAR_ARROWHEADS = 0.75


class Legibility(NamedTuple):
    """What has room in a chart.

    Attributes
    ----------
    named_share : float
        The share of the linked blocks that hold their partner's name, not cut short.
    arrowheads_have_room : bool
        Whether most arrowheads keep clear of their neighbours. True if there are none.
    """

    named_share: float
    arrowheads_have_room: bool


def legibility(layout: Layout, style: Style) -> Legibility:
    """Judge the chart that `save` would draw."""
    scene = scene_of(layout, style)
    (panel,) = scene.panels
    linked = [tile for tile in panel.tiles if tile.link is not None]
    named = [
        tile
        for tile, fitted in panel.planned_lettering
        if tile.partners and fitted.has_name and "…" not in fitted.text
    ]
    return Legibility(
        _share(len(named), len(linked)),
        _clear_arrowhead_share(panel, scene.pen) >= LEAST_CLEAR_ARROWHEADS,
    )


def _share(part: int, whole: int) -> float:
    return part / whole if whole else 1.0


def _clear_arrowhead_share(panel: Panel, pen: Pen) -> float:
    """A head is clear if it touches no other head or line on that side of its bar."""
    routes = panel.routes
    links = routes.geometry.link.tolist()
    heads = {block for link in panel.links_lightest_first for block in panel.arrowheads(link)}
    sides = defaultdict(list)
    for block, link in enumerate(links):
        if link >= 0:
            x, y = routes.port(block)
            line = pen.width(panel.paint.strengths[link])
            reach = (arrowhead_length(line) if block in heads else line) / 2
            sides[x].append((y * panel.unit, reach, block))
    touching = set()
    for ports in sides.values():
        for (y, reach, block), (next_y, next_reach, next_block) in pairwise(sorted(ports)):
            if next_y - y < reach + next_reach:
                touching |= {block, next_block}
    return _share(len(heads - touching), len(heads))
