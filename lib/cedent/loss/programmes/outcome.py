"""What a programme costs, recovers and leaves. The engine answers wherever it can, and simulated years elsewhere."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from math import inf
from typing import Any, NamedTuple

import numpy as np

from cedent.errors import InputError
from cedent.loss.aggregate import Aggregate
from cedent.loss.frequency import Frequency
from cedent.loss.line import Line
from cedent.loss.numerics import Array, stream
from cedent.loss.programmes.net import ExactNet, SampledNet
from cedent.loss.programmes.terms import Prices, Programme, Quote, Use, bands_of, has_annual_terms
from cedent.loss.programmes.years import SCRAMBLES, Ceded, Years, cede, simulate_years
from cedent.loss.severity import Severity
from cedent.loss.treaties import StopLoss, Treaty, left_by
from cedent.showing import Shown

_ACCURACY = 1e-4


def _exact_use(treaty: Treaty, exposed: ExactNet) -> Use:
    """From the distribution of what the treaty would pay in a year without its annual terms."""
    window = treaty.annual

    def paid_up_to(limit: float) -> float:
        part = StopLoss(window.priority, min(limit, window.limit))
        return exposed.mean if part == StopLoss(0) else max(exposed.mean - exposed.after(part).mean, 0)

    exhausts = exposed.at_least(window.priority + window.limit) if window.limit < inf else 0.0
    return Use(paid_up_to(inf), treaty.reinstated(paid_up_to), exposed.sf(window.priority), exhausts)


def sampled_use(treaty: Treaty, weights: Array, paid: Array, exposed: Array) -> Use:
    error = float(np.std((SCRAMBLES * weights * paid).reshape(SCRAMBLES, -1).sum(axis=1), ddof=1)) / SCRAMBLES**0.5
    if "limit" not in treaty.terms:
        return Use(float(weights @ paid), error=error)
    is_exhausted = exposed >= (treaty.annual.priority + treaty.annual.limit) * (1 - 1e-9)
    reinstated = treaty.reinstated(lambda limit: float(weights @ np.minimum(paid, limit)))
    return Use(float(weights @ paid), reinstated, float(weights @ (paid > 0)), float(weights @ is_exhausted), error)


class _Price(NamedTuple):
    net: float  # after commission
    taken: float  # of the premium that later treaties share
    is_loaded: bool


@dataclass(frozen=True)
class Outcome(Shown):
    """A programme on a line. `exact` is None where the net claims need `simulated` years.

    `bids` are prices after commission, by treaty, that stand in for the quoted ones.
    """

    programme: Programme
    prices: Prices
    gross_claims: float
    uses: list[Use]
    exact: ExactNet | None
    simulated: Callable[[], tuple[Years, Ceded]] = field(repr=False)
    bids: Mapping[int, float] = field(default_factory=dict)

    @cached_property
    def _priced(self) -> list[_Price]:
        """A proportional treaty shares the premium that the earlier ones leave, before their commission."""
        priced, premium_left, claims_left = [], self.prices.gross_premium - self.prices.spent, self.gross_claims
        for i, (quote, use) in enumerate(zip(self.programme.quotes, self.uses, strict=True)):
            share_of_claims = use.recovery / claims_left if claims_left else 0.0
            quoted = quote.ceded_premium(self.prices.gross_premium, premium_left, share_of_claims)
            ceded = self.prices.loaded(quote.kind, use.recovery) / (1 + use.reinstated) if quoted is None else quoted
            price = self.bids.get(i, ceded * (1 - (quote.commission or 0)))
            # Another price for a proportional treaty is another commission on the same premium.
            is_proportional = quote.treaty.premium_share(share_of_claims, quote.commission is not None) is not None
            priced.append(_Price(price, ceded if is_proportional else price, quoted is None))
            premium_left -= priced[-1].taken
            claims_left -= use.recovery
        return priced

    @property
    def premiums(self) -> list[float]:
        """Each treaty's, after commission and before reinstatements."""
        return [price.net for price in self._priced]

    @property
    def by_loading(self) -> list[bool]:
        return [price.is_loaded for price in self._priced]

    @property
    def premium_taken(self) -> float:
        """What a later treaty does not share in."""
        return sum(price.taken for price in self._priced)

    @property
    def recovery(self) -> float:
        return sum(use.recovery for use in self.uses)

    @property
    def upfront(self) -> float:
        return sum(self.premiums)

    @property
    def cost(self) -> float:
        """The expected premium, with reinstatements."""
        return sum(premium * (1 + use.reinstated) for premium, use in zip(self.premiums, self.uses, strict=True))

    def reinstatement_premiums(self, ceded: Ceded) -> Array:
        total = np.zeros(len(ceded.net))
        for treaty, premium, paid in zip(self.programme.treaties, self.premiums, ceded.recoveries, strict=True):
            if np.any(multiples := treaty.reinstated(partial(np.minimum, paid))):
                total += premium * multiples
        return total

    @cached_property
    def net(self) -> ExactNet | SampledNet:
        """The year's net claims plus its reinstatement premiums."""
        if self.exact:
            return self.exact
        years, ceded = self.simulated()
        return SampledNet(ceded.net + self.reinstatement_premiums(ceded), years.weights)

    @property
    def net_mean(self) -> float:
        if self.exact and self.programme.only_caps:
            return self.exact.mean  # finite also where the gross claims have no mean
        return self.gross_claims - self.recovery + self.cost - self.upfront

    def repriced(self, treaty: int, premium: float) -> "Outcome":
        return replace(self, bids={**self.bids, treaty: premium})

    @property
    def as_quoted(self) -> Programme:
        """The programme with each price as an amount, so that it stays the same on another claims model."""
        return Programme(self.programme.name, list(map(Quote, self.programme.treaties, self.premiums)))

    _shown = "cost programme recovery"

    def _facts(self) -> dict[str, Any]:
        return self.programme._facts() | {"price": self.cost, "expected recovery": self.recovery}


