"""What the board is told agrees with the figures, and with itself; and the pack says each thing once."""

import os
import subprocess
import sys
import time

import nbformat
import psutil
import pytest
from pypdf import PdfReader
from pytest import approx

from cedent import Review, __version__, vary
from cedent.company import ask_the_market
from cedent.review.run import cluster, publishing
from conftest import cedent, run_cells, write_params
from samples import insurer, mutual, renewal

LAYER = {"type": "xl", "retention": 1e5, "limit": 2e6}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("advice")


@pytest.fixture(scope="module")
def uncovered(folder):
    """Its SCR is nearly all the formula's one motor claim of 10 million."""
    keys = insurer(folder, "reinsurance", appetite={"capital_cover": 1, "scr_ratio": 1.3}, solvency={"mcr_floor": 0})
    keys["lines"]["motor"]["vehicles"] = 40_000
    return write_params(folder, "uncovered", **keys)


@pytest.mark.parametrize("changes", [{}, {"ledger.id": None, "inflation": None}], ids=["claims", "triangles"])
def test_the_market_is_asked_for_the_layer_that_the_formula_rewards(uncovered, changes):
    review = Review(uncovered, changes)
    further = ask_the_market(review.company, review.choice)
    (quote,) = next(own for own in further.insurer.placements if "motor" in own.renewal).programme.quotes
    assert review.position.ratio < 0.5 and further.figures.scr_ratio >= 1.3
    scenarios = further.chooser.position(further.chooser.best).scenarios.set_index("peril")
    assert (scenarios.gross["motor"], scenarios.net["motor"]) == approx((1e7, quote.treaty.retention))
    said = run_cells(uncovered, changes).findings
    assert "rated A" in said and "only our assumption" in said and "Buy no" not in said


def test_the_limit_that_binds_is_named(uncovered):
    assert "but not for the appetite of a solvency ratio of 130%" in run_cells(uncovered, {"study": "alm"}).findings
    cautious = {"study": "alm", "appetite": {"capital_cover": 20}}
    assert "but not for the appetite of 20 times the capital needed" in run_cells(uncovered, cautious).findings
    floored = {"study": "alm", "capital": 9e6, "lines.motor.vehicles": None, "solvency.mcr_floor": 8e6}
    run, funds = run_cells(uncovered, floored), Review(uncovered, floored).position.own_funds
    (binding,) = (row for row in run.tables["capital_limits"] if row["binds"])
    assert (binding["limit"], binding["room"]) == ("mcr", approx(funds - 8e6))
    assert "the limit that binds is the law's minimum, the MCR" in run.findings and "The SCR leaves out" in run.findings
    assert Review(uncovered, floored | {"capital": 7e6}).choice.figures.capital_gap == approx(8e6 - (funds - 2e6))


def test_a_limit_on_losses_is_named_where_the_capital_has_room(uncovered):
    quote = renewal("Motor", ["motor"], Top=[{"type": "xl", "retention": 5e5, "premium": 2e5, "rating": "A"}])
    changes = {"capital": 1e8, "appetite.largest_loss": 1e4, "renewals": [quote]}
    assert "though that misses the appetite's limit on losses." in run_cells(uncovered, changes).findings
    plan = run_cells(uncovered, changes | {"study": "plan", "plan": {"years": 1}})
    (decision,) = (answer for answer in plan.document.answers if answer["topic"] == "decide")
    assert decision["lead"] == "Declare no dividend now." and "limit on losses today" in decision["text"]


def test_further_cover_is_worded_from_the_ground_up(uncovered):
    low = {"type": "xl", "retention": 5e4, "limit": 2e6, "premium": 2e5, "rating": "A"}
    changes = {"renewals": [renewal("Motor", ["motor"], "a", a=[low])]}
    review = Review(uncovered, changes)
    further = ask_the_market(review.company, review.choice)
    (on_the_net,) = (own.programme for own in further.insurer.placements if own.renewal.endswith("for motor"))
    start = f"{(on_the_net.lowest_retention + 2e6) / 1e6:.2f} million EUR"
    assert f"from the ground up, the part above {start} on motor" in run_cells(uncovered, changes).findings


