"""The peers' side. Runs in a peer's own environment: reads a workload on standard input, prints each setting tried."""

import json
import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from measure import measure, measure_once
from scipy import optimize

Settings = Iterator[tuple[str, Callable[[], list[float]]]]


def quantiles(spec: dict[str, Any]) -> Settings:
    from gemact.lossmodel import Frequency, LossModel, Severity

    def work(nodes: int, step: float) -> list[float]:
        size = Severity("genpareto", {"c": 1 / spec["shape"], "scale": spec["scale"] / spec["shape"]})
        model = LossModel(
            size,
            Frequency("poisson", {"mu": spec["count"]}),
            aggr_loss_dist_method="fft",
            tilt=True,
            n_aggr_dist_nodes=nodes,
            n_sev_discr_nodes=nodes,
            sev_discr_step=step,
            sev_discr_method="localmoments",
        )
        return list(map(float, model.ppf(np.array(spec["levels"]))))

    for log2 in range(14, 19):
        for span in (2.1e6, 2.6e6, 3.3e6):
            yield f"FFT, 2^{log2} nodes over {span:.2g}, tilted", partial(work, 2**log2, span / 2**log2)


def retention(spec: dict[str, Any]) -> Settings:
    from aggregate import Aggregate

    shape, scale = spec["shape"], spec["scale"]

    def work(log2: int, span: float) -> list[float]:
        def excess_need(limit: float) -> float:
            net = Aggregate(
                "net",
                exp_en=spec["count"],
                exp_attachment=0,
                exp_limit=limit,
                sev_name="lomax",
                sev_a=shape,
                sev_scale=scale,
                freq_name="poisson",
            )
            net.update(log2=log2, bs=span / 2**log2)
            ceded = spec["count"] * scale / (shape - 1) * (1 + limit / scale) ** (1 - shape)
            return net.q(1 - spec["chance"]) - spec["premium"] + (1 + spec["loading"]) * ceded - spec["capital"]

        return [optimize.brentq(excess_need, 4e4, 2e5, rtol=3e-4)]

    for log2 in (13, 14, 15, 16):
        yield f"2^{log2} buckets, bracket and span by hand", partial(work, log2, 1.6e6)
    yield "default grid, bracket by hand", partial(work, 16, 0)


def portfolio(spec: dict[str, Any]) -> Settings:
    from aggregate import Aggregate, Portfolio

    def line(i: int, given: dict[str, Any]) -> Any:
        p = given["params"]
        name, shape, scale = {
            "lognormal": lambda: ("lognorm", p["sigma"], np.exp(p["mu"])),
            "pareto": lambda: ("lomax", p["shape"], p["scale"]),
            "inverse_gaussian": lambda: ("invgauss", 1 / p["phi"], p["mean"] * p["phi"]),
        }[given["family"]]()
        return Aggregate(
            f"L{i}",
            exp_en=given["mean"],
            exp_attachment=0,
            exp_limit=spec["retention"],
            sev_name=name,
            sev_a=shape,
            sev_scale=scale,
            freq_name="gamma",
            freq_a=given["size"] ** -0.5,
        )

    def work(log2: int, span: float, **options: Any) -> list[float]:
        book = Portfolio("book", [line(i, given) for i, given in enumerate(spec["lines"])])
        book.update(log2=log2, bs=span / 2**log2 or book.best_bucket(log2), **options)
        return [float(book.q(level)) for level in spec["levels"]]

    yield "defaults", partial(work, 16, 0)
    for log2 in (14, 16, 18):
        for kind in ("exact", "slognorm"):
            name = f"2^{log2} buckets, span by hand, {kind} lines, no allocation"
            yield name, partial(work, log2, 1.3e9, add_exa=False, approximation=kind)


def programmes(spec: dict[str, Any]) -> Settings:
    """One run of each layer's recoveries. Their spread says how many years the error allowed would take."""
    from gemact.lossmodel import Frequency, Layer, LossModel, PolicyStructure, Severity

    def work(years: int) -> list[float]:
        layers = [Layer(deductible=at, cover=limit, n_reinst=n, reinst_percentage=1) for at, limit, n in spec["layers"]]
        model = LossModel(
            Severity("lognormal", {"shape": spec["sigma"], "scale": 1}),
            Frequency("poisson", {"mu": spec["count"]}),
            PolicyStructure(layers),
            aggr_loss_dist_method="mc",
            n_sim=years,
            random_state=1,
        )
        return [float(model.std(i) / model.mean(i) / years**0.5) for i in range(len(layers))]

    pilot = 20_000
    years = int(pilot * (max(work(pilot)) / spec["error"]) ** 2)
    yield f"Monte Carlo, {years:,} years", partial(work, years)


def bootstrap(spec: dict[str, Any]) -> Settings:
    import chainladder
    import pandas as pd

    cells = pd.DataFrame(spec["cells"], columns=["origin", "year", "paid"])
    triangle = chainladder.Triangle(cells, origin="origin", development="year", columns="paid", cumulative=True)

    def work(hat: bool) -> list[float]:
        drawn = chainladder.BootstrapODPSample(n_sims=spec["draws"], hat_adj=hat, random_state=1).fit_transform(
            triangle
        )
        reserves = np.nansum(chainladder.Chainladder().fit(drawn).ibnr_.values, axis=(1, 2, 3))
        return [float(reserves.mean()), float(reserves.std())]

    yield "with the hat adjustment", partial(work, True)


def from_a_frame(spec: dict[str, Any]) -> Settings:
    """The same, with the reading of the frame inside the time."""

    def work() -> list[float]:
        return next(iter(bootstrap(spec)))[1]()

    yield "with the hat adjustment", work


if __name__ == "__main__":
    logging.disable(logging.CRITICAL)
    warnings.simplefilter("ignore")
    works = (quantiles, retention, portfolio, programmes, bootstrap, from_a_frame)
    workload = {work.__name__: work for work in works}[sys.argv[1]]
    settings = workload(json.load(sys.stdin))
    if workload is programmes:
        print(json.dumps([{"settings": name} | measure_once(work) for name, work in settings]))
    else:
        repeats = 25 if workload is quantiles else 3
        print(json.dumps([{"settings": name} | measure(work, repeats) for name, work in settings]))
