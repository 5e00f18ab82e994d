"""Whole commands in pairs: what a feature or a larger input costs against a plain one."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from against_peers import PARAMS
from commands import seconds

import cedent

_PANDAS = """
import pandas as pd
rows = pd.read_csv("ledger.csv")
origin, paid = (pd.to_datetime(rows[name]).dt.year for name in ("accident", "paid_on"))
rows.assign(origin=origin, age=paid - origin).pivot_table("paid", "origin", "age", "sum")
"""
# A process of its own, so that the peak is this work's alone. A forked kernel would not count as its child.
# The peak is read from /proc, since getrusage would count what its parent held too.
_PEAK = """
import re, sys
import cedent
from cedent import inputs
from cedent.inputs.check import read_everything
cedent.run(sys.argv[2]) if sys.argv[1] == "run" else read_everything(inputs.load(sys.argv[2]))
print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1e3)
"""


def _peak(folder: Path, verb: str, name: str) -> dict[str, float]:
    if sys.platform != "linux":
        return {}
    done = subprocess.run([sys.executable, "-c", _PEAK, verb, name], cwd=folder, check=True, capture_output=True)
    return {"megabytes": float(done.stdout)}


def _write(folder: Path, name: str, **values: Any) -> str:
    (folder / f"{name}.yml").write_text(yaml.safe_dump(values))
    return f"{name}.yml"


def _pair(step: str, own: float, plain: float) -> dict[str, Any]:
    return {"step": step, "seconds": own, "plain_seconds": plain, "ratio": own / plain}


def _in_turn(folder: Path, own: tuple, plain: tuple) -> list[float]:
    """Two commands' median times. They take turns, so that a slow spell of the machine falls on both."""
    times = [[seconds(*command, repeats=1, where=folder) for command in (own, plain)] for _ in range(5)]
    return np.median(times, axis=0).tolist()


def _reports(step: str, folder: Path, own: str, plain: str) -> dict[str, Any]:
    return _pair(step, *_in_turn(folder, ("cedent", "run", own), ("cedent", "run", plain)))


def _ledger(folder: Path, count: int) -> dict[str, Any]:
    """Synthetic payments on ten years of accidents, as the keys of a triangle."""
    rng, first = np.random.default_rng(0), np.datetime64("2015-01-01")
    accident = first + rng.integers(0, 3653, 2 * count)
    paid_on = accident + rng.exponential(500, 2 * count).astype(int)
    rows = pd.DataFrame({"accident": accident, "paid_on": paid_on, "paid": rng.lognormal(7, 1, 2 * count).round(2)})
    rows[rows.paid_on < "2025"].head(count).to_csv(folder / "ledger.csv", index=False)
    columns = {"origin": "accident", "development": "paid_on", "amount": "paid"}
    return {"file": "ledger.csv", **columns, "sum_rows": True, "cumulative": False, "valuation": "2024-12-31"}


def _ledgers(folder: Path) -> Iterator[dict[str, Any]]:
    for count in (100_000, 1_000_000):
        name = _write(folder, "ledger", study="reserving", triangle=_ledger(folder, count))
        times = _in_turn(folder, ("cedent", "check", name), ("python", "-c", _PANDAS))
        row = _pair(f"check a ledger of {count:,} rows, against pandas", *times)
        yield row | _peak(folder, "check", name)


def extract(folder: Path, count: int = 1_000_000) -> str:
    """Claims of four rows on three lines: a reserve, a payment, the reserve's release and a last payment."""
    rng, claims = np.random.default_rng(0), count // 4
    accident, cost = np.datetime64("2015-01-01") + rng.integers(0, 3653, claims), rng.lognormal(8, 1.2, claims).round(2)
    first, last = accident + rng.exponential(250, (2, claims)).astype(int).cumsum(axis=0)
    own = pd.DataFrame({"claim": np.arange(claims), "line": rng.choice(["a", "b", "c"], claims), "accident": accident})
    moves = [
        ("Reserve", accident, cost),
        ("Payment", first, cost / 2),
        ("Reserve", last, -cost),
        ("Payment", last, cost / 2),
    ]
    rows = pd.concat(own.assign(type=kind, paid_on=day, paid=amount.round(2)) for kind, day, amount in moves)
    rows.sort_values("paid_on").to_csv(folder / "ledger.csv", index=False)
    ledger = {"file": "ledger.csv", "line": "line", "id": "claim", "origin": "accident", "date": "paid_on"}
    ledger_keys = {"amount": "paid", "kind": {"column": "type", "paid": "Payment", "case_change": "Reserve"}}
    return _write(folder, "extract", company="Synthetic", valuation="2024-12-31", ledger=ledger | ledger_keys)


