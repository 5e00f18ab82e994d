"""Catastrophes, as lines whose claims are events."""

from collections.abc import Mapping

import numpy as np

from cedent.loss.frequency import Poisson
from cedent.loss.line import EVENT, Line
from cedent.loss.numerics import Array, Numbers
from cedent.loss.severity import Empirical

FURTHEST = 1000  # years: a shorter curve is carried on to here
_STEPS = 2000


def rate_of(return_period: Numbers) -> Numbers:
    """The yearly number of events, if one year in so many has any."""
    return -np.log1p(-1 / np.asarray(return_period, float))


def of_events(name: str, rates: Array, losses: Array) -> Line:
    return Line(name, Poisson(float(rates.sum())), Empirical(losses, rates), EVENT)


def of_return_periods(name: str, losses: Mapping[float, float]) -> Line:
    """From the year's largest event at some return periods. The loss is linear in the log of the rate between them."""
    periods = sorted(losses)
    rarity, amounts = -np.log(rate_of(periods)), np.array([losses[period] for period in periods])
    if len(periods) > 1 and periods[-1] < FURTHEST:
        furthest = -np.log(rate_of(FURTHEST))
        slope = (amounts[-1] - amounts[-2]) / (rarity[-1] - rarity[-2])
        rarity, amounts = np.r_[rarity, furthest], np.r_[amounts, amounts[-1] + slope * (furthest - rarity[-1])]
    # Narrow cells at the given periods keep their losses as they are.
    edges = np.unique(np.r_[np.linspace(rarity[0], rarity[-1], _STEPS), rarity - 1e-9, rarity + 1e-9])
    middles = np.r_[(edges[1:] + edges[:-1]) / 2, edges[-1]]
    return of_events(name, -np.diff(np.r_[np.exp(-edges), 0]), np.interp(middles, rarity, amounts))


def largest_in(events: Line, return_period: float) -> float:
    """The loss that the year's largest event passes once in so many years."""
    tail = rate_of(return_period) / events.frequency.mean
    return float(events.severity.isf(tail)) if tail < 1 else 0.0


def return_period(events: Line, loss: float) -> float:
    """Of an event above this loss; infinite if none is."""
    chance = -np.expm1(-events.frequency.mean * float(events.severity.sf(loss)))
    return 1 / chance if chance else np.inf
