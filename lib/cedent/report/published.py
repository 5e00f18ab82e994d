"""Published figures beside ours."""

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np
import pandas as pd

from cedent import figures

FORMATS = {"figures": "count", "published": "number", "reproduced": "number", "largest_difference": "percent"}
_UNEXPLAINED = "Not explained: check that the inputs are those of the publication."


def _key(value: object) -> object:
    try:
        return float(f"{float(value):.10g}")  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return str(value)


def _ours(printed: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> Iterator[float]:
    """Our figure for each published one; NaN unless its keys pick exactly one row."""

    @cache
    def lookup(table: str, keys: tuple[str, ...], column: str) -> dict[tuple, object]:
        found: dict[tuple, object] = {}
        if table in tables and {*keys, column} <= set(tables[table]):
            for *values, figure in zip(*(tables[table][name].tolist() for name in (*keys, column)), strict=True):
                row = tuple(map(_key, values))
                found[row] = None if row in found else figure
        return found

    for row in printed.itertuples():
        where = dict(pair.split("=", 1) for pair in row.where.split(";"))
        figure = lookup(row.table, tuple(where), row.column).get(tuple(map(_key, where.values())))
        yield figure if isinstance(figure, int | float) else np.nan


def compare(printed: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row a figure. Its reason stands only while the difference is within the tolerance that came with it."""
    ours = np.fromiter(_ours(printed, tables), float)
    gap = ours - printed.value
    explained = (gap.abs() <= printed.tolerance.fillna(0.005 * printed.value.abs())) | (
        np.isinf(ours) & (printed.reason != "")
    )
    reason = printed.reason.where(printed.reason != "", "Within the tolerance given.").where(explained, _UNEXPLAINED)
    return pd.DataFrame(
        {
            "source": printed.source.where(printed.source != "", printed.table),
            "label": printed.label,
            "table": printed.table,
            "where": printed["where"],
            "column": printed.column,
            "published": printed.value,
            "reproduced": ours,
            "difference": gap / printed.value.abs().replace(0, np.nan),
            "explained": explained,
            "reason": reason.where(~np.isnan(ours), "This run does not compute the figure."),
        }
    )


def verdict(compared: pd.DataFrame) -> str:
    close, open_ = int((compared.difference.abs() <= 0.01).sum()), int((~compared.explained).sum())
    rest = (
        f"For {figures.count(open_, 'figure')} the difference is not explained, or this run has no counterpart."
        if open_
        else "The table gives the reason for each difference."
    )
    return (
        f"Of {figures.count(len(compared), 'published figure')}, {close:,} agree with ours within 1%. "
        f"{rest} The workbook lists them all."
    )


def summary(compared: pd.DataFrame) -> pd.DataFrame:
    groups = compared.assign(gap=compared.difference.abs().replace(np.inf, np.nan)).groupby(
        ["source", "reason"], sort=False
    )
    table = groups.agg(figures=("gap", "size"), largest_difference=("gap", "max")).reset_index()
    return table[["source", "figures", "largest_difference", "reason"]]


def examples(compared: pd.DataFrame) -> pd.DataFrame:
    """The figures that have a label; all of them if none has."""
    labelled = compared[compared.label != ""]
    if labelled.empty:
        labelled = compared.assign(
            label=(compared.column + ": " + compared["where"]).str.replace("_", " ").str.replace(";", ", ")
        )
    ours = [figures.number(value, 4) if abs(value) < 1000 else figures.fixed(value, 0) for value in labelled.reproduced]
    theirs = [figures.given(value) if abs(value) < 1000 else figures.fixed(value, 0) for value in labelled.published]
    return pd.DataFrame(
        {
            "figure": labelled.label,
            "published": theirs,
            "reproduced": ours,
            "difference": labelled.difference.replace([np.inf, -np.inf], np.nan),
        }
    )
