"""Check a result file of lbc, in exact arithmetic, trusting nothing that made it.

    python checker.py RESULT.json [--instance INSTANCE.json]

Exit status: 0 confirmed, 1 rejected, 2 unreadable. This file needs only the standard library.
docs/certificates.md describes the certificate and why it is sound.
"""

import argparse
import json
import math
import sys
from bisect import bisect_left
from collections import defaultdict
from decimal import Context, Decimal
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

Cell = tuple[int, ...]  # (bar, p, q): 1 when leftward block p lies above rightward block q
Band = tuple[int, Cell, Cell]  # (w, u, v): costs w when u is 0 or v is 1
#: A gap counts as rounding only up to this share of the height of all bars together.
ROUNDING = Fraction(1, 10**9)


class CheckFailed(Exception):
    """The result is malformed or claims something that is not so."""


class Verdict(NamedTuple):
    """What was established beyond validity. ``bound`` is None where nothing proves one."""

    value: Fraction | None
    bound: Fraction | None
    optimal: bool
    report: str


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise CheckFailed(otherwise)


def whole(value: Any) -> int:
    require(type(value) is int, f"expected an integer, found {value!a:.40}")
    return value


def number(value: Any) -> Fraction:
    decimal = Decimal(str(value))
    require(decimal.is_finite() and abs(decimal.adjusted()) < 400, f"bad number {value!a:.40}")
    return Fraction(decimal)


def show(value: Fraction) -> str:
    return format(Context(prec=999).divide(value.numerator, value.denominator), "f")


def agrees(stated: Any, true: Fraction) -> bool:
    """Whether a stated number is the true one or, for a fraction, the double nearest to it."""
    return number(stated) in (true, true if true.denominator == 1 else number(float(true)))


def read_instance(data: Any) -> tuple[dict[str, list[Fraction]], list[Any], dict[str, str]]:
    """Each bar's unlinked heights; each link's (bar, height) pairs and direction; the rules."""
    known = data.get("format", "lbc-instance"), data.get("version", 1)
    require(known == ("lbc-instance", 1), "the instance is not of format lbc-instance, version 1")
    rules = {"unlinked": "bottom", "parallel": "fixed"} | (data.get("rules") or {})
    require(len(rules) == 2 and rules["unlinked"] in ("bottom", "free"), "unknown rule")
    require(rules["parallel"] in ("fixed", "free", "together"), "unknown rule for parallel links")
    bars, links = {}, []
    for bar in data["bars"]:
        given = bar.get("unlinked") or 0
        heights = [number(h) for h in (given if isinstance(given, list) else [given])]
        bars[str(bar["id"])] = [] if heights == [0] else heights
    require(0 < len(bars) == len(data["bars"]), "the instance has no bars, or an id twice")
    for i, link in enumerate(data.get("links", [])):
        ids, given = [str(name) for name in link["bars"]], link["weight"]
        require(1 < len(ids) == len(bars.keys() & ids), f"link {i} needs different, known bars")
        heights = [number(h) for h in (given if isinstance(given, list) else [given] * len(ids))]
        links.append((list(zip(ids, heights, strict=True)), bool(link.get("directed"))))
    return bars, links, rules


