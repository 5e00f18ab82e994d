"""A document's figures as results.json and as a workbook."""

import json
import re
from pathlib import Path
from typing import Any

from cedent.errors import InputError
from cedent.report.document import Document

FORMAT = 1
_SHEET_ROWS = 1_048_575


def write_json(document: Document, path: Path, inputs: dict[str, str], versions: dict[str, str]) -> None:
    tables = {
        name: [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]
        for name, table in document.tables.items()
    }
    results = {
        "format": FORMAT, "study": document.meta["study"], "title": document.meta["title"], "date": document.date,
        "params": document.meta["params"], "inputs": inputs, "versions": versions, "findings": document.findings,
        "warnings": document.warnings, "tables": tables,
    }  # fmt: skip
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


def write_workbook(document: Document, path: Path) -> None:
    """A sheet a table, unrounded, after a first sheet with the findings and the list of sheets."""
    import xlsxwriter

    with xlsxwriter.Workbook(str(path)) as book:
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
        about = book.add_worksheet("about")
        lines = [("title", document.meta["title"]), ("unit", document.meta["unit"]), ("date", document.date)]
        lines += [("finding", text) for text in document.findings] + [("warning", text) for text in document.warnings]
        taken = {"about", "history"}
        for name, table in document.tables.items():
            title = stem = re.sub(r"[\[\]:*?/\\']", "_", name)[:31] or "table"
            while title.lower() in taken:
                title = f"{stem[:26]} {len(taken)}"
            taken.add(title.lower())
            cut = f" Only the first {_SHEET_ROWS:,} rows fit; results.json has them all." * (
                len(table["rows"]) > _SHEET_ROWS
            )
            lines.append((f"sheet {title}", table["caption"] + cut))
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for column, heading in enumerate(table["columns"]):
                sheet.write_string(0, column, heading, bold)
                sheet.set_column(column, column, max(14, len(heading) + 2))
            for row, cells in enumerate(table["rows"][:_SHEET_ROWS], 1):
                for column, cell in enumerate(cells):
                    # write() would turn "=1+1" into a formula.
                    (sheet.write_string if isinstance(cell, str) else sheet.write)(row, column, cell)
        about.set_column(0, 0, 28)
        about.set_column(1, 1, 110)
        for row, (label, text) in enumerate(lines):
            about.write_string(row, 0, label, wrapped)
            about.write_string(row, 1, text, wrapped)
