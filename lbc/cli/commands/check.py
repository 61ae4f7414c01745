"""The check command."""

from argparse import ArgumentParser, Namespace

import lbc
from lbc.cli.input import add_reading_flags, read_instance


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("result", help="a result file")
    parser.add_argument("--instance", metavar="FILE", help="the input that it must be about")
    add_reading_flags(parser)


def run(arguments: Namespace) -> int:
    instance = None if arguments.instance is None else read_instance(arguments.instance, arguments)
    print(lbc.check(arguments.result, instance).report)
    return 0
