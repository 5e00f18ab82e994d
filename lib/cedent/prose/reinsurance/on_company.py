"""The reinsurance report's analysis of cover for a whole company."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cedent.company import Company
from cedent.company.choice import Choice
from cedent.company.market import LEAST_RATE
from cedent.figures import level, listing
from cedent.prose.company import appetite_in_words, from_accounts
from cedent.prose.lines import assumptions
from cedent.prose.reinsurance import on_market
from cedent.report.writer import Report
from cedent.studies.reinsurance import Book

_FIGURES = ["reinsurance_premium", "expected_recovery", "expected_result", "capital_needed", "capital_cover", "value"]


def company_inputs(report: Report, company: Company, choice: Choice) -> None:
    """Show the files, each line's claims model, and the quotes."""
    report.files()
    assumptions(report, [each.line for each in choice.insurer.lines if not each.is_event])
    report.text(
        f"Next year's gross premium is {report.amount(company.premium, True)}, and expenses are "
        f"{report.amount(company.expenses)}. The capital held is {report.amount(choice.insurer.capital)}.",
        from_accounts(report, company),
        *appetite_in_words(report, company),
        f"Capital costs {level(company.cost_of_capital)} a year.",
    )
    rows = [
        (renewal.name, listing(renewal.covers), quote.name, quote.in_full(report.unit))
        for renewal in company.renewals
        for quote in renewal.quotes
    ]
    table = pd.DataFrame(rows, columns=["renewal", "covers", "quote", "terms"])
    caption = "The quotes. Each renewal applies to what the earlier ones leave."
    report.table("quotes", table, caption, formats=dict.fromkeys(table.columns, "text"))


def _view(table: pd.DataFrame, names: pd.Series, chosen: str) -> pd.DataFrame:
    verdict = np.where(table.acceptable, "Met", "Missed")
    first = ~table.renewal.duplicated()
    shown = (
        table.filter([*_FIGURES[:-1], "scr_ratio", "value"])
        .assign(appetite=verdict)
        .rename(columns={"reinsurance_premium": "price"})
    )
    shown.insert(
        0, "quote", names.where(table.quote != "none", "No cover") + np.where(table.chosen, f" ({chosen})", "")
    )
    if table.renewal.nunique() > 1:
        shown.insert(0, "renewal", table.renewal.where(first, ""))
    return shown


def company_quotes(report: Report, choice: Choice) -> None:
    """The table `company_quotes`."""
    table = choice.quotes
    if table.empty:
        report.data("company_quotes", table)
        return
    caption = (
        "Each quote's price and recovery, and the whole company's figures with it and the other renewals as chosen."
    )
    report.table("company_quotes", table, caption, _view(table, table.quote, "chosen"))
    report.text(
        f"All are on the same {len(choice.insurer.gains):,} simulated years. The capital needed has a standard error "
        f"of at most {report.amount(table.capital_needed_se.max())}, and the differences between quotes have less.",
        "The price is after the expected commission, and includes the expected reinstatement premiums.",
    )
    assert choice.chooser
    if (options := choice.chooser.company.solvency) and options.given:
        report.text(f"In the solvency ratio, what is given stays the same for every quote: {listing(options.given)}.")
    quotes = [quote for renewal in choice.chooser.renewals for quote in renewal.quotes]
    if unpriced := [
        quote.name for quote in quotes if any(each.ceded_premium(1, 1, 1) is None for each in quote.quotes)
    ]:
        loading = level(choice.chooser.company.reinsurer_loading)
        report.warning(
            f"{listing(unpriced)}: some cover has no quoted price, and is charged at its expected recovery "
            f"plus {loading}.",
            at_stake=table.reinsurance_premium[table.quote.isin(unpriced)].max(),
            mend="Give its `premium` or `rate`.",
        )


def market(report: Report, company: Company, further: Choice | None) -> None:
    """The table `market_options`: further cover at the prices that we would expect."""
    if not (further and further.chooser) or (table := further.chooser.table(len(company.renewals))).empty:
        return
    terms = {
        (renewal.name, quote.name): on_market.in_words(report, further, renewal, quote)
        for renewal in further.chooser.renewals
        if renewal.subject
        for quote in renewal.quotes
    }
    names = pd.Series([terms.get(key, "none") for key in zip(table.renewal, table.quote, strict=True)])
    table = table.assign(renewal=table.renewal.map({own.name: own.title for own in further.chooser.renewals}))
    quotes = [quote for own in further.chooser.renewals if own.subject for each in own.quotes for quote in each.quotes]
    caption = "What to ask the market for. The figures are the whole company's, with the rest as advised."
    shown = _view(table, names.map(lambda text: text[:1].upper() + text[1:]), "advised")
    report.table("market_options", table.assign(quote=names), caption, shown.drop(columns="expected_recovery"))
    report.text(
        f"These are not quotes. A layer is priced at its expected recovery plus {level(company.reinsurer_loading)}, "
        "with free reinstatements.",
        "The reinsurer is taken to be rated A." * bool(company.solvency),
        f"A layer against one of the formula's losses costs at least {level(LEAST_RATE)} a year of what it would "
        "pay of that." * any(quote.premium for quote in quotes),
        "A quota share has a commission that meets our expenses, if that leaves the reinsurer a margin."
        + " For Solvency II's sake it is advised only where layers alone would not do." * bool(company.solvency)
        if any(quote.kind == "quota_share" for quote in quotes)
        else "",
    )


def books(report: Report, company: Company, book: Mapping[str, Book], limits: Mapping[str, float]) -> None:
    """The table `loss_limits`: what each line's theoretical optimum is held to."""
    rows = [(name, own.premium, own.gross_need(0.005), limits[name]) for name, own in book.items()]
    table = pd.DataFrame(rows, columns=["line", "net_premium", "var", "risk_capital"])
    names = {"net_premium": "Premium after expenses", "var": "Its own 1-in-200 loss"}
    caption = "Each line on its own. Its loss limit is for this analysis only, and has no part in the choice."
    report.table("loss_limits", table, caption, table.rename(columns=names), dict.fromkeys(names.values(), "amount"))
    if others := [name for name, line in company.lines.items() if line.premium and name not in book]:
        report.text(f"No optimum is worked out for {listing(others)}: small lines, or ones with no single claims.")
