"""Rules on finance's sheet of premiums and expenses."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cedent.figures import listing, number, percent
from cedent.inputs.meaning import Doubt, of_rows
from cedent.loss.numerics import Array
from cedent.studies.reserving.grain import Grain, period_word
from cedent.studies.reserving.triangle import Triangle

_LEAP = 100  # times; a book may grow tenfold in a year, and a change of unit is a thousandfold
EXPENSE_RATIOS = 0.02, 0.9


@dataclass(frozen=True)
class Premiums:
    """Each of the `rows` is for so many `months` from its start, and belongs to one of the `triangle`'s `origins`."""

    rows: of_rows.Rows
    starts: Array
    months: int
    origins: Array
    are_financial: bool
    triangle: Triangle


def look_like_totals(rows: of_rows.Rows, groups: Array) -> bool:
    """Whether each group's rows only rise, by much, as a premium to date does and the premiums of quarters do not."""
    table = pd.DataFrame({"group": groups, "premium": rows.amounts})
    for _, column in rows.unused():
        is_apart = not table.assign(part=column.codes).duplicated(["group", "part"]).any()
        if is_apart and not any(map(str.isdigit, "".join(map(str, column.distinct)))):
            return False  # lines or regions, in order of size
    own = table.groupby("group").premium
    one_way = own.is_monotonic_increasing | own.is_monotonic_decreasing
    grows = own.max() > own.min() * np.minimum(0.7 * own.size(), 2.5)
    settles = own.agg(lambda each: (each > 0.98 * each.max()).sum()) > 2
    has_several = own.size() > 1
    return (
        has_several.sum() > 1
        and ((one_way & grows) | (settles & (own.max() > 1.4 * own.min())))[has_several].mean() > 0.8
    )


def running_totals(premiums: Premiums) -> Doubt | None:
    years = (premiums.starts - premiums.triangle.start % 12 * premiums.triangle.has_financial_years) // 12
    if premiums.months == 12 or not look_like_totals(premiums.rows, years):
        return None
    what = (
        f"the premiums rise through each year and then start again, so each {period_word(premiums.months)}'s looks "
        "like that of the year to date."
    )
    return Doubt(what, "If so, set `cumulative: true`.")


def gaps(premiums: Premiums) -> Doubt | None:
    """An origin that lacks some of its quarters or months. A book may start in any of them."""
    triangle, months = premiums.triangle, premiums.months
    given = premiums.starts[premiums.origins >= 0]
    if months >= triangle.grain.origin_months or not len(given):
        return None
    end = min(
        triangle.start + (premiums.origins.max() + 1) * triangle.grain.origin_months, triangle.month_after(triangle.now)
    )
    if not len(missing := np.setdiff1d(np.arange(given.min(), end - months + 1, months), given)):
        return None
    names = listing(Grain(months, months).label(int(start)) for start in missing)
    mend = f"Add each {period_word(months)}, with 0 if it had none."
    return Doubt(
        f"there is no premium for {names}, so its origin has only a part.",
        mend,
        len(missing) * np.abs(premiums.rows.amounts).mean(),
    )


def financial_years(premiums: Premiums) -> Doubt | None:
    triangle = premiums.triangle
    if not premiums.are_financial or triangle.has_financial_years or triangle.start % 12:
        return None
    what = (
        "the premiums are by financial year, and the claims by calendar year. Each was paired with the year that it "
        "starts in."
    )
    mend = "Give the claims the month that the year starts in, as `year_start`, or the premiums by calendar year."
    return Doubt(what, mend, may_be_right=True)


def changed_units(triangle: Triangle) -> Doubt | None:
    """Premiums that leap from one origin to the next, where the claims do not."""
    assert triangle.premium is not None
    ultimates = triangle.latest * triangle.to_ultimate()
    rows = np.flatnonzero((triangle.premium > 0) & (ultimates > 0))[int(triangle.has_prior_row) :]
    leaps, of_claims = (np.diff(np.log(own[rows])) for own in (triangle.premium, ultimates))
    if not (is_odd := (np.abs(leaps) > np.log(_LEAP)) & (np.abs(leaps - of_claims) > np.log(_LEAP))).any():
        return None
    before, after = rows[is_odd.argmax()], rows[is_odd.argmax() + 1]
    what = f"the premium goes from {number(triangle.premium[before])} in {triangle.origins[before]} to "
    what += f"{number(triangle.premium[after])} in {triangle.origins[after]}, and the claims do not follow."
    return Doubt(f"{what} Some years seem to be in another unit, such as thousands.", "Give all years in one unit.")


def expense_ratio(triangle: Triangle) -> Doubt | None:
    """Of the latest whole origin, which sets next year's, and of them all."""
    assert triangle.premium is not None
    expenses = triangle.accounts.get("expenses", np.nan * triangle.premium)
    rows = np.flatnonzero(np.isfinite(expenses) & (triangle.premium > 0) & (triangle.earned >= 1))
    for some, whose in ((rows, "the expenses"), (rows[-1:], "the latest origin's expenses")) if len(rows) else ():
        ratio = expenses[some].sum() / triangle.premium[some].sum()
        if not EXPENSE_RATIOS[0] < ratio < EXPENSE_RATIOS[1]:
            mend = "Give them in the premium's unit, or as a ratio with %, and name all their columns under `expenses`."
            is_possible = 0.002 < ratio < 5 or ratio == 0
            return Doubt(f"{whose} come to {percent(ratio)} of the premium.", mend, may_be_right=is_possible)
    return None


OF_ROWS, OF_ORIGINS = [running_totals, gaps, financial_years], [changed_units, expense_ratio]
