"""What a workbook's values do not show: errors, unsaved formulas, subtotals, hidden rows and its date system.

Calamine gives a blank for the first two and does not report the rest, so they are taken from the file itself.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from datetime import date
from xml.etree import ElementTree

from cedent.reading.cells import EXCEL_ZERO, Broken, Marks, column_number, letters

Found = tuple[dict[str, Marks], date]
DAMAGE = (ElementTree.ParseError, KeyError, IndexError, struct.error)
_ZERO_1904 = date(1904, 1, 1)
_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?])|Err:\d+")
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def read(data: bytes, names: list[str]) -> Found:
    """Each sheet's marks, and the day that the workbook counts its dates from."""
    if not data.startswith(b"PK"):
        return _xls(data, names)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return _ods(archive)
        if "xl/workbook.bin" in archive.namelist():
            return {}, EXCEL_ZERO
        return _xlsx(archive)


def _is_subtotal(formula: str, column: int) -> bool:
    """Whether a formula only adds up other rows of this sheet: its own column's or, by SUBTOTAL, any's."""
    own = letters(column)
    text = re.sub(r"[$ ]|_XLFN\.|COM\.MICROSOFT\.|^OF:=|\[(?=\.)|(?<=\d)\]|(?<=[\[:])\.", "", formula.upper())

    def without_sum(call: re.Match[str]) -> str:
        spans = re.findall(r"(?<![A-Z])([A-Z]+)(\d*):([A-Z]+)(\d*)", call[2])
        in_own_column = bool(spans) and all(left == right == own for left, _, right, _ in spans)
        along_a_row = any(top and top == bottom for _, top, _, bottom in spans) or re.search("@|THISROW", call[2])
        runs_down = call[1] != "SUM" and not along_a_row and (spans or not re.search(r"\b[A-Z]+\d", call[2]))
        return "Σ" if in_own_column or runs_down else call[0]

    rest = re.sub(r"\b(SUM|SUBTOTAL|AGGREGATE)\(([^()!]*)\)", without_sum, text)
    is_elsewhere = re.search(r"!|\w\.[A-Z]+\d", text)
    return "Σ" in rest and not is_elsewhere and not re.search(rf"[\w)]-Σ|\b(?!{own}\d)[A-Z]+\d+\b", rest)


def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_name(key): value for key, value in element.attrib.items()}


def sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where an xlsx file keeps each sheet."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:] for link in links}
    sheets = (_attributes(each) for each in book.iter() if _name(each.tag) == "sheet")
    return {sheet["name"]: paths[sheet["id"]] for sheet in sheets if paths.get(sheet["id"]) in archive.namelist()}


def _xlsx(archive: zipfile.ZipFile) -> Found:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    settings = {key: value for each in book for key, value in each.attrib.items()}
    found, zeros, calculated = dict[str, Marks](), [], False
    for name, path in sheet_paths(archive).items():
        marks, xml = found.setdefault(name, Marks()), archive.read(path)
        if not re.search(rb"""[<:]f[ >/]|t=["']e["']|hidden=""", xml):
            continue
        for place, kind, formula, value in _xlsx_cells(xml, marks):
            if kind == "e":
                marks.broken[place] = Broken(value or "#VALUE!")
            elif formula is not None and not value and not (kind == "str" and value is not None):
                marks.broken[place] = Broken()
            elif formula is not None and value == "0":
                zeros.append((marks, place))
            elif formula is not None:
                calculated = True
    # Some programs write 0 for every formula, and ask the spreadsheet to calculate on opening.
    if settings.get("fullCalcOnLoad") in ("1", "true") and not calculated:
        for marks, place in zeros:
            marks.broken[place] = Broken()
    return found, _ZERO_1904 if settings.get("date1904") in ("1", "true") else EXCEL_ZERO


