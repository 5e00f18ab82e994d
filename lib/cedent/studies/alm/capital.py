"""The capital for 1 year in 200: where it comes from, and what diversification and reinsurance take off."""

from dataclasses import replace
from math import nan

import numpy as np
import pandas as pd

from cedent.studies.alm.claims import RetainedLine
from cedent.studies.alm.drivers import income_statement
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
    """`alone` sums to the row `total` with the credit for diversification; `in_that_year` sums to it as it stands."""
    alone, total = _alone(insurer), needed(insurer)
    year = income_statement(insurer, []).set_index("level").loc[TAIL]
    in_that_year = [year.claims + year.expenses - year.premium, year.run_off, -year.investment_return, nan, total]
    rows = alone | {"diversification": total - sum(alone.values()), "total": total}
    return pd.DataFrame({"risk": list(rows), "alone": list(rows.values()), "in_that_year": in_that_year})


def _without_cover(insurer: Insurer) -> float:
    """The need with no reinsurance, and its price back in the premium. NaN if the gross claims have no mean."""
    if not all(np.isfinite(each.line.mean) for each in insurer.lines):
        return nan
    gross = [RetainedLine.capping(each.line) if each.is_reinsured else each for each in insurer.lines]
    price = sum(each.cover.upfront for each in insurer.lines)
    return needed(replace(insurer, lines=gross, premium=insurer.premium + price))


def _with_correlated_lines(insurer: Insurer) -> float:
    lines = sum(not each.is_event for each in insurer.lines)
    return needed(replace(insurer, dependence=Dependence(equal_correlations(lines, TRIAL_CORRELATION))))


def capital_effects(insurer: Insurer, dependence_given: bool = False) -> pd.DataFrame:
    """One row: the capital needed and held, what reinsurance frees, and what correlated lines would add.

    The last is null where the dependence was given, or there is one line.
    """
    need, is_reinsured = needed(insurer), any(each.is_reinsured for each in insurer.lines)
    try_correlation = not dependence_given and sum(not each.is_event for each in insurer.lines) > 1
    row = {
        "needed": need,
        "held": insurer.capital,
        "reinsurance_frees": _without_cover(insurer) - need if is_reinsured else 0.0,
        "correlation_adds": _with_correlated_lines(insurer) - need if try_correlation else nan,
    }
    return pd.DataFrame([row])
