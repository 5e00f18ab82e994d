"""The acceptance cases beside the checkout, judged by their own checker."""

import csv
import runpy

import pytest

from conftest import SHARED, cedent, needs_shared, results


@needs_shared
@pytest.mark.parametrize("case", sorted(SHARED.glob("cases/*.yml")), ids=lambda path: path.stem)
def test_the_case_holds(case, tmp_path):
    fault = runpy.run_path(str(SHARED / "cases/check"))["fault"]
    # No expected figure rests on the resamples, which take most of the time.
    quick = ["--set", "resamples=2"] if "study: reinsurance" in case.read_text() else []
    cedent("run", case, "--out", tmp_path, "--format", "json", *quick)
    tables = results(tmp_path / case.stem)["tables"]
    files = case.parent.glob(f"{case.stem}.*.csv")
    expected = [row for path in files for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines())]
    assert expected and [(row, why) for row in expected if (why := fault(tables, row))] == []
