"""Linked bar charts with provably shortest links.

Everything public is named here; see ``docs/python-api.md``.
"""

from lbc.checking import certify, check
from lbc.crosschecking import campaign, crosscheck
from lbc.drawing.output import notebook_png, plot, plot_comparison, save
from lbc.inspection import Inspection, inspect
from lbc.ordering.reorder import solve_order
from lbc.reading.read import read, read_result
from lbc.solving import METHODS, solve
from lbc_models.errors import DataWarning, Infeasible, InputError, NotApplicable, SolverError
from lbc_models.models.model import Model
from lbc_models.problem.instance import Instance
from lbc_models.problem.layout import Block, Layout
from lbc_models.problem.parts import Bar, Link, Rules
from lbc_models.problem.result import BarOrder, Result
from verification.campaign import Campaign
from verification.checker import CheckFailed, Verdict
from verification.comparison import Comparison
from verification.generators import generate
from verification.three_partition import three_partition_instance, three_partition_triples

__version__ = "0.1.0"

__all__ = [
    "METHODS",
    "Bar",
    "BarOrder",
    "Block",
    "Campaign",
    "CheckFailed",
    "Comparison",
    "DataWarning",
    "Infeasible",
    "InputError",
    "Inspection",
    "Instance",
    "Layout",
    "Link",
    "Model",
    "NotApplicable",
    "Result",
    "Rules",
    "SolverError",
    "Verdict",
    "campaign",
    "certify",
    "check",
    "crosscheck",
    "generate",
    "inspect",
    "plot",
    "plot_comparison",
    "read",
    "read_result",
    "save",
    "solve",
    "solve_order",
    "three_partition_instance",
    "three_partition_triples",
]

Result._draw_png = notebook_png
del notebook_png
