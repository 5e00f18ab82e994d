"""Several lines' claims in the same simulated years, and what programmes across them leave."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from math import prod

import numpy as np

from cedent.loss.line import Line
from cedent.loss.numerics import Array
from cedent.loss.programmes.outcome import Outcome, in_amounts, sampled_use
from cedent.loss.programmes.prices import Prices
from cedent.loss.programmes.terms import Programme, Use, bands_of
from cedent.loss.programmes.years import Ceded, cede
from cedent.loss.severity import Severity
from cedent.loss.treaties import Layer, StopLoss, Treaty, left_by
from cedent.loss.years import Years
from cedent.stages import remembered

_KEPT = 32  # placements whose effect is remembered
_IN_ORDER = 6  # lines whose years are


@dataclass(frozen=True, eq=False)
class Placement:
    """A renewal's programme on some of the account's lines, by their place. `loading` prices a treaty with no price."""

    renewal: str
    lines: tuple[int, ...]
    programme: Programme
    loading: float = 0.0


@dataclass(frozen=True, eq=False)
class Standing:
    """One line, after the placements so far. `mean` is exact as far as the treaties allow, and so is a claim's `size`.

    `charges` are the prices that vary with the year, such as reinstatement premiums, which count with the claims.
    """

    years_of: Callable[[], Years]  # on demand, since a company of many lines cannot hold each one's twice
    totals: Array
    mean: float
    size: Severity | None
    line: Line
    premium: float
    spent: float = 0.0
    charges: Array | float = 0.0

    @cached_property
    def losses(self) -> Array:
        """Each year's net claims and charges, moved by the little that gives them their exact mean."""
        return self.totals + (self.mean - self.totals.mean()) + self.charges

    @property
    def years(self) -> Years:
        return self.years_of()

    @cached_property
    def largest(self) -> Array:
        return self.years.largest


@dataclass(frozen=True)
class Netted:
    """The lines after some placements, and each placement's outcome."""

    lines: Sequence[Standing]
    outcomes: Sequence[Outcome]

    @cached_property
    def claims(self) -> Array:
        """A row a line and a column a year."""
        return np.array([line.losses for line in self.lines])

    @property
    def upfront(self) -> float:
        return sum(each.upfront for each in self.outcomes)

    @property
    def largest(self) -> Array:
        """Each year's largest net claim or event."""
        return np.max([line.largest for line in self.lines], axis=0) if self.lines else np.zeros(1)


@remembered
def as_quoted(found: Outcome, placement: Placement) -> Placement:
    """With each price as the amount that it came to."""
    return replace(placement, programme=found.as_quoted)


def _merged(parts: Sequence[Years]) -> tuple[Years, Array | slice]:
    """As one line's years, and where each of its claims stood among the parts' own, end to end."""
    if len(parts) == 1:
        return parts[0], slice(None)
    # Each line's claims are spread evenly over their year, so that no line is first to an annual limit.
    times = []
    for part in parts:
        counts = np.bincount(part.year, minlength=len(part.weights))
        place = np.arange(len(part.year)) - (np.cumsum(counts) - counts)[part.year]
        times.append(part.year + (place + 0.5) / counts[part.year])
    order = np.argsort(np.concatenate(times), kind="stable")
    year, claims = (np.concatenate([getattr(part, name) for part in parts])[order] for name in ("year", "claims"))
    counts, sizes = np.hstack([part.counts for part in parts]), np.concatenate([part.sizes for part in parts])
    events = np.concatenate([np.full(len(part.claims), part.events) for part in parts])[order]
    event_sizes = np.concatenate([np.full(len(part.sizes), part.event_sizes) for part in parts])
    first, insured = parts[0], None
    if first.insured is not None:  # a surplus covers one line, which comes before its catastrophes
        insured = np.r_[first.insured, np.ones(len(order) - len(first.insured))][order]
    bulk = sum(part.bulk for part in parts)
    whole = Years(first.weights, year, claims, counts, sizes, insured, first.members, first.retained, bulk)
    return replace(whole, events=events, event_sizes=event_sizes), order


def _split(parts: Sequence[Years], left: Years, order: Array | slice, kept: float) -> list[Years]:
    """Each part's own claims of those that are `left`."""
    claims = left.claims
    if len(parts) > 1:
        claims = np.empty(len(left.claims))
        claims[order] = left.claims
    by_part = zip(
        parts,
        np.split(claims, np.cumsum([len(part.claims) for part in parts])[:-1]),
        np.split(left.sizes, np.cumsum([len(part.sizes) for part in parts])[:-1]),
        strict=True,
    )
    return [replace(part.scaled(kept), claims=own, sizes=sizes) for part, own, sizes in by_part]


def _ceded(lines: Sequence[Standing], programme: Programme) -> tuple[Years, Ceded, list[Years], Array]:
    """The lines' years as one, what the programme makes of those, and each line's years and totals after it."""
    parts = [line.years for line in lines]
    if all(treaty.on_total for treaty in programme.treaties):
        whole = Years.of_totals(parts[0].weights, sum(line.totals for line in lines))
        ceded = cede(whole, programme)
        left = [part.scaled(ceded.left.retained) for part in parts]
        totals = ceded.left.retained * np.array([line.totals for line in lines])
    else:
        whole, order = _merged(parts)
        ceded = cede(whole, programme)
        left = _split(parts, ceded.left, order, prod(treaty.share_left for treaty in programme.treaties))
        totals = np.array([part.gross for part in left])
    # The lines share what was taken of the year's total, as by a stop loss, in proportion to their claims.
    before = totals.sum(axis=0)
    taken = totals * np.divide(before - ceded.net, before, out=np.zeros(len(before)), where=before > 0)
    return (
        whole,
        ceded,
        [replace(part, bulk=part.bulk - own) for part, own in zip(left, taken, strict=True)],
        totals - taken,
    )


