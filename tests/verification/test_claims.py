"""The checker verifies or disclaims every claim in a result file."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest

import lbc
from tests.support import DEMO, ROOT, crossings, places, three_bars
from verification import checker

OPTIMUM, PLAIN = 1172, 1531


@pytest.fixture(scope="module")
def demo():
    return lbc.read(DEMO)


def beside_a_tower(instance):
    return lbc.Instance([*instance.bars, lbc.Bar("tower", (10**12,))], instance.links)


@pytest.mark.parametrize("dropped", [(), ("better",), ("better", "certificate")])
def test_a_tall_bar_buys_no_tolerance(demo, dropped):
    document = lbc.certify(lbc.Layout(beside_a_tower(demo))).to_dict()
    assert (document["value"], document["lower_bound"]) == (PLAIN, OPTIMUM)
    document |= {"status": "optimal", "tolerance": PLAIN - OPTIMUM}
    with pytest.raises(lbc.CheckFailed, match="claims"):
        lbc.check({key: item for key, item in document.items() if key not in dropped})


@pytest.mark.parametrize(("far", "closed"), [(4 * 10**9 - 4, True), (4 * 10**9 - 5, False)])
def test_a_gap_is_closed_up_to_a_billionth_of_the_value(far, closed):
    # The plain layout is 4 too long, and the link from D to E adds `far` to every layout.
    near = three_bars()
    bars = [*near.bars, lbc.Bar("D", (far,)), lbc.Bar("E")]
    instance = lbc.Instance(bars, [*near.links, lbc.Link(("D", "E"), (1, 1))])
    document = lbc.certify(lbc.Layout(instance)).to_dict() | {"status": "feasible", "tolerance": 4}
    verdict = lbc.check(document)
    assert (verdict.value, verdict.bound, verdict.optimal) == (far + 4, far, closed)


def test_a_better_layout_must_be_valid_and_better_and_refute_nothing(demo):
    document = lbc.certify(lbc.Layout(demo)).to_dict()
    del document["certificate"]
    assert f"better layout confirmed: length {OPTIMUM}" in lbc.check(document).report
    for message, change in {
        "refutes the status": {"status": "optimal", "lower_bound": PLAIN},
        "refutes the lower bound": {"lower_bound": OPTIMUM + 1},
        "no better": {"better": document["bars"]},
        "not the instance's": {"better": document["better"][1:]},
    }.items():
        with pytest.raises(lbc.CheckFailed, match=message):
            lbc.check(document | change)


@pytest.mark.parametrize("key", ["crossings", "steps", "total", "pitch"])
def test_the_numbers_of_a_bar_order_are_checked(demo, key):
    document = lbc.solve_order(demo, "length", pitch=0.1, steps=0).to_dict()
    assert "the choice of bar order is not checked" in lbc.check(document).report
    document["order"][key] += 1
    with pytest.raises(lbc.CheckFailed, match="wrong order"):
        lbc.check(document)


def test_crossings_and_the_tallest_bar_between_follow_their_definitions():
    for seed in range(40):
        instance = lbc.generate("random", 3 + seed % 17, seed=seed, parallel_links=2, hyperlinks=1)
        assert checker.Chart(instance.to_dict()).crossings() == crossings(instance)
        totals = random.Random(seed).choices(range(1, 99), k=len(instance.bars))
        spans = [(bars[0], bars[-1]) for bars in places(instance)] + [(0, len(totals) - 1)]
        tallest = [max(totals[a + 1 : b], default=0) for a, b in spans]
        assert checker.tallest_between(totals, spans) == tallest


def test_constraints_custom_objectives_and_unknown_keys_are_disclaimed(demo):
    document = lbc.solve(demo).to_dict()
    assert "not checked" not in lbc.check(document).report
    assert "constrained: the constraints" in lbc.check(document | {"constrained": True}).report
    custom = lbc.check(document | {"objective": "custom", "value": -5})
    assert custom[:3] == (None, None, False) and "custom objective is not checked" in custom.report
    document["bars"][0]["blocks"][0]["centre"] = 7
    report = lbc.check(document | {"unique\x1b": True}).report
    assert "unknown keys are not checked: 'centre', 'unique\\x1b'" in report


def test_certify_does_not_vouch_for_bends_that_are_least_only_under_constraints():
    # Both stackings of B have length 4. The plain one has 4 bends, and the other has 2.
    edges = [("A", "B", 2), ("B", "C", 2)]
    instance = lbc.Instance.from_edges(edges, bars={"A": 2, "B": 0, "C": 4})
    best = lbc.solve(instance, objective="length-then-bends")
    certified = lbc.certify(replace(best, layout=lbc.Layout(instance), constrained=True))
    assert (certified.status, certified.constrained) == ("feasible", False)
    assert not lbc.check(certified).optimal


def test_a_key_that_is_given_twice_is_refused(demo, tmp_path):
    path = tmp_path / "result.json"
    path.write_text(lbc.solve(demo).to_json().replace('"value":', '"value": 1, "value":'))
    with pytest.raises(lbc.InputError, match="'value'"):
        lbc.check(path)


def test_instances_of_released_versions_are_read(demo):
    document = lbc.solve(demo).to_dict()
    for version in (1, 2, 3):
        document["instance"]["version"] = version
        assert lbc.check(document, demo).value == OPTIMUM
    document["instance"]["version"] = 4
    with pytest.raises(lbc.CheckFailed, match="unknown format of the instance"):
        lbc.check(document)


def test_an_instance_is_confirmed_however_its_links_are_listed():
    def instance(*edges):
        return lbc.Instance.from_edges(edges, bars="ABC", repeats="keep")

    result = lbc.solve(instance(("A", "B", 1), ("A", "B", 2), ("B", "C", 3)))
    respelled = instance(("C", "B", 3), ("A", "B", 1), ("A", "B", 2))
    assert "instance confirmed" in lbc.check(result, respelled).report
    parallel_swapped = instance(("A", "B", 2), ("A", "B", 1), ("B", "C", 3))
    with pytest.raises(lbc.CheckFailed, match="the links differ"):
        lbc.check(result, parallel_swapped)


@pytest.mark.parametrize("objective", ["length", "bends", "length-then-bends"])
def test_every_verdict_and_summary_names_its_objective(cli, objective):
    ending = f"; objective: {objective}"
    for flags, verdict in ([], "no certificate: "), (["--certify"], "optimal: no layout is better"):
        status = cli("solve", DEMO, "--objective", objective, *flags, "-o", "r.json").out
        assert status.splitlines()[1].startswith("status       optimal (")
        assert status.splitlines()[1].endswith(ending)
        last_line = cli("check", "r.json").out.splitlines()[-1]
        assert last_line.startswith(verdict) and last_line.endswith(ending)
    choices = {"methods": ["auto", "dp"], "objective": objective}
    assert str(lbc.crosscheck(three_bars(), **choices)).endswith("verdict: agree" + ending)
    assert str(lbc.campaign(1, jobs=1, **choices)).startswith("1 instance" + ending)


@pytest.mark.parametrize(
    ("solved", "checked", "status"),
    [
        ("--certify", "--require-optimal", 0),
        ("", "--require-optimal", 1),
        ("", "--objective length", 0),
        ("--certify --objective bends", "--require-optimal", 0),
        ("--certify --objective bends", "--require-optimal --objective length", 1),
        ("--certify --objective bends", "--objective length", 1),
        ("--certify --objective length-then-bends", "--require-optimal --objective length", 0),
        ("--objective length-then-bends", "--require-optimal --objective length", 1),
        ("--certify", "--require-optimal --objective length-then-bends", 1),
    ],
)
def test_a_script_can_require_a_proof(cli, solved, checked, status):
    cli("solve", DEMO, *solved.split(), "-o", "r.json")
    assert cli("check", "r.json", *checked.split()).status == status


def test_a_certificate_with_a_gap_and_a_custom_objective_prove_no_optimum(demo):
    plain = lbc.certify(lbc.Layout(demo)).to_dict()
    for document in (plain, plain | {"objective": "custom"}):
        with pytest.raises(lbc.CheckFailed, match="no certificate proves it optimal"):
            lbc.check(document, require_optimal=True)


@pytest.mark.parametrize("bound", ["18014398509481983.5", "0.29999999999999999999", "1171.5"])
@pytest.mark.parametrize("value", [0, 2**54], ids=["maximised", "minimised"])
def test_a_bound_is_never_rounded_towards_the_value(demo, bound, value):
    claims = {"objective": "custom", "value": value, "lower_bound": Decimal(bound)}
    result = lbc.Result.from_dict(lbc.solve(demo).to_dict() | claims)
    stated = Decimal(repr(result.to_dict()["lower_bound"]))
    assert stated == Decimal(repr(result.lower_bound))
    assert stated <= Decimal(bound) if value else stated >= Decimal(bound)
    assert stated == pytest.approx(Decimal(bound), rel=Decimal("1e-15"))
    assert (stated == Decimal(bound)) == (bound == "1171.5")


def test_our_own_result_with_a_bound_past_floats_is_accepted():
    instance = lbc.read(ROOT / "tests" / "verification" / "bound_past_floats.json")
    result = lbc.solve(instance, "cpsat", "length-then-bends", encoding="down-sets")
    assert lbc.check(result).value == result.exact_value > 2**53


@pytest.mark.parametrize("certified", [False, True])
def test_a_wide_tolerance_of_the_first_release_is_explained_and_settled(demo, certified):
    document = lbc.certify(lbc.Layout(beside_a_tower(demo))).to_dict()
    document |= {"status": "optimal", "tolerance": PLAIN - OPTIMUM, "better": None}
    if not certified:
        del document["certificate"]
    with pytest.raises(lbc.CheckFailed, match=r"tolerance of 359.*0\.1\.0.*lbc certify"):
        lbc.check(document)
    assert lbc.check(lbc.certify(document)).bound == OPTIMUM
