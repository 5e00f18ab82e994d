"""A workbook to sheets of cells. Calamine reads the values, and `marks` what they do not show."""

import io
import re
import zipfile
import zlib
from typing import Any

import numpy as np

from cedent import limits
from cedent.errors import FileError, suggest
from cedent.reading import marks
from cedent.reading.cells import EXCEL_ZERO, Column, Marks, Request, Sheet
from cedent.vocabulary import plain


def workbook_sheets(data: bytes, request: Request) -> list[Sheet]:
    """The named sheet, or else all that hold anything."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    label, wanted = request.label, request.sheet
    try:
        if data.startswith(b"PK"):
            _check_unpacked(data, label)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        listed = [each for each in book.sheets_metadata if wanted is None or plain(each.name) == plain(wanted)]
        if not listed:
            raise FileError(f"{label}: has no sheet '{wanted}'. {suggest(str(wanted), book.sheet_names)}")
        found, day_zero = marks.read(data, book.sheet_names) if request.strict else ({}, EXCEL_ZERO)
        sheets = []
        for each in listed:
            own = found.get(each.name, Marks())
            columns = _columns(book.get_sheet_by_name(each.name).to_python(skip_empty_area=False), own, label)
            hidden = request.strict and each.visible != SheetVisibleEnum.Visible
            read_as = f"workbook, {'hidden sheet' if hidden else 'sheet'} {each.name}"
            widths = np.full(len(columns[0].codes) if columns else 0, len(columns))
            sheets.append(Sheet(columns, widths, read_as, each.name, is_hidden=hidden, day_zero=day_zero, marks=own))
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, RuntimeError, *marks.DAMAGE):
        raise FileError(f"{label}: is damaged or has a password. Open it and save it again as xlsx or CSV.") from None
    return [sheet for sheet in sheets if sheet.columns] or sheets[:1]


def _columns(rows: list[list[Any]], found: Marks, label: str) -> list[Column]:
    height = max([len(rows), *(row + 1 for row, _ in found.broken)])
    width = max([len(rows[0]) if rows else 0, *(column + 1 for _, column in found.broken)])
    if width > limits.COLUMNS:
        raise FileError(f"{label}: has over {limits.COLUMNS:,} columns, the limit. Remove unused ones.")
    cells = np.full((height, width), "", object)
    if rows and rows[0]:
        cells[: len(rows), : len(rows[0])] = rows
    for place, broken in found.broken.items():
        cells[place] = broken
    # True would otherwise count as the same cell as 1.
    return [Column.of([str(cell) if isinstance(cell, bool) else cell for cell in column]) for column in cells.T]


def _check_unpacked(data: bytes, label: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise FileError(f"{label}: unpacks to over {limits.UNPACKED_BYTES // 2**30} GB, the limit. Save it as CSV.")
        for member in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                continue
            # One stray cell far out makes the reader lay out every cell up to it.
            xml = archive.read(member)
            letters = set(re.findall(rb'<(?:\w+:)?c r="([A-Z]{2,3})\d[^>]*[^/]>', xml))
            width = max((sum((c - 64) * 26**i for i, c in enumerate(word[::-1])) for word in letters), default=26)
            last = re.findall(rb'row r="(\d+)"', xml[-200_000:])
            if last and width * int(last[-1]) > limits.SHEET_CELLS:
                raise FileError(
                    f"{label}: a sheet spans over {limits.SHEET_CELLS:,} cells, the limit. Delete stray cells."
                )
