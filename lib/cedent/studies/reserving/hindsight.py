"""How a book's own reserve has run off: it is reserved again as it stood at each earlier year end."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cedent.studies.reserving.blend import blend
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.tail import Tail
from cedent.studies.reserving.triangle import Triangle

YEARS = 4
SHIFT = 0.005  # of the claims paid, so that a reserve near 0 still has a range, and may fall below 0


def base_of(triangle: Triangle, reserve: float) -> float:
    """What a reserve's errors are shares of."""
    return abs(reserve) + SHIFT * float(np.abs(triangle.latest).sum())


def as_measured(triangle: Triangle) -> Triangle:
    """With our own tail, and no figure set by hand. So a more prudent figure can never narrow the range.

    A choice of methods stays, so that one which is rejected does not set the range.
    """
    if triangle.selection.is_by_loss_ratio:
        return triangle
    by_hand = triangle.selection.by_hand or (triangle.incurred and triangle.incurred.selection.by_hand)
    if triangle.ending.rule == "auto" and not (by_hand or triangle.selection.reserves):
        return triangle
    return replace(triangle, ending=Tail(decay=triangle.ending.decay)).with_nothing_by_hand


def _as_it_stood(triangle: Triangle, then: int, rows: int, columns: int) -> Triangle:
    def first(values: np.ndarray | None) -> np.ndarray | None:
        return None if values is None else values[:rows]

    # An origin then had the method that one of its age has now.
    gone = len(triangle.origins) - rows
    methods = {row - gone: weights for row, weights in triangle.selection.methods.items() if row >= gone}
    return replace(
        triangle.selecting(methods=methods),
        amounts=np.where(triangle.calendar <= then, triangle.amounts, np.nan)[:rows, :columns],
        origins=triangle.origins[:rows],
        ages=triangle.ages[:columns],
        excluded=triangle.excluded[:rows, : columns - 1],
        premium=first(triangle.premium),
        expected_ratios=first(triangle.expected_ratios),
        incurred=triangle.incurred and _as_it_stood(triangle.incurred, then, rows, columns),
        ledger=None,
    )


def _a_year_before(triangle: Triangle) -> Triangle | None:
    """None if it had not yet shown a year's development."""
    then = triangle.now - triangle.periods_a_year
    seen = triangle.known & (triangle.calendar <= then)
    if then < triangle.periods_a_year or not (seen & (triangle.calendar == then)).any():
        return None
    rows, columns = (int(places.max()) + 1 for places in np.nonzero(seen))
    if columns < 2:
        return None
    earlier = _as_it_stood(triangle, then, rows, columns)
    has_data = earlier.latest.any() and (not earlier.incurred or earlier.incurred.known.any())
    return earlier if has_data else None


def run_off_results(triangle: Triangle, years: int = YEARS) -> pd.DataFrame:
    """For each of the last years, oldest first: the opening reserve, the year's loss on it, and that as a share.

    The loss is the year's payments and the closing reserve, less the opening one, on the origins that were whole.
    """
    rows, later = list[tuple](), in_years(as_measured(triangle))[0]
    closing = later.latest + blend(later).reserves
    while len(rows) < years and not later.selection.is_by_loss_ratio and (earlier := _a_year_before(later)):
        reserves = blend(earlier).reserves
        opening, whole = earlier.latest + reserves, earlier.earned >= 1
        loss = float((closing[: len(opening)] - opening)[whole].sum())
        if whole.any():
            rows.append((later.last_year, reserves[whole].sum(), loss, loss / base_of(earlier, reserves[whole].sum())))
        later, closing = earlier, opening
    return pd.DataFrame(rows[::-1], columns=["year", "opening", "loss", "share"])
