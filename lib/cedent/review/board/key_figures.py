"""The paper's two tables: the key figures, and the lines of business."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from cedent import figures
from cedent.compat import results as stored
from cedent.report import views
from cedent.report.blocks import Block
from cedent.review.board.answers import Results, only

_MOST_LINES = 10
_LABELS = {
    "best_estimate": "Reserve: best estimate, gross",
    "booked_margin": "Margin booked above it",
    "combined_ratio": "Combined ratio of the latest year, gross",
    "expected_result": "Next year's expected result",
    "capital_cover": "Capital cover, by our own model",
    "scr_ratio": "Solvency ratio",
}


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
    """Beside last year's, from the last review or a comparison, and the appetite."""
    before = {row["figure"]: row["before"] for own in movements for row in own["tables"].get("key_figures", [])}
    rows = {}
    for study in ("reserving", "reinsurance", "alm", "solvency"):
        if results := only(reports, study):
            unit, appetite = results["params"].get("unit", ""), _appetite(results)
            for name, value in stored.key_figures(results).items():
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
    """The run-off is against the last review or a comparison, if there is one, and else by today's method."""
    results = only(reports, "reserving")
    if not results or len(rows := results["tables"].get("line_summary", [])) < 2:
        return
    table = pd.DataFrame(rows).set_index("line").astype(float)
    rolled = [row for own in movements for row in own["tables"].get("roll_forward_segments", [])]
    is_signed = "actual_vs_expected" in results["tables"]
    if rolled and not is_signed:
        table["run_off_result"] = pd.Series({row["segment"]: row["run_off_result"] for row in rolled})
    if (plan := only(reports, "plan")) and (returns := plan["tables"].get("line_returns")):
        table["return_on_capital"] = pd.Series({row["line"]: row["return_on_capital"] for row in returns}, dtype=float)
    lines, more = table.iloc[:-1].sort_values("best_estimate", ascending=False), max(len(table) - 1 - _MOST_LINES, 0)
    table = pd.concat([lines.head(_MOST_LINES), table.tail(1)]).dropna(axis="columns", how="all").reset_index()
    amounts = table.columns.difference(["line", "combined_ratio", "return_on_capital"])
    divisor, unit = figures.scale_for(table.best_estimate.iloc[-1], results["params"].get("unit", ""), thousands=False)
    decimals = max(figures.decimals_for(table.best_estimate.iloc[-1] / divisor, 3), 0)
    table[amounts] = (table[amounts] / divisor).map(lambda value: figures.fixed(value, decimals))
    view = views.view(table, "") | {"note": f"Amounts in {unit}." * bool(unit)}
    notes = [
        "Gross, with the premium and combined ratio of the latest year.",
        "A positive run-off is a gain on the best estimate of the last review."
        if rolled or is_signed
        else "With no last review, a positive run-off is a gain on what our default method would have set a year "
        "ago, and not on the reserve that was signed.",
        "The return is next year's, net, on the line's share of the capital needed; the total's includes investments."
        * ("return_on_capital" in table),
        f"The total includes {figures.count(more, 'smaller line')}." * bool(more),
    ]
    yield {"kind": "question", "text": "By line"}
    yield {"kind": "table", "caption": " ".join(notes).strip(), "number": None, "view": view, "large": True}
