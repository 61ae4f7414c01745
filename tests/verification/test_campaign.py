import hashlib
import json
import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor

import pytest

import lbc
from tests.support import ROOT, places, small, three_bars
from verification.campaign.cases import SCOPES, Selection

QUICK = ["auto", "dp", "dp-forest", "brute-force"]


def seen_by(**choices):
    """The instances that a campaign hands to a solver, and its outcome."""
    seen = []

    def mine(instance):
        seen.append(instance)
        return lbc.solve(instance, time_limit=0)

    return seen, lbc.campaign(solvers=mine, methods=[], **choices)


@pytest.mark.parametrize("scope", SCOPES[1:])
def test_a_scope_holds_nothing_else(scope):
    seen, outcome = seen_by(count=12, scope=scope)
    assert len(seen) == 12
    assert scope == "paper" or outcome.classes == {scope: 12}
    for instance in seen:
        pairs = list(map(tuple, places(instance)))
        if scope == "generalised":
            with pytest.raises(lbc.NotApplicable):
                lbc.solve(instance, "mincut")
        else:
            assert instance.rules == lbc.Rules() and len(set(pairs)) == len(pairs)
            assert all(link.weights == link.weights[:1] * 2 for link in instance.links)


def test_a_scope_that_the_family_never_reaches(monkeypatch):
    monkeypatch.setattr("verification.campaign.cases.MOST_DRAWS", 20)
    with pytest.raises(lbc.InputError, match="the family path gave no instance in the scope"):
        lbc.campaign(1, family="path", scope="general", jobs=1)


def test_the_users_own_instances(tmp_path):
    pairs = [*small("free-unlinked")[:2], *small("gap")[:3]]
    instances = [instance for instance, _ in pairs]
    choices = {"methods": QUICK, "scope": "paper", "jobs": 1, "records": tmp_path / "r.jsonl"}
    outcome = lbc.campaign(instances=iter(instances), **choices)
    assert [(r["place"], r["runs"]["dp"][1]) for r in outcome.records] == [
        (place, pairs[place][1]["length"]) for place in (2, 3, 4)
    ]
    assert "3 instances; 2 more left out" in str(outcome)
    assert lbc.campaign(instances=[*instances, three_bars()], **choices).reused == 3
    with pytest.raises(lbc.InputError, match=r"another instance than instances\[4\]"):
        lbc.campaign(instances=[*instances[:4], three_bars()], **choices)
    for wrong, message in (
        (instances[:2], "none of the 2"),
        (["a.json"], r"instances\[0\]"),
        (three_bars(), "a list of Instance"),
    ):
        with pytest.raises(lbc.InputError, match=message):
            lbc.campaign(instances=wrong, **choices)


def test_a_campaign_on_files_names_those_that_fail(cli):
    lbc.generate("path", 2).save("pair.json")
    three_bars().save("three.json")
    flags = "--scope", "paper", "--jobs", 2, "--method", "dp", "--against", "lbc:Layout"
    run = cli("crosscheck", "pair.json", "three.json", *flags)
    assert run.status == 1 and "three.json: disagree" in run.out and "pair.json" not in run.out
    assert cli("crosscheck", "pair.json", "--weights", "floats").status == 2


#: Digests of what release 0.1.0 generates.
@pytest.mark.parametrize(
    ("family", "digest"),
    [
        ("mixed", "ce10753db1083b0b"),
        ("nested", "5954d8b1cb132b47"),
        ("partition", "7ea65f8504bb8cba"),
    ],
)
def test_ordinary_instances_never_change(family, digest):
    selection = Selection(5, family, "length", "all", "ordinary")
    instances = (selection.generated(index).instance for index in range(150))
    text = "".join(repr((each.bars, each.links, each.rules)) for each in instances)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == digest


@pytest.mark.parametrize(
    ("sample", "choices"),
    [
        ("campaign-1-all-methods.jsonl", {"seed": 2}),
        ("campaign-2.jsonl", {"seed": 1, "scope": "paper"}),
    ],
)
def test_stored_records_resume_with_the_methods_and_weights_they_had(tmp_path, sample, choices):
    path = tmp_path / sample
    shutil.copy(ROOT / "tests" / "formats" / sample, path)
    before = path.read_text()
    header, *stored = map(json.loads, before.splitlines())
    outcome = lbc.campaign(len(stored) + 1, jobs=1, records=path, **choices)
    assert outcome.reused == len(stored) and path.read_text().startswith(before)
    assert list(outcome.records[-1]["runs"]) == header["solvers"]
    fresh = lbc.campaign(
        len(stored), methods=["auto"], weights=header.get("weights", "ordinary"), jobs=1, **choices
    )
    assert [r["runs"]["auto"][1] for r in fresh.records] == [r["runs"]["auto"][1] for r in stored]


