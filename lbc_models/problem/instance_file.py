"""The instance format: validated into arrays, and written out again."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lbc_models.basics.numbers import Exact, exact, lossless, spell, to_units
from lbc_models.basics.text import counted, listing, quote
from lbc_models.errors import DataWarning, InputError
from lbc_models.problem.parts import Bar, Blocks, Folding, Link, Origin, Rules, origin_within, total

INSTANCE_FORMAT = "lbc-instance"
INSTANCE_VERSION = 3

_KEYS_SINCE_2 = ("axis_label", "folding")
_BLOCK_STYLES = ("unlinked_labels", "unlinked_colors")
_KEYS = {"format", "version", "title", "rules", "bars", "links", "origin", *_KEYS_SINCE_2}
_BAR_KEYS = {"id", "unlinked", "label", "color", "group", *_BLOCK_STYLES}
_FOLDED_AMOUNTS = ("other_bars", "lighter_links")
_FOLDING_KEYS = {"bars", "links", "weight", "unlinked_left_out", *_FOLDED_AMOUNTS}
_LINK_KEYS = {"bars", "weight", "directed", "label", "color"}
_ORIGIN_FLAGS = ("directions_summed", "directed", "passes_on", "diagonal", "bars_picked")
_ORIGIN_LISTS = ("senders", "receivers", "summed_over")
_ORIGIN_KEYS = {"unit", "decimal_mark", "selected", *_ORIGIN_FLAGS, *_ORIGIN_LISTS}


class Content(NamedTuple):
    """A validated instance. The styles hold only the bars and links that have one."""

    ids: tuple[str, ...]
    blocks: Blocks
    scale: int
    rules: Rules
    bar_styles: dict[int, dict[str, Any]]
    link_styles: dict[int, dict[str, Any]]
    title: str | None
    axis_label: str | None = None
    folding: Folding | None = None
    origin: Origin = Origin()


def require_format(document: object, name: str, version: int) -> None:
    """Refuse anything but an object of this format, in a version that we can read."""
    if not isinstance(document, Mapping):
        raise InputError(f"expected an {name} object, found {quote(document)}")
    if document.get("format", name) != name:
        raise InputError(f"format: expected '{name}', found {quote(document['format'])}")
    found = document.get("version", version)
    if type(found) is not int or found < 1:
        raise InputError(f"version: expected a whole number from 1, found {quote(found)}")
    if found > version:
        raise InputError(
            f"version: this is {name} version {quote(found)}, and this lbc reads up to "
            f"version {version}; upgrade lbc"
        )


def parse_instance(document: Mapping[str, Any]) -> Content:
    """Validate a document in the instance format."""
    require_format(document, INSTANCE_FORMAT, INSTANCE_VERSION)
    reader = _InstanceReader()
    reader.note_unknown_keys(document, _KEYS, "the top level")
    rules = _parse_rules(document.get("rules"))
    reader.read_bars(require_list(document.get("bars"), "bars"))
    reader.read_links(require_list(document.get("links", []), "links"))
    folding = reader.read_folding(document.get("folding"))
    origin = reader.read_origin(document.get("origin"))
    if reader.unknown_keys:
        keys = [f"{quote(key)} ({place})" for key, place in reader.unknown_keys.items()]
        warnings.warn(f"ignored unknown keys: {', '.join(keys[:8])}", DataWarning, stacklevel=3)
    heights, scale = to_units(reader.link_heights + reader.unlinked_heights)
    blocks = Blocks(
        len(reader.index),
        np.array(reader.link_start, dtype=np.int64),
        np.array(reader.link_bars + reader.unlinked_bars, dtype=np.int64),
        heights,
    )
    for array in blocks[1:]:
        array.flags.writeable = False
    return Content(
        tuple(reader.index),
        blocks,
        scale,
        rules,
        reader.bar_styles,
        reader.link_styles,
        _optional_name(document.get("title"), "title"),
        _optional_name(document.get("axis_label"), "axis_label"),
        folding,
        origin,
    )


def require_list(value: object, place: str) -> Sequence[Any]:
    """Refuse anything but a list."""
    if not isinstance(value, list | tuple):
        found = "nothing" if value is None else quote(value)
        raise InputError(f"{place}: expected a list, found {found}")
    return value


def require_object(value: object, place: str, *keys: str) -> Mapping[str, Any]:
    """Refuse anything but an object with these keys."""
    if not isinstance(value, (dict, Mapping)):
        raise InputError(f"{place}: expected an object, found {quote(value)}")
    for key in keys:
        if key not in value:
            raise InputError(f"{place}: '{key}' is missing")
    return value


def as_name(value: object, place: str) -> str:
    """Text as it is, and an integer as its digits."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return str(value)
    raise InputError(f"{place}: expected text, found {quote(value)}")


