"""The paper's two tables: the key figures, and the lines of business."""

from collections.abc import Iterator, Sequence
from math import isfinite, nan
from typing import Any

import pandas as pd

from cedent import figures
from cedent.report import views
from cedent.report.blocks import Block
from cedent.review.board.answers import Results, only
from cedent.review.board.headlines import value_of

_MOST_LINES = 10
_LABELS = {
    "best_estimate": "Reserve: best estimate, gross",
    "booked_margin": "Margin booked above it",
    "combined_ratio": "Combined ratio of the latest year, gross",
    "expected_result": "Next year's expected result",
    "capital_cover": "Capital cover, by our own model",
    "scr_ratio": "Solvency ratio",
}


def _last(results: Results, table: str, column: str) -> float:
    value = (results["tables"].get(table) or [{}])[-1].get(column)
    return nan if value is None else value


def of_a_report(results: Results) -> dict[str, float]:
    """Those of the key figures that one report gives."""
    study, found = results["study"], {}
    if study == "reserving":
        found = {
            "best_estimate": value_of(results, "best_estimate"),
            "booked_margin": _last(results, "booked", "margin"),
        }
        found["combined_ratio"] = _last(results, "line_summary", "combined_ratio")
    elif study == "alm" or "company_quotes" in results["tables"]:
        found = {name: value_of(results, name) for name in ("expected_result", "capital_cover")}
    elif study == "solvency":
        found = {"scr_ratio": value_of(results, "scr_ratio")}
    return {name: value for name, value in found.items() if isfinite(value)}


def _written(name: str, value: float | None, unit: str) -> str:
    if value is None:
        return ""
    write = {"combined_ratio": figures.ratio_of_premium, "capital_cover": figures.times, "scr_ratio": figures.ratio}
    return write[name](value) if name in write else figures.amount(value, unit)


def _appetite(results: Results) -> dict[str, str]:
    own: dict[str, Any] = next(iter(results["tables"].get("appetite", [])), {})
    ours = " (our default)" * bool(own.get("is_ours"))
    limits = {
        "capital_cover": own.get("capital_cover") and f"at least {figures.given(own['capital_cover'])} times{ours}",
        "scr_ratio": own.get("scr_ratio") and f"at least {figures.level(own['scr_ratio'])}",
    }
    return {name: words for name, words in limits.items() if words}


def key_figures(reports: Sequence[Results], movements: Sequence[Results]) -> Iterator[Block]:
    """Beside last year's, if a comparison was made, and the appetite."""
    before = {row["figure"]: row["before"] for own in movements for row in own["tables"].get("key_figures", [])}
    rows = {}
    for study in ("reserving", "reinsurance", "alm", "solvency"):
        if results := only(reports, study):
            unit, appetite = results["params"].get("unit", ""), _appetite(results)
            for name, value in of_a_report(results).items():
                now, then = (_written(name, own, unit) for own in (value, before.get(name)))
                is_partial = name == "scr_ratio" and any(
                    own["source"] == "left_out" for own in results["tables"]["scr"]
                )
                rows[name] = [
                    _LABELS[name] + ", with some risks left out" * is_partial,
                    now,
                    then,
                    appetite.get(name, ""),
                ]
    if not rows:
        return
    table = pd.DataFrame(rows.values(), columns=["", "Now", "Last year", "The appetite"])
    table = table.loc[:, (table != "").any()]
    view = views.view(table, "", dict.fromkeys(table.columns[1:], "number"))
    yield {"kind": "question", "text": "Key figures"}
    yield {"kind": "table", "caption": "", "number": None, "view": view, "large": True}


def by_line(reports: Sequence[Results], movements: Sequence[Results]) -> Iterator[Block]:
    """The run-off is against last year's report if there is a comparison, and else by today's method."""
    results = only(reports, "reserving")
    if not results or len(rows := results["tables"].get("line_summary", [])) < 2:
        return
    table = pd.DataFrame(rows).set_index("line").astype(float)
    rolled = [row for own in movements for row in own["tables"].get("roll_forward_segments", [])]
    if rolled:
        table["run_off_result"] = pd.Series({row["segment"]: row["run_off_result"] for row in rolled})
    lines, more = table.iloc[:-1].sort_values("best_estimate", ascending=False), max(len(table) - 1 - _MOST_LINES, 0)
    table = pd.concat([lines.head(_MOST_LINES), table.tail(1)]).dropna(axis="columns", how="all").reset_index()
    amounts = table.columns.difference(["line", "combined_ratio"])
    divisor, unit = figures.scale_for(table.best_estimate.iloc[-1], results["params"].get("unit", ""), thousands=False)
    decimals = max(figures.decimals_for(table.best_estimate.iloc[-1] / divisor, 3), 0)
    table[amounts] = (table[amounts] / divisor).map(lambda value: figures.fixed(value, decimals))
    view = views.view(table, "") | {"note": f"Amounts in {unit}." * bool(unit)}
    notes = [
        "Gross, with the premium and combined ratio of the latest year.",
        "A positive run-off is a gain on last year's best estimate"
        + ("." if rolled else ", as today's method would have set it."),
        f"The total includes {figures.count(more, 'smaller line')}." * bool(more),
    ]
    yield {"kind": "question", "text": "By line"}
    yield {"kind": "table", "caption": " ".join(notes).strip(), "number": None, "view": view, "large": True}
