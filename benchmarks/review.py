"""A company's review: against version 0.4, after a change, between two years, and with many lines."""

import compileall
import io
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import yaml
from commands import seconds
from scaling import extract

import cedent

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE, LAST_YEAR = (ROOT / "params" / "examples" / folder / "company.yml" for folder in ("", "2023"))
VERSION_0_4 = "2cd82ca"
_JSON = ("--format", "json", "--jobs", "1")


def _last_release(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", VERSION_0_4], cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "old")
    for checkout in (folder / "old", ROOT):
        compileall.compile_dir(checkout / "lib", quiet=1)
    return folder / "old"


def _watched(arguments: Sequence[Any], where: Path, checkout: Path = ROOT) -> tuple[float, float]:
    """A command's seconds, and the peak megabytes of it and its kernels together. Looking slows it a little."""
    environment = os.environ | {"PYTHONPATH": str(checkout / "lib")}
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "cedent", *arguments]
    with psutil.Popen(command, cwd=where, env=environment, stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(own.memory_full_info().pss for own in (run, *run.children(recursive=True))))
            with suppress(psutil.TimeoutExpired):
                run.wait(0.2)
    assert run.returncode == 0
    return time.perf_counter() - started, peak / 1e6


def _against_the_last_release(folder: Path) -> Iterator[dict[str, Any]]:
    """On that release's example and on a long extract, in turn."""
    old, new = _last_release(folder), folder / "new"
    for part in ("params", "data"):
        shutil.copytree(old / part, new / part)
    for step, arguments in (
        ("0.4's example as JSON on one job", ("run", EXAMPLE.relative_to(ROOT), *_JSON)),
        ("check an extract of 1,000,000 rows", ("check", folder / extract(folder))),
    ):
        runs = [(_watched(arguments, new), _watched(arguments, old, old)) for _ in range(5)]
        now, then = np.median(runs, axis=0)
        row = {"step": f"{step}, against 0.4", "seconds": now[0], "times": now[0] / then[0]}
        yield row | {"megabytes": now[1], "times_the_memory": now[1] / then[1]}


def _changes() -> Iterator[dict[str, Any]]:
    def timed(review: Any) -> float:
        started = time.perf_counter()
        assert review().headlines
        return time.perf_counter() - started

    base = cedent.Review(EXAMPLE)
    timed(lambda: base)  # loads the libraries
    new = statistics.median(timed(lambda: cedent.Review(EXAMPLE)) for _ in range(3))
    yield {"step": "a new review, to its headlines", "seconds": new}
    for key, values in (
        ("capital", [26e6, 28e6, 30e6]),
        ("lines.motor.booked", [7e6, 8e6, 8.5e6]),
        ("renewals.Property.signed", ["Expiring", "Higher retention", "none"]),
    ):
        own = statistics.median(timed(lambda changes={key: value}: base.changed(changes)) for value in values)
        yield {"step": f"changed {key}", "seconds": own, "times": own / new}


