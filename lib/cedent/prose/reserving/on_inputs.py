"""The Inputs section of the reserving report."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import level, listing
from cedent.report.writer import Report
from cedent.studies.reserving.scenarios import Scenario
from cedent.studies.reserving.triangle import Triangle

_MOST_AGES, _MOST_ORIGINS = 10, 20
_FACTORS = {
    "fixed": "Fixed factors",
    "resampled": "Resampled link ratios",
    "bootstrap": "Bootstrap",
    "calibrated": "Calibrated",
}


def _inflation(scenario: Scenario) -> str:
    if not (inflation := scenario.inflation):
        return "As in the past, implicitly"
    rate = {key: level(round(value, 4)) for key, value in inflation.params.items()}
    text = {
        "constant": "{rate} a year",
        "uniform": "Between {low} and {high}",
        "normal": "Normal, mean {mean}, sd {sd}",
        "mean_reverting": "From {start} towards {mean}, closing {speed} of the gap a year, sd {sd}",
    }[inflation.model].format(**rate)
    return text + (
        f"; a {level(inflation.shock_probability)} chance each year of {level(inflation.shock_size)} more"
        if inflation.has_shocks
        else ""
    )


def _oddities(triangle: Triangle) -> str:
    counts = {
        "blank past cell": (~triangle.known & (triangle.calendar <= triangle.now)).sum(),
        "zero cell": (triangle.amounts == 0).sum(),
        "negative increment": (np.diff(triangle.amounts) < 0).sum(),
        "excluded link ratio": triangle.excluded.sum(),
    }
    if not (found := [figures.count(int(n), name) for name, n in counts.items() if n]):
        return ""
    return (
        f"It has {listing(found)}. A blank is missing and a zero is zero: "
        "each factor uses the origins that have both of its cells."
    )


def triangle_table(report: Report, triangle: Triangle, what: str = "Cumulative payments") -> None:
    """The cumulative amounts, at no more ages and origins than a page holds."""
    frame, step = triangle.to_frame(), -(-len(triangle.ages) // _MOST_AGES)
    shown = frame.iloc[:, ::step].rename(columns=str).rename_axis(columns=None)
    caption = f"{what}, by origin and age."
    if step > 1 or len(shown) > _MOST_ORIGINS:
        caption += " Some ages or origins only; the workbook has all."
    shown = shown.tail(_MOST_ORIGINS)
    report.show(shown.dropna(axis=1, how="all"), caption, dict.fromkeys(shown.columns, "cell"))


def inputs(report: Report, triangle: Triangle, scenarios: Sequence[Scenario]) -> None:
    """Show the files, the triangle and its scenarios."""
    t = triangle
    report.files()
    case = t.incurred.latest.sum() - t.latest.sum() if t.incurred else None
    report.text(
        t.in_words,
        f"So far {report.amount(t.latest.sum())} has been paid.",
        "" if case is None else f"Case reserves stand at {report.amount(case)}.",
        _oddities(t),
        f"Every future payment has {level(extra)} a year of inflation above what the past holds."
        if (extra := scenarios[0].extra_inflation)
        else "",
        f"A tail factor of {figures.number(t.tail, 5)} covers development past the last age."
        if t.tail != 1
        else "The chain ladder itself stops at the last age.",
    )
    triangle_table(report, t)
    if t.incurred:
        triangle_table(report, t.incurred, "Incurred claims: payments plus case reserves")
    rows = [(s.name, _inflation(s), None if s.index is None else s.index.name, _FACTORS[s.factors]) for s in scenarios]
    table = pd.DataFrame(rows, columns=["scenario", "future_inflation", "past_index", "development_model"])
    report.table("assumptions", table, "The scenarios.", table.dropna(axis=1, how="all"))
