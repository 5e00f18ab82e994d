"""What passes between the reader's stages: a request, sheets of cells, and a table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedent.errors import FileError, suggest
from cedent.notices import Notice
from cedent.reading.numbers import currencies, numbers
from cedent.vocabulary import plain

Array = NDArray[Any]
EXCEL_ZERO = date(1899, 12, 30)


@dataclass(frozen=True)
class Request:
    """A file and how to read it. `label` is its path for messages, and `key` the parameter that names it.

    Without `strict`, what a sheet hides is not looked for, which is how records of format 1 were read.
    """

    path: Path
    label: str
    key: str
    sheet: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    range: str | None = None
    where: Mapping[str, Sequence[str]] | None = None
    scale: float | None = None
    strict: bool = True
    split_by: tuple[str, ...] = ()  # the columns of `where` whose other values are read too, each on its own

    @property
    def name(self) -> str:
        return self.label.replace("\\", "/").rsplit("/", 1)[-1]


@dataclass(frozen=True)
class Broken:
    """A workbook's cell that has no value: an error such as #REF!, or a formula that was never calculated."""

    error: str = ""

    def __str__(self) -> str:
        return self.error or "a formula with no saved value"


@dataclass(frozen=True)
class Column:
    """Cells, as each row's place among the distinct ones, so that a long column is read a distinct cell at a time."""

    codes: Array
    distinct: Array
    _numbers: dict[str, Array] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "Column":
        return cls(*pd.factorize(np.fromiter(cells, object, len(cells))))

    def __getitem__(self, row: int) -> Any:
        return self.distinct[self.codes[row]]

    def take(self, rows: Array | slice) -> "Column":
        codes, used = pd.factorize(self.codes[rows])
        return Column(codes, self.distinct[used], {mark: values[used] for mark, values in self._numbers.items()})

    def map(self, read: Callable[[Any], Any], kind: Any = object) -> Array:
        return np.fromiter(map(read, self.distinct), kind, len(self.distinct))[self.codes]

    def numbers(self, decimal: str) -> Array:
        """NaN for a blank, and infinite for what is no number."""
        if decimal not in self._numbers:
            self._numbers[decimal] = numbers(self.distinct, decimal)
        return self._numbers[decimal][self.codes]

    @cached_property
    def currencies(self) -> set[str]:
        return currencies(self.distinct)

    @property
    def filled(self) -> Array:
        empty = [cell.__class__ is str and not cell.strip() for cell in self.distinct.tolist()]
        return ~np.array(empty, bool)[self.codes] if any(empty) else np.ones(len(self.codes), bool)


@dataclass(frozen=True)
class Marks:
    """What a workbook's values do not show. Rows and columns count from 0."""

    broken: dict[tuple[int, int], Broken] = field(default_factory=dict)
    subtotals: set[tuple[int, int]] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Sheet:
    """Cells are text, or in a workbook also numbers, dates and `Broken` ones. `widths` counts each row's cells."""

    columns: list[Column]
    widths: Array
    read_as: str
    name: str | None = None
    separator: str | None = None
    quoted: bool = False
    is_hidden: bool = False
    day_zero: date = EXCEL_ZERO
    marks: Marks = field(default_factory=Marks)
    fault: str = ""  # why it has no cells

    def row(self, i: int, columns: slice = slice(None)) -> list[Any]:
        return [column[i] for column in self.columns[: self.widths[i]][columns]]


def letters(column: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_number(name: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(name.upper()[::-1])) - 1


@dataclass(frozen=True)
class Table:
    """The rows under a header. `rows` and `places` say where each row and column stands in the sheet, from 0.

    A table that is stacked from several has those as `parts`, and each row's `part`. `dropped` has a reason for each
    step that left rows out, the table before it, and those rows.
    """

    request: Request
    sheet: Sheet
    headers: list[Any]
    columns: list[Column]
    rows: Array
    places: list[int]
    decimal: str | None = None
    left_out: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    parts: tuple["Table", ...] = ()
    part: Array | None = None
    dropped: tuple[tuple[str, "Table", Array], ...] = ()
    title: str = ""  # what stands above the header, and in a row of units under it

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def label(self) -> str:
        return self.request.label + (f", sheet {self.sheet.name}" if self.sheet.name else "")

    def _whose(self, row: int) -> str:
        return "" if self.part is None else f" of {self.parts[self.part[row]].label}"

    def row_name(self, row: int) -> str:
        return f"row {self.rows[row] + 1}{self._whose(row)}"

    def has(self, name: str) -> bool:
        return plain(name) in map(plain, self.headers)

    def place(self, column: str | int) -> int:
        """A column's position, from its name or position."""
        if isinstance(column, int):
            return column
        places = [i for i, name in enumerate(self.headers) if plain(name) == plain(column)]
        if not places:
            hint = suggest(column, [str(name).strip() for name in self.headers])
            raise FileError(
                f"{self.label}: has no column '{column}'. {hint} Mend the file or the name under `{self.request.key}`."
            )
        if len(places) > 1:
            raise FileError(
                f"{self.label}: has {len(places)} columns named '{column}'. Rename all but one, or pick one block with "
                "`range`."
            )
        return places[0]

    def column(self, column: str | int) -> Column:
        return self.columns[self.place(column)]

    def heading(self, column: str | int) -> str:
        place = self.place(column)
        return str(self.headers[place]).strip().removesuffix(".0") or str(place + 1)

    def address(self, row: int, column: str | int) -> str:
        own = self if self.part is None else self.parts[self.part[row]]
        place = own.place(self.heading(column)) if self.parts else self.place(column)
        return f"{letters(own.places[place])}{self.rows[row] + 1}{self._whose(row)}"

    def keeping(self, rows: Array, why: str | None = None) -> "Table":
        """With these rows only; the others count as left out for a reason."""
        if rows.all():
            return self
        columns, part = [column.take(rows) for column in self.columns], None if self.part is None else self.part[rows]
        kept = replace(self, rows=self.rows[rows], columns=columns, part=part)
        if not why:
            return kept
        left_out = {**self.left_out, why: self.left_out.get(why, 0) + int((~rows).sum())}
        return replace(kept, left_out=left_out, dropped=(*self.dropped, (why, self, ~rows)))

    def warning(self, text: str, grave: bool = True, mend: str = "") -> "Table":
        """It is `grave` if the wrong data may have been read, and else is housekeeping."""
        return replace(
            self,
            warnings=(*self.warnings, Notice(text, mend, np.inf) if grave else Notice(text, mend, reader="actuary")),
        )
