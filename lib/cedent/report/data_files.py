"""How a report's data files were read, and how their money was accounted for."""

from collections.abc import Sequence
from math import nan
from typing import Any

import pandas as pd

from cedent import figures
from cedent.inputs.source import FileNote


def _left_out(note: FileNote) -> str:
    return "; ".join(f"{count:,} {why}" for why, count in note.left_out.items()) or "none"


def _each_once(readings: pd.Series) -> str:
    """Of a file that is read for several purposes."""
    return " | ".join(f"{own:,}" if isinstance(own, int) else own for own in dict.fromkeys(readings.tolist()))


def show(report: Any, notes: Sequence[FileNote]) -> None:
    """The tables `files` and `reconciliation`."""
    rows = [(note.file, note.read_as, note.rows_used, _left_out(note)) for note in notes]
    frame = pd.DataFrame(rows, columns=["file", "read_as", "rows_used", "left_out"]).drop_duplicates(ignore_index=True)
    shown = (
        frame.groupby("file", sort=False, as_index=False).agg(_each_once) if frame.file.duplicated().any() else frame
    )
    report.table("files", frame, "The data files.", shown, {"rows_used": "count"})
    _reconciliation(report, [note for note in notes if note.bridge])


def _reconciliation(report: Any, notes: Sequence[FileNote]) -> None:
    rows = []
    for note in notes:
        whole, *left_out, used = note.bridge.values()
        reasons = (f"{report.amount(money)} {why}" for why, money in list(note.bridge.items())[1:-1])
        rows.append((note.file, whole, sum(left_out), used, note.accounts or nan, "; ".join(reasons).replace("`", "")))
    frame = pd.DataFrame(rows, columns=["file", "in_file", "left_out", "used", "accounts", "reasons"])
    if len(frame):
        shown = frame.drop(columns=[name for name in ("accounts", "reasons") if not frame[name].any()])
        formats = dict.fromkeys(frame.columns[1:5], "amount")
        shown = shown if len(shown.columns) > 4 else shown.head(0)  # all of it is used, and nothing was checked
        report.table("reconciliation", frame, "From the money in each file to what is used.", shown, formats)
    if len(agreed := frame.accounts.dropna()):
        totals = figures.listing(report.amount(total) for total in agreed.unique())
        totals = totals if agreed.nunique() < 3 else f"{agreed.nunique()} totals"
        rest = "" if len(agreed) == len(frame) else " The other amounts were not set against them."
        text = f"They come to the {totals} shown there, within 0.1%.{rest}"
        report._add(kind="finding", lead="The data agree with the accounts.", text=text, role="data", topic="data")
