"""A file's origins and ages as months, counted from year 0."""

import re
from calendar import monthrange
from dataclasses import dataclass, replace
from datetime import date
from math import gcd

import numpy as np
import pandas as pd

from cedent.errors import FileError
from cedent.inputs.cells import Cells
from cedent.inputs.schema.reserving import TriangleFile
from cedent.loss.numerics import Array
from cedent.reading.periods import Periods
from cedent.studies.reserving.grain import MONTHS, period_word
from cedent.vocabulary import plain

_UNIT_WORDS = {1: r"\bmonths?\b|\bmths?\b|\dm\b", 3: r"\bq(uarter|tr)s?\b|\bq\d|\dq\b"}


@dataclass(frozen=True)
class Origins:
    """Each entry's first month, and the periods' length. A year is named `named_later` years after it starts."""

    starts: Array
    months: int
    named_later: int = 0
    are_numbers: bool = False


def valuation_month(valuation: date) -> tuple[int, float]:
    """The month after a date, and the part of the date's own month that is left."""
    days = monthrange(valuation.year, valuation.month)[1]
    return 12 * valuation.year + valuation.month, 1 - valuation.day / days


def grouped(months: Array, length: int, first_month: int) -> Array:
    """The start of the period that holds each month, where a year starts `first_month` months after January."""
    return months - (months - first_month) % length


def from_their_own_start(cells: Cells, spec: TriangleFile) -> tuple[Cells, TriangleFile]:
    """Origins that span other months than the calendar's, as a frame's fiscal periods do, give `year_start`."""
    length = int(cells.origins.months.max())
    first_month = int(cells.origins.start[~cells.is_prior][0] % 12) if length > 1 else 0
    if not first_month % max(length, 1):
        return cells, spec
    if spec.year_start and (spec.year_start - 1 - first_month) % length:
        table = cells.columns.table
        raise FileError(
            f"{table.label}: its origins start in month {first_month % length + 1}, and `year_start` under "
            f"`{table.request.key}` is {spec.year_start}. Remove the key."
        )

    def named(periods: Periods) -> Periods:
        """Years by the calendar year that they start in, as labels are."""
        return replace(periods, start=periods.start - first_month) if periods.months.max() == 12 else periods

    cells = replace(cells, origins=named(cells.origins), valued=cells.valued and named(cells.valued))
    return cells, spec.model_copy(update={"year_start": spec.year_start or first_month % length + 1})


