"""The capital for 1 year in 200: where it comes from, and what diversification and reinsurance take off."""

from dataclasses import replace
from math import nan

import numpy as np
import pandas as pd

from cedent.studies.alm.claims import RetainedLine, claims, sample_moments
from cedent.studies.alm.drivers import income_statement, shares_of_risk
from cedent.studies.alm.insurer import TAIL, Insurer
from cedent.studies.alm.sources import Dependence, equal_correlations

TRIAL_CORRELATION = 0.25


def needed(insurer: Insurer) -> float:
    """The loss that is exceeded in 1 year in 200; below 0 that year still makes a profit."""
    return -insurer.quantile(insurer.gains, TAIL)[0]


def _alone(insurer: Insurer) -> dict[str, float]:
    """Each risk's own 1-in-200 loss, after its expected profit."""
    investments = insurer.points.rates - insurer.unit_returns @ insurer.portfolio.values
    return {
        "underwriting": insurer.claims_quantile(1 - TAIL) - insurer.premium + insurer.expenses,
        "reserves": insurer.run_off_mean + np.quantile(insurer.total_run_off, 1 - TAIL),
        "investments": np.quantile(investments, 1 - TAIL),
    }


def capital(insurer: Insurer) -> pd.DataFrame:
    """`alone` sums to the row `total` with the credit for diversification; `in_that_year` sums to it as it stands.

    Both are after each risk's `expected_profit`. `share` is of the worst years' shortfall, and ranks the risks.
    """
    alone, total = _alone(insurer), needed(insurer)
    year = income_statement(insurer, []).set_index("level").loc[TAIL]
    in_that_year = [year.claims + year.expenses - year.premium, year.run_off, -year.investment_return, nan, total]
    rows = alone | {"diversification": total - sum(alone.values()), "total": total}
    underwriting = insurer.premium - insurer.expenses - insurer.expected_claims
    profits = [underwriting, 0.0 - insurer.run_off_mean, insurer.portfolio.mean, nan, insurer.mean]
    table = pd.DataFrame({"risk": list(rows), "alone": list(rows.values()), "in_that_year": in_that_year})
    return table.assign(expected_profit=profits, share=[*shares_of_risk(insurer), nan, 1])


def _without_cover(insurer: Insurer) -> float:
    """The need with no reinsurance, and its price back in the premium. NaN if the gross claims have no mean."""
    if insurer.gross:
        return needed(insurer.under([]))
    if not all(np.isfinite(each.line.mean) for each in insurer.lines):
        return nan
    gross = [RetainedLine.capping(each.line) if each.is_reinsured else each for each in insurer.lines]
    return needed(replace(insurer, lines=gross, premium=insurer.premium + insurer.price))


def _with_correlated_lines(insurer: Insurer) -> float:
    lines = sum(not each.is_event for each in insurer.lines)
    return needed(replace(insurer, dependence=Dependence(equal_correlations(lines, TRIAL_CORRELATION))))


def capital_effects(insurer: Insurer, dependence_given: bool = False) -> pd.DataFrame:
    """One row: the capital needed and held, what reinsurance frees, and what correlated lines would add.

    The last is null unless several lines are independent for want of a `dependence`. `cover` is held over needed.
    """
    need, is_reinsured = needed(insurer), bool(insurer.covers)
    try_correlation = (
        not (dependence_given or insurer.is_dependent) and sum(not each.is_event for each in insurer.lines) > 1
    )
    row = {
        "needed": need,
        "held": insurer.capital,
        "reinsurance_frees": _without_cover(insurer) - need if is_reinsured else 0.0,
        "correlation_adds": _with_correlated_lines(insurer) - need if try_correlation else nan,
        "cover": insurer.capital / need if need > 0 else nan,
        "needed_without_profit": need + insurer.mean,
    }
    return pd.DataFrame([row])


def net_claims(insurer: Insurer) -> pd.DataFrame:
    """The table of `claims`, net of all the insurer's cover."""
    if not insurer.gross:
        return claims(insurer.lines, insurer.total_claims)
    rows = [
        (each.line.name, each.line.frequency.mean, mean, *sample_moments(losses, has_variance))
        for each, mean, losses, has_variance in zip(
            insurer.lines, insurer.line_means, insurer.points.claims, insurer.have_variance, strict=True
        )
    ]
    total = sample_moments(insurer.points.claims.sum(axis=0), all(insurer.have_variance))
    rows.append(("total", sum(row[1] for row in rows), insurer.expected_claims, *total))
    return pd.DataFrame(rows, columns=["line", "expected_claims", "mean", "sd", "skewness"])


def reinsurance_effect(insurer: Insurer, effects: pd.DataFrame) -> pd.DataFrame:
    """The year with no reinsurance and with it. Empty if there is none."""
    columns = ["reinsurance", "cost", "expected_result", "needed"]
    if not insurer.covers or np.isnan(frees := effects.reinsurance_frees[0]):
        return pd.DataFrame(columns=columns)
    cost = insurer.price + insurer.expected_claims - sum(each.line.mean for each in insurer.lines)
    need = effects.needed[0]
    return pd.DataFrame(
        [("without", 0.0, insurer.mean + cost, need + frees), ("with", cost, insurer.mean, need)], columns=columns
    )


def reverse_stresses(insurer: Insurer, effects: pd.DataFrame) -> pd.DataFrame:
    """What alone would use up the capital above the need: the `margin`, as a `share` of each `base`."""
    portfolio = insurer.portfolio
    bases = {
        "shares": portfolio.values[portfolio.is_volatile].sum(),
        "reserves": sum(each.payments.sum() for each in insurer.reserves),
        "premium": insurer.premium,
    }
    margin = insurer.capital - effects.needed[0]
    rows = [(name, base, margin, margin / base) for name, base in bases.items() if base > 0 and margin > 0]
    return pd.DataFrame(rows, columns=["stress", "base", "margin", "share"])
