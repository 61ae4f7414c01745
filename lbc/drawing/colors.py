"""Palettes, and reading and mixing colours. Every colour leaves here as opaque #rrggbb."""

import colorsys
import math
import re
from functools import lru_cache

from lbc_models.basics.text import quote
from lbc_models.errors import InputError

#: For links: Paul Tol's "muted" scheme, which stays distinct under the common colour blindnesses.
PALETTE = (
    *("#332288", "#cc6677", "#44aa99", "#999933", "#882255", "#66b2dd", "#117733", "#aa4499"),
    "#d4b84a",
)
#: For bars: twelve adapted from his schemes, with those that differ most coming first.
BAR_COLORS = (
    *("#0077bb", "#eecc66", "#cc4c33", "#88ccee", "#332288", "#ee99aa"),
    *("#117733", "#aa3377", "#999933", "#44bb99", "#663333", "#9988dd"),
)
#: For labelled unlinked blocks, which should not pass for linked ones: pale and dusty.
UNLINKED_COLORS = (
    *("#dcd0bc", "#8d99a6", "#c5d8c3", "#b39b86", "#dcd3e8", "#6f8577", "#f0e4b8", "#a58fa5"),
)
TYPE_COLORS = ("#88ccee", "#ddaa33", "#bb5566")
QUIET_HUE, UNLINKED_GREY = "#8fb8de", "#dadada"
WHITE, INK, SOFT_INK, RULE = "#ffffff", "#222222", "#666666", "#999999"
HATCH_GROUND, HATCH_INK = "#f6f6f6", "#c4c4c4"
#: The share of its colour that a faded mark keeps. One that is pale already keeps more.
FADED, PALE_FADED = 0.2, 0.5

_FUNCTION = re.compile(r"(rgb|hsl)a?\(([^()]*)\)")


def parse_color(color: str, place: str) -> str:
    """A CSS or matplotlib colour. A see-through one is given as it looks on white."""
    from matplotlib.colors import is_color_like, to_hex, to_rgba

    text = color.strip()
    channels = _css_channels(text.lower())
    for spelling in (text, "#" + text):
        if not channels and is_color_like(spelling) and not spelling.replace(".", "").isdecimal():
            channels = to_rgba(spelling)
    if not channels:
        raise InputError(
            f"{place}: {quote(color)} is not a colour; use a name, #rrggbb, rgb(...) or hsl(...)"
        )
    return mix(WHITE, to_hex(channels[:3]), channels[3])


def _css_channels(text: str) -> tuple[float, float, float, float] | None:
    if text == "transparent":
        return 0, 0, 0, 0
    call = _FUNCTION.fullmatch(text)
    parts = re.split(r"[\s,/]+", call[2].strip()) if call else []
    if not call or len(parts) not in (3, 4):
        return None
    try:
        alpha = _share(parts[3], 1) if len(parts) == 4 else 1
        if call[1] == "rgb":
            return _share(parts[0], 255), _share(parts[1], 255), _share(parts[2], 255), alpha
        hue = _finite(parts[0].removesuffix("deg")) / 360 % 1
        return *colorsys.hls_to_rgb(hue, _share(parts[2], 100), _share(parts[1], 100)), alpha
    except ValueError:
        return None


def _finite(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)


def _share(text: str, full: int) -> float:
    """A number or a percentage as a share of the full value, clamped as in CSS."""
    share = _finite(text[:-1]) / 100 if text.endswith("%") else _finite(text) / full
    return min(1, max(0, share))


@lru_cache(maxsize=4096)
def mix(color: str, other: str, share: float) -> str:
    """The colour, moved this share of the way to the other."""
    pairs = zip(_channels(color), _channels(other), strict=True)
    return "#" + "".join(f"{round(255 * (a + share * (b - a))):02x}" for a, b in pairs)


def _channels(color: str) -> list[float]:
    return [byte / 255 for byte in bytes.fromhex(color[1:])]


@lru_cache(maxsize=4096)
def luminance(color: str) -> float:
    """From 0 for black to 1 for white, as WCAG defines it."""
    red, green, blue = (
        c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in _channels(color)
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def ink_on(color: str) -> str:
    """Dark or white, whichever reads better on this colour."""
    return INK if luminance(color) > 0.25 else WHITE


def nth_color(palette: tuple[str, ...], number: int) -> str:
    """The palette's colours, then lighter ones, then darker ones, then the first again."""
    turn, place = divmod(number, len(palette))
    towards, share = ((WHITE, 0), (WHITE, 0.5), ("#000000", 0.35))[turn % 3]
    return mix(palette[place], towards, share)
