"""A programme: its treaties in order, and the towers that they form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise
from math import inf, nan
from typing import Any

from cedent.errors import InputError
from cedent.figures import given
from cedent.loss.numerics import Array, Numbers
from cedent.loss.programmes.prices import Quote
from cedent.loss.severity import Band
from cedent.loss.treaties import Layer, Surplus, Treaty, left_by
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
class Programme(Shown):
    name: str
    quotes: Sequence[Quote] = ()

    def __post_init__(self) -> None:
        kinds = [quote.kind for quote in self.quotes]
        if "stop_loss" in kinds and not all(each.on_total for each in self.treaties[kinds.index("stop_loss") :]):
            raise InputError("a stop loss leaves only a yearly total, so list it after any xl or surplus.")
        for bands in self._towers():
            for above, _, _ in bands:
                over = [band for band in bands if band[0] <= above and band[1] > above * (1 + 1e-12)]
                if sum(share for _, _, share in over) > 1 + 1e-9:
                    raise InputError(
                        f"the layer above {given(over[0][0])} overlaps the one above {given(above)}. Layers "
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

    def _towers(self) -> list[list[Band]]:
        return [bands_of(stage, is_event) for stage in self.stages if stage[0].in_tower for is_event in (False, True)]

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """The stretches of a claim between two layers of a tower that neither covers."""
        ends = [
            (max(band[1] for band in bands[: i + 1]), upper[0])
            for bands in self._towers()
            for i, (_, upper) in enumerate(pairwise(bands))
        ]
        return [(low, high) for low, high in ends if low < high * (1 - 1e-12)]

    @property
    def lowest_retention(self) -> float:
        """No claim below this reaches a layer."""
        return min((treaty.terms["retention"] for treaty in self.treaties if treaty.kind == "xl"), default=inf)

    @property
    def only_caps(self) -> bool:
        """Whether it is no more than a cap on each claim."""
        return not self.quotes or (self.lowest_retention < inf and self.treaties == [Layer(self.lowest_retention)])

    def with_layers(self, change: Callable[[Layer], Layer]) -> "Programme":
        own = [replace(q, treaty=change(q.treaty)) if isinstance(q.treaty, Layer) else q for q in self.quotes]
        return replace(self, quotes=own)

    def takes(self, amounts: Array, is_event: bool = False, indexation: Numbers = 1.0) -> list[Array]:
        """What each treaty takes of some claims, before any annual terms. To a surplus, each is a total loss."""
        taken = []
        for stage in self.stages:
            seen = amounts
            for treaty in stage:
                growth = indexation if treaty.index_clause else 1
                if treaty.in_tower:
                    own = growth * treaty.ceded(seen / growth)
                else:
                    own = treaty.ceded(seen, seen) if isinstance(treaty, Surplus) else (1 - treaty.share_left) * seen
                taken.append(own * treaty.meets(is_event))
                amounts = amounts - taken[-1]
        return taken

    def in_words(self, unit: str = "") -> str:
        return ", then ".join(treaty.in_words(unit) for treaty in self.treaties) or "no cover"

    def in_full(self, unit: str = "") -> str:
        """With all the terms and prices."""
        return "; then ".join(quote.in_words(unit) for quote in self.quotes) or "no cover"

    _shown = "in_words name quotes treaties"

    def _facts(self) -> dict[str, Any]:
        return {"name": self.name, "cover": self.in_words()}


def bands_of(stage: Sequence[Treaty], is_event: bool = False) -> list[Band]:
    return sorted(band for treaty in stage if treaty.meets(is_event) for band in treaty.passed or [])


def from_the_ground_up(band: Band, earlier: Sequence[Programme], is_event: bool) -> list[Band] | None:
    """A band of what `earlier` programmes leave of a loss, as bands of the whole loss; before any annual terms.

    None where the loss's amount alone does not say, as under a surplus.

    >>> from_the_ground_up((100, 600, 1), [Programme("", [Quote(Layer(250, 750))])], False)
    [(100.0, 250.0, 1.0), (1000.0, 1350.0, 1.0)]
    """
    bands = [band]
    for stage in reversed([stage for programme in earlier for stage in programme.stages]):
        if any(treaty.passed is None and treaty.meets(is_event) for treaty in stage):
            return None
        found, below = [], 0.0
        for start, end, kept in left_by(bands_of(stage, is_event)):
            for low, high, share in bands:
                low, high = (min(max(start + (own - below) / kept, start), end) for own in (low, high))
                found += [(float(low), float(high), share * kept)] if high > low else []
            below += kept * (end - start)
        bands = found
    return bands
