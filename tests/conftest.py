"""Ways to run cedent that the tests share."""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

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


def cedent(*arguments, cwd=None, status=0):
    """The command, as a user runs it."""
    done = subprocess.run(
        [sys.executable, "-m", "cedent", *map(str, arguments)], cwd=cwd, capture_output=True, text=True
    )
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
    from cedent import inputs
    from cedent.report.document import assemble

    study = inputs.load(params, overrides).study
    cells = json.loads((ROOT / "notebooks" / f"{study}.ipynb").read_text(encoding="utf-8"))["cells"]
    space = {"params": params, "overrides": overrides or {}}
    for cell in cells:
        if cell["cell_type"] == "code" and "parameters" not in cell["metadata"].get("tags", []):
            exec("".join(cell["source"]), space)
    document = assemble(space["report"].blocks)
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
