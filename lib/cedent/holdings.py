"""A custodian's holdings: their classes, and a bond's cash flows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cedent.curve import spot_at
from cedent.loss.numerics import Array, Numbers

CASH, GOVERNMENT, CORPORATE, COVERED = "Cash", "Government bonds", "Corporate bonds", "Covered bonds"
LISTED, OTHER_EQUITY, PROPERTY = "Listed equity", "Other equity", "Property"
BONDS = GOVERNMENT, CORPORATE, COVERED
CLASSES = CASH, *BONDS, LISTED, OTHER_EQUITY, PROPERTY
PEGGED_TO_THE_EURO = {"DKK", "BGN", "XOF", "XAF", "KMF"}
# A government that borrows in its own currency is in or outside the EEA. In any other, it counts as a company.
IN_THE_EEA, OUTSIDE_THE_EEA, AS_A_COMPANY = "EEA", "outside the EEA", "as a company"


@dataclass(frozen=True)
class Holding:
    """`step` is its rating, from 0 for AAA. A bond pays `flows` at `times`, and yields the `rates` on them."""

    name: str
    kind: str
    value: float
    issuer: str = ""
    step: int | None = None
    foreign: str = ""  # its currency, unless that is the company's
    times: Array = field(default_factory=lambda: np.zeros(0))
    flows: Array = field(default_factory=lambda: np.zeros(0))
    rates: Array = field(default_factory=lambda: np.zeros(0))
    home: str = ""  # the company's currency
    standing: str = IN_THE_EEA  # of a government
    as_fixed: "Holding | None" = None  # of a floating rate: the same bond with a fixed one
    is_fund: bool = False  # and is not looked through
    is_spread: bool = False  # over many issuers, as a class of a fund's mix is

    @property
    def pegged(self) -> str:
        """The currency that is pegged to the euro, if its own and the company's are such a pair."""
        pair = {self.foreign, self.home}
        return next(iter(pair & PEGGED_TO_THE_EURO), "") if "EUR" in pair else ""

    @property
    def is_outside_the_eea(self) -> bool:
        return self.kind == GOVERNMENT and self.standing == OUTSIDE_THE_EEA

    @property
    def is_exempt(self) -> bool:
        """Art 180: a government in its own currency. Outside the EEA it needs AA."""
        is_within = self.kind == GOVERNMENT and self.standing == IN_THE_EEA
        return is_within or (self.is_outside_the_eea and self.step in (0, 1))

    @property
    def has_spread_risk(self) -> bool:
        return self.kind in BONDS and not self.is_exempt

    @property
    def spread_duration(self) -> float:
        return (self.as_fixed or self).duration

    @cached_property
    def weights(self) -> Array:
        """Each cash flow's share of the value."""
        worth = self.flows * (1 + self.rates) ** -self.times
        return worth / worth.sum() if len(worth) else worth

    @cached_property
    def duration(self) -> float:
        """Modified."""
        return float(self.weights @ (self.times / (1 + self.rates)))

    def change(self, move: Callable[[Array], Numbers]) -> float:
        """In its value, when the rate for each time moves."""
        factors = (1 + move(self.times) / (1 + self.rates)) ** -self.times
        return self.value * float(self.weights @ (factors - 1))

    def yielding_more(self, rise: float, is_spread: bool = False) -> "Holding":
        """After a rise in rates, or in its spread."""
        moved = self.as_fixed if is_spread and self.as_fixed else self
        gain = replace(moved, value=self.value).change(lambda _: rise)
        return replace(self, value=self.value + gain, rates=self.rates + rise)

    def paying(self, coupon: float, years: float, curve: Sequence[float], nominal: float | None = None) -> "Holding":
        """With yearly coupons up to its maturity. A `nominal` amount shows what it yields over the curve."""
        times = years - np.arange(int(np.ceil(years - 1e-9)))[::-1]
        flows, spots = coupon + (times == years), spot_at(curve, times)
        spread = 0.0
        if nominal and self.value and years > 1:
            tried = np.linspace(0.5, -0.1, 601)
            spread = np.interp(self.value / nominal, (1 + np.add.outer(tried, spots)) ** -times @ flows, tried)
        return replace(self, times=times, flows=flows, rates=spots + spread)

    def lasting(self, duration: float, curve: Sequence[float]) -> "Holding":
        """As one payment with this modified duration."""
        rate = spot_at(curve, np.array([duration]))
        return replace(self, times=duration * (1 + rate), flows=np.ones(1), rates=rate)


def table(holdings: Sequence[Holding]) -> pd.DataFrame:
    rows = [
        (own.name, own.kind, own.value, own.issuer, own.step, own.foreign, own.duration if own.kind in BONDS else None)
        for own in holdings
    ]
    columns = ["asset", "class", "value", "issuer", "credit_step", "foreign_currency", "duration"]
    return pd.DataFrame(rows, columns=columns).astype({"credit_step": float, "duration": float})
