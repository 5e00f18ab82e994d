"""A triangle in today's money, with the actuary's choices carried over from the money that it was paid in."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.studies.reserving.triangle import Triangle, ratio


def uplift_at(index: pd.Series, times: Array, today: Array | float) -> Array:
    """Today's prices over those at some times. A year's index is the price level at its middle."""
    years, logs = index.index.to_numpy() + 0.5, np.log(index.to_numpy())
    if len(years) > 1:
        years = np.r_[2 * years[0] - years[1], years, 2 * years[-1] - years[-2]]
        logs = np.r_[2 * logs[0] - logs[1], logs, 2 * logs[-1] - logs[-2]]
    return np.exp(np.interp(today, years, logs) - np.interp(times, years, logs))


def _real_factors(paid: Triangle, real: Triangle, uplift: Array) -> dict[int, float]:
    """A factor set by hand departs from the average by the same payments, in today's money."""
    own, own_real = (each.selecting(by_hand={}).factors for each in (paid, real))
    uplifted = np.where(paid.averaged, paid.amounts[:, :-1] * uplift[:, 1:], 0).sum(axis=0)
    as_observed, by_prices = ratio(own_real - 1, own - 1, 1), ratio(uplifted, real.volumes, paid.scale)
    # The observed ratio keeps a factor of 1 at 1, but means nothing where the column's payments cancel.
    to_real = np.where((np.abs(own - 1) > 1e-9) & (np.abs(as_observed / by_prices - 1) < 0.5), as_observed, by_prices)
    return {j: own_real[j] + (factor - own[j]) * to_real[j] for j, factor in paid.selection.by_hand.items()}


def _with_real_tail(paid: Triangle, real: Triangle) -> Triangle:
    """A tail holds inflation at the past rate up to when it is paid. That comes out, on the oldest origin."""
    oldest = int(np.argmax(paid.latest != 0))
    nominal = np.cumprod(paid.steps[len(paid.factors) :])
    years = np.arange(1, len(nominal) + 1) + (paid.calendar[oldest, -1] - paid.now) / paid.periods_a_year
    to_real = np.clip(ratio(paid.fitted[oldest, -1:], real.fitted[oldest, -1:], paid.scale), 0.01, 2)
    logs = np.log1p(np.cumsum(np.diff(nominal, prepend=1) / (1 + real.past_inflation) ** years) * to_real)
    return real.ended(factor=float(np.exp(logs[-1])), years=tuple(np.diff(logs, prepend=0) / logs[-1]))


def deflated(paid: Triangle, index: pd.Series) -> Triangle:
    """Each increment in the last period's money. One that spans a blank is spread evenly over its periods."""
    uplift = uplift_at(index, paid.middles, paid.today)
    columns, filled = np.arange(len(paid.ages)), np.zeros_like(paid.amounts)
    for i, known in enumerate(paid.known):
        filled[i] = np.interp(columns, np.r_[-1, columns[known]], np.r_[0, paid.amounts[i, known]])
    amounts = np.where(paid.known, np.cumsum(np.diff(filled, axis=1, prepend=0) * uplift, axis=1), np.nan)
    past_inflation = float(uplift[0, 0] ** (1 / max(paid.today - paid.middles[0, 0], 1e-9)) - 1)
    real = replace(paid, amounts=amounts, as_paid=paid, past_inflation=past_inflation)
    if paid.selection.by_hand:
        real = real.selecting(by_hand=_real_factors(paid, real, uplift))
    return real if paid.tail == 1 else _with_real_tail(paid, real)
