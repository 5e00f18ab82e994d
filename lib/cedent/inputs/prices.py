"""A history of prices, to log returns."""

from typing import Any

import numpy as np

from cedent import figures
from cedent.errors import FileError
from cedent.inputs.files import finish, typed
from cedent.inputs.schema import DataFile
from cedent.inputs.source import base_name
from cedent.loss.numerics import Array
from cedent.reading.cells import Table
from cedent.reading.columns import Columns
from cedent.reading.numbers import numbers
from cedent.studies.alm.markets import PriceHistory


def history(p: Any, spec: DataFile, table: Table, names: list[str]) -> PriceHistory:
    """Of the table's columns with these names."""
    clock = _clock(table, names)
    columns = typed(table, names, [0 if clock is None else clock], summed=False)
    prices = np.column_stack([columns.positive(name, None) for name in names])
    periods, per_year = _periods(p, columns, clock)
    columns.check()
    whole = ~np.isnan(prices).any(axis=1)
    if whole.sum() < 4:
        raise FileError(
            f"{table.label}: only {whole.sum()} rows have a price for every holding. At least 4 are needed."
        )
    finish(p.source, spec, columns, {"a price is missing": (~whole).sum()})
    order = np.argsort(periods[whole])
    spans, returns = np.diff(periods[whole][order]), np.diff(np.log(prices[whole][order]), axis=0)
    if gaps := int((spans > 1).sum()):
        p.source.warn(
            f"{base_name(spec.file)} has {figures.count(gaps, 'gap')} in its prices, "
            f"of {int((spans - 1).sum())} "
            "periods in all. The return across a gap counts as that of several periods."
        )
    if (jump := np.abs(returns).max(axis=0)).max() > np.log(4):
        p.source.warn(
            f"The price of '{names[jump.argmax()]}' moves more than fourfold in one step. "
            "Check for a split or a typing error.",
            grave=True,
        )
    return PriceHistory(returns, spans, per_year)


def _clock(table: Table, names: list[str]) -> int | None:
    """The column of dates or period numbers, if there is one."""
    held = {table.place(name) for name in names}
    for word in ("date", "datum", "day", "week", "month", "year", "period"):
        if table.has(word) and table.place(word) not in held:
            return table.place(word)
    values = numbers(table.columns[0].distinct[:200], "," if table.request.decimal in (",", "comma") else ".")
    is_price = (values[np.isfinite(values)] % 1 > 0).any() and np.isfinite(values).mean() > 0.9
    return None if 0 in held or is_price else 0


def _periods(p: Any, columns: Columns, clock: int | None) -> tuple[Array, float]:
    """Each row's number in time, and the periods in a year."""
    table, given, implied = columns.table, p.assets.periods_per_year, None
    if clock is None:
        periods = np.arange(len(table), dtype=float)
        columns.notes.append("no dates, so oldest first")
    elif (counted := _period_numbers(columns, clock)) is not None:
        periods = counted
    else:
        days = columns.dates(clock)
        columns.check()
        columns.once(clock, days)
        columns.check()
        periods, implied = _dated_periods(days)
    if not (given or implied):
        raise p.source.error(
            "assets", "add `periods_per_year`: 260 for daily prices, 52 for weekly and 12 for monthly ones."
        )
    if given and implied and not 0.8 < given / implied < 1.25:
        raise p.source.error(
            "assets.periods_per_year",
            f"is {given:g}, but the dates in {table.label} give about {implied:.0f} a year. Correct it, "
            "or leave it out.",
        )
    return periods, float(given or implied or 0)


def _period_numbers(columns: Columns, clock: int) -> Array | None:
    """The column as periods a step apart, unless it holds dates."""
    cells = columns.table.column(clock)
    periods = numbers(cells.distinct, ".")[cells.codes]
    known = np.isfinite(periods)
    if not ((known.mean() > 0.5 and np.median(periods[known]) < 10_000) or periods.min() in (0, 1)):
        return None
    columns.fault(~known, clock, "is not a period number. Correct it.")
    columns.once(clock, periods)
    columns.check()
    return np.round(periods / np.median(np.diff(np.sort(periods)))) if len(periods) > 1 else periods


def _dated_periods(days: Array) -> tuple[Array, float]:
    order = np.argsort(days)
    apart = np.diff(days[order]).astype(float)
    if not len(apart):
        return np.zeros(1), 1.0
    usual = float(np.median(apart))
    if usual == 1 and np.is_busday(days).all():
        # Weekends and short holidays are no gaps in daily prices.
        spans = np.where(apart > 5, np.busday_count(days[order][:-1], days[order][1:]), 1)
    else:
        spans = np.maximum(np.round(apart / usual), 1)
    periods = np.empty(len(days))
    periods[order] = np.r_[0, np.cumsum(spans)]
    per_year = spans.sum() / apart.sum() * 365.25
    return periods, float(next((whole for whole in (1, 4, 12, 52) if abs(per_year / whole - 1) < 0.02), per_year))
