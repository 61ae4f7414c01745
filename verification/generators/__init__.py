"""Instances to test on: seeded ``families.py``, ``three_partition.py``, and hard ``weights.py``."""

from verification.generators.families import FAMILIES, generate

__all__ = ["FAMILIES", "generate"]
