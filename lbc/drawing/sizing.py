"""How large a chart is drawn, in inches."""

import numpy as np

from lbc.drawing.routing import BAR_WIDTH, Routes

MIN_WIDTH, MAX_WIDTH = 4.5, 44.0
#: Room above the highest track, as a share of the height.
TOP_MARGIN = 0.03


def most_lanes(routes: Routes) -> int:
    """The number of lanes in the fullest gap."""
    lanes = routes.lane[~np.isnan(routes.lane)]
    return int(np.bincount(lanes.astype(int)).max(initial=0))


def plot_size(routes: Routes) -> tuple[float, float]:
    """The width and height of the area within the axes."""
    bars = routes.geometry.bar_count
    for_lanes = 0.04 * (most_lanes(routes) + 1) / (1 - BAR_WIDTH)
    step = max(min(0.7, for_lanes * 1.5), min(0.75, 2.2 / bars**0.5), min(1.1, for_lanes))
    width = min(max(bars * step, MIN_WIDTH), MAX_WIDTH, 9 + 0.2 * bars)
    return width, min(max(0.45 * width, 3.4), 12)


def line_width(routes: Routes, width: float, height: float) -> float:
    """In points: leaving white between neighbours, unless that would make the lines faint."""
    lane = 72 * width / routes.geometry.bar_count * (1 - BAR_WIDTH) / (most_lanes(routes) + 1)
    track = 72 * height * routes.spacing / routes.height
    return min(1.6, max(0.25, min(0.5 * track, max(0.5 * lane, min(0.7, lane)))))


def drawn_pitch(routes: Routes) -> float:
    """The height that is drawn as long as one step from bar to bar, to two digits."""
    width, height = plot_size(routes)
    step = width / routes.geometry.bar_count
    return float(f"{step * routes.height * (1 + TOP_MARGIN) / height:.2g}")
