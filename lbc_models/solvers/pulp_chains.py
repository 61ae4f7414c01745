"""PuLP expressions that refuse a chained comparison.

Python reads ``low <= e <= high`` as ``(low <= e) and (e <= high)``. PuLP takes every comparison for
true, so the first is lost. The expressions that a `Model` hands out are of a subclass whose
comparisons have no truth value, and so are their sums and multiples.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn

import pulp

from lbc_models.errors import InputError

_ARITHMETIC = ("add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "neg")


def _refuse_truth(_: object) -> NoReturn:
    raise InputError(
        "a constraint is neither true nor false, so 'low <= e <= high' would lose a side; "
        "write model.between(e, low, high)"
    )


@cache
def _without_truth(kind: type) -> type:
    """The subclass for comparisons. They have another class in PuLP 3 than in PuLP 4."""
    return type(kind.__name__, (kind,), {"__slots__": (), "__bool__": _refuse_truth})


def _marking(operator: str, subclass_for: Callable[[type], type]) -> Callable[..., Any]:
    """PuLP's own operator, with its result turned into a subclass."""

    def method(*operands: Any) -> Any:
        result = getattr(pulp.LpAffineExpression, operator)(*operands)
        if type(result) in (pulp.LpAffineExpression, pulp.LpConstraint):
            result.__class__ = subclass_for(type(result))
        return result

    return method


class GuardedExpression(pulp.LpAffineExpression):
    """An `LpAffineExpression` in all but the truth of its comparisons."""

    __slots__ = ()
    __le__ = _marking("__le__", _without_truth)
    __ge__ = _marking("__ge__", _without_truth)


for _name in _ARITHMETIC:
    setattr(
        GuardedExpression, f"__{_name}__", _marking(f"__{_name}__", lambda _: GuardedExpression)
    )


def guarded(expression: Any) -> Any:
    """A guarded copy, which ``+=`` can change without harm to the model."""
    copy = expression.copy()
    copy.__class__ = GuardedExpression
    return copy


def unguarded(relation: Any) -> Any:
    """The same comparison, made plain again for PuLP's own use."""
    if getattr(type(relation), "__bool__", None) is _refuse_truth:
        relation.__class__ = type(relation).__base__
    return relation
