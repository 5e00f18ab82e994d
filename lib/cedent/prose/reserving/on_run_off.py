"""Actual against expected, since the last review."""

from typing import Any

import pandas as pd

from cedent import figures
from cedent.charts import reserving as chart
from cedent.report.writer import MOST_LINES, Report

_MOST_ORIGINS = 20
_RESTATED_MATTERS = 0.001  # of the old reserve


def _result(report: Report, amount: float) -> str:
    return f"a {'gain' if amount >= 0 else 'loss'} of {report.amount(abs(amount))}"


def _show(report: Report, rows: pd.DataFrame, by: str, caption: str) -> None:
    unseen = ["old_reserve", "origin" if by == "segment" else "segment"] + ["restated"] * (not rows.restated.any())
    shown = rows.drop(columns=unseen).dropna(axis=1, how="all")
    report.show(shown, f"{caption} All is gross, and a positive result is a gain.")


def run_off(report: Report, review: Any, line: str | None = None) -> None:
    """Say on page 1 how the last review's reserve has run off: that of one `line` of the `review`, or of all."""
    table = review.actual_vs_expected
    if table.empty or (line is not None and line not in set(table.segment)):
        return
    totals = table[(table.origin == "total") & ((table.segment == line) | (line is None))]
    total, lines = totals.iloc[-1], totals.iloc[:-1]
    sentences = [f"In {figures.count(review.last_review.months, 'month')}, {report.amount(total.actual_paid)} was paid"]
    sentences[0] += f", where {report.amount(total.expected_paid)} was expected." if total.expected_paid > 0 else "."
    if len(lines) > 1:
        most = lines.loc[lines.run_off_result.abs().idxmax()]
        sentences.append(f"The largest move is {_result(report, most.run_off_result)} in {most.segment}.")
    lead = f"The last review's best estimate of {report.amount(total.old_reserve)} has run off at "
    report.finding(f"{lead}{_result(report, total.run_off_result)}.", *sentences, topic="booked")
    if abs(total.restated) > _RESTATED_MATTERS * abs(total.old_reserve):
        report.warning(
            f"The data restate what had been paid by the last review by {report.amount(total.restated)}. That is not "
            "counted as paid or as a gain.",
            at_stake=total.restated,
            mend="Check whether claims were purged or moved.",
        )


def _for_the_paper(report: Report, review: Any, total: pd.Series) -> None:
    before, closing = review.last_review.key_figures, review.reserve.total("best")
    report.data("key_figures", pd.DataFrame({"figure": list(before), "before": list(before.values())}))
    steps = {"opening": total.old_reserve, "paid": total.actual_paid, "run_off_result": total.run_off_result}
    new = closing - (total.old_reserve - total.actual_paid - total.run_off_result)
    report.data("roll_forward", [{"origin": "total", **steps, "new_origins": new, "closing": closing}])


def actual_vs_expected(report: Report, review: Any, line: str | None = None) -> None:
    """Show what became of the last review's reserve: of one `line` of the `review`, or of all."""
    table = review.actual_vs_expected
    if table.empty or (line is not None and line not in set(table.segment)):
        return
    own = table[table.segment == (table.segment.iloc[-1] if line is None else line)]
    totals = (table if line is None else own).query("origin == 'total'")
    if len(totals) > 2:
        largest = totals.run_off_result.iloc[:-1].abs().nlargest(MOST_LINES).index
        _show(report, totals.loc[[*sorted(largest), totals.index[-1]]], "segment", "Since the last review, by line.")
    _show(report, own.tail(_MOST_ORIGINS + 1), "origin", "Since the last review, by origin.")
    if not report.subject:
        caption = "What was paid and incurred since the last review, against what that review expected."
        report.draw(chart.actual_vs_expected, own.iloc[:-1].tail(_MOST_ORIGINS), report.unit, caption=caption)
        report.data("actual_vs_expected", table)
        _for_the_paper(report, review, totals.iloc[-1])
