"""The instances that are timed, by name."""

import gzip
import json
from pathlib import Path

import lbc

REFERENCE = Path(__file__).parent.parent / "tests" / "reference"

CLASSIC = [
    *("karate", "les_miserables", "complete_40", "complete_100", "sparse_200", "ruler_65"),
    *("ruler_257", "ruler_4097", "fan_61", "fan_401", "odd_cycles_40"),
    *("random:1000:5000", "complete:30", "nested:300", "valley:300:1500", "gap:700"),
]
GENERALISED = [
    *("free_ruler_33", "free_complete_15", "free_sparse_200", "partition_10", "partition_20"),
]


def load(name: str) -> lbc.Instance:
    """A reference instance, or a generated one named ``family:bars[:links]``."""
    if ":" not in name:
        text = gzip.decompress((REFERENCE / f"{name}.json.gz").read_bytes())
        return lbc.Instance.from_dict(json.loads(text))
    family, bars, *links = name.split(":")
    return lbc.generate(family, int(bars), links=int(links[0]) if links else None, seed=2026)
