"""Reinsurance treaties. Each knows its terms, what it cedes of a claim and of a year, its price and its words.

A new kind needs `kind`, `terms`, `in_words` and `cede`, an entry in KINDS, and its keys in the schema. It is then
costed on simulated years; `passed` or `on_total` lets the engine compute it exactly.
"""

from dataclasses import dataclass, fields
from math import inf
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from cedent import figures
from cedent.errors import InputError
from cedent.loss.numerics import Array, Numbers
from cedent.loss.severity import Band, Severity, through
from cedent.loss.years import Years
from cedent.showing import table_html
from cedent.vocabulary import PEEK


class Cession(NamedTuple):
    """What a treaty pays each year, would pay without annual terms, and takes of each large claim and size class."""

    paid: Array
    exposed: Array
    of_claims: Array
    of_sizes: Array


class Treaty:
    kind: ClassVar[str]
    on_total: ClassVar[bool] = False  # the year's total alone decides what it pays
    in_tower: ClassVar[bool] = False  # neighbours of its kind see the same claim

    @classmethod
    def of(cls, keys: dict[str, Any]) -> "Treaty":
        """From the keys of a parameter file."""
        own: Any = cls
        return own(**{field.name: keys[field.name] for field in fields(own) if keys.get(field.name) is not None})

    @property
    def terms(self) -> dict[str, float]:
        """Those that it has of retention, limit, lines and ceded."""
        raise NotImplementedError

    def in_words(self, unit: str = "") -> str:
        raise NotImplementedError

    def cede(self, years: Years, net: Array) -> Cession:
        """On the claims that earlier treaties leave, whose yearly totals are `net`."""
        raise NotImplementedError

    @property
    def passed(self) -> list[Band] | None:
        """The bands that it takes of any amount; None if the amount alone does not say."""
        return None

    @property
    def share_left(self) -> float:
        """Of every risk, whatever its size."""
        return 1.0

    @property
    def annual(self) -> "StopLoss":
        """The part of a year's recoveries that is paid."""
        return StopLoss(0)

    def reinstated(self, paid_up_to: Any) -> Numbers:
        """Reinstatement premiums as a multiple of the premium. `paid_up_to(x)` is the recovery, capped at x."""
        return 0.0

    def premium_share(self, share_of_claims: float, has_commission: bool) -> float | None:
        """A proportional treaty's share of the premium; None if it is priced on its recoveries."""
        return None

    def net(self, claims: Severity | Numbers) -> Numbers:
        """The cedent's part of a severity, or of an array of amounts."""
        return _split(claims, left_by(self._bands))

    def ceded(self, claims: Severity | Numbers) -> Numbers:
        """The reinsurer's part."""
        return _split(claims, self._bands)

    def _repr_html_(self) -> str:
        terms = pd.Series(self.terms, dtype=float).to_frame("")
        return f"{PEEK}<p><b>{self.in_words().capitalize()}</b></p>{table_html(terms)}</div>"

    @property
    def _bands(self) -> list[Band]:
        assert self.passed is not None
        return self.passed


def _split(claims: Severity | Numbers, bands: list[Band]) -> Numbers:
    return claims.banded(bands) if isinstance(claims, Severity) else through(bands, claims)


def left_by(taken: list[Band]) -> list[Band]:
    """The rest of an amount, when bands that do not overlap are taken from it."""
    left, reached = [], 0.0
    for low, high, share in sorted(taken):
        left += [(reached, low, 1.0), (low, high, 1 - share)]
        reached = high
    return [(low, high, share) for low, high, share in [*left, (reached, inf, 1.0)] if high > low and share]


def _limit_in_words(limit: float, unit: str) -> str:
    return "" if limit == inf else f" of {figures.amount(limit, unit, True)}"


@dataclass(frozen=True)
class QuotaShare(Treaty):
    """The cedent keeps the share `retained` of every claim."""

    retained: float
    kind, on_total = "quota_share", True

    def __post_init__(self) -> None:
        if not 0 <= self.retained <= 1:
            raise InputError(f"A retained share lies between 0 and 1, not at {self.retained}.")

    @classmethod
    def of(cls, keys: dict[str, Any]) -> Treaty:
        return cls(1 - keys["ceded"])

    @property
    def terms(self) -> dict[str, float]:
        return {"ceded": round(1 - self.retained, 12)}

    def in_words(self, unit: str = "") -> str:
        return f"a quota share that cedes {figures.level(self.terms['ceded'])}"

    @property
    def passed(self) -> list[Band]:
        return [(0, inf, 1 - self.retained)]

    @property
    def share_left(self) -> float:
        return self.retained

    def cede(self, years: Years, net: Array) -> Cession:
        return Cession(self.ceded(net), self.ceded(net), self.ceded(years.claims), self.ceded(years.sizes))

    def premium_share(self, share_of_claims: float, has_commission: bool) -> float:
        return 1 - self.retained


