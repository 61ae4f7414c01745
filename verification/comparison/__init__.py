"""Solvers side by side: ``agreement.py`` compares them, and ``brute_force.py`` is one."""

from verification.comparison.agreement import Comparison

__all__ = ["Comparison"]
