"""A CP-SAT or MILP model to extend."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from lbc_models.basics.files import PathLike, atomic_path
from lbc_models.basics.numbers import Number, exact, from_units, int_or_float, nearest
from lbc_models.basics.text import printable, quote, require_choice
from lbc_models.errors import InputError, NotApplicable
from lbc_models.models.formulation import integer_bound
from lbc_models.models.methods import formulate, reporter, run_model
from lbc_models.models.solution import Solution
from lbc_models.models.true_weights import TrueWeights
from lbc_models.problem.instance import Instance
from lbc_models.problem.internal import arrays_of, content_of
from lbc_models.problem.layout import Block, Layout, as_block, block_names
from lbc_models.problem.objective import OBJECTIVES
from lbc_models.problem.result import Result
from lbc_models.search.clock import Clock
from lbc_models.search.state import Search, require_start

#: The back end that writes each kind of model file.
MODEL_ENDINGS = {".lp": "milp", ".mps": "milp", ".pb": "cpsat", ".pbtxt": "cpsat"}


class Model:
    """The model of an instance, built but not solved.

    Heights and lengths in the model are integers: `scale` of them make one of the instance's
    units, and `units` and `from_units` convert. Blocks are named by their bar's id and a `Block`,
    or just the index of their link.

    Parameters
    ----------
    instance : Instance
    backend : {"cpsat", "milp"}
    objective : {"length", "bends", "length-then-bends"}
    formulation : {"banded", "plain"}
    encoding : {"auto", "down-sets", "counts", "pairs"}
        For bars with free blocks or reorderable parallel links. Only "pairs" tells free
        unlinked blocks apart, which `above` and `centre` need to speak of them.
    solver : str or pulp.LpSolver, optional
        For "milp": a PuLP solver other than HiGHS.

    Examples
    --------
    >>> edges = [("A", "B", 2), ("B", "C", 2)]
    >>> model = Model(Instance.from_edges(edges, bars={"A": 2, "B": 0, "C": 0}))
    >>> model.solve().value
    0
    >>> _ = model.add(model.above("B", 1, 0) == 1)
    >>> model.solve().value
    4
    """

    def __init__(
        self,
        instance: Instance,
        backend: str = "cpsat",
        *,
        objective: str = "length",
        formulation: str = "banded",
        encoding: str = "auto",
        solver: Any = None,
    ) -> None:
        require_choice("objective", objective, OBJECTIVES)
        search = Search(instance, objective)
        self._instance, self._backend, self._objective = instance, backend, objective
        self._pairs = encoding == "pairs"
        self._built = formulate(search, backend, formulation, encoding, solver, finest=True)
        self._solver, self._geometry = self._built.solver, self._built.geometry
        self._made: dict[tuple[object, ...], Any] = {}
        self._true = TrueWeights(self._built, search.geometry, self._pairs)
        #: None once `minimize` has replaced it, even by an equal one.
        self._own_objective: object = self._solver.objective()
        self._exposed = False
        self._solution: Solution | None = None

    @property
    def native(self) -> Any:
        """The ``CpModel`` or ``LpProblem``. Change it as you like, then call `solve`."""
        self._exposed = True
        return self._solver.native

    @property
    def scale(self) -> Fraction:
        """How many of the model's units make one unit of the instance."""
        return Fraction(content_of(self._instance).scale, self._built.grid.step)

    @property
    def tolerance(self) -> int | float:
        """The length that rounding can hide; 0 unless the weights are too long for the solver."""
        return nearest(from_units(2 * self._built.grid.error, content_of(self._instance).scale))

    @property
    def offset(self) -> int | float:
        """The length that all layouts have, and that the native objective leaves out; usually 0."""
        return nearest(from_units(self._built.grid.offset, content_of(self._instance).scale))

    def units(self, height: Number) -> int:
        """Convert a height or length to the model's units.

        Raises `InputError` if it lies between two of them; round ``height * scale`` yourself then.
        """
        units = Fraction(exact(height, "height")) * self.scale
        if units.denominator != 1:
            raise InputError(
                f"{height} is not a whole number of the model's units of 1/{self.scale}"
            )
        return int(units)

    def from_units(self, amount: Any) -> int | float:
        """Convert a height or length from the model's units to the instance's.

        Parameters
        ----------
        amount : number or expression
            Such as the ``value`` of a result with your own objective. An expression is taken at
            its `value`.
        """
        return int_or_float(self._exact_value(amount) / self.scale)

    @cached_property
    def _numbers(self) -> dict[tuple[str, Block], int]:
        ids, g = content_of(self._instance).ids, self._geometry
        return {(ids[g.bar[i]], name): i for i, name in enumerate(block_names(g))}

    def _block(self, bar: str, block: Block | int) -> int:
        name = as_block(block)
        if (str(bar), name) not in self._numbers:
            raise InputError(f"there is no block {name.kind} {name.number} in a bar {quote(bar)}")
        number, g = self._numbers[str(bar), name], self._geometry
        if name.kind == "unlinked" and g.rules.unlinked == "free":
            if not g.has_free_blocks[g.bar[number]]:
                raise NotApplicable(
                    f"bar {quote(bar)} has no links, so its stacking is not modelled"
                )
            if not self._pairs:
                raise NotApplicable("to name a free unlinked block, use encoding='pairs'")
        return number

    def _is_fixed(self, block: int) -> bool:
        return bool(self._geometry.link[block] < 0) and self._geometry.rules.unlinked == "bottom"

    def _link(self, link: int) -> int:
        if not isinstance(link, int | np.integer) or not 0 <= link < self._geometry.link_count:
            raise InputError(f"there is no link {quote(link)}; Instance.find_link gives an index")
        return int(link)

    def _once(self, key: tuple[object, ...], make: Callable[[], Any]) -> Any:
        """A native expression, made on first use, even where its value is a constant."""
        self._exposed = True
        if key not in self._made:
            value = make()
            if isinstance(value, int):
                value = self._solver.integer(value, value, f"constant_{len(self._made)}")
            self._made[key] = value
        return self._made[key]

    def above(self, bar: str, upper: Block | int, lower: Block | int) -> Any:
        """Return the literal for "this block lies above that one".

        Parameters
        ----------
        bar : str
        upper, lower : Block or int
            Two blocks of that bar.

        Returns
        -------
        cp_model.IntVar or pulp.LpVariable
            A 0/1 variable.
        """
        a, b = self._block(bar, upper), self._block(bar, lower)

        def make() -> Any:
            encoding = self._built.encoding(int(self._geometry.bar[a]))
            known = self._is_fixed(a) or self._is_fixed(b) or a == b
            literal = self._solver.boolean(f"above_{a}_{b}")
            self._solver.add(literal - (int(a > b) if known else encoding.above(a, b)) == 0)
            return literal

        return self._once(("above", a, b), make)

    def centre(self, bar: str, block: Block | int) -> Any:
        """Return the expression for the height of a block's centre, in the model's units.

        Parameters
        ----------
        bar : str
        block : Block or int
        """
        number = self._block(bar, block)
        is_fixed = self._is_fixed(number)
        return self._once(("centre", number), lambda: self._true.centre(number, is_fixed))

    def length(self, link: int) -> Any:
        """Return the expression for the vertical length of the link with this index.

        It is in the model's units, and exact in every solution, whatever the objective.
        """
        index = self._link(link)
        return self._once(("length", index), lambda: self._true.length(index))

    def bends(self, link: int) -> Any:
        """Return the expression for the bends of the link with this index."""
        index = self._link(link)
        return self._once(("bends", index), lambda: self._true.bends(index))

    def add(self, constraint: Any) -> Any:
        """Add a linear constraint, written with ``<=``, ``>=`` or ``==``.

        A literal alone, such as `above` gives, means that it is true.

        Returns
        -------
        cp_model.Constraint or pulp.LpConstraint
        """
        if isinstance(constraint, bool | np.bool_):
            raise InputError(
                f"the constraint is just {constraint}; to equate two variables, write a - b == 0"
            )
        if (linear := self._solver.linear(constraint)) is not None:
            is_literal = (*linear.factors.values(), linear.constant) in ((1, 0), (-1, 1))
            if not (is_literal and linear.factors.keys() <= self._solver.booleans()):
                raise InputError("an expression is no constraint; compare it with <=, >= or ==")
            constraint = 1 * constraint == 1
        self._exposed = True
        try:
            return self._solver.add(constraint)
        except TypeError as error:
            raise InputError(f"cannot add {quote(constraint)}: {printable(str(error))}") from None

    def minimize(self, expression: Any) -> None:
        """Replace the objective. Results then have the objective "custom", in its own units.

        If it is a length, `from_units` converts their value and bound.
        """
        self._solver.minimize(expression)
        self._own_objective = None

    def export(self, path: PathLike) -> None:
        """Write the model to ``path``, in the format that its ending names.

        A "milp" model takes ``.lp`` and ``.mps``. A "cpsat" model takes ``.pb`` and ``.pbtxt``,
        for a ``CpModelProto`` in binary or as text.

        Variables are named by numbers, so no text of the instance reaches the file.
        """
        endings = [e for e, backend in MODEL_ENDINGS.items() if backend == self._backend]
        if Path(path).suffix.lower() not in endings:
            raise InputError(
                f"{quote(str(path))}: the file of a {self._backend} model must end in "
                + " or ".join(endings)
            )
        with atomic_path(path) as scratch:
            self._solver.write(scratch)

    def solve(
        self,
        *,
        time_limit: float | None = None,
        start: Layout | Result | None = None,
        options: Mapping[str, Any] | None = None,
        progress: bool | None = None,
    ) -> Result:
        """Solve the model as it now stands.

        Parameters
        ----------
        time_limit : float, optional
            In seconds.
        start : Layout or Result, optional
            A layout to start from.
        options : mapping, optional
            CP-SAT parameters, or arguments of the PuLP solver.
        progress : bool, optional
            Whether to show progress; by default, on a terminal.

        Returns
        -------
        Result
            Marked ``constrained`` if the model's variables or constraints were handed out.

        Raises
        ------
        Infeasible
            If the added constraints leave no layout.
        TimeoutError
            If time ran out before any layout was found that meets them.
        NotApplicable
            If the numbers are too long for the solver to find such a layout or to rule one out.
        """
        search = Search(self._instance, self._objective, Clock(time_limit), self._backend)
        layout = require_start(start, self._instance)
        custom = self._solver.objective() != self._own_objective
        self._solution = None
        if not (self._exposed or custom):
            if layout is not None:
                search.offer(arrays_of(layout).stacking)
            search.run(
                partial(run_model, built=self._built, start=layout, options=options), progress
            )
            result = search.result()
            self._solution = Solution(
                self._solver, self._true, arrays_of(result.layout).stacking, {}
            )
            return result
        # Here a layout that the solver did not find may break the user's constraints.
        if layout is not None:
            self._built.start_from(arrays_of(layout).stacking)
        settled = None
        with search.clock.running((lambda: "solving") if custom else search.describe, progress):
            settled = self._true.settle(search.clock, options, reporter(search, self._built.grid))
        if settled is None:
            raise TimeoutError("stopped before a layout was found that meets the constraints")
        search.offer(settled.stacking)
        self._solution = Solution(self._solver, self._true, settled.stacking, self._solver.solution)
        if custom:
            return self._solution.custom_result(search, settled.proof.bound)
        search.prove(integer_bound(settled.proof), self._built.grid)
        least = search.objective.least_link_costs(search.geometry, *search.geometry.centre_range)
        search.prove(int(least.sum()))
        return search.result(constrained=True)

    def value(self, expression: Any) -> int | float:
        """Return the value of a variable or linear expression in the last result.

        Heights are in the model's units, and true even where the solver's are rounded.
        """
        return int_or_float(self._exact_value(expression))

    def _exact_value(self, expression: Any) -> Fraction:
        if isinstance(expression, Decimal | Fraction | np.number):
            return Fraction(str(expression))
        linear = self._solver.linear(expression)
        if linear is None:
            raise InputError(f"expected a variable or an expression, found {quote(expression)}")
        if not linear.factors:
            return linear.at({})
        if self._solution is None:
            raise InputError("the model has no solution to read; call solve first")
        return self._solution.value(linear)
