"""A model in PuLP 3 or 4, for HiGHS unless another solver is named."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import pulp

from lbc_models.basics.numbers import int_or_float
from lbc_models.errors import InputError
from lbc_models.search.clock import Clock
from lbc_models.solvers.highs import solve_with_highs
from lbc_models.solvers.interface import (
    UNAMENDED,
    Amendment,
    Expression,
    Key,
    Linear,
    Outcome,
    Real,
    Report,
)
from lbc_models.solvers.model_files import lp_lines, mps_lines
from lbc_models.solvers.program import Answer, Program, ProgramColumn, ProgramRow
from lbc_models.solvers.pulp_solvers import solve_with_pulp


class Milp:
    """An `LpProblem` under construction.

    Parameters
    ----------
    solver : str or pulp.LpSolver, optional
        A name from ``pulp.listSolvers()``, or a solver that is set up already.
    """

    def __init__(self, solver: Any = None) -> None:
        self.native = pulp.LpProblem("linked_bar_chart", pulp.LpMinimize)
        self.solution: Mapping[Key, Real] = {}
        self._choice = solver or "HiGHS"
        self._hints: dict[str, int] = {}
        # PuLP 3 only knows of a variable once a constraint or the objective has it.
        self._ours: dict[str, Expression] = {}
        # Carries the objective's constant, which LP and MPS files would otherwise lose.
        self._one = self.integer(1, 1, "one")
        self.add(self._one == 1)

    def boolean(self, name: str) -> Expression:
        return self.integer(0, 1, name)

    def integer(self, low: int, high: int, name: str) -> Expression:
        self._ours[name] = self.native.add_variable(name, low, high, pulp.LpInteger)
        return self._ours[name]

    def negate(self, literal: Expression) -> Expression:
        return 1 - literal

    def sum(
        self, terms: Sequence[Expression], factors: Sequence[int], constant: int = 0
    ) -> Expression:
        return pulp.lpSum([*(f * term for term, f in zip(terms, factors, strict=True)), constant])

    def add(self, constraint: Any) -> Any:
        if constraint is True:
            return None
        relation, name = constraint if isinstance(constraint, tuple) else (constraint, None)
        if getattr(relation, "sense", None) is None:
            raise TypeError("not a constraint")
        # PuLP 4 makes a constraint of the relation; in PuLP 3 it is one.
        added = self.native.addConstraint(relation, name)
        return relation if added is None else added

    def implies(self, premise: Expression, conclusion: Expression) -> None:
        self.add(premise <= conclusion)

    def minimize(self, expression: Expression) -> None:
        total = pulp.lpSum([expression])
        self.native.sense = pulp.LpMinimize
        self.native.setObjective(total - total.constant + total.constant * self._one)

    def hint(self, values: Iterable[tuple[Expression, int]]) -> None:
        self._hints = {variable.name: value for variable, value in values}

    def value(self, expression: Expression) -> int:
        linear = self.linear(expression)
        assert linear is not None
        terms = (factor * self.solution[name] for name, factor in linear.factors.items())
        return round(sum(terms, linear.constant))

    def key(self, variable: Expression) -> Key:
        return variable.name

    def booleans(self) -> set[Key]:
        columns = {name: _column(variable) for name, variable in self._variables().items()}
        return {name for name, c in columns.items() if c.integer and c.low >= 0 and c.high <= 1}

    def linear(self, expression: object) -> Linear | None:
        if isinstance(expression, int | float):
            return Linear({}, expression)
        if isinstance(expression, pulp.LpVariable):
            return Linear({expression.name: 1})
        is_sum = isinstance(expression, pulp.LpAffineExpression)
        if not is_sum or getattr(expression, "sense", None) is not None:
            return None
        return _linear(expression)

    def objective(self) -> tuple[Linear, bool]:
        total = self.linear(self.native.objective) or Linear({})
        return total, self.native.sense == pulp.LpMaximize

    def in_nonlinear_constraints(self) -> set[Key]:
        return set()

    def as_program(self) -> Program:
        """The whole model. Its costs are the objective's, even if that is maximised."""
        total, _ = self.objective()
        costs = {name: int_or_float(cost) for name, cost in total.factors.items()}
        if total.constant:
            costs["one"] = costs.get("one", 0) + int_or_float(total.constant)
        return self._program(Clock())._replace(costs=costs)

    def write(self, path: Path) -> None:
        names = [row.name or f"_C{i}" for i, row in enumerate(self.native.constraints(), 1)]
        format_lines = lp_lines if path.suffix.lower() == ".lp" else mps_lines
        with path.open("w", encoding="utf-8") as file:
            for line in format_lines(self.as_program(), names, maximise=self.objective()[1]):
                print(line, file=file)

    def _variables(self) -> dict[str, Expression]:
        listed = self.native.variables()
        variables = {variable.name: variable for variable in listed}
        if len(variables) < len(listed):
            raise InputError("two variables of the model have the same name")
        return self._ours | variables

    def _program(self, clock: Clock) -> Program:
        """The model's variables and constraints, as yet without costs."""
        native = self.native
        if native.has_sos() if hasattr(native, "has_sos") else native.sos1 or native.sos2:
            raise InputError("special ordered sets are not taken; state them with 0/1 variables")
        rows = []
        for constraint in native.constraints():
            clock.check()
            factors = {v.name: int_or_float(factor) for v, factor in constraint.items() if factor}
            rows.append(ProgramRow(factors, *_ends(constraint.getLb(), constraint.getUb())))
        return Program({name: _column(v) for name, v in self._variables().items()}, rows, {})

    def solve(
        self,
        clock: Clock,
        options: Mapping[str, Any] | None = None,
        report: Report | None = None,
        amendment: Amendment = UNAMENDED,
    ) -> Outcome:
        program, known = self._program(clock).amended(amendment)
        if program.is_contradictory():
            return Outcome(found=False, infeasible=True)
        costs = _ScaledObjective(*self.objective(), known)
        program = program._replace(rows=[r for r in program.rows if r.factors], costs=costs.factors)

        def relay(best: float, bound: float) -> None:
            if report:
                report(float(costs.objective(best)), float(costs.objective(bound)))

        answer = self._answer(program, clock, options or {}, relay)
        values = None if answer.values is None else program.whole(answer.values)
        if values is not None:
            self._keep({**known, **values})
        inexact = values is not None and not program.is_met_by(values)
        if doubt := answer.doubt or program.beyond_margin(answer):
            return Outcome(values is not None, doubt=doubt, inexact=inexact)
        if values is None:
            bound = None if answer.bound is None else costs.objective(answer.bound)
            return Outcome(False, answer.infeasible, bound=bound)
        # The solver's own figure: rounding its solution can raise the cost past what it proved.
        proved = answer.bound
        if proved is None and answer.optimal and answer.values is not None:
            proved = program.cost(answer.values)
        optimal = answer.optimal and proved is not None and program.cost(values) - proved < 0.5
        bound = None if proved is None else costs.objective(proved)
        return Outcome(True, optimal=optimal and not inexact, bound=bound, inexact=inexact)

    def _answer(
        self, program: Program, clock: Clock, options: Mapping[str, Any], report: Report
    ) -> Answer:
        hints = {name: value for name, value in self._hints.items() if name in program.columns}
        # Even a program with nothing to decide goes to the solver, which checks the options.
        if not program.columns:
            program = program._replace(columns={"one": ProgramColumn(1, 1, integer=True)})
        if self._choice == "HiGHS":
            return solve_with_highs(program, hints, clock, options, report)
        return solve_with_pulp(self._choice, program, hints, clock, options)

    def _keep(self, solution: dict[str, Real]) -> None:
        """Store a solution, also where PuLP's own ``value`` looks for it."""
        self.solution = solution
        for name, variable in self._variables().items():
            variable.varValue = float(solution[name])


