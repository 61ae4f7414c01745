import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import lbc
from tests.support import reference, small, three_bars

QUICK = ["auto", "dp", "dp-forest", "brute-force"]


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
    outcome = lbc.campaign(80, seed=7, objective=objective, jobs=1)
    assert outcome.verdicts == {"agree": 80, "disagree": 0, "unconfirmed": 0}
    assert len(outcome.classes) == 5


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
    from exact_dp import costs

    real = costs.dependent_links
    monkeypatch.setattr(
        costs, "dependent_links", lambda g, bends: real(g, bends) & (g.between == 0)
    )
    run = cli(
        "crosscheck",
        "--count",
        10,
        "--family",
        "nested",
        "--jobs",
        1,
        "--method",
        "dp",
        "--method",
        "mincut",
    )
    assert run.status == 1 and "shrunk" in run.out
    assert len(lbc.read("disagreement.json").links) <= 5


def test_an_interrupted_campaign_resumes(tmp_path):
    whole, parts, calls = tmp_path / "whole.jsonl", tmp_path / "parts.jsonl", []

    def mine(instance):
        calls.append(instance)
        if len(calls) == 25:
            raise KeyboardInterrupt
        return lbc.solve(instance)

    with pytest.raises(KeyboardInterrupt):
        lbc.campaign(30, mine, methods=QUICK, records=parts)
    parts.write_bytes(parts.read_bytes()[:-9])
    lbc.campaign(30, mine, methods=QUICK, records=parts)
    assert len(calls) == 25 + 11
    lbc.campaign(30, mine, methods=QUICK, records=whole)
    assert parts.read_bytes() == whole.read_bytes()
    with pytest.raises(lbc.InputError, match="not a records file of this campaign"):
        lbc.campaign(30, mine, seed=1, methods=QUICK, records=whole)
    assert parts.read_bytes() == whole.read_bytes()


def test_every_executor_gives_the_same_records(cli, tmp_path):
    from distributed import LocalCluster

    here = lbc.campaign(25, seed=3, methods=QUICK, jobs=1).records
    assert lbc.campaign(25, seed=3, methods=QUICK, jobs=2).records == here
    with ThreadPoolExecutor(2) as threads:
        assert lbc.campaign(25, seed=3, methods=QUICK, executor=threads).records == here
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
    }
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **loopback
    ) as cluster:
        flags = [word for method in QUICK for word in ("--method", method)]
        flags += ["--scheduler", cluster.scheduler_address, "--records", "dask.jsonl"]
        assert cli("crosscheck", "--count", 25, "--seed", 3, *flags).status == 0
        assert cluster.scheduler.n_tasks >= 3
    lines = (tmp_path / "dask.jsonl").read_text().splitlines()[1:]
    assert tuple(map(json.loads, lines)) == here
