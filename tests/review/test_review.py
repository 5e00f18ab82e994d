"""The annual review: two years of each study, verification, alternatives and batches."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections import defaultdict

import nbformat
import pandas as pd
import psutil
import pytest

from cedent.review.compare.changes import changes
from cedent.review.compare.comparison_page import attribution
from conftest import ROOT, cedent, results


def scale(path, column, factor):
    table = pd.read_csv(path)
    table.assign(**{column: (table[column] * factor).round()}).to_csv(path, index=False)


def without_the_last_year(path):
    table = pd.read_csv(path, index_col=0)
    for i in range(len(table)):
        table.iloc[i, len(table) - 1 - i] = None
    table.iloc[:-1, :-1].to_csv(path)


# The parameter file, the data file and how last year's differed, quicker settings, and this year's assumption.
YEARS = {
    "reinsurance": (
        "reinsurance",
        "published/komelj_claims.csv",
        lambda path: scale(path, "amount", 0.95),
        ["resamples=0", "risk_capital=1e5", "ruin_probability=1%"],
        "reinsurer_loading=0.3",
    ),
    "reserving": (
        "reserving",
        "published/motor_paid_triangle.csv",
        without_the_last_year,
        ["simulations=2000"],
        "scenarios.calibrated.shocks.size=0.08",
    ),
    "xl_aggregate": (
        "examples/xl_aggregate_claims",
        "synthetic/large_claims.csv",
        lambda path: scale(path, "amount", 1.1),
        [],
        "sd_loading=0.2",
    ),
    "retention_maxima": (
        "examples/retention_maxima_claims",
        "synthetic/fire_claims.csv",
        lambda path: scale(path, "amount", 0.9),
        [],
        "loading=0.02",
    ),
    "alm": (
        "examples/alm_raw_data",
        "synthetic/motor_counts.csv",
        lambda path: scale(path, "count", 0.9),
        ["simulations=500"],
        "lines.motor.retention=200000",
    ),
}


@pytest.mark.parametrize("study", YEARS)
def test_two_years(tmp_path, study):
    params, data, last_years, settings, assumption = YEARS[study]
    work, name = tmp_path / "work", params.split("/")[-1]
    cedent("init", work)
    run = [
        "run",
        f"params/{params}.yml",
        "--format",
        "json",
        *(part for setting in settings for part in ("--set", setting)),
    ]
    last_years(work / "data" / data)
    cedent(*run, "--out", "2025", cwd=work)
    shutil.copy(ROOT / "data" / data, work / "data" / data)
    cedent(*run, "--set", assumption, "--out", "2026", cwd=work)
    shutil.rmtree(work / "data")
    old, new = (work / "2025" / name).rename(tmp_path / "moved"), work / "2026" / name
    cedent("compare", old, new, "--out", tmp_path / "why")
    tables, moves = results(tmp_path / "why")["tables"], defaultdict(dict)
    for row in tables["attribution"]:
        moves[row["headline"]][row["step"]] = row["change"]
    changed = (
        assumption.split("=")[0].removeprefix("lines.").removeprefix("scenarios.").replace(".", " ").replace("_", " ")
    )
    for row in tables["headlines"]:
        assert list(moves[row["headline"]]) == ["New data", changed]
        assert sum(moves[row["headline"]].values()) == pytest.approx(row["after"] - row["before"])
    assert all(any(steps[step] for steps in moves.values()) for step in ("New data", changed))
    assert (tmp_path / "why/report.pdf").exists() and (tmp_path / "why/report.html").exists()
    if study == "reserving":
        young, total = tables["run_off"][-2:]
        factor = results(old)["tables"]["factors"][0]["factor"]
        assert (young["actual"], young["expected"]) == pytest.approx((28796 - 17167, 17167 * (factor - 1)))
        assert total["run_off_result"] == pytest.approx(total["old_reserve"] - total["actual"] - total["new_reserve"])
    assert all("come out again" in cedent("verify", folder).stdout for folder in (old, new))


def test_verify_takes_a_folder_of_reports_and_passes_over_no_damaged_one(small):
    cedent("run", small, "--format", "json", cwd=small.parent)
    reports = small.parent / "reports"
    other = shutil.copytree(reports / "small", reports / "z") / "results.json"
    other.write_text(other.read_text() + " ")
    said = cedent("verify", reports, status=1).stdout
    assert "small: all" in said and "z: 1 difference." in said
    other.write_text("cut short")
    assert "z/results.json: is missing or damaged" in cedent("verify", reports, status=2).stderr


def test_verify_catches_an_edited_figure_and_input_and_names_versions(small):
    cedent("run", small, "--format", "json", cwd=small.parent)
    folder = small.parent / "reports/small"
    stored = results(folder)
    stored["tables"]["chain_ladder"][-1]["reserve"] *= 1.000001
    stored["versions"]["numpy"] = "1.0"
    (folder / "results.json").write_text(json.dumps(stored))
    said = cedent("verify", folder, status=1).stdout
    assert (
        "chain_ladder[origin=total].reserve: stored" in said
        and "numpy: made with 1.0" in said
        and "1 difference." in said
    )
    copy = next((folder / "record/inputs").iterdir())
    copy.write_text(copy.read_text() + "\n")
    assert "copy of t.csv" in cedent("verify", folder, status=1).stdout


def test_a_strangers_notebook_runs_only_when_trusted_and_a_record_reaches_no_other_file(small):
    cedent("run", small, "--format", "json", cwd=small.parent)
    folder, marker = small.parent / "reports/small", small.parent / "ran"
    notebook = nbformat.read(folder / "record/notebook.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell(f"open({str(marker)!r}, 'w').close()"))
    nbformat.write(notebook, folder / "record/notebook.ipynb")
    for command in (["verify", folder], ["compare", folder, folder]):
        assert "--trust" in cedent(*command, status=2).stderr and not marker.exists()
    cedent("verify", folder, "--trust")
    assert marker.exists()
    manifest = folder / "record/record.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"files": {"t.csv": "../../../t.csv"}}))
    assert "damaged" in cedent("verify", folder, "--trust", status=2).stderr


def test_init_keeps_a_users_file(tmp_path):
    (tmp_path / "params").mkdir()
    (tmp_path / "params/alm.yml").write_text("mine")
    assert "kept 1" in cedent("init", tmp_path).stdout and (tmp_path / "params/alm.yml").read_text() == "mine"
    for path in (tmp_path / "params/reserving.yml", tmp_path / "params/examples/alm_raw_data.yml"):
        assert (path.parent / path.read_text().splitlines()[0].split("$schema=")[1]).is_file()


def test_changes_lead_from_the_old_parameters_to_the_new():
    old = {
        "title": "a",
        "c": {"file": "x", "amount": "a"},
        "lines": [{"name": "p", "s": {"family": "a", "k": 1}}, {"name": "q"}],
    }
    new = {
        "title": "b",
        "c": {"file": "y", "amount": "b"},
        "lines": [{"name": "p", "s": {"family": "b"}}, {"name": "r"}],
        "tail": 2,
    }
    found = list(changes(old, new, ["y"]))
    assert {change.key: change.kind for change in found} == {
        "title": "presentation",
        "c.file": "data",
        "c.amount": "data",
    } | dict.fromkeys(["lines.p.s", "lines.q", "lines.r", "tail"], "assumption")
    for change in found:
        old = change.applied(old)
    assert old == new


def test_a_step_that_cannot_run_joins_the_next():
    def run(value):
        return {"tables": {"headlines": [{"headline": "x", "value": value}]}}

    assert attribution(run(1), [("a", run(3)), ("b", None), ("c", run(None)), ("d", run(10))], "x") == [
        ("a", 2),
        ("b with c with d", 7),
    ]


def test_alternatives_side_by_side(small):
    cedent("run", small, "--vary", "tail=1,1.1", "--vary", "title=../x,b", "--set", "simulations=500", cwd=small.parent)
    rows = results(small.parent / "reports/small-alternatives")["tables"]["alternatives"]
    assert [(row["tail"], row["title"]) for row in rows] == [("1", "../x"), ("1", "b"), ("1.1", "../x"), ("1.1", "b")]
    paid = 185 + 195 + 200 + 125
    assert rows[2]["chain_ladder"] + paid == pytest.approx(1.1 * (rows[0]["chain_ladder"] + paid))
    assert {path.name for path in (small.parent / "reports").iterdir()} == {
        "index.html",
        "index.pdf",
        "small-alternatives",
        "small-variants",
    }


def test_a_batch_goes_on_past_a_bad_file_resumes_and_does_not_depend_on_jobs(small):
    work = small.parent
    (work / "bad.yml").write_text("study: reserving\n")
    shutil.copy(small, work / "twin.yml")
    run = ["run", work, "--format", "json", "--skip-unchanged"]
    assert "1 of 3 failed" in cedent(*run, "--jobs", "2", cwd=work, status=2).stderr
    assert "bad.yml" in (work / "reports/index.html").read_text(encoding="utf-8")
    (work / "bad.yml").unlink()
    (work / "twin.yml").write_text(small.read_text() + "title: Twin\n")
    said = cedent(*run, "--jobs", "1", cwd=work).stdout
    assert "small: unchanged" in said and "twin: done" in said
    assert results(work / "reports/twin")["tables"] == results(work / "reports/small")["tables"]
    (work / "t.csv").write_text((work / "t.csv").read_text().replace("125", "126"))
    assert "unchanged" not in cedent(*run, cwd=work).stdout


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_a_cluster_needs_no_shared_files_and_survives_a_killed_worker(small):
    from distributed import LocalCluster

    work, marker = small.parent / "work", small.parent / "worker"
    (work / "notebooks").mkdir(parents=True)
    notebook = nbformat.read(ROOT / "notebooks/reserving.ipynb", 4)
    stall = (
        f"import os, time\nif not os.path.exists({str(marker)!r}):\n    open({str(marker)!r}, "
        "'w').write(str(os.getpid()))\n    time.sleep(300)"
    )
    notebook.cells.insert(2, nbformat.v4.new_code_cell(stall))
    nbformat.write(notebook, work / "notebooks/reserving.ipynb")
    shutil.copy(small.parent / "t.csv", work)
    for name in "ab":
        shutil.copy(small, work / f"{name}.yml")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        run = subprocess.Popen(
            [sys.executable, "-m", "cedent", "run", work, "--scheduler", cluster.scheduler_address], cwd=small.parent
        )
        while not (marker.exists() and marker.read_text()):
            assert run.poll() is None
            time.sleep(0.1)
        (work / "t.csv").unlink()
        workers = {nanny.pid for nanny in cluster.workers.values()}
        next(parent for parent in psutil.Process(int(marker.read_text())).parents() if parent.pid in workers).kill()
        assert run.wait(300) == 0
    cedent("run", small, "--format", "json", cwd=small.parent)
    for name in "ab":
        assert results(small.parent / "reports" / name)["tables"] == results(small.parent / "reports/small")["tables"]
        assert (small.parent / "reports" / name / "report.pdf").exists()
