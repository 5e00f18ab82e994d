"""What all treaties share, and the stop loss, in whose terms the others state their annual ones."""

from dataclasses import dataclass, fields, replace
from itertools import pairwise
from math import inf
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from cedent import figures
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
    """Its terms are for 100%, of which the share `placed` is bought."""

    kind: ClassVar[str]
    on_total: ClassVar[bool] = False  # the year's total alone decides what it pays
    in_tower: ClassVar[bool] = False  # neighbours of its kind see the same claim
    placed: float = 1.0
    index_clause: bool = False

    @classmethod
    def of(cls, keys: dict[str, Any]) -> "Treaty":
        """From the keys of a parameter file."""
        own: Any = cls
        given = {field.name: keys[field.name] for field in fields(own) if keys.get(field.name) is not None}
        return own(**{name: tuple(value) if isinstance(value, list) else value for name, value in given.items()})

    @property
    def terms(self) -> dict[str, float]:
        """Those that it has of retention, limit, lines and ceded."""
        raise NotImplementedError

    def in_words(self, unit: str = "") -> str:
        raise NotImplementedError

    def clauses(self, unit: str = "") -> list[str]:
        """Its further terms, in words."""
        return [f"{figures.level(self.placed)} placed"] if self.placed < 1 else []

    def cede(self, years: Years, net: Array) -> Cession:
        """On the claims that earlier treaties leave, whose yearly totals are `net`."""
        raise NotImplementedError

    def meets(self, is_event: Any) -> Any:
        """Whether it pays on a catastrophe, or on a line's own claim."""
        return True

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

    @property
    def has_annual_terms(self) -> bool:
        """Whether its recovery on a claim depends on the year's other claims."""
        return self.annual != StopLoss(0)

    @property
    def awaits_premium(self) -> bool:
        """Whether it has terms in loss ratios, and has not yet been put `on_premium`."""
        return False

    def on_premium(self, left: Numbers, own: Numbers) -> "Treaty":
        """With its loss ratios as amounts, given the premium that earlier treaties have `left`, and its `own`."""
        return self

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
    """The rest of an amount, when these bands are taken from it."""
    left = []
    for low, high in pairwise(sorted({0.0, inf, *(end for band in taken for end in band[:2])})):
        share = 1 - sum(own for start, end, own in taken if start <= low and high <= end)
        if share > 1e-12:
            left.append((low, high, float(share)))
    return left


@dataclass(frozen=True)
class StopLoss(Treaty):
    """The reinsurer pays the year's claims above `priority`, up to `limit`. It splits totals, not single claims.

    Those of the two that are `in_ratios` are shares of the `subject_premium`.

    >>> StopLoss(priority=1000, limit=500).net([800, 1200, 2000]).tolist()
    [800.0, 1000.0, 1500.0]
    """

    priority: float
    limit: float = inf
    placed: float = 1.0
    in_ratios: tuple[str, ...] = ()
    subject_premium: Numbers = None
    kind, on_total = "stop_loss", True

    @classmethod
    def of(cls, keys: dict[str, Any]) -> Treaty:
        ratios = {key: float(keys[key][:-1]) / 100 for key in ("priority", "limit") if isinstance(keys.get(key), str)}
        return super().of(keys | ratios | {"in_ratios": tuple(ratios)})

    def _amount(self, term: str) -> float:
        is_ratio = term in self.in_ratios and self.subject_premium is not None
        return getattr(self, term) * self.subject_premium if is_ratio else getattr(self, term)

    @property
    def terms(self) -> dict[str, float]:
        return {"retention": self._amount("priority"), "limit": self._amount("limit")}

    def in_words(self, unit: str = "") -> str:
        priority, limit = (
            f"{figures.level(value)} of the premium" if term in self.in_ratios else figures.amount(value, unit, True)
            for term, value in (("priority", self.priority), ("limit", self.limit))
        )
        limit = limit.removesuffix(" of the premium") if len(self.in_ratios) == 2 else limit
        return f"a stop loss{f' of {limit}' * (self.limit < inf)} above {priority} a year"

    @property
    def awaits_premium(self) -> bool:
        return bool(self.in_ratios) and self.subject_premium is None

    def on_premium(self, left: Numbers, own: Numbers) -> "StopLoss":
        return replace(self, subject_premium=left)

    @property
    def passed(self) -> list[Band]:
        priority, limit = self.terms.values()
        return [(priority, priority + limit, self.placed)]

    @property
    def annual(self) -> "StopLoss":
        return StopLoss(self._amount("priority"), self._amount("limit"), self.placed)

    def cede(self, years: Years, net: Array) -> Cession:
        return Cession(self.ceded(net), net, 0 * years.claims, 0 * years.sizes)