def refuse(instance):
    raise lbc.NotApplicable("not today")


@pytest.mark.parametrize(
    ("first", "then"), [(lbc.solve, lbc.Layout), (lbc.Layout, lbc.solve), (lbc.solve, refuse)]
)
def test_records_of_a_solver_that_has_changed_are_refused(tmp_path, first, then):
    path = tmp_path / "r.jsonl"
    choices = {"methods": ["dp"], "scope": "paper", "weights": "ordinary", "records": path}
    lbc.campaign(30, {"mine": first}, **choices)
    before = path.read_bytes()
    again = lbc.campaign(30, {"mine": first}, **choices)
    assert "30 records reused, 20 of them run again" in str(again)
    with pytest.raises(lbc.InputError, match=r"out of date: on instance \d+, 'mine' then gave"):
        lbc.campaign(40, {"mine": then}, **choices)
    assert path.read_bytes() == before


def test_a_second_campaign_is_kept_out_of_the_records(tmp_path):
    path, refusals = tmp_path / "r.jsonl", []

    def mine(instance):
        with pytest.raises(lbc.InputError, match="another campaign is writing") as refusal:
            lbc.campaign(2, mine, methods=["auto"], records=path)
        refusals.append(refusal)
        return lbc.solve(instance)

    lbc.campaign(2, mine, methods=["auto"], records=path)
    assert len(refusals) == 2 and len(path.read_text().splitlines()) == 3


@pytest.mark.parametrize(
    "damage", [b"[]", b"\xff", b'{"index": 0, "class": "forest", "verdict": "agree", "runs": 3}']
)
def test_damaged_records_are_refused_and_left_alone(tmp_path, damage):
    path = tmp_path / "r.jsonl"
    lbc.campaign(1, methods=["auto"], jobs=1, records=path)
    header = path.read_bytes().splitlines(keepends=True)[0]
    for content, message in ((header + damage + b"\n", "line 2"), (damage, "not a campaign's")):
        path.write_bytes(content)
        with pytest.raises(lbc.InputError, match=message):
            lbc.campaign(2, methods=["auto"], jobs=1, records=path)
        assert path.read_bytes() == content


def test_a_dead_worker_is_no_disagreement(cli, write, monkeypatch):
    monkeypatch.syspath_prepend(write("import os\ndef f(_): os._exit(9)", "crashes.py").parent)
    run = cli("crosscheck", "--jobs", 2, "--method", "dp", "--against", "crashes:f")
    assert run.status == 4
    assert run.err.splitlines()[-1].startswith("lbc: the campaign broke off: a worker died")


def test_a_lost_scheduler_is_no_disagreement():
    class Lost(Executor):
        def submit(self, task):
            future = Future()
            future.cancel()
            return future

    with pytest.raises(BrokenExecutor, match="scheduler is lost"):
        lbc.campaign(5, executor=Lost())


def test_a_solver_that_workers_cannot_import():
    with pytest.raises(lbc.InputError, match="cannot import the solver '<lambda>'"):
        lbc.campaign(5, lambda _: 0, jobs=2)


def test_workers_end_when_the_command_is_killed(write):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        code = f"import socket\ndef f(_): socket.create_connection({server.getsockname()}).recv(1)"
        flags = ["--count", "1", "--jobs", "2", "--method", "dp", "--against", "waits:f"]
        command = subprocess.Popen(
            [sys.executable, "-m", "lbc", "crosscheck", *flags],
            cwd=write(code, "waits.py").parent,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            stderr=subprocess.DEVNULL,
        )
        try:
            worker, _ = server.accept()
        finally:
            command.kill()
            command.wait()
    with worker:
        worker.settimeout(30)
        assert worker.recv(1) == b""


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
    assert len(calls) == 25 + 19 + 11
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


def test_a_users_solver_gets_ordinary_weights_unless_asked():
    def kinds(outcome):
        return {record.get("weights", "ordinary") for record in outcome.records}

    assert kinds(seen_by(count=12)[1]) == {"ordinary"}
    assert kinds(seen_by(count=12, weights="mixed")[1]) > {"ordinary"}
    assert kinds(lbc.campaign(12, methods=["mincut"], jobs=1)) > {"ordinary"}
