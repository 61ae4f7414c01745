"""The solve command."""

from argparse import ArgumentParser, Namespace

import lbc
from lbc.cli.common import FILE_HELP, add_objective_flag, note
from lbc.cli.input import add_reading_flags, read_instance
from lbc.cli.model import add_model_flags, model_choices
from lbc.cli.order import add_order_flags, order_choices
from lbc.cli.output import add_output_flags, report, require_drawable, require_outputs
from lbc.drawing.output import ENDINGS
from lbc.solving import METHODS


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", help=FILE_HELP)
    add("--method", choices=METHODS, default="auto", help="default: auto")
    add_objective_flag(parser)
    add("--time-limit", type=float, metavar="S", help="stop after S seconds with the best so far")
    add("--certify", action="store_true", help="attach a proof that lbc check can verify")
    add_output_flags(parser)
    add_order_flags(parser)
    add_reading_flags(parser)
    add_model_flags(parser)
    parser.add_argument("--solver", help="for milp: a PuLP solver other than HiGHS")


def run(arguments: Namespace) -> int:
    require_outputs(arguments.output, ENDINGS, arguments.file, arguments.nodes)
    instance, ordering = read_instance(arguments.file, arguments), order_choices(arguments)
    require_drawable(instance, arguments)
    solving = {
        key: getattr(arguments, key) for key in ("method", "objective", "time_limit", "solver")
    }
    solving |= model_choices(arguments)
    if ordering:
        result = lbc.solve_order(instance, **ordering, **solving)
    else:
        result = lbc.solve(instance, **solving)
    if arguments.certify:
        limit = arguments.time_limit
        try:
            if result.interrupted:
                raise KeyboardInterrupt
            solved = result
            result = lbc.certify(result, None if limit is None else max(0, limit - result.seconds))
            if solved.status == "optimal" and result.status != "optimal" and not result.better:
                note(
                    "the solver says optimal, but the certificate ran out of cases and proves less"
                )
        except (lbc.NotApplicable, TimeoutError, KeyboardInterrupt) as reason:
            note(f"no certificate is attached: {str(reason) or 'interrupted'}")
    report(result, arguments)
    return 0
