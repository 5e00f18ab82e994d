"""A table's columns as numbers, texts, dates and periods. Their faults are gathered into one message."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cedent.errors import FileError, refuse
from cedent.figures import given, listing
from cedent.reading import dates
from cedent.reading.block import blocks_hint
from cedent.reading.cells import Array, Broken, Table
from cedent.reading.numbers import numbers
from cedent.reading.periods import Periods, labelled_periods
from cedent.vocabulary import plain

FILL = "Fill it in, or remove the row."
_MARKS = {".": "point", ",": "comma"}
_STRAY_YEARS = 300


class Columns:
    """`notes` say how the columns were read, for the report."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.faults: list[str] = []
        self.notes: list[str] = []
        self.scale = table.request.scale or 1.0
        self.of_money: list[str] = []  # the headings of the columns that were read as amounts

    @property
    def read_as(self) -> str:
        marks = [f"decimal {_MARKS[self.table.decimal]}"] if self.table.decimal else []
        return "; ".join(dict.fromkeys([self.table.sheet.read_as, *self.notes, *marks]))

    def check(self) -> None:
        """Raise one error for all the faults so far."""
        if self.faults:
            hint = blocks_hint(self.table.request, self.table.sheet)
            refuse(self.table.label, list(dict.fromkeys(self.faults)), advice=hint)

    def fault(self, rows: Array, column: str | int, message: str) -> None:
        """Record a fault for each marked row. `message` follows the cell's value."""
        table, marked = self.table, np.flatnonzero(rows)
        cells, name = table.column(column), table.heading(column)
        for i in marked[:10]:
            if isinstance(cells[i], Broken):
                mend = "Mend the cell" if cells[i].error else "Open the workbook in a spreadsheet program"
                self.faults.append(f"cell {table.address(i, column)} holds {cells[i]}. {mend}, and save it again.")
            else:
                text = str(cells[i]).strip()
                shown = repr(text[:60]) if text else "a blank"
                self.faults.append(f"{table.row_name(i)}, column '{name}': {shown} {message}")
        if len(marked) > 10:
            self.faults.append(f"column '{name}': {len(marked) - 10:,} more rows have the same fault.")

    def not_available(self, column: str | int) -> Array:
        """The rows where a workbook has #N/A."""
        cells = self.table.column(column)
        if not self.table.sheet.marks.broken:
            return np.zeros(len(self.table), bool)
        return cells.map(lambda cell: cell == Broken("#N/A"), bool)

    def numbers(self, column: str | int, blank: str | None = None, unless: Array | None = None) -> Array:
        """NaN for a blank; `blank` is the mend if blanks are not allowed. Rows in `unless` may hold anything."""
        cells, decimal = self.table.column(column), self.table.decimal
        values = cells.numbers(decimal or ".")
        wrong = np.isinf(values) if unless is None else np.isinf(values) & ~unless
        mark = f" with a decimal {_MARKS[decimal]}" if decimal else ""
        self.fault(wrong, column, f"is not a number{mark}. Correct it, or remove the row.")
        if blank:
            self.fault(np.isnan(values), column, f"is not allowed. {blank}")
        if not self.faults and len(signs := cells.currencies) > 1:
            self.faults.append(
                f"column '{column}' mixes the currencies {', '.join(sorted(signs))}. Convert them to one."
            )
        return np.where(np.isinf(values), np.nan, values)

    def amounts(self, column: str | int, blank: str | None = None, unless: Array | None = None) -> Array:
        """Numbers that are money, in the company's unit."""
        self.of_money.append(self.table.heading(column))
        values = self.numbers(column, blank, unless)
        if self.scale == 1:
            return values
        self.notes.append(f"amounts times {given(self.scale)}")
        return values * self.scale

    def positive(self, column: str | int, blank: str | None = FILL) -> Array:
        values = self.numbers(column, blank)
        self.fault(values <= 0, column, "is not above 0. Correct it, or remove the row.")
        return values

    def texts(self, column: str | int) -> list[str]:
        cells = self.table.column(column)
        if self.table.sheet.marks.broken:
            self.fault(cells.map(lambda cell: isinstance(cell, Broken), bool), column, "")
        return cells.map(lambda cell: " ".join(cell.split()) if isinstance(cell, str) else plain(cell)).tolist()

    def dates(self, column: str | int, years_only: bool = False) -> Array:
        """Days, in the one order that suits the whole column. Two orders may suit if they give the same result."""
        cells = self.table.column(column)
        days = self.read_dates(list(cells.distinct), f"column '{self.table.heading(column)}'", years_only)[cells.codes]
        self.fault(np.isnat(days), column, "is not a date like the others. Write it as 2024-03-31.")
        return days

    def read_dates(self, cells: list[Any], place: str, years_only: bool = False) -> Array:
        request = self.table.request
        (order, first), *others = dates.readings(cells, request.date_order, self.table.sheet.day_zero).items()
        for other, days in others:
            for cell, one, two in zip(cells, first, days, strict=True):
                if one and two and (one.year != two.year if years_only else one != two):
                    raise FileError(
                        f"{self.table.label}: {place}: '{cell}' is {one} or {two}, and no date in the file says which. "
                        f"Add `date_order: {order}` or `date_order: {other}` under `{request.key}`."
                    )
        if any(map(dates.has_weekday, cells[:20])):
            self.notes.append("dates with weekdays")
        if not others:
            self.notes.append(f"dates {order.replace('_', ' ')}")
        return np.array(first, "datetime64[D]")

    def periods(self, column: str | int, years_only: bool = False, unless: Array | None = None) -> Periods:
        """Years, halves, quarters or months where the cells name such, or small numbers for years; else days."""
        cells, name = self.table.column(column), self.table.heading(column)
        checked = np.ones(len(self.table), bool) if unless is None else ~unless
        found = labelled_periods(cells.distinct)[cells.codes]
        if found.known[checked].mean() < 0.5:
            found = Periods.of_days(self.read_dates(list(cells.distinct), f"column '{name}'", years_only))[cells.codes]
            self.fault(~found.known & checked, column, "is not a date like the others. Write it as 2024-03-31.")
            return found
        if found.months.max() in (3, 6) and not any(map(str.isalpha, "".join(map(str, cells.distinct)))):
            self.notes.append("periods numbered within the year")
        length = np.median(found.months[found.known])
        stray = np.abs(found.start - np.median(found.start[found.known])) > 12 * _STRAY_YEARS
        kind = "year" if length == 12 else "period"
        wrong = ~found.known | stray | (found.months != length)
        self.fault(wrong & checked, column, f"is not a {kind} like the others. Correct it, or remove the row.")
        return found

    def years(self, column: str | int) -> Array:
        return self.periods(column, years_only=True).start // 12

    def once(
        self, column: str | int, *keys: Any, others: Sequence[str | int] = (), mend: str = "Keep one row."
    ) -> None:
        """A fault where rows repeat their keys. If a column besides `others` tells them apart, that is the mend."""
        frame = pd.DataFrame(dict(enumerate(keys)))
        repeated = frame.duplicated().to_numpy()
        if repeated.any() and (segments := self.segments(frame, [column, *others])):
            self.faults.append(segments)
        else:
            self.fault(repeated, column, f"is there twice. {mend}")

    def segments(self, keys: pd.DataFrame, in_use: Sequence[str | int], partly: bool = False) -> str:
        """Names the column with a few values that makes rows repeat, and how to select one; empty if there is none.

        With `partly`, rows may still repeat within one value, as in a ledger of several lines.
        """
        table, request = self.table, self.table.request
        skipped = {table.place(column) for column in in_use}
        candidates = [
            (len(cells.distinct), place)
            for place, cells in enumerate(table.columns)
            if place not in skipped
            and 1 < len(cells.distinct) <= min(200, len(table) / 2)
            and plain(table.headers[place])
        ]
        for _, place in sorted(candidates):
            cells = table.columns[place]
            is_label = (
                np.isinf(numbers(cells.distinct, table.decimal or ".")).mean() > 0.5 and len(cells.distinct) <= 30
            )
            if (partly and is_label) or not keys.assign(segment=cells.codes).duplicated().any():
                name, values = table.heading(place), [str(cell).strip().removesuffix(".0") for cell in cells.distinct]
                return (
                    f"its rows repeat because column '{name}' holds {listing(values, 9)}. Select one with "
                    f"`where: {{{name}: {values[0]}}}` under `{request.key}`, or run each with "
                    f'--vary "{request.key}.where.{name}={",".join(values[:9])}".'
                )
        return ""
