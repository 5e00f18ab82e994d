"""Cells to a cumulative triangle."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cedent import limits
from cedent.errors import FileError
from cedent.inputs.cells import Cells
from cedent.inputs.running_totals import movements
from cedent.inputs.schema.reserving import TriangleFile
from cedent.inputs.source import Source, base_name
from cedent.inputs.triangles import times
from cedent.inputs.triangles.times import Origins
from cedent.loss.numerics import Array
from cedent.studies.reserving.grain import MONTHS, Grain, period_word
from cedent.studies.reserving.triangle import Payments, Triangle


@dataclass(frozen=True)
class Placed:
    """Each cell's origin, and its age as the report heads it. Ages are `step` apart, and one is `unit` months."""

    origins: Origins
    ages: Array
    step: int
    unit: int
    used: Array

    def taken(self, cells: Cells) -> Array:
        return self.used & ~np.isnan(cells.amounts) & ~np.isnan(self.ages)


def check_size(label: str, origins: int, ages: int) -> None:
    if max(origins, ages) > limits.TRIANGLE_SIDE:
        raise FileError(
            f"{label}: is {origins} by {ages}; the limit is {limits.TRIANGLE_SIDE} each way. Group the periods."
        )


def laid_out(source: Source, cells: Cells, spec: TriangleFile) -> tuple[Triangle, dict[str, int]]:
    """The triangle, and the rows left out of it."""
    if np.isnan(cells.amounts[~cells.is_prior]).all():
        _refuse_not_available(cells, cells.not_available)
        raise FileError(f"{cells.columns.table.label}: holds no amounts. Fill in the triangle.")
    origins = _origins(cells, spec)
    if cells.ages is not None:
        _refuse_repeats(cells, spec, origins, cells.ages)
        cells = times.from_calendar_numbers(cells, origins)
    placed = _by_age(cells, spec, origins) if cells.ages is not None else _by_time(source, cells, spec, origins)
    triangle = _grid(cells, spec, placed)
    # A prior row with nothing in it is no row, and must not take a real origin's place.
    has_prior_row = bool((cells.is_prior & placed.taken(cells)).any())
    if source.record_format == 1:
        triangle = replace(triangle, grain=Grain())  # in that format, every period counts as a whole year
    triangle = _without_future_zeros(source, spec, triangle)
    triangle = _until(triangle, cells, spec, counts_periods=cells.ages is not None and placed.step == 1)
    _refuse_not_available(cells, _in_the_past(cells, placed, triangle, spec))
    triangle = replace(triangle, amounts=_cumulative(source, cells, spec, triangle, has_prior_row))
    if has_prior_row:
        triangle = _with_prior_row(source, spec, triangle)
    if triangle.ledger:
        triangle = replace(triangle, ledger=triangle.ledger.within(triangle.known))
    return triangle, {"after the valuation date": int((~placed.used).sum()) if cells.development else 0}


def _origins(cells: Cells, spec: TriangleFile) -> Origins:
    """An "and prior" row is the origin before the first."""
    periods = cells.origins[~cells.is_prior]
    own = times.origins_of(periods, spec)
    are_claim_dates = periods.days is not None and not (periods.on_month_ends or periods.on_month_starts)
    if spec.sum_rows and are_claim_dates and own.months == 1:
        months = MONTHS[spec.period or "year"]
        own = Origins(times.grouped(periods.start, months, (spec.year_start or 1) - 1), months)
    starts = np.full(len(cells.amounts), own.starts.min() - own.months)
    starts[~cells.is_prior] = own.starts
    return replace(own, starts=starts)


