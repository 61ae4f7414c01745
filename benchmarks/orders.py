"""Choosing the order of the bars."""

import lbc
from benchmarks.instances import load
from benchmarks.scale import Rows


def bar_orders() -> Rows:
    """`solve_order` at its default effort and seed, beside the given order."""
    rows = [
        [
            "instance",
            "total length, given",
            "found",
            "seconds",
            "crossings, given",
            "found",
            "seconds",
        ]
    ]
    for name in ("karate", "les_miserables", "complete:9"):
        instance = load(name)
        given = lbc.solve_order(instance, "given")
        by_length = lbc.solve_order(instance, "length", pitch=1, progress=False)
        by_crossings = lbc.solve_order(instance, "crossings", progress=False)
        assert given.order and by_length.order and by_crossings.order
        figures = (
            *(given.value + given.order.steps, by_length.order.total, round(by_length.seconds, 1)),
            *(given.order.crossings, by_crossings.order.crossings, round(by_crossings.seconds, 1)),
        )
        rows.append([name, *map(str, figures)])
    return rows
