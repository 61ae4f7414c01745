"""The commands and their flags."""

from argparse import ArgumentParser
from typing import NoReturn

from lbc import __version__
from lbc.cli.common import add_objective_flag
from lbc.cli.crosscheck import add_crosscheck_flags
from lbc.cli.input import add_reading_flags, add_rules_flags
from lbc.cli.output import add_output_flags
from lbc.ordering.reorder import ORDERS
from lbc.solving import METHODS
from lbc_models.basics.text import printable
from lbc_models.models.formulation import ENCODINGS, FORMULATIONS
from verification.generators.families import FAMILIES

_FILE = "an instance file, table or graph file; - for standard input"


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {printable(message)}; see {self.prog} --help\n")


def _model(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("CP-SAT and MILP models").add_argument
    add("--formulation", choices=FORMULATIONS, help="default: banded")
    add("--bar-encoding", choices=ENCODINGS, help="for generalised bars; default: auto")


def _solve(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", help=_FILE)
    add("--method", choices=METHODS, default="auto", help="default: auto")
    add_objective_flag(parser)
    add("--time-limit", type=float, metavar="S", help="stop after S seconds with the best so far")
    add("--certify", action="store_true", help="attach a proof that lbc check can verify")
    add_output_flags(parser)
    add = parser.add_argument_group("bar order").add_argument
    add("--order", choices=ORDERS, default="given", help="default: given")
    add("--pitch", help="what a step sideways costs in --order length; default: as drawn")
    add("--pin", action="append", default=[], metavar="BAR=PLACE", help="first, last or from 1")
    add("--seed", type=int, default=0, help="of the search for an order")
    add("--steps", type=int, metavar="N", help="the effort of that search")
    add_reading_flags(parser)
    _model(parser)
    parser.add_argument("--solver", help="for milp: a PuLP solver other than HiGHS")


def _check(parser: ArgumentParser) -> None:
    parser.add_argument("result", help="a result file")
    parser.add_argument("--instance", metavar="FILE", help="the input that it must be about")
    add_reading_flags(parser)


def _certify(parser: ArgumentParser) -> None:
    parser.add_argument("result", help="a result file, from any program")
    add_output_flags(parser)


def _inspect(parser: ArgumentParser) -> None:
    parser.add_argument("file", help=_FILE)
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    add_objective_flag(parser)
    add_reading_flags(parser)


def _draw(parser: ArgumentParser) -> None:
    parser.add_argument("result", help="a result file")
    add_output_flags(parser, required=True)


def _export(parser: ArgumentParser) -> None:
    parser.add_argument("file", help=_FILE)
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        required=True,
        metavar="MODEL",
        help=".lp or .mps for MILP; .pb or .pbtxt for CP-SAT",
    )
    add_objective_flag(parser)
    _model(parser)
    add_reading_flags(parser)


def _generate(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("family", choices=FAMILIES)
    add("-o", "--output", action="append", default=[], metavar="OUT", help="default: print it")
    add("--bars", type=int, default=9, metavar="N", help="default: 9")
    add("--links", type=int, metavar="M", help="for random, sorted and valley; default: 2N")
    add("--seed", type=int, default=0)
    add("--max-weight", type=int, default=100, metavar="W", help="small values make ties")
    add("--decimals", type=int, default=0, metavar="D", help="divide weights by 10 to the D")
    add("--asymmetric", action="store_true", help="give half the links unequal blocks")
    add("--directed", action="store_true", help="give half the links a direction")
    add("--free-blocks", type=int, default=0, metavar="K", help="free unlinked blocks a bar")
    add("--parallel-links", type=int, default=0, metavar="K", help="how many to add")
    add("--hyperlinks", type=int, default=0, metavar="K", help="how many to add")
    add_rules_flags(parser)


_COMMANDS = {
    "solve": (_solve, "find the best stacking, and draw it"),
    "draw": (_draw, "draw a saved result"),
    "check": (_check, "verify a result with the independent checker"),
    "certify": (_certify, "prove a saved result optimal, or find a better layout"),
    "inspect": (_inspect, "report link types, class and the methods that apply"),
    "export": (_export, "write the MILP or CP-SAT model to a file"),
    "generate": (_generate, "make an instance of a family"),
    "crosscheck": (add_crosscheck_flags, "compare all methods, on files or in a campaign"),
}


def parser() -> ArgumentParser:
    """The parser. Flags cannot be abbreviated, so that adding one never breaks a script."""
    root = _Parser(
        prog="lbc",
        description="Linked bar charts with provably shortest links.",
        epilog="Exit status: 0 done, 1 a check failed, 2 bad input, 3 the method cannot take it, "
        "4 a campaign lost its workers.",
        allow_abbrev=False,
    )
    root.add_argument("--version", action="version", version=f"lbc {__version__}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (add_flags, summary) in _COMMANDS.items():
        add_flags(commands.add_parser(name, help=summary, description=summary, allow_abbrev=False))
    return root
