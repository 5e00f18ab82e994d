"""What the report on Solvency II rests on: its data, what it assumes, and what it leaves out."""

from collections.abc import Iterator

import pandas as pd

from cedent import holdings
from cedent.company import Company, doubts
from cedent.company.choice import Choice
from cedent.figures import level, listing, percent
from cedent.prose.company import quotes_in_words
from cedent.report.writer import Report
from cedent.studies.solvency.position import Position


def _assumptions(company: Company, found: Position) -> Iterator[str]:
    balance, options = found.balance, found.balance.options
    kinds, lines = {own.kind for own in balance.holdings}, balance.lines
    yield "All own funds are tier 1, and the accounts carry the holdings at their market value."
    yield "All business is in one region, and all liabilities are in the company's own currency."
    yield "Policies last a year."
    if unknown := [line.name for line in lines if line.unearned is None and line.premium]:
        yield f"There is no unearned premium in {listing(unknown)}, since none is given."
    if any(line.unearned for line in lines):
        yield "Unearned premium bears next year's claims and all of its expenses, under next year's cover."
    if holdings.GOVERNMENT in kinds:
        yield "A government whose country is not given is that of its bond's currency."
    if holdings.LISTED in kinds:
        yield "Listed shares are listed in the EEA or the OECD."
    if kinds & {holdings.LISTED, holdings.OTHER_EQUITY} and options.symmetric_adjustment is None:
        yield "The symmetric adjustment on shares is 0, since none is given."
    if any(own.is_spread for own in balance.holdings):
        yield "Each class in a fund's mix is spread over many issuers."
    if holdings.CASH in kinds:
        yield "Cash is at a bank, on demand."
    if any(own.foreign and own.kind in holdings.BONDS for own in balance.holdings):
        yield "Foreign bonds move with the company's own curve."
    if kinds:
        yield "Issuers with different names belong to different groups."
    if options.tax_rate is None:
        yield "There is no tax, since no rate is given."
    for own in company.lines.values():
        if own.solvency_class == "general_liability" and own.exposure.liability == "other":
            yield f"The liability of {own.name} is not that of employers or directors."
        if own.solvency_class == "credit" and not own.exposure.largest_exposure:
            yield f"No large exposure of {own.name} defaults, since none is given."
    if any(line.past_reinsurers and line.kept_last_year == 1 for line in lines):
        yield "Last year's cover took no premium, where its price is not given."


def _unrated(report: Report, found: Position) -> None:
    lines = found.balance.lines
    every = [found.balance.new_reinsurers, *(line.past_reinsurers for line in lines)]
    if any(own.step is own.solvency_ratio is None for reinsurers in every for own in reinsurers):
        report.warning(
            "Some reinsurers have no rating, and are taken to fail in "
            f"{level(found.balance.rules['default']['unrated'])} of years. That raises the SCR.",
            at_stake=found.charges.values["default_1"],
            mend="Give each treaty its `rating` or `solvency_ratio`, under `bought` too.",
        )


def inputs(report: Report, company: Company, choice: Choice, found: Position) -> None:
    """Show the files, the rules, the cover and the curve, and the table `assumptions`."""
    balance = found.balance
    report.files()
    start, curve = balance.rules["from"], balance.curve
    rates = f"is {percent(curve[0], 3)} for 1 year and {percent(curve[:10][-1], 3)} for 10"
    report.text(
        f"The rules are those from {start.day} {start:%B %Y}"
        + ("." if balance.rules["provisional"] else ", as amended."),
        f"The risk-free rate {rates if len(set(curve)) > 1 else f'is {percent(curve[0], 3)}'}.",
        f"The figures assume {quotes_in_words(choice.signed) if choice.signed else 'no reinsurance next year'}.",
    )
    table = pd.DataFrame({"assumption": list(_assumptions(company, found))})
    report.table("assumptions", table, "What we assume, and the data cannot confirm.", formats={"assumption": "text"})
    if not company.spot_rates:
        report.warning(
            f"No risk-free rate is given, so the provisions are discounted at {percent(curve[0])}.",
            mend="Give EIOPA's curve as risk_free_rate.",
        )
    _unrated(report, found)
    report.notices(doubts(company, choice))