def _controlled(paid: Array, exposed: Array, expected: float) -> float:
    """The mean of what is paid, less the error that the years show in what is exposed, whose mean is known."""
    if np.array_equal(paid, exposed):
        return expected
    spread = exposed.var()
    slope = np.mean((paid - paid.mean()) * exposed) / spread if spread else 0.0
    return max(float(paid.mean() + slope * (expected - exposed.mean())), 0)


def _uses(lines: Sequence[Standing], programme: Programme, ceded: Ceded) -> tuple[list[Use], list[Severity | None]]:
    """Each treaty's use, exact unless annual terms decide it, and the lines' claim sizes after them all."""
    sizes, left = [line.size for line in lines], sum(line.mean for line in lines)
    uses: list[Use] = []
    for stage in programme.stages:
        for treaty in stage:
            paid, exposed = ceded.recoveries[len(uses)], ceded.exposed[len(uses)]
            use = sampled_use(treaty, ceded.left.weights, paid, exposed, left)
            met = [
                (each.line, size) for each, size in zip(lines, sizes, strict=True) if treaty.meets(each.line.is_event)
            ]
            if treaty.in_tower and all(
                size and not line.has_bulk_above(treaty.terms["retention"]) for line, size in met
            ):
                known = sum(line.frequency.mean * treaty.ceded(size).mean for line, size in met)
                error = use.error if treaty.has_annual_terms else 0.0
                use = replace(use, recovery=_controlled(paid, exposed, known), error=error)
            uses.append(use)
            left -= use.recovery
        sizes = [_size_after(stage, size, each.line.is_event) for each, size in zip(lines, sizes, strict=True)]
    return uses, sizes


def _size_after(stage: Sequence[Treaty], size: Severity | None, is_event: bool) -> Severity | None:
    """None where a claim's amount alone does not say what is left of it."""
    own = [treaty for treaty in stage if treaty.meets(is_event)]
    if not size or any(treaty.annual != StopLoss(0) or treaty.passed is None for treaty in own):
        return None
    return size.banded(left_by(bands_of(own, is_event))) if own else size


def _indexed(lines: Sequence[Standing], layer: Layer) -> Layer:
    """A layer over several lines moves with each one's payments, by that line's part in its claims."""
    if not layer.index_clause:
        return layer
    models = [each.line for each in lines if layer.meets(each.line.is_event)]
    parts = [line.frequency.mean * layer.ceded(line.severity).mean + 1e-300 for line in models]
    own = [layer.indexed(line.inflation, line.pattern).indexation for line in models]
    return replace(layer, indexation=float(np.average(own, weights=parts)))


def _placed(lines: Sequence[Standing], placement: Placement) -> tuple[list[Standing], Outcome]:
    prices = Prices(sum(line.premium for line in lines), placement.loading, spent=sum(line.spent for line in lines))
    indexed = placement.programme.with_layers(partial(_indexed, lines))
    return _after(lines, prices, in_amounts(indexed, prices, lambda part: _after(lines, prices, part)[1]))


def _after(lines: Sequence[Standing], prices: Prices, programme: Programme) -> tuple[list[Standing], Outcome]:
    whole, ceded, left, totals = _ceded(lines, programme)
    uses, sizes = _uses(lines, programme, ceded)
    premium = prices.gross_premium
    found = Outcome(programme, prices, sum(line.mean for line in lines), uses, None, lambda: (whole, ceded))
    recovered = np.array([line.totals.mean() for line in lines]) - totals.mean(axis=1)
    shares = recovered / recovered.sum() if recovered.sum() > 0 else np.full(len(lines), 1 / len(lines))
    charges = found.adjustments(ceded)
    after = [
        replace(
            line,
            years_of=partial(replace, years),
            totals=own,
            size=size,
            mean=line.mean - share * found.recovery,
            spent=line.spent + (found.premium_taken * line.premium / premium if premium else 0),
            charges=line.charges + share * charges,
        )
        for line, years, own, size, share in zip(lines, left, totals, sizes, shares, strict=True)
    ]
    return after, found


@dataclass(frozen=True)
class Account:
    """The lines before any cover. What a placement does is remembered, since a choice tries it among many others."""

    lines: Sequence[Standing]
    _known: dict[tuple, tuple[list[Standing], Outcome]] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def of(
        cls, lines: Sequence[Line], years: Sequence[Years], premiums: Sequence[float], orders: Sequence[Array]
    ) -> "Account":
        """With each line's years taken in its order."""

        @lru_cache(_IN_ORDER)
        def in_order(i: int) -> Years:
            return replace(years[i].taken(orders[i]), events=lines[i].is_event, event_sizes=lines[i].is_event)

        standings = []
        for i, (line, own, order) in enumerate(zip(lines, years, orders, strict=True)):
            standings.append(
                Standing(partial(in_order, i), own.gross[order], line.mean, line.severity, line, premiums[i])
            )
        return cls(standings)

    def under(self, placements: Sequence[Placement]) -> Netted:
        """Each applies to what the earlier ones leave."""
        lines, outcomes = list(self.lines), []
        for placement in placements:
            before = [lines[i] for i in placement.lines]
            key = (placement, *before)
            after, found = self._known.pop(key) if key in self._known else _placed(before, placement)
            self._known[key] = after, found  # the last to be used are the last to go
            for i, line in zip(placement.lines, after, strict=True):
                lines[i] = line
            outcomes.append(found)
        while len(self._known) > _KEPT + len(placements):
            del self._known[next(iter(self._known))]
        return Netted(lines, outcomes)
