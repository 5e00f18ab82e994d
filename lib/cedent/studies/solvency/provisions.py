"""The technical provisions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cedent.loss.numerics import Array
from cedent.studies.solvency.balance import Balance, Business, Rules, Shares
from cedent.studies.solvency.default import of_a_reinsurer


def lost_to_default(reinsurers: Shares, duration: float, rules: Rules) -> float:
    """Art 61: the share of what is recoverable."""
    chances = [(share, of_a_reinsurer(own, rules)) for own, share in reinsurers.items()]
    return min(rules["recoverables"] * duration * sum(share * p / (1 - p) for share, p in chances), 1)


def risk_margin(scrs: Array, rates: Array, rules: Rules) -> float:
    """Art 37 to 39, from the SCRs at 0, 1, … years and the spot rates for 1, 2, … years."""
    own, years = rules["risk_margin"], np.arange(len(scrs))
    weights = np.maximum(own["decay"] ** years, own["least_weight"])
    return float(own["rate"] * np.sum(weights * scrs / (1 + rates) ** (years + 1)))


@dataclass(frozen=True)
class Provision:
    """One line's best estimates. Claims expenses are not recoverable."""

    line: Business
    balance: Balance

    @cached_property
    def discounts(self) -> Array:
        return (1 + self.balance.rates(self.line.times)) ** -self.line.times

    @cached_property
    def expenses(self) -> Array:
        return (self.balance.options.claims_expenses or 0) * self.line.gross

    @cached_property
    def unpaid_by_reinsurers(self) -> Array:
        line = self.line
        ceded = line.gross - line.net
        worth = ceded * self.discounts
        duration = worth @ (line.times / (1 + self.balance.rates(line.times))) / worth.sum() if worth.sum() > 0 else 0
        return ceded * lost_to_default(line.past_reinsurers, duration, self.balance.rules)

    @cached_property
    def net_flows(self) -> Array:
        return self.line.net + self.expenses + self.unpaid_by_reinsurers

    @cached_property
    def claims_gross(self) -> float:
        return float((self.line.gross + self.expenses) @ self.discounts)

    @cached_property
    def claims_net(self) -> float:
        return float(self.net_flows @ self.discounts)

    @property
    def claims_ceded(self) -> float:
        return self.claims_gross - self.claims_net

    @property
    def premium_gross(self) -> float:
        return self.line.cost_ratio * (self.line.unearned or 0)

    @cached_property
    def premium_ceded(self) -> float:
        times, shares = self.line.pattern
        lost = lost_to_default(self.line.new_reinsurers, float(times @ shares), self.balance.rules)
        return self.line.ceded_ratio * (self.line.unearned or 0) * (1 - lost)

    @property
    def premium_net(self) -> float:
        return self.premium_gross - self.premium_ceded

    def left_after(self, years: Array) -> Array:
        """The net best estimate that is still to be paid after so many years, as it will be valued then."""
        times, shares = self.line.pattern
        claims = (self.line.times > years[:, None]) @ (self.net_flows * self.discounts)
        unearned = (times > years[:, None]) @ shares * self.premium_net
        return np.maximum(claims * (1 + self.balance.rates(years)) ** years + unearned, 0)


def margin_on(provisions: Sequence[Provision], scr: float, first_year: float | None = None) -> float:
    """The risk margin, if that SCR runs off in proportion to these net best estimates, after that of the first year."""
    balance = provisions[0].balance
    last = max(np.max(np.r_[own.line.times, own.line.pattern[0]]) for own in provisions)
    years = np.arange(np.ceil(last))
    left = np.sum([own.left_after(years) for own in provisions], axis=0)
    if not left[0]:
        return 0.0
    scrs = np.r_[scr if first_year is None else first_year, scr * left[1:] / left[0]]
    return risk_margin(scrs, balance.rates(years + 1), balance.rules)
