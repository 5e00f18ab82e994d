"""Whole commands, as a user waits for them."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from against_peers import PARAMS

_BIN = Path(sys.executable).parent
_CLAIMS = """\
study: reinsurance
claims: {file: claims.csv, amount: amount, year: year}
severity: {family: pareto}
frequency: {mean: 500}
premium: {loading: 0.2}
reinsurer_loading: 0.3
risk_capital: 100000
"""


def seconds(*command: Any, repeats: int = 3, where: Path = PARAMS.parent) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        subprocess.run(
            [_BIN / command[0], *command[1:]],
            cwd=where,
            check=True,
            capture_output=True,
            env=os.environ | {"PATH": f"{_BIN}{os.pathsep}{os.environ['PATH']}"},
        )
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def rows() -> Iterator[dict[str, Any]]:
    yield {"step": "cedent --help", "seconds": seconds("cedent", "--help")}
    yield {"step": "cedent check, all five", "seconds": seconds("cedent", "check")}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        notebook = nbformat.v4.new_notebook(
            cells=[nbformat.v4.new_code_cell("import numpy, pandas, scipy.stats, matplotlib.pyplot")]
        )
        nbformat.write(notebook, folder / "empty.ipynb")
        empty = 5 * seconds(
            "papermill", "empty.ipynb", "out.ipynb", "-k", "python3", "-l", "python", repeats=5, where=folder
        )
        yield {"step": "five empty notebooks under papermill, in turn", "seconds": empty}
        whole = seconds("cedent", "run", "--jobs", "2", "--out", folder / "reports")
        yield {"step": "five shipped reports, all formats", "seconds": whole, "times_empty": whole / empty}
        review = seconds("cedent", "run", PARAMS / "examples" / "company.yml", "--out", folder / "company")
        yield {"step": "the company's reports and its paper", "seconds": review}
        (folder / "claims.yml").write_text(_CLAIMS)
        for count in (100_000, 1_000_000):
            rng = np.random.default_rng(0)
            table = np.c_[rng.integers(2010, 2025, count), 0.01 + 1000 * rng.pareto(1.8, count)]
            np.savetxt(folder / "claims.csv", table, "%d,%.2f", header="year,amount", comments="")
            yield {
                "step": f"check {count:,} claims",
                "seconds": seconds("cedent", "check", "claims.yml", repeats=1, where=folder),
            }
            took = seconds("cedent", "run", "claims.yml", repeats=1, where=folder)
            sizes = {
                f"{kind}_kilobytes": (folder / "reports" / "claims" / f"report.{kind}").stat().st_size / 1e3
                for kind in ("html", "pdf")
            }
            yield {"step": f"report on {count:,} claims", "seconds": took, **sizes}
