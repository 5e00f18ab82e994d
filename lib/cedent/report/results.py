"""A document's figures as results.json and as a workbook."""

import json
import re
from collections.abc import Iterator
from itertools import chain, count
from pathlib import Path
from typing import Any

from cedent.errors import InputError
from cedent.report.blocks import Block
from cedent.report.document import Document

FORMAT = 1
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_575, 16_384


def as_results(document: Document, inputs: dict[str, str], versions: dict[str, str]) -> dict[str, Any]:
    tables = {
        name: [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]
        for name, table in document.tables.items()
    }
    decision = next((block["lead"] for block in document.front if block["kind"] == "decision"), "")
    key_figures = [pair for block in document.front if block["kind"] == "key_figures" for pair in block["figures"]]
    return {
        "format": FORMAT,
        "study": document.meta["study"],
        "title": document.meta["title"],
        "date": document.date,
        "params": document.meta["params"],
        "inputs": inputs,
        "versions": versions,
        "decision": decision,
        "key_figures": dict(key_figures),
        "answers": document.answers,
        "exhibits": document.exhibits,
        "findings": document.findings,
        "warnings": document.warnings,
        "doubts": document.doubts,
        "notices": document.notices,
        "tables": tables,
    }


def write_json(document: Document, path: Path, inputs: dict[str, str], versions: dict[str, str]) -> None:
    results = as_results(document, inputs, versions)
    path.write_text(json.dumps(results, allow_nan=False, ensure_ascii=False), encoding="utf-8")


def read_json(folder: Path) -> dict[str, Any]:
    """A report folder's results."""
    path = folder / "results.json"
    shapes = {
        "format": int,
        "study": str,
        "params": dict,
        "inputs": dict,
        "versions": dict,
        "warnings": list,
        "tables": dict,
    }
    try:
        results = json.loads(path.read_text(encoding="utf-8-sig"))
        whole = all(isinstance(results[key], shape) for key, shape in shapes.items())
        whole = whole and all(isinstance(row, dict) for rows in results["tables"].values() for row in rows)
    except (OSError, ValueError, KeyError, TypeError):
        whole = False
    if not whole:
        raise InputError(f"{path}: is missing or damaged. Name a folder that `cedent run` wrote.")
    if results["format"] > FORMAT:
        raise InputError(f"{path}: a newer cedent wrote this report. Upgrade cedent to open it.")
    return results


def _title(name: str, taken: set[str]) -> str:
    """One that Excel allows, and that is not taken."""
    stem = re.sub(r"[\[\]:*?/\\']", "_", name)[:31] or "table"
    titles = chain([stem], (f"{stem[:25]} {number}" for number in count(2)))
    title = next(title for title in titles if title.lower() not in taken)
    taken.add(title.lower())
    return title


def _sheets(tables: dict[str, Block], taken: set[str]) -> Iterator[tuple[str, Block, slice]]:
    """Each sheet's name, table and columns. A table too wide for Excel goes on in further sheets."""
    for name, table in tables.items():
        for first in range(0, max(len(table["columns"]), 1), _SHEET_COLUMNS):
            yield _title(name, taken), table, slice(first, first + _SHEET_COLUMNS)


def _write_cell(sheet: Any, row: int, column: int, cell: Any, look: Any = None) -> None:
    write = sheet.write_string if isinstance(cell, str) else sheet.write  # write() would turn "=1+1" into a formula
    write(row, column, cell, look)


def _write_exhibits(sheet: Any, tables: list[Block], looks: dict[str, Any]) -> None:
    top = 0
    sheet.set_column(0, max(len(table["columns"]) for table in tables), 20)
    for table in tables:
        sheet.write_string(top, 0, table["heading"], looks["bold"])
        for column, heading in enumerate(table["columns"]):
            sheet.write_string(top + 1, column, heading, looks["bold"])
        for row, cells in enumerate(table["rows"]):
            for column, cell in enumerate(cells):
                mark = table["marks"][row][column - 1] if table["marks"] and column else ""
                _write_cell(sheet, top + 2 + row, column, cell, looks.get(mark))
        top += len(table["rows"]) + 3


def _write_sheet(sheet: Any, table: Block, columns: slice, bold: Any) -> None:
    sheet.freeze_panes(1, 0)
    for column, heading in enumerate(table["columns"][columns]):
        sheet.write_string(0, column, heading, bold)
        sheet.set_column(column, column, max(14, len(heading) + 2))
    for row, cells in enumerate(table["rows"][:_SHEET_ROWS], 1):
        for column, cell in enumerate(cells[columns]):
            _write_cell(sheet, row, column, cell)


def write_workbook(document: Document, path: Path) -> None:
    """A sheet a table, unrounded, after the findings and the list of sheets, and each line's exhibits."""
    import xlsxwriter

    lines = [("title", document.meta["title"]), ("unit", document.meta["unit"]), ("date", document.date)]
    lines += [("finding", text) for text in document.findings]
    lines += [("warning", text) for text in document.warnings]
    with xlsxwriter.Workbook(str(path)) as book:
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
        about, taken = book.add_worksheet("about"), {"about", "history"}
        marks = {"outlier": {"bg_color": "#E69F00"}, "left out": {"font_strikeout": True}}
        looks = {"bold": bold} | {mark: book.add_format(look) for mark, look in marks.items()}
        for own in document.sheets:
            _write_exhibits(book.add_worksheet(title := _title(own["title"], taken)), own["tables"], looks)
            lines.append((f"sheet {title}", own["caption"]))
        for title, table, columns in _sheets(document.tables, taken):
            _write_sheet(book.add_worksheet(title), table, columns, bold)
            caption = table["caption"]
            if columns.start:
                caption += f" Continued from column {columns.start + 1:,}."
            if len(table["rows"]) > _SHEET_ROWS:
                caption += f" Only the first {_SHEET_ROWS:,} rows fit; results.json has them all."
            lines.append((f"sheet {title}", caption))
        about.set_column(0, 0, 28)
        about.set_column(1, 1, 110)
        for row, (label, text) in enumerate(lines):
            about.write_string(row, 0, label, wrapped)
            about.write_string(row, 1, text, wrapped)
