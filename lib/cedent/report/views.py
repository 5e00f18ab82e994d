"""A data frame as the text of a table, and as strict JSON."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from cedent import figures
from cedent.report.glossary import GLOSSARY
from cedent.vocabulary import word

MOST_ROWS = 40


def plain_value(value: Any) -> Any:
    """None for what is missing or infinite."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return value if isfinite(value) else None
    if isinstance(value, str | int):
        return value
    return None if value is None or value is pd.NA or value is pd.NaT else str(value)


def tidy(frame: Any) -> pd.DataFrame:
    """A frame whose index, if it means anything, has become columns."""
    if hasattr(frame, "set_table_styles"):
        frame = frame.data  # of a Styler
    if not isinstance(frame, pd.DataFrame):
        frame = pd.DataFrame(frame)
    meaningful = any(frame.index.names) or not (pd.api.types.is_integer_dtype(frame.index) or frame.empty)
    return frame.reset_index(allow_duplicates=True) if meaningful else frame


def distinct_names(columns: Iterable[Any]) -> list[str]:
    """Column names as text. One that repeats gets a number, since JSON would keep only the last."""
    written = [str(column) for column in columns]
    reserved, names = set(written), {}
    for name in written:
        numbered = (f"{name} ({number})" for number in count(2))
        if name in names:
            name = next(other for other in numbered if other not in names and other not in reserved)
        names[name] = True
    return list(names)


def _kind(name: Any) -> str | None:
    return GLOSSARY[name][1] if name in GLOSSARY else None


def _heading(name: Any) -> str:
    if name in GLOSSARY and GLOSSARY[name][0]:
        return GLOSSARY[name][0]
    return word(name) if isinstance(name, str) and name.isidentifier() and name.islower() else str(name)


def _cells(values: Sequence[Any], kind: str | None, divisor: float = 1.0) -> list[str]:
    """One column, with the same number of decimals throughout unless its values differ too much for that."""
    numbers = [abs(v) / divisor for v in values if isinstance(v, int | float) and isfinite(v) and v]
    top, least = max(numbers, default=0), min(numbers, default=0)
    usual = float(np.median(numbers or [0]))
    whole = all(abs(n - round(n)) < 1e-9 * n for n in numbers)
    decimals = 0 if whole else max(figures.decimals_for(top, 4 if kind == "amount" else 3), 0)
    if kind == "amount" and not whole:
        decimals = max(decimals, min(figures.decimals_for(least, 2), decimals + 1))

    def write(value: Any) -> str:
        if isinstance(value, bool):
            return "Yes" if value else "No"
        if not isinstance(value, int | float):
            text = plain_value(value)
            if text is None:
                return figures.MISSING
            return word(text) if kind == "code" or text == "total" else text
        if not isfinite(value) or kind in ("count", "fine", "tenths"):
            return figures.fixed(value, {"fine": 4, "tenths": 1}.get(str(kind), 0))
        if kind == "text" or (kind is None and whole and 1800 < least <= top < 2200):
            return f"{value:.10g}"
        if kind == "percent":
            places = 1 if top >= 0.05 else 2
            return figures.fixed(100 * value, 0 if usual >= 0.5 or abs(value) >= 10 else places) + "%"
        if kind == "ratio":
            return figures.ratio(value)
        if kind == "times":
            return figures.times(value).removesuffix(" times")
        if kind == "p":
            return "< 0.001" if value < 0.001 else figures.fixed(value, 3)
        if kind in ("level", "given"):
            return figures.level(value) if kind == "level" else figures.given(value)
        if decimals > 7 or top >= 1e13 or (kind != "amount" and not whole and top > 30 * least):
            return figures.fixed(value / divisor, 0) if 1000 <= abs(value) < 1e13 else figures.number(value / divisor)
        return figures.fixed(value / divisor, decimals)

    return [write(value) for value in values]


def wide(
    frame: pd.DataFrame, rows: str | list[str], columns: str, values: str, kind: str | None = None
) -> pd.DataFrame:
    """A tidy frame spread out for reading: a column for each value of `columns`, in the order of appearance."""
    keys = [rows] if isinstance(rows, str) else rows
    spread = frame.pivot(index=keys, columns=columns, values=values)[frame[columns].unique()]
    spread.columns = range(spread.shape[1])
    spread = frame[keys].drop_duplicates().merge(spread.reset_index(), on=keys)
    named = _kind(columns) in ("code", "level", "text")
    headings = _cells(frame[columns].drop_duplicates().tolist(), _kind(columns) if named else "given")
    headings = [f"{text} " if text in keys else text for text in headings]
    spread.columns = [*keys, *headings]
    spread.attrs["formats"] = dict.fromkeys(headings, kind or _kind(values))
    return spread


def view(frame: pd.DataFrame, unit: str, formats: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Headings and cells as text. All of a table's amounts share one scale, which its note states."""
    shown, kinds = frame.head(MOST_ROWS), frame.attrs.get("formats", {}) | dict(formats or {})
    of_triangle = [i for i, name in enumerate(shown.columns) if kinds.get(name) == "cell"]
    kinds = {name: "amount" if kind == "cell" else kind for name, kind in kinds.items()}
    columns = [
        (name, kinds.get(name) or _kind(name), shown.iloc[:, i].tolist()) for i, name in enumerate(shown.columns)
    ]
    heavy = [values for name, _, values in columns if "sd" in str(name).split("_") and np.inf in values]
    for values in heavy:
        values[:] = [np.nan if value == np.inf else value for value in values]
    amounts = [
        abs(v)
        for _, kind, values in columns
        if kind == "amount"
        for v in values
        if isinstance(v, int | float) and isfinite(v) and v
    ]
    divisor, scaled_unit = figures.scale_for(float(np.median(amounts)) if amounts else 0, unit, thousands=False)
    texts = [_cells(values, kind, divisor if kind == "amount" else 1) for _, kind, values in columns]
    # A triangle's cells share their decimals, and its future is blank.
    cells = _cells([value for i in of_triangle for value in columns[i][2]], "amount", divisor)
    for place, i in enumerate(of_triangle):
        texts[i] = [text.replace(figures.MISSING, "") for text in cells[place * len(shown) :][: len(shown)]]
    notes = [f"Amounts in {scaled_unit if unit else 'millions'}."] if amounts and scaled_unit else []
    if heavy:
        notes.append("A dash for a standard deviation means too heavy-tailed to have one.")
    if len(frame) > MOST_ROWS:
        notes.append(f"The first {MOST_ROWS} of {len(frame):,} rows; the workbook has them all.")
    return {
        "header": [str(name) if name in frame.attrs.get("formats", {}) else _heading(name) for name, _, _ in columns],
        "numeric": [
            kind not in ("text", "code") and (kind is not None or not any(isinstance(v, str | bool) for v in values))
            for _, kind, values in columns
        ],
        "rows": [list(row) for row in zip(*texts, strict=True)],
        "total": bool(len(shown) and shown.iloc[-1, 0] == "total"),
        "note": " ".join(notes),
    }
