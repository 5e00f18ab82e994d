"""What an earlier release stored keeps working: report folders, parameter files and workspaces."""

import json
import shutil

import nbformat
import pytest

from cedent import __version__, inputs
from cedent.inputs import defaults, params
from cedent.review.record import releases
from cedent.review.record.sources import arithmetic
from conftest import ROOT, cedent, results, run_cells, write_params

OLD = ROOT / "tests/format_1_defaults"


@pytest.mark.parametrize("folder", sorted((ROOT / "tests").glob("format_*")), ids=lambda path: path.name)
def test_a_stored_report_verifies_from_anywhere_without_trust(folder, tmp_path):
    assert "come out again" in cedent("verify", folder, cwd=tmp_path).stdout


def test_this_versions_notebooks_are_listed():
    own = {path.stem: releases.hashes(path) for path in (ROOT / "notebooks").glob("*.ipynb")}
    assert releases.shipped()[__version__] == own, "run `make docs`"


@pytest.fixture
def old_workspace(tmp_path):
    (tmp_path / "notebooks").mkdir()
    shutil.copy(OLD / "record/notebook.ipynb", tmp_path / "notebooks/reinsurance.ipynb")
    shutil.copy(OLD / "record/inputs/1-claims.csv", tmp_path / "claims.csv")
    for name in "ab":
        shutil.copy(OLD / "record/parameters.yml", tmp_path / f"{name}.yml")
    return tmp_path


def test_an_old_workspace_runs_says_so_once_and_updates_without_loss(old_workspace):
    said = cedent("run", "a.yml", "b.yml", "--format", "json", "--set", "resamples=0", cwd=old_workspace).stdout
    assert said.count("cedent init --update") == 1
    edited = nbformat.read(ROOT / "tests/format_1/record/notebook.ipynb", 4)
    edited.cells.append(nbformat.v4.new_markdown_cell("My opinion"))
    nbformat.write(edited, old_workspace / "notebooks/reserving.ipynb")
    said = cedent("init", "--update", cwd=old_workspace).stdout
    assert "Updated notebooks/reinsurance.ipynb" in said and "Kept notebooks/reserving.ipynb" in said
    assert "My opinion" in (old_workspace / "notebooks/reserving.ipynb").read_text(encoding="utf-8")
    assert not releases.out_of_date(old_workspace / "notebooks/reinsurance.ipynb")
    kept = next((old_workspace / "replaced").rglob("reinsurance.ipynb"))
    assert kept.read_bytes() == (OLD / "record/notebook.ipynb").read_bytes()


def test_an_old_notebook_refuses_a_key_that_it_would_ignore(old_workspace):
    quotes = "programmes=[{name: a, treaties: [{type: xl, retention: 50}]}]"
    done = cedent("run", "a.yml", "--format", "json", "--set", quotes, cwd=old_workspace, status=2)
    assert "is from an earlier release" in done.stderr


def test_a_new_default_run_has_every_old_column_and_its_change_of_method_is_a_step(old_workspace):
    shutil.rmtree(old_workspace / "notebooks")
    cedent("run", "a.yml", "--format", "json", "--set", "reinsurer_loading=0.35", cwd=old_workspace)
    new = old_workspace / "reports/a"
    for name, rows in results(OLD)["tables"].items():
        assert set(rows[0]) <= set(results(new)["tables"][name][0]), name
    cedent("compare", OLD, new, "--out", old_workspace / "why")
    tables = results(old_workspace / "why")["tables"]
    moves = {row["step"]: row["change"] for row in tables["attribution"] if row["headline"] == "expected_claims"}
    assert list(moves) == ["Method and software", "reinsurer loading"]
    assert moves["Method and software"] and not moves["reinsurer loading"]
    assert {row["kind"] for row in tables["changed_parameters"] if row["key"] in ("severity", "frequency")} == {
        "method"
    }


def test_a_record_is_read_with_the_defaults_that_it_pins(small):
    cedent("run", small, "--format", "json", "--set", "simulations=200", cwd=small.parent)
    record = small.parent / "reports/small/record"
    manifest = json.loads((record / "record.json").read_text())
    assert manifest["defaults"]["Reserving"]["backtest"] == 3
    manifest["defaults"]["Reserving"]["backtest"] = 1
    (record / "record.json").write_text(json.dumps(manifest))
    assert inputs.load(record / "parameters.yml").backtest == 1


def test_another_processor_excuses_rounding_and_no_edit(tmp_path):
    folder = shutil.copytree(OLD, tmp_path / "copy")
    stored = results(folder)
    stored["tables"]["gross_quantiles"][0]["value"] *= 1 + 1e-7
    stored["tables"]["optimal"][0]["expected_result"] *= 1.001
    (folder / "results.json").write_text(json.dumps(stored))
    said = cedent("verify", folder, status=1).stdout
    assert "Another processor" in said and "].expected_result: stored" in said and "1 difference." in said
    manifest = json.loads((folder / "record/record.json").read_text())
    (folder / "record/record.json").write_text(json.dumps(manifest | {"arithmetic": arithmetic()}))
    said = cedent("verify", folder, status=1).stdout
    assert "Another processor" not in said and "].value: stored" in said


@pytest.mark.parametrize("path", sorted((ROOT / "params").rglob("*.yml")), ids=lambda path: path.stem)
def test_no_pinned_default_makes_a_parameter_file_invalid(path):
    raw = params.read(path, {"inflation": None})
    for line in [] if raw.is_company else raw.values.get("lines", []):
        line.pop("inflation", None)
    raw.source.defaults = defaults.of_record({"format": 2, "defaults": defaults.current()})
    assert params.checked(raw).study == raw.values["study"]


def test_a_file_that_is_read_twice_alike_is_listed_once(tmp_path):
    rows = "".join(f"{2020 + i},{j + 1},{10 + j},{15 + j}\n" for i in range(4) for j in range(4 - i))
    (tmp_path / "t.csv").write_text("origin,age,paid,incurred\n" + rows)
    cells = {"file": "t.csv", "origin": "origin", "development": "age", "cumulative": True}
    both = {"triangle": cells | {"amount": "paid"}, "incurred": cells | {"amount": "incurred"}}
    tables = run_cells(write_params(tmp_path, study="reserving", simulations=100, **both)).tables
    assert len(tables["files"]) == 1 and len(tables["reconciliation"]) == 2