def _optional_name(value: object, place: str) -> str | None:
    return None if value is None else as_name(value, place)


def _flag(value: object, place: str) -> bool:
    if value is not None and not isinstance(value, bool):
        raise InputError(f"{place}: expected true or false, found {quote(value)}")
    return bool(value)


def _count(value: object, place: str) -> int:
    if type(value) is not int or not 0 <= value < 2**63:
        raise InputError(f"{place}: expected a whole number, found {quote(value)}")
    return value


def _parse_rules(value: object) -> Rules:
    given = {} if value is None else require_object(value, "rules")
    unknown = given.keys() - {"unlinked", "parallel"}
    if unknown:
        raise InputError(f"rules: unknown {listing(unknown)}; there are 'unlinked' and 'parallel'")
    return Rules(**given)


def _positive(value: object, place: str) -> Exact:
    number = exact(value, place)
    if not number:
        raise InputError(f"{place}: a block's height must be positive, found 0")
    return number


def _style(item: Mapping[str, Any], place: str, *more_keys: str) -> dict[str, Any]:
    given = [key for key in ("label", "color", *more_keys) if item.get(key) is not None]
    return {key: as_name(item[key], f"{place}.{key}") for key in given}


def _block_styles(bar: Mapping[str, Any], blocks: int, place: str) -> dict[str, Any]:
    styles = {}
    for key in _BLOCK_STYLES:
        given = () if bar.get(key) is None else require_list(bar[key], f"{place}.{key}")
        if given and len(given) != blocks:
            raise InputError(
                f"{place}.{key}: {len(given)} given for {counted(blocks, 'unlinked block')}"
            )
        texts = tuple(_optional_name(text, f"{place}.{key}[{i}]") for i, text in enumerate(given))
        if any(text is not None for text in texts):
            styles[key] = texts
    return styles


