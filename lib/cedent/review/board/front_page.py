"""The review's index: the board's paper as index.html, and as one PDF with the reports."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import quote

from cedent.errors import InputError
from cedent.inputs.source import readable
from cedent.report.blocks import Block, to_html
from cedent.report.document import Document
from cedent.report.render import html_page
from cedent.report.results import read_json
from cedent.review.board import answers
from cedent.review.board.headlines import COMPARED, Results, digest
from cedent.review.record.sources import RECORD
from cedent.review.run import publishing, scratch
from cedent.review.run.batch import PAPER
from cedent.review.run.folders import FILES

_TITLE, (PAGE, _BOUND) = "Annual review", PAPER
_LABELS = {"html": "Report", "pdf": "PDF", "xlsx": "Workbook", "json": "JSON"}
_OF_OTHER_REPORTS = ("comparison", "alternatives")


def reports_in(out: Path) -> Iterator[tuple[Path, Results]]:
    """Every report in the folder, also those of earlier runs."""
    for folder in sorted(out.iterdir() if out.is_dir() else []):
        with suppress(InputError):
            if folder.is_dir() and not folder.name.startswith("."):
                yield folder, read_json(folder)


def studies_in(out: Path) -> dict[Path, Results]:
    return {folder: results for folder, results in reports_in(out) if results["study"] not in _OF_OTHER_REPORTS}


def studies_below(folder: Path) -> list[Path]:
    """The reports of a review's folder, with any whose results are damaged; none where it is one report's."""
    if (folder / FILES["json"]).exists():
        return []
    return sorted({*studies_in(folder), *(record.parent for record in folder.glob(f"[!.]*/{RECORD}/"))})


def _movements(out: Path, reports: Sequence[Results]) -> list[Results]:
    """The newest comparison of each report as it stands now, from here or from the folder's own comparison."""
    beside = out.resolve().with_name(f"{out.resolve().name}-comparison") if out.resolve().name else out
    found = sorted([*reports_in(out), *reports_in(beside)], key=lambda each: (each[0] / FILES["json"]).stat().st_mtime)
    newest = {
        results["inputs"].get(COMPARED): results
        for _, results in found
        if results["tables"].get("key_figures") or results.get("answers")
    }
    return [newest[own] for own in dict.fromkeys(map(digest, reports)) if own in newest]


def _listed(folder: Path, results: Results) -> dict[str, Any]:
    address = quote(os.fsencode(folder.name))
    links = [(_LABELS[name], f"{address}/{file}") for name, file in FILES.items() if (folder / file).is_file()]
    title, decision = str(results.get("title", "")), answers.decision(results)[0]
    return {
        "title": title,
        "name": readable(folder.name),
        "date": results.get("date", ""),
        "links": links,
        "decision": decision,
    }


def _shared(reports: Sequence[Results], key: str) -> list[str]:
    values = {str(results["params"].get(key) or "") for results in reports}
    return list(filter(None, values)) if len(values) == 1 else []


def _put(drafts: Path, out: Path, name: str) -> list[str]:
    """Replace a file by its draft, or remove it if there is none. Says so if the old one has to stay."""
    try:
        publishing.rename(drafts / name, out / name, may_replace=True) if (drafts / name).exists() else (
            out / name
        ).unlink(missing_ok=True)
    except OSError as error:
        return [
            f"{name} cannot be replaced ({error.strerror}), and still has the old figures. Close it, and run again."
        ]
    return []


def _paper(out: Path, reports: Sequence[Results]) -> list[Block]:
    from cedent.review.board.paper import paper

    return paper(reports, _movements(out, reports)) if reports else []


def write(out: Path, failures: Sequence[str] = ()) -> tuple[Path, list[str]]:
    """The page, and a message for each file that could not be renewed."""
    entries = dict(sorted(reports_in(out), key=lambda entry: answers.place(entry[1])))
    failures = [readable(failure) for failure in failures]
    reports = [results for results in entries.values() if results["study"] not in _OF_OTHER_REPORTS]
    as_of = [f"As of {text}" for text in _shared(reports, "as_of")]
    subtitle = " · ".join([*_shared(reports, "organisation"), *as_of, f"Made on {date.today()}"])
    paper = _paper(out, reports)
    has_pdf, stale = any((folder / FILES["pdf"]).is_file() for folder in entries), []
    with scratch.held(out, private=False) as drafts:
        if has_pdf:
            from cedent.review.board.binding import bind

            body: list[Block] = [
                {"kind": "warning", "text": f"Not renewed by the last run. {text}"} for text in failures
            ]
            document = Document({"title": _TITLE, "params": {}}, body=body + paper, date=subtitle)
            bind(document, entries, drafts / _BOUND)
        stale += _put(drafts, out, _BOUND)
        page = html_page(
            "index.html.j2",
            title=_TITLE,
            subtitle=subtitle,
            paper="\n".join(to_html(block) for block in paper if block["kind"] != "terms"),
            terms="".join(to_html(block) for block in paper if block["kind"] == "terms"),
            reports=[_listed(*entry) for entry in entries.items()],
            failures=[*failures, *stale],
            bound=_BOUND if has_pdf and not stale else None,
        )
        (drafts / PAGE).write_text(page, encoding="utf-8")
        stale += _put(drafts, out, PAGE)
    return out / PAGE, stale
