"""The ALM report's analysis of the result and the capital."""

from math import isfinite, nan

import pandas as pd

from cedent import figures
from cedent.figures import level, one_in, percent
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.vocabulary import word

RISKS = {"underwriting": "next year's claims", "reserves": "reserves", "investments": "investments"}


def percentiles(report: Report, table: pd.DataFrame, solvency: pd.DataFrame) -> None:
    """Show the exact rows of `percentiles`, and the chances in `solvency`."""
    exact = table[(table.method == "exact") & table.value.notna()]
    shown = wide(exact, "level", "quantity", "value")
    shown.attrs["formats"][word("solvency_ratio")] = "percent"
    report.table(
        "percentiles",
        table,
        "Each figure falls below the value shown with that chance. Each column stands alone: "
        "low claims go with a high result.",
        shown,
    )
    report.data("solvency", solvency)
    row = solvency.iloc[0]
    report.text(
        f"The year ends in a loss in {one_in(row.loss_probability)}, and all the capital is lost in "
        f"{one_in(row.ruin_probability)}.",
        f"Capital to premium is expected to go from {percent(row.today)} to {percent(row.expected)}."
        if isfinite(row.today)
        else "",
        f"It ends below the floor of {level(row.floor)} in {one_in(row.floor_probability)}."
        if row.floor <= row.today
        else "",
    )


def statement(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `income_statement`."""
    shown = table.assign(level=[level(at) if isfinite(at) else "Expected" for at in table.level]).rename(
        columns={"level": "Year"}
    )
    report.table(
        "income_statement",
        table,
        "The income statement, as expected and in the average year that ends at each percentile.",
        shown if table.run_off.any() else shown.drop(columns="run_off"),
    )


def drivers(report: Report, table: pd.DataFrame) -> None:
    """The capital's table and the chart show these."""
    report.data("contributions", table)


def capital(report: Report, table: pd.DataFrame, effects: pd.DataFrame) -> None:
    """Show the table of `capital`, and store that of `capital_effects`."""
    risks = table[table.risk.isin(RISKS) & (table.alone != 0)]
    rows = [(RISKS[row.risk].capitalize(), row.alone + row.expected_profit, row.share) for row in risks.itertuples()]
    diversification, total = table.iloc[-2], table.iloc[-1]
    rows += [("Diversification", diversification.alone, nan), ("Expected profit", -total.expected_profit, nan)]
    shown = pd.DataFrame([*rows, ("total", total.alone, nan)], columns=["Risk", "capital_needed", "tvar_share"])
    caption = "Each risk's own 1-in-200 loss, and its share of the shortfall in the company's worst years."
    report.table("capital", table, caption, shown, {"Risk": "text", "capital_needed": "amount"})
    report.data("capital_effects", effects)
    by_share, alone = (max(rows[: len(risks)], key=lambda row: row[column], default=[""])[0] for column in (2, 1))
    if by_share != alone:
        report.text(
            f"On their own, {alone.lower()} would need most. But {by_share.lower()} weigh more in the company's worst "
            "years, and that makes them the largest risk."
        )


def reinsurance(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `reinsurance_effect`."""
    shown = table.assign(reinsurance=table.reinsurance.str.capitalize())
    caption = "What reinsurance frees. Its cost is the price less the expected recovery."
    report.table("reinsurance_effect", table, caption, shown, {"reinsurance": "text"})


def assumptions(report: Report, moved: pd.DataFrame, reverse: pd.DataFrame) -> None:
    """Show the table of `capital_sensitivity`, and store that of `reverse_stresses`."""
    shown = moved.rename(columns={"effect": "Effect on the need"})
    formats = {"assumption": "text", "change": "text", "Effect on the need": "amount"}
    report.table("capital_sensitivity", moved, "The capital needed with one assumption changed.", shown, formats)
    report.data("reverse_stresses", reverse)


def liabilities(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `liabilities`, and what a move in rates costs."""
    if table.empty:
        return
    total, shift = table.iloc[-1], figures.given(100 * table["shift"][0])
    caption = f"Reserves and bonds, and what a {shift}-point move in rates does. The total is bonds less reserves."
    report.table("liabilities", table, caption, table.drop(columns="shift").assign(duration=table.duration[:-1]))
    worst = min(total.rates_up, total.rates_down)
    mismatch, moves = "", (table.present_value * table.duration).groupby(table.kind).sum()
    if moves.get("bond") and moves.get("reserve"):
        mismatch = (
            f"By their size and duration together, the bonds move {figures.number(moves.bond / moves.reserve, 2)} "
            "times as much as the reserves when rates change; 1 would be a match."
        )
    report.text(
        mismatch,
        f"A {shift}-point {'rise' if total.rates_up < total.rates_down else 'fall'} in rates costs "
        f"{report.amount(-worst)} of capital, with the reserves at their present value."
        if worst < 0
        else "Neither a rise nor a fall in rates costs capital.",
        "" if (table.kind == "bond").any() else "No holding was given a duration, so none counts as a bond.",
    )


def stresses(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `stresses`."""
    if not table.knock_on.any():
        report.table("stresses", table, "The expected year, with one thing changed.", table.drop(columns="knock_on"))
        return
    caption = "The expected year under each stress. The knock-on is how the other risks tend to do in such a year."
    report.table("stresses", table, caption, ["stress", "change", "knock_on", "result", "solvency_ratio"])
