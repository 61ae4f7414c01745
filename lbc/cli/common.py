"""What several commands share."""

import sys
from argparse import ArgumentParser

from lbc_models.basics.text import printable
from lbc_models.problem.objective import OBJECTIVES

FILE_HELP = "an instance file, table or graph file; - for standard input"


def note(text: str) -> None:
    """Tell the user something, apart from the output."""
    print(f"note: {printable(text)}", file=sys.stderr)


def wrote(path: str) -> None:
    """Tell the user that a file is written."""
    print(f"wrote {printable(path)}", file=sys.stderr)


def add_objective_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--objective", choices=OBJECTIVES, default="length", help="default: length")
