"""Old reserves: their risk over a year, and their cash flows against the bonds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array, Numbers
from cedent.loss.programmes import Quote
from cedent.showing import Shown
from cedent.studies.alm.returns import Portfolio


@dataclass(frozen=True)
class Family:
    """The reserving file that a reserve comes from, its segment there, and the correlation between those."""

    file: str
    segment: str
    correlation: float
    known_as: str = ""  # the words that could name its line


@dataclass(frozen=True)
class Reserve(Shown):
    """`losses` are draws of next year's loss on it. Its `payments` fall `times` years ahead, discounted at `rates`."""

    name: str
    losses: Array
    times: Array
    payments: Array
    rates: Array
    family: Family | None = None
    of_inflation: Array | None = None  # draws of a further loss, from the inflation that all the reserves meet
    tail: float = 0.0  # what of its payments lies past the triangle's last age
    is_net: bool = False  # cover was taken off it
    line: str = ""
    ceded: Numbers = 0.0  # the payments that the cover takes
    by_treaty: Sequence[tuple[Quote | None, float]] = ()  # and each treaty's part of them

    @property
    def gross(self) -> Array:
        return self.payments + self.ceded

    @property
    def sd(self) -> float:
        return float(np.hypot(self.losses.std(), 0 if self.of_inflation is None else self.of_inflation.std()))

    def present_value(self, shift: Numbers = 0.0) -> Numbers:
        """After a parallel move in rates."""
        return (1 + np.add.outer(shift, self.rates)) ** -self.times @ self.payments

    @property
    def money_duration(self) -> float:
        """What the present value falls by, for each unit that rates rise: Σ t · payment · (1 + r)^(-t - 1)."""
        return float((self.times * (1 + self.rates) ** (-self.times - 1)) @ self.payments)

    _shown = "losses name payments present_value times"

    def _facts(self) -> dict[str, Any]:
        return {"name": self.name, "best estimate": self.payments.sum(), "one-year sd": self.sd}


def liabilities(reserves: Sequence[Reserve], portfolio: Portfolio, shift: float = 0.01) -> pd.DataFrame:
    """Each reserve and bond with its modified duration, and what rates `shift` higher or lower do to the capital.

    The row `total` has the bonds less the reserves. Its duration is the mismatch: the years by which the reserves'
    duration would have to change for the two to move alike.
    """
    rows: list[tuple] = []
    for reserve in reserves:
        value = float(reserve.present_value())
        up, down = value - reserve.present_value(np.array([shift, -shift]))
        duration = reserve.money_duration / value if value else np.nan
        rows.append((reserve.name, "reserve", reserve.payments.sum(), value, duration, up, down))
    for name, value, duration in zip(
        portfolio.names, portfolio.values, portfolio.durations + 0 * portfolio.values, strict=True
    ):
        if duration:
            rows.append(
                (name, "bond", np.nan, value, duration, *(value * np.expm1(-duration * np.array([shift, -shift]))))
            )
    columns = ["item", "kind", "best_estimate", "present_value", "duration", "rates_up", "rates_down"]
    table = pd.DataFrame(rows, columns=columns)
    if table.empty:
        return table
    signed = table.present_value * np.where(table.kind == "bond", 1, -1)
    owed = table.present_value[table.kind == "reserve"].sum()
    mismatch = (signed * table.duration).sum() / owed if owed else np.nan
    total = ("total", "total", np.nan, signed.sum(), mismatch, table.rates_up.sum(), table.rates_down.sum())
    return pd.DataFrame([*rows, total], columns=columns).assign(shift=shift)


def rate_loadings(portfolio: Portfolio, rate_sd: float) -> tuple[Array, float]:
    """The year's move in rates as a regression on the assets' log returns, and the share of its variance explained.

    A bond's return already holds its rate risk, a covariance of -duration · sd² with the move, so nothing is added to
    it. A share above 1 means that the bonds vary less than their durations imply; the loadings are then scaled down.
    """
    durations = portfolio.durations + 0 * portfolio.values
    bonds, loadings = np.flatnonzero(durations), np.zeros(len(durations))
    covariance = (np.outer(portfolio.log_sd, portfolio.log_sd) * portfolio.correlation)[np.ix_(bonds, bonds)]
    with_rates = -durations[bonds] * rate_sd**2
    loadings[bonds] = np.linalg.pinv(covariance, 1e-6, hermitian=True) @ with_rates if len(bonds) else 0
    explained = float(loadings[bonds] @ with_rates) / rate_sd**2
    return loadings / max(explained, 1) ** 0.5, explained
