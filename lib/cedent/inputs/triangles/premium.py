"""Premiums, on the triangle's origins."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from cedent.figures import listing, number, percent
from cedent.inputs import meaning
from cedent.inputs.files import EARLIER, REPEATS, bridge, finish, open_table, signed, typed
from cedent.inputs.meaning import of_premiums, of_rows, of_triangles
from cedent.inputs.schema import Reserving
from cedent.inputs.schema.common import as_list
from cedent.inputs.schema.reserving import PremiumFile
from cedent.inputs.source import base_name
from cedent.inputs.triangles import forms, times
from cedent.inputs.triangles.cells import read_origins
from cedent.loss.numerics import Array
from cedent.reading.cells import Table
from cedent.reading.columns import FILL, Columns
from cedent.reading.periods import Periods
from cedent.studies.reserving.grain import period_word
from cedent.studies.reserving.outliers import stray_premiums
from cedent.studies.reserving.triangle import Triangle
from cedent.vocabulary import plain

_SMALLEST_PREMIUM = 100  # below it, expenses under 1 may be an amount
_TO_ADD = "Keep one row, or add them with `sum_rows: true`."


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

    meaning.judge(p.source, p.premium, "premium", amounts.sum(), [repeated_rows], None)
    return np.zeros(len(starts), bool)


def running_totals(_: None) -> meaning.Doubt:
    what = "each origin's rows look like its premium to date, which `sum_rows` adds up."
    return meaning.Doubt(
        what, "Select each origin's latest row with `where`, and remove `sum_rows`.", may_be_right=True
    )


def _placed(p: Reserving, columns: Columns, origin: str, triangle: Triangle) -> tuple[Array, Array, Periods]:
    """Each premium's own period and its row. An "and prior" row is the first origin's only if that has no other."""
    periods, is_prior = read_origins(columns, origin)
    columns.check()
    starts, rows = np.full(len(is_prior), -1), np.full(len(is_prior), -1)
    starts[~is_prior], rows[~is_prior] = _rows_of(p, periods[~is_prior], triangle)
    if triangle.has_prior_row or not (rows == 0).any():
        rows[is_prior] = 0
    return starts, rows, periods[~is_prior]


def _table(p: Reserving, spec: PremiumFile, others: list[str], triangle: Triangle) -> tuple[Table, str, str]:
    """And its columns of origins and of amounts."""
    if not (spec.origin and spec.amount):
        no_header = "has no row of years across the page. Name its columns as `origin` and `amount` under `premium`."
        table = open_table(p.source, "premium", spec, [], forms.heads_periods, (), no_header, forms.down_the_page)
        return table, "origin", "amount"
    table = open_table(p.source, "premium", spec, [spec.origin, spec.amount, *others])
    last_year = triangle.origins[-1] if triangle.is_yearly else None
    return forms.with_plain_origins(table, spec.origin, last_year), spec.origin, spec.amount


def _of_its_own_period(amounts: Array, starts: Array, first_month: int) -> Array:
    """From amounts for the year to date."""
    rows = pd.DataFrame({"amount": amounts, "start": starts, "year": (starts - first_month) // 12}).sort_values("start")
    return (rows.amount - rows.groupby("year").amount.shift(fill_value=0)).sort_index().to_numpy()


def _expenses(columns: Columns, column: str, premiums: Array) -> Array:
    """A column may show costs as negative, or as a ratio: with %, under such a heading, or as a spreadsheet's
    fraction."""
    values, cells = columns.numbers(column), columns.table.column(column).distinct
    values = values * (-1 if np.nansum(values) < 0 else 1)
    highest, is_headed = (
        np.nanmax(np.abs(values), initial=0),
        re.search(r"%|\bratio\b|per ?cent", column, re.IGNORECASE),
    )
    is_fraction = 0 < highest < 1 and np.median(premiums) / columns.scale > _SMALLEST_PREMIUM
    if not (is_headed or is_fraction or any("%" in str(cell) for cell in cells)):
        return values * columns.scale
    columns.notes.append(f"{column} as a ratio")
    return values / (100 if is_headed and highest > 1.5 else 1) * premiums


def _by_origin(amounts: Array, rows: Array, used: Array, count: int) -> Array:
    """An origin with only blanks is NaN."""
    return pd.Series(amounts[used]).groupby(rows[used]).sum(min_count=1).reindex(range(count)).to_numpy()


def with_premium(p: Reserving, triangle: Triangle) -> Triangle:
    """An origin that has premium and no payment joins the triangle, with nothing paid."""
    spec, grain = p.premium, triangle.grain
    assert spec
    costs = as_list(spec.expenses or [])
    others = [*filter(None, [spec.written]), *costs]
    table, origin, amount = _table(p, spec, others, triangle)
    columns = typed(table, [amount, *others], [origin])
    amounts = signed(columns, spec, columns.amounts(amount, FILL))
    starts, rows, periods = _placed(p, columns, origin, triangle)
    accounts = {"written": columns.amounts(spec.written)} if spec.written else {}
    accounts = {key: own * (-1 if np.nansum(own) < 0 else 1) for key, own in accounts.items()}
    if costs:
        accounts["expenses"] = (
            pd.DataFrame([_expenses(columns, name, amounts) for name in costs]).sum(min_count=1).to_numpy()
        )
    months, to_date = times.origins_of(periods, p.triangle).months, amounts.sum()
    if spec.cumulative:
        if months == 12:
            raise p.source.error("premium", "`cumulative` is for quarters or months, and these are years. Remove it.")
        of_its_period = partial(_of_its_own_period, starts=starts, first_month=(p.triangle.year_start or 1) - 1)
        amounts, accounts = of_its_period(amounts), {key: of_its_period(own) for key, own in accounts.items()}
    listed = of_rows.Rows(columns.table, amounts, [amount, origin, *others], spec)
    meaning.judge(p.source, spec, "premium", amounts.sum(), [of_rows.signs, of_rows.currencies], listed)
    sheet = of_premiums.Premiums(listed, starts, months, rows, periods.financial, triangle)
    meaning.judge(p.source, spec, "premium", amounts.sum(), of_premiums.OF_ROWS, sheet, since_format=5)
    earlier_totals = to_date - amounts.sum()
    repeats = _repeats(p, columns, starts, amounts)
    are_to_date = of_premiums.look_like_totals(listed, starts)
    amounts, repeated = np.where(repeats, 0, amounts), amounts[repeats].sum()
    if spec.sum_rows and are_to_date:
        meaning.judge(p.source, spec, "premium", amounts.sum(), [running_totals], None)
    if not (spec.sum_rows or repeats.any()):
        mend = "They look like premiums to date: keep the latest." if are_to_date else _TO_ADD
        columns.once(origin, starts, others=[amount], mend=mend)
    begun = -((triangle.start - triangle.month_after(triangle.now)) // grain.origin_months)
    earlier, later = rows < 0, rows >= begun
    is_cut = p.triangle.valuation or p.triangle.adds_rows
    span = f"whose origins run from {triangle.origins[0]} to {triangle.origins[-1]}"
    columns.fault(later & (not is_cut), origin, f"is not in the triangle, {span}. Remove the row.")
    columns.check()
    if amounts[earlier].any() and not p.triangle.first_origin:
        labels = dict.fromkeys(columns.table.column(origin).map(plain)[earlier])
        claims = (
            "Their claims are in its first row."
            if triangle.has_prior_row
            else "If those years had claims, none is reserved for."
        )
        p.source.warn(
            f"In {base_name(spec.file)}, the premium of {listing(labels, 3)} is left out: the triangle's origins "
            f"start in {triangle.origins[0]}. {claims}"
        )
    inside = ~(earlier | later)
    count = max(len(triangle.origins), rows[inside].max(initial=0) + 1)
    premium, given = (np.bincount(rows[inside], weights, count) for weights in (amounts[inside], None))
    triangle = _with_empty_origins(triangle, premium > 0)
    is_open = triangle.reached < len(triangle.ages) - 1
    if len(
        lacking := np.flatnonzero(
            ((given == 0) & (triangle.latest != 0) & (is_open | triangle.known[:, 0])) | (premium < 0)
        )
    ):
        named = listing(triangle.origins[i] for i in lacking)
        columns.faults.append(f"has no premium, or a negative one, for origin {named}. Give one for each origin.")
    accounts = {key: _by_origin(own, rows, inside & ~repeats, count) for key, own in accounts.items()}
    outside = {"after the valuation date": later, "outside the years": earlier}
    left_out = {why: amounts[marked].sum() for why, marked in outside.items()} | {
        REPEATS: repeated,
        EARLIER: earlier_totals,
    }
    counts = {why: (marked & ~repeats).sum() for why, marked in outside.items()} | {REPEATS: repeats.sum()}
    finish(p.source, spec, columns, counts, bridge(columns, spec, [amount], premium.sum(), left_out))
    triangle = replace(triangle, premium=_for_whole_periods(p, triangle, premium), accounts=accounts)
    triangle = _without_slips(p, triangle) if p.robust and "stray_premium" not in spec.accept else triangle
    meaning.judge(p.source, spec, "premium", premium.sum(), of_premiums.OF_ORIGINS, triangle, since_format=5)
    meaning.judge(p.source, spec, "premium", premium.sum(), [of_triangles.loss_ratio], triangle)
    return triangle


def _without_slips(p: Reserving, triangle: Triangle) -> Triangle:
    """One wrong premium would make one wild loss ratio, and so set next year's risk."""
    assert p.premium and triangle.premium is not None
    premium = triangle.premium.copy()
    for row, likely in stray_premiums(triangle).items():
        p.source.warn(
            f"In {base_name(p.premium.file)}, the premium of origin {triangle.origins[row]} is {number(premium[row])}, "
            f"far from that of the origins beside it, though its claims are not. It was taken as {number(likely)}.",
            at_stake=abs(likely - premium[row]),
            mend="Correct it or, if it is right, add `accept: stray_premium` under `premium`.",
        )
        premium[row] = likely
    return replace(triangle, premium=premium)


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
