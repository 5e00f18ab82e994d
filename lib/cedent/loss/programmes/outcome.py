"""What a programme costs, recovers and leaves. The engine answers wherever it can, and simulated years elsewhere."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import inf, nan

import numpy as np

from cedent.loss.aggregate import Aggregate
from cedent.loss.line import Line
from cedent.loss.numerics import Array
from cedent.loss.programmes.net import ExactNet, SampledNet
from cedent.loss.programmes.terms import Programme, Quote
from cedent.loss.programmes.years import Ceded, Years, cede
from cedent.loss.severity import Severity
from cedent.loss.treaties import Layer, QuotaShare, StopLoss, Surplus

_ACCURACY = 1e-4


@dataclass(frozen=True)
class Prices:
    """What prices a quote: the gross premium, and the margins on a treaty that has no price of its own."""

    gross_premium: float
    loading: float = 0.0
    stop_loss_loading: float | None = None


@dataclass(frozen=True)
class Use:
    """A treaty's expected recovery and reinstatements, as a multiple of its premium, and its chances in a year."""

    recovery: float
    reinstated: float = 0.0
    attaches: float = nan
    exhausts: float = nan


def reinstated(layer: Layer, recoveries: Array) -> Array:
    """Reinstatement premiums as a multiple of the premium, pro rata to amount."""
    if not layer.reinstatements:
        return np.zeros(np.shape(recoveries))
    return layer.reinstatement_rate * np.minimum(recoveries / layer.limit, layer.reinstatements)


def _window(treaty: Layer | StopLoss) -> StopLoss:
    return treaty.annual if isinstance(treaty, Layer) else treaty


def _exact_use(treaty: Layer | StopLoss, seen: ExactNet) -> Use:
    def paid(limit: float) -> float:
        window = StopLoss(_window(treaty).priority, limit)
        if window == StopLoss(0):
            return seen.mean
        return max(seen.mean - ExactNet(seen.total, [*seen.on_the_year, window]).mean, 0)

    window, restored = _window(treaty), 0.0
    if isinstance(treaty, Layer) and treaty.reinstatements:
        restored = (
            treaty.reinstatement_rate * paid(min(treaty.reinstatements * treaty.limit, window.limit)) / treaty.limit
        )
    exhausts = seen.at_least(window.priority + window.limit) if window.limit < inf else 0.0
    return Use(paid(window.limit), restored, seen.sf(window.priority), exhausts)


def _sampled_use(quote: Quote, years: Years, paid: Array, seen: Array) -> Use:
    treaty, weights = quote.treaty, years.weights
    if not isinstance(treaty, Layer | StopLoss):
        return Use(float(weights @ paid))
    top = _window(treaty).priority + _window(treaty).limit
    restored = weights @ reinstated(treaty, paid) if isinstance(treaty, Layer) else 0
    return Use(
        float(weights @ paid), float(restored), float(weights @ (paid > 0)), float(weights @ (seen >= top * (1 - 1e-9)))
    )


def _after_tower(size: Severity, layers: list[Layer]) -> Severity:
    ends = sorted((layer.retention, layer.retention + layer.limit) for layer in layers)
    starts, stops = [0.0, *(top for _, top in ends)], [*(bottom for bottom, _ in ends), inf]
    return size.banded([(start, stop, 1.0) for start, stop in zip(starts, stops, strict=True) if start < stop])


def _price(quote: Quote, use: Use, gross_claims: float, prices: Prices) -> tuple[float, bool]:
    """The premium after commission and before reinstatements, and whether the loadings set it."""
    treaty, kept = quote.treaty, 1 - (quote.commission or 0)
    if quote.premium is not None:
        return quote.premium * kept, False
    if quote.rate is not None:
        return quote.rate * prices.gross_premium * kept, False
    if quote.rate_on_line is not None and isinstance(treaty, Layer | StopLoss):
        return quote.rate_on_line * treaty.limit, False
    if isinstance(treaty, QuotaShare):
        return (1 - treaty.retained) * prices.gross_premium * kept, False
    if isinstance(treaty, Surplus) and quote.commission is not None:
        return use.recovery / gross_claims * prices.gross_premium * kept, False
    own = isinstance(treaty, StopLoss) and prices.stop_loss_loading is not None
    loading = prices.stop_loss_loading or 0 if own else prices.loading
    return (1 + loading) * use.recovery / (1 + use.reinstated), True


@dataclass(frozen=True)
class Outcome:
    """A programme on a line. `premiums` are each treaty's, after commission and before reinstatements.

    `exact` is None where the net claims need simulated `years`.
    """

    programme: Programme
    gross_claims: float
    uses: list[Use]
    premiums: list[float]
    by_loading: list[bool]
    exact: ExactNet | None
    simulated: Callable[[], tuple[Years, Ceded]]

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
        for quote, premium, paid in zip(self.programme.quotes, self.premiums, ceded.recoveries, strict=True):
            if isinstance(quote.treaty, Layer):
                total += premium * reinstated(quote.treaty, paid)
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
        return self.gross_claims - self.recovery + self.cost - self.upfront

    def repriced(self, treaty: int, premium: float) -> "Outcome":
        return replace(self, premiums=[premium if i == treaty else old for i, old in enumerate(self.premiums)])

    @property
    def as_quoted(self) -> Programme:
        """The programme with each price as an amount, so that it stays the same on another claims model."""
        quotes = [
            Quote(quote.treaty, premium) for quote, premium in zip(self.programme.quotes, self.premiums, strict=True)
        ]
        return Programme(self.programme.name, quotes)


def outcome(
    line: Line, programme: Programme, prices: Prices, years: Callable[[], Years], exactly: bool = True
) -> Outcome:
    """`years` gives simulated years, and is called only if they are needed; unless `exactly`, they always are."""
    simulated = cache(lambda: (own := years(), cede(own, programme)))
    frequency, uses = line.predictive_frequency, list[Use]()
    # The claim as the next treaty sees it, and then the year. Each is None once the engine cannot follow it.
    size: Severity | None = line.severity if exactly else None
    year = ExactNet(line.next_year()) if exactly else None

    def sampled(quote: Quote) -> Use:
        own, ceded = simulated()
        return _sampled_use(quote, own, ceded.recoveries[len(uses)], ceded.exposed[len(uses)])

    for stage in programme.stages:
        treaty = stage[0].treaty
        if isinstance(treaty, QuotaShare):
            uses.append(Use((1 - treaty.retained) * (line.mean - sum(use.recovery for use in uses))))
            size, year = size and treaty.net(size), year and ExactNet(year.total, [*year.on_the_year, treaty])
        elif isinstance(treaty, StopLoss) and year:
            uses.append(_exact_use(treaty, year))
            year = ExactNet(year.total, [*year.on_the_year, treaty])
        elif isinstance(treaty, Layer) and size:
            layers = [quote.treaty for quote in stage if isinstance(quote.treaty, Layer)]
            for layer in layers:
                uses.append(
                    _exact_use(layer, ExactNet(Aggregate([(frequency, layer.per_claim.ceded(size))], _ACCURACY)))
                )
            size = None if any(quote.has_annual_terms for quote in stage) else _after_tower(size, layers)
            year = ExactNet(Aggregate([(frequency, size)])) if size else None
        else:
            for quote in stage:
                uses.append(sampled(quote))
            size, year = None, None
    priced = [_price(quote, use, line.mean, prices) for quote, use in zip(programme.quotes, uses, strict=True)]
    return Outcome(
        programme, line.mean, uses, [price for price, _ in priced], [flag for _, flag in priced], year, simulated
    )
