"""The furniture of published forms: Solvency II's template S.19.01, and Schedule P of the US annual statement."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cedent.reading import totals
from cedent.reading.cells import Column, Table
from cedent.reading.numbers import is_blank, without_leaders
from cedent.reading.periods import labelled_periods, whole_number
from cedent.vocabulary import plain

_ROW_CODE, _COLUMN_CODE = re.compile(r"r0(\d\d)0"), re.compile(r"c\d{4}")
_YEARS_AGO = re.compile(r"(?:year )?[nt] ?(?:[-–−] ?(\d\d?))?")
_NUMBERED_LINE = re.compile(r"\d\d?\. (\d{4}|[^\W\d].*)")
_SUMS = re.compile(r"in current year|sum of years|year end|number of claims|(one|two) year$|c01[78]0")
_PRIOR_ROW, _LATEST_ROW = 10, 25  # R0100 and R0250
_LAST_AGE = 16  # C0160


def is_column_code(cell: Any) -> bool:
    return bool(_COLUMN_CODE.fullmatch(plain(cell)))


def coded_age(code: Any) -> float:
    """C0010 to C0160 are the ages 0 to 15. Other codes are sums, or belong to other blocks."""
    number = int(plain(code)[1:]) / 10
    return number - 1 if number.is_integer() and 1 <= number <= _LAST_AGE else np.nan


def is_furniture(table: Table, place: int) -> bool:
    """Whether a column holds row codes, or is one of the form's own sums."""
    cells = [plain(cell) for cell in table.columns[place].distinct if not is_blank(cell)]
    are_labels = all(_ROW_CODE.fullmatch(cell) or totals.says_total(cell) for cell in cells)
    return are_labels or bool(_SUMS.match(plain(table.headers[place])))


def holds_only_row_codes(column: Column) -> bool:
    return all(is_blank(cell) or _ROW_CODE.fullmatch(plain(cell)) for cell in column.distinct)


def without_column_codes(table: Table) -> Table:
    """Without a row of codes under the header."""
    first = [cell for column in table.columns if not is_blank(cell := column[0])]
    if len(table) < 2 or len(first) < 2 or not all(map(is_column_code, first)):
        return table
    return table.keeping(np.arange(len(table)) > 0, "row of codes")


def only_numbers_columns(headers: list[Any]) -> bool:
    """Whether a header is codes, or 1, 2, 3, as may stand above the true one."""
    cells = [cell for cell in headers if not is_blank(cell)]
    numbers = [number for cell in cells if not np.isnan(number := whole_number(cell))]
    return sum(map(is_column_code, cells)) > 2 or (len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1)))


def under_its_first_row(table: Table) -> Table:
    """The table with its first row as the header."""
    headers = [column[0] for column in table.columns]
    return replace(table.keeping(np.arange(len(table)) > 0), headers=headers)


def _years_ago(label: str) -> int | None:
    if code := _ROW_CODE.fullmatch(label):
        return _LATEST_ROW - int(code[1]) if _PRIOR_ROW < int(code[1]) <= _LATEST_ROW else None
    return int(found[1] or 0) if (found := _YEARS_AGO.fullmatch(label)) else None


def with_plain_origins(table: Table, column: str | int, last_year: int | None) -> Table:
    """With years in place of N-9 to N, of row codes and of "2. 2016". With no `last_year`, they count from 1."""
    place = table.place(column)
    cells = table.columns[place]
    if len(cells.distinct) > 60:
        return table
    labels = [without_leaders(plain(cell)).strip() for cell in cells.distinct]
    ago = list(map(_years_ago, labels))
    numbered = [_NUMBERED_LINE.fullmatch(label) for label in labels]
    written = list(cells.distinct)
    if any(ago) and sum(each is not None for each in ago) > len(labels) / 2:
        latest = last_year or 1 + max(filter(None, ago))
        written = [cell if back is None else str(latest - back) for cell, back in zip(written, ago, strict=True)]
        written = ["Prior" if plain(cell) == "r0100" else cell for cell in written]
    elif len(years := [line[1] for line in numbered if line and line[1].isdigit()]) == len(set(years)) > 2:
        written = [line[1] if line else cell for cell, line in zip(written, numbered, strict=True)]
    elif any(str(cell).endswith("..") for cell in written):
        written = list(labels)
    else:
        return table
    columns = list(table.columns)
    columns[place] = Column.of([written[code] for code in cells.codes])
    return replace(table, columns=columns)


def heads_periods(row: Sequence[Any]) -> bool:
    """Whether a row has years, or shorter periods, across."""
    periods = labelled_periods([cell for cell in row if not is_blank(cell)] or [""])
    return bool((periods.known & (periods.start > 12 * 1000)).sum() > 1)


def down_the_page(table: Table) -> Table:
    """Periods across the page as a row each, under the headings `origin` and `amount`. A blank cell gives no row."""
    periods = labelled_periods(table.headers)
    across = np.flatnonzero(periods.known & (periods.start > 12 * 1000)).tolist()
    others = [i for i in range(len(table.headers)) if i not in across and not totals.says_total(table.headers[i])]
    cells = [(row, i) for row in range(len(table)) for i in across if not is_blank(table.columns[i][row])]
    rows = np.array([row for row, _ in cells], int)
    own = [Column.of([table.headers[i] for _, i in cells]), Column.of([table.columns[i][row] for row, i in cells])]
    return replace(
        table,
        headers=[*(table.headers[i] for i in others), "origin", "amount"],
        columns=[*(table.columns[i].take(rows) for i in others), *own],
        rows=table.rows[rows],
        places=[table.places[i] for i in (*others, across[0], across[0])],
    )
