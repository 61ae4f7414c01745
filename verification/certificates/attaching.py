"""Choosing a kind of certificate, and stating no more than the checker makes of it."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from lbc_models.basics.numbers import exact
from lbc_models.errors import NotApplicable, SolverError
from lbc_models.problem.internal import arrays_of
from lbc_models.problem.objective import OBJECTIVES
from lbc_models.problem.result import Result
from lbc_models.search.clock import Clock, OutOfTime
from lbc_models.search.state import Search
from verification import checker
from verification.certificates.shares import prove_by_shares


class _Checked(NamedTuple):
    """A certificate, what the checker makes of it, and its bound on the value."""

    certificate: dict[str, Any]
    chart: checker.Chart
    inequality: checker.Inequality
    bound: Fraction


def attach_certificate(result: Result, clock: Clock) -> Result:
    """The result with a certificate, and with the bound and status that the checker gives it."""
    layout, objective = result.layout, result.objective
    if objective not in OBJECTIVES:
        raise NotApplicable(
            "there is no certificate for a custom objective, only for length, bends and "
            "length-then-bends"
        )
    search = Search(layout.instance, objective, clock)
    cost = search.offer(arrays_of(layout).stacking)
    certificate, chart, inequality, bound = _strongest_proof(search)
    better = search.best if _best_cost(search) < cost else None

    value = Fraction(search.in_user_units(cost))
    gap = value - bound
    if objective == "length-then-bends":
        solver_says_optimal = result.status == "optimal" and not result.constrained
        bends_proved = inequality.least_bends(chart, value) >= layout.bends
        optimal = not gap and not better and (bends_proved or solver_says_optimal)
    else:
        optimal = gap <= checker.ROUNDING * value and not better
    return replace(
        result,
        status="optimal" if optimal else "feasible",
        _bound=exact(checker.show(bound), "the bound"),
        _tolerance=exact(checker.show(gap), "the gap") if optimal else 0,
        constrained=False,
        certificate=certificate,
        better=better,
    )


def _strongest_proof(search: Search) -> _Checked:
    """The search is offered the layouts that are found on the way."""
    objective = search.objective.name
    if objective == "bends" or search.geometry.freedom:
        return _by_prices(search)
    shares = _checked(search, prove_by_shares(search))
    assert search.best is not None
    if objective == "length-then-bends" and search.best.bends:
        # Shares always prove the length, so prices replace them only if they prove it too.
        with suppress(NotApplicable, OutOfTime):
            prices = _by_prices(search)
            if prices.bound == shares.bound:
                return prices
    return shares


def _by_prices(search: Search) -> _Checked:
    from verification.certificates.prices import prove_by_prices

    # No cost is negative, so 0 needs no prices, however many stackings there are.
    if _best_cost(search) > 0:
        certificate = prove_by_prices(search)
        if _best_cost(search) > 0:
            return _checked(search, certificate)
    return _checked(search, {"kind": "zero"})


def _checked(search: Search, certificate: dict[str, Any]) -> _Checked:
    chart = checker.Chart(search.instance.to_dict(), search.clock.check)
    try:
        inequality = checker.proved_by(chart, certificate)
    except checker.CheckFailed as fault:
        raise SolverError(f"the checker rejects our own certificate: {fault}") from None
    bound = inequality.least_value(chart, search.objective.name)
    if bound > Fraction(search.in_user_units(_best_cost(search))):
        raise SolverError(f"the certificate proves {checker.show(bound)}, but a layout is below it")
    return _Checked(certificate, chart, inequality, bound)


def _best_cost(search: Search) -> int:
    assert search.best is not None
    return search.cost(search.best)
