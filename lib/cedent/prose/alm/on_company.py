"""What the ALM report says of the capital held, the cover that it assumes, and the board's appetite."""

import pandas as pd

from cedent.company import Company
from cedent.company.choice import Choice
from cedent.figures import listing
from cedent.prose.company import appetite_in_words, from_accounts, misses, quotes_in_words, standing, terms_in_words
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


def _bridge(report: Report, company: Company, held: float) -> str:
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


def _appetite(report: Report, company: Company, choice: Choice) -> str:
    rule, whose = appetite_in_words(report, company)
    missed = listing(misses(report, company, choice)).replace(" of the appetite", "")
    return f"{rule[:-1]}, {f'and {missed}' if missed else 'which is met'}. {whose}".strip()


def footing(report: Report, choice: Choice | None) -> list[str]:
    """Page 1 on what a company's verdict rests on: the capital held, the appetite and the cover."""
    if not (choice and choice.chooser):
        return []
    company = choice.chooser.company
    bridge = _bridge(report, company, choice.insurer.capital)
    return [_appetite(report, company, choice), bridge, _cover(report, company, choice), from_accounts(report, company)]


def assumed(report: Report, company: Company, choice: Choice) -> None:
    """For the board's paper: the cover that the capital assumes, and any gap to the appetite."""
    if not company.is_whole:
        report.answer("capital", "", _cover(report, company, choice))
    for terms in terms_in_words(report, choice) or ["no cover"]:
        report.answer("assumed", terms)
    if choice.lacks_capital:
        gap = report.amount(choice.figures.capital_gap)
        report.answer("remedy", f"Close the gap of {gap} to the appetite, with capital or with less risk.")
    standing(report, company)
