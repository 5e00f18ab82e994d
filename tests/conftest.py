"""Ways to run cedent that the tests share."""

import io
import json
import os
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

os.environ.setdefault("OMP_NUM_THREADS", "1")


import pytest
import yaml

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
DATA = ROOT / "data"
needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the shared cases and public data are not beside this checkout"
)
TRIANGLE = "origin,1,2,3,4\n2020,100,160,180,185\n2021,110,170,195,\n2022,120,200,,\n2023,125,,,\n"


def _in_this_process(arguments, cwd):
    from cedent import cli

    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    status = 0
    with (
        chdir(cwd or "."),
        redirect_stdout(out),
        redirect_stderr(err),
        patch.object(sys, "argv", ["cedent", *arguments]),
    ):
        try:
            with patch("signal.signal"):
                cli.main()
        except SystemExit as stop:
            status = stop.code or 0
    return subprocess.CompletedProcess(
        arguments, status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode()
    )


def cedent(*arguments, cwd=None, status=0, fresh=False):
    """The command. It runs in this process, which spares its imports, unless it needs a `fresh` one."""
    arguments = list(map(str, arguments))
    if fresh:
        done = subprocess.run([sys.executable, "-m", "cedent", *arguments], cwd=cwd, capture_output=True, text=True)
    else:
        done = _in_this_process(arguments, cwd)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    return done


def results(folder):
    return json.loads(Path(folder, "results.json").read_text(encoding="utf-8"))


def write_params(folder, name="p", **values):
    path = Path(folder, f"{name}.yml")
    path.write_text(
        yaml.safe_dump(json.loads(json.dumps(values, default=str)), allow_unicode=True, sort_keys=False),
        encoding="utf-8",
    )
    return path


def run_cells(params, overrides=None):
    """A study's notebook, run in this process: quicker than a kernel, and a failure shows its traceback."""
    from cedent.inputs.params import read
    from cedent.report.document import assemble
    from cedent.review.record.workspace import notebooks_for
    from cedent.review.run.in_process import run_notebook

    raw = read(params, overrides)
    document = assemble(run_notebook(notebooks_for(raw)[0], raw, draws_lead=False)[0])
    tables = {
        name: [dict(zip(t["columns"], row, strict=True)) for row in t["rows"]] for name, t in document.tables.items()
    }
    return SimpleNamespace(
        document=document, tables=tables, findings=" ".join(document.findings), warnings=" ".join(document.warnings)
    )


@pytest.fixture
def small(tmp_path):
    """A two-line parameter file on a small triangle."""
    (tmp_path / "t.csv").write_text(TRIANGLE)
    (tmp_path / "small.yml").write_text("study: reserving\ntriangle: {file: t.csv}\n")
    return tmp_path / "small.yml"


def pytest_collection_modifyitems(items):
    """A test that makes a whole report or starts a process is slow."""
    for item in items:
        if {"cedent", "run_cells", "subprocess", "shipped"} & {*item.function.__code__.co_names, *item.fixturenames}:
            item.add_marker(pytest.mark.slow)


def pytest_xdist_auto_num_workers():
    """One more than the cores, since a test often waits for its kernel."""
    from cedent.review.run.batch import cores

    return cores() + 1
