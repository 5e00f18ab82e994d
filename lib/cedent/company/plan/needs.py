"""What the company needs at a year's end: by our own simulated years, and by the standard formula."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cedent.company.description import Plan
from cedent.company.perils import Perils
from cedent.company.plan.accounts import Owed, YearEnd, volumes
from cedent.company.plan.book import Book, shares_of
from cedent.company.trials import BAD_YEAR, beyond
from cedent.loss.numerics import Array
from cedent.shocks import Shock
from cedent.stages import remembered
from cedent.studies.alm.insurer import TAIL
from cedent.studies.solvency.balance import Balance, Business, Shares
from cedent.studies.solvency.position import Position
from cedent.vocabulary import SCENARIOS

_FOLLOW_THE_PREMIUM = {*SCENARIOS, "catastrophe", "health_catastrophe", "lapse"}


@dataclass(frozen=True)
class OwnModel:
    """Next year's simulated years, with each source of risk at its volume then. `needed` is today's exact figure."""

    book: Book
    plan: Plan
    start: YearEnd
    needed: float

    @remembered
    def _of_claims(self, year: int) -> Array:
        """Each simulated year's loss above its mean."""
        insurer, scale = self.book.insurer, self.book.owners @ volumes(self.book, self.plan, year)
        return scale @ insurer.points.claims - scale @ np.array(insurer.line_means)

    def _of_reserves(self, end: YearEnd) -> Array:
        insurer, before = self.book.insurer, self.start.reserves
        growth = np.divide(end.reserves, before, out=np.ones(len(before)), where=before > 0)
        losses = insurer.points.rates * float(shares_of(before) @ growth)
        for own in insurer.reserves:
            losses = losses + growth[self.book.names.index(own.line)] * insurer.points.reserves.get(own.name, 0.0)
        return losses

    def _losses(self, end: YearEnd) -> tuple[Array, float]:
        """Above their mean, and that mean."""
        book, values = self.book, end.mix.values * end.invested / end.mix.total
        earned = float(values @ end.mix.expected)
        on_assets = earned - book.insurer.unit_returns @ values
        profit = float(volumes(book, self.plan, end.year + 1) @ book.result) + earned + end.invested * end.more_yield
        return self._of_claims(end.year + 1) + self._of_reserves(end) + on_assets, -profit

    @cached_property
    def _to_exact(self) -> float:
        """A percentile that is read straight from the years is off by a part in a thousand or so."""
        losses, mean = self._losses(self.start)
        return (self.needed - mean) / (beyond(losses, TAIL) or 1)

    def losses_at(self, end: YearEnd) -> tuple[float, float]:
        """In the year that follows: the loss in 1 year in 200, and in 1 in 20 if the appetite limits that."""
        losses, mean = self._losses(end)
        is_limited = self.book.company.appetite.bad_year_loss is not None
        return mean + self._to_exact * beyond(losses, TAIL), mean + beyond(losses, BAD_YEAR) if is_limited else np.nan


def _reinsurers(line: Business, owed: Owed) -> Shares:
    """Of the old claims and the new ones together."""
    ceded = np.maximum(owed.gross - owed.net, 0)
    of_new = float(ceded[len(ceded) - owed.new :].sum() / (ceded.sum() or 1)) * bool(line.new_reinsurers)
    old, new = line.past_reinsurers, line.new_reinsurers
    return {who: (1 - of_new) * old.get(who, 0) + of_new * new.get(who, 0) for who in {**old, **new}}


@dataclass(frozen=True)
class Formula:
    """From today's `balance`."""

    book: Book
    plan: Plan
    balance: Balance

    @remembered
    def _grown(self, year: int) -> Balance:
        """With the business of the year after this one, its catastrophes under today's treaties, and the rules then."""
        book, options = self.book, self.balance.options
        coming = volumes(book, self.plan, year + 1)
        growth, whole = dict(zip(book.names, coming, strict=True)), float(shares_of(book.premium) @ coming)
        natural = {
            peril: {name: loss * growth[name] for name, loss in losses.items()}
            for peril, losses in options.natural.items()
        }
        given = {item: own * (whole if item in _FOLLOW_THE_PREMIUM else 1) for item, own in options.given.items()}
        options = replace(options, rules=self.plan.rules[year - 1], natural=natural, given=given)
        grown = {name: line.grown(growth[name]) for name, line in book.company.lines.items()}
        perils = Perils(replace(book.company, lines=grown, solvency=options), book.insurer)

        past, before = (book.premium * volumes(book, self.plan, max(own, 1)) for own in (year, year - 1))
        lines = [
            replace(
                line,
                premium=line.premium * coming[i],
                net_premium=line.net_premium * coming[i],
                unearned=line.unearned and line.unearned * coming[i] * bool(line.premium),
                earned=past[i],
                written=past[i],
                earned_before=before[i] if year > 1 else line.earned,
                kept_last_year=line.net_premium / line.premium if line.premium else 1.0,
            )
            for i, line in enumerate(self.balance.lines)
        ]
        scenarios = perils.under(book.insurer.placements, book.insurer.covers)[0]
        return replace(self.balance, options=options, lines=lines, scenarios=scenarios)

    def position_at(self, end: YearEnd) -> Position:
        """The margin in the booked reserve stays as it is today."""
        balance = self._grown(end.year) if end.year else self.balance
        margin = self.balance.booked - sum(line.net.sum() for line in self.balance.lines)
        lines = [
            replace(line, times=own.times, gross=own.gross, net=own.net, past_reinsurers=_reinsurers(line, own))
            for line, own in zip(balance.lines, end.owed, strict=True)
        ]
        markets, scale = Shock(rates=end.rates, spreads=end.spreads), end.invested / end.mix.total
        holdings = [replace(markets.on_holding(own), value=own.value * scale) for own in end.mix.holdings]
        then = replace(balance, lines=lines, holdings=holdings, curve=markets.on_curve(balance.curve))
        return Position(replace(then, capital=end.capital - margin, booked=end.reserves.sum() + margin))
