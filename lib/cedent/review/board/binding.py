"""The board's paper and the reports as one PDF, with bookmarks. Each part keeps its own page numbers."""

from collections.abc import Sequence
from pathlib import Path

from pypdf import PdfReader, PdfWriter

from cedent.figures import count, listing
from cedent.report.blocks import Block
from cedent.report.document import Document
from cedent.report.pdf import write_pdf

_PAGES = 2
_TEXT_SIZES = (10.5, 10, 9.5, 9)
_MOST_LISTED = 12


def _readable(path: Path) -> PdfReader | None:
    try:
        PdfWriter().append(report := PdfReader(path))
    except Exception:  # pypdf has many kinds of error for a file that is damaged or has a password
        return None
    return report


def _contents(titles: Sequence[str], reports: Sequence[PdfReader | None]) -> Block:
    every = list(zip(titles, reports, strict=True))
    bound = [f"{title} ({count(len(report.pages), 'page')})" for title, report in every if report]
    text = f"Bound behind this paper: {listing(bound, _MOST_LISTED)}." * bool(bound)
    if unbound := [title for title, report in every if not report]:
        text += f" Not bound here, for want of a PDF that can be read: {listing(unbound, _MOST_LISTED)}."
    return {"kind": "note", "text": text.strip()}


def bind(paper: Document, titles: Sequence[str], files: Sequence[Path], path: Path) -> None:
    """The paper is set at the largest size that keeps it to two pages. If none does, a third is well filled."""
    reports = list(map(_readable, files))
    paper.body = [*paper.body, _contents(titles, reports)]
    for size in (*_TEXT_SIZES, _TEXT_SIZES[0] + 1):
        write_pdf(paper, path, size)
        if len(PdfReader(path).pages) <= _PAGES:
            break
    book = PdfWriter()
    book.append(path, "The board's paper", import_outline=False)
    for title, report in zip(titles, reports, strict=True):
        if report:
            book.append(report, title)
    book.add_metadata({"/Title": paper.meta["title"]})
    book.page_mode = "/UseOutlines"
    book.write(path)
