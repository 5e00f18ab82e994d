"""What the ALM report says of the capital held, the cover that it assumes, and the board's appetite."""

import pandas as pd

from cedent.company import Company
from cedent.company.choice import Choice
from cedent.company.limits import binding
from cedent.figures import listing
from cedent.prose.company import (
    appetite_in_words,
    before_what_is_left_out,
    from_accounts,
    misses,
    quotes_in_words,
    rests_on,
)
from cedent.prose.limits import named
from cedent.report.writer import Report


def capital_held(report: Report, table: pd.DataFrame) -> None:
    """The table `capital_held`."""
    if len(table) == 2:
        report.data("capital_held", table)
        return
    words = {"capital": "Capital in the accounts", "dividend": "Dividend declared", "total": "total"}
    names = [words.get(row.step, f"Booked reserve less best estimate, {row.line}") for row in table.itertuples()]
    shown = pd.DataFrame({"item": names, "amount": table.amount})
    report.table("capital_held", table, "From the accounts to the capital held.", shown, {"amount": "amount"})


def bridge(report: Report, choice: Choice | None) -> str:
    if not (choice and choice.chooser):
        return ""
    company, held = choice.chooser.company, choice.insurer.capital
    parts = [f"is after a dividend of {report.amount(company.dividend)}"] * bool(company.dividend)
    if margin := held - (company.capital or 0):
        what = "includes a margin" if margin > 0 else "is after a shortfall"
        parts.append(f"{what} of {report.amount(abs(margin))} in the booked reserves")
    return f"The capital held {', and '.join(parts)}." if parts else ""


def _cover(report: Report, company: Company, choice: Choice) -> str:
    if not choice.insurer.lines:
        return "Every line is in run-off, and the cost of running it off is left out."
    if not choice.insurer.covers:
        return "The figures assume no reinsurance next year."
    if company.is_whole:
        is_open = any(renewal.quotes and not renewal.signed for renewal in company.renewals)
        how = "as the reinsurance report advises" if is_open else "as signed"
        return f"The figures assume {quotes_in_words(choice.signed)}, {how}."
    own = {
        each.line.name: each.cover.programme.in_words(report.unit) for each in choice.insurer.lines if each.is_reinsured
    }
    own |= {each.renewal: each.programme.in_words(report.unit) for each in choice.insurer.placements}
    if len(set(own.values())) == 1 and len(own) == len(company.lines):
        return f"The figures assume {own.popitem()[1]}."
    return f"The figures assume {listing((f'{terms} on {name}' for name, terms in own.items()), 3)}."


def _appetite(report: Report, company: Company, choice: Choice) -> list[str]:
    rule, whose = appetite_in_words(report, company)
    if missed := listing(misses(report, company, choice)):
        return [rule, whose, f"{missed[0].upper()}{missed[1:]}."]
    return [f"{rule[:-1]}, which is met.", whose, before_what_is_left_out(report, choice)]


def footing(report: Report, choice: Choice | None) -> list[str]:
    """Page 1 on what a company's verdict rests on: the appetite, the capital held and the cover."""
    if not (choice and choice.chooser):
        return []
    company = choice.chooser.company
    return [
        *_appetite(report, company, choice),
        bridge(report, choice),
        _cover(report, company, choice),
        from_accounts(report, company),
    ]


def assumed(report: Report, company: Company, choice: Choice) -> None:
    """For the board's paper: the cover that the capital assumes, and any gap to the appetite."""
    if not company.is_whole:
        report.answer("capital", "", _cover(report, company, choice))
    if choice.lacks_capital:
        gap, limit = report.amount(choice.figures.capital_gap), named(binding(choice.figures.limits))
        report.answer("remedy", f"Close the gap of {gap} to {limit}, with capital or with less risk.")
    rests_on(report, company, choice)
