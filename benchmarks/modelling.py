"""What the help of `auto` saves a `Model` that has one constraint on one link."""

import time
from contextlib import suppress
from typing import NamedTuple

import lbc
from benchmarks.instances import load
from benchmarks.scale import Rows

#: A solve without help that takes longer counts as this, so its ratio is a lower bound.
TIME_LIMIT = 20


class Capped(NamedTuple):
    """An instance with a cap on the length of one link."""

    name: str
    instance: lbc.Instance
    link: int
    cap: float


def _binding(name: str) -> Capped:
    """Cap the first link that can be shorter than in an optimum, just below that length."""
    instance = load(name)
    best, model = lbc.solve(instance), lbc.Model(instance)
    for link, length in enumerate(best.layout.link_frame()["length"]):
        added = model.add(model.length(link) <= model.units(length) - 1)
        with suppress(lbc.Infeasible):
            if model.solve(progress=False).value > best.value:
                cap = model.from_units(model.units(length) - 1)
                return Capped(f"{name}, binding", instance, link, cap)
        model.remove(added)
    raise RuntimeError(f"no cap on one link of {name} binds")


def _timed(case: Capped, backend: str, use_auto: bool) -> tuple[lbc.Result | None, float, float]:
    """The proved result if any, and the seconds to build the model and to solve it."""
    began = time.perf_counter()
    model = lbc.Model(case.instance, backend)
    model.add(model.length(case.link) <= model.units(case.cap))
    built = time.perf_counter()
    try:
        result = model.solve(time_limit=TIME_LIMIT, progress=False, use_auto=use_auto)
    except TimeoutError:
        return None, built - began, TIME_LIMIT
    proved = result if result.status == "optimal" else None
    return proved, built - began, min(time.perf_counter() - built, TIME_LIMIT)


def _row(case: Capped, backend: str) -> list[str]:
    helped, building, with_auto = _timed(case, backend, use_auto=True)
    alone, _, without = _timed(case, backend, use_auto=False)
    if helped is None or (alone and alone.value != helped.value):
        raise RuntimeError(f"{case.name}: with auto, {backend} does not prove the optimum")
    over = "" if alone else "> "
    times = f"{building:.2f}", f"{with_auto:.2f}", f"{over}{without:.1f}"
    return [case.name, f"`{backend}`", *times, f"{over}{without / with_auto:.0f}"]


def modelling() -> Rows:
    """A row for each instance and back end."""
    nested = lbc.generate("nested", 100, free_blocks=3, seed=1)
    cases = _binding("random:100:200+3"), Capped("nested:100+3, slack", nested, 0, 10**6)
    backends = "cpsat", "milp"
    for backend in backends:
        # Imports are not part of a solve.
        lbc.Model(load("path:5+1"), backend).solve()
    header = ["instance", "back end", "build", "solve", "solve without `auto`", "ratio"]
    return [header, *(_row(case, backend) for case in cases for backend in backends)]
