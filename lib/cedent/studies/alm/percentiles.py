"""Percentiles of claims, results and the solvency ratio."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss import approximations, classical
from cedent.loss.numerics import sample_quantiles, stream
from cedent.studies.alm.insurer import POINTS, TAIL, Insurer


def percentiles(insurer: Insurer, levels: Sequence[float], years: int = 20_000) -> pd.DataFrame:
    """Each quantity by each method. `error` is the grid's for exact claims, and else a standard error."""
    at, total, portfolio = np.unique([*levels, TAIL, 0.05]), insurer.claims, insurer.portfolio
    moments, risk_free = (total.mean, total.sd, total.skewness), insurer.risk_free_rate * portfolio.total
    rng = stream(insurer.seed, "returns")
    simulated = (
        insurer.income + portfolio.unit_returns(rng.standard_normal((years, len(portfolio.names)))) @ portfolio.values
    )
    simulated -= insurer.run_off_sd * rng.standard_normal(years)
    for each in insurer.lines:
        simulated -= classical.simulate(*each.net, years, stream(insurer.seed, "claims", each.line.name), singly=10)
    sd = (total.variance + insurer.run_off_sd**2) ** 0.5
    technical: dict[str, Any] = {
        "exact": np.array([insurer.quantile(-insurer.run_off, level) for level in at]).T,
        "normal_power": (
            insurer.income
            - approximations.normal_power(
                1 - at, total.mean, sd, total.skewness * (total.sd / sd if 0 < sd < np.inf else 1) ** 3
            ),
            np.nan,
        ),
    }
    result: dict[str, Any] = {
        "exact": np.array([insurer.quantile(insurer.gains, level) for level in at]).T,
        "normal": (approximations.normal(at, insurer.mean, insurer.sd), np.nan),
        "simulation": sample_quantiles(simulated, at),
    }
    quantities: dict[str, dict] = {
        "claims": {
            "exact": total.quantile_with_error(at),
            "normal_power": (approximations.normal_power(at, *moments), np.nan),
        },
        "technical_result": technical,
        "result": result,
        "risk_free_result": {method: (value + risk_free, error) for method, (value, error) in technical.items()},
        "solvency_ratio": {
            method: (insurer.ratio(value), error / insurer.written_premium) for method, (value, error) in result.items()
        },
    }
    frames = [
        pd.DataFrame({"quantity": quantity, "method": method, "level": at, "value": value, "error": error})
        for quantity, methods in quantities.items()
        for method, (value, error) in methods.items()
    ]
    return pd.concat(frames, ignore_index=True)


def solvency(insurer: Insurer, floor: float) -> pd.DataFrame:
    """One row: the ratio today and as expected, and the chances of a loss, of breaching the floor and of ruin."""
    return pd.DataFrame(
        [
            {
                "today": insurer.ratio(0),
                "expected": insurer.ratio(insurer.mean),
                "expected_result": insurer.mean,
                "floor": floor,
                "loss_probability": insurer.chance_below(0),
                "floor_probability": insurer.chance_below(floor * insurer.written_premium - insurer.capital),
                "ruin_probability": insurer.chance_below(-insurer.capital),
            }
        ]
    )


def result_curve(insurer: Insurer) -> pd.DataFrame:
    """The result's distribution function, for a chart."""
    ends = [insurer.income - insurer.curve.threshold(insurer.gains, level) for level in (0.6 * TAIL, 0.997)]
    results, gains = np.linspace(ends[0] - 0.03 * (ends[1] - ends[0]), ends[1], 70), insurer.gains[: 4 * POINTS]
    return pd.DataFrame(
        {"result": results, "probability": [insurer.curve.sf(insurer.income - x + gains).mean() for x in results]}
    )
