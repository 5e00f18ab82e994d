"""The acceptance cases beside the checkout, judged by their own checker."""

import csv
import runpy

import pytest

from conftest import SHARED, needs_shared, run_cells


@needs_shared
@pytest.mark.parametrize("case", sorted(SHARED.glob("cases/*.yml")), ids=lambda path: path.stem)
def test_the_case_holds(case):
    fault = runpy.run_path(str(SHARED / "cases/check"))["fault"]
    # No expected figure rests on the resamples, which take most of the time.
    tables = run_cells(case, {"resamples": 2} if "study: reinsurance" in case.read_text() else {}).tables
    files = case.parent.glob(f"{case.stem}.*.csv")
    expected = [row for path in files for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines())]
    assert expected and [(row, why) for row in expected if (why := fault(tables, row))] == []
