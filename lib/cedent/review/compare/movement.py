"""How a reserve moved between two reports."""

from typing import Any

import pandas as pd

from cedent import charts, figures
from cedent.compat import results as stored
from cedent.report.document import heading
from cedent.report.writer import Report
from cedent.review.board.headlines import Results
from cedent.studies.reserving.run_off import roll_forward, run_off
from cedent.vocabulary import name_key

_STEPS = ["opening", "paid", "run_off_result", "new_origins", "closing"]


def _cells(results: Results) -> pd.DataFrame | None:
    """Each known cell, with the months from its origin's start; None in a report too old to have them."""
    tables = results["tables"]
    cells = pd.DataFrame(tables.get("segment_development") or tables.get("development") or [])
    if "months" not in cells:
        return None
    return cells[~cells.projected].assign(segment=cells.get("segment", ""), origin=cells.origin.astype(str))


def _months_between(old: Results, new: Results) -> int | None:
    """From one valuation date to the other, by the age of the youngest origin that both have."""
    before, after = _cells(old), _cells(new)
    if before is not None and after is not None:
        ages = after.groupby("origin").months.max() - before.groupby("origin").months.max()
        return int(ages.max()) if ages.notna().any() else None
    dates = [results["params"].get("triangle", {}).get("valuation") for results in (old, new)]
    if all(dates):
        return (pd.Period(dates[1], "M") - pd.Period(dates[0], "M")).n
    years = [results["tables"].get("cash_flows", [{}])[0].get("year") for results in (old, new)]
    return 12 * (years[1] - years[0]) if all(years) and not any(dates) else None


def _paid_before(results: Results, months: int | None) -> pd.Series | None:
    """By segment and origin: what a report says had been paid so many months before its valuation date."""
    if (cells := _cells(results)) is None or months is None:
        return None
    ages = cells.groupby(["segment", "origin"]).months.transform("max")
    # Origins that have reached the last age get no later cell, so their age says nothing of the date.
    at_last_age = cells.months == cells.groupby("segment").months.transform("max")
    ended = at_last_age.groupby(cells.segment).transform("sum") > 1
    has_ended = ended & at_last_age.groupby([cells.segment, cells.origin]).transform("any")
    return cells[(cells.months == ages - months) & ~has_ended].set_index(["segment", "origin"]).amount


def _origins(results: Results, by_segment: bool, months_ago: int | None = None) -> pd.DataFrame:
    rows = stored.origins(results)
    sums: dict[str, Any] = {"latest": "sum", "best_estimate": "sum", "earned": "max"}
    if (before := _paid_before(results, months_ago)) is not None:
        rows, sums["then"] = (
            rows.join(before.rename("then"), on=["segment", "origin"]),
            lambda own: own.sum(skipna=False),
        )
    keys = [rows.segment if by_segment else rows.segment.str[:0], rows.origin]
    return rows.groupby(keys).agg(sums).reset_index()


