"""A company under some cover, as the standard formula sees it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import hypot, isclose

import numpy as np

from cedent.company.description import Business, Company
from cedent.company.steps import risk_free_rates
from cedent.errors import InputError
from cedent.holdings import Holding
from cedent.loss.programmes import Outcome, Quote
from cedent.loss.programmes.account import Netted, Placement, as_quoted
from cedent.studies.alm.insurer import Insurer
from cedent.studies.alm.liabilities import Reserve
from cedent.studies.reserving.treaties import premium_kept
from cedent.studies.solvency import balance as sheet
from cedent.studies.solvency import underwriting
from cedent.studies.solvency.balance import Balance, Reinsurer, Scenario, Shares
from cedent.studies.solvency.charges import OF_HEALTH
from cedent.vocabulary import plain

# The perils whose tables we do not carry, and the classes that are exposed to each.
_NOT_CARRIED = {
    "natural": {"fire", "other_motor", "marine", "np_property"},
    "marine": {"marine"},
    "aviation": {"marine"},
    "accepted_reinsurance": {"np_casualty", "np_marine"},
    OF_HEALTH: {"medical", "income_protection", "workers_compensation", "np_health"},
}


def _shares(amounts: Iterable[tuple[Quote | None, float]]) -> Shares:
    found: dict[Reinsurer, float] = defaultdict(float)
    for quote, amount in amounts:
        if amount > 0:
            found[Reinsurer(plain(quote.reinsurer), quote.credit_step) if quote else Reinsurer()] += amount
    return {reinsurer: amount / sum(found.values()) for reinsurer, amount in found.items()}


def _past(line: Business, reserve: Reserve | None) -> sheet.Business:
    """All that no renewal moves."""
    keys, nothing, at_once = line.exposure, np.zeros(0), (np.ones(1), np.ones(1))
    assert line.solvency_class
    own = sheet.Business(line.name, line.solvency_class, nothing, nothing, nothing, at_once, line.premium or 0)
    own = replace(own, written=keys.written_premium or 0, unearned=keys.unearned_premium, cost_ratio=1.0)
    if not (reserve and (past := line.past)):
        return own
    years = past.accounts
    # The accounts leave out years with no premium, as in a run-off.
    is_open = past.triangle.premium is not None and past.triangle.premium[-1] > 0
    before, earned = np.r_[0, 0, years.premium if is_open else []][-2:]
    written = years.written.iloc[-1] if earned and years.written.iloc[-1] >= 0 else earned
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

    def _losses(self) -> Iterator[tuple[str, dict[str, float], bool, str]]:
        """Each man-made scenario: its name, each line's gross loss, whether that is one claim, and what it lacks."""
        options = self._bare.options
        rules, of_class = options.rules, defaultdict[str | None, list[Business]](list)
        for line in self.company.lines.values():
            of_class[line.solvency_class] += [line] * bool(line.premium)
        if lines := of_class["motor_liability"]:
            counts = np.sum([(own.exposure.vehicles or 0, own.exposure.limited_vehicles or 0) for own in lines], axis=0)
            loss = underwriting.motor_loss(*counts, rules) * (options.euro or 0)  # type: ignore[call-arg]
            yield "motor", {own.name: loss for own in lines if counts.any()}, True, "`vehicles`"
        if lines := of_class["fire"]:
            largest = {own.name: max(own.exposure.largest_exposure) for own in lines if own.exposure.largest_exposure}
            yield "fire", largest, True, "`largest_exposure`"
        if lines := of_class["general_liability"]:
            factors = rules["catastrophe"]["liability"]
            yield "liability", {own.name: factors[own.exposure.liability] * own.premium for own in lines}, False, ""
        if lines := of_class["credit"]:
            two_largest = sum(sorted(each for own in lines for each in own.exposure.largest_exposure)[-2:])
            premium = sum(own.premium or 0 for own in lines)
            loss = underwriting.credit_loss(two_largest, premium, rules)
            yield "credit", {own.name: loss * (own.premium or 0) / premium for own in lines}, False, ""
        if lines := of_class["miscellaneous"]:
            factor = rules["catastrophe"]["miscellaneous"]
            yield "miscellaneous", {own.name: factor * own.premium for own in lines}, False, ""

    def _scenarios(self, placements: Sequence[Placement]) -> tuple[list[Scenario], list[tuple[Quote, float]]]:
        """Each is what the treaties leave, with reinstatement premiums. With them, what each treaty recovers."""
        assert self.gross.gross
        found, recovered = [], []
        for name, losses, is_one_claim, lacks in self._losses():
            by_place = {self._places[line]: loss for line, loss in losses.items()}
            # One claim falls on one line, so the worst counts.
            cases = [{place: loss} for place, loss in by_place.items()] if is_one_claim else [by_place]
            after = [(self.gross.gross.after(case, placements, is_one_claim), sum(case.values())) for case in cases]
            if not after:
                found.append(Scenario(name, lacks=lacks))
                continue
            netted, gross = max(after, key=lambda each: each[0].first_year)
            found.append(Scenario(name, gross, netted.first_year))
            recovered += _recoveries(netted.outcomes)
        options = self._bare.options
        events = [
            self.gross.gross.after({self._places[name]: loss}, placements) for name, loss in options.natural.items()
        ]
        if events:
            nets = [netted.first_year for netted in events]
            found.append(Scenario("natural", hypot(*options.natural.values()), hypot(*nets)))
            recovered += [own for netted in events for own in _recoveries(netted.outcomes)]
        kinds = {line.solvency_class for line in self.company.lines.values() if line.premium}
        due = [name for name, exposed in _NOT_CARRIED.items() if kinds & exposed or name in options.given]
        found += [Scenario(name) for name in due if not (events and name == "natural")]
        return found, recovered

    def balance(self, placements: Sequence[Placement]) -> Balance:
        netted = self.gross.account.under(placements)
        quoted = [as_quoted(found, own) for own, found in zip(placements, netted.outcomes, strict=True)]
        scenarios, recovered = self._scenarios(quoted)
        return replace(
            self._bare,
            lines=[self._covered(line, placements, netted) for line in self._bare.lines],
            scenarios=scenarios,
            new_reinsurers=_shares([*recovered, *_recoveries(netted.outcomes)]),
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
    return replace(balance, capital=company.capital, booked=booked)


def balance(company: Company, insurer: Insurer) -> Balance:
    """What the standard formula needs of a `company`, under the cover of its `insurer`: see `solvency.position`."""
    if not company.solvency:
        raise InputError("The standard formula needs a company file in which every line has a `class`.")
    return funded(StandardFormula(company, insurer).balance(insurer.placements), company, insurer.capital)