def _extract(folder: Path) -> dict[str, Any]:
    name = extract(folder)
    times = _in_turn(folder, ("cedent", "check", name), ("python", "-c", _PANDAS))
    row = _pair("check an extract of 1,000,000 rows with case reserves, against pandas", *times)
    return row | _peak(folder, "check", name)


def _square(folder: Path, side: int, monthly: bool) -> str:
    rng, ages = np.random.default_rng(0), np.arange(side)
    paid = rng.gamma(20, 50 * np.exp(-5 * ages / side), (side, side)).cumsum(axis=1)
    origins = pd.period_range(end="2024-12", periods=side, freq="M" if monthly else "Y").astype(str)
    known = np.where(np.add.outer(ages, ages) < side, paid, np.nan)
    pd.DataFrame(known, origins.rename("origin"), ages + 1).to_csv(folder / f"t{side}.csv")
    return _write(folder, f"t{side}", study="reserving", triangle={"file": f"t{side}.csv", "cumulative": True})


def _default_claims(folder: Path) -> dict[str, Any]:
    rng = np.random.default_rng(0)
    table = np.c_[rng.integers(2015, 2025, 10_000), 0.01 + 1000 * rng.pareto(2.2, 10_000)]
    np.savetxt(folder / "claims.csv", table, "%d,%.2f", header="year,amount", comments="")
    claims = {"file": "claims.csv", "amount": "amount", "year": "year"}
    keys = {"study": "reinsurance", "claims": claims, "premium": 950_000, "reinsurer_loading": 0.3, "risk_capital": 5e4}
    named = _write(folder, "named", **keys, severity={"family": "pareto"}, frequency={"family": "poisson"})
    return _reports("10,000 claims by default, against a named family", folder, _write(folder, "own", **keys), named)


def _few_claims(folder: Path) -> dict[str, Any]:
    rng = np.random.default_rng(1)
    insured = rng.lognormal(13, 1, 12).round(-3)
    claims = pd.DataFrame({"insured": insured, "amount": (insured * rng.beta(0.5, 3, 12)).round(2) + 1})
    claims.to_csv(folder / "dozen.csv", index=False)
    keys = {"claims": {"file": "dozen.csv", "amount": "amount", "sum_insured": "insured"}}
    asking = [{"name": "A", "capital": 1e6, "expected_claims": 12}]
    own = _write(folder, "dozen", study="retention_maxima", companies=asking, **keys)
    shipped = str(PARAMS / "examples" / "retention_maxima_claims.yml")
    return _reports("retention maxima on a dozen claims, against the shipped example", folder, own, shipped)


def _dependence(folder: Path) -> Iterator[dict[str, Any]]:
    for name, path in (("16 lines", "alm.yml"), ("the company", "examples/company.yml")):
        run = ("cedent", "run", PARAMS / path, "--out", folder / "reports", "--set", "study=alm")
        usual = (*run, "--set", "dependence=null", "--set", "assets.model=calibrated")
        plain = (*run, "--set", "dependence.correlations=0", "--set", "assets.model=lognormal")
        yield _pair(f"{name} by default, against independent and lognormal", *_in_turn(folder, usual, plain))


def _histories(folder: Path, count: int, segments: int = 12) -> None:
    """Synthetic payments on the claims of some segments."""
    rng, claims = np.random.default_rng(0), count // 2
    claim = rng.integers(0, claims, int(1.3 * count))
    accident = (np.datetime64("2015-01-01") + rng.integers(0, 3653, claims))[claim]
    paid = (rng.lognormal(7, 1.2, claims)[claim] * rng.uniform(0.2, 1, len(claim))).round(2)
    columns = {"accident": accident, "paid_on": accident + rng.exponential(400, len(claim)).astype(int), "paid": paid}
    rows = pd.DataFrame({"claim": claim, "line": [f"line {n}" for n in claim % segments], **columns})
    rows[rows.paid_on < "2025"].head(count).to_csv(folder / "histories.csv", index=False)


