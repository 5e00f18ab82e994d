"""Sheets to one table: the right sheet, the block of cells in it, and its header."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cedent.errors import FileError, refuse, suggest
from cedent.reading import totals
from cedent.reading.cells import Broken, Column, Request, Sheet, Table, column_number, letters
from cedent.reading.numbers import number
from cedent.vocabulary import plain

HeaderTest = Callable[[Sequence[Any]], bool]
_HEADER_WITHIN = 100


def _window(sheet: Sheet, cells: str | None) -> tuple[range, slice]:
    """The rows and columns of a range such as A1:K11, A3:K or A:K."""
    if not cells:
        return range(len(sheet.widths)), slice(0, None)
    (left, top), (right, bottom) = re.findall(r"([A-Z]+)(\d*)", cells)
    rows = range(len(sheet.widths))[int(top or 1) - 1 : int(bottom) if bottom else None]
    return rows, slice(column_number(left), column_number(right) + 1)


def _top_rows(sheet: Sheet, request: Request) -> dict[int, list[Any]]:
    rows, columns = _window(sheet, request.range)
    return {i: sheet.row(i, columns) for i in rows[:_HEADER_WITHIN]}


def find_table(
    request: Request, sheets: list[Sheet], wanted: Sequence[str], is_header: HeaderTest | None, no_header: str
) -> Table:
    """The table that has the `wanted` columns, and whose header passes `is_header`.

    `no_header` says what is wrong, and the mend, when no row passes.
    """
    names = {plain(name) for name in wanted}

    def header_row(sheet: Sheet) -> int | None:
        fitting = (i for i, row in _top_rows(sheet, request).items() if names <= set(map(plain, row)))
        return next((i for i in fitting if not is_header or is_header(_top_rows(sheet, request)[i])), None)

    open_sheets = [sheet for sheet in sheets if request.sheet or not sheet.is_hidden]
    found = [(sheet, row) for sheet in open_sheets if (row := header_row(sheet)) is not None]
    if len(found) > 1:
        choices = ", ".join(f"'{sheet.name}'" for sheet, _ in found)
        raise FileError(
            f"{request.label}: the sheets {choices} could each hold the data. "
            f"Name one with `sheet` under `{request.key}`."
        )
    if found:
        return _table(request, *found[0])
    hidden = [sheet.name for sheet in sheets if sheet.is_hidden and header_row(sheet) is not None]
    aside = f" The hidden sheet '{hidden[0]}' would do, and is read only if `sheet` names it." if hidden else ""
    if faults := [sheet.fault for sheet in open_sheets if sheet.fault]:
        raise FileError(f"{request.label}: no sheet that can be read holds the data. {faults[0]}")
    rows = [row for sheet in open_sheets for row in _top_rows(sheet, request).values()]
    rows = [[cell for cell in row if str(cell).strip()] for row in rows]
    if not any(rows):
        place = f"the range {request.range} " if request.range else ""
        raise FileError(f"{request.label}: {place}is empty. It needs a header row and rows of data.{aside}")
    best = max(rows, key=lambda row: (len(names & set(map(plain, row))), sum(np.isinf(number(c, ".")) for c in row)))
    headers = [str(cell).strip() for cell in best]
    absent = [name for name in wanted if plain(name) not in map(plain, headers)]
    mend = f"Mend the file or the name under `{request.key}`.{aside}"
    refuse(request.label, [f"has no column '{name}'. {suggest(name, headers)} {mend}" for name in absent])
    if any(cell == Broken() for row in rows for cell in row):
        aside += " It holds formulas with no saved value: open it in a spreadsheet program and save it."
    no_header = no_header or f"has no header row of the kind that `{request.key}` needs. Put one above the data."
    raise FileError(f"{request.label}: {no_header}{aside}")


def _table(request: Request, sheet: Sheet, header: int) -> Table:
    window, across = _window(sheet, request.range)
    rows, headers = np.arange(header + 1, window.stop), sheet.row(header, across)
    places = list(range(len(sheet.columns))[across])
    columns = [sheet.columns[place].take(slice(header + 1, window.stop)) for place in places]
    if sheet.separator == "," and len(headers) == 1 < len(columns) and not request.range:
        # One column needs no separator, so its commas belong to the numbers.
        joined = [",".join(cells).rstrip(",") for cells in zip(*(c.distinct[c.codes] for c in columns), strict=True)]
        columns, places = [Column.of(joined)], [0]
        sheet = replace(sheet, separator=None, read_as=sheet.read_as.split(",")[0])
    if sheet.separator and not request.range and len(columns) > len(headers):
        overlong = rows[np.any([column.filled for column in columns[len(headers) :]], axis=0)]
        mend = "Put quotes round numbers that hold a comma, or save the file with semicolons."
        faults = [f"row {row + 1} has more cells than the header. {mend}" for row in overlong[:50]]
        refuse(request.label, [*faults, *filter(None, [blocks_hint(request, sheet)])] if faults else [])
    headers += [""] * (len(columns) - len(headers))
    used = [i for i, name in enumerate(headers) if plain(name) or columns[i].filled.any()]
    table = Table(
        request, sheet, [headers[i] for i in used], [columns[i] for i in used], rows, [places[i] for i in used]
    )
    above = (cell for row in range(max(header - 10, 0), header) for cell in sheet.row(row) if isinstance(cell, str))
    table = replace(table, title=" ".join(filter(None, above)))
    return _with_overflow_warning(table, window, across) if request.range else table


def _with_overflow_warning(table: Table, rows: range, across: slice) -> Table:
    """A range that was right last year may cut off this year's row or column."""
    sheet, request = table.sheet, table.request
    below = sheet.row(rows.stop, across) if rows.stop < len(sheet.widths) else []
    beside = [sheet.columns[across.stop][i] for i in rows[:_HEADER_WITHIN]] if across.stop < len(sheet.columns) else []
    for cells, where in ((below, f"row {rows.stop + 1}"), (beside, f"column {letters(across.stop)}")):
        has_numbers = any(np.isfinite(number(cell, mark)) for cell in cells for mark in ".,")
        if has_numbers and not any(map(totals.says_total, cells)):
            table = table.warning(
                f"In {request.name}, {where} holds numbers just outside the range {request.range}, and is not read. "
                "If it belongs to the data, widen the range."
            )
    return table


def _runs(filled: Any) -> list[slice]:
    edges = np.flatnonzero(np.diff(np.r_[0, filled, 0]))
    return list(map(slice, edges[::2], edges[1::2]))


def block_ranges(sheet: Sheet) -> list[str]:
    """The ranges of the blocks that empty rows and columns set apart, without their titles."""
    filled, ranges = np.column_stack([column.filled for column in sheet.columns]), []
    for band in _runs(filled.any(axis=1))[:50]:
        for across in _runs(filled[band].any(axis=0)):
            counts = filled[band, across].sum(axis=1)
            if (counts > 1).any() and (counts > 0).sum() > 1:
                top, bottom = band.start + (counts > 1).argmax(), band.start + np.flatnonzero(counts)[-1]
                ranges.append(f"{letters(across.start)}{top + 1}:{letters(across.stop - 1)}{bottom + 1}")
    return ranges


def blocks_hint(request: Request, sheet: Sheet) -> str:
    """For a sheet that could not be read and holds several blocks, the key that picks one."""
    ranges = [] if request.range else block_ranges(sheet)
    if len(ranges) < 2:
        return ""
    return (
        f"It holds several blocks: {', '.join(ranges[:8])}. If one is meant, add it under `{request.key}`, "
        f"as in `range: {ranges[0]}`."
    )
