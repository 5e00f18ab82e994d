"""The ALM report's analysis of the result and the capital."""

from math import isfinite

import pandas as pd

from cedent import figures
from cedent.figures import level, one_in
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.vocabulary import word


def percentiles(report: Report, table: pd.DataFrame, solvency: pd.DataFrame) -> None:
    exact = table[table.method == "exact"]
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
        f"{one_in(row.ruin_probability)}."
    )


def statement(report: Report, table: pd.DataFrame) -> None:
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
    kinds = table.groupby("kind", sort=False)[["tvar", "tvar_share", "variance_share"]].sum(min_count=1).reset_index()
    shown = kinds.rename(columns={"kind": "Source", "tvar": "Shortfall"}).assign(Source=kinds.kind.map(word))
    report.table(
        "contributions",
        table,
        "What the worst 0.5% of years fall short by, by source. The workbook has each line and asset.",
        shown,
        {"Shortfall": "amount"},
    )


def capital(report: Report, table: pd.DataFrame, effects: pd.DataFrame) -> None:
    shown = table.assign(risk=table.risk.map(lambda risk: risk if risk == "total" else word(risk)))
    report.table(
        "capital", table, "The 1-in-200 loss, after expected profit. Below 0 it is a profit.", shown, {"risk": "text"}
    )
    report.data("capital_effects", effects)


def liabilities(report: Report, table: pd.DataFrame) -> None:
    if table.empty:
        return
    total, shift = table.iloc[-1], figures.given(100 * table["shift"][0])
    caption = f"Reserves and bonds, and what a {shift}-point move in rates does. The total is bonds less reserves."
    report.table("liabilities", table, caption, table.drop(columns="shift"))
    worst = min(total.rates_up, total.rates_down)
    mismatch = ""
    if isfinite(total.duration):
        mismatch = (
            f"Measured on the reserves' value, the bonds are {figures.fixed(abs(total.duration), 1)} years "
            f"{'longer' if total.duration > 0 else 'shorter'} than would match them."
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
    if not table.knock_on.any():
        report.table("stresses", table, "The expected year, with one thing changed.", table.drop(columns="knock_on"))
        return
    caption = "The expected year under each stress. The knock-on is how the other risks tend to do in such a year."
    report.table("stresses", table, caption, ["stress", "change", "knock_on", "result", "solvency_ratio"])
