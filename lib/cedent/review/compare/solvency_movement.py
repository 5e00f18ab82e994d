"""Why the solvency ratio moved: the own funds, and each module's part of the SCR."""

import pandas as pd

from cedent import charts, figures
from cedent.report.writer import Report
from cedent.review.board.headlines import Results, value_of, written
from cedent.vocabulary import word


def _parts(results: Results) -> pd.Series:
    return pd.DataFrame(results["tables"]["scr"]).set_index("item").contribution.dropna()


def by_cause(old: Results, new: Results) -> pd.DataFrame:
    """The own funds move first, on the old SCR. The changes sum to the ratio's."""
    (funds_then, funds), (scr_then, scr) = (
        [value_of(own, name) for own in (old, new)] for name in ("own_funds", "scr")
    )
    moves = _parts(new) - _parts(old)
    moves["as_given"] = scr - scr_then - moves.sum()
    changes = pd.concat([pd.Series({"own_funds": (funds - funds_then) / scr_then}), -moves * funds / (scr * scr_then)])
    return changes[changes.abs() > 1e-9].rename_axis("item").rename("change").reset_index()


def explain(report: Report, old: Results, new: Results) -> None:
    if not all("scr" in own["tables"] and value_of(own, "scr") > 0 for own in (old, new)):
        return
    report.data("ratio_movement", table := by_cause(old, new))
    if table.empty:
        return
    largest = table.sort_values("change", key=abs, ascending=False).head(3)
    causes = [f"{word(row.item, False)} ({written(row.change, 'percent', '', True)})" for row in largest.itertuples()]
    report.finding("What moved the ratio:", f"{figures.listing(causes)}.")
    names, values = ["Old ratio", *map(word, table["item"])], [value_of(old, "scr_ratio"), *table.change]
    chart = charts.waterfall(names, values, "New ratio", "Solvency ratio", "percent")
    report.figure(chart, "The solvency ratio's move, by own funds and by module.", lead=True)
