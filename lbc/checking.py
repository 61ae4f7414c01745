"""Certifying and checking one result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lbc.reading.files import load_json
from lbc_models.basics.files import PathLike
from lbc_models.basics.text import require_choice
from lbc_models.errors import InputError
from lbc_models.problem.instance import Instance
from lbc_models.problem.internal import exact_length
from lbc_models.problem.layout import Layout
from lbc_models.problem.objective import OBJECTIVES
from lbc_models.problem.result import Result
from lbc_models.search.clock import Clock, OutOfTime
from verification import checker
from verification.certificates.attaching import attach_certificate
from verification.comparison.agreement import score_of


def certify(
    result: Result | Layout | Mapping[str, Any],
    time_limit: float | None = None,
    *,
    objective: str | None = None,
) -> Result:
    """Attach a proof of optimality, which `check` verifies without any solver.

    Parameters
    ----------
    result : Result, Layout or mapping
        From any method, or the content of a result file that another program wrote.
    time_limit : float, optional
        In seconds.
    objective : {"length", "bends", "length-then-bends"}, optional
        By default the result's own, and "length" for a layout.

    Returns
    -------
    Result
        The same layout, with a ``certificate`` and the ``lower_bound`` that it proves, free of
        any constraints. If the layout is not optimal, the status is "feasible", ``gap`` says by
        how much, and ``better`` is an optimal layout. If a proof needs more cases than it may
        have, a gap remains, and ``better`` is the best layout found.

    Raises
    ------
    NotApplicable
        For a custom objective, and for an instance that is too large for the checker.
    TimeoutError
        If the time runs out.

    Examples
    --------
    >>> edges = [("A", "B", 2), ("B", "C", 2)]
    >>> instance = Instance.from_edges(edges, bars={"A": 2, "B": 0, "C": 0})
    >>> plain = certify(Layout(instance))
    >>> plain.status, plain.gap, plain.better.length
    ('feasible', 4, 0)
    >>> certify(plain.better, objective="bends").status
    'optimal'
    """
    if isinstance(result, Layout):
        result = Result(result, "length", "feasible", "given", 0, exact_length(result), 0)
    elif not isinstance(result, Result):
        result = Result.from_dict(result)
    if objective is not None and objective != result.objective:
        require_choice("objective", objective, OBJECTIVES)
        value = score_of(result.layout, objective)
        result = replace(result, objective=objective, status="feasible", _value=value)
    try:
        return attach_certificate(result, Clock(time_limit))
    except OutOfTime:
        raise TimeoutError("the time ran out before the certificate was complete") from None


def check(
    result: Result | Mapping[str, Any] | PathLike,
    instance: Instance | None = None,
    *,
    require_optimal: bool = False,
    objective: str | None = None,
) -> checker.Verdict:
    """Check a result with the independent checker.

    Parameters
    ----------
    result : Result, mapping or path
        A result, the content of a result file, or its path.
    instance : Instance, optional
        The input that the result must be about.
    require_optimal : bool
        Whether to reject the result unless its certificate proves it optimal.
    objective : {"length", "bends", "length-then-bends"}, optional
        What the result must minimise. A result for "length-then-bends" also minimises "length".

    Returns
    -------
    Verdict
        The layout is valid. ``value`` is confirmed, ``bound`` is what the certificate proves,
        ``optimal`` says whether they meet, and ``report`` says so in words.

    Raises
    ------
    CheckFailed
        If the result is malformed, invalid, or claims more than is so, or is not what you require.
    """
    if instance is not None and not isinstance(instance, Instance):
        raise InputError("instance must be an Instance; make one with lbc.read")
    if objective is not None:
        require_choice("objective", objective, OBJECTIVES)
    if isinstance(result, Result):
        document: Any = result.to_dict()
    else:
        document = result if isinstance(result, Mapping) else load_json(result)
    given = None if instance is None else instance.to_dict()
    return checker.check(document, given, require_optimal, objective)
