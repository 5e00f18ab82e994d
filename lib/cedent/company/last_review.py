"""Actual against expected: what became of the reserve that was signed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.studies.reserving.run_off import roll_forward
from cedent.studies.reserving.total import TotalReserve
from cedent.studies.reserving.triangle import Triangle


@dataclass(frozen=True)
class LastReview:
    """It was valued so many `months` ago. `origins` has a row for each segment and origin, with its latest,
    case_reserves, best_estimate and earned, and the expected_paid and expected_incurred since."""

    months: int
    origins: pd.DataFrame
    key_figures: Mapping[str, float]


def _months_ago(triangle: Triangle | None, months: int) -> Array | float:
    """What each origin stood at; NaN where the triangle has no cell of that date."""
    if triangle is None or months % triangle.grain.unit:
        return np.nan
    then = triangle.known & (triangle.calendar == triangle.now - months // triangle.grain.unit)
    return np.where(then.any(axis=1), np.where(then, triangle.amounts, 0).sum(axis=1), np.nan)


def _today(total: TotalReserve, months: int) -> pd.DataFrame:
    frames = []
    for name, part in total.parts.items():
        given = part.lead.scenario.given
        before = {"then": _months_ago(given, months), "incurred_then": _months_ago(given.incurred, months)}
        frames.append(part.by_origin.assign(segment=name, origin=list(map(str, given.origins)), **before))
    return pd.concat(frames, ignore_index=True)


def _with_totals(rows: pd.DataFrame) -> pd.DataFrame:
    """Each segment's total, and then the segment `total`. A sum is unknown if a part of it is."""
    frames = dict(list(rows.groupby("segment", sort=False)))
    if list(frames) != [""]:
        frames["total"] = rows
    tables = {}
    for name, own in frames.items():
        amounts = own.drop(columns="segment").set_index("origin")
        table = amounts.groupby(level=0).sum().mask(amounts.isna().groupby(level=0).any())
        table = table.sort_index(key=lambda origins: origins.str.zfill(9))
        table.loc["total"] = table.sum(skipna=False)
        tables[name] = table.rename(index=lambda origin: int(origin) if origin.isdigit() else origin)
    return pd.concat(tables, names=["segment", "origin"]).reset_index()


def actual_vs_expected(last: LastReview, total: TotalReserve) -> pd.DataFrame:
    """For the origins of the `last` review, gross. A positive `run_off_result` is a gain.

    Of an origin that was still running, the claims that have happened since are taken out in proportion.
    """
    now, keys = _today(total, last.months), ["segment", "origin"]
    rolled = roll_forward(last.origins[[*keys, "latest", "best_estimate", "earned"]], now)
    rows = last.origins.merge(now, "left", keys, suffixes=("_old", "")).merge(rolled, "left", keys)
    old_claims = (rows.earned_old / rows.earned).fillna(1).clip(upper=1)
    paid_since = rows.paid - (1 - old_claims) * rows.latest.fillna(0)
    incurred_then = rows.incurred_then.fillna(rows.latest_old + rows.case_reserves_old)
    columns = {
        "expected_paid": rows.expected_paid,
        "actual_paid": paid_since,
        "expected_incurred": rows.expected_incurred,
        "actual_incurred": old_claims * (rows.latest + rows.case_reserves) - incurred_then,
        "old_reserve": rows.opening,
        "old_ultimate": rows.latest_old + rows.opening,
        "new_ultimate": rows.latest_old + rows.restated + rows.opening - rows.run_off_result,
        "run_off_result": rows.run_off_result,
        "restated": rows.restated,
    }
    return _with_totals(rows[keys].assign(**columns))
