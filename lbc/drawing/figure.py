"""Scenes on matplotlib axes."""

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path as Outline
from matplotlib.ticker import FuncFormatter, MaxNLocator

from lbc.drawing.labels import FONT_SIZE, arrange, font_families, text_width
from lbc.drawing.routing import BAR_WIDTH
from lbc.drawing.scene import INK, Scene, figure_text, one_line
from lbc.drawing.sizing import TOP_MARGIN, line_width, plot_size

TITLE_SIZE = 11
MOST_PIXELS_WIDE = 9000
#: Labels are text as it stands, never mathematics or TeX.
_LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
#: Text stays text, and the same chart gives the same file.
_FILE_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "lbc", "pdf.fonttype": 42}
_NO_DATE: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": None}


def new_figure(
    scenes: Sequence[Scene], heading: str | None, make: Callable[..., Figure] = Figure
) -> Figure:
    """A figure of a size that suits the scenes, with each drawn on axes of its own."""
    width, height = plot_size(scenes[-1].routes)
    if len(scenes) > 1 and width < 8:
        width = max(4.5, 0.8 * width)
    size = width, height
    columns, rows = (len(scenes), 1) if width < 8 else (1, len(scenes))
    below = arrange(scenes[0].labels, 72 * width / len(scenes[0].labels)).depth / 72
    extra = 0.55 + 0.3 * bool(scenes[0].legend)
    figure = make(
        figsize=(
            columns * (width + 0.25) + 0.5,
            rows * (height + below + extra) + 0.3 * bool(heading),
        ),
        layout="constrained",
    )
    axes = figure.subplots(rows, columns, squeeze=False, sharey=True).ravel()
    draw_panels(scenes, list(axes), size)
    if heading:
        text, families = one_line(heading), font_families([one_line(heading)])
        lines = _title_lines(text, columns * width)
        figure.suptitle(lines, fontsize=TITLE_SIZE + 1, color=INK, family=families, **_LITERAL)
    return figure


def draw_panels(
    scenes: Sequence[Scene], axes: Sequence[Axes], size: tuple[float, float] | None = None
) -> None:
    """Draw each scene on its axes, all to one scale. ``size`` is the axes' size in inches."""
    top = max(scene.routes.height for scene in scenes) * (1 + TOP_MARGIN)
    for scene, ax in zip(scenes, axes, strict=True):
        width, height = size or (ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi)
        _draw_marks(scene, ax, line_width(scene.routes, width, height))
        _draw_frame(scene, ax, width, top)


def _draw_marks(scene: Scene, ax: Axes, thickness: float) -> None:
    routes, g = scene.routes, scene.routes.geometry
    lefts, rights = g.bar - BAR_WIDTH / 2, g.bar + BAR_WIDTH / 2
    boxes = [
        [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
        for x0, x1, y0, y1 in zip(lefts, rights, routes.bottom, routes.top, strict=True)
    ]
    # A white rim parts neighbouring blocks, but would swallow a thin one.
    rims = (0.5 * (routes.top - routes.bottom > 0.006 * routes.height)).tolist()
    fills = [scene.fill(block) for block in range(g.block_count)]
    ax.add_collection(
        PolyCollection(boxes, facecolors=fills, edgecolors="white", linewidths=rims or 0, zorder=2)
    )
    lines = [(line, scene.link_colors[i]) for i in range(g.link_count) for line in scene.lines(i)]
    ax.add_collection(
        LineCollection(
            [line for line, _ in lines],
            colors=[color for _, color in lines],
            linewidths=thickness,
            joinstyle="round",
            capstyle="projecting",
            zorder=3,
        )
    )

    def mark(blocks: list[int], where: Callable[[int], Any], marker: Any, size: float) -> None:
        if blocks:
            x, y = zip(*map(where, blocks), strict=True)
            colors = [scene.fill(block) for block in blocks]
            ax.scatter(x, y, size**2, colors, marker=marker, linewidths=0, zorder=4)

    mark(g.middle.tolist(), lambda block: routes.riser(block)[-1], "o", 1 + 2.2 * thickness)
    for leftward, sign in ((True, 1), (False, -1)):
        # The tip is the marker's origin, so that it touches the block.
        head = Outline([(0, 0), (sign, 0.5), (sign, -0.5), (0, 0)], closed=True)
        blocks = [block for block in scene.arrowheads if scene.points_left(block) == leftward]
        mark(blocks, routes.port, head, 5 + 5 * thickness)
    feet = {bar: color for bar, color in enumerate(scene.bar_colors) if color}
    if feet:
        strips = [[(bar - BAR_WIDTH / 2, -0.012), (bar + BAR_WIDTH / 2, -0.012)] for bar in feet]
        under = LineCollection(strips, colors=[*feet.values()], linewidths=3, clip_on=False)
        under.set_transform(ax.get_xaxis_transform())
        ax.add_collection(under, autolim=False)


def _title_lines(title: str, inches: float) -> str:
    letters = len(title) * 72 * inches / (TITLE_SIZE * max(1, text_width(title)))
    return textwrap.fill(title, max(10, int(letters)), max_lines=4, placeholder="…")


def _draw_frame(scene: Scene, ax: Axes, width: float, top: float) -> None:
    bars = len(scene.labels)
    margin = 0.5 + max(0, 4 - bars) / 2
    labels = arrange(scene.labels, 72 * width / (bars - 1 + 2 * margin))
    text = {"color": INK, "family": font_families([*scene.labels, scene.title]), **_LITERAL}
    slant: dict[str, Any] = {"ha": "right", "rotation_mode": "anchor"} if labels.angle == 45 else {}
    ax.set(xlim=(-margin, bars - 1 + margin), ylim=(0, top))
    ax.set_xticks(
        range(0, bars, labels.stride),
        labels.texts,
        fontsize=labels.size,
        rotation=labels.angle,
        **text,
        **slant,
    )
    # A wide chart is shown reduced, so its title and axis are set larger.
    zoom = max(1, width / 10) ** 0.5
    title = _title_lines(scene.title, width / zoom)
    ax.set_title(title, loc="left", fontsize=TITLE_SIZE * zoom, **text)
    ax.yaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: figure_text(float(value))))
    ax.tick_params("x", length=0, pad=6)
    ax.tick_params("y", length=3, color="#999999", labelcolor=INK, labelsize=FONT_SIZE * zoom)
    ax.grid(False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color("#999999")
    if scene.legend:
        ax.legend(
            handles=[Patch(color=color, label=name) for name, color in scene.legend.items()],
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=(labels.depth + 10) / 8,
            ncols=3,
            fontsize=8,
            frameon=False,
            columnspacing=1,
            handlelength=1,
        )


def save_figure(figure: Figure, target: Path | io.BytesIO, kind: str, dpi: float = 200) -> None:
    """Write a figure as svg, png or pdf."""
    with mpl.rc_context(_FILE_SETTINGS), warnings.catch_warnings():
        # Missing characters were reported once, when the fonts were chosen.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        resolution = min(dpi, MOST_PIXELS_WIDE / figure.get_figwidth())
        figure.savefig(
            target, format=kind, dpi=resolution, metadata=_NO_DATE[kind], facecolor="white"
        )
