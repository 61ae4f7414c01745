"""Every line of tests/inputs/cases.tsv: `lbc solve FILE FLAGS`, and what should come of it."""

import csv
import shutil

import pytest

import lbc
from tests.lbc.reading.outcomes import parts, reading_of
from tests.support import ROOT

INPUTS = ROOT / "tests" / "inputs"
with (INPUTS / "cases.tsv").open(encoding="utf-8") as lines:
    CASES = list(csv.DictReader(lines, delimiter="\t"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['flags']}".strip())
def test_case(case, cli):
    flags = [INPUTS / f if (INPUTS / f).is_file() else f for f in case["flags"].split()]
    # Under another name, no message can pass for naming the file.
    name = "input" + "".join((INPUTS / case["file"]).suffixes)
    shutil.copy(INPUTS / case["file"], name)
    run = cli("solve", name, *flags, "-o", "result.json")
    outcome, message = case["outcome"], case["message"]
    if outcome == "refuses":
        assert run.status == 2
        assert message in run.err.partition("lbc: error")[2]
        return
    assert run.status == 0, run.err
    assert reading_of(lbc.read_result("result.json").instance) == parts(case["reading"])
    start = {"reads": "", "warns": "warning:"}[outcome]
    assert message in "\n".join(line for line in run.err.splitlines() if line.startswith(start))