def _refuse_repeats(cells: Cells, spec: TriangleFile, origins: Origins, development: Array) -> None:
    if spec.sum_rows:
        return
    columns, key = cells.columns, cells.columns.table.request.key
    if cells.development is None:
        down = development if cells.is_turned else origins.starts
        columns.once(cells.origin, down[: len(columns.table)], others=np.unique(cells.place).tolist())
        return columns.check()
    keys, in_use = pd.DataFrame({"origin": origins.starts, "at": development}), [cells.origin, int(cells.place[0])]
    if keys.duplicated().any():
        adding = f"To add the rows of one cell, as a ledger of payments needs, set `sum_rows: true` under `{key}`."
        adding += " If they are claims' totals to date, set `id` and `cumulative: true` instead."
        if whole := columns.segments(keys, [*in_use, cells.development]):
            columns.faults.append(whole)
        elif part := columns.segments(keys, [*in_use, cells.development], partly=True):
            columns.faults.append(f"{part} {adding}")
        else:
            first = np.arange(len(keys)) == keys.duplicated().argmax()
            columns.fault(first, cells.development, f"is there twice for this origin. Keep one row. {adding}")
    return columns.check()


def _by_age(cells: Cells, spec: TriangleFile, origins: Origins) -> Placed:
    assert cells.ages is not None
    filled, everything = ~np.isnan(cells.amounts), np.ones(len(cells.ages), bool)
    if not cells.columns.table.request.strict:
        return Placed(
            origins, cells.ages, int(np.gcd.reduce(np.diff(np.unique(cells.ages[filled]).astype(int)))), 1, everything
        )
    step = times.even_step(cells.ages[filled], cells, "ages") or 1
    paid = filled & (cells.amounts != 0) & ~cells.is_prior
    return Placed(origins, cells.ages, step, times.age_unit(cells, spec, origins, cells.ages, step, paid), everything)


def _by_time(source: Source, cells: Cells, spec: TriangleFile, origins: Origins) -> Placed:
    """Cells with a valuation date, or a calendar period, in place of an age."""
    valued, columns = cells.valued, cells.columns
    assert valued is not None
    paid, used = np.nan_to_num(cells.amounts) != 0, np.ones(len(cells.amounts), bool)
    by_year = origins.months == 12 and (valued.months.max() == 12 or not columns.table.request.strict)
    ends = times.months_after(valued, origins)
    _refuse_repeats(cells, spec, origins, ends)
    if by_year:
        columns.notes.append("development by calendar year")
        ages, step, unit = valued.start // 12 - origins.starts // 12 - origins.named_later, 1, 12
        early = ages < 0
    else:
        if spec.valuation:
            used = ends <= times.valuation_month(spec.valuation)[0]
        if not used.any():
            raise FileError(f"{columns.table.label}: has nothing before {spec.valuation}. Check `valuation`.")
        step, unit = times.even_step(ends[used], cells, "valuations, in months,") or origins.months, 1
        if cells.origins.financial or spec.year_start:
            origins = times.with_financial_start(origins, ends, step, paid & ~cells.is_prior, spec)
        if step > origins.months and 12 % step == 0:
            origins = Origins(times.grouped(origins.starts, step, (spec.year_start or 1) - 1), step)
            source.warn(
                f"{base_name(spec.file)} is valued once a {period_word(step)}, so its origins were added into "
                f"{period_word(step)}s."
            )
        if origins.months % step:
            raise FileError(f"{columns.table.label}: its valuations are {step} months apart. Give one at least a year.")
        ages = ends - origins.starts
        early = ages <= 0
    if (wrong := early & paid & ~cells.is_prior).any():
        at = int(wrong.argmax())
        origin = str(columns.table.column(cells.origin)[cells.row[at]]).strip().removesuffix(".0")
        raise FileError(
            f"{columns.table.label}: {columns.table.row_name(cells.row[at])}: origin {origin} has an amount before "
            "that period. Move or remove it."
        )
    return Placed(origins, np.where(early, np.nan, ages), step, unit, used)


