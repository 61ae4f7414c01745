"""The commands and their flags."""

from argparse import ArgumentParser, BooleanOptionalAction
from typing import NoReturn

from lbc import __version__
from lbc.crosschecking import CONTENDERS
from lbc.ordering.reorder import ORDERS
from lbc.reading.read import FORMATS
from lbc.solving import METHODS
from lbc_models.models.formulation import ENCODINGS, FORMULATIONS
from lbc_models.problem.edge_table import BOTH_WAYS, REPEATS
from lbc_models.problem.objective import OBJECTIVES
from lbc_models.problem.parts import PARALLEL_RULES, UNLINKED_RULES
from lbc_models.problem.text import printable
from verification.generators import FAMILIES

_FILE = "an instance file, table or graph file; - for standard input"


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {printable(message)}; see {self.prog} --help\n")


def _reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--source", metavar="COLUMN", help="an edge list's first column")
    add("--target", metavar="COLUMN", help="an edge list's second column")
    add("--weight", metavar="COLUMN", help="the column or edge attribute with the weights")
    add("--nodes", metavar="FILE", help="a table of the bars: order, label, color, unlinked")
    add("--unlinked", metavar="COLUMN", help="the node column or attribute with unlinked values")
    add("--matrix", action="store_true", help="the table is a labelled matrix")
    add(
        "--sets",
        action="store_true",
        help="the table says with 0 and 1 which items are in which sets",
    )
    add("--both-ways", choices=BOTH_WAYS, help="what a pair given in both directions means")
    add("--repeats", choices=REPEATS, help="sum repeated rows (default), or keep parallel links")
    add("--top", type=int, metavar="N", help="keep the N tallest bars, with true totals")
    add("--sheet", help="a workbook's sheet, by name or number")
    add("--format", choices=FORMATS, help="if neither the ending nor the content tells")
    add("--encoding", help="of a text file that is not Unicode, such as cp1250")
    add("--delimiter", metavar="CHAR", help="between cells: a character, tab or space")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--header", action=BooleanOptionalAction, help="whether an edge list has a header")
    _rules(parser)


def _rules(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("rules, which override a file's").add_argument
    add("--unlinked-blocks", choices=UNLINKED_RULES, help="where unlinked blocks may lie")
    add("--parallel", choices=PARALLEL_RULES, help="how parallel links may be ordered")


def _objective(parser: ArgumentParser) -> None:
    parser.add_argument("--objective", choices=OBJECTIVES, default="length", help="default: length")


def _model(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("CP-SAT and MILP models").add_argument
    add("--formulation", choices=FORMULATIONS, help="default: banded")
    add("--bar-encoding", choices=ENCODINGS, help="for generalised bars; default: auto")


def _output(parser: ArgumentParser, required: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        *("-o", "--output"),
        action="append",
        default=[],
        required=required,
        metavar="OUT",
        help=".svg, .png, .pdf, .html, .csv (coordinates) or .json (the result); may be repeated",
    )
    if not required:
        add("--json", action="store_true", help="print the result file instead of a summary")
    add("--title", help="the chart's title")
    add("--color-by", choices=("link", "type"), default="link", help="default: link")
    add("--compare", action="store_true", help="show the plain stacking beside this one")


def _solve(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", help=_FILE)
    add("--method", choices=METHODS, default="auto", help="default: auto")
    _objective(parser)
    add("--time-limit", type=float, metavar="S", help="stop after S seconds with the best so far")
    add("--certify", action="store_true", help="attach a proof that lbc check can verify")
    _output(parser)
    add = parser.add_argument_group("bar order").add_argument
    add("--order", choices=ORDERS, default="given", help="default: given")
    add("--pitch", help="what a step sideways costs in --order length; default: as drawn")
    add("--pin", action="append", default=[], metavar="BAR=PLACE", help="first, last or from 1")
    add("--seed", type=int, default=0, help="of the search for an order")
    add("--steps", type=int, metavar="N", help="the effort of that search")
    _reading(parser)
    _model(parser)
    parser.add_argument("--solver", help="for milp: a PuLP solver other than HiGHS")


def _check(parser: ArgumentParser) -> None:
    parser.add_argument("result", help="a result file")
    parser.add_argument("--instance", metavar="FILE", help="the input that it must be about")
    _reading(parser)


def _certify(parser: ArgumentParser) -> None:
    parser.add_argument("result", help="a result file, from any program")
    _output(parser)


def _inspect(parser: ArgumentParser) -> None:
    parser.add_argument("file", help=_FILE)
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    _objective(parser)
    _reading(parser)


def _draw(parser: ArgumentParser) -> None:
    parser.add_argument("result", help="a result file")
    _output(parser, required=True)


def _export(parser: ArgumentParser) -> None:
    parser.add_argument("file", help=_FILE)
    parser.add_argument(
        "-o", "--output", action="append", required=True, metavar="MODEL", help=".lp or .mps"
    )
    _objective(parser)
    _model(parser)
    _reading(parser)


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
    _rules(parser)


def _crosscheck(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="without files, a campaign is run")
    add("--method", action="append", choices=CONTENDERS, metavar="M", help="default: all of them")
    add("--against", action="append", default=[], metavar="MODULE:FUNCTION", help="your own solver")
    _objective(parser)
    add("--time-limit", type=float, metavar="S", help="a method; default: 10, in a campaign 60")
    add("--save", metavar="FILE", help="for a shrunk disagreement; default: disagreement.json")
    add = parser.add_argument_group("campaign").add_argument
    add("--count", type=int, metavar="N", help="default: 200")
    add("--seed", type=int, help="default: 0")
    add("--family", choices=("mixed", *FAMILIES), help="default: mixed")
    add("--jobs", type=int, metavar="N", help="local processes; default: one a core")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--records", metavar="FILE", help="JSON Lines to stream to and resume from")
    _reading(parser)


_COMMANDS = {
    "solve": (_solve, "find the best stacking, and draw it"),
    "draw": (_draw, "draw a saved result"),
    "check": (_check, "verify a result with the independent checker"),
    "certify": (_certify, "prove a saved result optimal, or find a better layout"),
    "inspect": (_inspect, "report link types, class and the methods that apply"),
    "export": (_export, "write the MILP model as an LP or MPS file"),
    "generate": (_generate, "make an instance of a family"),
    "crosscheck": (_crosscheck, "compare all methods, on files or in a campaign"),
}


def parser() -> ArgumentParser:
    """The parser. Flags cannot be abbreviated, so that adding one never breaks a script."""
    root = _Parser(
        prog="lbc",
        description="Linked bar charts with provably shortest links.",
        epilog="Exit status: 0 done, 1 a check failed, 2 bad input, 3 the method cannot take it.",
        allow_abbrev=False,
    )
    root.add_argument("--version", action="version", version=f"lbc {__version__}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (add_flags, summary) in _COMMANDS.items():
        add_flags(commands.add_parser(name, help=summary, description=summary, allow_abbrev=False))
    return root
