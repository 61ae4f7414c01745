"""The generate command."""

from argparse import ArgumentParser, Namespace

import lbc
from lbc.cli.input import add_rules_flags
from lbc.cli.output import require_outputs
from verification.generators import FAMILIES


def add_flags(parser: ArgumentParser) -> None:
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
    add("--free-blocks", type=int, default=0, metavar="K", help="free unlinked blocks per bar")
    add("--parallel-links", type=int, default=0, metavar="K", help="how many to add")
    add("--hyperlinks", type=int, default=0, metavar="K", help="how many to add")
    add_rules_flags(parser)


def run(arguments: Namespace) -> int:
    require_outputs(arguments.output, (".json",))
    others = ("command", "run", "words", "output", "unlinked_blocks", "parallel")
    instance = lbc.generate(**{k: v for k, v in vars(arguments).items() if k not in others})
    instance = instance.with_rules(unlinked=arguments.unlinked_blocks, parallel=arguments.parallel)
    for path in arguments.output:
        instance.save(path)
    if not arguments.output:
        print(instance.to_json(), end="")
    return 0