class _ScaledObjective:
    """An objective as a solver gets it: minimised, without a constant, and no factor below 1."""

    def __init__(self, total: Linear, maximise: bool, known: Mapping[str, Real]) -> None:
        fixed = {name: factor for name, factor in total.factors.items() if name in known}
        self._constant = Linear(fixed, total.constant).at(known)
        factors = {name: factor for name, factor in total.factors.items() if name not in known}
        least = min((abs(float(factor)) for factor in factors.values()), default=1)
        # A solver's tolerances are absolute, and a power of two changes no digit.
        size = 2 ** max(0, math.ceil(-math.log2(least)))
        self._scale = -size if maximise else size
        self.factors = {
            name: int_or_float(factor * self._scale) for name, factor in factors.items()
        }

    def objective(self, cost: float) -> Real:
        """What a cost in the solver's terms is in the model's."""
        if math.isinf(cost):
            return cost / self._scale
        return Fraction(cost) / self._scale + self._constant


def _linear(expression: Any) -> Linear:
    factors = {
        variable.name: int_or_float(factor) for variable, factor in expression.items() if factor
    }
    return Linear(factors, int_or_float(expression.constant))


def _ends(low: float | None, high: float | None) -> tuple[float, float]:
    return (
        -math.inf if low is None or math.isinf(low) else int_or_float(low),
        math.inf if high is None or math.isinf(high) else int_or_float(high),
    )


def _column(variable: Any) -> ProgramColumn:
    return ProgramColumn(
        *_ends(variable.lowBound, variable.upBound), variable.cat != pulp.LpContinuous
    )
