"""A list's columns on bonds: their ratings, coupons and maturities."""

import re
from datetime import date

import numpy as np

from cedent.loss.numerics import Array
from cedent.ratings import credit_step
from cedent.reading.columns import Columns
from cedent.reading.numbers import is_blank

_HIGHEST_COUPON = 0.15  # as a fraction; a column with more is in per cent
_FLOATING = re.compile(r"\b(frn|flt|float\w*|var(iable)?|\w+ibor|sofr|sonia)\b|str\b|[a-z] ?\+ ?\d", re.IGNORECASE)
_LONGEST = 100  # years; a perpetual bond may be listed as ending in 9999


def steps(columns: Columns, column: str | None) -> list[int | None]:
    """Digits are credit quality steps. But a 0 among letters, or alone, is a system's blank and no AAA."""
    written = np.array(columns.texts(column) if column else [""] * len(columns.table), object)
    found: dict[str, int | None] = {}
    for rating in dict.fromkeys(written):
        try:
            found[rating] = None if is_blank(rating) else credit_step(rating)
        except ValueError as error:
            columns.fault(written == rating, str(column), str(error))
    rated = {rating for rating, step in found.items() if step is not None} - {"0"}
    if "0" in found and not (rated and all(map(str.isdigit, rated))):
        found["0"] = None
        columns.notes.append("a rating of 0 taken as none")
    return [found.get(rating) for rating in written]


def figures(columns: Columns, column: str | None, is_wanted: Array) -> Array:
    if not column:
        return np.full(len(is_wanted), np.nan)
    values = np.where(is_wanted, columns.numbers(column, unless=~is_wanted | columns.not_available(column)), np.nan)
    columns.fault(values < 0, column, "is negative. Correct it.")
    return values


def coupons(columns: Columns, column: str | None, is_bond: Array) -> tuple[Array, Array]:
    """The fixed rates, and which bonds have a floating one."""
    if not column:
        return np.full(len(is_bond), np.nan), np.zeros(len(is_bond), bool)
    written = columns.texts(column)
    floats = is_bond & np.array([bool(_FLOATING.search(text)) for text in written])
    is_zero = np.array([text.casefold().startswith("zero") for text in written])
    rates = np.where(is_zero, 0, figures(columns, column, is_bond & ~floats & ~is_zero))
    is_bare = np.array(["%" not in text for text in written])
    if (rates[is_bare] > _HIGHEST_COUPON).any():
        rates = np.where(is_bare, rates / 100, rates)
        columns.notes.append("coupons in per cent")
    columns.fault(rates > 0.3, column, "is no yearly rate. Write it as 2.5% of the nominal amount.")
    return rates, floats


def years_to_run(columns: Columns, column: str | None, is_bond: Array, valuation: date | None) -> Array:
    """A maturity is a date, or a year whose middle is taken."""
    years = np.full(len(is_bond), np.nan)
    if not column:
        return years
    written = columns.texts(column)
    is_given = is_bond & np.array([any(map(str.isdigit, text)) for text in written])
    is_year = is_given & np.array([bool(re.fullmatch(r"2\d{3}", text)) for text in written])
    cells = columns.table.column(column)
    days = np.full(len(years), np.datetime64("NaT", "D"))
    days[is_year] = [f"{written[row]}-07-01" for row in np.flatnonzero(is_year)]
    if len(rows := np.flatnonzero(is_given & ~is_year)):
        days[rows] = columns.read_dates([cells[int(row)] for row in rows], f"column '{column}'")
    columns.fault(is_given & np.isnat(days), column, "is not a date like the others. Write it as 2029-03-31.")
    if is_given.any() and not valuation:
        columns.faults.append("its maturities need a date to count from. Give it as `as_of`.")
    elif valuation:
        years = np.where(np.isnat(days), np.nan, (days - np.datetime64(valuation)).astype(float) / 365.25)
        is_last_century = (days < np.datetime64("2000-01-01")) & (days > np.datetime64("1930-01-01")) & (years < -10)
        if is_last_century.any():
            years[is_last_century] += 100
            columns.notes.append("maturities with a year of two digits taken in this century")
        years = np.minimum(years, _LONGEST)
        years = np.where(is_year & (years > -0.5), np.maximum(years, 0.01), years)
        columns.fault(years < 0, column, f"is before the valuation date, {valuation}. Is this the list of that day?")
    return np.where(np.abs(years - years.round()) < 0.005, years.round(), years)
