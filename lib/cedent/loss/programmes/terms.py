"""A programme's treaties, and the one place where they are priced."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from math import inf, nan
from typing import Any

from cedent.errors import InputError
from cedent.figures import given
from cedent.loss.severity import Band
from cedent.loss.treaties import Layer, StopLoss, Treaty
from cedent.showing import Shown


@dataclass(frozen=True)
class Use:
    """A treaty's expected recovery and reinstatements, as a multiple of its premium, and its chances in a year."""

    recovery: float
    reinstated: float = 0.0
    attaches: float = nan
    exhausts: float = nan
    error: float = 0.0  # the standard error of a simulated recovery


@dataclass(frozen=True)
class Prices:
    """The gross premium, and the reinsurer's margins on a treaty that has no price of its own."""

    gross_premium: float
    loading: float = 0.0
    stop_loss_loading: float | None = None
    spent: float = 0.0  # what earlier programmes on the same lines have taken of the premium

    def loaded(self, kind: str, recovery: float) -> float:
        """The price of an expected recovery (Komelj 2004, eq. 4.19)."""
        own = self.stop_loss_loading if kind == "stop_loss" else None
        return (1 + (self.loading if own is None else own)) * recovery


@dataclass(frozen=True)
class Quote:
    """A treaty with its price: an amount, a `rate` of the gross premium, a `rate_on_line`, or none."""

    treaty: Treaty
    premium: float | None = None
    rate: float | None = None
    rate_on_line: float | None = None
    commission: float | None = None

    @property
    def kind(self) -> str:
        return self.treaty.kind

    def ceded_premium(self, gross: float, left: float, share_of_claims: float) -> float | None:
        """Before commission and reinstatements, where earlier treaties have `left` some of the `gross` premium.

        None if the loadings must price it.
        """
        if self.premium is not None:
            return self.premium
        if self.rate is not None:
            return self.rate * gross
        if self.rate_on_line is not None:
            return self.rate_on_line * self.treaty.terms["limit"]
        share = self.treaty.premium_share(share_of_claims, self.commission is not None)
        return None if share is None else share * max(left, 0)


@dataclass(frozen=True)
class Programme(Shown):
    name: str
    quotes: Sequence[Quote] = ()

    def __post_init__(self) -> None:
        kinds = [quote.kind for quote in self.quotes]
        if "stop_loss" in kinds and not all(each.on_total for each in self.treaties[kinds.index("stop_loss") :]):
            raise InputError("a stop loss leaves only a yearly total, so list it after any xl or surplus.")
        for (bottom, top, _), (above, _, _) in self._neighbours():
            if top > above * (1 + 1e-12):
                raise InputError(
                    f"the layer above {given(bottom)} overlaps the one above {given(above)}. Layers "
                    f"next to each other see the same claim, so end the first at {given(above)}."
                )

    @classmethod
    def capping(cls, retention: float) -> "Programme":
        """One unlimited layer."""
        return cls("retention", [Quote(Layer(retention))])

    @property
    def treaties(self) -> list[Treaty]:
        return [quote.treaty for quote in self.quotes]

    @cached_property
    def stages(self) -> list[list[Treaty]]:
        """The treaties in order; XL layers next to each other are one stage, a tower."""
        stages: list[list[Treaty]] = []
        for in_tower, neighbours in groupby(self.treaties, lambda treaty: treaty.in_tower):
            run = list(neighbours)
            stages += [run] if in_tower else [[treaty] for treaty in run]
        return stages

    def _neighbours(self) -> list[tuple[Band, Band]]:
        return [pair for stage in self.stages for pair in pairwise(bands_of(stage))]

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """The stretches of a claim between two layers of a tower that neither covers."""
        ends = [(lower[1], upper[0]) for lower, upper in self._neighbours()]
        return [(low, high) for low, high in ends if low < high * (1 - 1e-12)]

    @property
    def lowest_retention(self) -> float:
        """No claim below this reaches a layer."""
        return min((treaty.terms["retention"] for treaty in self.treaties if treaty.in_tower), default=inf)

    @property
    def only_caps(self) -> bool:
        """Whether it is no more than a cap on each claim."""
        return not self.quotes or (self.lowest_retention < inf and self.treaties == [Layer(self.lowest_retention)])

    def in_words(self, unit: str = "") -> str:
        return ", then ".join(treaty.in_words(unit) for treaty in self.treaties) or "no cover"

    _shown = "in_words name quotes treaties"

    def _facts(self) -> dict[str, Any]:
        return {"name": self.name, "cover": self.in_words()}


def bands_of(stage: Sequence[Treaty]) -> list[Band]:
    return sorted(band for treaty in stage for band in treaty.passed or [])


def has_annual_terms(treaty: Treaty) -> bool:
    """Whether its recovery on a claim depends on the year's other claims."""
    return treaty.annual != StopLoss(0)
