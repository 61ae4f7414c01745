"""Running a campaign's tasks elsewhere, and what to do when a worker or its parent dies."""

import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager
from typing import Any, TypeVar

from lbc_models.basics.text import printable
from lbc_models.errors import InputError

Answer = TypeVar("Answer")

TASKS_IN_FLIGHT = 64


def in_order(tasks: Iterable[Callable[[], Answer]], executor: Executor | None) -> Iterator[Answer]:
    """The tasks' answers in turn, however the executor schedules them; without one, from here."""
    if executor is None:
        yield from (task() for task in tasks)
        return
    waiting: deque[Future[Answer]] = deque()
    try:
        for task in tasks:
            waiting.append(executor.submit(task))
            if len(waiting) >= TASKS_IN_FLIGHT:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except InputError:
        raise
    except Exception as error:
        # A solver's own exception is a finding in a record, so this one is the executor's.
        raise BrokenExecutor(_what_broke(error)) from error
    finally:
        for future in waiting:
            future.cancel()


def _what_broke(error: Exception) -> str:
    if isinstance(error, BrokenExecutor):
        return "a worker died, perhaps from a crash in a solver or for lack of memory"
    if isinstance(error, CancelledError):
        return "the work was cancelled, as happens when the scheduler is lost"
    reason = str(error).partition("\n")[0]
    return f"the workers failed with {type(error).__name__}: {printable(reason)}"


@contextmanager
def local_processes(jobs: int) -> Iterator[Executor]:
    """A pool whose workers end with this block, or with this process however it dies."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # Forking is unsafe once a solver has started threads.
    context = get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (lifeline,))
    try:
        yield pool
        pool.shutdown()
    finally:
        # Cutting the line first spares the wait for tasks that nobody will read.
        held.close()
        pool.shutdown(cancel_futures=True)
        lifeline.close()


def _start_worker(lifeline: Any) -> None:
    def end_with_the_parent() -> None:
        lifeline.poll(None)
        os._exit(1)

    # Ctrl-C is for the parent to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_parent, daemon=True).start()