class _InstanceReader:
    def __init__(self) -> None:
        self.index: dict[str, int] = {}
        self.unlinked_bars: list[int] = []
        self.unlinked_heights: list[Exact] = []
        self.link_start = [0]
        self.link_bars: list[int] = []
        self.link_heights: list[Exact] = []
        self.bar_styles: dict[int, dict[str, Any]] = {}
        self.link_styles: dict[int, dict[str, Any]] = {}
        self.unknown_keys: dict[object, str] = {}

    def note_unknown_keys(self, item: Mapping[str, Any], known: set[str], place: str) -> None:
        for key in item:
            if key not in known:
                self.unknown_keys.setdefault(key, place)

    def read_bars(self, bars: Sequence[Any]) -> None:
        if not bars:
            raise InputError("bars: a chart needs at least one bar")
        for number, bar in enumerate(bars):
            place = f"bars[{number}]"
            name = as_name(require_object(bar, place, "id")["id"], place + ".id")
            if self.index.setdefault(name, number) != number:
                raise InputError(
                    f"{place}.id: duplicate id {quote(name)}, already bars[{self.index[name]}]"
                )
            given = bar.get("unlinked")
            if isinstance(given, list | tuple):
                heights = [exact(h, f"{place}.unlinked[{i}]") for i, h in enumerate(given)]
                if len(heights) > 1 and not all(heights):
                    _positive(0, f"{place}.unlinked[{heights.index(0)}]")
            elif given is None or (type(given) is int and given == 0):
                heights = []
            else:
                heights = [exact(given, place + ".unlinked")]
            if any(heights):
                self.unlinked_bars += [number] * len(heights)
                self.unlinked_heights += heights
            if len(bar) > (2 if "unlinked" in bar else 1):
                self.note_unknown_keys(bar, _BAR_KEYS, place)
                blocks = len(heights) if any(heights) else 0
                style = _style(bar, place, "group")
                self.bar_styles[number] = style | _block_styles(bar, blocks, place)

    def read_links(self, links: Sequence[Any]) -> None:
        index, bars, heights = self.index, self.link_bars, self.link_heights
        for number, link in enumerate(links):
            # Most links are two known ids and a small integer; the rest take the full checks.
            try:
                names, weight = link["bars"], link["weight"]
                first, last = names
                ends = index[first], index[last]
                usual = type(names) is list and type(weight) is int and len(link) == 2
            except (KeyError, TypeError, ValueError, IndexError):
                usual = False
            if usual and first != last and 0 < weight < 2**63:
                bars += ends
                heights += (weight, weight)
            else:
                self.read_link(number, link)
            self.link_start.append(len(bars))

    def read_link(self, number: int, link: Any) -> None:
        place = f"links[{number}]"
        require_object(link, place, "bars", "weight")
        names = [as_name(n, place + ".bars") for n in require_list(link["bars"], place + ".bars")]
        for name in names:
            if name not in self.index:
                raise InputError(f"{place}.bars: unknown bar {quote(name)}")
        if len(set(names)) < max(2, len(names)):
            raise InputError(
                f"{place}.bars: a link joins two or more different bars, found [{listing(names)}]"
            )
        weight = link["weight"]
        if not isinstance(weight, list | tuple):
            self.link_heights += [_positive(weight, place + ".weight")] * len(names)
        elif len(weight) == len(names):
            self.link_heights += [
                _positive(w, f"{place}.weight[{i}]") for i, w in enumerate(weight)
            ]
        else:
            raise InputError(f"{place}.weight: {len(weight)} weights for {len(names)} bars")
        self.link_bars += [self.index[name] for name in names]
        self.note_unknown_keys(link, _LINK_KEYS, place)
        style = _style(link, place)
        if _flag(link.get("directed"), place + ".directed"):
            style["directed"] = True
        if style:
            self.link_styles[number] = style

    def read_origin(self, value: object) -> Origin:
        if value is None:
            return Origin()
        given = require_object(value, "origin")
        self.note_unknown_keys(given, _ORIGIN_KEYS, "origin")
        fields: dict[str, Any] = {
            key: _flag(given.get(key), f"origin.{key}") for key in _ORIGIN_FLAGS
        }
        for key in _ORIGIN_LISTS:
            place = f"origin.{key}"
            fields[key] = tuple(as_name(n, place) for n in require_list(given.get(key, ()), place))
        selected = require_object(given.get("selected", {}), "origin.selected")
        origin = Origin(
            unit=_optional_name(given.get("unit"), "origin.unit"),
            decimal_mark=given.get("decimal_mark", "."),
            selected=tuple(
                (as_name(column, "origin.selected"), as_name(cell, "origin.selected"))
                for column, cell in selected.items()
            ),
            **fields,
        )
        return origin_within(origin, self.index)

    def read_folding(self, value: object) -> Folding | None:
        if value is None:
            return None
        given = require_object(value, "folding", "bars", "links", "weight")
        self.note_unknown_keys(given, _FOLDING_KEYS, "folding")
        other_bars, lighter_links = (
            {
                name: lossless(exact(amount, f"folding.{key}[{quote(name)}]"))
                for name, amount in require_object(given.get(key, {}), f"folding.{key}").items()
            }
            for key in _FOLDED_AMOUNTS
        )
        folding = Folding(
            _count(given["bars"], "folding.bars"),
            _count(given["links"], "folding.links"),
            lossless(exact(given["weight"], "folding.weight")),
            other_bars,
            lighter_links,
            _flag(given.get("unlinked_left_out"), "folding.unlinked_left_out"),
        )
        # A program that edits a folded instance need not know of this record, so it only warns.
        if misfit := self.misfit(folding):
            warnings.warn(f"ignored 'folding', as {misfit}", DataWarning, stacklevel=4)
            return None
        return folding

    def misfit(self, folding: Folding) -> str | None:
        if folding.bars < len(self.index) or folding.links < len(self.link_start) - 1:
            return "it counts fewer bars or links than there are"
        weights = (max(self.link_heights[a:b]) for a, b in pairwise(self.link_start))
        if total(weights) > exact(folding.weight, "folding.weight"):
            return "its weight is less than that of the links"
        last_block = dict(zip(self.unlinked_bars, self.unlinked_heights, strict=True))
        for name in (*folding.other_bars, *folding.lighter_links):
            if name not in self.index:
                return f"there is no bar {quote(name)}"
            amounts = (folding.other_bars.get(name, 0), folding.lighter_links.get(name, 0))
            if total(amounts) > last_block.get(self.index[name], 0):
                return f"the bar {quote(name)} has no unlinked block that holds what was folded"
        return None


