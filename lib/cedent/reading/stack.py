"""Several files or sheets as one table."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cedent.errors import FileError
from cedent.reading.cells import Column, Marks, Request, Table
from cedent.vocabulary import plain


def _joined(columns: Sequence[Column]) -> Column:
    offsets = np.cumsum([0, *(len(column.distinct) for column in columns)])
    merged = Column.of(np.concatenate([column.distinct for column in columns]).tolist())
    codes = np.concatenate([column.codes + offset for column, offset in zip(columns, offsets, strict=False)])
    return Column(merged.codes[codes], merged.distinct)


def stacked(request: Request, parts: Sequence[Table]) -> Table:
    """Columns are matched by name, and are blank in a part that lacks them."""
    if len(parts) == 1:
        return parts[0]
    if len({part.sheet.day_zero for part in parts}) > 1:
        raise FileError(f"{request.label}: some of these count dates from 1904, and some from 1900. Save them alike.")
    headers = list({plain(name): name for part in parts for name in part.headers}.values())

    def own(part: Table, name: str) -> Column:
        return part.column(plain(name)) if part.has(name) else Column.of([""] * len(part))

    broken = {place: cell for part in parts for place, cell in part.sheet.marks.broken.items()}
    read_as = f"{len(parts)} tables stacked, the first as {parts[0].sheet.read_as}"
    return Table(
        request,
        replace(parts[0].sheet, name=None, read_as=read_as, marks=Marks(broken)),
        headers,
        [_joined([own(part, name) for part in parts]) for name in headers],
        np.concatenate([part.rows for part in parts]),
        list(range(len(headers))),
        left_out=sum((Counter(part.left_out) for part in parts), Counter()),
        warnings=tuple(warning for part in parts for warning in part.warnings),
        parts=tuple(parts),
        part=np.repeat(np.arange(len(parts)), list(map(len, parts))),
        title=parts[0].title,
    )


def in_each_part(table: Table, step: Callable[[Table], Table]) -> Table:
    """Take a step that depends on the sheet, such as finding its totals, a part at a time."""
    if table.part is None:
        return step(table)
    done = []
    for i in np.unique(table.part).tolist():
        part, own = table.parts[i], table.keeping(table.part == i)
        places = [part.places[part.place(plain(name))] if part.has(name) else -1 for name in table.headers]
        done.append(step(Table(part.request, part.sheet, table.headers, own.columns, own.rows, places, table.decimal)))
    if len(marks := {part.decimal for part in done} - {None}) > 1:
        raise FileError(f"{table.label}: some of these have decimal points, and some commas. Save them alike.")
    whole = stacked(table.request, done)
    return replace(
        whole,
        decimal=next(iter(marks), None),
        left_out=Counter(table.left_out) + Counter(whole.left_out),
        warnings=(*table.warnings, *whole.warnings),
        dropped=(*table.dropped, *(each for part in done for each in part.dropped)),
    )
