"""Payments to a triangle, and a triangle to a coarser one."""

from dataclasses import replace

import numpy as np

from cedent.loss.numerics import Array
from cedent.studies.reserving.grain import Grain
from cedent.studies.reserving.triangle import Triangle


def cells_of(origin_months: Array, paid_by: Array, grain: Grain) -> tuple[Array, Array]:
    """Each payment's row and column."""
    assert grain.start is not None
    rows = (origin_months - grain.start) // grain.origin_months
    first_ends = grain.start + grain.origin_months * rows + grain.first_age
    return rows, np.maximum(-((first_ends - paid_by) // grain.step_months), 0)


def from_payments(origin_months: Array, paid_by: Array, amounts: Array, grain: Grain, valuation: int) -> Triangle:
    """The cumulative triangle whose periods of development end at the `valuation`.

    All times are months: that of each claim, the one after each payment, and the one after the valuation date.
    `grain` gives the periods' lengths and the first origin's start.
    """
    assert grain.start is not None
    first_age = (valuation - grain.start - 1) % grain.step_months + 1
    rows, columns = cells_of(origin_months, paid_by, replace(grain, first_age=first_age))
    ages = np.arange(first_age, valuation - grain.start + 1, grain.step_months)
    starts = grain.start + grain.origin_months * np.arange(rows.max() + 1)
    increments = np.bincount(rows * len(ages) + columns, amounts, len(starts) * len(ages)).reshape(len(starts), -1)
    cumulative = np.where(np.add.outer(starts, ages) <= valuation, increments.cumsum(axis=1), np.nan)
    origins = [grain.label(start) for start in starts.tolist()]
    nothing = np.zeros((len(starts), len(ages) - 1), bool)
    return Triangle(cumulative, origins, ages.tolist(), nothing, grain=replace(grain, first_age=first_age))


def can_be_regrouped(triangle: Triangle) -> bool:
    is_whole = triangle.known[triangle.calendar <= triangle.now].all()
    return bool(is_whole and triangle.grain.step_months <= triangle.grain.origin_months)


def regrouped(triangle: Triangle, origin_months: int, step_months: int, start: int) -> Triangle:
    """The same payments in longer periods, with none of the actuary's choices."""
    rows, _ = np.nonzero(triangle.known)
    origins = triangle.start + triangle.grain.origin_months * rows
    paid_by = triangle.month_after(triangle.calendar[triangle.known])
    increments = np.diff(triangle.amounts, axis=1, prepend=0)[triangle.known]
    grain = replace(triangle.grain, origin_months=origin_months, step_months=step_months, start=start)
    whole = from_payments(origins, paid_by, increments, grain, triangle.month_after(triangle.now))
    # Past the finer triangle's last age nothing is known, which is not the same as nothing being paid.
    oldest = (paid_by - origins).max() + origin_months - triangle.grain.origin_months
    count = int(np.searchsorted(whole.ages, oldest)) + 1
    return replace(
        whole, amounts=whole.amounts[:, :count], ages=whole.ages[:count], excluded=whole.excluded[:, : count - 1]
    )


def in_years(triangle: Triangle) -> tuple[Triangle, Array]:
    """The triangle by years, with its premium and incurred claims, and each origin's row in it.

    It is the triangle itself if it is yearly, has holes, or spans under four years.
    """
    t, own_rows = triangle, np.arange(len(triangle.origins))
    is_short = t.month_after(t.now) - t.start < 48
    if not t.grain.is_fine or is_short or not all(can_be_regrouped(each) for each in (t, t.incurred) if each):
        return t, own_rows
    # A book that starts a little into the year is still grouped by calendar years.
    late = t.start % 12
    start = t.start - late if late <= 3 and late % t.grain.origin_months == 0 else t.start
    rows = (t.start - start + t.grain.origin_months * own_rows) // 12
    yearly, premium = regrouped(t, 12, 12, start), None
    if t.premium is not None:
        months = np.bincount(rows) * t.grain.origin_months
        premium = np.bincount(rows, t.premium) * np.where(yearly.earned < 1, 12 / months, 1)
    incurred = t.incurred and regrouped(t.incurred, 12, 12, start)
    return replace(
        yearly,
        incurred=incurred,
        premium=premium,
        decay=t.decay,
        yields_to_cases=t.yields_to_cases,
        yielding=t.yielding,
        is_robust=t.is_robust,
        rates=t.rates,
        ending=t.ending.bare,
    ), rows
