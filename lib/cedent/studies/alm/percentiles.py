"""Percentiles of claims, results and the solvency ratio."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss import approximations, classical
from cedent.loss.numerics import Array, sample_quantiles, stream
from cedent.studies.alm.insurer import TAIL, Insurer
from cedent.studies.alm.sources import POINTS, SCRAMBLES

Methods = dict[str, Any]  # each method's values and their errors


def _exact(insurer: Insurer, gains: Array, levels: Array) -> Array:
    return np.array([insurer.quantile(gains, level) for level in levels]).T


def _simulated_results(insurer: Insurer, years: int) -> Array:
    """Plain draws, claim by claim, that share nothing with the engine."""
    portfolio, rng = insurer.portfolio, stream(insurer.seed, "returns")
    returns = portfolio.unit_returns(rng.standard_normal((years, portfolio.factors)))
    results = insurer.income + returns @ portfolio.values - insurer.run_off_sd * rng.standard_normal(years)
    for each in insurer.lines:
        own = stream(insurer.seed, "claims", each.line.name)
        results -= sum(classical.simulate(*part, years, own, singly=10) for part in each.capped.lines)
    return results


def _independent(insurer: Insurer, at: Array, years: int) -> tuple[Methods, Methods, Methods]:
    """The claims, the technical result, and the result's check."""
    total = insurer.claims
    sd = (total.variance + insurer.run_off_sd**2) ** 0.5
    skewness = total.skewness * (total.sd / sd if 0 < sd < np.inf else 1) ** 3
    technical = {
        "exact": _exact(insurer, -insurer.other_losses, at),
        "normal_power": (insurer.income - approximations.normal_power(1 - at, total.mean, sd, skewness), np.nan),
    }
    claims = {
        "exact": total.quantile_with_error(at),
        "normal_power": (approximations.normal_power(at, total.mean, total.sd, total.skewness), np.nan),
    }
    return claims, technical, {"simulation": sample_quantiles(_simulated_results(insurer, years), at)}


def _joint(insurer: Insurer, at: Array) -> tuple[Methods, Methods, Methods]:
    """The same from the joint points. A simulation that took the risks as independent would check nothing."""

    def methods(values: Array) -> Methods:
        each = np.quantile(values.reshape(SCRAMBLES, -1), at, axis=1)
        sd = values.std() if np.isfinite(insurer.sd) else np.inf
        skewness = np.mean((values - values.mean()) ** 3) / sd**3 if sd else np.nan
        return {
            "exact": (np.quantile(values, at), each.std(axis=1, ddof=1) / SCRAMBLES**0.5),
            "normal_power": (approximations.normal_power(at, values.mean(), sd, skewness), np.nan),
        }

    claims = insurer.points.claims.sum(axis=0)
    return methods(claims), methods(insurer.income - claims - insurer.total_run_off), {}


def percentiles(insurer: Insurer, levels: Sequence[float], years: int = 20_000) -> pd.DataFrame:
    """Each quantity by each method. `error` is the grid's for exact independent claims, and else a standard error."""
    at, risk_free = np.unique([*levels, TAIL, 0.05]), insurer.risk_free_rate * insurer.portfolio.total
    claims, technical, check = _independent(insurer, at, years) if insurer.has_exact_claims else _joint(insurer, at)
    result: Methods = {
        "exact": _exact(insurer, insurer.gains, at),
        "normal": (approximations.normal(at, insurer.mean, insurer.sd), np.nan),
        **check,
    }
    quantities = {
        "claims": claims,
        "technical_result": technical,
        "result": result,
        "risk_free_result": {method: (value + risk_free, error) for method, (value, error) in technical.items()},
        "solvency_ratio": {
            method: (insurer.ratio(value), error / (insurer.written_premium or np.nan))
            for method, (value, error) in result.items()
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
