import sys

import pytest

import lbc
from lbc.crosschecking import CONTENDERS
from lbc_models.problem.objective import Objective
from tests.support import reference, small, three_bars
from verification.generators.weights import EXTREME_WEIGHTS


def forgets_tall_bars(instance):
    """A planted fault: it solves without the unlinked blocks."""
    bare = lbc.Instance([lbc.Bar(bar.id) for bar in instance.bars], instance.links)
    return [[block.number for block in stack] for stack in lbc.solve(bare).layout.stacks]


@pytest.mark.parametrize("objective", ["length", "bends"])
def test_brute_force_gives_the_reference_optima(objective):
    for instance, line in small():
        assert lbc.solve(instance, "brute-force", objective).value == line[objective]


def test_brute_force_refuses_a_large_instance():
    with pytest.raises(lbc.NotApplicable, match="at most 20,000,000 layouts"):
        lbc.solve(reference("karate"), "brute-force")


@pytest.mark.parametrize("objective", ["length", "bends", "length-then-bends"])
def test_all_methods_agree_in_a_campaign(objective):
    choices = {"seed": 7, "objective": objective, "weights": "ordinary", "jobs": 1}
    # milp-plain takes longer than all others together, so it gets fewer instances.
    assert lbc.campaign(10, methods=["milp-plain", "auto"], **choices).verdicts["agree"] == 10
    outcome = lbc.campaign(60, methods=[m for m in CONTENDERS if m != "milp-plain"], **choices)
    assert outcome.verdicts == {"agree": 60, "disagree": 0, "unconfirmed": 0}
    assert len(outcome.classes) == 5
    assert {record["runs"]["dp-general"][0] for record in outcome.records} == {"optimal"}


def test_no_method_is_refuted_on_extreme_weights():
    outcome = lbc.campaign(24, seed=1, weights="extreme", jobs=1, time_limit=2)
    assert outcome.verdicts["disagree"] == 0
    assert {record["weights"] for record in outcome.records} == set(EXTREME_WEIGHTS)
    for exact in ("auto", "dp-general"):
        assert {record["runs"][exact][0] for record in outcome.records} <= {"optimal", "rounded"}


def claiming(layout, bound):
    stated = {"status": "optimal", "lower_bound": bound, "tolerance": layout.length - bound}
    document = lbc.solve(layout.instance, start=layout, time_limit=0).to_dict() | stated
    return lambda _: lbc.Result.from_dict(document)


def test_a_tolerance_buys_no_agreement():
    raised = [lbc.Bar(bar.id, (*bar.unlinked, 5 * 10**7)) for bar in three_bars().bars]
    instance = lbc.Instance(raised, three_bars().links)
    comparison = lbc.crosscheck(instance, claiming(lbc.Layout(instance), 0), methods=["dp", "auto"])
    assert comparison.verdict == "disagree"


def test_a_value_just_above_the_optimum_is_no_proof_of_it():
    far = 10**12
    instance = lbc.Instance.from_edges(
        [("A", "B", 2), ("B", "C", 2), ("D", "E", 2)],
        bars={"A": 2, "B": 0, "C": 0, "D": far, "E": 0},
    )
    comparison = lbc.crosscheck(instance, claiming(lbc.Layout(instance), far), methods=["dp"])
    assert [run[1:3] for run in comparison.runs] == [("optimal", far), ("rounded", far + 4)]
    assert comparison.verdict == "unconfirmed"


def test_only_a_checked_layout_refutes_a_claim():
    instance, line = small("gap")[0]
    solvers = {"too high": lambda _: line["length"] + 1, "too low": lambda _: line["length"] - 1}
    runs = lbc.crosscheck(instance, solvers, methods=["auto"]).runs
    assert [run.status for run in runs] == ["optimal", "refuted", "optimal"]


def test_a_refusal_or_time_out_is_no_agreement():
    comparison = lbc.crosscheck(
        small("free-unlinked")[0][0], methods=["dp-forest", "cpsat"], time_limit=0
    )
    assert [run.status for run in comparison.runs] == ["refused", "stopped"]
    assert comparison.verdict == "unconfirmed"


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [
        (lambda _: 0, "agree"),
        (lambda _: [[0], [1, 0], [1]], "agree"),
        (lambda _: 4.0, "disagree"),
        (lbc.Layout, "disagree"),
        (lambda _: [[0], [0], [1]], "disagree"),
        (lambda _: 1 / 0, "disagree"),
        (lambda _: sys.exit(0), "disagree"),
        (lambda _: lbc.solve(lbc.generate("path", 1)), "disagree"),
    ],
)
def test_a_users_solver_is_checked(answer, verdict):
    assert lbc.crosscheck(three_bars(), answer, methods=["auto"]).verdict == verdict


def test_a_planted_fault_is_found_and_shrunk():
    outcome = lbc.campaign(10, forgets_tall_bars, family="nested", methods=["auto"])
    found = outcome.counterexample
    assert outcome.verdicts["disagree"] > 0
    assert len(found.bars) <= 4 and len(found.links) <= 3
    wrong = lbc.Layout(found, forgets_tall_bars(found))
    assert wrong.length > lbc.solve(found, "brute-force").value


def test_a_fault_planted_in_our_own_program_is_found(monkeypatch, cli):
    real = Objective.coupled_links
    monkeypatch.setattr(
        Objective, "coupled_links", lambda self, g: real(self, g) & (g.between == 0)
    )
    flags = "--family", "nested", "--jobs", 1, "--method", "dp", "--method", "mincut"
    run = cli("crosscheck", "--count", 10, *flags)
    assert run.status == 1 and "shrunk" in run.out
    assert len(lbc.read("disagreement.json").links) <= 5
