"""The command line, from a parameter file to a report folder."""

import json
import os
import re
import signal
import subprocess
import sys
import time
import zipfile

import nbformat
import psutil
import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from conftest import ROOT, cedent, results, write_params


def with_cell(small, source):
    """Give the workspace its own reserving notebook, with one more cell."""
    notebook = nbformat.read(ROOT / "notebooks/reserving.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell(source))
    (small.parent / "notebooks").mkdir(exist_ok=True)
    nbformat.write(notebook, small.parent / "notebooks/reserving.ipynb")
    return len(notebook.cells)


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_two_line_file_gives_a_whole_report_whatever_kernels_the_user_has(small, monkeypatch):
    spec = small.parent / "jupyter/kernels/python3"
    spec.mkdir(parents=True)
    (spec / "kernel.json").write_text(json.dumps({"argv": ["false"], "language": "python", "display_name": "broken"}))
    monkeypatch.setenv("JUPYTER_PATH", str(small.parent / "jupyter"))
    assert not cedent("run", small.name, "--set", "simulations=1e3", cwd=small.parent, fresh=True).stderr
    folder = small.parent / "reports/small"
    assert {path.name for path in folder.iterdir()} == {
        "report.html",
        "report.pdf",
        "results.xlsx",
        "results.json",
        "report.ipynb",
        "record",
    }
    stored, html = results(folder), (folder / "report.html").read_text(encoding="utf-8")
    assert stored["format"] == 1 and stored["params"]["simulations"] == 1000 and list(stored["inputs"]) == ["t.csv"]
    assert re.findall(r"<h2[^>]*>\d&ensp;(.*)</h2>", html) == [
        "Findings",
        "Inputs",
        "Analysis",
        "Checks",
        "Provenance",
        "Terms",
    ]
    assert "excess of loss" not in html and "<script" not in html and "import " not in html
    assert "best estimate" in PdfReader(folder / "report.pdf").pages[0].extract_text()
    sheet = CalamineWorkbook.from_path(folder / "results.xlsx").get_sheet_by_name("chain_ladder").to_python()
    assert sheet[-1][3] == pytest.approx(stored["tables"]["chain_ladder"][-1]["reserve"], rel=1e-14)
    assert "small/report.html" in (small.parent / "reports/index.html").read_text(encoding="utf-8")
    assert not any(str(small.parent).encode() in content for content in snapshot(folder).values())


def test_bad_input_and_a_failing_cell_leave_the_previous_report(small):
    cedent("run", small, "--format", "json", cwd=small.parent)
    before = snapshot(small.parent / "reports")
    assert (
        "nowhere.csv" in cedent("run", small, "--set", "triangle.file=nowhere.csv", cwd=small.parent, status=2).stderr
    )
    assert "Did you mean 'tail'" in cedent("check", small, "--set", "tial=1", status=2).stderr
    assert "not a format" in cedent("run", small, "--format", "doc", status=2).stderr
    number = with_cell(small, "1 / 0")
    assert f"cell {number} (1 / 0): ZeroDivisionError" in cedent("run", small, cwd=small.parent, status=1).stderr
    with_cell(small, "import os; os._exit(3)")
    assert f"cell {number} (import os" in cedent("run", small, cwd=small.parent, status=1).stderr
    assert snapshot(small.parent / "reports") == before


def test_a_folder_that_is_no_report_is_never_replaced(small):
    (small.parent / "small").mkdir()
    (small.parent / "small/notes.txt").write_text("mine")
    assert "is not a report" in cedent("run", small, "--out", small.parent, status=2).stderr


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_an_interrupted_run_leaves_no_kernel_and_the_previous_report(small, name):
    previous = small.parent / "reports/small"
    previous.mkdir(parents=True)
    (previous / "results.json").write_text("before")
    marker = small.parent / "pid"
    with_cell(small, f"import os, time\nopen({str(marker)!r}, 'w').write(f'{{os.getpid()}}')\ntime.sleep(300)")
    run = subprocess.Popen(
        [sys.executable, "-m", "cedent", "run", small, "--format", "json"],
        cwd=small.parent, stderr=subprocess.PIPE, text=True,
        env=os.environ | {"TMPDIR": str(small.parent)}, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    while not (marker.exists() and marker.read_text()):
        assert run.poll() is None
        time.sleep(0.1)
    kernel = psutil.Process(int(marker.read_text()))
    run.send_signal(getattr(signal, name))
    errors = run.communicate(timeout=120)[1]  # ends only when the kernel, which shares the pipe, has gone too
    assert not psutil.wait_procs([kernel], timeout=10)[1] or kernel.status() == psutil.STATUS_ZOMBIE
    assert name == "SIGKILL" or (run.returncode == 1 and "Interrupted" in errors and "Traceback" not in errors)
    assert snapshot(previous.parent) == {previous / "results.json": b"before"}


@pytest.mark.parametrize("folder", [".", "notebooks"])
def test_a_notebook_runs_under_plain_papermill_and_shows_its_tables_and_charts(tmp_path, folder):
    environment = os.environ | {"PATH": os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])}
    given = ["-p", "params", str(ROOT / "params/examples/xl_aggregate_claims.yml")] if folder == "." else []
    command = [sys.executable, "-m", "papermill", ROOT / "notebooks/xl_aggregate.ipynb", tmp_path / "out.ipynb", *given]
    subprocess.run(command, cwd=ROOT / folder, env=environment, check=True, capture_output=True)
    outputs = [output for cell in nbformat.read(tmp_path / "out.ipynb", 4).cells for output in cell.get("outputs", [])]
    shown = "".join(output["data"]["text/html"] for output in outputs)
    assert "<table" in shown and "<img" in shown


