"""The order of the bars on the command line: its flags, and its lines in a summary."""

from argparse import ArgumentParser, Namespace
from typing import Any

import lbc
from lbc.ordering import ORDERS
from lbc_models.basics.text import printable, quote
from lbc_models.problem.bar_order import BarOrder

_ORDER_STATUS = {"optimal": ", proved optimal", "feasible": ", the best found, not proved optimal"}


def add_order_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("bar order").add_argument
    add("--order", choices=ORDERS, default="given", help="default: given")
    add("--pitch", help="what a step sideways costs in --order length; default: as drawn")
    add(
        "--pin",
        action="append",
        default=[],
        metavar="BAR=PLACE",
        help="put a bar in a place: first, last, or a number counted from 1",
    )
    add(
        "--left-of",
        action="append",
        nargs=2,
        default=[],
        metavar=("A", "B"),
        help="bar A stands somewhere left of bar B",
    )
    add(
        "--sources-first",
        action="store_true",
        help="bars that only send stand first, and those that only receive last",
    )
    add("--seed", type=int, default=0, help="the random seed of the search for an order")
    add("--steps", type=int, metavar="N", help="the effort of the search for an order")


def order_choices(arguments: Namespace) -> dict[str, Any]:
    """The keywords for `solve_order`; none if the bars simply stand as given."""
    pins = _pins(arguments.pin)
    is_constrained = pins or arguments.left_of or arguments.sources_first
    if arguments.order == "given" and not is_constrained and arguments.pitch is None:
        return {}
    keys = ("order", "pitch", "left_of", "sources_first", "seed", "steps")
    return {key: getattr(arguments, key) for key in keys} | {"pins": pins}


def _pins(given: list[str]) -> dict[str, int]:
    pins = {}
    for pin in given:
        name, _, place = pin.rpartition("=")
        counted = place.isdecimal() and len(place) < 10 and int(place) > 0
        if not name or name in pins or not (counted or place in ("first", "last")):
            raise lbc.InputError(
                f"--pin {quote(pin)}: write BAR=first, BAR=last or BAR=3, once for a bar"
            )
        pins[name] = int(place) - 1 if counted else {"first": 0, "last": -1}[place]
    return pins


def order_rows(order: BarOrder) -> dict[str, str]:
    within = f" to within {order.tolerance:.3g}" if order.tolerance else ""
    rows = {
        "bar order": printable(order.objective) + _ORDER_STATUS.get(order.status, "") + within,
        "crossings": str(order.crossings),
    }
    if order.total is not None:
        rows["total length"] = (
            f"{order.total}, with {order.steps} steps sideways at {order.pitch} each"
        )
    if order.status == "feasible" and order.lower_bound is not None:
        rows["order bound"] = _bound_text(order)
    return rows


def _bound_text(order: BarOrder) -> str:
    if order.total is not None:
        return f"no order has a total below {order.lower_bound} (gap {order.gap})"
    if order.gap:
        return f"no order has fewer than {order.lower_bound} crossings (gap {order.gap})"
    return "no order has fewer crossings, but one with as few may be shorter"
