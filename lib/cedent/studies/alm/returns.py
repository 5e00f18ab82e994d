"""One year's investment returns. Log returns are jointly normal as in the thesis, or have shared heavy tails."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from cedent.errors import InputError, suggest
from cedent.holdings import CASH, Holding
from cedent.loss import surprises
from cedent.loss.numerics import Array, Numbers
from cedent.showing import Shown
from cedent.vocabulary import plain, word_key

VOLATILE = 0.1


@dataclass(frozen=True)
class Portfolio(Shown):
    """Holdings, with the yearly mean and sd of their log returns, that mean's standard error and bounds on shares.

    With `has_heavy_tails`, `log_mean` is the median and `log_sd` the scale of Student's t. A lognormal portfolio has
    its `calibrated` counterpart. `cash`, `bonds` and `unsmoothed` name the holdings that this model took so.

    With a custodian's `holdings` the names may be their classes, of which some have the figures that we `assumed`.
    Bonds then move with rates by `rate_sd`.
    """

    names: list[str]
    values: Array
    log_mean: Array
    log_sd: Array
    correlation: Array
    mean_error: Array
    years_observed: float
    low: Numbers = 0.0
    high: Numbers = 1.0
    durations: Numbers = 0.0
    has_heavy_tails: bool = False
    calibrated: "Portfolio | None" = None
    cash: Sequence[str] = ()
    unsmoothed: Sequence[str] = ()
    risk_free_rate: float = 0.0
    bonds: Sequence[str] = ()
    holdings: Sequence[Holding] = ()
    assumed: Sequence[str] = ()
    rate_sd: float = 0.0
    aliases: Mapping[str, str] = field(default_factory=dict)  # other words for the names, by `word_key`

    def own_name(self, written: str) -> str | None:
        """Whatever its case and spacing."""
        names = {plain(name): name for name in self.names}
        return names.get(plain(written)) or self.aliases.get(word_key(written))

    @property
    def total(self) -> float:
        return float(self.values.sum())

    @cached_property
    def expected(self) -> Array:
        """The expected return on one unit."""
        lift = np.log(surprises.mean_growth(self.log_sd)) if self.has_heavy_tails else self.log_sd**2 / 2
        return np.expm1(self.log_mean + lift)

    def moved(self, sell: str, buy: str, share: float) -> "Portfolio":
        """With a `share` of the whole portfolio moved from one holding to another."""
        for name in (sell, buy):
            if not self.own_name(name):
                raise InputError(f"There is no holding '{name}'. {suggest(name, self.names)}")
        values = self.values + share * self.total * (self.by_name({buy: 1}, 0) - self.by_name({sell: 1}, 0))
        if values.min() < -1e-9 * self.total:
            name, most = self.names[values.argmin()], self.values[values.argmin()] / self.total
            raise InputError(f"{name} is only {most:.1%} of the portfolio. Move no more than that.")
        return self._worth(np.maximum(values, 0), 1)

    def _worth(self, values: Array, of_the_unnamed: float) -> "Portfolio":
        growth = dict(zip(self.names, values / np.maximum(self.values, 1e-300), strict=True))
        holdings = [replace(own, value=own.value * growth.get(own.kind, of_the_unnamed)) for own in self.holdings]
        return replace(self, values=values, holdings=holdings)

    def paying_out(self, amount: float) -> "Portfolio":
        """From the cash first, and then from all the rest alike."""
        if not amount:
            return self
        cash = self.values * [name in self.cash or word_key(name) == word_key(CASH) for name in self.names]
        from_cash = min(amount, cash.sum())
        left = self.values - cash * from_cash / (cash.sum() or 1)
        left = left * (1 - (amount - from_cash) / left.sum())
        return self._worth(left, left.sum() / self.total)

    def varying(self, sds: Array) -> "Portfolio":
        """With these standard deviations of returns, and the same means; NaN leaves a holding's as it is."""
        found, is_given = self, np.isfinite(sds)
        for _ in range(8 * is_given.any()):
            now = np.sqrt(np.maximum(np.diag(found.covariance), 0))
            scale = np.where(now > 0, found.log_sd * sds / np.maximum(now, 1e-300), sds)
            found = replace(found, log_sd=np.where(is_given, scale, found.log_sd)).expecting(self.expected)
        return found

    def expecting(self, rates: Array) -> "Portfolio":
        """With these expected returns; NaN leaves a holding's as it is."""
        return replace(self, log_mean=self.log_mean + np.nan_to_num(np.log1p(rates) - np.log1p(self.expected)))

    @cached_property
    def covariance(self) -> Array:
        """Of the returns on one unit; not the log returns' correlations applied to values, as in eq. 3.15."""
        if self.has_heavy_tails:
            medians = np.exp(self.log_mean)
            return np.outer(medians, medians) * surprises.growth_covariance(self.log_sd, self.correlation)
        return np.outer(1 + self.expected, 1 + self.expected) * np.expm1(
            np.outer(self.log_sd, self.log_sd) * self.correlation
        )

    @property
    def mean(self) -> float:
        return float(self.values @ self.expected)

    @property
    def sd(self) -> float:
        return max(float(self.values @ self.covariance @ self.values), 0) ** 0.5

    def gain_error(self, change: Array) -> float:
        """The standard error of the expected return on some holdings, from that of the estimated means."""
        exposure = change * (1 + self.expected) * self.mean_error
        return max(float(exposure @ self.correlation @ exposure), 0) ** 0.5

    @property
    def factors(self) -> int:
        """How many independent normals a year's returns take."""
        return len(self.names) + self.has_heavy_tails

    def unit_returns(self, normals: Array) -> Array:
        """Returns on one unit, a column an asset, from a column a factor; the first columns matter most."""
        roots, vectors = np.linalg.eigh(np.outer(self.log_sd, self.log_sd) * self.correlation)
        vectors = vectors * np.where(vectors.sum(axis=0) < 0, -1, 1)
        loadings = (vectors * np.sqrt(np.maximum(roots, 0)))[:, ::-1].T
        if not self.has_heavy_tails:
            return np.expm1(self.log_mean + normals @ loadings)
        moves = surprises.shared_spread(normals[:, :1]) * (normals[:, 1:] @ loadings)
        return np.exp(self.log_mean) * surprises.growth(moves) - 1

    @property
    def is_volatile(self) -> Array:
        """Which holdings move as shares do."""
        return self.log_sd > VOLATILE

    def by_name(self, given: Mapping[str, float], default: float) -> Array:
        """Values in the holdings' order, whatever the names' case and spacing."""
        known = {self.own_name(name): value for name, value in given.items()}
        return np.array([known.get(name, default) for name in self.names], float)

    _shown = "correlation covariance expected mean moved names sd total values"

    def _facts(self) -> dict[str, Any]:
        return {"holdings": len(self.names), "value": self.total, "expected return": self.mean, "sd": self.sd}

    def _table(self) -> pd.DataFrame | None:
        return returns(self).set_index("asset")[["value", "share", "rate", "rate_sd"]]


