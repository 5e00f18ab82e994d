"""A ledger of payments to a cumulative triangle, and a triangle to longer periods."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from cedent.errors import FileError
from cedent.figures import count
from cedent.inputs.cells import Cells
from cedent.inputs.meaning import rows_named
from cedent.inputs.schema.reserving import TriangleFile
from cedent.inputs.source import Source, base_name
from cedent.inputs.triangles import times
from cedent.inputs.triangles.layout import check_size
from cedent.loss.numerics import Array
from cedent.reading.periods import Periods
from cedent.studies.reserving.grain import MONTHS, Grain, period_word
from cedent.studies.reserving.regroup import can_be_regrouped, cells_of, from_payments, regrouped
from cedent.studies.reserving.triangle import Payments, Triangle

_HOLIDAY = 7  # days without payments that may end a whole period


def is_ledger(cells: Cells, spec: TriangleFile) -> bool:
    """Rows to be added, with times of payment. Dates all over the month are payments even without `cumulative`."""
    valued = cells.valued
    if not (spec.sum_rows and valued and cells.development) or cells.is_prior.any():
        return False
    any_day = valued.days is not None and not (valued.on_month_ends or valued.on_month_starts)
    if spec.cumulative and valued.is_daily and not spec.id:
        table = cells.columns.table
        raise FileError(
            f"{table.label}: column '{cells.development}' has dates all over the month, so its rows cannot be added "
            f"as they are. If each is its claim's total to date, name the claims' column as `id` under "
            f"`{table.request.key}`. If each is a payment, set `cumulative: false`."
        )
    return spec.cumulative is False or (spec.cumulative is None and any_day)


def day_before(month: int) -> date:
    return (np.datetime64(month - 12 * 1970, "M").astype("datetime64[D]") - 1).item()


def last_whole_period(paid: Periods, step: int, first_month: int) -> date:
    """A period counts as whole if the ledger stops no further from its end than a holiday, or an earlier pause."""
    last = int((paid.start + np.maximum(paid.months, 1)).max())
    end = last + (first_month - last) % step
    if paid.days is None or paid.on_month_starts or paid.on_month_ends:
        return day_before(end if end == last else end - step)
    days = np.unique(paid.days[paid.start >= end - max(step, 12)])
    pause = min(int(np.diff(days).astype(int).max(initial=0)), 5 * step)
    is_whole = (day_before(end) - days[-1].item()).days <= max(pause, min(_HOLIDAY, 3 * step))
    return day_before(end if is_whole else end - step)


def months_after(paid: Periods, valuation: date) -> Array:
    """The month after each payment, where months end on the valuation's day."""
    if paid.days is None:
        return paid.start + paid.months
    day_of_month = (paid.days - paid.days.astype("datetime64[M]")).astype(int) + 1
    ends_mid_month = times.valuation_month(valuation)[1] > 0
    return paid.start + 1 + (ends_mid_month & (day_of_month > valuation.day))


def _in_years(paid: Periods) -> Array:
    """Each payment's time; for a period, its middle."""
    if paid.days is None:
        return (paid.start + paid.months / 2) / 12
    years = paid.days.astype("datetime64[Y]")
    return 1970 + years.astype(int) + ((paid.days - years).astype(int) + 0.5) / 365.25


def _grain(source: Source, cells: Cells, spec: TriangleFile) -> tuple[int, int]:
    """The months of an origin and of a step. Neither can be finer than the file, nor a step longer than an origin."""
    assert cells.valued
    table, months = cells.columns.table, MONTHS[spec.period or "year"]
    step = min(MONTHS[spec.development_period or "year"], months)
    if step < MONTHS[spec.development_period or "month"]:
        source.warn(f"The origins are {period_word(months)}s, so development is by {period_word(months)} too.")
    for key, wanted, own in (("period", months, cells.origins), ("development_period", step, cells.valued)):
        if wanted < own.months.max():
            raise FileError(
                f"{table.label}: gives only {period_word(own.months.max())}s, so `{key}` under `{table.request.key}` "
                f"cannot be a {period_word(wanted)}. Give dates, or a longer period."
            )
    if cells.origins.financial and not spec.year_start and cells.valued.months.max() < 12:
        raise FileError(
            f"{table.label}: its origins are financial years. Add the month that they start in under "
            f"`{table.request.key}`, as in `year_start: 7`."
        )
    return months, step