def _xlsx_cells(xml: bytes, marks: Marks) -> Iterator[tuple[tuple[int, int], str | None, str | None, str | None]]:
    """Each formula or error, with its place, type, formula and value. Hidden rows and subtotals go to `marks`."""
    row, shared = -1, dict[str, bool]()
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if _name(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        if element.get("hidden") in ("1", "true"):
            marks.hidden_rows.add(row)
        for cell in element:
            column = column_number(at.rstrip("0123456789")) if (at := cell.get("r")) else column + 1
            parts = {_name(part.tag): part.text or "" for part in cell}
            if (formula := cell.find("{*}f")) is not None:
                # A formula that was filled across is written once, and means the same in each of its cells.
                group = formula.get("si", "") if formula.get("t") == "shared" else ""
                if formula.text or not group:
                    shared[group] = _is_subtotal(formula.text or "", column)
                if shared.get(group):
                    marks.subtotals.add((row, column))
            if "f" in parts or cell.get("t") == "e":
                yield (row, column), cell.get("t"), parts.get("f"), parts.get("v")
        element.clear()


def _ods(archive: zipfile.ZipFile) -> Found:
    found, day_zero, marks, row = {}, EXCEL_ZERO, Marks(), 0
    for _, element in ElementTree.iterparse(io.BytesIO(archive.read("content.xml"))):
        tag = _name(element.tag)
        if tag == "null-date" and (given := _attributes(element).get("date-value")):
            day_zero = date.fromisoformat(given[:10])
        elif tag == "table":
            found[_attributes(element).get("name", "")], marks, row = marks, Marks(), 0
        elif tag == "table-row":
            own = _attributes(element)
            rows = range(row, row + int(own.get("number-rows-repeated", 1)))
            if own.get("visibility") in ("collapse", "filter"):
                marks.hidden_rows.update(rows[:100_000])
            _ods_row(element, rows, marks)
            row = rows.stop
            element.clear()
    return found, day_zero


def _ods_row(element: ElementTree.Element, rows: range, marks: Marks) -> None:
    column = 0
    for cell in element:
        own = _attributes(cell)
        columns = range(column, column + int(own.get("number-columns-repeated", 1)))
        column = columns.stop
        paragraphs = [part for part in cell if _name(part.tag) == "p"]
        shown = "".join(text for part in paragraphs for text in part.itertext()).strip()
        has_value = paragraphs or {"value", "date-value", "string-value", "boolean-value", "time-value"} & set(own)
        is_error = own.get("value-type") == "error" or _ERROR.fullmatch(shown)
        if not (is_error or "formula" in own):
            continue
        places = [(i, j) for i in rows[:1000] for j in columns[:1000]]
        if is_error or not has_value:
            marks.broken.update(dict.fromkeys(places, Broken(shown or "#VALUE!") if is_error else Broken()))
        if _is_subtotal(own.get("formula", ""), columns[0]):
            marks.subtotals.update(places)


def _xls_records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The records of one part of an Excel 97 workbook, without those of charts inside it ([MS-XLS] 2.1.4)."""
    depth = 0
    while start + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, start)
        depth += (kind == 0x809) - (kind == 0x0A)
        if not depth:
            return
        if depth == 1:
            yield kind, stream[start + 4 : start + 4 + size]
        start += 4 + size


def _xls_is_subtotal(tokens: bytes, column: int) -> bool:
    if re.search(rb"[\x22\x42\x62].\x58\x01$", tokens, re.DOTALL):  # a call of function 344, SUBTOTAL
        along_a_row = re.search(rb"[\x25\x45\x65](..)\1(.).(.).", tokens, re.DOTALL)
        return not along_a_row or along_a_row[2][0] == along_a_row[3][0] == column
    summed = re.fullmatch(rb"[\x25\x45\x65].{4}(.).(.).(?:\x19\x10..|[\x22\x42\x62]\x01\x04\x00)", tokens, re.DOTALL)
    return bool(summed and summed[1][0] == summed[2][0] == column)


def _xls(data: bytes, names: list[str]) -> Found:
    import olefile

    with olefile.OleFileIO(io.BytesIO(data)) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    book = list(_xls_records(stream, 0))
    starts = [struct.unpack_from("<I", body)[0] for kind, body in book if kind == 0x85]
    found, empty, calculated = {}, [], False
    for name, start in zip(names, starts, strict=False):
        marks = found[name] = Marks()
        for kind, body in _xls_records(stream, start):
            place = struct.unpack_from("<HH", body) if kind in (0x06, 0x205, 0x208) else (0, 0)
            if kind == 0x208 and body[12] & 0x20:
                marks.hidden_rows.add(place[0])
            elif kind == 0x205 and body[7]:
                marks.broken[place] = Broken(_XLS_ERRORS.get(body[6], "#VALUE!"))
            elif kind == 0x06:
                result = body[6] if body[12:14] == b"\xff\xff" else None  # 2 is an error, and 3 an empty text
                if result == 2:
                    marks.broken[place] = Broken(_XLS_ERRORS.get(body[8], "#VALUE!"))
                elif result == 3:
                    empty.append((marks, place))
                else:
                    calculated = True
                if _xls_is_subtotal(body[22:], place[1]):
                    marks.subtotals.add(place)
    # A program that cannot calculate saves an empty text for every formula.
    for marks, place in [] if calculated else empty:
        marks.broken[place] = Broken()
    return found, _ZERO_1904 if any(kind == 0x22 and body[0] for kind, body in book) else EXCEL_ZERO
