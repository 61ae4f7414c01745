"""The entry point: one clear line and an exit status for whatever goes wrong."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import lbc
from lbc.cli.arguments import parser
from lbc_models.basics.text import printable

#: So many new objects start a search for cycles. Python's own 700 starts many while modules load,
#: and finds nothing. A greater number would let garbage hold more memory.
OBJECTS_BETWEEN_COLLECTIONS = 50_000


def _failures() -> dict[type[BaseException], tuple[int, str]]:
    """The exit status and the heading of each error. The checker loads only once there is one."""
    from concurrent.futures import BrokenExecutor

    return {
        lbc.CheckFailed: (1, "REJECTED"),
        lbc.SolverError: (1, "solver error"),
        lbc.InputError: (2, "error"),
        lbc.NotApplicable: (3, "not applicable"),
        MemoryError: (3, "out of memory"),
        BrokenExecutor: (4, "the campaign broke off"),
        KeyboardInterrupt: (130, "interrupted"),
    }


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"warning: {printable(str(message))}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", lbc.DataWarning)
            warnings.showwarning = _show_warning
            status = arguments.run(arguments)
        sys.stdout.flush()
    except tuple(failures := _failures()) as error:
        status, kind = next(known for cause, known in failures.items() if isinstance(error, cause))
        print(f"lbc: {kind}: {printable(str(error))}".removesuffix(": "), file=sys.stderr)
    except BrokenPipeError:
        # The reader has gone, as with `| head`; Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 141
    return status


def script() -> NoReturn:
    """The ``lbc`` program."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    if sys.platform == "linux":
        # Binding a library's functions on first use halves the time that OR-Tools takes to load.
        sys.setdlopenflags(os.RTLD_LAZY)
    status = main()
    # The process ends here, so a last search for cycles would only take time.
    gc.freeze()
    from lbc_models.solvers.interface import exit_now

    exit_now(status)