def from_ledger(source: Source, cells: Cells, spec: TriangleFile) -> tuple[Triangle, dict[str, int]]:
    """The triangle, and the rows left out of it."""
    columns, paid, name = cells.columns, cells.valued, base_name(spec.file)
    assert paid and cells.development
    (months, step), first_month = _grain(source, cells, spec), (spec.year_start or 1) - 1
    if paid.months.max() == 12:
        paid = replace(paid, start=paid.start + first_month)
    arose = cells.origins.start + first_month * (cells.origins.months.max() == 12)
    if cells.origins.financial and (paid.start < arose).mean() > 0.02:
        arose = arose - 12  # FY2018 is named for the year that it ends in
    starts = times.grouped(arose, months, first_month)
    early = paid.start + np.maximum(paid.months, 1) <= starts
    columns.fault(
        early & ((cells.amounts != 0) | (cells.case is not None)),
        cells.development,
        "is before its claim's origin. Correct one of them.",
    )
    columns.fault(cells.not_available, int(cells.place[0]), "")
    columns.check()
    valuation = spec.valuation or last_whole_period(paid, step, first_month)
    (month, short), paid_by = times.valuation_month(valuation), months_after(paid, valuation)
    late, blank = (paid_by > month) | (starts >= month), np.isnan(cells.amounts)
    used = ~late & ~blank
    if not used.any():
        raise FileError(f"{columns.table.label}: has no payment up to {valuation}. Set a later `valuation`.")
    if not spec.valuation:
        left = f"{count(int(late.sum()), 'later row')} left out" if late.any() else "nothing left out"
        source.warn(
            f"{name} is valued at {valuation}, the end of its last whole {period_word(step)}, with {left}.",
            mend=f"For another date, set {columns.table.request.key}.valuation.",
        )
    if (blank & ~late).any():
        source.warn(
            f"{name}: {count(int((blank & ~late).sum()), 'row')} with a blank amount left out: "
            f"{rows_named(columns.table, blank & ~late)}.",
            at_stake=float(np.abs(cells.amounts[used]).mean() * (blank & ~late).sum()),
            mend="Fill in the amounts, with 0 where there is none.",
        )
    start = int(starts[used].min())
    # A period with nothing paid yet is an origin too, unless the book closed over a year ago.
    last = int(starts[starts < month].max())
    last += (month - 1 - last) // months * months if month - last <= 12 else 0
    if month - last - months == 12 and columns.table.request.key == "triangle":
        source.warn(f"{name} has no claim of the last year, and none is reserved for. Is the book closed?")
    check_size(columns.table.label, (last - start) // months + 1, -((start - month) // step))
    columns.notes.append(f"payments added by {period_word(months)} of origin and {period_word(step)} of payment")
    grain = Grain(months, step, start=start, short=short)

    def of(amounts: Array) -> Triangle:
        return from_payments(
            np.r_[starts[used], last], np.r_[paid_by[used], month], np.r_[amounts[used], 0], grain, month
        )

    triangle, case = of(cells.amounts), cells.case
    incurred = None if case is None else of(cells.amounts + case)
    if cells.claims is not None:
        rows, ages = cells_of(starts[used], paid_by[used], triangle.grain)
        # A number that starts again each year still names one claim within its origin.
        claims = pd.factorize(cells.claims[used] * len(triangle.origins) + rows)[0]
        insured = columns.amounts(spec.sum_insured)[used] if spec.sum_insured else None
        ledger = Payments(claims, rows, ages, cells.amounts[used], insured, _in_years(paid)[used])
        triangle = replace(triangle, ledger=ledger)
        if incurred and case is not None:
            incurred = replace(incurred, ledger=replace(ledger, amount=ledger.amount + case[used], case=case[used]))
    triangle = replace(triangle, incurred=incurred)
    return triangle, {"after the valuation date": late.sum(), "blank amount": (blank & ~late).sum()}


def coarser(source: Source, key: str, triangle: Triangle, spec: TriangleFile) -> Triangle:
    """The triangle in the periods that the keys ask for, where those are longer than the file's."""
    own = triangle.grain
    months = MONTHS[spec.period] if spec.period else own.origin_months
    step = MONTHS[spec.development_period] if spec.development_period else own.step_months
    if spec.period and not spec.development_period and months > own.origin_months:
        step = months
    step = min(step, max(months, own.step_months))
    if (months, step) == (own.origin_months, own.step_months):
        return triangle
    if months % own.origin_months or step % own.step_months:
        raise source.error(
            key,
            f"the file has {period_word(own.origin_months)}s of origin and {period_word(own.step_months)}s of "
            "development, which cannot be split. Remove `period` and `development_period`, or give finer data.",
        )
    if not can_be_regrouped(triangle):
        raise source.error(key, "a triangle with blanks cannot be added into longer periods. Fill them in.")
    first_month = spec.year_start - 1 if spec.year_start else triangle.start % own.origin_months
    built = regrouped(triangle, months, step, int(times.grouped(np.array(triangle.start), months, first_month)))
    check_size(source.name(spec.file), len(built.origins), len(built.ages))
    return built