def origins_of(periods: Periods, spec: TriangleFile) -> Origins:
    """Labels have their own length. Dates and months may stand for the longer periods that they start or end."""
    starts, length, first_month = periods.start, int(periods.months.max()), (spec.year_start or 1) - 1
    if length == 12 and starts.max() < 12 * 1000:
        months = MONTHS[spec.period or "year"]
        return Origins(starts // 12 * months, months, are_numbers=True)
    if length > 1:
        return Origins(starts + first_month * (length == 12), length)
    distinct = np.unique(starts)
    apart = np.diff(distinct)
    spacing = gcd(int(np.gcd.reduce(apart)), 12) if len(apart) or not length else 1
    if spacing < 12 and len(apart) and apart.min() >= 11:
        return Origins(grouped(starts, 12, first_month), 12)
    are_ends = periods.on_month_ends or (length == 1 and (distinct[0] + 1) % spacing == first_month % spacing)
    if spacing == 1 or not are_ends:
        return Origins(starts, spacing)
    return Origins(starts + 1 - spacing, spacing, int(spacing == 12 and distinct[0] % 12 < 11))


def even_step(values: Array, cells: Cells, what: str) -> int:
    """The step between ages or valuations. An odd one would leave most cells with no neighbour."""
    distinct = np.unique(values).astype(int)
    apart = np.diff(distinct)
    step = int(np.gcd.reduce(apart)) if len(apart) else 0
    if step and np.mean(apart == step) < 0.6 and (step > 1 or apart.max() > 2):
        table = cells.columns.table
        mend = f"cut off an odd last one with an earlier `valuation` under `{table.request.key}`"
        if cells.ages is not None:
            usual = int(np.median(apart))
            odd = distinct[1:][apart != usual][0]
            mend = f"correct the age {odd}, which is not {usual} after the one before it, or leave its cells out"
        raise FileError(
            f"{table.label}: its {what} are not evenly spaced: some are {apart.max()} apart, and some {apart.min()}. "
            f"Give all on one cycle, such as every September, or {mend}."
        )
    return step


def months_after(valued: Periods, origins: Origins) -> Array:
    """The month after each valuation. A first of the month that is in step with the origins names a whole period."""
    if valued.days is None:
        return valued.start + valued.months
    step = int(np.gcd.reduce(np.diff(np.unique(valued.start))))
    if valued.on_month_starts and step and not ((valued.start - origins.starts) % gcd(step, origins.months)).any():
        return valued.start + (step if (valued.start == origins.starts).any() else 0)
    return valued.start + 1


def with_financial_start(origins: Origins, ends: Array, step: int, paid: Array, spec: TriangleFile) -> Origins:
    """Where a label such as FY2018 does not say when its year starts, the valuation dates do."""
    youngest = int((ends - origins.starts)[paid].min(initial=10**6))
    if origins.months < 12 or youngest > 30:
        return origins
    if spec.year_start:
        move = -12 if youngest <= 0 else 0
    else:
        move = youngest - min(step or 12, 12)
    return replace(origins, starts=origins.starts + move, named_later=-(move // 12))


def _columns_per_origin(rows: Array, columns: Array) -> int:
    """How many more cells each origin has than the next, where the triangle's edge is a clear staircase; else 0."""
    last = np.full(rows.max() + 1, -1)
    np.maximum.at(last, rows, columns)
    drops = -np.diff(last)[(last[:-1] < last.max()) | (np.diff(last) != 0)]
    usual = int(np.median(drops)) if len(drops) else 0
    return usual if usual > 0 and np.mean(drops == usual) > 0.7 and (len(drops) > 1 or last[0] == last.max()) else 0


def age_unit(cells: Cells, spec: TriangleFile, origins: Origins, ages: Array, step: int, paid: Array) -> int:
    """The months that one unit of age stands for: from the key, the header's words, or the triangle's shape."""
    table, months = cells.columns.table, origins.months
    if step == 1 and spec.development_period:
        return MONTHS[spec.development_period]
    rows, columns = (origins.starts - origins.starts.min()) // months, ((ages - ages.min()) // step).astype(int)
    stairs = _columns_per_origin(rows[paid], columns[paid]) if paid.any() else 0
    if stairs and months % (stairs * step) == 0 and months // (stairs * step) in MONTHS.values():
        return months // (stairs * step)
    words = plain(cells.development or table.headers[cells.place[0]])
    named = next((unit for unit, pattern in _UNIT_WORDS.items() if re.search(pattern, words)), None)
    unit = named or (months if step == 1 else 1)
    last = pd.Series(columns[paid]).groupby(rows[paid]).max()
    if step == 1 and unit == months > 1 and len(last) > 2 and np.median(-np.diff(last) / np.diff(last.index)) >= 2.5:
        raise FileError(
            f"{table.label}: its ages run to {ages.max():g} over {rows.max() + 1} origins, so they are no "
            f"{period_word(months)}s. Set `development_period: month`, or `quarter`, under `{table.request.key}`."
        )
    if 12 % (unit * step) or (stairs == 1 and unit * step < months and len(np.unique(rows)) > 3):
        raise FileError(
            f"{table.label}: the ages {ages.min():g}, {ages.min() + step:g}, … are not a {period_word(months)} apart, "
            f"yet the triangle's edge does not show them as shorter periods. Check them or, if the origins are not "
            f"{period_word(months)}s, set `period` under `{table.request.key}`."
        )
    return unit


def from_calendar_numbers(cells: Cells, origins: Origins) -> Cells:
    """Calendar periods that are numbered 1, 2, 3 as ages. Each origin then starts later, and all end together."""
    assert cells.ages is not None
    rows, paid = (origins.starts - origins.starts.min()) // origins.months, np.nan_to_num(cells.amounts) != 0
    ends = pd.Series(cells.ages[paid]).groupby(rows[paid]).agg(["min", "max"])
    if len(ends) < 3 or cells.is_prior.any():
        return cells
    later = np.median(np.diff(ends["min"]) / np.diff(ends.index))
    # By age, the origins that start latest would be the first to end.
    is_upper_half = ends["min"].iloc[-1] > ends["min"].median() and ends["max"].iloc[-1] >= ends["max"].median()
    if later < 1 or later % 1 or not is_upper_half:
        return cells
    ages = cells.ages - later * rows
    first = min(ages[paid].min(), cells.ages.min())
    step = int(np.gcd.reduce(np.diff(np.unique(cells.ages).astype(int))))
    cells.columns.notes.append("development by calendar period")
    amounts = np.where(ages < first, np.nan, cells.amounts)
    return replace(cells, ages=np.maximum(ages - first, 0) + step, amounts=amounts)
