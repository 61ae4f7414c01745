"""The reading rules that every table and graph shares: repeats, directions and self-loops."""

import re
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from typing import Any, TypeAlias

from lbc_models.basics.numbers import Exact, add, exact
from lbc_models.basics.text import counted, listing, quote, require_choice
from lbc_models.errors import DataWarning, InputError

BOTH_WAYS = ("once", "sum", "ends", "arrows")
REPEATS = ("sum", "keep")

Pair: TypeAlias = tuple[str, str]
#: One row's weight, with its label and colour if it has them.
Entry: TypeAlias = tuple[Exact, dict[str, str]]
_NO_STYLE: dict[str, str] = {}

TOTALS = {
    *("total", "totals", "grandtotal", "sum", "rowtotal", "columntotal", "subtotal", "all"),
    *("gesamt", "summe", "totaal", "totale", "合计", "总计", "insgesamt", "gesamtergebnis"),
}
_SHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)")
#: Names of a weight column that say nothing about what was measured.
_UNTELLING = r"(weights?|(obs)?values?|val|[a-z]|)\d*"


def name_key(name: object) -> str:
    """A name without its case, spacing and punctuation."""
    folded = unicodedata.normalize("NFKC", str(name)).casefold()
    if folded.isalnum():
        return folded
    return "".join(c for c in folded if unicodedata.category(c)[0] not in "PZC")


