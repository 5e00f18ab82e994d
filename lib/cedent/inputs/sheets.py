"""A text file or a workbook to rows of cells."""

import csv
import io
import re
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cedent.errors import InputError, suggest
from cedent.inputs import limits
from cedent.inputs.encoding import decode
from cedent.inputs.schema.common import Reading
from cedent.vocabulary import plain

_SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas"}


@dataclass
class Sheet:
    """`rows[i]` is row i + 1 of the file. Cells are text, or in a workbook also numbers and dates."""

    rows: list[Any]
    read_as: str
    name: str | None = None
    separator: str | None = None
    quoted: bool = False


def read_sheets(path: Path, label: str, spec: Reading, expected: list[str]) -> list[Sheet]:
    """The one sheet of a text file; of a workbook, the named sheet or else all that hold anything."""
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(f"{label}: is over the limit of {limits.FILE_BYTES // 2**30} GB. Remove unused columns.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{label}: cannot be read ({error.strerror}). Close it elsewhere, or check its rights."
        ) from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(data, label, spec.sheet)
    try:
        text, encoding = decode(data, spec.encoding, expected)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{label}: byte {error.start} is not {error.encoding}. Set `encoding`, or save it as UTF-8."
        ) from None
    if "\0" in text or text.startswith("%PDF"):
        raise InputError(f"{label}: is neither text nor a workbook. Save it as CSV or xlsx.")
    return [_text(text.rstrip("\x1a"), encoding, label, spec.separator, expected)]


def _text(text: str, encoding: str, label: str, given: str | None, expected: list[str]) -> Sheet:
    if max(text.count("\n"), text.count("\r")) > limits.ROWS + 100:
        raise InputError(f"{label}: has over {limits.ROWS:,} rows, the limit. Raise the threshold or split the file.")
    if declared := re.match(r'"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE):
        text, given = text[declared.end() :], given or declared[1]
    separator = "\t" if given == "tab" else given or _separator(text, expected)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows: list[Any] = []
    try:
        # Tuples of text escape the garbage collector, which would otherwise make long files slow.
        rows.extend(map(tuple, reader))
    except csv.Error:
        raise InputError(f"{label}: row {len(rows) + 1} opens a quote that never closes. Remove or close it.") from None
    if reader.line_num > len(rows):
        for number, row in enumerate(rows, 1):
            if any(
                re.search(r"[\r\n]", cell) and (text.count('"') % 2 or _holds_rows(cell, separator, row))
                for cell in row
            ):
                raise InputError(
                    f"{label}: row {number} opens a quote that swallows the rows below. Remove or close it."
                )
    columns = (
        f", {_SEPARATORS.get(separator, separator)} between columns" if any(len(row) > 1 for row in rows[:50]) else ""
    )
    return Sheet(rows, f"{encoding} text{columns}", separator=separator, quoted='"' in text)


def _holds_rows(cell: str, separator: str, row: tuple[str, ...]) -> bool:
    """Whether a cell with line breaks holds what look like rows of the table, and not a note."""
    return len(row) > 1 and all(line.count(separator) == len(row) - 1 for line in cell.splitlines()[1:-1] or [""])


def _separator(text: str, expected: list[str]) -> str:
    """The one that brings out the expected column names; else the first that most lines hold."""
    names, top = set(map(plain, expected)), text[:100_000].replace('"', "").splitlines()[:100]
    found = {
        mark: max((len(names & set(map(plain, line.split(mark)))) for line in top), default=0) for mark in _SEPARATORS
    }
    best = [mark for mark in found if found[mark] == max(found.values())]
    if len(best) == 1:
        return best[0]
    unquoted = re.sub(r'"[^"]*"', "q", text[:100_000])
    lines = [line for line in unquoted.splitlines()[:300] if line.strip()]
    commas = Counter(line.count(",") for line in lines)
    for separator in ";\t|":
        holding = [separator in (line.strip() if separator == "\t" else line) for line in lines]
        # In a file of commas, a text column may hold semicolons; but then the header has none.
        if sum(holding) > len(lines) / 2 and (holding[0] or len(commas) > 1 or 0 in commas):
            return separator
    return ","


def _check_unpacked(data: bytes, label: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise InputError(
                f"{label}: unpacks to over {limits.UNPACKED_BYTES // 2**30} GB, the limit. Save it as CSV."
            )
        for member in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                continue
            # One stray cell far out makes the reader lay out every cell up to it.
            xml = archive.read(member)
            letters = set(re.findall(rb'<(?:\w+:)?c r="([A-Z]{2,3})\d[^>]*[^/]>', xml))
            width = max((sum((c - 64) * 26**i for i, c in enumerate(word[::-1])) for word in letters), default=26)
            last = re.findall(rb'row r="(\d+)"', xml[-200_000:])
            if last and width * int(last[-1]) > limits.SHEET_CELLS:
                raise InputError(
                    f"{label}: a sheet spans over {limits.SHEET_CELLS:,} cells, the limit. Delete stray cells."
                )


def _workbook(data: bytes, label: str, wanted: str | None) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _check_unpacked(data, label)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [name for name in book.sheet_names if wanted is None or plain(name) == plain(wanted)]
        if not names:
            raise InputError(f"{label}: has no sheet '{wanted}'. {suggest(str(wanted), book.sheet_names)}")
        sheets = [
            Sheet(book.get_sheet_by_name(name).to_python(skip_empty_area=False), f"workbook, sheet {name}", name)
            for name in names
        ]
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, RuntimeError):
        raise InputError(f"{label}: is damaged or has a password. Open it and save it again as xlsx or CSV.") from None
    return [sheet for sheet in sheets if sheet.rows] or sheets[:1]
