"""A time limit, Ctrl-C, and the progress line."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from lbc_models.basics.text import quote
from lbc_models.errors import InputError

#: In seconds. A quicker solve shows no progress, and a line that changed more often would flicker.
PROGRESS_DELAY, PROGRESS_INTERVAL = 1.0, 0.25


class OutOfTime(Exception):
    """Unwinds a method whose time is up, as far as `Clock.running`."""


class Clock:
    """A time limit that Ctrl-C can bring forward."""

    def __init__(self, time_limit: float | None = None) -> None:
        if time_limit is not None and not (
            isinstance(time_limit, int | float | np.number) and time_limit >= 0
        ):
            raise InputError(f"the time limit must be 0 seconds or more, not {quote(time_limit)}")
        self.started = time.monotonic()
        self.deadline = self.started + (math.inf if time_limit is None else float(time_limit))
        self.interrupted = False

    @property
    def elapsed(self) -> float:
        """Seconds since the start."""
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a limit."""
        return 0.0 if self.interrupted else max(0.0, self.deadline - time.monotonic())

    def check(self) -> None:
        """Raise `OutOfTime` if no time is left."""
        if self.interrupted or time.monotonic() >= self.deadline:
            raise OutOfTime

    @contextmanager
    def running(self, describe: Callable[[], str], progress: bool | None) -> Iterator[None]:
        """Run a block until it ends or is stopped, showing its progress if it takes long."""
        if progress is None:
            progress = sys.stderr is not None and sys.stderr.isatty()
        done = threading.Event()
        ticker = threading.Thread(target=self._tick, args=(describe, done), daemon=True)
        try:
            if progress:
                ticker.start()
            yield
        except OutOfTime:
            pass
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            done.set()
            if ticker.is_alive():
                ticker.join()

    def _tick(self, describe: Callable[[], str], done: threading.Event) -> None:
        width = 0
        while not done.wait(PROGRESS_INTERVAL if width else PROGRESS_DELAY):
            line = f"{self.elapsed:6.1f} s  {describe()}"
            width = max(width, len(line))
            print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)
        if width:
            print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)
