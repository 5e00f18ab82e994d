"""What a programme costs, recovers and leaves. The engine answers wherever it can, and simulated years elsewhere."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from math import inf
from typing import Any, NamedTuple

import numpy as np

from cedent.errors import InputError
from cedent.figures import given, number
from cedent.loss.aggregate import Aggregate
from cedent.loss.frequency import Frequency
from cedent.loss.line import Line
from cedent.loss.numerics import Array, stream
from cedent.loss.programmes.net import ExactNet, SampledNet
from cedent.loss.programmes.prices import Prices, Quote
from cedent.loss.programmes.terms import Programme, Use, bands_of
from cedent.loss.programmes.years import SCRAMBLES, Ceded, Years, cede, simulate_years
from cedent.loss.severity import Severity
from cedent.loss.treaties import StopLoss, Treaty, left_by
from cedent.showing import Shown

_ACCURACY = 1e-4
_CHEAPEST, _DEAREST = 0.15, 3  # times the expected recovery. Our model can be wrong by a factor, but not by seven.


def _exact_use(treaty: Treaty, exposed: ExactNet) -> Use:
    """From the distribution of what the treaty would pay in a year without its annual terms."""
    window = treaty.annual

    def paid_up_to(limit: float) -> float:
        part = replace(window, limit=min(limit, window.limit))
        return exposed.mean if part == StopLoss(0) else max(exposed.mean - exposed.after(part).mean, 0)

    exhausts = exposed.at_least(window.priority + window.limit) if window.limit < inf else 0.0
    return Use(paid_up_to(inf), treaty.reinstated(paid_up_to), exposed.sf(window.priority), exhausts)


def _standard_error(weights: Array, values: Array) -> float:
    return float(np.std((SCRAMBLES * weights * values).reshape(SCRAMBLES, -1).sum(axis=1), ddof=1)) / SCRAMBLES**0.5


def sampled_use(treaty: Treaty, weights: Array, paid: Array, exposed: Array, left: float) -> Use:
    """`left` is the mean of the claims that earlier treaties leave. Of a quota share, only a corridor is simulated."""
    if treaty.share_left < 1:
        kept = exposed - paid
        return Use((1 - treaty.share_left) * left - float(weights @ kept), error=_standard_error(weights, kept))
    error = _standard_error(weights, paid)
    if "limit" not in treaty.terms:
        return Use(float(weights @ paid), error=error)
    is_exhausted = exposed >= (treaty.annual.priority + treaty.annual.limit) * (1 - 1e-9)
    reinstated = treaty.reinstated(lambda limit: float(weights @ np.minimum(paid, limit)))
    return Use(float(weights @ paid), reinstated, float(weights @ (paid > 0)), float(weights @ is_exhausted), error)


class _Price(NamedTuple):
    net: float  # after commission
    taken: float  # of the premium that later treaties share
    is_loaded: bool
    ceded: float  # before commission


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

    def _expected_commission(self, treaty: int, premium: float) -> float:
        quote = self.programme.quotes[treaty]
        if not (quote.commission_varies and premium):
            return quote.commission or 0
        years, ceded = self.simulated()
        return float(years.weights @ quote.commission_at(ceded.recoveries[treaty] / premium))

    @cached_property
    def _priced(self) -> list[_Price]:
        """A proportional treaty shares the premium that the earlier ones leave, before their commission."""
        priced, premium_left, claims_left = [], self.prices.gross_premium - self.prices.spent, self.gross_claims
        for i, (quote, use) in enumerate(zip(self.programme.quotes, self.uses, strict=True)):
            share_of_claims = use.recovery / claims_left if claims_left else 0.0
            quoted = quote.ceded_premium(self.prices.gross_premium, premium_left, share_of_claims)
            ceded = self.prices.loaded(quote.kind, use.recovery) / (1 + use.reinstated) if quoted is None else quoted
            price = self.bids.get(i, float(ceded * (1 - self._expected_commission(i, ceded))))
            # Another price for a proportional treaty is another commission on the same premium.
            is_proportional = quote.treaty.premium_share(share_of_claims, quote.has_commission) is not None
            priced.append(_Price(price, float(ceded) if is_proportional else price, quoted is None, float(ceded)))
            premium_left -= priced[-1].taken
            claims_left -= use.recovery
        return priced

    @property
    def premiums(self) -> list[float]:
        """Each treaty's, after the expected commission and before reinstatements."""
        return [price.net for price in self._priced]

    @property
    def ceded_premiums(self) -> list[float]:
        """Each treaty's, before commission."""
        return [price.ceded for price in self._priced]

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

    def adjustments(self, ceded: Ceded) -> Array:
        """What each year adds to the price: reinstatement premiums, and commission short of what was expected."""
        total = np.zeros(len(ceded.net))
        for i, (quote, price) in enumerate(zip(self.programme.quotes, self._priced, strict=True)):
            paid = ceded.recoveries[i]
            if np.any(multiples := quote.treaty.reinstated(partial(np.minimum, paid))):
                total += price.net * multiples
            if quote.commission_varies and price.ceded:
                expected = self._expected_commission(i, price.ceded)
                total += price.ceded * (expected - quote.commission_at(paid / price.ceded))
        return total

    @cached_property
    def net(self) -> ExactNet | SampledNet:
        """The year's net claims plus what it adds to the price."""
        if self.exact:
            return self.exact
        years, ceded = self.simulated()
        return SampledNet(ceded.net + self.adjustments(ceded), years.weights)

    @property
    def net_mean(self) -> float:
        if self.exact and self.programme.only_caps:
            return self.exact.mean  # finite also where the gross claims have no mean
        return self.gross_claims - self.recovery + self.cost - self.upfront

    @property
    def oddity(self) -> str:
        """Why no reinsurer would quote this, with the likely cause; empty if one might."""
        premium = self.prices.gross_premium
        for quote, use, price in zip(self.programme.quotes, self.uses, self._priced, strict=True):
            paid, limit = price.ceded * (1 + use.reinstated), quote.treaty.terms.get("limit", inf)
            if quote.kind == "stop_loss" and 0 < quote.treaty.terms["retention"] < min(5, 0.01 * premium):
                return (
                    f"its stop loss starts at an amount of {given(quote.treaty.terms['retention'])}. Write a loss "
                    "ratio with %, as 80%."
                )
            if price.is_loaded:
                continue
            if paid < _CHEAPEST * use.recovery or 0 < paid < min(1, 1e-5 * premium):
                fact = f"it costs {number(paid)}, and is expected to recover {number(use.recovery)}"
                return f"{fact}. `premium` is an amount in the `unit`, and a share of the premium is a `rate`."
            if paid > _DEAREST * use.recovery and (price.ceded > limit or price.ceded > premium > 0):
                than = f"its limit of {number(limit)}" if price.ceded > limit else "the premium that it covers"
                return f"it costs {number(paid)}, which is more than {than}. Write a rate with %, as 3.5%."
        return ""

    def repriced(self, treaty: int, premium: float) -> "Outcome":
        return replace(self, bids={**self.bids, treaty: premium})

    @property
    def as_quoted(self) -> Programme:
        """The programme with each price as an amount, so that it stays the same on another claims model."""
        quotes = []
        for quote, price in zip(self.programme.quotes, self._priced, strict=True):
            own = quote if quote.commission_varies else replace(quote, commission=None)
            amount = price.ceded if quote.commission_varies else price.net
            quotes.append(replace(own, premium=amount / quote.treaty.placed, rate=None, rate_on_line=None))
        return Programme(self.programme.name, quotes)

    _shown = "cost programme recovery"

    def _facts(self) -> dict[str, Any]:
        return self.programme._facts() | {"price": self.cost, "expected recovery": self.recovery}


