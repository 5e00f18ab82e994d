"""The board's paper and the reports as one PDF, with contents, bookmarks and running page numbers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pypdf import PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DictionaryObject, NameObject, StreamObject

from cedent.report.blocks import Block
from cedent.report.document import Document, text_table
from cedent.report.pdf import write_pdf

_PAGES = 2
_TEXT_SIZES = (11, 10, 9, 8)


def _readable(path: Path) -> PdfReader | None:
    try:
        PdfWriter().append(report := PdfReader(path))
    except Exception:  # pypdf has many kinds of error for a file that is damaged or has a password
        return None
    return report


def _contents(titles: Sequence[str], reports: Sequence[PdfReader | None], page: int) -> Block:
    rows = []
    for title, report in zip(titles, reports, strict=True):
        rows.append([title, str(page) if report else "Not bound here, since it has no PDF that can be read"])
        page += len(report.pages) if report else 0
    return text_table("", ["Contents", "Review page"], rows) | {"number": None}


def _number_pages(book: PdfWriter) -> None:
    """Beside each report's own numbers, which its contents use. Adding a stream spares parsing the pages."""

    def stream(text: str) -> Any:
        own = StreamObject()
        own.set_data(text.encode())
        return book._add_object(own)

    names = {"/Type": "/Font", "/Subtype": "/Type1", "/BaseFont": "/Helvetica"}
    font = DictionaryObject({NameObject(key): NameObject(value) for key, value in names.items()})
    for number, each in enumerate(book.pages, 1):
        page: Any = each
        resources = page.setdefault(NameObject("/Resources"), DictionaryObject()).get_object()
        resources.setdefault(NameObject("/Font"), DictionaryObject()).get_object()[NameObject("/Running")] = font
        old = page.get("/Contents", ArrayObject())
        parts = old.get_object() if isinstance(old.get_object(), ArrayObject) else [page.raw_get("/Contents")]
        label = f"Q BT /Running 8 Tf 0.2 g 258 20 Td (Review page {number} of {len(book.pages)}) Tj ET"
        page[NameObject("/Contents")] = ArrayObject([stream("q\n"), *parts, stream(f"\n{label}")])


def bind(paper: Document, titles: Sequence[str], files: Sequence[Path], path: Path) -> None:
    """The paper is set at the largest size that keeps it to two pages. A long list of contents follows those."""
    reports, body = list(map(_readable, files)), paper.body
    place = next((i for i, block in enumerate(body) if block["kind"] == "terms"), len(body))

    def typeset(size: float, pages: int, listed: int) -> int:
        paper.body = [*body[:place], _contents(titles[:listed], reports[:listed], pages + 1), *body[place:]]
        write_pdf(paper, path, size)
        return len(PdfReader(path).pages)

    size = next((size for size in _TEXT_SIZES if typeset(size, _PAGES, 8) <= _PAGES), _TEXT_SIZES[-1])
    pages = typeset(size, _PAGES, len(titles)) if len(titles) > 8 else len(PdfReader(path).pages)
    if pages != _PAGES:
        typeset(size, pages, len(titles))
    book = PdfWriter()
    book.append(path, "The board's paper", import_outline=False)
    for title, report in zip(titles, reports, strict=True):
        if report:
            book.append(report, title)
    _number_pages(book)
    book.add_metadata({"/Title": paper.meta["title"]})
    book.page_mode = "/UseOutlines"
    book.write(path)
