"""Fonts that have the characters of a chart's text."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

from lbc_models.basics.text import quote
from lbc_models.errors import DataWarning


def font_families(texts: Iterable[str]) -> list[str]:
    """The usual font, followed by installed ones for the characters that it lacks."""
    usual = font_manager.findfont(font_manager.FontProperties())
    font = font_manager.get_font(usual)
    lacking = frozenset(c for c in set().union(*texts) - {"\n"} if not font.get_char_index(ord(c)))
    return [*rcParams["font.family"], *(_fallbacks(lacking) if lacking else ())]


@cache
def _fallbacks(lacking: frozenset[str]) -> list[str]:
    families = []
    # Plain faces have the shortest names, and sans faces suit the rest of the chart.
    for path in sorted(
        font_manager.findSystemFonts(), key=lambda p: ("erif" in p, "Bold" in p, len(p), p)
    ):
        try:
            font = FT2Font(path)
            found = {c for c in lacking if font.get_char_index(ord(c))}
            if found and font.scalable:
                _register(path, font)
                families.append(font.family_name)
                lacking -= found
        except (OSError, RuntimeError, NotImplementedError):
            continue
        if not lacking:
            return families
    warnings.warn(
        f"no installed font has {quote(''.join(sorted(lacking)))}, so PNG and PDF show boxes "
        "there; install one, such as Noto Sans, or write SVG or HTML",
        DataWarning,
        stacklevel=2,
    )
    return families


def _register(path: str, font: FT2Font) -> None:
    """Let the font stand in for a normal or bold face that its family lacks.

    matplotlib would choose it anyway, but would log a message about the weight.
    """
    manager = font_manager.fontManager
    manager.addfont(path)
    family = [face for face in manager.ttflist if face.name == font.family_name]
    weights = {font_manager.weight_dict.get(str(face.weight), face.weight) for face in family}
    for weight in {font_manager.weight_dict[name] for name in ("normal", "bold")} - weights:
        manager.ttflist.append(replace(font_manager.ttfFontProperty(font), weight=weight))