def company(folder: Path, lines: int, year: int) -> Path:
    """A synthetic company with Solvency II.

    Each year has its own data, premiums, booked reserves, capital and prices.
    """
    rng, names, growth = np.random.default_rng(0), [f"line {n}" for n in range(lines)], 1.04 ** (year - 2024)
    count = 800 * lines
    claim = np.repeat(np.arange(count), rng.integers(1, 5, count))
    accident = (np.datetime64("2015-01-01") + rng.integers(0, 3653, count))[claim]
    rows = pd.DataFrame({"claim": claim, "line": np.array(names)[claim % lines], "accident": accident})
    rows["paid_on"] = accident + np.minimum(rng.exponential(400, len(claim)), 1800).astype(int)
    rows["paid"] = (rng.lognormal(7.3, 1.3, count)[claim] * rng.uniform(0.5, 1.5, len(claim))).round(2)
    rows[rows.paid_on <= f"{year}-12-31"].to_csv(folder / f"ledger_{year}.csv", index=False)
    years = pd.MultiIndex.from_product([names, range(2015, year + 1)], names=["line", "year"])
    pd.DataFrame({"premium": 1.1e6}, years).to_csv(folder / f"premiums_{year}.csv")
    holdings = {"Cash": 1e6, "Government bonds": 2e6, "Listed equity": 5e5}
    listed = pd.DataFrame({"name": list(holdings), "value": np.array(list(holdings.values())) * lines * growth})
    listed.assign(kind=listed.name, duration=[0, 3, 0]).to_csv(folder / f"holdings_{year}.csv", index=False)
    line = {"premium": 1.2e6 * growth, "expense_ratio": 0.25, "booked": 8e5 * growth, "class": "fire"}
    quotes = [
        {"name": f"From {at}", "treaties": [{"type": "xl", "retention": at, "premium": price * growth, "rating": "A"}]}
        for at, price in ((100_000, 9e4), (250_000, 4e4))
    ]
    keys = {
        "company": "Synthetic", "valuation": f"{year}-12-31", "unit": "EUR", "capital": 2.5e6 * lines * growth,
        "risk_free_rate": 0.02, "inflation": 0,
        "ledger": {"file": f"ledger_{year}.csv", "line": "line", "id": "claim", "origin": "accident", "date": "paid_on",
            "amount": "paid"},
        "premiums": {"file": f"premiums_{year}.csv", "line": "line", "origin": "year", "amount": "premium"},
        "lines": {name: line | {"largest_exposure": 2e6} for name in names},
        "renewals": [{"name": name, "covers": [name], "quotes": quotes} for name in names[:3]],
        "assets": {"list": {"file": f"holdings_{year}.csv", "name": "name", "class": "kind", "value": "value",
            "duration": "duration"}},
    }  # fmt: skip
    (path := folder / f"company_{year}.yml").write_text(yaml.safe_dump(keys))
    return path


def _compare(step: str, folder: Path, old: Path, new: Path) -> dict[str, Any]:
    seconds("cedent", "run", old, "--out", folder / "then", repeats=1)
    review = seconds("cedent", "run", new, "--out", folder / "now", repeats=1)
    own = seconds("cedent", "compare", folder / "then", folder / "now", repeats=1)
    return {"step": f"compare {step}, against one review", "seconds": own, "times": own / review}


def _with_more(step: str, folder: Path, without: dict[str, Any], more: dict[str, Any]) -> dict[str, Any]:
    """The example's whole review with some changes, against others; in turn."""
    keys, times = yaml.safe_load(EXAMPLE.read_text().replace("../../data", str(ROOT / "data"))), []
    for name, changes in (("without", without), ("with", more)):
        (folder / f"{name}.yml").write_text(yaml.safe_dump(keys | changes))
    for _ in range(3):
        files = (folder / f"{name}.yml" for name in ("with", "without"))
        times.append([seconds("cedent", "run", file, "--out", folder / "out", repeats=1) for file in files])
    own, plain = np.median(times, axis=0)
    return {"step": step, "seconds": own, "times": own / plain}


def _plan_and_selections(folder: Path) -> Iterator[dict[str, Any]]:
    shocks = {"shares": -0.3, "rates": 0.01, "reserves": 0.1, "inflation": 0.02, "catastrophes": {"Storm": 100}}
    scenarios = [{"name": f"Number {n}", "year": 1 + n % 3, "loss_ratio": 0.03 * n} | shocks for n in range(8)]
    plan = {"plan": {"growth": 0.04, "scenarios": scenarios}}
    yield _with_more("three years of eight scenarios, against no plan", folder, {"plan": None}, plan)
    selections = {
        "select_methods": [{"origin": "all", "weights": {"incurred_chain_ladder": 2, "bornhuetter_ferguson": 1}}],
        "select_ultimates": [{"origin": 2024, "loss_ratio": 0.65}],
    }
    yield _with_more("selections on every line, against none", folder, {}, {"reserving": selections})


def _memory(folder: Path, lines: int) -> dict[str, Any]:
    took, megabytes = _watched(("run", company(folder, lines, 2024), "--out", folder / "many"), ROOT)
    return {"step": f"a review of {lines} lines", "seconds": took, "megabytes": megabytes}


def rows() -> Iterator[dict[str, Any]]:
    yield from _changes()
    with tempfile.TemporaryDirectory() as name:
        for part in "abcde":
            Path(name, part).mkdir()
        yield from _against_the_last_release(Path(name, "a"))
        yield _compare("the example's two years", Path(name, "b"), LAST_YEAR, EXAMPLE)
        five = Path(name, "c")
        yield _compare("five lines' two years", five, company(five, 5, 2023), company(five, 5, 2024))
        yield from _plan_and_selections(Path(name, "e"))
        yield _memory(Path(name, "d"), 40)
