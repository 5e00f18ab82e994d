"""Five workloads, by us and by a peer. Every repeat builds its objects anew, so nothing is cached."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measure import measure
from scipy import optimize

import cedent
from cedent import inputs
from cedent.loss import Aggregate, Layer, Line, Poisson, aggregate, lattice, parametric
from cedent.loss.programmes import Programme, Quote
from cedent.studies import reinsurance, reserving
from cedent.studies.reinsurance.quotes import compare_programmes
from cedent.studies.reserving.scenarios import Scenario

HERE = Path(__file__).resolve().parent
PARAMS = HERE.parent / "params"
VERSIONS = {"gemact": "1.3.0", "aggregate": "0.30.1", "chainladder": "0.10.1"}


def _peer_python(peer: str) -> Path:
    home = HERE / ".peers" / peer
    python = home / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if not (home / VERSIONS[peer]).exists():
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", f"{peer}=={VERSIONS[peer]}"], check=True)
        (home / VERSIONS[peer]).touch()
    return python


def _ask(peer: str, workload: str, spec: dict) -> list[dict[str, Any]]:
    command: list[Any] = [_peer_python(peer), HERE / "peers.py", workload]
    done = subprocess.run(command, input=json.dumps(spec), capture_output=True, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def _row(
    workload: str, peer: str, spec: dict, ours: Callable[[], Any], reference: Any, allowed: float
) -> dict[str, Any]:
    """The peer gets its fastest setting within the `allowed` error, which is looser than ours; else its most exact."""
    tried = _ask(peer, workload, spec)
    own = measure(ours, 25)
    for run in (own, *tried):
        run["error"] = float(np.abs(np.array(run.pop("values")) / reference - 1).max())
    best = min(tried, key=lambda run: (max(run["error"], allowed), run["seconds"]))
    theirs = {f"peer_{key}": value for key, value in best.items()}
    return {
        "workload": workload,
        "peer": f"{peer} {VERSIONS[peer]}",
        "ratio": best["seconds"] / own["seconds"],
        **own,
        **theirs,
        "peer_tried": tried,
    }


def _fine(lines: list, upto: float, levels: Any, size: int = 2**22) -> Any:
    """The reference: a plain grid about a thousand times finer than ours, without its corrections."""
    return lattice.compound(lines, 0, upto / (lattice.USABLE * size), size, sharpen=False).quantile(levels)


def _programmes() -> dict[str, Any]:
    """We give each programme's whole row. The peer gives only the recoveries, to a standard error of 0.8%."""
    towers = [[(at, 10, 2), (at + 10, 20, 1), (at + 30, 70, 1)] for at in (5, 8, 10, 12, 15)]

    def judged() -> list[float]:
        quotes = [
            Programme(str(tower), [Quote(Layer(at, limit, reinstatements=n)) for at, limit, n in tower])
            for tower in towers
        ]
        line = Line("", Poisson(20), parametric("lognormal", mu=0, sigma=1.4))
        buyer = reinsurance.Buyer(reinsurance.Book(line, 65, 0.4), 0.01, 60)
        table = compare_programmes(buyer, quotes).programmes
        return (table.var_se / table["var"]).tolist()

    spec = {"layers": [layer for tower in towers for layer in tower], "count": 20, "sigma": 1.4, "error": 0.008}
    own, (peer,) = measure(judged), _ask("gemact", "programmes", spec)
    for run in (own, peer):
        run["error"] = max(run.pop("values"))
    theirs = {f"peer_{key}": value for key, value in peer.items()}
    ratio = peer["seconds"] / own["seconds"]
    return {"workload": "programmes", "peer": f"gemact {VERSIONS['gemact']}", "ratio": ratio, **own, **theirs}


def rows() -> Iterator[dict[str, Any]]:
    p = inputs.load(PARAMS / "reinsurance.yml")
    komelj = inputs.line(p)
    spec: dict[str, Any] = komelj.params | {
        "count": 500,
        "levels": p.levels,
        "premium": 966_077,
        "loading": 0.25,
        "chance": 0.01,
        "capital": 1e5,
    }

    def size() -> Any:
        return parametric("pareto", shape=spec["shape"], scale=spec["scale"])

    reference = _fine([(Poisson(500), size())], 2e6, p.levels)
    yield _row("quantiles", "gemact", spec, lambda: aggregate(Poisson(500), size()).quantile(p.levels), reference, 5e-5)

    def as_rough_as_the_peer() -> Any:
        return aggregate(Poisson(500), size(), accuracy=1e-3).quantile(p.levels)

    yield _row("quantiles", "gemact", spec, as_rough_as_the_peer, reference, 5e-5) | {"workload": "quantiles, rough"}

    def excess_need(retention: float) -> float:
        net = size().capped(retention)
        return _fine([(Poisson(500), net)], 1.2e6, 0.99, 2**21) - 966_077 + 1.25 * 500 * (size().mean - net.mean) - 1e5

    def best() -> float:
        return reinsurance.Book(Line("", Poisson(500), size()), 966_077, 0.25).best("xl", 0.01, 1e5).parameter

    yield _row("retention", "aggregate", spec, best, optimize.brentq(excess_need, 4e4, 2e5, rtol=1e-9), 1e-3)

    p = inputs.load(PARAMS / "alm.yml")
    lines, levels = inputs.lines(p), [0.005, 0.05, 0.5, 0.95]
    given = [
        {"family": line.family, "params": line.params, "mean": line.frequency.mean, "size": line.frequency.size}
        for line in lines
    ]

    def nets() -> list:
        return [(line.frequency, parametric(line.family, **line.params).capped(p.retention)) for line in lines]

    spec = {"lines": given, "retention": p.retention, "levels": levels}
    yield _row(
        "portfolio",
        "aggregate",
        spec,
        lambda: Aggregate(nets(), 1e-4).quantile(levels),
        _fine(nets(), 6e8, levels),
        8e-3,
    )

    yield _programmes()

    triangle = inputs.triangle(inputs.load(PARAMS / "reserving.yml"))

    def drawn(draws: int, seed: int = 0) -> list[float]:
        reserves = reserving.simulate(Scenario("b", replace(triangle), "bootstrap"), draws, seed).reserves
        return [reserves.mean(), reserves.std()]

    cells = [(str(1987 + i), str(1987 + i + j), x) for (i, j), x in np.ndenumerate(triangle.amounts) if x == x]
    spec, reference = {"cells": cells, "draws": 10_000}, drawn(1_000_000, 1)
    yield _row("bootstrap", "chainladder", spec, lambda: drawn(10_000), reference, 1)

    frame = pd.DataFrame(cells, columns=["origin", "year", "paid"])
    columns = {"origin": "origin", "development": "year", "amount": "paid", "cumulative": True}
    keys = {"study": "reserving", "simulations": 10_000, "scenarios": [{"name": "b", "factors": "bootstrap"}]}

    def from_a_frame() -> list[float]:
        # The order of the rows is new each time, so that the reader's cache is no help.
        row = cedent.run(keys | {"triangle": {"file": frame.sample(frac=1), **columns}}).tables["scenarios"].iloc[0]
        return [row["mean"], row.sd]

    yield _row("from_a_frame", "chainladder", spec, from_a_frame, reference, 1)