@dataclass(frozen=True)
class StopLoss(Treaty):
    """The reinsurer pays the year's claims above `priority`, up to `limit`. It splits totals, not single claims."""

    priority: float
    limit: float = inf
    kind, on_total = "stop_loss", True

    @property
    def terms(self) -> dict[str, float]:
        return {"retention": self.priority, "limit": self.limit}

    def in_words(self, unit: str = "") -> str:
        return (
            f"a stop loss{_limit_in_words(self.limit, unit)} above {figures.amount(self.priority, unit, True)} a year"
        )

    @property
    def passed(self) -> list[Band]:
        return [(self.priority, self.priority + self.limit, 1.0)]

    @property
    def annual(self) -> "StopLoss":
        return self

    def cede(self, years: Years, net: Array) -> Cession:
        return Cession(self.ceded(net), net, 0 * years.claims, 0 * years.sizes)


@dataclass(frozen=True)
class Layer(Treaty):
    """Excess of loss: each claim's part above `retention`, up to `limit`, and then the annual terms.

    Without `reinstatements` they are unlimited and free. `net` and `ceded` split a claim before the annual terms.
    """

    retention: float
    limit: float = inf
    aggregate_deductible: float = 0.0
    aggregate_limit: float = inf
    reinstatements: int | None = None
    reinstatement_rate: float = 1.0
    kind, in_tower = "xl", True

    def __post_init__(self) -> None:
        if not (0 <= self.retention < inf and self.limit > 0):
            raise InputError("A retention must be finite and at least 0, and a limit above 0.")

    @property
    def terms(self) -> dict[str, float]:
        return {"retention": self.retention, "limit": self.limit}

    def in_words(self, unit: str = "") -> str:
        above = figures.amount(self.retention, unit, True)
        return f"excess of loss cover{_limit_in_words(self.limit, unit)} above {above} a claim"

    @property
    def passed(self) -> list[Band]:
        return [(self.retention, self.retention + self.limit, 1.0)]

    @property
    def per_claim(self) -> "Layer":
        return Layer(self.retention, self.limit)

    @property
    def annual(self) -> StopLoss:
        cover = inf if self.reinstatements is None else (self.reinstatements + 1) * self.limit
        return StopLoss(self.aggregate_deductible, min(cover, self.aggregate_limit))

    def reinstated(self, paid_up_to: Any) -> Numbers:
        """Pro rata to amount (Sundt 1991)."""
        if not self.reinstatements:
            return 0.0
        return self.reinstatement_rate * paid_up_to(self.reinstatements * self.limit) / self.limit

    def cede(self, years: Years, net: Array) -> Cession:
        """Within a year the small claims come first, and the large ones in their order."""
        annual, hit = self.annual, np.flatnonzero(years.claims > self.retention)
        year, large, small = years.year[hit], self.ceded(years.claims[hit]), self.ceded(years.sizes)
        from_small = years.counts @ small
        exposed = from_small + np.bincount(year, large, len(net))
        # Each year's running total, from one running total of all; capped so that a vast claim cannot swamp its digits.
        capped = np.minimum(large, annual.priority + (annual.limit if annual.limit < inf else 0))
        running = np.cumsum(capped) - capped
        before = from_small[year] + running - running[np.searchsorted(year, year)]
        of_claims = np.zeros(len(years.claims))
        of_claims[hit] = annual.ceded(before + large) - annual.ceded(before)
        paid_on_small = years.weights @ annual.ceded(from_small) / max(years.weights @ from_small, 1e-300)
        return Cession(annual.ceded(exposed), exposed, of_claims, small * paid_on_small)


ExcessOfLoss = Layer


@dataclass(frozen=True)
class Surplus(Treaty):
    """The cedent keeps claim * min(1, retention / sum insured), and its share of a risk beyond the treaty's `lines`."""

    retention: float
    lines: float = inf
    kind = "surplus"

    @property
    def terms(self) -> dict[str, float]:
        return {"retention": self.retention, "lines": self.lines}

    def in_words(self, unit: str = "") -> str:
        lines = "unlimited lines" if self.lines == inf else figures.count(self.lines, "line")
        return f"a surplus of {lines} above {figures.amount(self.retention, unit, True)} a risk"

    def net(self, claims: Array, sums_insured: Array) -> Array:  # type: ignore[override]
        beyond = np.maximum(sums_insured - (1 + self.lines) * self.retention, 0)
        return claims * np.minimum(1, (self.retention + beyond) / sums_insured)

    def ceded(self, claims: Array, sums_insured: Array) -> Array:  # type: ignore[override]
        return claims - self.net(claims, sums_insured)

    def cede(self, years: Years, net: Array) -> Cession:
        assert years.insured is not None
        of_claims = years.claims * self.ceded(np.ones(1), years.retained * years.insured)
        shares = np.zeros(len(years.sizes))
        if years.members and len(shares):
            claims, insured, classes = years.members
            ceded = np.bincount(classes, self.ceded(claims, years.retained * insured), len(shares))
            whole = np.bincount(classes, claims, len(shares))
            np.divide(ceded, whole, out=shares, where=whole > 0)
        paid = np.minimum(years.total(of_claims, years.sizes * shares), net)
        return Cession(paid, paid, of_claims, years.sizes * shares)

    def premium_share(self, share_of_claims: float, has_commission: bool) -> float | None:
        return share_of_claims if has_commission else None


KINDS: dict[str, type[Treaty]] = {each.kind: each for each in (Layer, QuotaShare, StopLoss, Surplus)}
