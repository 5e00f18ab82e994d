"""The one reader: any data file to a table with a header, and its columns to numbers, years and dates."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import compress, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from cedent.errors import InputError, refuse, suggest
from cedent.inputs import dates, limits, totals
from cedent.inputs.numbers import currencies, decimal_evidence, is_blank, is_unit, number, numbers
from cedent.inputs.schema.common import DataFile
from cedent.inputs.sheets import Sheet, read_sheets
from cedent.inputs.source import FileNote, Source, base_name
from cedent.loss.numerics import Array
from cedent.vocabulary import plain

FILL = "Fill it in, or remove the row."
_HEADER_WITHIN = 100
_MARKS = {".": "point", ",": "comma"}


def _filled(row: Sequence[Any]) -> list[Any]:
    return [cell for cell in row if not isinstance(cell, str) or cell.strip()]


def open_table(
    source: Source, key: str, spec: DataFile, wanted: Sequence[str],
    is_header: Callable[[Sequence[Any]], bool] | None = None, expected: Sequence[str] = (), no_header: str = "",
) -> "Table":  # fmt: skip
    """Find the table that has the `wanted` columns, or whose header passes `is_header`. `key` names the file's key.

    `no_header` says what is wrong, and the mend, when no row passes.
    """
    path, label = source.locate(spec.file), source.name(spec.file)
    if path is None:
        raise source.error(key, f"there is no file {label}. Paths are relative to the parameter file.")
    names = {plain(name) for name in wanted}

    def header_row(sheet: Sheet) -> int | None:
        rows = enumerate(sheet.rows[:_HEADER_WITHIN])
        return next((i for i, row in rows if names <= set(map(plain, row)) and (not is_header or is_header(row))), None)

    sheets = read_sheets(path, label, spec, [*wanted, *expected])
    found = [(sheet, row) for sheet in sheets if (row := header_row(sheet)) is not None]
    if len(found) > 1:
        choices = ", ".join(f"'{sheet.name}'" for sheet, _ in found)
        raise InputError(
            f"{label}: the sheets {choices} could each hold the data. Name one with `sheet` under `{key}`."
        )
    if found:
        return Table(source, key, spec, *found[0])
    rows = [_filled(row) for sheet in sheets for row in sheet.rows[:_HEADER_WITHIN]]
    if not any(rows):
        raise InputError(f"{label}: is empty. It needs a header row and rows of data.")
    best = max(rows, key=lambda row: (len(names & set(map(plain, row))), sum(np.isinf(number(c, ".")) for c in row)))
    headers = [str(cell).strip() for cell in best]
    absent = [name for name in wanted if plain(name) not in map(plain, headers)]
    refuse(
        label,
        [
            f"has no column '{name}'. {suggest(name, headers)} Mend the file or the name under `{key}`."
            for name in absent
        ],
    )
    no_header = no_header or f"has no header row of the kind that `{key}` needs. Put one above the data."
    raise InputError(f"{label}: {no_header}")


class Table:
    """The rows under a header. Reading a column collects its faults, and `done` reports them together."""

    def __init__(self, source: Source, key: str, spec: DataFile, sheet: Sheet, header: int) -> None:
        self.source, self.key, self.spec, self.sheet = source, key, spec, sheet
        self.label = source.name(spec.file) + (f", sheet {sheet.name}" if sheet.name else "")
        self.faults: list[str] = []
        self.left_out: Counter[str] = Counter()
        self.read_as = [sheet.read_as]
        self.decimal = {"point": ".", "comma": ","}.get(str(spec.decimal), spec.decimal)
        self.headers, body = list(sheet.rows[header]), sheet.rows[header + 1 :]
        sheet.rows = []
        width = max(map(len, body), default=0)
        if max(width, len(self.headers)) > limits.COLUMNS:
            raise InputError(f"{self.label}: has over {limits.COLUMNS:,} columns, the limit. Remove unused ones.")
        if sheet.separator == "," and len(self.headers) == 1 < width:
            # One column needs no separator, so its commas belong to the numbers.
            body, sheet.separator, width = [(",".join(row).rstrip(","),) for row in body], None, 1
            self.read_as = [sheet.read_as.split(",")[0]]
        self.row_numbers = np.arange(len(body)) + header + 2
        if min(map(len, body), default=0) == width:
            self.columns = [[row[i] for row in body] for i in range(width)]
        else:
            self.columns = [[row[i] if i < len(row) else "" for row in body] for i in range(width)]
        self.columns += [[""] * len(body) for _ in range(len(self.headers) - width)]
        self._keep_data_rows(header)

    def _keep_data_rows(self, header: int) -> None:
        filled = np.array(
            [[c != "" and not (isinstance(c, str) and c.isspace()) for c in cells] for cells in self.columns], bool
        )
        named = len(self.headers)
        if self.sheet.separator and filled[named:].any():
            for row in self.row_numbers[filled[named:].any(axis=0)][:50]:
                self.faults.append(
                    f"row {row} has more cells than the header. Put quotes round numbers that hold a comma, "
                    "or save the file with semicolons."
                )
            self.check()
        pairs = zip_longest(self.headers, self.columns, filled, fillvalue="")
        used = [(name, cells) for name, cells, flags in pairs if plain(name) or np.any(flags)]
        self.headers, self.columns = [name for name, _ in used], [cells for _, cells in used]  # type: ignore[misc]
        cells_in_row = filled.sum(axis=0)
        keep, leading = cells_in_row > 0, next(i for i, name in enumerate(self.headers) if plain(name))
        if self.headers[leading] in self.columns[leading]:
            for i in np.flatnonzero([cell == self.headers[leading] for cell in self.columns[leading]]):
                if [cells[i] for cells in self.columns] == self.headers:
                    keep[i] = False
                    self.left_out["repeated header"] += 1
        for i in np.flatnonzero(keep)[:1]:
            row = [cells[i] for cells in self.columns]
            wordy = all(isinstance(cell, str) and not any(map(str.isdigit, cell)) for cell in row)
            if wordy and (row[0] == "" or any(map(is_unit, row))):
                keep[i] = False
                self.left_out["row of units"] += 1
        for i in np.flatnonzero(keep)[::-1][:20]:
            if cells_in_row[i] > 1 or not self._is_footnote(i, bool((cells_in_row[max(i - 3, 0) : i] == 0).any())):
                break
            keep[i] = False
            self.left_out["note under the table"] += 1
        self.keep(keep)
        if not len(self):
            raise InputError(f"{self.label}: has no rows under its header in row {header + 1}. Add the data.")

    def _is_footnote(self, i: int, after_gap: bool) -> bool:
        text = self.columns[0][i]
        wordy = isinstance(text, str) and sum(map(str.isalpha, text)) > 5 and (" " in text.strip() or ":" in text)
        return wordy and (after_gap or len(self.columns) > 1 and ":" in text or text.lstrip()[:1] in "#*")

    def __len__(self) -> int:
        return len(self.row_numbers)

    def has(self, name: str) -> bool:
        return plain(name) in map(plain, self.headers)

    def place(self, column: str | int) -> int:
        """A column's position, from its name or position."""
        if isinstance(column, int):
            return column
        places = [i for i, name in enumerate(self.headers) if plain(name) == plain(column)]
        if not places:
            hint = suggest(column, [str(name).strip() for name in self.headers])
            raise InputError(
                f"{self.label}: has no column '{column}'. {hint} Mend the file or the name under `{self.key}`."
            )
        if len(places) > 1:
            raise InputError(f"{self.label}: has {len(places)} columns named '{column}'. Rename all but one.")
        return places[0]

    def keep(self, rows: Array, why: str | None = None) -> None:
        """Keep these rows, and count the others as left out for a reason."""
        if not rows.all():
            if why:
                self.left_out[why] += int((~rows).sum())
            self.row_numbers = self.row_numbers[rows]
            self.columns = [list(compress(cells, rows)) for cells in self.columns]

    def fault(self, rows: Array, column: str | int, message: str) -> None:
        """Record a fault for each marked row. `message` follows the cell's value."""
        place, marked = self.place(column), np.flatnonzero(rows)
        name = str(self.headers[place]).strip().removesuffix(".0") or str(place + 1)
        for i in marked[:10]:
            cell = str(self.columns[place][i]).strip()
            self.faults.append(
                f"row {self.row_numbers[i]}, column '{name}': {repr(cell[:60]) if cell else 'a blank'} {message}"
            )
        if len(marked) > 10:
            self.faults.append(f"column '{name}': {len(marked) - 10:,} more rows have the same fault.")

    def settle_decimal(self, columns: Sequence[str | int]) -> None:
        """Decide the decimal mark from these columns, or else from the rest of the file."""
        if self.decimal:
            return
        places = [self.place(column) for column in columns]
        cells = self.columns[places[0]] if len(places) == 1 else [c for place in places for c in self.columns[place]]
        mark, doubtful = decimal_evidence(cells)
        by_commas = self.sheet.separator == "," and (len(self.headers) > 1 or self.sheet.quoted)
        if mark is None and doubtful is not None:
            others = [c for place, column in enumerate(self.columns) if place not in places for c in column[:500]]
            mark = decimal_evidence(others)[0] or ("." if by_commas else None)
            if mark is None:
                cell = cells[doubtful].strip()
                raise InputError(
                    f"{self.label}: row {self.row_numbers[doubtful % len(self)]}: "
                    f"'{cell}' is {number(cell, '.'):.12g} with "
                    f"a decimal point and {number(cell, ','):.12g} with a decimal comma, and nothing in the file says "
                    f"which. Add `decimal: point` or `decimal: comma` under `{self.key}`."
                )
            if mark == "." and "," in cells[doubtful]:
                self.source.warn(
                    f"In {base_name(self.spec.file)}, '{cells[doubtful].strip()}' was read as "
                    f"{number(cells[doubtful], '.'):.12g}. "
                    "If its comma is a decimal mark, set decimal: comma."
                )
        self.decimal = mark

    def numbers(self, column: str | int, blank: str | None = None) -> Array:
        """NaN for a blank; `blank` is the mend if blanks are not allowed."""
        self.settle_decimal([column])
        cells = self.columns[self.place(column)]
        values = numbers(cells, self.decimal or ".")
        mark = f" with a decimal {_MARKS[self.decimal]}" if self.decimal else ""
        self.fault(np.isinf(values), column, f"is not a number{mark}. Correct it, or remove the row.")
        if blank:
            self.fault(np.isnan(values), column, f"is not allowed. {blank}")
        if not self.faults and len(signs := currencies(cells)) > 1:
            self.faults.append(
                f"column '{column}' mixes the currencies {', '.join(sorted(signs))}. Convert them to one."
            )
        return np.where(np.isinf(values), np.nan, values)

    def positive(self, column: str | int, blank: str | None = FILL) -> Array:
        values = self.numbers(column, blank)
        self.fault(values <= 0, column, "is not above 0. Correct it, or remove the row.")
        return values

    def texts(self, column: str | int) -> list[str]:
        cells = self.columns[self.place(column)]
        return [" ".join(cell.split()) if isinstance(cell, str) else plain(cell) for cell in cells]

    def dates(self, column: str | int, years_only: bool = False) -> Array:
        """Days, in the one order that suits the whole column. Two orders may suit if they give the same result."""
        codes, distinct = pd.factorize(np.array(self.columns[self.place(column)], object))
        readings = dates.readings(list(distinct), self.spec.date_order)
        (order, first), *others = readings.items()
        for other, days in others:
            for cell, one, two in zip(distinct, first, days, strict=True):
                if one and two and (one.year != two.year if years_only else one != two):
                    raise InputError(
                        f"{self.label}: column '{self.headers[self.place(column)]}': "
                        f"'{cell}' is {one} or {two}, and no "
                        f"date in the file says which. Add `date_order: {order}` or `date_order: "
                        f"{other}` under `{self.key}`."
                    )
        if not others:
            self.read_as.append(f"dates {order.replace('_', ' ')}")
        days = np.array(first, "datetime64[D]")[codes]
        self.fault(np.isnat(days), column, "is not a date like the others. Write it as 2024-03-31.")
        return days

    def years(self, column: str | int) -> Array:
        """Whole years, from a column of years, of small numbers that stand for years, or of dates."""
        codes, distinct = pd.factorize(np.array(self.columns[self.place(column)], object))
        values = np.array([year_number(cell) for cell in distinct])[codes]
        known = ~np.isnan(values)
        if known.mean() < 0.5:
            days = self.dates(column, years_only=True)
            return np.where(np.isnat(days), 0, days.astype("datetime64[Y]").astype(int) + 1970)
        stray = known & (np.abs(values - np.median(values[known])) > limits.TRIANGLE_SIDE)
        self.fault(~known | stray, column, "is not a year like the others. Correct it, or remove the row.")
        return np.nan_to_num(values).astype(int)

    def drop_totals(self, amount: str | int | None, keys: Sequence[str | int] = ()) -> None:
        """Leave out totals rows. `keys` are the columns where a row of data has its year or name."""
        places = {self.place(column) for column in (*keys, *([] if amount is None else [amount]))}
        total, mentions = np.zeros(len(self), bool), np.zeros(len(self), bool)
        for place, cells in enumerate(self.columns):
            if totals.HINT.search("\n".join(map(str, cells)).lower()):
                labels = {cell for cell in set(cells) if isinstance(cell, str) and totals.MENTION.search(cell)}
                whole = {
                    cell
                    for cell in set(cells)
                    if (cell in labels or plain(cell)[:3] == "all") and totals.says_total(cell)
                }
                mentions |= np.array([cell in labels for cell in cells])
                total |= np.array([cell in whole for cell in cells]) & (place in places)
        if amount is not None:
            self._mark_sums(total, mentions, amount, keys)
        if total.any():
            rows = ", ".join(map(str, self.row_numbers[total][:5])) + (" and others" if total.sum() > 5 else "")
            self.source.warn(f"In {base_name(self.spec.file)}, totals were left out of the data: row {rows}.")
            self.keep(~total, "totals row")
        if not len(self):
            raise InputError(f"{self.label}: has no rows but totals. Add the data.")

    def _mark_sums(self, total: Array, mentions: Array, amount: str | int, keys: Sequence[str | int]) -> None:
        """A word alone may be a kind of damage ("total loss"), so elsewhere a total must also add up."""
        self.settle_decimal([amount])
        values = numbers(self.columns[self.place(amount)], self.decimal or ".")
        values[np.isinf(values)] = np.nan
        block = 0
        for i in np.flatnonzero(mentions | total).tolist() if mentions.sum() <= 2000 else []:
            total[i] |= i - block > 1 and totals.adds_up(values[i], values[block:i], rounded=mentions.sum() < 100)
            block = i + 1 if total[i] else block
        for i in (len(self) - 1, 0):
            rest = ~total & (np.arange(len(self)) != i)
            unlabelled = all(is_blank(self.columns[self.place(key)][i]) for key in keys) and rest.sum() >= 4
            if mentions[i] or unlabelled:
                total[i] |= totals.adds_up(values[i], values[rest], rounded=bool(mentions[i] or keys))
            if mentions[i] and mentions[rest].sum() == 0 and any(totals.says_total(cells[i]) for cells in self.columns):
                total[i] |= not values[i] < np.nanmax(values[rest], initial=0)

    def check(self) -> None:
        """Raise one error for all the faults so far."""
        refuse(self.label, list(dict.fromkeys(self.faults)))

    def done(self) -> None:
        """Check, and record for the report how the file was read."""
        self.check()
        marks = [f"decimal {_MARKS[self.decimal]}"] if self.decimal else []
        read_as = "; ".join(dict.fromkeys(self.read_as + marks))
        self.source.note(FileNote(base_name(self.spec.file), read_as, len(self), dict(self.left_out)))


def year_number(cell: Any) -> float:
    """A whole number below 3000, even if a spreadsheet has dressed it as 1,987 or 1 987,00; else NaN."""
    for decimal in ".,":
        value = number(cell, decimal)
        if 0 <= value < 3000 and value.is_integer():
            return value
    return np.nan
