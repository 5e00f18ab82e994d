"""Can the whole be an insurer? A few ratios, with bounds so wide that what fails them is nearly always misread."""

from collections.abc import Iterator
from math import inf

import numpy as np

from cedent.company.description import Company
from cedent.company.segment import Segment
from cedent.company.steps import MOST_IN_LARGE_CLAIMS, loss_ratios, next_year, reserves
from cedent.figures import listing, number, percent
from cedent.loss.catastrophes import largest_in
from cedent.notices import Notice
from cedent.stages import remembered
from cedent.studies.reserving.accounts import in_whole_years
from cedent.studies.reserving.triangle import Triangle

_FAR_APART = 0.05  # between two loss ratios
_EXPENSE_RATIOS = 0.02, 0.7
_WILD_YEAR, _TIMES_THE_USUAL = 5, 8  # a loss ratio; and that over the line's median
_CASE_RESERVES = 0.002, 30  # over the chain ladder's reserve on paid claims
_BOOKED = 0.2, 5  # over the best estimate
_RATES = -0.02, 0.12
_SCALE = "a file in thousands needs `scale: 1000`"


@remembered
def _of_the_past(segment: Segment, name: str) -> list[Notice]:
    whose = f" of {name}" if name else ""
    return [*_of_wild_years(segment.triangle, whose), *_of_case_reserves(segment.triangle, whose)]


def _of_wild_years(triangle: Triangle, whose: str) -> Iterator[Notice]:
    years = in_whole_years(triangle, triangle.reserves)
    ratios = years.ultimate / years.premium
    if len(wild := years[(ratios > _WILD_YEAR) & (ratios > _TIMES_THE_USUAL * ratios.median())]):
        fact = f"The claims{whose} in {listing(wild.origin)} come to {percent(ratios[wild.index].max())} of the premium"
        mend = "Check that year's premium, and its claims for a slip or a catastrophe."
        yield Notice(f"{fact}, where {percent(ratios.median())} is usual.", mend, float(wild.ultimate.sum()))


def _of_case_reserves(triangle: Triangle, whose: str) -> Iterator[Notice]:
    held, to_pay = triangle.case_reserves.sum(), triangle.future.sum()
    if not (np.isfinite(held) and to_pay > 0):
        return
    is_material = max(held, to_pay) > 0.1 * abs(triangle.latest.sum())
    if is_material and not _CASE_RESERVES[0] < abs(held) / to_pay < _CASE_RESERVES[1]:
        fact = f"The case reserves{whose} are {number(held)}, where the payments so far point to {number(to_pay)}"
        mend = "Check that both are in one unit, and that a balance is not read as a change."
        yield Notice(f"{fact} still to pay.", mend, abs(held - to_pay))


def _of_the_booked(company: Company) -> Iterator[Notice]:
    booked = {name: line.booked for name, line in company.lines.items() if line.booked and line.past}
    best = {name: company.segments[name].estimate().best for name in (company.segments if company.booked else booked)}
    if company.booked:
        booked, best = {"": company.booked}, {"": sum(best.values())}
    for name, amount in booked.items():
        if best[name] > 0 and not _BOOKED[0] < amount / best[name] < _BOOKED[1]:
            fact = (
                f"The booked reserve{f' of {name}' * bool(name)} is {number(amount)}, and the best estimate "
                f"{number(best[name])}."
            )
            yield Notice(fact, "Check that both are of the same business, in the same unit.", abs(amount - best[name]))


def _of_the_curve(company: Company) -> Iterator[Notice]:
    rates = np.array(company.spot_rates or [0.0])
    if odd := [rate for rate in (rates.max(), rates.min()) if not _RATES[0] < rate < _RATES[1]]:
        mend = "If that is not meant, write rates with %, as 0.35%, or head their column with %."
        yield Notice(f"The risk-free rates reach {percent(odd[0])} a year.", mend, inf)


def _of_expenses(company: Company) -> Iterator[Notice]:
    for name, line in company.lines.items() if company.is_whole else ():
        is_typed = line.premium and line.expense_ratio and "expense_ratio" not in line.from_accounts
        if is_typed and not _EXPENSE_RATIOS[0] < line.expense_ratio < _EXPENSE_RATIOS[1]:
            fact = f"The expenses of {name} are {percent(line.expense_ratio)} of its premium."
            yield Notice(fact, "If that is not meant, write the `expense_ratio` as 25%.", 0.25 * (line.premium or 0))