def document_of(content: Content, bars: Sequence[Bar], links: Sequence[Link]) -> dict[str, Any]:
    """An instance's file, in the lowest version that holds it."""
    document: dict[str, Any] = {"format": INSTANCE_FORMAT, "version": 1}
    if content.title is not None:
        document["title"] = content.title
    if content.axis_label is not None:
        document["axis_label"] = content.axis_label
    document["rules"] = asdict(content.rules)
    document["bars"] = [fields_of(bar, Bar) for bar in bars]
    document["links"] = [fields_of(link, Link) for link in links]
    if content.folding is not None:
        document["folding"] = asdict(content.folding)
    styled = any(key in style for style in content.bar_styles.values() for key in _BLOCK_STYLES)
    if styled or any(key in document for key in _KEYS_SINCE_2):
        document["version"] = 2
    if content.origin != Origin():
        document["origin"] = _origin_fields(content.origin)
    if "origin" in document or any("group" in style for style in content.bar_styles.values()):
        document["version"] = 3
    return document


def _origin_fields(origin: Origin) -> dict[str, Any]:
    """An origin as the instance file has it: only the fields that differ from the default."""
    default = vars(Origin())
    fields = {key: value for key, value in vars(origin).items() if value != default[key]}
    if "selected" in fields:
        fields["selected"] = dict(origin.selected)
    return fields | {key: list(fields[key]) for key in _ORIGIN_LISTS if key in fields}


def fields_of(item: Bar | Link, kind: type) -> dict[str, Any]:
    """A bar or link as the instance file has it."""
    if not isinstance(item, kind):
        raise InputError(f"expected a {kind.__name__}, found {quote(item)}")
    fields: dict[str, Any]
    if isinstance(item, Bar):
        fields = {"id": item.id}
        if item.unlinked:
            fields["unlinked"] = _collapsed(item.unlinked, 1)
        for key in _BLOCK_STYLES:
            if texts := getattr(item, key):
                fields[key] = list(texts) if isinstance(texts, tuple) else texts
        if item.group is not None:
            fields["group"] = item.group
    else:
        bars = list(item.bars) if isinstance(item.bars, tuple) else item.bars
        fields = {"bars": bars, "weight": _collapsed(item.weights, len(bars))}
        if item.directed:
            fields["directed"] = item.directed
    if item.label is not None:
        fields["label"] = item.label
    if item.color is not None:
        fields["color"] = item.color
    return fields


def _collapsed(heights: Any, count: int) -> Any:
    """One number in place of ``count`` equal ones."""
    if not isinstance(heights, tuple | list):
        return heights
    return (
        heights[0]
        if heights and heights.count(heights[0]) == count == len(heights)
        else list(heights)
    )


def long_as_text(value: Any) -> Any:
    """Numbers with more digits than a float holds as text, within lists and objects too."""
    if isinstance(value, list):
        return [long_as_text(item) for item in value]
    if isinstance(value, dict):
        return {key: long_as_text(item) for key, item in value.items()}
    return spell(value) if isinstance(value, Decimal) else value
