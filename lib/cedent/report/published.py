"""Published figures beside ours."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from cedent import figures

FORMATS = {"figures": "count", "published": "number", "reproduced": "number", "largest_difference": "percent"}
_UNEXPLAINED = "Not explained: check that the inputs are those of the publication."


def _ours(frame: pd.DataFrame | None, where: str, column: str) -> float:
    for key, _, value in (pair.partition("=") for pair in where.split(";")):
        if frame is None or key not in frame or column not in frame:
            return np.nan
        same = frame[key].astype(str) == value
        with suppress(ValueError, TypeError):
            same |= np.isclose(frame[key].to_numpy(float), float(value), rtol=1e-9, atol=0)
        frame = frame[same]
    value = frame[column].iloc[0] if frame is not None and len(frame) == 1 else None
    return float(value) if isinstance(value, int | float | np.number) else np.nan


def compare(printed: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row a figure. Its reason stands only while the difference is within the tolerance that came with it."""
    ours = np.array([_ours(tables.get(row.table), row.where, row.column) for row in printed.itertuples()])
    gap = ours - printed.value
    explained = (gap.abs() <= printed.tolerance.fillna(0.005 * printed.value.abs())) | (np.isinf(ours) & (printed.reason != ""))
    reason = printed.reason.where(printed.reason != "", "Within the tolerance given.").where(explained, _UNEXPLAINED)
    return pd.DataFrame({
        "source": printed.source.where(printed.source != "", printed.table), "label": printed.label,
        "table": printed.table, "where": printed["where"], "column": printed.column, "published": printed.value,
        "reproduced": ours, "difference": gap / printed.value.abs().replace(0, np.nan), "explained": explained,
        "reason": reason.where(~np.isnan(ours), "This run does not compute the figure."),
    })  # fmt: skip


def verdict(compared: pd.DataFrame) -> str:
    close, open_ = int((compared.difference.abs() <= 0.01).sum()), int((~compared.explained).sum())
    rest = f"For {figures.count(open_, 'figure')} the difference is not explained, or this run has no counterpart." if open_ else "The table gives the reason for each difference."
    return f"Of {figures.count(len(compared), 'published figure')}, {close:,} agree with ours within 1%. {rest} The workbook lists them all."


def summary(compared: pd.DataFrame) -> pd.DataFrame:
    groups = compared.assign(gap=compared.difference.abs().replace(np.inf, np.nan)).groupby(["source", "reason"], sort=False)
    table = groups.agg(figures=("gap", "size"), largest_difference=("gap", "max")).reset_index()
    return table[["source", "figures", "largest_difference", "reason"]]


def examples(compared: pd.DataFrame) -> pd.DataFrame:
    """The figures that have a label; all of them if none has."""
    labelled = compared[compared.label != ""]
    if labelled.empty:
        labelled = compared.assign(label=(compared.column + ": " + compared["where"]).str.replace("_", " ").str.replace(";", ", "))
    ours = [figures.number(value, 4) if abs(value) < 1000 else figures.fixed(value, 0) for value in labelled.reproduced]
    theirs = [figures.given(value) if abs(value) < 1000 else figures.fixed(value, 0) for value in labelled.published]
    return pd.DataFrame({
        "figure": labelled.label, "published": theirs, "reproduced": ours,
        "difference": labelled.difference.replace([np.inf, -np.inf], np.nan),
    })  # fmt: skip