class Chart:
    """An instance in integers: ``scale`` of them make 1. A block is (kind, index) in its bar."""

    def __init__(self, instance: Any) -> None:
        bars, links, self.rules = read_instance(instance)
        self.ids, index = list(bars), {name: i for i, name in enumerate(bars)}
        exact = [{("unlinked", i): h for i, h in enumerate(hs)} for hs in bars.values()]
        self.bars_of = [sorted(index[name] for name, _ in ends) for ends, _ in links]
        for i, (ends, _) in enumerate(links):
            for name, height in ends:
                exact[index[name]]["link", i] = height
        require(all(h > 0 for bar in exact for h in bar.values()), "a height is not positive")
        self.scale = 2 * math.lcm(*{h.denominator for bar in exact for h in bar.values()})
        self.heights = [{b: int(h * self.scale) for b, h in bar.items()} for bar in exact]
        self.base = [int(sum(hs) * self.scale) for hs in bars.values()]
        self.totals = [sum(bar.values()) for bar in self.heights]
        tallest = [self.totals]  # tallest[k][i] is the tallest of 2**k bars from bar i on
        while 2 ** len(tallest) < len(bars):
            tallest.append(list(map(max, tallest[-1], tallest[-1][2 ** (len(tallest) - 1) :])))
        self.between = []
        # Each bar's leftward and rightward chain, as (rank, link); parallel links share a rank.
        self.chains: list[list[list[tuple[int, int]]]] = [[[], []] for _ in bars]
        for i, (a, *middle, b) in enumerate(self.bars_of):
            k = (b - a - 1).bit_length() - 1
            self.between.append(max(tallest[k][a + 1], tallest[k][b - 2**k]) if k >= 0 else 0)
            self.chains[a][1].append((b - a, i))
            for bar, rank in [(b, b - a), *((bar, len(bars) + i) for bar in middle)]:
                self.chains[bar][0].append((rank, i))
        self.chains = [[sorted(chain) for chain in both] for both in self.chains]

    def score(self, bars: Any) -> tuple[Fraction, Fraction]:
        """The length and the bends of a layout, which must be valid."""
        require([str(bar["id"]) for bar in bars] == self.ids, "the bars are not the instance's")
        centre, parallel_order = {}, dict[int, list[int]]()
        for i, bar in enumerate(bars):
            where, stack, top = f"bar {self.ids[i]!a}", [], 0
            for block in bar["blocks"]:
                (kind,) = block.keys() & {"link", "unlinked"}
                stack.append((kind, whole(block[kind])))
                require(stack[-1] in self.heights[i], f"{where} has no {kind} {block[kind]}")
            require(sorted(stack) == sorted(self.heights[i]), f"{where} lacks or repeats a block")
            for block, name in zip(bar["blocks"], stack, strict=True):
                bottom, top = top, top + self.heights[i][name]
                for key, true in (("bottom", bottom), ("top", top)):
                    holds = key not in block or agrees(block[key], Fraction(true, self.scale))
                    require(holds, f"{where}: {name[0]} {name[1]} has the wrong {key}")
                centre[i, name] = (bottom + top) // 2
            slot = {name: k for k, name in enumerate(stack)}
            if self.rules["unlinked"] == "bottom":
                low = all(slot[name] == name[1] for name in stack if name[0] == "unlinked")
                require(low, f"{where}: unlinked blocks must lie at the bottom, in input order")
            for chain in self.chains[i]:
                groups: dict[int, list[int]] = defaultdict(list)
                for a, b in pairwise(placed := sorted(chain, key=lambda e: slot["link", e[1]])):
                    holds = a < b or (a[0] == b[0] and self.rules["parallel"] != "fixed")
                    require(holds, f"{where}: link {b[1]} must lie below link {a[1]}")
                    apart = a[0] == b[0] and slot["link", b[1]] > slot["link", a[1]] + 1
                    holds = not apart or self.rules["parallel"] != "together"
                    require(holds, f"{where}: links {a[1]} and {b[1]} must lie together")
                for rank, link in placed:
                    groups[rank].append(link)
                for group in groups.values():
                    same = len(group) < 2 or parallel_order.setdefault(min(group), group) == group
                    require(same, f"{where}: parallel links have another order in their first bar")
        length = bends = 0
        for i, (ends, between) in enumerate(zip(self.bars_of, self.between, strict=True)):
            ys = [centre[bar, ("link", i)] for bar in ends]
            trunk = max(between, ys[0], ys[-1])
            length += sum(trunk - y for y in ys)
            bends += 4 if trunk == between else 0 if ys[0] == ys[-1] else 2
        return Fraction(length, self.scale), Fraction(bends)

    def as_cells(self, factor: int) -> tuple[int, dict[Cell, int], dict[int, Band]]:
        """Any merge's length times ``scale * factor``: a constant, cells' costs, and bands."""
        reach = {}  # for each block: its centre at each position, its side and its index there
        for bar, both in enumerate(self.chains):
            sizes = [[self.heights[bar]["link", link] for _, link in chain] for chain in both]
            sums = [[0, *accumulate(heights)] for heights in sizes]
            for side, chain in enumerate(both):
                for k, (_, link) in enumerate(chain):
                    lowest = self.base[bar] + sums[side][k] + sizes[side][k] // 2
                    reach[link, bar] = [(lowest + s) * factor for s in sums[1 - side]], side, k
        constant, costs, bands = 0, defaultdict[Cell, int](int), dict[int, Band]()
        for link, ends in enumerate(self.bars_of):
            (ys, _, q), (zs, _, p), arity = reach[link, ends[0]], reach[link, ends[-1]], len(ends)
            floor = max(self.between[link] * factor, ys[0], zs[0])
            ceiling = max(floor, min(ys[-1], zs[-1]))
            for low, top in pairwise(
                [floor, *sorted({t for t in ys + zs if floor < t <= ceiling})]
            ):
                u, v = (
                    (ends[0], bisect_left(ys, top) - 1, q),
                    (ends[-1], p, bisect_left(zs, top) - 1),
                )
                bands[len(bands)] = arity * (top - low), u, v
            constant += arity * floor
            for bar in ends:
                centres, side, k = reach[link, bar]
                own = [arity * max(y - ceiling, 0) - y for y in centres]
                constant += own[-side]
                for j, (before, after) in enumerate(pairwise(own)):
                    costs[(bar, j, k) if side else (bar, k, j)] += (after - before) * (1 - 2 * side)
        return constant, costs, bands

    def certified_bound(self, certificate: Any) -> Fraction:
        """The lower bound on the length that a certificate proves."""
        require(certificate["kind"] == "shares", "unknown kind of certificate")
        for bar, both in enumerate(self.chains):
            free = self.rules["unlinked"] == "free" and self.base[bar] and any(both)
            parallel = self.rules["parallel"] != "fixed" and len(dict(both[1])) < len(both[1])
            require(not free and not parallel, "no certificate holds under this instance's rules")
        factor, rest = divmod(whole(certificate["scale"]), self.scale)
        require(
            factor > 0 and not rest, f"the certificate's scale must be a multiple of {self.scale}"
        )
        constant, costs, bands = self.as_cells(factor)
        least = constant + proved(certificate, costs, bands)
        # Every length is a whole number of our units, so the bound may be rounded up to one.
        return Fraction(max(0, -(-least // factor)), self.scale)


def proved(proof: Any, given: dict[Cell, int], bands: dict[int, Band], case: Any = ()) -> int:
    """A lower bound on what the cells and bands cost in any merge that has this (cell, value)."""
    costs, bands, total = defaultdict(int, given), dict(bands), 0
    for spot in proof.get("spots", []):
        taken = {band: bands.pop(whole(band)) for band in spot["bands"]}
        charges = {tuple(cell): whole(amount) for *cell, amount in spot["charges"]}
        split, cases = tuple(spot["split"]), spot["cases"]
        require({split, *charges} <= given.keys(), "a spot names an unknown cell")
        require(len(cases) == 2, "a spot needs both of its cases")
        total += min(proved(cases[value], charges, taken, (split, value)) for value in (0, 1))
        costs.update({cell: costs[cell] - amount for cell, amount in charges.items()})
    require(len(proof["shares"]) == len(bands), "a proof needs one share for each of its bands")
    for (weight, u, v), share in zip(
        map(bands.__getitem__, sorted(bands)), proof["shares"], strict=True
    ):
        require(0 <= whole(share) <= weight, "a share is out of range")
        total += share
        costs[u] -= share
        costs[v] += weight - share
    if case:  # A penalty on the other value adds nothing to any merge in this case.
        penalty = 1 + sum(map(abs, costs.values()))
        costs[case[0]] += -penalty if case[1] else penalty
        total += penalty * case[1]
    for bar, group in groupby(sorted(costs), key=lambda cell: cell[0]):
        # A merge's row p has ones in its first k columns, and k never falls from row to row.
        _, rows, columns = (sorted(set(values)) for values in zip(*group, strict=True))
        best = [0] * (len(columns) + 1)
        for p in rows:
            ones = accumulate((costs.get((bar, p, q), 0) for q in columns), initial=0)
            best = [a + b for a, b in zip(accumulate(best, min), ones, strict=True)]
        total += min(best)
    return total


def judge(result: Any, instance: Any) -> Verdict:
    require(result["format"] == "lbc-result" and result["version"] == 1, "unknown format")
    chart, report = Chart(result["instance"]), "valid: the layout follows the instance's rules\n"
    if instance is not None:
        ours, theirs = read_instance(result["instance"]), read_instance(instance)
        for name, one, other in zip(("bars", "links", "rules"), ours, theirs, strict=True):
            require(one == other, f"the result is about another instance: the {name} differ")
        require(result.get("order") or [*ours[0]] == [*theirs[0]], "the bars are in another order")
        report += "instance confirmed: the result is about the given input\n"
    if result.get("order"):
        report += "the choice of bar order is not checked; what follows holds for this order\n"
    (length, bends), objective, status = (
        chart.score(result["bars"]),
        result["objective"],
        result["status"],
    )
    require(objective in ("length", "bends", "length-then-bends", "custom"), "unknown objective")
    require(status in ("optimal", "feasible"), "unknown status")
    for key, true in (("length", length), ("bends", bends)):
        require(key not in result or agrees(result[key], true), f"wrong {key}: it is {show(true)}")
    scores = f"length {show(length)}, {bends} bends\n"
    if objective == "custom":
        return Verdict(None, None, False, report + scores + "the custom objective is not checked")
    value = bends if objective == "bends" else length
    require(agrees(result["value"], value), f"wrong value: the layout's is {show(value)}")
    report += "value confirmed: " + scores
    stated, tolerance = result.get("lower_bound", 0), number(result.get("tolerance", 0))
    if result.get("certificate") is None and value:
        require(number(stated) <= value or agrees(stated, value), "the bound exceeds the value")
        claim = "optimality" if status == "optimal" else "the lower bound"
        return Verdict(value, None, False, f"{report}no certificate: {claim} rests on the solver")
    require(objective != "bends" or not value, "a certificate speaks of length, not of bends")
    bound = chart.certified_bound(result["certificate"]) if value else value
    gap = value - bound
    closed = gap <= min(tolerance * (1 + ROUNDING), ROUNDING * sum(chart.totals) / chart.scale)
    proof = f"no layout is below {show(bound)}, a gap of {show(gap)}"
    honest = (closed or status != "optimal") and (number(stated) <= bound or agrees(stated, bound))
    require(honest, f"the result claims more than its certificate, which proves that {proof}")
    within = f", to within a tolerance of {float(gap):.3g}" if gap else ""
    if closed and (objective != "length-then-bends" or not bends):
        return Verdict(value, bound, True, f"{report}optimal: no layout is better{within}")
    least = f"length proved least{within}; the bends rest on the solver"
    return Verdict(value, bound, False, report + (least if closed else f"bound: {proof}"))


def check(result: Any, instance: Any = None) -> Verdict:
    """Check the content of a result file, raising `CheckFailed` unless all of it holds."""
    try:
        return judge(result, instance)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RuntimeError) as e:
        raise CheckFailed(f"malformed result: {type(e).__name__}: {e!s:.80}") from None


def main() -> int:
    parser = argparse.ArgumentParser(description="Check a result file of lbc.")
    parser.add_argument("result")
    parser.add_argument("--instance", help="an instance file that the result must be about")
    paths = [path for path in vars(parser.parse_args()).values() if path is not None]
    try:
        print(
            check(
                *(json.loads(Path(p).read_bytes(), parse_float=Decimal) or {} for p in paths)
            ).report
        )
    except (CheckFailed, OSError, ValueError, ArithmeticError, RecursionError) as error:
        failed = isinstance(error, CheckFailed)
        print("REJECTED:" if failed else "cannot read:", ascii(str(error))[1:-1], file=sys.stderr)
        return 1 if failed else 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
