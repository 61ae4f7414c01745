"""Solvers side by side: ``agreement.py`` finds a fault, and ``shrinking.py`` makes it small."""

from verification.comparison.agreement import Comparison

__all__ = ["Comparison"]
