"""Premiums, on the triangle's origins."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cedent.figures import listing, percent
from cedent.inputs import meaning
from cedent.inputs.files import REPEATS, bridge, finish, open_table, signed, typed
from cedent.inputs.meaning import of_rows
from cedent.inputs.schema import Reserving
from cedent.inputs.source import base_name
from cedent.inputs.triangles import times
from cedent.inputs.triangles.cells import read_origins
from cedent.loss.numerics import Array
from cedent.reading.columns import FILL, Columns
from cedent.reading.periods import Periods
from cedent.studies.reserving.grain import period_word
from cedent.studies.reserving.triangle import Triangle


def _rows_of(p: Reserving, periods: Periods, triangle: Triangle) -> tuple[Array, Array]:
    """Each premium's own period and its row in the triangle, which may lie outside it."""
    own, months = times.origins_of(periods, p.triangle), triangle.grain.origin_months
    if own.are_numbers or (periods.months.max() == 12 and triangle.is_yearly):
        return own.starts, periods.start // 12 - triangle.origins[0]
    if own.months > months:
        raise p.source.error(
            "premium",
            f"it is by {period_word(own.months)}, and the triangle's origins by {period_word(months)}. Give a premium "
            "for each origin, or set the triangle's `period`.",
        )
    return own.starts, (own.starts - triangle.start) // months


def _repeats(p: Reserving, columns: Columns, starts: Array, amounts: Array) -> Array:
    """The rows that only repeat their origin's premium, as in a long triangle with a column of premiums."""
    assert p.premium
    by_origin = pd.Series(amounts).groupby(starts)
    repeats = by_origin.cumcount().to_numpy() > 0
    if not repeats.any() or by_origin.nunique().max() > 1:
        return np.zeros(len(starts), bool)
    if not p.premium.sum_rows:
        return repeats

    def repeated_rows(_: None) -> meaning.Doubt:
        what = "every row of an origin has the same premium, which `sum_rows` multiplies."
        return meaning.Doubt(
            what, "If it only repeats, remove `sum_rows`.", may_be_right=by_origin.size().nunique() == 1
        )

    meaning.judge(p.source, p.premium, columns.table, amounts.sum(), [repeated_rows], None)
    return np.zeros(len(starts), bool)


def with_premium(p: Reserving, triangle: Triangle) -> Triangle:
    """An origin that has premium and no payment joins the triangle, with nothing paid."""
    spec, grain = p.premium, triangle.grain
    assert spec
    columns = typed(open_table(p.source, "premium", spec, [spec.origin, spec.amount]), [spec.amount], [spec.origin])
    periods, is_prior = read_origins(columns, spec.origin)
    amounts = signed(columns, spec, columns.numbers(spec.amount, FILL))
    columns.check()
    listed = of_rows.Rows(columns.table, amounts, [spec.amount, spec.origin], is_signed=bool(spec.sign))
    meaning.judge(p.source, spec, columns.table, amounts.sum(), [of_rows.signs, of_rows.currencies], listed)
    starts, rows = np.full(len(amounts), -1), np.zeros(len(amounts), int)
    starts[~is_prior], rows[~is_prior] = _rows_of(p, periods[~is_prior], triangle)
    repeats = _repeats(p, columns, starts, amounts)
    amounts, repeated = np.where(repeats, 0, amounts), amounts[repeats].sum()
    if not (spec.sum_rows or repeats.any()):
        columns.once(spec.origin, starts, others=[spec.amount], mend="Keep one row, or add them with `sum_rows: true`.")
    begun = -((triangle.start - triangle.month_after(triangle.now)) // grain.origin_months)
    later = rows >= begun
    is_cut = p.triangle.valuation or p.triangle.sum_rows
    span = f"whose origins run from {triangle.origins[0]} to {triangle.origins[-1]}"
    columns.fault((rows < 0) | (later & (not is_cut)), spec.origin, f"is not in the triangle, {span}. Remove the row.")
    columns.check()
    count = max(len(triangle.origins), rows[~later].max(initial=0) + 1)
    premium, given = (np.bincount(rows[~later], weights, count) for weights in (amounts[~later], None))
    triangle = _with_empty_origins(triangle, premium > 0)
    is_open = triangle.reached < len(triangle.ages) - 1
    if len(
        lacking := np.flatnonzero(
            ((given == 0) & (triangle.latest != 0) & (is_open | triangle.known[:, 0])) | (premium < 0)
        )
    ):
        named = listing(triangle.origins[i] for i in lacking)
        columns.faults.append(f"has no premium, or a negative one, for origin {named}. Give one for each origin.")
    left_out = {"after the valuation date": amounts[later].sum(), REPEATS: repeated}
    counts = dict(zip(left_out, ((later & ~repeats).sum(), repeats.sum()), strict=True))
    finish(p.source, spec, columns, counts, bridge(columns, spec, [spec.amount], premium.sum(), left_out))
    return replace(triangle, premium=_for_whole_periods(p, triangle, premium))


def _with_empty_origins(triangle: Triangle, has_premium: Array) -> Triangle:
    grain, added = triangle.grain, np.arange(len(triangle.origins), len(has_premium)).tolist()
    if triangle.is_yearly:
        names = [triangle.origins[0] + row for row in added]
    else:
        names = [grain.label(triangle.start + grain.origin_months * row) for row in added]
    amounts = np.vstack([triangle.amounts, np.full((len(added), len(triangle.ages)), np.nan)])
    longer = replace(
        triangle, amounts=amounts, origins=triangle.origins + names, excluded=np.zeros_like(amounts[:, 1:], bool)
    )
    empty = (has_premium & ~longer.known.any(axis=1))[:, None] & (longer.calendar <= triangle.now)
    return replace(longer, amounts=np.where(empty, 0, amounts))


def _for_whole_periods(p: Reserving, triangle: Triangle, premium: Array) -> Array:
    """Ultimates are for whole periods, so a premium that looks earned to date only is scaled up to match."""
    assert p.premium
    earned = triangle.earned[-1]
    if not (0 < earned < 1 and len(premium) > 1):
        return premium
    to_date = premium[-1] < premium[-2] * earned**0.5
    reading = f"earned in {percent(earned)} of the period, and scaled up" if to_date else "for the whole period"
    p.source.warn(
        f"In {base_name(p.premium.file)}, the premium of origin {triangle.origins[-1]} was taken as {reading}, "
        "judging by the origin before it."
    )
    return np.r_[premium[:-1], premium[-1] / earned] if to_date else premium
