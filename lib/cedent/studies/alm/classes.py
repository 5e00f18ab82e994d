"""What we assume of each class of holdings, where there is no history of its prices.

A class moves with rates, credit spreads, shares, property and foreign currencies. These have shared heavy tails, and
their sizes below are scales of Student's t.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cedent.curve import spot_at
from cedent.holdings import BONDS, CLASSES, GOVERNMENT, LISTED, OTHER_EQUITY, PROPERTY, Holding
from cedent.loss.numerics import Array
from cedent.loss.surprises import DEGREES
from cedent.studies.alm.markets import Beliefs, reward, term_premium
from cedent.studies.alm.returns import Portfolio

SD_OVER_SCALE = (DEGREES / (DEGREES - 2)) ** 0.5
# From eight countries' markets, by scripts/calibrate_capital.py. Their government bonds are taken to last 8 years.
_SHARES, _RATES, _SHARES_WITH_BONDS = 0.164, 0.068 / 8, 0.15
# Those data have no other class. There the standard formula gives the 1-in-200 year, and the correlations.
_ONE_IN_200 = 4.03
_QUARTER_LOST = -np.log(0.75) / _ONE_IN_200
_SPREADS = {0: 0.009, 1: 0.011, 2: 0.014, 3: 0.025, 4: 0.045, 5: 0.075, 6: 0.075, None: 0.03}
_OTHER_EQUITY = _SHARES * 49 / 39
_REWARDED_YEARS = 5  # a longer bond's spread is hardly higher
_FACTORS = np.array([  # falling rates, narrowing spreads, listed equity, other equity, property, currencies
    [1, 0, _SHARES_WITH_BONDS, _SHARES_WITH_BONDS, 0, 0],
    [0, 1, 0.75, 0.75, 0.5, 0.25],
    [_SHARES_WITH_BONDS, 0.75, 1, 0.75, 0.75, 0.25],
    [_SHARES_WITH_BONDS, 0.75, 0.75, 1, 0.75, 0.25],
    [0, 0.5, 0.75, 0.75, 1, 0.25],
    [0, 0.25, 0.25, 0.25, 0.25, 1],
])  # fmt: skip


def _spread(own: Holding) -> float:
    """How far its spread moves in a year. A government that is unrated, or rated AA or better, has none."""
    is_safe = own.kind not in BONDS or (own.kind == GOVERNMENT and (own.step or 0) < 2)
    return 0.0 if is_safe else _SPREADS[own.step] / _ONE_IN_200


def _loadings(own: Holding, rates: float) -> Array:
    sizes = [(LISTED, _SHARES), (OTHER_EQUITY, _OTHER_EQUITY), (PROPERTY, _QUARTER_LOST)]
    currency = _QUARTER_LOST * bool(own.foreign and not own.pegged)
    real = [size * (own.kind == kind) for kind, size in sizes]
    return np.array([own.duration * rates, own.spread_duration * _spread(own), *real, currency])


def _expected(own: Holding, loadings: Array, curve: Sequence[float]) -> float:
    if own.kind not in BONDS:
        return curve[0] + float(reward(SD_OVER_SCALE * loadings[2:5].sum()))
    for_credit = reward(min(own.spread_duration, _REWARDED_YEARS) * _spread(own))
    return float(spot_at(curve, own.duration) + term_premium(curve, loadings[0]) + for_credit)


def assumed(holdings: Sequence[Holding], curve: Sequence[float], rate_sd: float = 0.0) -> Portfolio:
    """A portfolio of the classes that are held. `rate_sd` replaces our own figure for the moves in rates."""
    rates = rate_sd / SD_OVER_SCALE or _RATES
    names = [kind for kind in CLASSES if any(own.kind == kind and own.value for own in holdings)]
    held = np.array([[own.value * (own.kind == kind) for own in holdings] for kind in names])
    values, each = held.sum(axis=1), np.array([_loadings(own, rates) for own in holdings])
    shares = held / values[:, None]
    covariance = shares @ each @ _FACTORS @ (shares @ each).T
    scale = np.sqrt(np.diag(covariance))
    correlation = np.where(np.eye(len(names)), 1.0, covariance / np.maximum(np.outer(scale, scale), 1e-300))
    durations = shares @ [own.duration for own in holdings]
    return Portfolio(
        names,
        values,
        np.zeros(len(names)),
        scale,
        correlation,
        scale / Beliefs.years**0.5,
        0.0,
        durations=durations,
        has_heavy_tails=True,
        risk_free_rate=curve[0],
        holdings=holdings,
        assumed=names,
        rate_sd=rates * bool(durations.any()),
    ).expecting(shares @ [_expected(own, loadings, curve) for own, loadings in zip(holdings, each, strict=True)])


def as_lognormal(ours: Portfolio) -> Portfolio:
    """With the same means and variances of log returns."""
    thin = replace(
        ours, has_heavy_tails=False, log_sd=SD_OVER_SCALE * ours.log_sd, rate_sd=SD_OVER_SCALE * ours.rate_sd
    )
    return thin.expecting(ours.expected)


def with_history(ours: Portfolio, seen: Portfolio) -> Portfolio:
    """With the classes that have been `seen` in place of ours. The others keep their regression on those."""
    known = np.array([ours.names.index(name) for name in seen.names])
    slopes = ours.correlation[:, known] @ np.linalg.pinv(ours.correlation[np.ix_(known, known)], hermitian=True)
    joint = ours.correlation + slopes @ (seen.correlation - ours.correlation[np.ix_(known, known)]) @ slopes.T
    columns = {name: getattr(ours, name).copy() for name in ("log_mean", "log_sd", "mean_error")}
    for name, column in columns.items():
        column[known] = getattr(seen, name)
    return replace(
        ours,
        **columns,
        correlation=joint / np.sqrt(np.outer(np.diag(joint), np.diag(joint))),
        years_observed=seen.years_observed,
        cash=seen.cash,
        bonds=seen.bonds,
        unsmoothed=seen.unsmoothed,
        assumed=[name for name in ours.names if name not in seen.names],
    )
