"""The capital that each retention needs, and each company's answer."""

import pandas as pd

from cedent import figures
from cedent.figures import given, level, percent
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.retention_maxima.capital import Retained


def capital(report: Report, table: pd.DataFrame, benchmark: str, chance: float) -> None:
    """Show the table of `capital`, by the benchmark method and at this chance of ruin."""
    own = table[(table.method == benchmark) & (table.ruin_probability == chance)]
    basis = "exactly" if benchmark == "exact" else "from the matched distribution"
    caption = (
        f"The capital that is lost with a chance of {level(chance)}, {basis}, "
        "by retention (rows) and expected claims a year (columns). The workbook has every chance and method."
    )
    report.table("capital", table, caption, wide(own, "retention", "expected_claims", "capital"))
    report.text(
        "Where the capital is not above 0, the premium alone meets that year's claims, "
        "and no share of capital is given."
        if (own.capital <= 0).any()
        else ""
    )


def curves(report: Report, table: pd.DataFrame, benchmark: str, chance: float) -> None:
    """Show the table of `k_curves`, by the benchmark method and at this chance of ruin."""
    report.data("k_curves", table)
    own = table[(table.method == benchmark) & (table.ruin_probability == chance)].dropna(subset="k")
    if len(own) and (widest := (own.highest / own.lowest).max()) > 1:
        report.text(
            f"At a given number of claims, the share differs by up to {percent(own.spread.max())} among the "
            f"retentions behind k, and by a factor of up to {figures.number(widest, 2)} over all retentions.",
            "So k is a guide for retentions like those, and no law."
            if widest > 1.2
            else "So the retention is close to a fixed share of capital.",
        )


def answer_of(report: Report, status: str, retention: float, smallest: float) -> str:
    if status == "no_cover_needed":
        return "every risk in full"
    if status == "below_table":
        return f"less than {report.amount(smallest, True)}"
    return f"at least {report.amount(retention, True)}" if status == "at_least" else report.amount(retention)


def companies(report: Report, table: pd.DataFrame, retained: Retained) -> None:
    """Show the table of `companies`."""
    smallest = min(retained.moments)
    shown = table[["company", "capital", "expected_claims", "ruin_probability"]].assign(
        may_keep=[answer_of(report, row.status, row.retention, smallest) for row in table.itertuples()]
    )
    if table.fluctuating_status.notna().any():
        shown["if_the_rate_fluctuates"] = [
            answer_of(report, row.fluctuating_status, row.fluctuating_retention, smallest) for row in table.itertuples()
        ]
    report.table(
        "companies",
        table,
        "Each company's largest retention per risk.",
        shown,
        dict.fromkeys(["may_keep", "if_the_rate_fluctuates"], "number"),
    )
    report.text(
        ""
        if retained.line
        else "Retentions are interpolated between those whose moments are known, and never extrapolated."
    )


def fluctuating(report: Report, table: pd.DataFrame, rate_cv: float, chance: float) -> None:
    """Show the table of `fluctuating`, at this chance of ruin."""
    own = table[table.ruin_probability == chance]
    caption = (
        f"How much more capital is needed at a {level(chance)} chance when the claim rate fluctuates by "
        f"{level(rate_cv)}, by retention and expected claims."
    )
    report.table("fluctuating", table, caption, wide(own, "retention", "expected_claims", "increase"))
    if own.increase.notna().any():
        worst = own.loc[own.increase.idxmax()]
        report.text(
            f"The largest increase is {percent(worst.increase)}, with {given(worst.expected_claims)} claims a year."
        )
