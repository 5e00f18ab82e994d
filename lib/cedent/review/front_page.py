"""The review's summary: each report's decision and key figures, as index.html and as one PDF with the reports."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import quote

from cedent.errors import InputError
from cedent.figures import count
from cedent.inputs.source import readable
from cedent.report import board_paper
from cedent.report.blocks import Block, to_html
from cedent.report.document import Document, heading
from cedent.report.pdf import write_pdf
from cedent.report.render import html_page
from cedent.report.results import read_json
from cedent.review import scratch
from cedent.review.folders import FILES

_TITLE, _PAGE, _BOUND = "Annual review", "index.html", "index.pdf"
_LABELS = {"html": "Report", "pdf": "PDF", "xlsx": "Workbook", "json": "JSON"}


@dataclass
class _Entry:
    folder: Path
    title: str
    date: str
    organisation: str
    summary: list[Block]


def _summary(results: dict[str, Any]) -> list[Block]:
    """A report of format 1 has no decision apart from its first finding."""
    first = str((results.get("findings") or [""])[0])
    decision = str(results.get("decision") or first.partition(". ")[0].rstrip(".") + ".")
    blocks: list[Block] = [{"kind": "decision", "lead": decision, "text": first[len(decision) + 1 :]}] if first else []
    if key_figures := results.get("key_figures"):
        blocks.append({"kind": "key_figures", "figures": list(key_figures.items())})
    if warnings := results["warnings"]:
        blocks.append({"kind": "warning", "text": board_paper.for_the_board(str(warnings[0]))})
    if len(warnings) > 1:
        blocks.append({"kind": "note", "text": f"The report has {count(len(warnings) - 1, 'more warning')}."})
    return blocks


def _entries(out: Path) -> list[_Entry]:
    """Every report in the folder, also those of earlier runs."""
    entries = []
    for folder in sorted(path for path in out.iterdir() if path.is_dir() and not path.name.startswith(".")):
        with suppress(InputError):
            results = read_json(folder)
            title, made = str(results.get("title", "")), str(results.get("date", ""))
            entries.append(_Entry(folder, title, made, results["params"].get("organisation", ""), _summary(results)))
    return entries


def _bind(entries: list[_Entry], subtitle: str, failures: Sequence[str], path: Path) -> None:
    """The summary, and behind it each report's own PDF under a bookmark."""
    from pypdf import PdfReader, PdfWriter

    body: list[Block] = [{"kind": "warning", "text": f"Not renewed by the last run. {text}"} for text in failures]
    reports = []
    for number, entry in enumerate(entries, 1):
        try:
            report = PdfReader(entry.folder / FILES["pdf"])
            PdfWriter().append(report)
            reports.append((f"{number} {entry.title}", report))
            bound = ""
        except Exception:  # pypdf has many kinds of error for a file that is damaged or has a password
            bound = " · not bound here, since it has no PDF that can be read"
        body.append(heading(entry.title) | {"number": str(number)})
        body.append({"kind": "note", "text": f"{readable(entry.folder.name)} · {entry.date}{bound}", "sticky": True})
        body += entry.summary
    write_pdf(Document({"title": _TITLE, "params": {}}, body=body, date=subtitle), path)
    book = PdfWriter()
    book.append(path, "Summary", import_outline=False)
    for title, report in reports:
        book.append(report, title, import_outline=False)
    book.add_metadata({"/Title": _TITLE})
    book.write(path)


def _listed(entry: _Entry) -> dict[str, Any]:
    address = quote(os.fsencode(entry.folder.name))
    links = [(_LABELS[name], f"{address}/{file}") for name, file in FILES.items() if (entry.folder / file).is_file()]
    html = "\n".join(map(to_html, entry.summary))
    return {"title": entry.title, "name": readable(entry.folder.name), "date": entry.date, "links": links, "html": html}


def _put(drafts: Path, out: Path, name: str) -> list[str]:
    """Replace a file by its draft, or remove it if there is none. Says so if the old one has to stay."""
    try:
        (drafts / name).replace(out / name) if (drafts / name).exists() else (out / name).unlink(missing_ok=True)
    except OSError as error:
        return [
            f"{name} cannot be replaced ({error.strerror}), and still has the old figures. Close it, and run again."
        ]
    return []


def write(out: Path, failures: Sequence[str] = ()) -> tuple[Path, list[str]]:
    """The page, and a message for each file that could not be renewed."""
    entries, failures = _entries(out), [readable(failure) for failure in failures]
    organisations = {entry.organisation for entry in entries}
    whose = list(filter(None, organisations)) if len(organisations) == 1 else []
    subtitle = " · ".join([*whose, str(date.today()), count(len(entries), "report")])
    has_pdf, stale = any((entry.folder / FILES["pdf"]).is_file() for entry in entries), []
    with scratch.held(out, private=False) as drafts:
        if has_pdf:
            _bind(entries, subtitle, failures, drafts / _BOUND)
        stale += _put(drafts, out, _BOUND)
        listed, bound = [_listed(entry) for entry in entries], _BOUND if has_pdf and not stale else None
        page = html_page(
            "index.html.j2", title=_TITLE, subtitle=subtitle, reports=listed, failures=[*failures, *stale], bound=bound
        )
        (drafts / _PAGE).write_text(page, encoding="utf-8")
        stale += _put(drafts, out, _PAGE)
    return out / _PAGE, stale
