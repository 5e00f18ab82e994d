"""A company under some cover, as the standard formula sees it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import isclose

import numpy as np

from cedent.company.description import Business, Company
from cedent.company.perils import Perils
from cedent.company.steps import risk_free_rates
from cedent.errors import InputError
from cedent.holdings import Holding
from cedent.loss.programmes import Outcome, Quote
from cedent.loss.programmes.account import Netted, Placement
from cedent.studies.alm.insurer import Insurer
from cedent.studies.alm.liabilities import Reserve
from cedent.studies.reserving.accounts import earned_in_the_year
from cedent.studies.reserving.treaties import premium_kept
from cedent.studies.solvency import balance as sheet
from cedent.studies.solvency.balance import Balance, Reinsurer, Shares
from cedent.vocabulary import plain


def _reinsurer(quote: Quote) -> Reinsurer:
    return Reinsurer(plain(quote.reinsurer), quote.credit_step, quote.solvency_ratio, quote.reinsurer)


def _shares(amounts: Iterable[tuple[Quote | None, float]]) -> Shares:
    found: dict[Reinsurer, float] = defaultdict(float)
    for quote, amount in amounts:
        if amount > 0:
            found[_reinsurer(quote) if quote else Reinsurer()] += amount
    return {reinsurer: amount / sum(found.values()) for reinsurer, amount in found.items()}


def _past(line: Business, reserve: Reserve | None) -> sheet.Business:
    """All that no renewal moves."""
    keys, nothing, at_once = line.exposure, np.zeros(0), (np.ones(1), np.ones(1))
    assert line.solvency_class
    own = sheet.Business(line.name, line.solvency_class, nothing, nothing, nothing, at_once, line.premium or 0)
    own = replace(own, written=keys.written_premium or 0, unearned=keys.unearned_premium, cost_ratio=1.0)
    if not (reserve and (past := line.past)):
        return own
    earned, before, last = (
        earned_in_the_year(past.triangle),
        earned_in_the_year(past.triangle, 1),
        past.accounts.tail(1),
    )
    written = earned * float((last.written / last.premium).iloc[0]) if (last.written >= 0).any() else earned
    return replace(
        own,
        times=reserve.times,
        gross=reserve.gross,
        net=reserve.payments,
        pattern=past.pattern,
        earned=earned,
        earned_before=before,
        written=written if keys.written_premium is None else keys.written_premium,
        kept_last_year=premium_kept(past.triangle, past.treaties),
        past_reinsurers=_shares(reserve.by_treaty),
    )


def _holdings(company: Company) -> Sequence[Holding]:
    """As listed, unless some of a class has been moved to another."""
    if not (held := company.portfolio):
        return ()
    listed = {name: sum(own.value for own in held.holdings if own.kind == name) for name in held.names}
    if not (all(listed.values()) and isclose(sum(listed.values()), held.total)):
        return held.holdings
    scales = {name: value / listed[name] for name, value in zip(held.names, held.values, strict=True)}
    return [replace(own, value=own.value * scales.get(own.kind, 1)) for own in held.holdings]


@dataclass(frozen=True)
class StandardFormula:
    """Gives the `balance` of a company under any cover on its `gross` years, but for its funds."""

    company: Company
    gross: Insurer

    @cached_property
    def _bare(self) -> Balance:
        company = self.company
        assert company.solvency
        owed = {own.line: own for own in self.gross.reserves}
        lines = [_past(line, owed.get(name)) for name, line in company.lines.items()]
        return Balance(company.solvency, 0.0, 0.0, lines, risk_free_rates(company), _holdings(company))

    @cached_property
    def _places(self) -> dict[str, int]:
        return {each.line.name: i for i, each in enumerate(self.gross.lines)}

    def _covered(self, line: sheet.Business, placements: Sequence[Placement], netted: Netted) -> sheet.Business:
        if not line.premium:
            return line
        place = self._places[line.name]
        own = [i for i, each in enumerate(self.gross.lines) if i == place or each.line.strikes == line.name]
        claims, kept = (sum(each.lines[i].mean for i in own) for each in (self.gross.account, netted))
        covers = [found for placed, found in zip(placements, netted.outcomes, strict=True) if place in placed.lines]
        commission = sum((each.premium_taken - each.upfront) / each.prices.gross_premium for each in covers)
        treaties = _recoveries(covers)
        return replace(
            line,
            net_premium=max(line.premium - netted.lines[place].spent, 0),
            cost_ratio=claims / line.premium + self.company.lines[line.name].expense_ratio,
            ceded_ratio=(claims - kept) / line.premium + commission,
            has_layers=any(quote.kind not in ("quota_share", "surplus") for quote, _ in treaties),
            new_reinsurers=_shares(treaties),
        )

    @cached_property
    def perils(self) -> Perils:
        return Perils(self.company, self.gross)

    def balance(self, placements: Sequence[Placement]) -> Balance:
        netted = self.gross.account.under(placements)
        scenarios, recovered = self.perils.under(placements, netted.outcomes)
        return replace(
            self._bare,
            lines=[self._covered(line, placements, netted) for line in self._bare.lines],
            scenarios=scenarios,
            new_reinsurers=_shares([*((each.quote, each.paid) for each in recovered), *_recoveries(netted.outcomes)]),
        )


def _recoveries(covers: Sequence[Outcome]) -> list[tuple[Quote, float]]:
    treaties = (zip(each.programme.quotes, each.uses, strict=True) for each in covers)
    return [(quote, use.recovery) for own in treaties for quote, use in own]


def funded(balance: Balance, company: Company, held: float) -> Balance:
    """With the company's capital, and the net reserve that it has booked.

    What is `held` includes the margin in that.
    """
    assert company.capital is not None
    booked = sum(line.net.sum() for line in balance.lines) + held - company.capital
    return replace(balance, capital=company.capital, dividend=company.dividend, booked=booked)


def balance(company: Company, insurer: Insurer) -> Balance:
    """What the standard formula needs of a `company`, under the cover of its `insurer`: see `solvency.position`."""
    if not company.solvency:
        raise InputError("The standard formula needs a company file in which every line has a `class`.")
    return funded(StandardFormula(company, insurer).balance(insurer.placements), company, insurer.capital)
