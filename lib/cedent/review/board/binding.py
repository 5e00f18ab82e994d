"""The board's paper and the reports as one PDF, with bookmarks. Each part keeps its own page numbers."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pypdf import PdfReader, PdfWriter

from cedent.figures import count, listing
from cedent.report import pack
from cedent.report.blocks import Block
from cedent.report.document import Document
from cedent.report.pdf import write_pdf
from cedent.review.board import answers
from cedent.review.board.answers import Results
from cedent.review.run.folders import BOUND, FILES, SHARED
from cedent.vocabulary import COMPANY, UNASKED

_PAGES = 2
_TEXT_SIZES = (10.5, 10, 9.5, 9)
_MOST_LISTED = 12
_APPENDIX = "Warnings, data and parameters"
Part = tuple[str, PdfReader | None]


def _readable(path: Path) -> PdfReader | None:
    try:
        PdfWriter().append(report := PdfReader(path))
    except Exception:  # pypdf has many kinds of error for a file that is damaged or has a password
        return None
    return report


def _parts(paper: Document, reports: Mapping[Path, Results], drafts: Path) -> list[Part]:
    """One company's reports come in their short form, and then what they share."""
    parts, shared, warnings = list[Part](), list[Block](), list[str]()
    is_one = len({own["params"][COMPANY] for own in reports.values() if COMPANY in own["params"]}) == 1
    for folder, results in reports.items():
        report = _readable(folder / FILES["pdf"])
        if report and is_one and (short := _readable(folder / BOUND)):
            with suppress(OSError, ValueError):
                shared += json.loads((folder / SHARED).read_text(encoding="utf-8"))
                report, warnings = short, warnings + results["warnings"]
        parts.append((str(results.get("title", "")), report))
    if shared:
        appendix = replace(paper, meta=paper.meta | {"title": _APPENDIX}, body=pack.appendix(shared, warnings))
        write_pdf(appendix, drafts / "appendix.pdf")
        parts.append((_APPENDIX, _readable(drafts / "appendix.pdf")))
    return parts


def _contents(parts: Sequence[Part], unasked: Sequence[str]) -> Block:
    bound = [f"{title} ({count(len(report.pages), 'page')})" for title, report in parts if report]
    text = f"Bound behind this paper: {listing(bound, _MOST_LISTED)}." * bool(bound)
    if any(title == _APPENDIX for title, _ in parts):
        text += " Their own PDFs have the workings too."
    if unbound := [title for title, report in parts if not report]:
        text += f" Not bound here, for want of a PDF that can be read: {listing(unbound, _MOST_LISTED)}."
    if unasked:
        text += f" Not asked for, and so not bound: {listing(unasked, _MOST_LISTED)}"
        text += "." * (text[-1] != "?")
    return {"kind": "note", "text": text.strip()}


def bind(paper: Document, reports: Mapping[Path, Results], path: Path) -> None:
    """The paper is set at the largest size that keeps it to two pages. If none does, it takes a third."""
    unasked = {folder: own for folder, own in reports.items() if answers.on(own, UNASKED) and len(reports) > 1}
    parts = _parts(paper, {folder: own for folder, own in reports.items() if folder not in unasked}, path.parent)
    paper.body = [*paper.body, _contents(parts, [str(own.get("title", "")) for own in unasked.values()])]
    for size in (*_TEXT_SIZES, _TEXT_SIZES[0] + 1):
        write_pdf(paper, path, size)
        if len(PdfReader(path).pages) <= _PAGES:
            break
    book = PdfWriter()
    book.append(path, "The board's paper", import_outline=False)
    for title, report in parts:
        if report:
            book.append(report, title)
    book.add_metadata({"/Title": paper.meta["title"]})
    book.page_mode = "/UseOutlines"
    book.write(path)
