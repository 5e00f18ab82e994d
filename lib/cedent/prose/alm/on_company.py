"""What the ALM report says of the capital held, the cover that it assumes, and the board's appetite."""

import pandas as pd

from cedent.company import Company
from cedent.company.choice import Choice
from cedent.figures import listing
from cedent.prose.company import appetite_in_words, misses, quotes_in_words, standing, terms_in_words
from cedent.report.writer import Report


def capital_held(report: Report, table: pd.DataFrame) -> None:
    """The table `capital_held`."""
    margins = table[table.step == "reserve_margin"]
    if margins.empty:
        report.data("capital_held", table)
        return
    names = [f"Booked reserve less best estimate, {line}" for line in margins.line]
    shown = pd.DataFrame({"item": ["Capital in the accounts", *names, "total"], "amount": table.amount})
    report.table("capital_held", table, "From the accounts to the capital held.", shown, {"amount": "amount"})


def _bridge(report: Report, company: Company, held: float) -> str:
    if not (margin := held - (company.capital or 0)):
        return ""
    what = f"includes a margin of {report.amount(margin)}"
    if margin < 0:
        what = f"is after a shortfall of {report.amount(-margin)}"
    return f"The capital held {what} in the booked reserves."


def _cover(report: Report, company: Company, choice: Choice) -> tuple[str, str]:
    if not choice.insurer.covers:
        return "The figures assume no reinsurance next year.", ""
    if not company.is_whole:
        own = [each for each in choice.insurer.lines if each.is_reinsured]
        if len({each.cover.programme.in_words() for each in own}) == 1 and len(own) == len(company.lines):
            return f"The figures assume {own[0].cover.programme.in_words(report.unit)}.", ""
        covers = (f"{each.cover.programme.in_words(report.unit)} on {each.line.name}" for each in own)
        return f"The figures assume {listing(covers, 3)}.", ""
    is_open = any(renewal.quotes and not renewal.signed for renewal in company.renewals)
    how = "That is the choice of the reinsurance report, and is not yet signed." if is_open else "That is as signed."
    return f"The figures assume {quotes_in_words(choice.signed)}.", how


def _appetite(report: Report, company: Company, choice: Choice) -> None:
    if not (missed := listing(misses(report, company, choice))):
        report.finding("The appetite is met.", *appetite_in_words(report, company))
        return
    lead = f"{missed[0].upper()}{missed[1:]}."
    remedy = "The reinsurance report says which further cover would help."
    report.finding(lead, *appetite_in_words(report, company), remedy)
    report.answer("capital", "", lead)
    if choice.figures.capital_gap:
        gap = report.amount(choice.figures.capital_gap)
        report.answer("decide", f"Close the gap of {gap} to the appetite, with capital or with less risk.")


def assumed(report: Report, company: Company, choice: Choice) -> None:
    """Page 1 on the capital held, the cover and the appetite."""
    (lead, how), bridge = _cover(report, company, choice), _bridge(report, company, choice.insurer.capital)
    if company.is_whole or any(line.own_cover and line.own_cover.advised_by for line in company.lines.values()):
        report.finding(lead, how, bridge)
    report.answer("capital", "", lead, bridge)
    for terms in terms_in_words(report, choice) or ["no cover"]:
        report.answer("assumed", terms)
    if company.is_whole:
        _appetite(report, company, choice)
    standing(report, company)