def estimate(names: list[str], values: Array, log_returns: Array, spans: Array, periods_per_year: float) -> Portfolio:
    """From log returns that each span some periods, with divisor n - 1."""
    mean = log_returns.sum(axis=0) / spans.sum()
    noise = (log_returns - spans[:, None] * mean) / np.sqrt(spans)[:, None]
    covariance = periods_per_year * noise.T @ noise / (len(noise) - 1)
    sd, years = np.sqrt(np.diag(covariance)), spans.sum() / periods_per_year
    correlation = covariance / np.maximum(np.outer(sd, sd), 1e-300)
    np.fill_diagonal(correlation, 1)
    return Portfolio(names, values, mean * periods_per_year, sd, correlation, sd / years**0.5, float(years))


def returns(portfolio: Portfolio) -> pd.DataFrame:
    """By asset and in total. `mean_se` is the standard error of `mean`, and `rate_se` that of `rate`."""
    p = portfolio
    rate, spread, error = p.expected, np.sqrt(np.diag(p.covariance)), (1 + p.expected) * p.mean_error
    table = pd.DataFrame(
        {
            "asset": [*p.names, "total"],
            "value": np.r_[p.values, p.total],
            "rate": np.r_[rate, p.mean / p.total],
            "rate_sd": np.r_[spread, p.sd / p.total],
            "rate_se": np.r_[error, p.gain_error(p.values) / p.total],
        }
    )
    return table.assign(
        share=table.value / p.total,
        mean=table.value * table.rate,
        sd=table.value * table.rate_sd,
        mean_se=table.value * table.rate_se,
    )


def return_models(portfolio: Portfolio, sampled: Array, levels: Sequence[float]) -> pd.DataFrame:
    """The portfolio's return under three models. The additive one takes each period's log return as a simple one."""
    p, at = portfolio, np.unique([*levels, 0.005, 0.05])
    z, spread = special.ndtri(at), p.values * p.log_sd
    additive = float(p.values @ p.log_mean), max(float(spread @ p.correlation @ spread), 0) ** 0.5
    variance = np.log1p((p.sd / (p.total + p.mean)) ** 2)
    models = {
        "multiplicative": (p.mean, p.sd, np.quantile(sampled, at)),
        "wilkinson": (p.mean, p.sd, (p.total + p.mean) * np.exp(variance**0.5 * z - variance / 2) - p.total),
        "additive": (*additive, additive[0] + additive[1] * z),
    }
    frames = [
        pd.DataFrame({"model": name, "level": at, "mean": mean, "sd": sd, "value": values})
        for name, (mean, sd, values) in models.items()
    ]
    return pd.concat(frames, ignore_index=True)