def _of_catastrophes(company: Company) -> Iterator[Notice]:
    for event in company.catastrophes:
        if not (premium := company.lines[event.strikes].premium if event.strikes else company.premium):
            continue
        whose = f"the premium of {event.strikes or 'the company'}"
        if event.mean > 0.6 * premium:
            fact = (
                f"{event.name} costs {number(event.mean)} a year on average, which is {percent(event.mean / premium)} "
                f"of {whose}."
            )
            yield Notice(
                fact, "Check that its rates are a year's, its losses ours alone, and each event there once.", inf
            )
        elif (largest := largest_in(event, 1000)) < 0.005 * premium:
            fact = (
                f"{event.name} costs only {number(largest)} once in 1,000 years, against {number(premium)} for {whose}."
            )
            yield Notice(fact, f"Check its rates and its unit: {_SCALE}.", inf)


def _of_loss_ratios(company: Company) -> Iterator[Notice]:
    ratios = loss_ratios(company)
    models = {line.name: line for line in next_year(company, ratios)}
    for name, past in ratios.items():
        line = company.lines[name]
        coming = line.premium or company.premium
        if len(past.premium) and not 1 / 3 < coming / past.premium[-1] < 3:
            fact = f"The premium of {name} is {number(coming)}, against {number(past.premium[-1])} in its triangle's "
            mend = "Check that both are for the same business, in the same unit."
            yield Notice(f"{fact}latest year.", mend, abs(coming - past.premium[-1]))
        if abs(gap := past.latest - past.mean) > max(_FAR_APART, 0.1 * past.mean) and past.planned is None:
            level = ", at next year's rates and costs" * (past.on_level is not None)
            yield Notice(
                f"Next year's loss ratio of {name} is taken as {percent(past.mean)}, from several past years, though "
                f"the latest year's is {percent(past.latest)}{level}.",
                f"If the latest is the better guide, give lines.{name}.loss_ratio, or its `rate_changes`.",
                abs(gap) * coming,
            )
        assert line.claims
        fact = f"The single claims of {name} come to {number(line.claims.mean)} a year, which is "
        if not models[name].small:
            fact += "more than its triangle forecasts for all its claims. They are used alone. "
            yield Notice(f"{fact}Check that both are for the same business.", at_stake=inf)
        elif company.is_whole and (excess := line.claims.mean - MOST_IN_LARGE_CLAIMS * past.mean * coming) > 0:
            fact += (
                f"about all that its loss ratio of {percent(past.mean)} allows, or more. Their number is cut to fit."
            )
            yield Notice(fact, f"If they are a fair guide, raise lines.{name}.loss_ratio.", excess)


def _of_the_balance_sheet(company: Company) -> Iterator[Notice]:
    """Investments stand against the capital, the reserves and premium not yet earned. Debts to us make up the rest."""
    if not company.portfolio or company.capital is None:
        return
    assets, owed = company.portfolio.total, sum(each.payments.sum() for each in reserves(company))
    funds, gap = company.capital + owed, assets - company.capital - owed
    named = f"the capital of {number(company.capital)}" + f" and reserves of {number(owed)}" * bool(owed)
    mend = f"Check that `assets` and `capital` are whole, of one date and in one unit: {_SCALE}."
    if assets < 0.75 * funds:
        fact = (
            f"The assets of {number(assets)} are far less than {named}. The rest is taken to be safe, and to earn "
            "nothing."
        )
        yield Notice(fact, mend, -gap)
    elif company.is_whole and gap > company.premium + 0.5 * abs(funds):
        yield Notice(
            f"The assets of {number(assets)} are far more than {named}. All their return counts as ours.", mend, gap
        )


def implausible(company: Company) -> list[Notice]:
    """On all that has been read of a company. Every report shows these; the prices of cover are judged with the
    choice."""
    found = [notice for name, segment in company.segments.items() for notice in _of_the_past(segment, name)]
    found += [*_of_the_booked(company), *_of_the_curve(company)]
    if company.has_next_year and (company.is_whole or company.totals):
        for check in (_of_expenses, _of_catastrophes, _of_loss_ratios, _of_the_balance_sheet):
            found += check(company)
    return found
