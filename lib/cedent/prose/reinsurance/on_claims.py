"""The reinsurance report's analysis of claims, before any cover."""

from math import inf

import pandas as pd

from cedent import figures
from cedent.figures import one_in, percent
from cedent.prose.lines import fit_verdict, fit_view
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.reinsurance import Book
from cedent.vocabulary import word


def fits(report: Report, book: Book, table: pd.DataFrame, ratios: pd.DataFrame) -> None:
    """Show the tables of `fit_severities` and `likelihood_ratios`, with a verdict on the family in use."""
    if book.line.splice:  # none of them is used
        report.data("fits", table)
        report.data("likelihood_ratios", ratios)
        return
    shown = fit_view(table[table.method == "ml"], ["family", "parameters", "aic", "ks_p", "chi_square_p", "evc"])
    report.table(
        "fits", table, "Each family fitted by likelihood, best first. The workbook has the other three methods.", shown
    )
    report.data("likelihood_ratios", ratios)
    fit_verdict(report, book.line, table)
    earned = [
        f"the {word(row.richer, False)} over the {word(row.simpler, False)}"
        for row in ratios.itertuples()
        if row.p_value < 0.05
    ]
    if len(ratios):
        report.text(
            f"Likelihood-ratio tests at 5% prefer {figures.listing(earned)}."
            if earned
            else "No likelihood-ratio test at 5% supports an extra parameter."
        )


def gross(report: Report, book: Book, quantiles: pd.DataFrame) -> None:
    """Show the exact rows of `gross_quantiles`."""
    exact = quantiles[
        (quantiles.method == "exact") & ((quantiles.basis == "fitted") | (book.line.family != "empirical"))
    ]
    report.table(
        "gross_quantiles",
        quantiles,
        "The amount that a year's claims stay within, at each level.",
        wide(exact, "basis", "level", "value"),
    )
    top = exact[exact.level == exact.level.max()].set_index("basis")
    report.text(
        f"A year's claims average {report.amount(book.gross.mean)}, and exceed {report.amount(top.value['fitted'])} "
        f"in {one_in(1 - exact.level.max())}.",
        f"Drawing from the past claims alone gives {report.amount(top.value['sample'])} for that year, "
        "but allows no claim larger than those seen."
        if "sample" in top.index
        else "",
    )


def result(report: Report, book: Book, summary: pd.DataFrame) -> None:
    """Show the table of `premium_and_capital`."""
    shown = summary if book.line.family != "empirical" else summary.head(1)
    columns = ["basis", "mean", "sd", "loading", "expected_result", "loss_probability"]
    report.table("premium", summary, "Annual claims and the result without reinsurance.", shown[columns])
    row = summary.iloc[0]
    report.text(
        f"The premium is {percent(abs(row.loading), 3)} {'above' if row.loading >= 0 else 'below'} expected claims, "
        f"and the line makes a loss in {one_in(row.loss_probability)}.",
        "The model is too heavy-tailed to have a standard deviation; quantiles and TVaR still exist."
        if row.sd == inf
        else "",
    )
    if row.loading <= 0:
        report.warning(
            "The premium does not cover expected claims. Reinsurance can limit the loss of a bad year, "
            "but cannot make this line profitable.",
            at_stake=inf,
        )


def individual(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `individual_model`."""
    report.table(
        "individual_model", table, "The policies' annual claims at each level.", ["level", "individual", "collective"]
    )
    row = table.iloc[-1]
    report.text(
        f"Both have a mean of {report.amount(row['mean'])}. The standard deviation is "
        f"{report.amount(row.individual_sd)} policy by policy, and",
        f"{report.amount(row.collective_sd)} in the collective model, which lets a policy claim twice. "
        f"Sums are taken in steps of {report.amount(row.step)}.",
    )