def outcome(
    line: Line, programme: Programme, prices: Prices, years: Callable[[], Years] | None = None, exactly: bool = True
) -> Outcome:
    """`years` gives simulated years, and is called only if they are needed; unless `exactly`, they always are."""

    @cache
    def simulated() -> tuple[Years, Ceded]:
        own = years() if years else simulate_years(line, programme.lowest_retention, stream(0, "programme"))
        return own, cede(own, programme)

    # The claim and the year as the next treaty sees them. Each is None once the engine cannot follow it.
    size, year = (line.severity, ExactNet(line.next_year())) if exactly else (None, None)
    uses: list[Use] = []
    kept = 1.0  # of the small claims
    for stage in programme.stages:
        first = stage[0]
        if first.on_total and not has_annual_terms(first):
            ceded_share = float(first.ceded(1.0))
            uses.append(Use(ceded_share * (line.mean - sum(use.recovery for use in uses))))
            size, year, kept = size and first.net(size), year and year.after(first), kept * first.share_left
        elif first.on_total and year:
            uses.append(_exact_use(first, year))
            year = year.after(first)
        elif first.in_tower and size:
            for layer in stage:
                in_layer = Aggregate([(line.predictive_frequency, layer.ceded(size))], _ACCURACY)
                uses.append(_exact_use(layer, ExactNet(in_layer)))
            size = None if any(map(has_annual_terms, stage)) else size.banded(left_by(bands_of(stage)))
            year = ExactNet(line.year_with(size, share_of_small=kept)) if size else None
        else:
            own, ceded = simulated()
            for treaty in stage:
                uses.append(sampled_use(treaty, own.weights, ceded.recoveries[len(uses)], ceded.exposed[len(uses)]))
            size, year = None, None
    return Outcome(programme, prices, line.mean, uses, year, simulated)


def aggregate(frequency: Frequency, severity: Severity, treaty: Treaty | None = None, accuracy: float = 1e-5) -> Any:
    """A year's claims, net of a treaty, as an `Aggregate`.

    Net of a stop loss, or of a layer with annual terms, it has `mean`, `error`, `cdf`, `quantile` and `tvar` only; the
    latter is simulated.

    >>> from cedent.loss import ExcessOfLoss, Poisson, parametric
    >>> net = aggregate(Poisson(10), parametric("exponential", scale=100), ExcessOfLoss(100))
    >>> round(net.mean)
    632

    """
    if treaty is None:
        return Aggregate([(frequency, severity)], accuracy)
    if treaty.passed is None:
        raise InputError("A surplus needs each claim's sum insured. Pass Empirical(treaty.net(claims, sums_insured)).")
    if not has_annual_terms(treaty):
        return Aggregate([(frequency, treaty.net(severity))], accuracy)
    if treaty.on_total:
        return ExactNet(Aggregate([(frequency, severity)], accuracy), [treaty])
    return outcome(Line("", frequency, severity), Programme("", [Quote(treaty, premium=0)]), Prices(0)).net
