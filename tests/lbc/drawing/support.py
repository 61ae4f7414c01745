"""Reading a chart back from its axes, and an instance whose text tries to be markup."""

import io
from collections import namedtuple
from itertools import pairwise
from xml.etree import ElementTree

from matplotlib.colors import to_hex, to_rgb
from matplotlib.text import Text
from matplotlib.transforms import Bbox

import lbc
from lbc import Bar, Link

NAMES = ["<script>alert(1)</script>", "$x^2", "$a_{$", "=1+1", 'q" onfocus="alert(1)', "bell\x07"]
UNLINKED_LABELS = ("<img src=x onerror=alert(1)>", "_$a_{$ &lt;")
HOSTILE = lbc.Instance(
    [Bar(name, (1, 2), unlinked_labels=UNLINKED_LABELS) for name in NAMES],
    [Link((a, b), (2, 2), label="</svg><img src=x onerror=alert(1)>") for a, b in pairwise(NAMES)],
    title="$title $$ </title><script>alert(1)</script>",
)

Line = namedtuple("Line", "points color width")


def saved(results, format, **style):
    """The text of a file."""
    file = io.StringIO()
    lbc.save(results, file, format=format, **style)
    return file.getvalue()


def svg_of(results, **style):
    return ElementTree.fromstring(saved(results, "svg", **style))


def with_origin(instance, **origin):
    return lbc.Instance.from_dict(instance.to_dict() | {"origin": origin})


def contrast(color, other):
    """As in the Web Content Accessibility Guidelines 2.1."""

    def luminance(color):
        linear = [
            c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in to_rgb(color)
        ]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    low, high = sorted([luminance(color), luminance(other)])
    return (high + 0.05) / (low + 0.05)


def names(ax):
    return [label.get_text() for label in ax.get_xticklabels()]


def marks(ax, name):
    return next(collection for collection in ax.collections if collection.get_gid() == name)


def blocks(ax):
    """The box and the colour of each rectangle."""
    found = marks(ax, "blocks")
    boxes = [Bbox([path.vertices.min(0), path.vertices.max(0)]) for path in found.get_paths()]
    return list(zip(boxes, map(to_hex, found.get_facecolors()), strict=True))


def fills(ax, bar):
    """A bar's colours from the bottom up, and stripes from the left."""
    own = [(box.y0, box.x0, fill) for box, fill in blocks(ax) if abs(box.x0 - bar) < 0.5]
    return [fill for *_, fill in sorted(own)]


def swatches(ax):
    return [to_hex(color) for color in marks(ax, "swatches").get_colors()]


def strokes(ax):
    """The links' lines and the white ones beneath them, in the order of drawing."""
    found = marks(ax, "links")
    parts = found.get_segments(), found.get_colors(), found.get_linewidths()
    return [Line(p.tolist(), to_hex(c), w) for p, c, w in zip(*parts, strict=True)]


def lines_of(ax):
    return [line for line in strokes(ax) if line.color != "#ffffff"]


def lettering(ax):
    """The texts in and above the bars."""
    ax.figure.draw_without_rendering()
    return [text for artist in ax.artists for text in artist.findobj(Text)]


def legend(ax):
    """In the order of reading."""
    ax.figure.draw_without_rendering()
    boxes = {text.get_text(): text.get_window_extent() for text in ax.get_legend().get_texts()}
    return sorted(boxes, key=lambda text: (-round(boxes[text].y0), boxes[text].x0))


def caption(ax):
    above = [text.get_text() for text in ax.texts if text.xy == (0, 1)]
    return " ".join(" ".join(above).split())