def _with_histories(folder: Path) -> Iterator[dict[str, Any]]:
    columns = {"file": "histories.csv", "origin": "accident", "development": "paid_on", "amount": "paid"}
    triangle = columns | {"sum_rows": True, "cumulative": False, "valuation": "2024-12-31"}
    plain = _write(folder, "plain", study="reserving", triangle=triangle)
    _histories(folder, 100_000)
    segments = _write(folder, "segments", study="reserving", triangle=triangle, by="line")
    yield _reports("12 segments of a ledger, against one", folder, segments, plain)
    _histories(folder, 100_000, 300)
    many = seconds("cedent", "run", segments, "--format", "json", repeats=1, where=folder)
    yield {"step": "300 segments of a ledger", "seconds": many} | _peak(folder, "run", segments)
    _histories(folder, 1_000_000)
    treaties = [{"years": [2015, 2024], "programme": [{"type": "xl", "retention": 20_000}]}]
    net = _write(folder, "net", study="reserving", triangle=triangle | {"id": "claim"}, treaties=treaties)
    yield _reports("a layer's history on a million payments, against none", folder, net, plain)
    claims = {"file": "histories.csv", "id": "claim", "date": "accident", "amount": "paid"}
    keys = {"study": "reinsurance", "premium": {"loading": 0.1}, "reinsurer_loading": 0.3, "risk_capital": 5e6}
    developed = _write(folder, "developed", claims=claims | {"paid_on": "paid_on"}, resamples=0, **keys)
    settled = _write(folder, "settled", claims=claims, resamples=0, **keys)
    yield _reports("a million payments developed, against taken as settled", folder, developed, settled)


def _alternatives(folder: Path) -> Iterator[dict[str, Any]]:
    path = PARAMS / "examples" / "company.yml"
    cedent.run(path)
    started = time.perf_counter()
    cedent.run(path)
    whole = time.perf_counter() - started
    for key, value in (("lines.motor.premium", 9.5e6), ("lines.motor.tail", 1.02)):
        started = time.perf_counter()
        cedent.vary(path, {key: value * np.linspace(1.01, 1.05, 5)})
        yield _pair(f"a what-if on {key}, against cedent.run", (time.perf_counter() - started) / 5, whole)


def _one_file(folder: Path) -> Iterator[dict[str, Any]]:
    """The three reports that three older files give. The company's fourth would be extra."""
    keys = yaml.safe_load(Path(__file__).with_name("one_file.yml").read_text().replace("../", f"{PARAMS.parent}/"))
    own = [_write(folder, f"company_{study}", **keys, study=study) for study in ("reserving", "reinsurance", "alm")]
    older = sorted((PARAMS.parent / "tests" / "three_files").glob("*.yml"))
    for jobs in "12":
        run = ("cedent", "run", "--jobs", jobs)
        times = _in_turn(folder, (*run, *own), (*run, *older))
        yield _pair(f"three reports from a company file, against three files, {jobs} at a time", *times)


def _renewals(folder: Path) -> dict[str, Any]:
    _histories(folder, 20_000, 4)
    columns = {"line": "line", "id": "claim", "origin": "accident", "date": "paid_on", "amount": "paid"}
    lines = {f"line {n}": {"premium": 8e5, "expense_ratio": 0.25, "loss_ratio": 0.65} for n in range(4)}
    keys = {"company": "Synthetic", "valuation": "2024-12-31", "study": "reinsurance", "capital": 3e6, "lines": lines}
    keys["ledger"] = {"file": "histories.csv", **columns}
    layers = [{"type": "xl", "retention": at, "limit": 2e5, "reinstatements": 2} for at in (1e4, 2e4, 3e4, 5e4)]
    quotes = [{"name": f"From {layer['retention']:g}", "treaties": [layer]} for layer in layers]
    renewals = [{"name": name, "covers": [name], "quotes": quotes} for name in lines]
    many = _write(folder, "many", **keys, renewals=renewals)
    few = _write(folder, "few", **keys, renewals=[renewals[0] | {"quotes": quotes[:3]}])
    return _reports("four renewals of four quotes, against one of three", folder, many, few)


def _batch(folder: Path, more: int = 12) -> dict[str, Any]:
    names = [shutil.copy(folder / _square(folder, 10, False), folder / f"segment{i}.yml") for i in range(more + 1)]
    run = ("cedent", "run", "--format", "json", "--jobs", "1")
    first, whole = _in_turn(folder, (*run, names[0]), (*run, *names))
    return _pair("each further report of a batch, against the first", (whole - first) / more, first)


def rows() -> Iterator[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield _batch(folder)
        yield from _ledgers(folder)
        yield _extract(folder)
        large, small = _square(folder, 120, True), _square(folder, 12, False)
        yield _reports("a monthly triangle of 120 by 120, against 12 by 12", folder, large, small)
        yield _default_claims(folder)
        yield _few_claims(folder)
        yield from _dependence(folder)
        yield from _with_histories(folder)
        yield from _alternatives(folder)
        yield from _one_file(folder)
        yield _renewals(folder)
