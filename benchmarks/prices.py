"""What certificates of prices take to make, to store and to check."""

import json
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import lbc
from benchmarks.instances import load
from benchmarks.scale import Rows

Answer = TypeVar("Answer")

INSTANCES = {
    "length": [
        *("free4_nested_40", "free4_path_200", "free5_ruler_33", "free5_sparse_200"),
        *("free6_complete_15", "free7_ruler_33", "free11_sparse_12"),
    ],
    "bends": ["les_miserables", "complete_100", "fan_401", "ruler_257", "ruler_4097"],
    "length-then-bends": ["odd_cycles_40", "gap:210"],
}


def _timed(work: Callable[[], Answer]) -> tuple[Answer, str]:
    began = time.process_time()
    return work(), f"{time.process_time() - began:.2f}"


def _case_count(proof: dict[str, Any]) -> int:
    return sum(2 + sum(map(_case_count, spot["cases"])) for spot in proof.get("spots", []))


def _row(name: str, objective: str) -> list[str]:
    result = lbc.solve(load(name), objective=objective, progress=False)
    certified, certifying = _timed(partial(lbc.certify, result))
    verdict, checking = _timed(partial(lbc.check, certified))
    if not verdict.optimal or certified.certificate is None:
        raise RuntimeError(f"the certificate of {name} does not prove it optimal")
    size, cases = len(json.dumps(certified.certificate)), _case_count(certified.certificate)
    return [name, f"`{objective}`", certifying, checking, f"{size / 1000:.0f}", str(cases)]


def prices() -> Rows:
    """A row for each instance and objective."""
    header = ["instance", "objective", "certify", "check", "kB", "cases"]
    return [header, *(_row(name, goal) for goal, names in INSTANCES.items() for name in names)]