def test_the_default_parameter_file_is_found_from_the_workspace_too(monkeypatch):
    from cedent import inputs

    monkeypatch.chdir(ROOT)
    assert inputs.load("../params/alm.yml").study == "alm"


def test_users_text_stays_text(tmp_path):
    texts = ["<script>", '#panic("x")', "$x^$", "*a*", "=1+1", "Skåne Šiška 日本", "../x", "_{{ 7*7 }}"]
    everything = " ".join(texts)
    (tmp_path / "c.csv").write_text(
        f'"{everything.replace(chr(34), chr(34) * 2)}"\n' + "\n".join(str(1.5**n) for n in range(12)), encoding="utf-8"
    )
    lines = [
        {
            "name": text,
            "claims": {"file": "c.csv", "amount": everything},
            "frequency": {"mean": 3},
            "severity": {"family": "lognormal"},
        }
        for text in texts
    ]
    params = write_params(
        tmp_path, "{x} å", study="xl_aggregate", title=everything, unit="$x^$ <script>", retentions=[5, 9], lines=lines
    )
    assert not cedent("run", params, "--out", tmp_path / "out").stderr
    folder = tmp_path / "out/{x} å"
    for page in (folder / "report.html", tmp_path / "out/index.html"):
        html = page.read_text(encoding="utf-8")
        assert "<script" not in html and "&lt;script&gt;" in html and "*a*" in html and "{{ 7*7 }}" in html
    first_page = "".join(PdfReader(folder / "report.pdf").pages[0].extract_text().split())
    assert all(first_page.count(text) >= 3 for text in texts[:5]) and "SkåneŠiška" in first_page  # title, chart, footer
    with zipfile.ZipFile(folder / "results.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    assert [
        row[0] for row in CalamineWorkbook.from_path(folder / "results.xlsx").get_sheet_by_name("lines").to_python()[1:]
    ] == texts
    assert {path.name for path in tmp_path.iterdir()} == {"c.csv", "{x} å.yml", "out"}


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_committed_notebooks_carry_no_outputs(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    if path.stem != "tour":
        default = re.fullmatch(r'params = "(.+)"\noverrides = {}(\nline = None.*)?', cells[0].source)[1]
        assert (path.parent / default).exists() and cells[0].metadata.tags == ["parameters"]


def test_a_missed_accuracy_becomes_one_warning_on_page_1(small):
    rough = (
        "from cedent.loss import *\nfor n in (1, 2): aggregate(Poisson(n), Empirical([1, 3.14159265358]), "
        "accuracy=1e-10).quantile(0.9)"
    )
    with_cell(small, rough)
    cedent("run", small, "--format", "json", cwd=small.parent)
    assert sum("not to 1e-10" in warning for warning in results(small.parent / "reports/small")["warnings"]) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_in_a_legacy_encoding(small):
    named = small.rename(small.with_name(os.fsdecode(b"sk\xe5ne.yml")))
    cedent("run", named, cwd=small.parent)
    assert "sk%E5ne/report.html" in (small.parent / "reports/index.html").read_text(encoding="utf-8")
