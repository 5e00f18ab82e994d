"""Simulated reserves as tables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from cedent.curve import spot_of_year
from cedent.loss.goodness import chi_square
from cedent.loss.numerics import Array, sample_quantiles, stream
from cedent.studies.reserving import cases
from cedent.studies.reserving.chain_ladder import chain_ladder
from cedent.studies.reserving.scenarios import Simulated, price_levels, simulate
from cedent.studies.reserving.spread import FlatCalibration

MARGIN_LEVELS = (0.75, 0.9, 0.99)


def payment_times(run: Simulated) -> Array:
    """When each future period's payments fall, in years from the valuation date."""
    periods = np.arange(len(run.payments)) + (0.5 if run.scenario.mid_year else 1)
    return periods / run.scenario.triangle.periods_a_year


def discount_factors(run: Simulated, rates: Sequence[float] | None) -> Array:
    times = payment_times(run)
    return (1 + spot_of_year(rates, times)) ** -times if rates else np.full(len(times), np.nan)


def _shape_p_value(values: Array) -> float:
    """Pearson's test of normality, in 20 equally likely classes."""
    edges = values.mean() + values.std() * special.ndtri(np.arange(1, 20) / 20)
    return chi_square(np.bincount(np.searchsorted(edges, values), minlength=20), np.full(20, len(values) / 20), 2)[2]


def summary(runs: Sequence[Simulated], discount: Sequence[float] | None = None) -> pd.DataFrame:
    """A row a scenario."""
    rows = []
    for run in runs:
        scenario, x = run.scenario, run.reserves
        sd = x.std(ddof=1) if run.varies else 0.0
        rows.append(
            {
                "scenario": scenario.name,
                "mean": x.mean(),
                "sd": sd,
                "skewness": np.mean(((x - x.mean()) / sd) ** 2 * (x - x.mean())) / sd if sd else np.nan,
                "mean_se": sd / len(x) ** 0.5,
                "best_estimate": run.expected_payments.sum(),
                "in_todays_money": scenario.payments.sum() if scenario.inflation else np.nan,
                "present_value": run.expected_payments @ discount_factors(run, discount),
                "normal_p": _shape_p_value(x) if sd else np.nan,
                "lognormal_p": _shape_p_value(np.log(x)) if sd and x.min() > 0 else np.nan,
                "draws": len(x),
            }
        )
    return pd.DataFrame(rows)


def _lognormal(mean: float, sd: float, levels: Array) -> Array:
    if not mean > 0:
        return levels * np.nan
    variance = np.log1p((sd / mean) ** 2)
    return mean * np.exp(variance**0.5 * special.ndtri(levels) - variance / 2)


def percentiles(runs: Sequence[Simulated], levels: Sequence[float]) -> pd.DataFrame:
    """With their simulation error, the uplift over the mean as a fraction, and what two fitted shapes would give."""
    at, frames = np.unique([*levels, *MARGIN_LEVELS]), []
    for run in runs:
        mean, sd = run.reserves.mean(), run.reserves.std()
        value, error = sample_quantiles(run.reserves, at)
        frames.append(
            pd.DataFrame(
                {
                    "scenario": run.scenario.name,
                    "level": at,
                    "value": value,
                    "uplift": value / mean - 1 if mean > 0 else np.nan,
                    "error": error,
                    "normal": mean + sd * special.ndtri(at),
                    "lognormal": _lognormal(mean, sd, at),
                }
            )
        )
    return pd.concat(frames, ignore_index=True)


def _with_macks_error(run: Simulated, levels: Array) -> Array:
    """A lognormal round the best estimate. The error is a share of the reserve, so it grows with inflation too."""
    best, total = run.expected_payments.sum(), chain_ladder(run.scenario.triangle).iloc[-1]
    return _lognormal(best, best * total.mack_se / total.reserve if total.reserve > 0 else np.nan, levels)


def margins(run: Simulated) -> pd.DataFrame:
    """What must be added to the best estimate to reach 75%, 90% and 99%.

    A scenario that does not vary has no percentiles of its own, so a lognormal with Mack's error stands in.
    """
    at, best = np.array(MARGIN_LEVELS), run.expected_payments.sum()
    if run.varies:
        value, method = np.quantile(run.reserves, at), "simulation"
    else:
        value, method = _with_macks_error(run, at), "mack"
    return pd.DataFrame({"level": at, "best_estimate": best, "value": value, "margin": value - best, "method": method})


