"""The two pages that set reports against each other: last year against this, and alternatives side by side."""

from collections.abc import Sequence
from datetime import date
from math import isfinite, nan
from typing import Any

import pandas as pd

from cedent import charts, figures
from cedent.inputs.schema import Parameters
from cedent.inputs.source import base_name
from cedent.report.document import Document, assemble, heading
from cedent.report.writer import Report
from cedent.review.changes import Change
from cedent.review.folders import as_text
from cedent.studies.reserving.run_off import run_off

Results = dict[str, Any]
_MOST_CHARTS = 3


def _headlines(results: Results) -> dict[str, dict[str, Any]]:
    rows = results["tables"].get("headlines", [])
    return {row["headline"]: row | {"value": nan if row["value"] is None else row["value"]} for row in rows}


def _value(results: Results, name: str) -> float:
    return _headlines(results).get(name, {}).get("value", nan)


def _write(value: float, kind: str, unit: str, move: bool = False) -> str:
    if not isfinite(value):
        return figures.MISSING
    sign = "+" if move and value > 0 else ""
    if kind == "percent":
        return sign + (f"{figures.number(100 * value)} points" if move else figures.percent(value, 3))
    divisor, name = figures.scale_for(value, unit) if kind == "amount" else (1, "")
    return f"{sign}{figures.number(value / divisor, 3 if move else 4)} {name}".strip()


def _start(study: str, title: str, results: Results) -> Report:
    return Report(Parameters(study=study, title=title[:500], unit=results["params"].get("unit", "")))


def attribution(old: Results, steps: Sequence[tuple[str, Results | None]], name: str) -> list[tuple[str, float]]:
    """Each step's part of a headline's move. A step without a figure joins the next, so the parts sum to the move."""
    parts, waiting, before = [], [], _value(old, name)
    for step, results in steps:
        waiting.append(step)
        if results and isfinite(now := _value(results, name)):
            if step != "Not attributed" or len(waiting) > 1 or abs(now - before) > 1e-9 * abs(now):
                parts.append((" with ".join(waiting), now - before))
            waiting, before = [], now
    return parts if isfinite(_value(old, name)) and not waiting else []


def comparison(
    old: Results, new: Results, found: Sequence[Change], steps: Sequence[tuple[str, Results | None]]
) -> Document:
    report = _start("comparison", f"What moved: {new.get('title', new['study'])}", new)
    if old["params"].get("unit") != new["params"].get("unit"):
        report.warning(
            f"The unit was '{old['params'].get('unit')}' and is now '{report.unit}'. "
            "Amounts are compared as they stand."
        )
    heads = pd.DataFrame(
        [
            (name, row["label"], row["format"], _value(old, name), _value(new, name))
            for name, row in (_headlines(old) | _headlines(new)).items()
        ],
        columns=["headline", "label", "format", "before", "after"],
    ).assign(change=lambda table: table.after - table.before)
    parts = {name: attribution(old, steps, name) for name in heads.headline}
    moved = heads[heads.change.abs() > 1e-9 * heads.after.abs()]
    for row in moved.head(4).itertuples():
        causes = sorted(
            (part for part in parts[row.headline] if abs(part[1]) > 1e-9 * abs(row.change)),
            key=lambda part: -abs(part[1]),
        )
        named = figures.listing(
            [
                f"{'new data' if step == 'New data' else step} ({_write(move, row.format, report.unit, True)})"
                for step, move in causes
            ],
            4,
        )
        ends = [_write(value, row.format, report.unit) for value in (row.before, row.after)]
        report.finding(
            f"{row.label}: {'up' if row.change > 0 else 'down'} from {ends[0]} to {ends[1]}.",
            f"The move comes from {named}.",
        )
    for row in heads[heads.before.isna() != heads.after.isna()].head(2).itertuples():
        now = "has no figure now" if pd.isna(row.after) else "had no figure before"
        report.finding(f"{row.label} {now}.", "The two reports' own findings say why; the move cannot be attributed.")
    if moved.empty:
        report.finding("No headline figure that both reports have has moved.")
    _changed_inputs(report, old, new, found)
    report.blocks.append(heading("Analysis"))
    _moves(report, heads, moved, parts, [name for name, _ in steps if name != "Not attributed"])
    if all("development" in results["tables"] and "chain_ladder" in results["tables"] for results in (old, new)):
        _run_off(report, old, new)
    for warning in new["warnings"]:
        if warning not in old["warnings"]:
            report.warning(f"In the new report: {warning}")
    report.blocks.append(heading("Provenance"))
    differing = [
        f"{name} {number} to {new['versions'].get(name)}"
        for name, number in old["versions"].items()
        if new["versions"].get(name) != number
    ]
    report.text(
        f"The old report was made on {old.get('date')} and the new one on {new.get('date')}.",
        f"The software changed: {figures.listing(differing, 9)}."
        if differing
        else "Both were made with the same software.",
    )
    return assemble(report.blocks, str(date.today()))