def _grid(cells: Cells, spec: TriangleFile, placed: Placed) -> Triangle:
    """A row for every origin and a column for every age, from the first to the last."""
    origins, taken = placed.origins, placed.taken(cells)
    starts, ages = origins.starts[taken], placed.ages[taken].astype(int)
    rows, columns = (starts - starts.min()) // origins.months, (ages - ages.min()) // max(placed.step, 1)
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    check_size(cells.columns.table.label, *shape)
    places = rows * shape[1] + columns
    sums, counts = (np.bincount(places, weights, shape[0] * shape[1]) for weights in (cells.amounts[taken], None))
    step_months = placed.step * placed.unit
    grain = Grain(origins.months, step_months, int(ages.min()) * placed.unit or step_months, int(starts.min()))
    if placed.unit > 1 and cells.ages is None:
        grain = replace(grain, first_age=12 * (int(ages.min()) + 1))  # calendar years less origins count from 0
    firsts = [int(starts.min()) + origins.months * row for row in range(shape[0])]
    names = [first // origins.months if origins.are_numbers else grain.label(first) for first in firsts]
    names = [name + origins.named_later if isinstance(name, int) else name for name in names]
    heads = list(range(ages.min(), ages.max() + 1, placed.step))
    nothing = np.zeros((shape[0], shape[1] - 1), bool)
    built = Triangle(np.where(counts > 0, sums, np.nan).reshape(shape), names, heads, nothing, grain=grain)
    if not spec.has_totals_by_claim:
        return built
    claims = pd.factorize(cells.claims_by_origin[taken] * shape[0] + rows)[0]
    return _carried_on(built, Payments(claims, rows, columns, movements(claims, columns, cells.amounts[taken], True)))


def _carried_on(snapshots: Triangle, ledger: Payments) -> Triangle:
    """A claim that a later snapshot leaves out stands at its last total."""
    moves = np.zeros(snapshots.amounts.shape)
    np.add.at(moves, (ledger.row, ledger.column), ledger.amount)
    was_valued = np.isin(snapshots.calendar, snapshots.calendar[snapshots.known])
    amounts = np.where(was_valued & (snapshots.known.cumsum(axis=1) > 0), moves.cumsum(axis=1), np.nan)
    return replace(snapshots, amounts=amounts, ledger=ledger)


def _without_future_zeros(source: Source, spec: TriangleFile, triangle: Triangle) -> Triangle:
    """Spreadsheets often fill the periods to come with 0, which would read as a fall to nothing."""
    amounts, calendar = triangle.amounts, triangle.calendar
    future = calendar > max(calendar[np.nan_to_num(amounts) != 0].max(initial=0), calendar[-1, 0])
    if not (future.any() and (amounts[future] == 0).all()):
        return triangle
    source.warn(f"In {base_name(spec.file)}, the {future.sum()} zeros after the last diagonal were read as blanks.")
    return (
        _trimmed(triangle, ~future)
        if source.record_format > 1
        else replace(triangle, amounts=np.where(future, np.nan, amounts))
    )


def _trimmed(triangle: Triangle, kept: Array) -> Triangle:
    """With these cells only, and no empty last rows or columns."""
    amounts = np.where(kept, triangle.amounts, np.nan)
    rows, columns = np.argwhere(~np.isnan(amounts)).max(axis=0) + 1
    return replace(
        triangle,
        amounts=amounts[:rows, :columns],
        origins=triangle.origins[:rows],
        ages=triangle.ages[:columns],
        excluded=triangle.excluded[:rows, : columns - 1],
    )


def _until(triangle: Triangle, cells: Cells, spec: TriangleFile, counts_periods: bool) -> Triangle:
    """Cut at `valuation`. Ages that only count periods are taken to end on it, if it lies in the last of them."""
    if not spec.valuation or not triangle.valuation:
        return triangle
    month, short = times.valuation_month(spec.valuation)
    grain, too_late = triangle.grain, triangle.month_after(triangle.now) - month
    if counts_periods and 0 < too_late < grain.step_months:
        return replace(triangle, grain=replace(grain, first_age=grain.first_age - too_late, short=short))
    kept = triangle.month_after(triangle.calendar) <= month
    if not (kept & triangle.known).any():
        raise FileError(f"{cells.columns.table.label}: has nothing before {spec.valuation}. Check `valuation`.")
    triangle = _trimmed(triangle, kept)
    check_size(cells.columns.table.label, len(triangle.origins), len(triangle.ages))
    return triangle


def _in_the_past(cells: Cells, placed: Placed, triangle: Triangle, spec: TriangleFile) -> Array:
    """The #N/A cells that are due: up to the last diagonal, or up to the first cell of the newest origin listed."""
    ages = np.nan_to_num(placed.ages, nan=np.inf)
    ends = placed.origins.starts + triangle.grain.first_age + (ages - triangle.ages[0]) * placed.unit
    last = triangle.month_after(triangle.now)
    if not spec.valuation:
        last = max(last, placed.origins.starts.max() + triangle.grain.first_age)
    return cells.not_available & (ends <= last)


def _refuse_not_available(cells: Cells, marked: Array) -> None:
    for place in np.unique(cells.place[marked]).tolist():
        rows = np.isin(np.arange(len(cells.columns.table)), cells.row[marked & (cells.place == place)])
        cells.columns.fault(rows, place, "")
    cells.columns.check()


def _cumulative(source: Source, cells: Cells, spec: TriangleFile, triangle: Triangle, has_prior_row: bool) -> Array:
    table, amounts, name = cells.columns.table, triangle.amounts, base_name(spec.file)
    steps, key = np.diff(amounts, axis=1), table.request.key
    falls, rises = int((steps < 0).sum()), int((steps > 0).sum())
    changes = f"of its {falls + rises} changes along a row are"
    may_fall = key == "incurred"  # case reserves are often released
    if spec.cumulative is None and falls > rises / 4 and not may_fall:
        raise FileError(
            f"{table.label}: {falls} {changes} falls, so it may hold increments. "
            f"Add `cumulative: true` or `cumulative: false` under `{key}`."
        )
    if spec.cumulative is not False:
        if falls > max(rises * 0.75, 1) and not may_fall:
            source.warn(
                f"{name} is said to be cumulative but looks incremental: {falls} {changes} falls.",
                grave=True,
                mend="If it holds increments, set cumulative: false.",
            )
        cells.columns.notes.append("cumulative")
        return amounts
    if falls <= rises / 5 and rises > 2:
        source.warn(
            f"{name} is said to be incremental but looks cumulative: {rises} {changes} rises.",
            grave=True,
            mend="If it is cumulative, set cumulative: true; the reserve is otherwise far too high.",
        )
    past = triangle.calendar <= triangle.now
    holes = past & ~triangle.known
    holes[0] &= not has_prior_row
    if holes.any() and spec.blanks != "zero" and not spec.development:
        row, column = np.argwhere(holes)[0]
        raise FileError(
            f"{table.label}: origin {triangle.origins[row]}, age {triangle.ages[column]} is blank, so the later totals "
            f"are unknown. Fill it in or, if a blank means no payment, add `blanks: zero` under `{key}`."
        )
    if holes.any() and spec.blanks != "zero" and not spec.sum_rows:
        source.warn(f"{name} has no amount for {holes.sum()} past cells, which count as periods with no payment.")
    cells.columns.notes.append("incremental")
    return np.where(past, np.nancumsum(amounts, axis=1), np.nan)


def _with_prior_row(source: Source, spec: TriangleFile, triangle: Triangle) -> Triangle:
    """The first row mixes many origins. It keeps its latest amount, at the last age that the others reach."""
    latest, others = triangle.latest[0], np.arange(len(triangle.origins))[:, None] > 0
    triangle = _trimmed(triangle, np.broadcast_to(others, triangle.amounts.shape))
    check_size(source.name(spec.file), len(triangle.origins), len(triangle.ages))
    amounts = triangle.amounts.copy()
    amounts[0, -1] = latest
    source.warn(
        f"In {base_name(spec.file)}, the 'and prior' row is shown as origin {triangle.origins[0]}. It mixes several "
        "origins, so it gives no link ratios. Its latest amount counts as paid, and only a tail adds to it."
    )
    return replace(triangle, amounts=amounts, has_prior_row=True)