def cash_flows(run: Simulated, discount: Sequence[float] | None = None) -> pd.DataFrame:
    """The best estimate's payments in each twelve months after the valuation date, by the year that they end in."""
    triangle = run.scenario.triangle
    firsts = np.arange(0, len(run.payments), triangle.periods_a_year)
    table = pd.DataFrame({"year": triangle.last_year + 1 + np.arange(len(firsts))})
    table["payment"] = np.add.reduceat(run.expected_payments, firsts)
    table["present_value"] = np.add.reduceat(run.expected_payments * discount_factors(run, discount), firsts)
    return table.assign(**dict(zip(("p05", "p25", "p50", "p75", "p95"), run.bands, strict=True)))


def margin_shares(run: Simulated) -> Array:
    """An origin takes a part of each margin in proportion to its reserve plus its Mack's error."""
    triangle, reserves = run.scenario.triangle, run.cells.sum(axis=1)
    weights = np.abs(reserves) + np.nan_to_num(chain_ladder(triangle).mack_se.to_numpy()[:-1] * triangle.earned)
    return weights / weights.sum() if weights.any() else np.full(len(weights), 1 / len(weights))


def by_origin(run: Simulated) -> pd.DataFrame:
    """The best estimate and the margins' percentiles, shared out so that the origins add up to the row `total`."""
    triangle, reserves, weights = run.scenario.triangle, run.cells.sum(axis=1), margin_shares(run)
    columns = {"latest": (triangle.as_paid or triangle).latest, "best_estimate": reserves}
    for row in margins(run).itertuples():
        columns[f"p{100 * row.level:.0f}"] = reserves + weights * row.margin
    columns |= cases.parts(run.scenario.given, reserves)
    totalled = {name: np.r_[values, values.sum()] for name, values in columns.items()}
    return cases.with_loss_ratio(pd.DataFrame({"origin": [*triangle.origins, "total"], **totalled}))


def outcomes(run: Simulated) -> Array:
    """Equally likely reserves: the draws or, if they do not vary, a lognormal with Mack's error."""
    if run.varies:
        return run.reserves
    return _with_macks_error(run, (np.arange(20_000) + 0.5) / 20_000)


def risk_split(run: Simulated, level: float = 0.99) -> pd.DataFrame:
    """From the plain reserve to the percentile, switching on one source at a time, on the same random numbers."""
    scenario, stages = run.scenario, {}
    steady = replace(scenario, factors="fixed")
    steps = {"today's money" if scenario.inflation else "chain ladder": steady.payments.sum()}
    if scenario.is_calibrated:
        if scenario.triangle.tail != steady.triangle.tail:
            steps["the tail"] = scenario.triangle.payments.sum()
        steps["other methods"] = scenario.payments.sum()
        steady = replace(scenario, calibration=FlatCalibration(0, 0, 0, 0, 0))
    if scenario.extra_inflation and not scenario.inflation:
        steps["extra inflation"] = run.expected_payments.sum()
    if scenario.inflation:
        stages["inflation"] = replace(steady, inflation=replace(scenario.inflation, shock_probability=0))
        if scenario.inflation.has_shocks:
            stages["shocks"] = steady
    for name, stage in stages.items():
        steps[name] = np.quantile(simulate(stage, len(run.reserves), run.seed, by_price_level=False).reserves, level)
    if scenario.factors != "fixed":
        steps["development"] = np.quantile(run.reserves, level)
    totals = np.array(list(steps.values()))
    return pd.DataFrame({"source": list(steps), "level": level, "adds": np.diff(totals, prepend=0), "total": totals})


def by_development_year(runs: Sequence[Simulated], draws: int = 20_000) -> pd.DataFrame:
    """The thesis's mistake, only to explain its figures: inflating by a payment's development year's number."""
    rows = []
    for run in runs:
        scenario = run.scenario
        if scenario.inflation and scenario.factors == "fixed":
            by_age = scenario.triangle.future.sum(axis=0)
            rng = stream(run.seed, scenario.name, "thesis")
            reserves = by_age @ price_levels(scenario, rng, rng, len(by_age), draws)
            rows.append((scenario.name, reserves.mean(), reserves.std(), reserves.mean() / run.reserves.mean() - 1))
    return pd.DataFrame(rows, columns=["scenario", "mean", "sd", "overstatement"])
