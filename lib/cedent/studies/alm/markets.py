"""The calibrated model of returns: what a short history of prices can say about next year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cedent.curve import spot_at
from cedent.loss.numerics import Array, Numbers
from cedent.studies.alm.returns import Portfolio, estimate

_REWARDED_UP_TO = 0.2  # a share index's volatility; more than that can be diversified away, and earns nothing
_MOST_SMOOTHING = 0.9
_CASH_NAMES = re.compile(r"\b(cash|deposits?|bills|money market)\b", re.IGNORECASE)
_BOND_NAMES = re.compile(
    r"\b(bonds?|gilts?|treasur(y|ies)|fixed income|govies|\w*obligation\w*|\w*anleihen?)\b", re.IGNORECASE
)
_TERM_PREMIUM, _LONG_BONDS = 0.1, 0.1  # of the volatility, counted up to that of long bonds: at most a point
_STEADY = 0.005


@dataclass(frozen=True)
class Beliefs:
    """Before any history, a holding earns the risk-free rate plus `reward` times its volatility.

    That weighs as much as so many `years` of prices. scripts/calibrate_capital.py scores both.
    """

    reward: float = 0.3
    years: float = 25


@dataclass(frozen=True)
class PriceHistory:
    """Log returns, a row a step and a column a holding. A step `spans` one period, or more across a gap."""

    returns: Array
    spans: Array
    periods_per_year: float

    @property
    def noise(self) -> Array:
        mean = self.returns.sum(axis=0) / self.spans.sum()
        return (self.returns - self.spans[:, None] * mean) / np.sqrt(self.spans)[:, None]

    @property
    def by_year(self) -> Array:
        """The log return of each whole year, oldest first; with less history, its yearly rate."""
        times = np.r_[0, np.cumsum(self.spans)] / self.periods_per_year
        if times[-1] < 1:
            return self.returns.sum(axis=0, keepdims=True) / times[-1]
        ends = times[-1] - np.arange(int(times[-1] + 1e-9) + 1)[::-1]
        return np.diff([np.interp(ends, times, np.r_[0, np.cumsum(own)]) for own in self.returns.T]).T

    @property
    def persistence(self) -> Array:
        """The correlation of each step's return with the one before, less its bias in a short history."""
        noise = self.noise
        found = (noise[1:] * noise[:-1]).sum(axis=0) / np.maximum((noise**2).sum(axis=0), 1e-20)
        return np.clip(found + (1 + 3 * found) / len(noise), 0, _MOST_SMOOTHING)

    @property
    def smoothing(self) -> Array:
        """The persistence, as far as it stands over two standard errors from none."""
        evidence = np.maximum(len(self.returns) * self.persistence**2, 1e-20)
        return self.persistence * np.maximum(1 - 2**2 / evidence, 0)


def reward(sd: Numbers, beliefs: Beliefs | None = None) -> Numbers:
    """What a holding with this volatility is believed to earn over the risk-free rate."""
    return (beliefs or Beliefs()).reward * np.minimum(sd, _REWARDED_UP_TO)


def term_premium(curve: Sequence[float], sd: Numbers) -> Numbers:
    """A curve holds its own; a single rate does not."""
    return _TERM_PREMIUM * np.minimum(sd, _LONG_BONDS) * (len(curve) == 1)


def _is_cash(held: Portfolio, history: PriceHistory | None) -> Array:
    """Cash hardly ever loses, and its return follows a rate that moves by a point or two a year."""
    is_named = np.array([bool(_CASH_NAMES.search(name.replace("_", " "))) for name in held.names])
    if history is None:
        found = held.log_sd < np.where(is_named, 0.02, _STEADY)
    else:
        years = history.by_year
        moves = np.sqrt((np.diff(years, axis=0) ** 2).sum(axis=0) / max(len(years) - 1, 1))
        jitter = np.sqrt((np.diff(history.noise, axis=0) ** 2).mean(axis=0) * history.periods_per_year / 2)
        follows_a_rate = (moves < 0.02) & (jitter < 0.015) & (history.persistence > 0.6) & (len(years) > 2)
        found = (years.min(axis=0) > -0.01) & (follows_a_rate | (held.log_sd < _STEADY) | is_named & (jitter < 0.03))
    return found & (held.durations + 0 * held.values <= 1)


def _is_bond(held: Portfolio) -> Array:
    is_named = np.array([bool(_BOND_NAMES.search(name.replace("_", " "))) for name in held.names])
    return is_named | (held.durations + 0 * held.values > 0)


def _unsmoothed(held: Portfolio, history: PriceHistory, smoothing: Array) -> Portfolio:
    """A valuation is part last period's and part the true price (Geltner 1993). This gives the true price's moves."""
    if not smoothing.any():
        return held
    noise = history.noise
    fresh = np.vstack([noise[:1] * np.sqrt(1 - smoothing**2), noise[1:] - smoothing * noise[:-1]]) / (1 - smoothing)
    found = estimate(held.names, held.values, fresh, np.ones(len(fresh)), history.periods_per_year)
    return replace(held, log_sd=np.where(smoothing > 0, found.log_sd, held.log_sd), correlation=found.correlation)


def calibrated(
    held: Portfolio,
    rate: float | None,
    observations: float,
    history: PriceHistory | None = None,
    beliefs: Beliefs | None = None,
    curve: Sequence[float] | None = None,
    bonds_earn_their_yield: bool = True,
) -> Portfolio:
    """From the lognormal estimates. With no risk-free `rate`, the largest holding of cash gives its latest year's.

    A bond's past mostly tells how rates have moved. So where today's rate is known, it earns the spot rate of the
    `curve` at its duration, or a single rate plus a small premium for its term.
    """
    beliefs, is_cash, names = beliefs or Beliefs(), _is_cash(held, history), np.array(held.names)
    smoothing = history.smoothing * ~is_cash if history else np.zeros(len(names))
    true = _unsmoothed(held, history, smoothing) if history else held
    latest = np.expm1(history.by_year[-1]) if history else held.expected
    is_bond = _is_bond(held) & ~is_cash & bool(bonds_earn_their_yield and (rate is not None or is_cash.any()))
    if rate is None:
        rate = float(latest[is_cash][held.values[is_cash].argmax()]) if is_cash.any() else 0.0
    sd, weight = true.log_sd * ~is_cash, held.years_observed + beliefs.years
    credibility = held.years_observed / weight * ~is_cash
    believed = np.log1p(rate + reward(sd, beliefs))
    expected = np.expm1(credibility * np.log1p(held.expected) + (1 - credibility) * believed)
    spot_rates = curve or [rate]
    yields = spot_at(spot_rates, held.durations + 0 * held.values) + term_premium(spot_rates, sd)
    expected = np.where(is_bond, yields, expected)
    error_of_mean, error_of_sd = 1 / weight, 1 / (2 * observations)
    return replace(
        true,
        log_sd=sd * (1 + error_of_mean + error_of_sd) ** 0.5,
        mean_error=sd * error_of_mean**0.5,
        has_heavy_tails=True,
        risk_free_rate=rate,
        cash=names[is_cash].tolist(),
        bonds=names[is_bond].tolist(),
        unsmoothed=names[smoothing > 0.1].tolist(),
    ).expecting(expected)
