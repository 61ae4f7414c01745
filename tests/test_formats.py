"""Files of every released format version open whole. Never regenerate these samples."""

import json
import shutil
from decimal import Decimal

import pytest

import lbc
from lbc import Bar, Link, Rules
from tests.support import ROOT, small

SAMPLES = ROOT / "tests" / "formats"


def content(text):
    return json.loads(text, parse_float=Decimal)


def test_instance_version_1():
    assert lbc.read(SAMPLES / "instance-1.json") == lbc.Instance(
        [Bar("A", (3,), "Zürich", "#cc6677"), Bar("B", (1, 2.5)), Bar("C")],
        [
            Link(("A", "C"), (Decimal("0.12345678901234567890123"),) * 2, False, "thin", "teal"),
            Link(("C", "B"), (1, 4), directed=True),
            Link(("B", "C"), (2, 2)),
            Link(("A", "B", "C"), (1, 1, 1)),
        ],
        Rules("free", "together"),
        "Every key of version 1",
    )


@pytest.mark.parametrize("name", ["ordered", "certified", "with-better"])
def test_result_version_1(name):
    path = SAMPLES / f"result-1-{name}.json"
    result = lbc.read_result(path)
    assert content(result.to_json()) == content(path.read_text())
    assert lbc.check(path).value == result.exact_value


@pytest.mark.parametrize(("name", "optimal"), [("certified", True), ("with-better", False)])
def test_certificate_version_1(name, optimal):
    instance, line = small("gap")[0]
    verdict = lbc.check(SAMPLES / f"result-1-{name}.json", instance)
    assert (verdict.bound, verdict.optimal) == (line["length"], optimal)


def test_campaign_records_version_1(tmp_path):
    path = shutil.copy(SAMPLES / "campaign-1.jsonl", tmp_path)
    stored = [json.loads(line) for line in (SAMPLES / "campaign-1.jsonl").read_text().splitlines()]
    resumed = lbc.campaign(3, methods=["auto", "dp"], jobs=1, records=path)
    assert list(resumed.records[:2]) == stored[1:] and len(resumed.records) == 3