def _totalled(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    table = (
        rows.groupby(key)[[*_STEPS, "restated"]]
        .sum()
        .sort_index(key=lambda names: names.str.zfill(9) if key == "origin" else names)
    )
    table = table.rename(index=lambda name: int(name) if key == "origin" and name.isdigit() else name)
    return pd.concat([table, table.sum().to_frame("total").T]).rename_axis(key).reset_index()


def rolled_forward(old: Results, new: Results) -> pd.DataFrame | None:
    """A row a segment and origin; None unless both reports have like origins, and the new one is the later.

    `is_dropped` marks those that only the old report has.
    """
    if not all("by_origin" in results["tables"] for results in (old, new)):
        return None
    by_segment = all("segment_origins" in results["tables"] for results in (old, new))
    before, after = _origins(old, by_segment), _origins(new, by_segment, _months_between(old, new) or None)
    names = {name_key(name): name for name in after.segment}
    before["segment"] = [names.get(name_key(name), name) for name in before.segment]
    if not set(before.origin) & set(after.origin):
        return None
    rows, kept = roll_forward(before, after), set(zip(after.segment, after.origin, strict=True))
    if rows.paid.sum() < 0 and set(after.origin) < set(before.origin):
        return None
    return rows.assign(is_dropped=[key not in kept for key in zip(rows.segment, rows.origin, strict=True)])


def _dropped(report: Report, rows: pd.DataFrame) -> str:
    gone = rows[rows.is_dropped]
    if gone.opening.sum() <= 0.01 * rows.opening.sum():
        return ""
    whole = set(gone.segment) - set(rows.segment[~rows.is_dropped])
    names = figures.listing([*sorted(whole), *gone.origin[~gone.segment.isin(whole)].unique()], 4)
    return f"That counts {report.amount(gone.opening.sum())} as a gain only because the new report leaves out {names}."


def has_aged(rows: pd.DataFrame | None) -> bool:
    return rows is not None and bool(
        rows.paid.abs().sum() + rows.new_origins.abs().sum() > 1e-9 * rows.opening.abs().sum()
    )


def lead_with(report: Report, rows: pd.DataFrame) -> None:
    """Page 1: last year's best estimate, and what became of it."""
    total = rows[_STEPS].sum()
    by_segment = rows.groupby("segment").run_off_result.sum()
    most = by_segment.abs().idxmax()
    report.finding(
        f"The old reserve has run off at a {'gain' if total.run_off_result >= 0 else 'loss'} of "
        f"{report.amount(abs(total.run_off_result))}.",
        _dropped(report, rows),
        f"The best estimate, gross, was {report.amount(total.opening)}. Since then "
        f"{report.amount(total.paid)} has been "
        f"paid and new origins have cost {report.amount(total.new_origins)}, and it is now "
        f"{report.amount(total.closing)}.",
        f"The largest move is in {most}: a {'gain' if by_segment[most] >= 0 else 'loss'} of "
        f"{report.amount(abs(by_segment[most]))}."
        if len(by_segment) > 1
        else "",
    )
    if len(by_segment) > 1:
        move = f"{'gain' if by_segment[most] >= 0 else 'loss'} of {report.amount(abs(by_segment[most]))}"
        report.answer("booked", "", f"Since the last review, the largest run-off is a {move} in {most}.")
    names = ["Opening", "Paid since", "Run-off " + ("gain" if total.run_off_result >= 0 else "loss"), "New origins"]
    moves = [total.opening, -total.paid, -total.run_off_result, total.new_origins]
    chart = charts.waterfall(names, moves, "Closing", "Best estimate", unit=report.unit)
    report.figure(chart, "The best estimate, from the old report to the new.", lead=True)


def tables(report: Report, rows: pd.DataFrame) -> None:
    report.blocks.append(heading("The best estimate, rolled forward", 3))
    report.text(
        "The opening reserve, less what has been paid and the run-off result, plus the whole cost of the new origins,",
        "is the closing reserve. A positive result is a gain, and includes any change of method or assumption.",
    )
    by_origin = _totalled(rows, "origin")
    unseen = [] if rows.restated.any() else ["restated"]
    report.table("roll_forward", by_origin, "By origin.", by_origin.drop(columns=unseen).tail(25))
    if rows.segment.any():
        by_segment = _totalled(rows, "segment")
        report.table("roll_forward_segments", by_segment, "By segment.", by_segment.drop(columns=unseen))
    _restatement(report, rows)


def _restatement(report: Report, rows: pd.DataFrame) -> None:
    moved = rows.restated.abs().sum()
    if moved > 0.001 * rows.opening.abs().sum():
        most = rows.reindex(rows.restated.abs().nlargest(3).index).query("restated != 0")
        where = [f"{row.segment} {row.origin} by {report.amount(row.restated)}".strip() for row in most.itertuples()]
        report.warning(
            f"The new data restate what had been paid by the old valuation date: {figures.listing(where)}. That is "
            "not counted as paid or as a gain, but it moves the factors. Check whether claims were purged or moved.",
            at_stake=moved,
        )
    if gone := _dropped(report, rows):
        report.warning(
            f"Some of the old reserve is missing from the new report. {gone}", rows.opening[rows.is_dropped].sum()
        )


def on_the_chain_ladder(report: Report, old: Results, new: Results) -> None:
    names = ("chain_ladder", "development")
    if not all(name in results["tables"] for results in (old, new) for name in names):
        return
    table = run_off(*(pd.DataFrame(results["tables"][name]) for results in (old, new) for name in names))
    if table.empty or not table.periods.max():
        return
    total = table.iloc[-1]
    report.blocks.append(heading("Actual against expected, on the chain ladder", 3))
    report.text(
        f"On the old origins {report.amount(total.actual)} was paid, against {report.amount(total.expected)} that the",
        "chain ladder expected. Its run-off result differs from the best estimate's, which blends several methods.",
    )
    columns = ["origin", "old_reserve", "expected", "actual", "new_reserve", "run_off_result"]
    caption = "Payments and reserves since the old report, on the chain ladder."
    report.table("run_off", table, caption, columns, dict.fromkeys(columns[1:], "amount"))