def _changed_inputs(report: Report, old: Results, new: Results, found: Sequence[Change]) -> None:
    report.blocks.append(heading("Inputs"))
    rows = [(change.key, change.kind, as_text(change.old)[:300], as_text(change.new)[:300]) for change in found]
    report.table(
        "changed_parameters",
        pd.DataFrame(rows, columns=["key", "kind", "before", "after"]),
        "The parameters that changed.",
    )
    report.text("" if rows else "No parameter changed.")

    def described(results: Results, name: str) -> str:
        if name not in results["inputs"]:
            return "not used"
        used = [row["rows_used"] for row in results["tables"].get("files", []) if row["file"] == base_name(name)]
        return (
            f"{figures.count(used[0], 'row')} used; " if used else ""
        ) + f"fingerprint {results['inputs'][name][:10]}"

    names = [name for name in old["inputs"] | new["inputs"] if old["inputs"].get(name) != new["inputs"].get(name)]
    files = pd.DataFrame(
        [(base_name(name), described(old, name), described(new, name)) for name in names],
        columns=["file", "before", "after"],
    )
    report.table("changed_files", files, "The data that changed.")
    report.text("" if names else "No data file changed.")


def _moves(report: Report, heads: pd.DataFrame, moved: pd.DataFrame, parts: dict[str, list], order: list[str]) -> None:
    report.blocks.append(heading("Before and after", 3))
    shown = pd.DataFrame(
        [
            {"figure": row.label}
            | {
                end: _write(getattr(row, end), row.format, report.unit, end == "change")
                for end in ("before", "after", "change")
            }
            for row in heads.itertuples()
        ]
    )
    report.table(
        "headlines", heads, "The headline figures.", shown, dict.fromkeys(("before", "after", "change"), "number")
    )
    rows = [(name, i, step, move) for name, moves in parts.items() for i, (step, move) in enumerate(moves, 1)]
    report.data("attribution", pd.DataFrame(rows, columns=["headline", "order", "step", "change"]))
    if moved.empty:
        return
    report.blocks.append(heading("Why they moved", 3))
    report.text(
        f"The old report was rerun with one more change at a time, in this order: {'; '.join(order) or 'none'}.",
        "Each step is the difference between two such runs, so the steps sum to the whole move. Where changes act on",
        "each other, another order would share the same total differently. "
        "A change that cannot be run on its own is shown with the next.",
    )
    for i, row in enumerate(moved.head(_MOST_CHARTS).itertuples()):
        steps, moves = zip(*parts[row.headline], strict=True)
        chart = charts.waterfall(
            ["Old report", *steps], [row.before, *moves], "New report", row.label, row.format, report.unit
        )
        report.figure(chart, f"{row.label}: from the old report to the new.", lead=i == 0)
    lines = [
        (row.label if not i else "", step, _write(move, row.format, report.unit, True))
        for row in moved.itertuples()
        for i, (step, move) in enumerate(parts[row.headline])
    ]
    report.show(
        pd.DataFrame(lines, columns=["figure", "step", "change"]),
        "Each step's part of each move.",
        {"change": "number"},
    )


