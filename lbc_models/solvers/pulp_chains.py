"""PuLP expressions that refuse a chained comparison.

Python reads ``low <= e <= high`` as ``(low <= e) and (e <= high)``. PuLP takes every comparison for
true, so the first is lost. The expressions that a `Model` hands out are of a subclass whose
comparisons have no truth value, and so are their sums and multiples.
"""

from typing import Any, NoReturn

import pulp

from lbc_models.errors import InputError

_ARITHMETIC = ("add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "neg")


def _refuse_truth(_: object) -> NoReturn:
    raise InputError(
        "a constraint is neither true nor false, so 'low <= e <= high' would lose a side; "
        "write model.between(e, low, high)"
    )


class GuardedConstraint(pulp.LpConstraint):
    """A comparison in PuLP 3."""

    __slots__ = ()
    __bool__ = _refuse_truth


class GuardedComparison(pulp.LpAffineExpression):
    """A comparison in PuLP 4."""

    __slots__ = ()
    __bool__ = _refuse_truth


class GuardedExpression(pulp.LpAffineExpression):
    """An `LpAffineExpression` in all but the truth of its comparisons."""

    __slots__ = ()


def _guard(operator: str, subclasses: dict[type, type]) -> None:
    """Give guarded expressions PuLP's own operator, with its result turned into a subclass."""

    def method(*operands: Any) -> Any:
        result = getattr(pulp.LpAffineExpression, operator)(*operands)
        if type(result) in subclasses:
            result.__class__ = subclasses[type(result)]
        return result

    setattr(GuardedExpression, operator, method)


for _name in _ARITHMETIC:
    _guard(f"__{_name}__", {pulp.LpAffineExpression: GuardedExpression})
for _name in ("__le__", "__ge__"):
    _guard(
        _name, {pulp.LpConstraint: GuardedConstraint, pulp.LpAffineExpression: GuardedComparison}
    )


def guarded(expression: Any) -> Any:
    """A guarded copy, which ``+=`` can change without harm to the model."""
    copy = expression.copy()
    copy.__class__ = GuardedExpression
    return copy


def unguarded(relation: Any) -> Any:
    """The same comparison, made plain again for PuLP's own use."""
    if isinstance(relation, GuardedConstraint | GuardedComparison):
        relation.__class__ = type(relation).__bases__[0]
    return relation
