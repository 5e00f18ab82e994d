"""Next year's business under its cover, line by line. Each later year is this one, at another volume."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cedent.company.description import Company
from cedent.loss.catastrophes import largest_in
from cedent.loss.numerics import Array
from cedent.loss.programmes import Outcome
from cedent.loss.programmes.scenario import Blow, net_in_a_usual_year
from cedent.shocks import Shock
from cedent.studies.alm.insurer import Insurer
from cedent.studies.alm.stress import cost_of_dearer_claims

_TRIAL = 0.1  # the rise in claims, or in premium, at which the treaties' response is measured


def shares_of(amounts: Array) -> Array:
    """Equal, if there is nothing to go by."""
    return amounts / amounts.sum() if amounts.sum() > 0 else np.full(len(amounts), 1 / len(amounts))


@dataclass(frozen=True)
class Book:
    """Its arrays have an entry for each of the company's lines. A *source* is a line's claims, or a catastrophe."""

    company: Company
    insurer: Insurer

    @cached_property
    def names(self) -> list[str]:
        return list(self.company.lines)

    @cached_property
    def premium(self) -> Array:
        return np.array([line.premium or 0.0 for line in self.company.lines.values()])

    @cached_property
    def expenses(self) -> Array:
        return self.premium * [line.expense_ratio for line in self.company.lines.values()]

    @cached_property
    def owners(self) -> Array:
        """Each line's share of each source, a row a source. A catastrophe that names no line goes by premium."""
        found = np.zeros((len(self.insurer.lines), len(self.names)))
        for row, each in zip(found, self.insurer.lines, strict=True):
            name = each.line.strikes if each.is_event else each.line.name
            row += np.array(self.names) == name if name else shares_of(self.premium)
        return found

    @cached_property
    def gross_means(self) -> Array:
        """By source."""
        return np.array([each.line.mean for each in self.insurer.lines])

    @cached_property
    def claims(self) -> Array:
        """Expected and net, with reinstatement premiums."""
        return np.array(self.insurer.line_means) @ self.owners

    @cached_property
    def _payers(self) -> Array:
        """Each line's share of each cover's price: by premium for a quota share, and else by what it recovers."""
        insurer = self.insurer
        found, before = np.zeros((len(insurer.placements), len(self.names))), self.gross_means
        for i, placement in enumerate(insurer.placements):
            after = np.array([line.mean for line in insurer.account.under(insurer.placements[: i + 1]).lines])
            recovered = (before - after) @ self.owners
            covered = self.premium * self.owners[list(placement.lines)].any(axis=0)
            is_share = all(quote.kind == "quota_share" for quote in placement.programme.quotes)
            found[i], before = shares_of(covered if is_share or not recovered.any() else recovered), after
        return found

    @cached_property
    def price(self) -> Array:
        """Of the cover, after commission."""
        return np.array([each.upfront for each in self.insurer.covers]) @ self._payers

    @cached_property
    def kept_of_a_rise(self) -> Array:
        """What is left of one more unit of premium, after expenses and the cover whose price follows it."""

        def more_for(cover: Outcome) -> float:
            premium, spent = ((1 + _TRIAL) * own for own in (cover.prices.gross_premium, cover.prices.spent))
            dearer = replace(cover, prices=replace(cover.prices, gross_premium=premium, spent=spent))
            return (dearer.upfront - cover.upfront) / _TRIAL

        ceded = np.array([more_for(cover) for cover in self.insurer.covers]) @ self._payers
        return 1 - (self.expenses + ceded) / np.where(self.premium, self.premium, np.nan)

    @cached_property
    def result(self) -> Array:
        return self.premium - self.expenses - self.price - self.claims

    @cached_property
    def patterns(self) -> list[tuple[Array, Array]]:
        """A line with no past pays its claims within the year."""
        return [line.past.pattern if line.past else (np.ones(1), np.ones(1)) for line in self.company.lines.values()]

    @cached_property
    def _net_of_dearer_claims(self) -> Array:
        """For each unit that all claims rise by. Layers take more than their usual share of that."""
        return np.array(cost_of_dearer_claims(self.insurer, _TRIAL)) @ self.owners / _TRIAL

    def _blows(self, shock: Shock) -> list[Blow]:
        blows = []
        for place, each in enumerate(self.insurer.lines):
            if not each.is_event and shock.loss_ratio:
                more = shock.loss_ratio * self.premium[self.names.index(each.line.name)]
                blows.append(Blow(place, max(more, -each.line.mean), "bulk"))
            elif each.is_event and (period := shock.catastrophes.get(each.line.name)):
                blows.append(self.insurer.blow(place, largest_in(each.line, period)))
        return blows

    def _net_of(self, blows: list[Blow]) -> float:
        return net_in_a_usual_year(blows, list(self.gross_means), self.insurer.placements, self.insurer.covers)

    def claims_under(self, shock: Shock) -> tuple[Array, Array]:
        """The year's gross claims and its net ones, by line, through the treaties."""
        gross, net = self.gross_means @ self.owners, self.claims
        if blows := self._blows(shock):
            owners = self.owners[[blow.line for blow in blows]]
            alone = np.abs([self._net_of([blow]) for blow in blows])
            gross = gross + np.array([blow.amount for blow in blows]) @ owners
            net = net + self._net_of(blows) * shares_of(alone) @ owners
        if shock.inflation and self.insurer.lines:
            rises = np.array([shares @ (1 + shock.inflation) ** times - 1 for times, shares in self.patterns])
            gross, net = gross * (1 + rises), net + rises * self._net_of_dearer_claims
        more = shock.loss * shares_of(self.claims)
        return gross + more, net + more
