"""Text that fits: its width, and the labels beneath the bars."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

FONT_SIZE, SMALLEST_FONT = 9.0, 5.0
LINE_HEIGHT = 1.25
#: Labels longer than this many characters are shortened with an ellipsis.
LONGEST_LABEL = 100
#: Bold letters are this much wider.
BOLD = 1.14
#: The share of the step from bar to bar that a level label may fill.
LEVEL_SHARE = 0.94
#: In units of the font size. Longer labels would slant too far from their bar, and longer names
#: would make the upright row of partners too deep.
LONGEST_TURNED = 14
#: In units of the font size. An upright label is not wrapped any narrower.
SHORTEST_WRAPPED = 16
#: For the row of partners, best first: a size, the lines for a name, and how many spellings to try.
PARTNER_ATTEMPTS = ((8.0, 1, 1), (7.0, 1, 1), (6.5, 1, 1), (7.0, 2, 1), (6.5, 2, 2), (6.5, 3, 8))
#: A line may end after a space or an underscore, or after a hyphen that follows three letters.
_WORD = re.compile(r".+?(?:[ _]+|(?<=\w{3})-|$)")


class Labels(NamedTuple):
    """Every ``stride``-th bar's label, its size and angle, and the points that they reach down."""

    texts: list[str]
    size: float
    angle: int
    stride: int
    depth: float


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    """A generous estimate of the widest line, in units of the font size."""
    return max(sum(map(_advance, line)) for line in text.split("\n"))


@lru_cache(maxsize=4096)
def _advance(character: str) -> float:
    """The widths of DejaVu Sans, matplotlib's font, rounded up. Most other fonts are narrower."""
    if unicodedata.east_asian_width(character) in "WF" or character in "WM@%mw…":
        return 1.0
    if character in "#&+<=>^~":
        return 0.84
    if character in "ilj.,'I ":
        return 0.32
    if character in "tfr:;|!()":
        return 0.41
    return 0.76 if character.isupper() else 0.64


@lru_cache(maxsize=4096)
def wrapped(text: str, width: float, break_words: bool = False) -> str:
    """The text in lines of this width, in units of the font size. A long word may overflow."""
    lines = [""]
    for word in _WORD.findall(text):
        # Chinese and Japanese have no spaces, and break anywhere.
        may_break = break_words or any(unicodedata.east_asian_width(c) == "W" for c in word)
        for piece in word if may_break and text_width(word.rstrip()) > width else [word]:
            if lines[-1] and text_width((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return "\n".join(line.strip() for line in lines)


def line_count(text: str) -> int:
    """The number of lines. An empty text has none."""
    return len(text.splitlines())


def depth_of(text: str, size: float) -> float:
    """The points that a text's lines take."""
    return line_count(text) * size * LINE_HEIGHT


def cut(text: str, letters: int) -> str:
    """The text, shortened with an ellipsis if it is longer."""
    return text if len(text) <= letters else text[: letters - 1] + "…"


def paragraph(text: str, points: float, size: float, most_lines: int = 4) -> str:
    """A text in lines of so many points, shortened with an ellipsis if they are too many."""
    lines = wrapped(text, points / size, break_words=True).splitlines()
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = [lines[most_lines - 1][:-1] + "…"]
    return "\n".join(lines)


def level_labels(labels: list[str], rooms: list[float]) -> Labels | None:
    """Labels of one size in up to three lines, each within its points. None if they cannot be."""
    for size in (FONT_SIZE, 8.0, 7.0, 6.5):
        widths = [LEVEL_SHARE * room / size for room in rooms]
        texts = [*map(wrapped, labels, widths)]
        fit = all(text_width(text) <= width for text, width in zip(texts, widths, strict=True))
        lines = max(1, *map(line_count, texts))
        if fit and lines <= 3:
            return Labels(texts, size, 0, 1, lines * size * LINE_HEIGHT)
    return None


def arrange(labels: list[str], step: float, may_slant: bool = True) -> Labels:
    """Fit labels under bars ``step`` points apart: level, wrapped, slanted or upright."""
    labels = [cut(label, LONGEST_LABEL) for label in labels]
    if level := level_labels(labels, [step] * len(labels)):
        return level
    longest = max(map(text_width, labels))
    if may_slant and step >= 2 * FONT_SIZE and longest <= LONGEST_TURNED:
        return Labels(labels, FONT_SIZE, 45, 1, FONT_SIZE * (longest + 1) * math.sqrt(0.5))
    return upright_labels(labels, step)


def upright_labels(labels: list[str], step: float) -> Labels:
    """Upright labels: wrapped if the step has room for more lines, and thinned out if for none."""
    stride = math.ceil(SMALLEST_FONT * LINE_HEIGHT / step)
    size = min(FONT_SIZE, stride * step / LINE_HEIGHT)
    lines = max(1, int(LEVEL_SHARE * step / (size * LINE_HEIGHT)))
    # Words do not fill their lines, so the lines are longer than an even share of the text.
    width = max(SHORTEST_WRAPPED, 1.4 * max(map(text_width, labels)) / lines)
    texts = [wrapped(label, width, break_words=True) for label in labels]
    if max(map(line_count, texts)) > lines:
        texts = labels
    return Labels(texts[::stride], size, 90, stride, size * max(map(text_width, texts)))


def _first_within(texts: list[str], width: float) -> str:
    return next((text for text in texts if text_width(text) <= width), texts[0])


def _level_name(spellings: list[str], width: float, most_lines: int) -> str:
    """The first spelling that fits. One that is whole may be wrapped."""
    if most_lines > 1:
        width -= text_width(",")
    whole = wrapped(spellings[0], width)
    fitting = [whole, *spellings] if line_count(whole) <= most_lines else spellings
    return _first_within(fitting, width)


def _stacked(names: list[str]) -> str:
    """One name above the other. If one is wrapped, a comma shows where the first ends."""
    is_wrapped = any("\n" in name for name in names)
    return (",\n" if is_wrapped else "\n").join(names) or " "


def arrange_partners(partners: list[list[list[str]]], step: float, largest: float) -> Labels | None:
    """Fit a row with each bar's partners, given the spellings of each. None if it cannot be."""
    # Smaller letters come before wrapped names, and those before shorter spellings.
    for wanted, lines, spellings_tried in PARTNER_ATTEMPTS:
        size = min(wanted, largest)
        room = LEVEL_SHARE * step / size
        texts = [
            _stacked([_level_name(ways[:spellings_tried], room, lines) for ways in of])
            for of in partners
        ]
        if max(map(text_width, texts)) <= room:
            depth = max(map(line_count, texts))
            # Texts of equally many lines stand alike.
            texts = [text + "\n " * (depth - line_count(text)) for text in texts]
            return Labels(texts, size, 0, 1, depth * size * LINE_HEIGHT)
    size = min(8.0, largest, step / LINE_HEIGHT)
    if size < SMALLEST_FONT:
        return None
    # Two lines need some space beside them, or they would read as the next bar's.
    joint = ",\n" if step > 2.6 * size * LINE_HEIGHT else ", "
    texts = [joint.join(_first_within(ways, LONGEST_TURNED) for ways in of) for of in partners]
    return Labels(texts, size, 90, 1, size * max(map(text_width, texts)))