def in_amounts(programme: Programme, prices: Prices, evaluate: Callable[[Programme], Outcome]) -> Programme:
    """With its terms in loss ratios settled. Each is on a premium that follows from the treaties up to it."""
    quotes = list(programme.quotes)
    for i, quote in enumerate(quotes):
        if not quote.treaty.awaits_premium:
            continue
        left = prices.gross_premium - prices.spent - (evaluate(Programme("", quotes[:i])).premium_taken if i else 0)
        own = 0.0
        if quote.kind != "stop_loss":
            # On no premium a corridor has no width, and so does not lower the treaty's share of the premium.
            plain = evaluate(Programme("", [*quotes[:i], replace(quote, treaty=quote.treaty.on_premium(left, 0.0))]))
            own = plain.ceded_premiums[i]
            if quote.kind == "surplus" and not plain.by_loading[i]:
                quote = replace(quote, premium=own / quote.treaty.placed, rate=None)
        quotes[i] = replace(quote, treaty=quote.treaty.on_premium(max(left, 0), own))
    return replace(programme, quotes=quotes)


def outcome(
    line: Line, programme: Programme, prices: Prices, years: Callable[[], Years] | None = None, exactly: bool = True
) -> Outcome:
    """`years` gives simulated years, and is called only if they are needed; unless `exactly`, they always are."""
    indexed = programme.with_layers(lambda layer: layer.indexed(line.inflation, line.pattern))
    evaluate = partial(_outcome, line, prices, years, exactly)
    return evaluate(in_amounts(indexed, prices, evaluate))


def _outcome(
    line: Line, prices: Prices, years: Callable[[], Years] | None, exactly: bool, programme: Programme
) -> Outcome:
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
        if first.on_total and not first.has_annual_terms:
            ceded_share = float(first.ceded(1.0))
            uses.append(Use(ceded_share * (line.mean - sum(use.recovery for use in uses))))
            size, year, kept = size and first.net(size), year and year.after(first), kept * first.share_left
        elif first.kind == "stop_loss" and year:
            uses.append(_exact_use(first, year))
            year = year.after(first)
        elif first.in_tower and size:
            for layer in stage:
                in_layer = Aggregate([(line.predictive_frequency, layer.ceded(size))], _ACCURACY)
                uses.append(_exact_use(layer, ExactNet(in_layer)) if layer.meets(False) else Use(0.0))
            size = None if any(each.has_annual_terms for each in stage) else size.banded(left_by(bands_of(stage)))
            year = ExactNet(line.year_with(size, share_of_small=kept)) if size else None
        else:
            own, ceded = simulated()
            for treaty in stage:
                i, left = len(uses), line.mean - sum(use.recovery for use in uses)
                uses.append(sampled_use(treaty, own.weights, ceded.recoveries[i], ceded.exposed[i], left))
            size, year = None, None
    is_exact = not any(quote.commission_varies for quote in programme.quotes)
    return Outcome(programme, prices, line.mean, uses, year if is_exact else None, simulated)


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
    if not treaty.has_annual_terms:
        return Aggregate([(frequency, treaty.net(severity))], accuracy)
    if treaty.on_total:
        return ExactNet(Aggregate([(frequency, severity)], accuracy), [treaty])
    return outcome(Line("", frequency, severity), Programme("", [Quote(treaty, premium=0)]), Prices(0)).net
