"""A programme's treaties and their quoted prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from math import inf

from cedent.errors import InputError
from cedent.figures import given
from cedent.loss.treaties import Layer, QuotaShare, StopLoss, Surplus

Treaty = Layer | QuotaShare | StopLoss | Surplus
_KINDS = {Layer: "xl", QuotaShare: "quota_share", StopLoss: "stop_loss", Surplus: "surplus"}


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
        return _KINDS[type(self.treaty)]

    @property
    def has_annual_terms(self) -> bool:
        """Whether a layer's recovery on a claim depends on the year's other claims."""
        return isinstance(self.treaty, Layer) and self.treaty.annual != StopLoss(0)


@dataclass(frozen=True)
class Programme:
    name: str
    quotes: Sequence[Quote] = ()

    def __post_init__(self) -> None:
        kinds = [quote.kind for quote in self.quotes]
        if "stop_loss" in kinds and {"xl", "surplus"} & set(kinds[kinds.index("stop_loss") :]):
            raise InputError("a stop loss leaves only a yearly total, so list it after any xl or surplus.")
        for lower, upper in self._neighbours():
            if lower.retention + lower.limit > upper.retention * (1 + 1e-12):
                raise InputError(
                    f"the layer above {given(lower.retention)} overlaps the one above {given(upper.retention)}. Layers "
                    f"next to each other see the same claim, so end the first at {given(upper.retention)}."
                )

    @cached_property
    def stages(self) -> list[list[Quote]]:
        """The treaties in order; XL layers next to each other are one stage, a tower."""
        stages: list[list[Quote]] = []
        for kind, neighbours in groupby(self.quotes, lambda quote: quote.kind):
            quotes = list(neighbours)
            stages += [quotes] if kind == "xl" else [[quote] for quote in quotes]
        return stages

    def _neighbours(self) -> list[tuple[Layer, Layer]]:
        towers = ([quote.treaty for quote in stage if isinstance(quote.treaty, Layer)] for stage in self.stages)
        return [pair for tower in towers for pair in pairwise(sorted(tower, key=lambda layer: layer.retention))]

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """The stretches of a claim between two layers of a tower that neither covers."""
        ends = [(lower.retention + lower.limit, upper.retention) for lower, upper in self._neighbours()]
        return [(low, high) for low, high in ends if low < high * (1 - 1e-12)]

    @property
    def lowest_retention(self) -> float:
        """No claim below this reaches a layer."""
        return min((quote.treaty.retention for quote in self.quotes if isinstance(quote.treaty, Layer)), default=inf)
