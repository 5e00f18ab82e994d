"""The exhibits that an actuary picks from, and the selection beside our default."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cedent import figures
from cedent.company import Company
from cedent.figures import level, listing, percent
from cedent.report.writer import Report
from cedent.studies.reserving import exhibits
from cedent.studies.reserving.triangle import Triangle
from cedent.vocabulary import ADJUSTED, STANDARD_METHODS, word

_MOST_AGES, _MOST_ORIGINS = 11, 20
_MARKED = {"left out": "({})", "outlier": "{}*", "": "{}"}
_MARKS = "A star marks a ratio over two standard deviations from the average, and brackets one that is not used."


def _both(triangle: Triangle) -> dict[str, Triangle]:
    return {"paid": triangle} | ({"incurred": triangle.incurred} if triangle.incurred else {})


def link_ratios(report: Report, triangle: Triangle) -> None:
    """Show the link ratios of the paid and the incurred claims, with their averages and the selected row."""
    for claims, own in _both(triangle).items():
        ratios, marks = (table.iloc[-_MOST_ORIGINS:, :_MOST_AGES] for table in exhibits.link_ratios(own))
        rows = pd.concat([ratios, exhibits.averages(own).iloc[:, :_MOST_AGES].rename(index=str.capitalize)])
        marks = marks.reindex(rows.index, fill_value="")
        shown = pd.DataFrame({"origin": rows.index.astype(str)})
        for age in rows:
            cells = zip(rows[age], marks[age], strict=True)
            shown[str(age)] = [_MARKED[mark].format(figures.fixed(x, 3)) if np.isfinite(x) else "" for x, mark in cells]
        is_cut = len(own.factors) > _MOST_AGES or len(own.origins) > _MOST_ORIGINS + 1
        caption = [
            f"{claims.capitalize()} link ratios by the age that they start from, and their volume-weighted averages.",
            _MARKS * bool((marks != "").any(axis=None)),
            "The workbook has the other ages and origins." * is_cut,
        ]
        report.show(shown, " ".join(filter(None, caption)), dict.fromkeys(shown.columns[1:], "number"))


def _with_total(table: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([table, table.sum().to_frame("total").T]).rename_axis("origin")


def _sheet(line: Any, chosen: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame | None]]:
    for claims, own in _both(line.triangle).items():
        yield f"Cumulative {claims} claims", own.to_frame(), None
        yield (
            f"Link ratios of {claims} claims. Filled: an outlier. Struck through: not used.",
            *exhibits.link_ratios(own),
        )
        yield f"Averages of those, and the selected {claims} factors", exhibits.averages(own), None
    yield "Ultimates by method, at past inflation", _with_total(line.ultimates), None
    yield "The selection", chosen.drop(columns="segment").set_index("origin"), None


def _booked_at(report: Report, company: Company, name: str) -> None:
    at = company.lines[name].book_at if name in company.lines else None
    if at := at or (None if report.subject else company.book_at):
        reason = f" The reason given: {at.reason.rstrip('.')}." * bool(at.reason)
        report.text(f"The reserve is booked so as to be enough in {level(at.level)} of cases.{reason}")


def ultimates(report: Report, line: Any) -> None:
    """Show a `line`'s ultimates by method and its selection, and give it a sheet of the workbook."""
    table, chosen = _with_total(line.ultimates), line.selection
    usual = [name for name in table if name in (*STANDARD_METHODS, "case_reserves", f"case_reserves{ADJUSTED}")]
    shown = table[[*usual, "default", "selected"]].tail(_MOST_ORIGINS + 1).rename(columns=word)
    caption = "Ultimate claims by method, at past inflation. The default is our blend, with no judgement."
    report.show(shown, caption, dict.fromkeys(shown, "amount"))
    if line.triangle.selection.notes or chosen.booked.notna().any():
        shown = chosen.drop(columns="segment").replace("", None).dropna(axis=1, how="all")
        shown = shown.fillna({"how": "", "reason": ""}).tail(_MOST_ORIGINS + 1)
        caption = "Each origin's ultimate claims, and how they were selected."
        caption += " Booked is its part of the booked reserve, gross." * ("booked" in shown)
        report.show(shown if line.triangle.history else shown[["origin", "selected", "booked"]], caption)
    _booked_at(report, line.review.past, line.name)
    report.sheet(f"line {line.name}".strip(), "One line's triangles, factors and ultimates.", _sheet(line, chosen))


def selection(report: Report, table: pd.DataFrame, company: Company) -> None:
    """Store the table of `selection`, and say on page 1 where the actuary parts from our default."""
    report.data("selection", table)
    if len(company.lines) > 1:
        _booked_at(report, company, "")
    rows = table[table.origin != "total"].assign(gap=lambda own: own.selected - own.default)
    default = sum(segment.default_reserves.sum() for segment in company.segments.values())
    if rows.gap.abs().max() <= 1e-9 * abs(default):
        return
    gap, widest = rows.gap.sum(), rows.reindex(rows.gap.abs().nlargest(3).index)
    parting = [
        f"{row.segment} {row.origin} ({report.amount(abs(row.gap))} {'more' if row.gap > 0 else 'less'})".strip()
        for row in widest[widest.gap.abs() > 0.1 * widest.gap.abs().max()].itertuples()
    ]
    share = f", or {percent(abs(gap) / default)}," if default > 0 else ""
    report.finding(
        f"The actuary's best estimate is {report.amount(abs(gap))}{share} {'above' if gap > 0 else 'below'} our "
        f"default of {report.amount(default)}.",
        f"They part most on {listing(parting)}.",
        topic="booked",
    )
