"""The studies' heavy steps, and how they grow."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from against_peers import PARAMS
from measure import measure

from cedent import inputs
from cedent.loss import Aggregate, Line
from cedent.loss.frequency import Frequency
from cedent.studies import reserving, retention_maxima, xl_aggregate
from cedent.studies.reserving.scenarios import Scenario

BELGIAN = PARAMS.parents[1] / "shared" / "cases" / "retention_maxima_belgian.yml"


def _row(name: str, work: Any, repeats: int = 3) -> dict[str, Any]:
    found = measure(work, repeats)
    return {"step": name, "seconds": found["seconds"], "megabytes": found["megabytes"]}


def rows() -> Iterator[dict[str, Any]]:
    triangle = inputs.triangle(inputs.load(PARAMS / "reserving.yml"))

    def bootstrap(draws: int) -> Any:
        return reserving.simulate(Scenario("b", replace(triangle), "bootstrap"), draws)

    for draws in (100_000, 1_000_000):
        yield _row(f"bootstrap, {draws:,} draws", partial(bootstrap, draws))

    p = inputs.load(PARAMS / "xl_aggregate.yml")
    yield _row("XL grid, 3 x 36 pairs", lambda: xl_aggregate.equivalents(inputs.lines(p), p.retentions))

    real = BELGIAN.exists()
    fire = inputs.load(BELGIAN if real else PARAMS / "examples" / "retention_maxima_claims.yml")
    line: Line = inputs.line(fire)

    def grid() -> Any:
        return retention_maxima.capital(
            retention_maxima.Retained(line, fire.retentions), fire.expected_claims, fire.ruin_probability
        )

    yield _row("retention maxima, " + ("7 x 8 x 2 on the Belgian claims" if real else "on the synthetic claims"), grid)

    lines = inputs.lines(inputs.load(PARAMS / "alm.yml"))

    def portfolio(copies: int) -> Any:
        # Splitting each line keeps the total the same, so only the number of lines grows.
        parts = [
            (Frequency(x.frequency.mean / copies, x.frequency.contagion * copies), x.severity.capped(1e7))
            for x in lines * copies
        ]
        return Aggregate(parts, 1e-4).quantile(np.array([0.005, 0.05, 0.5, 0.95]))

    for copies in (1, 4, 32):
        yield _row(f"claims of {16 * copies} lines to 1e-4", partial(portfolio, copies))
