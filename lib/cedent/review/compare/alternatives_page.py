"""The page that sets alternatives side by side."""

from collections.abc import Sequence
from datetime import date
from math import isnan, nan

import pandas as pd

from cedent import charts, figures
from cedent.notices import Notice
from cedent.report.document import Document, assemble
from cedent.review.board.headlines import (
    MOST_CHARTS,
    Results,
    cover_of,
    doubts,
    headlines,
    start_page,
    value_of,
    written,
)


def _solvency_ratio(results: Results) -> float:
    rows = (row for row in results["tables"].get("capital_limits", []) if row["limit"] == "scr" and row["need"])
    return next((row["held"] / row["need"] for row in rows), nan)


def alternatives(
    runs: Sequence[tuple[str, dict[str, str], Results]],
    failures: Sequence[str],
    folder: str,
    notices: Sequence[Notice] = (),
) -> Document:
    """`runs` holds each alternative's number, its values and its results."""
    first, keys = runs[0][2], list(runs[0][1])
    report = start_page("alternatives", f"Alternatives: {first.get('title', first['study'])}", first)
    heads = {name: row for _, _, results in runs for name, row in headlines(results).items()}
    names = [", ".join(chosen.values()) for _, chosen, _ in runs]
    values = pd.DataFrame([{name: value_of(results, name) for name in heads} for _, _, results in runs], index=names)
    if "scr_ratio" not in heads and "own_funds" not in heads and not isnan(_solvency_ratio(first)):
        heads["scr_ratio"] = {"label": "Solvency ratio", "format": "percent"}
        values["scr_ratio"] = [_solvency_ratio(results) for _, _, results in runs]
    covers = [cover_of(results) for _, _, results in runs]
    varying = [name for name in heads if values[name].nunique(dropna=False) > 1 and values[name].notna().any()]
    report.finding(
        f"{figures.count(len(runs), 'alternative')} for {figures.listing(keys)}.",
        "" if varying else "No headline figure differs between them.",
        "They assume different cover, as the table shows." * (len(set(covers)) > 1),
    )
    report.notices(notices)
    for name in varying[:3]:
        column, row = values[name], heads[name]
        ends = [
            f"{written(value, row['format'], report.unit)} (at {at})"
            for value, at in ((column.min(), column.idxmin()), (column.max(), column.idxmax()))
        ]
        lacking = f"It has no figure at {figures.listing(column.index[column.isna()])}." if column.isna().any() else ""
        report.finding(f"{row['label']}:", f"from {ends[0]} to {ends[1]}.", lacking)
    for text in failures:
        report.warning(text)
    for text, notice in {text: own for _, _, results in runs for text, own in doubts(results).items()}.items():
        having = [name for name, (_, _, results) in zip(names, runs, strict=True) if text in results["warnings"]]
        if len(report.blocks) < 14:
            report.notices([notice if len(having) == len(runs) else notice.about(f"At {figures.listing(having)}")])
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
    if any(covers):
        table["cover"] = shown["cover"] = covers
    caption = f"The headline figures side by side. Each alternative's whole report is in {folder}, under its number."
    report.table("alternatives", table, caption, shown, formats, lead=True)
    for i, name in enumerate((varying or list(heads))[:MOST_CHARTS]):
        chart = charts.bars(names[:30], values[name][:30], heads[name]["label"], heads[name]["format"], report.unit)
        chart.axes[0].set_ylabel("Alternative")
        report.figure(chart, f"{heads[name]['label']}, at each value of {figures.listing(keys)}.", lead=i == 0)
    return assemble(report.blocks, str(date.today()))
