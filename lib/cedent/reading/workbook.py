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
from cedent.reading.cells import EXCEL_ZERO, Broken, Column, Marks, Request, Sheet, column_number
from cedent.vocabulary import plain

# A number that no date or time can be, in a cell whose format may say that it is one.
_VAST = re.compile(rb'( s="\d+")([^<>]*>(?:<f[^<]*</f>)?<v>(?:\d{10}|-\d{6}|-?[\d.]+[eE]\+?\d))')


def workbook_sheets(data: bytes, request: Request) -> list[Sheet]:
    """The named sheet, or else all that hold anything."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    label, wanted = request.label, request.sheet
    try:
        data, too_large = _made_safe(data, label) if data.startswith(b"PK") else (data, [])
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        listed = [each for each in book.sheets_metadata if wanted is None or plain(each.name) == plain(wanted)]
        if not listed:
            raise FileError(f"{label}: has no sheet '{wanted}'. {suggest(str(wanted), book.sheet_names)}")
        found, day_zero = marks.read(data, book.sheet_names) if request.strict else ({}, EXCEL_ZERO)
        sheets = []
        for each in listed:
            own = found.get(each.name, Marks())
            rows = [] if each.name in too_large else book.get_sheet_by_name(each.name).to_python(skip_empty_area=False)
            columns = _columns(rows, own)
            if each.name in too_large or len(columns) > limits.COLUMNS:
                fault = f"The sheet '{each.name}' spans over {limits.COLUMNS:,} columns or "
                fault += f"{limits.SHEET_CELLS:,} cells, the limit. Delete stray cells."
                sheets.append(Sheet([], np.zeros(0), "", each.name, fault=fault))
                continue
            hidden = request.strict and each.visible != SheetVisibleEnum.Visible
            read_as = f"workbook, {'hidden sheet' if hidden else 'sheet'} {each.name}"
            widths = np.full(len(columns[0].codes) if columns else 0, len(columns))
            sheets.append(Sheet(columns, widths, read_as, each.name, is_hidden=hidden, day_zero=day_zero, marks=own))
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, RuntimeError, *marks.DAMAGE):
        raise FileError(f"{label}: is damaged or has a password. Open it and save it again as xlsx or CSV.") from None
    except OverflowError:
        raise FileError(
            f"{label}: a cell is formatted as a time, but its number is none. Format it as a number."
        ) from None
    return [sheet for sheet in sheets if sheet.columns or sheet.fault] or sheets[:1]


def _columns(rows: list[list[Any]], found: Marks) -> list[Column]:
    height = max([len(rows), *(row + 1 for row, _ in found.broken)])
    width = max([len(rows[0]) if rows else 0, *(column + 1 for _, column in found.broken)])
    cells = np.full((height, width), "", object)
    if rows and rows[0]:
        cells[: len(rows), : len(rows[0])] = rows
    for place, broken in found.broken.items():
        cells[place] = broken
    while width > limits.COLUMNS and not any(str(cell).strip() for cell in cells[:, width - 1]):
        width -= 1
    return [Column.of(list(map(_cell, column))) for column in cells.T[:width]]


def _cell(value: Any) -> Any:
    """True would otherwise count as the same cell as 1, and NaN as no cell at all."""
    if isinstance(value, bool):
        return str(value)
    return Broken("#NUM!") if value != value else value


def _span(xml: bytes) -> int:
    """One stray cell far out makes the reader lay out every cell up to it."""
    names = set(re.findall(rb'<(?:\w+:)?c r="([A-Z]{2,3})\d[^>]*[^/]>', xml))
    last = re.findall(rb'row r="(\d+)"', xml[-200_000:])
    return max((column_number(name.decode()) + 1 for name in names), default=26) * int(last[-1]) if last else 0


def _made_safe(data: bytes, label: str) -> tuple[bytes, list[str]]:
    """The workbook without the formats that calamine would fail on, and the sheets that are too large to lay out."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise FileError(f"{label}: unpacks to over {limits.UNPACKED_BYTES // 2**30} GB, the limit. Save it as CSV.")
        paths = marks.sheet_paths(archive) if "xl/workbook.xml" in archive.namelist() else {}
        sheets = {path: archive.read(path) for path in paths.values()}
        too_large = [name for name, path in paths.items() if _span(sheets[path]) > limits.SHEET_CELLS]
        if not any(map(_VAST.search, sheets.values())):
            return data, too_large
        with zipfile.ZipFile(mended := io.BytesIO(), "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, _VAST.sub(rb"\2", sheets[name]) if name in sheets else archive.read(name))
        return mended.getvalue(), too_large