def _run_off(report: Report, old: Results, new: Results) -> None:
    frames = [
        pd.DataFrame(results["tables"][name]) for results in (old, new) for name in ("chain_ladder", "development")
    ]
    table = run_off(*frames)
    if table.empty or not table.periods.max():
        return
    total = table.iloc[-1]
    report.finding(
        f"The old reserve has run off at a {'gain' if total.run_off_result >= 0 else 'loss'} of "
        f"{report.amount(abs(total.run_off_result))}.",
        f"On the old origins {report.amount(total.actual)} was paid, against {report.amount(total.expected)} expected.",
        "Both are on the plain chain ladder.",
    )
    report.blocks.append(heading("Actual against expected, and the run-off result", 3))
    report.text(
        "The run-off result is the old reserve, less what has been paid since, "
        "less what is still reserved for the same origins. A positive result is a gain."
    )
    columns = ["origin", "old_reserve", "expected", "actual", "new_reserve", "run_off_result"]
    report.table(
        "run_off",
        table,
        "Payments and reserves since the old report, on the plain chain ladder.",
        columns,
        dict.fromkeys(columns[1:], "amount"),
    )


def alternatives(runs: Sequence[tuple[str, dict[str, str], Results]], failures: Sequence[str], folder: str) -> Document:
    """`runs` holds each alternative's number, its values and its results."""
    first, keys = runs[0][2], list(runs[0][1])
    report = _start("alternatives", f"Alternatives: {first.get('title', first['study'])}", first)
    heads = {name: row for _, _, results in runs for name, row in _headlines(results).items()}
    names = [", ".join(chosen.values()) for _, chosen, _ in runs]
    values = pd.DataFrame([{name: _value(results, name) for name in heads} for _, _, results in runs], index=names)
    varying = [name for name in heads if values[name].nunique(dropna=False) > 1 and values[name].notna().any()]
    report.finding(
        f"{figures.count(len(runs), 'alternative')} for {figures.listing(keys)}.",
        "" if varying else "No headline figure differs between them.",
    )
    for name in varying[:3]:
        column, row = values[name], heads[name]
        ends = [
            f"{_write(value, row['format'], report.unit)} (at {at})"
            for value, at in ((column.min(), column.idxmin()), (column.max(), column.idxmax()))
        ]
        lacking = f"It has no figure at {figures.listing(column.index[column.isna()])}." if column.isna().any() else ""
        report.finding(f"{row['label']}:", f"from {ends[0]} to {ends[1]}.", lacking)
    for text in failures:
        report.warning(text)
    for text in dict.fromkeys(text for _, _, results in runs for text in results["warnings"]):
        having = [name for name, (_, _, results) in zip(names, runs, strict=True) if text in results["warnings"]]
        if len(report.blocks) < 14:
            report.warning(text if len(having) == len(runs) else f"At {figures.listing(having)}: {text}")
    table = pd.concat(
        [
            pd.DataFrame([{"alternative": int(number)} | chosen for number, chosen, _ in runs]),
            values.reset_index(drop=True),
        ],
        axis=1,
    )
    labels = {name: row["label"] for name, row in heads.items()}
    shown = table.set_axis(["alternative", *keys, *labels.values()], axis=1)
    formats = dict.fromkeys(["alternative", *keys], "text") | {row["label"]: row["format"] for row in heads.values()}
    table.columns = ["alternative", *keys, *(f"{name}_result" if name in keys else name for name in heads)]
    caption = f"The headline figures side by side. Each alternative's whole report is in {folder}, under its number."
    report.table("alternatives", table, caption, shown, formats, lead=True)
    for i, name in enumerate((varying or list(heads))[:_MOST_CHARTS]):
        chart = charts.bars(names[:30], values[name][:30], heads[name]["label"], heads[name]["format"], report.unit)
        chart.axes[0].set_ylabel("\n".join(key[-28:] for key in keys), rotation=0, ha="right", va="center")
        report.figure(chart, f"{heads[name]['label']} under each alternative.", lead=i == 0)
    return assemble(report.blocks, str(date.today()))
