"""A data frame as text that keeps its types, and that text as a sheet. A report's record stores it so."""

import csv
import io
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from cedent import limits
from cedent.errors import FileError
from cedent.reading.cells import Column, Sheet

FIRST_LINE = "A data frame: text is in quotes and numbers are not\n"
_EXACT = 10**15  # a longer whole number is a name, and a float would lose its last digits


def _period(period: pd.Period) -> str:
    """By its dates. pandas names a fiscal period after the year that it ends in."""
    first, last = period.asfreq("D", "start"), period.asfreq("D", "end")
    months = 12 * (last.year - first.year) + last.month - first.month + 1
    if first.day != 1 or last.day != last.days_in_month:
        return str(first)
    if months in (1, 3, 12) and (first.month - 1) % months == 0:
        return str(first.asfreq({1: "M", 3: "Q", 12: "Y"}[months]))
    return f"{first.asfreq('M')}/{last.asfreq('M')}"


def _cell(value: Any) -> str:
    if isinstance(value, Integral) and not isinstance(value, bool) and abs(int(value)) < _EXACT:
        return str(value)
    if isinstance(value, Real) and not isinstance(value, Integral):
        return str(value)
    text = _period(value) if isinstance(value, pd.Period) else str(value)
    if isinstance(value, pd.Timestamp):
        text = text.removesuffix(" 00:00:00")
    return '"' + text.replace('"', '""') + '"'


def _written(column: pd.Series) -> Any:
    """A distinct value at a time. What is missing has the code -1, which picks the blank at the end."""
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(column.astype(str))
    if distinct.dtype.kind == "f":
        cells = np.asarray(distinct).astype(str).tolist()
    else:
        cells = list(map(_cell, distinct))
    return np.array([*cells, '""'], object)[codes]


def as_text(frame: Any) -> str:
    """With its index where that means anything."""
    frame, index = pd.DataFrame(frame), frame.index
    has_labels = any(index.names) or index.dtype.kind not in "iu" or (len(frame) and index.min() > 999)
    columns = [(name, frame.iloc[:, i]) for i, name in enumerate(frame.columns)]
    if has_labels:
        columns[:0] = [(name or "", pd.Series(index.get_level_values(i))) for i, name in enumerate(index.names)]
    header = ",".join(_cell(name) for name, _ in columns)
    rows = map(",".join, zip(*(_written(column) for _, column in columns), strict=True))
    return FIRST_LINE + "\n".join([header, *rows]) + "\n"


def frame_sheet(text: str, label: str, read_as: str = "Data frame") -> Sheet:
    """Its numbers are numbers already, so a decimal mark applies to its text alone."""
    lines = io.StringIO(text.removeprefix(FIRST_LINE), newline="")
    try:
        rows = list(map(tuple, csv.reader(lines, quoting=csv.QUOTE_NONNUMERIC)))
        columns = [Column.of(cells) for cells in zip(*rows, strict=True)]
    except (ValueError, csv.Error):
        raise FileError(f"{label}: is damaged. Restore the folder, or run the report again.") from None
    if len(rows) > limits.ROWS + 1 or len(columns) > limits.COLUMNS:
        raise FileError(
            f"{label}: has over {limits.ROWS:,} rows or {limits.COLUMNS:,} columns, the limit. Cut it down."
        )
    return Sheet(columns, np.full(len(rows), len(columns)), read_as)
