"""Treaties that take a share of each risk and of its premium."""

from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from cedent import figures
from cedent.errors import InputError
from cedent.loss.numerics import Array, Numbers
from cedent.loss.severity import Band
from cedent.loss.treaties.base import Cession, Treaty
from cedent.loss.years import Years


@dataclass(frozen=True)
class Corridor:
    """The cedent keeps a `share` of a year's ceded claims between two loss ratios on the ceded `premium`."""

    start: float
    end: float
    share: float = 1.0
    premium: Numbers = None

    def kept(self, ceded: Array) -> Array:
        return self.share * np.clip(ceded - self.start * self.premium, 0, (self.end - self.start) * self.premium)


class Proportional(Treaty):
    loss_corridor: Corridor | None = None

    def clauses(self, unit: str = "") -> list[str]:
        if not (own := self.loss_corridor):
            return super().clauses(unit)
        share, start, end = map(figures.level, (own.share, own.start, own.end))
        return [*super().clauses(unit), f"a corridor in which we keep {share} from a loss ratio of {start} to {end}"]

    @property
    def has_annual_terms(self) -> bool:
        return bool(self.loss_corridor)

    @property
    def awaits_premium(self) -> bool:
        return bool(self.loss_corridor and self.loss_corridor.premium is None)

    def on_premium(self, left: Numbers, own: Numbers) -> Treaty:
        treaty: Any = self
        return replace(treaty, loss_corridor=replace(self.loss_corridor, premium=own)) if self.loss_corridor else self

    def paid_of(self, ceded: Array) -> Array:
        """Of a year's ceded claims."""
        return ceded - self.loss_corridor.kept(ceded) if self.loss_corridor else ceded


@dataclass(frozen=True)
class QuotaShare(Proportional):
    """The cedent keeps the share `retained` of every claim, and what is not `placed` of the rest.

    >>> QuotaShare(retained=0.75).ceded([100, 400]).tolist()
    [25.0, 100.0]
    """

    retained: float
    placed: float = 1.0
    loss_corridor: Corridor | None = None
    kind, on_total = "quota_share", True

    def __post_init__(self) -> None:
        if not 0 <= self.retained <= 1:
            raise InputError(f"A retained share lies between 0 and 1, not at {self.retained}.")

    @classmethod
    def of(cls, keys: dict[str, Any]) -> Treaty:
        return super().of(keys | {"retained": 1 - keys["ceded"]})

    @property
    def terms(self) -> dict[str, float]:
        return {"ceded": round(1 - self.retained, 12)}

    def in_words(self, unit: str = "") -> str:
        return f"a quota share that cedes {figures.level(self.terms['ceded'])}"

    @property
    def passed(self) -> list[Band]:
        return [(0, inf, (1 - self.retained) * self.placed)]

    @property
    def share_left(self) -> float:
        return self.retained + (1 - self.retained) * (1 - self.placed)

    def cede(self, years: Years, net: Array) -> Cession:
        ceded = self.ceded(net)
        return Cession(self.paid_of(ceded), ceded, self.ceded(years.claims), self.ceded(years.sizes))

    def premium_share(self, share_of_claims: float, has_commission: bool) -> float:
        return (1 - self.retained) * self.placed


@dataclass(frozen=True)
class Surplus(Proportional):
    """The cedent keeps claim * min(1, retention / sum insured), and its share of a risk beyond the treaty's `lines`."""

    retention: float
    lines: float = inf
    placed: float = 1.0
    loss_corridor: Corridor | None = None
    kind = "surplus"

    @property
    def terms(self) -> dict[str, float]:
        return {"retention": self.retention, "lines": self.lines}

    def in_words(self, unit: str = "") -> str:
        lines = "unlimited lines" if self.lines == inf else figures.count(self.lines, "line")
        return f"a surplus of {lines} above {figures.amount(self.retention, unit, True)} a risk"

    def meets(self, is_event: Any) -> Any:
        return np.logical_not(is_event)  # an event's sums insured are not known

    def net(self, claims: Array, sums_insured: Array) -> Array:  # type: ignore[override]
        beyond = np.maximum(sums_insured - (1 + self.lines) * self.retention, 0)
        kept = np.minimum(1, (self.retention + beyond) / sums_insured)
        return claims * (kept + (1 - kept) * (1 - self.placed))

    def ceded(self, claims: Array, sums_insured: Array) -> Array:  # type: ignore[override]
        return claims - self.net(claims, sums_insured)

    def cede(self, years: Years, net: Array) -> Cession:
        assert years.insured is not None
        of_claims = years.claims * self.ceded(np.ones(1), years.retained * years.insured) * self.meets(years.events)
        shares = np.zeros(len(years.sizes))
        if years.members and len(shares):
            claims, insured, classes = years.members
            ceded = np.bincount(classes, self.ceded(claims, years.retained * insured), len(shares))
            whole = np.bincount(classes, claims, len(shares))
            np.divide(ceded, whole, out=shares, where=whole > 0)
        ceded = np.minimum(years.total(of_claims, years.sizes * shares), net)
        return Cession(self.paid_of(ceded), ceded, of_claims, years.sizes * shares)

    def premium_share(self, share_of_claims: float, has_commission: bool) -> float | None:
        return share_of_claims if has_commission else None