def name_words(name: object) -> list[str]:
    """The words of a name such as Total_From or orderId, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", str(name)))
    return re.findall(r"[^\W\d_]+", spaced.casefold())


class EdgeTable:
    """Collects bars and directed, weighted rows, and turns them into an instance document."""

    def __init__(self) -> None:
        self.bars: dict[str, dict[str, Any]] = {}
        self.rows: dict[Pair, list[Entry]] = defaultdict(list)
        #: Links that the rules about directions do not apply to.
        self.finished_links: list[dict[str, Any]] = []
        self.notes: list[str] = []
        self.title: str | None = None
        #: The column or attribute that the weights came from.
        self.weight_name: str | None = None
        #: Names that may be those of totals, besides the usual ones.
        self.doubtful_totals: set[str] = set()
        self.warns_of_totals = True
        #: Pairs whose rows came in summed already.
        self.summed_pairs: set[Pair] = set()
        #: Pairs whose way back is given as zero, though it has no row: a matrix has too many.
        self.answered_by_zero: list[Pair] = []

    def declare(self, name: str, place: str, **style: str) -> None:
        """Add a bar from a list of nodes, where a name may stand only once."""
        if name in self.bars:
            raise InputError(f"{place}: duplicate id {quote(name)}")
        self.bar(name).update(style)

    def bar(self, name: str) -> dict[str, Any]:
        """The bar of this name, added on the right if it is new."""
        if name not in self.bars:
            self.bars[name] = {"id": name, "unlinked": 0}
        return self.bars[name]

    def add_unlinked(self, name: str, value: object, place: str) -> None:
        """Add to a bar's unlinked block."""
        bar = self.bar(name)
        bar["unlinked"] = add(bar["unlinked"], exact(value, place))

    def add_edge(self, source: str, target: str, value: object, place: str, **style: str) -> None:
        """Add a row. A self-loop goes to the bar's unlinked block."""
        if source == target:
            self.add_unlinked(source, value, place)
        else:
            self.bar(source)
            self.bar(target)
            self.rows[source, target].append((exact(value, place), style))

    def add_cells(self, cells: Iterable[tuple[str, str, Exact]]) -> None:
        """Add many rows without styles, whose bars are known and whose numbers are checked."""
        for source, target, weight in cells:
            if source == target:
                self.add_unlinked(source, weight, quote(source))
            else:
                self.rows[source, target].append((weight, _NO_STYLE))

    def put_first(self, listed: "EdgeTable") -> None:
        """Take the order and styles of another table's bars, and add their unlinked heights."""
        bars = {name: dict(bar) for name, bar in listed.bars.items()}
        for name, bar in self.bars.items():
            if name in bars:
                bars[name]["unlinked"] = add(bars[name]["unlinked"], bar["unlinked"])
            else:
                bars[name] = bar
        self.bars = bars

    def drop(self, names: Collection[str]) -> None:
        """Leave out bars, and their links. A hyperlink keeps its other bars."""
        if not names:
            return
        self.bars = {name: bar for name, bar in self.bars.items() if name not in names}
        for pair in [pair for pair in self.rows if pair[0] in names or pair[1] in names]:
            del self.rows[pair]
        self.answered_by_zero = [pair for pair in self.answered_by_zero if pair in self.rows]
        self.finished_links = links_without(self.finished_links, names)

    def document(self, both_ways: str | None = None, repeats: str = "sum") -> dict[str, Any]:
        """Apply the rules, adding to ``notes`` what they decided."""
        require_choice("repeats", repeats, REPEATS)
        if both_ways is not None:
            require_choice("both_ways", both_ways, BOTH_WAYS)
        if not self.bars:
            raise InputError("there are no rows of data, so there are no bars")
        self._warn_about_names()
        if repeats == "sum":
            self._sum_repeats()
        elif both_ways in ("sum", "ends"):
            raise InputError(f"repeats cannot be kept when both ways are combined by '{both_ways}'")
        mode = both_ways or self._detect_mirroring(repeats)
        links = self._ends() if mode == "ends" else self._links(mode)
        return {
            "title": self.title,
            "axis_label": self._axis_label(),
            "bars": list(self.bars.values()),
            "links": links + self.finished_links,
        }

    def _axis_label(self) -> str | None:
        key = name_key(self.weight_name or "")
        return None if re.fullmatch(_UNTELLING, key) else self.weight_name

    def _sum_repeats(self) -> None:
        repeated = [pair for pair, entries in self.rows.items() if len(entries) > 1]
        for pair in repeated:
            self.rows[pair] = [_summed(self.rows[pair])]
        if summed := self.summed_pairs.intersection(self.rows).union(repeated):
            self.notes.append(
                f"summed the repeated rows of {counted(len(summed), 'pair')}; "
                "--repeats keep makes parallel links of them"
            )

    def _weights(self, pair: Pair) -> list[Exact]:
        return _weights(self.rows.get(pair, []))

    def _detect_mirroring(self, repeats: str) -> str:
        equal, unequal, one_sided = 0, [], list(self.answered_by_zero)
        for (a, b), entries in self.rows.items():
            if a < b and (returned := self.rows.get((b, a))):
                there, back = _weights(entries), _weights(returned)
                if there == back:
                    equal += 1 if there[-1] else 0
                elif there[-1] and back[-1]:
                    unequal.append((a, b))
                else:
                    one_sided.append((a, b))
        mirrored, affected = not (unequal or one_sided), equal + len(unequal)
        if not mirrored and equal >= max(2, len(one_sided) + 9 * len(unequal)):
            self._warn_of_broken_mirror(one_sided + unequal)
        if mirrored:
            mode, outcome = "once", "always with equal weights: counted each once"
        elif repeats == "sum":
            mode, outcome = "sum", "and the data is not mirrored: summed the directions"
        else:
            mode, outcome = "keep", "and the data is not mirrored: kept both directions"
        if affected:
            self.notes.append(
                f"{counted(affected, 'pair')} given in both directions, {outcome}; "
                "--both-ways once|sum|ends|arrows overrides this"
            )
        return mode

    def _warn_of_broken_mirror(self, pairs: list[Pair]) -> None:
        a, b = pairs[0]
        warnings.warn(
            f"the data is mirrored except for {counted(len(pairs), 'pair')}: {quote(a)} to "
            f"{quote(b)} has {listing(self._weights((a, b)))}, and the way back "
            f"{listing(self._weights((b, a)) or [0])}. So the equal pairs count twice; "
            "mend the data, or choose with --both-ways once or sum",
            DataWarning,
            stacklevel=6,
        )

    def _pairs(self) -> Iterator[tuple[Pair, list[Entry], list[Entry]]]:
        """Each pair once, as it first appears, with its entries that way and back."""
        waiting = dict(self.rows)
        for pair, there in self.rows.items():
            if pair in waiting:
                yield pair, there, waiting.pop(pair[::-1], [])

    def _links(self, mode: str) -> list[dict[str, Any]]:
        links = []
        arrow = {"directed": True} if mode == "arrows" else {}
        for (a, b), there, back in self._pairs():
            if back and mode in ("sum", "once") and _weights(there)[-1] and _weights(back)[-1]:
                there, back = self._combined((a, b), mode), []
            for weight, style in there:
                if weight:
                    links.append({"bars": [a, b], "weight": weight, **style, **arrow})
            for weight, style in back:
                if weight:
                    links.append({"bars": [b, a], "weight": weight, **style, **arrow})
        return links

    def _combined(self, pair: Pair, mode: str) -> list[Entry]:
        """The entries of a pair that has weight in both directions."""
        a, b = pair
        if mode == "sum":
            return [_summed([entry for entry in self.rows[a, b] + self.rows[b, a] if entry[0]])]
        if self._weights((a, b)) != self._weights((b, a)):
            raise InputError(
                f"{quote(a)} and {quote(b)} cannot count once: the pair has "
                f"{listing(self._weights((a, b)))} one way and "
                f"{listing(self._weights((b, a)))} the other; use --both-ways sum, ends or arrows"
            )
        return self.rows[a, b]

    def _ends(self) -> list[dict[str, Any]]:
        links, one_way = [], 0
        for (a, b), there, back in self._pairs():
            (sent, style), returned = there[0], back[0][0] if back else 0
            if sent and returned:
                links.append({"bars": [a, b], "weight": [sent, returned], **style})
            elif sent or returned:
                self.add_unlinked(a if sent else b, sent or returned, "the sum")
                one_way += 1
        if one_way:
            self.notes.append(
                f"{counted(one_way, 'pair')} with nothing sent back, so with no second block to "
                "link to: added what is sent to the sender's unlinked block"
            )
        return links

    def _warn_about_names(self) -> None:
        spellings = defaultdict(list)
        for name in self.bars:
            # In a number such as -1 or 1.0, punctuation carries meaning.
            spellings[name if re.fullmatch(r"[-+.\d]+", name) else name_key(name)].append(name)
        totals = [
            name
            for key, names in spellings.items()
            for name in names
            if key in TOTALS or name in self.doubtful_totals
        ]
        if totals and self.warns_of_totals:
            warnings.warn(
                f"{listing(totals)} looks like a totals row or column, but was read as a bar; "
                "--drop leaves it out, and --keep-totals says that it belongs",
                DataWarning,
                stacklevel=5,
            )
        if errors := [name for name in self.bars if _SHEET_ERROR.fullmatch(name)]:
            warnings.warn(
                f"{listing(errors)} is a spreadsheet's error where a name should be, and was "
                "read as a bar; mend the formula, or leave it out with --drop",
                DataWarning,
                stacklevel=5,
            )
        alike = [" / ".join(map(quote, names)) for names in spellings.values() if len(names) > 1]
        if alike:
            warnings.warn(
                "names that differ only in case, spacing or punctuation were read as different "
                f"bars: {', '.join(alike[:20])}" + (" and more" if len(alike) > 20 else ""),
                DataWarning,
                stacklevel=5,
            )


def links_without(links: list[dict[str, Any]], names: Collection[str]) -> list[dict[str, Any]]:
    """An instance file's links without these bars, as far as two bars remain."""
    remaining = []
    for link in links:
        kept = [i for i, bar in enumerate(link["bars"]) if bar not in names]
        if len(kept) < 2:
            continue
        smaller = {**link, "bars": [link["bars"][i] for i in kept]}
        if isinstance(link["weight"], list):
            smaller["weight"] = [link["weight"][i] for i in kept]
        if kept[0] != 0:
            # Without the bar that it runs from, a hyperlink has no direction.
            smaller.pop("directed", None)
        remaining.append(smaller)
    return remaining


def _weights(entries: list[Entry]) -> list[Exact]:
    """In rising order."""
    return [entries[0][0]] if len(entries) == 1 else sorted(weight for weight, _ in entries)


def _summed(entries: list[Entry]) -> Entry:
    """One entry for several, keeping a label or colour only if none contradicts it."""
    given = {pair for _, style in entries for pair in style.items()}
    keys = [key for key, _ in given]
    style = {key: value for key, value in sorted(given) if keys.count(key) == 1}
    return reduce(add, (weight for weight, _ in entries)), style
