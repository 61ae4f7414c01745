"""The state of one solve: its clock, its best layout and its bound.

Methods write into a `Search` as they go. So wherever a time limit or Ctrl-C stops one, the best
layout so far and an honest bound are at hand.
"""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from lbc_models.errors import InputError, NotApplicable, SolverError
from lbc_models.problem.geometry import Geometry
from lbc_models.problem.instance import Instance
from lbc_models.problem.layout import Layout, geometry_of
from lbc_models.problem.numbers import Array, Exact, from_units, nearest
from lbc_models.problem.objective import Objective
from lbc_models.problem.result import Result
from lbc_models.problem.text import quote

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


class Search:
    """The best layout and the best bound so far. Costs are in the objective's integer units."""

    def __init__(
        self, instance: Instance, objective: str, clock: Clock | None = None, method: str = "auto"
    ) -> None:
        self.clock = clock or Clock()
        #: What the result will name as its method.
        self.method = method
        self.instance = instance
        self.geometry = geometry_of(instance)
        self.objective = Objective.named(objective, self.geometry)
        self.best: Layout | None = None
        self.bound = 0
        self.tolerance = 0
        #: A running solver's own best cost and bound: for the progress line only.
        self.unconfirmed: tuple[float, float] = (math.inf, 0)

    def cost(self, layout: Layout) -> int:
        """A layout's cost, from its geometry."""
        return self.objective.total(
            layout._length_units, layout.bends if self.objective.per_bend else 0
        )

    def offer(self, order: Array) -> int:
        """Check and score a stacking, keep it if it is the best so far, and return its cost."""
        try:
            layout = Layout._of(self.instance, self.geometry, order)
        except InputError as error:
            raise SolverError(f"a method made an invalid layout: {error}") from None
        if self.best is None or self.cost(layout) <= self.cost(self.best):
            self.best = layout
        return self.cost(layout)

    def prove(self, bound: int, geometry: Geometry | None = None) -> None:
        """Record that no layout costs less than ``bound`` in a geometry, perhaps a rounded one."""
        self.bound = max(self.bound, self.exact_bound(bound, geometry or self.geometry))
        if geometry is not None and self.objective.name == "length":
            self.tolerance = max(self.tolerance, 2 * geometry.error)

    def exact_bound(self, bound: int, geometry: Geometry) -> int:
        """What a bound in a geometry that may be rounded says about the exact one."""
        per_unit = self.objective.per_unit
        length, bends = divmod(int(bound), per_unit) if per_unit else (0, int(bound))
        # Rounding can make any link level, so it leaves nothing proved about bends.
        return self.objective.total(
            length * geometry.step - geometry.error, 0 if geometry.error else bends
        )

    def finish(self, order: Array, optimum: int) -> None:
        """Record the answer of an exact method, which its layout must bear out."""
        cost = self.offer(order)
        if cost != optimum:
            raise SolverError(f"a method claimed the cost {optimum}, but its layout costs {cost}")
        self.prove(optimum)

    def require_merges(self, method: str) -> None:
        """Refuse an instance in which a stacking is more than a merge of two chains."""
        if self.geometry.freedom:
            raise NotApplicable(
                f"{method} cannot take {self.geometry.freedom}; use auto, cpsat or milp"
            )

    def in_user_units(self, cost: int) -> Exact:
        """A cost as a length, or as bends where those are the objective."""
        if not self.objective.per_unit:
            return cost
        return from_units(cost // self.objective.per_unit, self.instance._content.scale)

    def describe(self) -> str:
        """The best value and bound, for the progress line."""
        best = min(self.cost(self.best) if self.best else math.inf, self.unconfirmed[0])
        shown = [
            "-" if math.isinf(cost) else f"{nearest(self.in_user_units(int(cost))):.12g}"
            for cost in (best, max(self.bound, self.unconfirmed[1]))
        ]
        return f"best {shown[0]}  bound {shown[1]}"

    def run(self, method: Callable[["Search"], None], progress: bool | None = None) -> None:
        """Run a method. Every instance has a layout, so there is one afterwards."""
        with self.clock.running(self.describe, progress):
            method(self)
        if self.best is None or self.cost(self.best) > self.bound + self.tolerance:
            self.offer(np.arange(self.geometry.block_count))
            least = self.objective.least_link_costs(self.geometry, *self.geometry.centre_range)
            self.prove(int(least.sum()))

    def result(self, constrained: bool = False) -> Result:
        """The best layout, with the status that its cost and the bound give it."""
        assert self.best is not None
        cost = self.cost(self.best)
        if cost < self.bound:
            raise SolverError(
                f"{self.method} proved the bound {self.bound}, but a layout costs {cost}"
            )
        tolerance = 0 if cost == self.bound else self.tolerance
        return Result(
            self.best,
            self.objective.name,
            "optimal" if cost - self.bound <= tolerance else "feasible",
            self.method,
            self.clock.elapsed,
            self.in_user_units(cost),
            self.in_user_units(self.bound),
            self.in_user_units(tolerance),
            constrained,
            self.clock.interrupted,
        )