def test_a_declined_quote_is_no_evidence_and_a_close_call_reaches_the_board(tmp_path):
    quotes = {"First": [LAYER | {"premium": 3.5e4}], "Second": [LAYER | {"premium": 3.51e4}]}
    quotes["Dear"] = [LAYER | {"retention": 2e4, "premium": 9e5}]
    renewals = [renewal("Motor", ["motor", "home"], **quotes)]
    keys = mutual(tmp_path, "reinsurance", renewals=renewals, appetite={"largest_loss": 2e5})
    run = run_cells(path := write_params(tmp_path, **keys))
    said = {answer["topic"]: f"{answer['lead']} {answer['text']}" for answer in run.document.answers}
    assert "'Second' for Motor is worth only" in said["doubt"] and "best value" not in said["decide"]
    above = sum((line.claims.claims > 1e5).sum() for line in Review(path).company.lines.values())
    assert f"passed by {above} past claim" in run.findings


def test_a_what_if_names_its_cover_and_its_solvency_ratio(uncovered):
    quote = renewal("Motor", ["motor"], Top=[{"type": "xl", "retention": 5e5, "premium": 2e5, "rating": "A"}])
    table = vary(uncovered, {"capital": [1e8, 4e6], "inflation": [0]}, {"renewals": [quote]})
    assert table.cover.tolist() == ["no reinsurance for Motor", "'Top' for Motor"] and (table.scr_ratio > 1.3).all()
    assert "extra_inflation" in table.attrs["warnings"][0]


@pytest.mark.parametrize("asked", [{}, {"xl_aggregate": {}}], ids=["unasked", "asked"])
def test_the_pack_says_each_thing_once(tmp_path, asked):
    keys = mutual(tmp_path, opinion={"provisions": "They are adequate.", "data": "They are whole."}, **asked)
    keys["lines"] = {"motor": keys["lines"]["motor"] | {"premium": 4e6}}
    keys["ledger"]["where"] = keys["premiums"]["where"] = {"line": "motor"}
    keys["catastrophes"] = [{"name": "Hail", "line": "motor", "return_periods": {10: 1e4, 200: 2e5}}]
    cedent("run", write_params(tmp_path, **keys), "--out", tmp_path / "out", "--format", "pdf")
    pack = PdfReader(tmp_path / "out/index.pdf")
    text = " ".join(" ".join(page.extract_text() for page in pack.pages).split())
    assert "Provisions. They are adequate. Data. They are whole." in text
    assert text.count("parameters that differ from their defaults") == text.count("The data files.") == 1
    assert "return_periods.200 200,000" in text.replace("\u200b", "")
    assert text.count("The premium of motor is 4,000,000") == 2, "in the paper, and in full at the end"
    assert ("In theory, a" in text) == bool(asked) and "Set the retention" not in text
    own = " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / "out/p_alm/report.pdf").pages).split())
    assert "The premium of motor is 4,000,000" in own and "parameters that differ" in own


def test_a_folder_that_is_locked_for_a_moment_is_put_in_place(tmp_path, monkeypatch):
    refusals, rename = [PermissionError(13, "In use")] * 2, os.rename

    def scanned(*paths):
        if refusals:
            raise refusals.pop()
        rename(*paths)

    (tmp_path / "built").mkdir()
    (tmp_path / "built/results.json").write_text("{}")
    monkeypatch.setattr(os, "rename", scanned)
    publishing.publish({tmp_path / "built": tmp_path / "report"})
    assert (tmp_path / "report/results.json").exists() and not refusals


def test_a_worker_of_another_release_builds_nothing():
    assert cluster._task(["0.0.1", "0"])(b"", [])[0] == __version__


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_an_interrupt_stops_the_kernel_on_the_worker(tmp_path):
    from distributed import LocalCluster

    marker = tmp_path / "kernel"
    stall = f"import os, time\nopen({str(marker)!r}, 'w').write(str(os.getpid()))\ntime.sleep(300)"
    cells = [nbformat.v4.new_code_cell(stall), nbformat.v4.new_code_cell("", metadata={"tags": ["parameters"]})]
    nbformat.write(nbformat.v4.new_notebook(cells=cells[::-1]), tmp_path / "slow.ipynb")
    path = write_params(tmp_path, study="slow", notebook="slow.ipynb")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as workers:
        command = [sys.executable, "-m", "cedent", "run", path, "--scheduler", workers.scheduler_address]
        run = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
        while not (marker.exists() and marker.read_text()):
            assert run.poll() is None
            time.sleep(0.1)
        kernel = psutil.Process(int(marker.read_text()))
        run.terminate()
        assert "Traceback" not in run.communicate(timeout=60)[1]
        kernel.wait(60)
        assert not kernel.is_running()
