"""Premiums, on the triangle's origins."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cedent.figures import listing, number, percent
from cedent.inputs import meaning
from cedent.inputs.files import REPEATS, bridge, finish, open_table, signed, typed
from cedent.inputs.meaning import of_rows, of_triangles
from cedent.inputs.schema import Reserving
from cedent.inputs.schema.reserving import PremiumFile
from cedent.inputs.source import base_name
from cedent.inputs.triangles import forms, times
from cedent.inputs.triangles.cells import read_origins
from cedent.loss.numerics import Array
from cedent.reading.columns import FILL, Columns
from cedent.reading.periods import Periods
from cedent.studies.reserving.grain import period_word
from cedent.studies.reserving.outliers import stray_premiums
from cedent.studies.reserving.triangle import Triangle
from cedent.vocabulary import plain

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


def _look_like_totals(columns: Columns, spec: PremiumFile, starts: Array, amounts: Array) -> bool:
    """Whether each origin's rows only rise, by much, as a premium to date does and the premiums of quarters do not."""
    rows = pd.DataFrame({"origin": starts, "premium": amounts})
    listed = of_rows.Rows(columns.table, amounts, [spec.amount, spec.origin], spec)
    for _, column in listed.unused():
        is_apart = not rows.assign(part=column.codes).duplicated(["origin", "part"]).any()
        if is_apart and not any(map(str.isdigit, "".join(map(str, column.distinct)))):
            return False  # lines or regions, in order of size
    own = rows.groupby("origin").premium
    one_way = own.is_monotonic_increasing | own.is_monotonic_decreasing
    grows = own.max() > own.min() * np.minimum(0.7 * own.size(), 2.5)
    settles = own.agg(lambda each: (each > 0.98 * each.max()).sum()) > 2
    has_several = own.size() > 1
    return (
        has_several.sum() > 1
        and ((one_way & grows) | (settles & (own.max() > 1.4 * own.min())))[has_several].mean() > 0.8
    )


def running_totals(_: None) -> meaning.Doubt:
    what = "each origin's rows look like its premium to date, which `sum_rows` adds up."
    return meaning.Doubt(
        what, "Select each origin's latest row with `where`, and remove `sum_rows`.", may_be_right=True
    )


def _placed(p: Reserving, columns: Columns, triangle: Triangle) -> tuple[Array, Array]:
    """Each premium's own period and its row. An "and prior" row is the first origin's only if that has no other."""
    assert p.premium
    periods, is_prior = read_origins(columns, p.premium.origin)
    columns.check()
    starts, rows = np.full(len(is_prior), -1), np.full(len(is_prior), -1)
    starts[~is_prior], rows[~is_prior] = _rows_of(p, periods[~is_prior], triangle)
    if triangle.has_prior_row or not (rows == 0).any():
        rows[is_prior] = 0
    return starts, rows


def _by_origin(columns: Columns, column: str, rows: Array, used: Array, count: int) -> Array:
    """Another column of the accounts, which may show costs as negative. An origin with only blanks is NaN."""
    amounts = pd.Series(columns.amounts(column)[used]).groupby(rows[used]).sum(min_count=1)
    return amounts.reindex(range(count)).to_numpy() * (-1 if amounts.sum() < 0 else 1)


def with_premium(p: Reserving, triangle: Triangle) -> Triangle:
    """An origin that has premium and no payment joins the triangle, with nothing paid."""
    spec, grain = p.premium, triangle.grain
    assert spec
    others = {key: column for key in ("written", "expenses") if (column := getattr(spec, key))}
    table = open_table(p.source, "premium", spec, [spec.origin, spec.amount, *others.values()])
    table = forms.with_plain_origins(table, spec.origin, triangle.origins[-1] if triangle.is_yearly else None)
    columns = typed(table, [spec.amount, *others.values()], [spec.origin])
    amounts = signed(columns, spec, columns.amounts(spec.amount, FILL))
    starts, rows = _placed(p, columns, triangle)
    listed = of_rows.Rows(columns.table, amounts, [spec.amount, spec.origin, *others.values()], spec)
    meaning.judge(p.source, spec, "premium", amounts.sum(), [of_rows.signs, of_rows.currencies], listed)
    repeats = _repeats(p, columns, starts, amounts)
    are_to_date = _look_like_totals(columns, spec, starts, amounts)
    amounts, repeated = np.where(repeats, 0, amounts), amounts[repeats].sum()
    if spec.sum_rows and are_to_date:
        meaning.judge(p.source, spec, "premium", amounts.sum(), [running_totals], None)
    if not (spec.sum_rows or repeats.any()):
        mend = "They look like premiums to date: keep the latest." if are_to_date else _TO_ADD
        columns.once(spec.origin, starts, others=[spec.amount], mend=mend)
    begun = -((triangle.start - triangle.month_after(triangle.now)) // grain.origin_months)
    earlier, later = rows < 0, rows >= begun
    is_cut = p.triangle.valuation or p.triangle.adds_rows
    span = f"whose origins run from {triangle.origins[0]} to {triangle.origins[-1]}"
    columns.fault(later & (not is_cut), spec.origin, f"is not in the triangle, {span}. Remove the row.")
    columns.check()
    if amounts[earlier].any():
        labels = dict.fromkeys(columns.table.column(spec.origin).map(plain)[earlier])
        p.source.warn(
            f"In {base_name(spec.file)}, the premium of {listing(labels, 3)} is left out: the triangle's origins "
            f"start in {triangle.origins[0]}. If those years had claims, none is reserved for."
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
    accounts = {key: _by_origin(columns, column, rows, inside & ~repeats, count) for key, column in others.items()}
    outside = {"after the valuation date": later, "outside the years": earlier}
    left_out = {why: amounts[marked].sum() for why, marked in outside.items()} | {REPEATS: repeated}
    counts = {why: (marked & ~repeats).sum() for why, marked in outside.items()} | {REPEATS: repeats.sum()}
    finish(p.source, spec, columns, counts, bridge(columns, spec, [spec.amount], premium.sum(), left_out))
    triangle = replace(triangle, premium=_for_whole_periods(p, triangle, premium), accounts=accounts)
    meaning.judge(p.source, spec, "premium", premium.sum(), [of_triangles.loss_ratio], triangle)
    return _without_slips(p, triangle) if p.robust and "stray_premium" not in spec.accept else triangle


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
