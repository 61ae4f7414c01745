"""The flags that choose a model's formulation."""

from argparse import ArgumentParser, Namespace
from typing import Any

from lbc_models.models import ENCODINGS, FORMULATIONS


def add_model_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("CP-SAT and MILP models").add_argument
    add("--formulation", choices=FORMULATIONS, help="default: banded")
    add("--bar-encoding", choices=ENCODINGS, help="for generalised bars; default: auto")


def model_choices(arguments: Namespace) -> dict[str, Any]:
    given = {"formulation": arguments.formulation, "encoding": arguments.bar_encoding}
    return {name: value for name, value in given.items() if value}
