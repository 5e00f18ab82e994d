"""One year's accounts, from the company at its start to the company at its end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cedent.company.description import Plan
from cedent.company.plan.book import Book
from cedent.loss.numerics import Array
from cedent.shocks import Shock
from cedent.studies.alm.returns import Portfolio


class Owed(NamedTuple):
    """One line's payments, so many years ahead. The last `new` of them are for claims of the plan's years."""

    times: Array
    gross: Array
    net: Array
    new: int = 0

    def after_a_year(self, shock: Shock, coming: "Owed") -> tuple["Owed", float]:
        """With the claims that are `coming` in it; and what was paid, net."""
        factor = shock.on_reserve(self.times)
        times = np.r_[self.times, coming.times]
        gross, net = np.r_[self.gross * factor, coming.gross], np.r_[self.net * factor, coming.net]
        is_left = times > 1 + 1e-9
        new = int(is_left[len(self.times) - self.new :].sum())
        return Owed(times[is_left] - 1, gross[is_left], net[is_left], new), float(net[~is_left].sum())


class Accounts(NamedTuple):
    """`premium` is gross, and `reinsurance` its price. `claims` are net, with any change in the old ones."""

    premium: float
    reinsurance: float
    expenses: float
    claims: float
    paid: float
    investment_return: float
    result: float
    tax: float
    dividend: float


@dataclass(frozen=True)
class YearEnd:
    """`mix` is the portfolio that the `assets` are spread as. `rates` and `spreads` are what those have risen by."""

    year: int
    capital: float
    assets: float
    mix: Portfolio
    owed: Sequence[Owed]
    rates: float = 0.0
    spreads: float = 0.0
    accounts: Accounts | None = None

    @property
    def reserves(self) -> Array:
        return np.array([own.net.sum() for own in self.owed])

    @property
    def invested(self) -> float:
        return max(self.assets, 0)

    @property
    def more_yield(self) -> float:
        """Than today, on all that is invested."""
        return self.rates + self.spreads * credit_share(self.mix)


def credit_share(mix: Portfolio) -> float:
    return sum(own.value for own in mix.holdings if own.has_spread_risk) / (sum(own.value for own in mix.holdings) or 1)


def move_in_value(mix: Portfolio, shock: Shock) -> float:
    """As a share of it. With no custodian's list, shares are the volatile holdings, and bonds those with a duration."""
    if not (shock.shares or shock.property or shock.rates or shock.spreads):
        return 0.0
    if mix.holdings:
        return sum(shock.on_holding(own).value for own in mix.holdings) / sum(own.value for own in mix.holdings) - 1
    durations = mix.durations + 0 * mix.values
    moves = np.where(durations, np.expm1(-durations * shock.rates), mix.is_volatile * shock.shares)
    return float(mix.values @ moves) / mix.total


def volumes(book: Book, plan: Plan, year: int) -> Array:
    """Each line's premium in a year, over next year's."""
    return (1 + np.array([plan.growth[name] for name in book.names])) ** (year - 1)


def today(book: Book, dividend: float) -> YearEnd:
    """If this `dividend` were declared, in place of the company's own."""
    company, reserves = book.company, {own.line: own for own in book.insurer.reserves}
    assert company.before_dividend
    owed = [
        Owed(own.times, own.gross, own.payments) if (own := reserves.get(name)) else Owed(*np.zeros((3, 0)))
        for name in book.names
    ]
    mix = company.before_dividend.paying_out(dividend)
    return YearEnd(0, book.insurer.capital + company.dividend - dividend, mix.total, mix, owed)


def _investment_return(start: YearEnd, shock: Shock) -> float:
    """On what is held at the year's start, as in next year's own report."""
    mix, moved = start.mix, move_in_value(start.mix, shock)
    given = mix.by_name(shock.returns, np.nan)
    rate = float(mix.values @ np.where(np.isnan(given), mix.expected, given)) / mix.total + start.more_yield
    return start.invested * (moved + (1 + moved) * rate)


def a_year_on(book: Book, plan: Plan, start: YearEnd, shock: Shock) -> YearEnd:
    start = replace(start, rates=start.rates + shock.rates, spreads=start.spreads + shock.spreads)
    volume = volumes(book, plan, start.year + 1)
    gross, net = (volume * own for own in book.claims_under(shock))
    owed, paid = [], 0.0
    for i, (times, shares) in enumerate(book.patterns):
        left, own = start.owed[i].after_a_year(shock, Owed(times, gross[i] * shares, net[i] * shares))
        owed.append(left)
        paid += own
    end = replace(start, year=start.year + 1, owed=owed)

    premium, price, expenses = (float(volume @ own) for own in (book.premium, book.price, book.expenses))
    claims = paid + float(end.reserves.sum() - start.reserves.sum())
    earned = _investment_return(start, shock)
    result = premium - price - expenses - claims + earned
    tax = (plan.tax_rate or 0) * max(result, 0)
    kept = result - tax - plan.dividend
    accounts = Accounts(premium, price, expenses, claims, paid, earned, result, tax, plan.dividend)
    return replace(end, capital=start.capital + kept, assets=start.assets + kept + claims - paid, accounts=accounts)
