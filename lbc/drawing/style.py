"""The user's choices for a chart, checked. Every command loads this, so it imports little."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TypedDict

from lbc_models.basics.text import as_texts, listing, quote, require_choice
from lbc_models.errors import InputError
from lbc_models.problem.instance import Instance

COLORINGS = ("auto", "partner", "main", "group", "single", "link", "type")
NAMINGS = ("auto", "inside", "below", "none")
THEMES = ("auto", "light", "dark")
LEGEND_ENTRIES = (
    *("linked", "minor", "hyperlink", "direction", "unlinked"),
    *("other-bars", "lighter-links", "main-partners", "tie"),
)
SMALLEST_INCHES, LARGEST_INCHES = 2, 100
SMALLEST_FONT_SIZE, LARGEST_FONT_SIZE = 4, 40
#: 1234 with any mark between the thousands, and perhaps a different mark with decimals.
NUMBER_EXAMPLE = r"1([,. '\u2019\u00a0\u202f]|)234(?:(?!\1\d)([.,])([0-9]{1,9}))?"


class StyleKeywords(TypedDict, total=False):
    """The fields of `Style`, for a function that hands them on."""

    title: str | None
    color_by: str
    values: bool
    highlight: str | Iterable[str] | None
    partner_names: str
    axis_label: str | None
    caption: str | None
    size: tuple[float, float] | None
    theme: str
    font_size: float | None
    unit: str | None
    number_format: str | None
    legend: Mapping[str, str] | None


@dataclass(frozen=True)
class Style:
    """How to draw a chart. `lbc.plot` describes the fields."""

    title: str | None = None
    color_by: str = "auto"
    values: bool = False
    highlight: str | Iterable[str] | None = None
    partner_names: str = "auto"
    axis_label: str | None = None
    caption: str | None = None
    size: tuple[float, float] | None = None
    theme: str = "auto"
    font_size: float | None = None
    unit: str | None = None
    number_format: str | None = None
    legend: Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        require_choice("color_by", self.color_by, COLORINGS)
        require_choice("partner_names", self.partner_names, NAMINGS)
        require_choice("theme", self.theme, THEMES)
        for name in ("title", "axis_label", "caption", "unit", "number_format"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name}: expected text, found {quote(getattr(self, name))}")
        _require_size(self.size)
        _require_font_size(self.font_size)
        _require_number_format(self.number_format)
        _require_legend(self.legend)
        if self.highlight is not None:
            # An iterator could be read only once.
            object.__setattr__(self, "highlight", tuple(as_texts(self.highlight)))

    def highlighted(self, instance: Instance) -> frozenset[int]:
        """The places of the bars to highlight. A name is a bar's id, or else its label."""
        names = self.highlight or ()
        return frozenset(place for name in names for place in _places(instance, name))


def _is_within(number: object, least: float, most: float) -> bool:
    return isinstance(number, Real) and least <= float(number) <= most


def _require_size(size: object) -> None:
    sides = size if isinstance(size, tuple | list) else ()
    fits = len(sides) == 2 and all(_is_within(x, SMALLEST_INCHES, LARGEST_INCHES) for x in sides)
    if size is not None and not fits:
        raise InputError(
            f"the size must be a width and a height from {SMALLEST_INCHES} to "
            f"{LARGEST_INCHES} inches, not {quote(size)}"
        )


def _require_font_size(size: object) -> None:
    if size is not None and not _is_within(size, SMALLEST_FONT_SIZE, LARGEST_FONT_SIZE):
        raise InputError(
            f"the font size must be from {SMALLEST_FONT_SIZE} to {LARGEST_FONT_SIZE} points, "
            f"not {quote(size)}"
        )


def _require_number_format(example: str | None) -> None:
    if example is not None and not re.fullmatch(NUMBER_EXAMPLE, example):
        raise InputError(
            "the number format is the number 1234.5 written as you want it, such as 1,234.50 or "
            f"1.234,5 or 1234, not {quote(example)}"
        )


def _require_legend(legend: object) -> None:
    if not isinstance(legend, Mapping | None):
        raise InputError(
            f"legend: expected a mapping such as {{'unlinked': 'Stayed'}}, found {quote(legend)}"
        )
    for entry, text in (legend or {}).items():
        require_choice("an entry of the legend", entry, LEGEND_ENTRIES)
        if not isinstance(text, str):
            raise InputError(f"legend: expected text for {quote(entry)}, found {quote(text)}")


def _places(instance: Instance, name: str) -> list[int]:
    by_id = [place for place, bar in enumerate(instance.bars) if bar.id == name]
    by_label = [place for place, bar in enumerate(instance.bars) if bar.label == name]
    if by_id or by_label:
        return by_id or by_label
    import difflib

    known = [bar.label or bar.id for bar in instance.bars]
    close = difflib.get_close_matches(name, known, n=1)
    hint = f"did you mean {quote(close[0])}?" if close else f"the bars are {listing(known)}"
    raise InputError(f"--highlight: the chart has no bar {quote(name)}; {hint}")
