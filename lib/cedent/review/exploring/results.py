"""One run from Python, and saving it."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from html import escape
from math import isclose, isnan, nan
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pandas as pd

from cedent.compat.by_line import ByLine
from cedent.compat.notebooks import as_released
from cedent.errors import InputError, NotEnoughData
from cedent.inputs import params as parameters
from cedent.inputs.params import Given
from cedent.report.blocks import NOTEBOOK_STYLE, Block, for_jupyter, is_in_a_run
from cedent.report.document import Document, assemble
from cedent.report.writer import Report
from cedent.review.board import answers, front_page
from cedent.review.record.sources import Sources, read_notebook
from cedent.review.run import batch, folders, kernel, publishing
from cedent.review.run.in_process import run_notebook
from cedent.review.steering.headlines import leading, of_studies
from cedent.review.steering.review import Changes, Review
from cedent.vocabulary import COMPANY, PEEK

_RUN_AGAIN = "A file has changed since the run. Run it again."


def headlines_in(blocks: Iterable[Block]) -> dict[str, float]:
    return {b["name"]: nan if b["value"] is None else b["value"] for b in blocks if b["kind"] == "headline"}


def _save(reports: Mapping[Path, tuple[Sources, dict[str, float]]], mend: str) -> None:
    """Through a kernel, as `cedent run` does it, and only if that gives the headlines that were shown."""

    def check(folder: Path, results: dict[str, Any]) -> None:
        found = {row["headline"]: row["value"] for row in results["tables"].get("headlines", [])}
        for name, value in reports[folder][1].items():
            again = found.get(name)
            if not (isnan(value) if again is None else isclose(value, again, rel_tol=1e-6, abs_tol=1e-9)):
                raise InputError(f"{folder}: was not saved, since {name} comes to {again} and not {value}. {mend}")

    kernel.stopping.clear()
    for folder in reports:
        publishing.claim(folder)
    sources = {folder: own for folder, (own, _) in reports.items()}
    batch.in_parallel(lambda own: batch.write(own, folders.FILES, folders.build, lambda *_: None, check), [sources])


@dataclass(frozen=True, repr=False)
class Results:
    """What `run` returns. In a notebook it shows as page 1. `steps` holds the notebook's variables by name."""

    _document: Document
    _sources: Sources
    headlines: dict[str, float]
    steps: SimpleNamespace

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of results.json, by name."""
        stored = self._document.tables
        return {name: pd.DataFrame(table["rows"], columns=table["columns"]) for name, table in stored.items()}

    @property
    def decision(self) -> str:
        return next((block["lead"] for block in self._document.front if block["kind"] == "decision"), "")

    @property
    def findings(self) -> list[str]:
        return list(self._document.findings)

    @property
    def warnings(self) -> list[str]:
        return list(self._document.warnings)

    def save(self, folder: str | Path) -> Path:
        """Write the whole report folder, with any data frames in its record. Returns the path of its PDF."""
        _save({Path(folder): (self._sources, self.headlines)}, _RUN_AGAIN)
        return Path(folder, folders.FILES["pdf"])

    def __repr__(self) -> str:
        return f"<Results. {self.decision} Warnings: {len(self.warnings)}; tables: {len(self._document.tables)}>"

    def _repr_html_(self) -> str:
        page = [block for block in self._document.front if block["kind"] not in ("heading", "note")]
        more = len(self.warnings) - sum(block["kind"] == "warning" for block in page)
        note = f"<p>See <code>warnings</code> for {more} more.</p>" if more > 0 else ""
        title = f"<h4>{escape(self._document.meta['title'])}</h4>"
        return f"{PEEK}{NOTEBOOK_STYLE}{title}{''.join(map(for_jupyter, page))}{note}</div>"


@dataclass(frozen=True, repr=False)
class CompanyResults(Results):
    """A company's whole review. `reports` has each study's own `Results`.

    Where two reports use one name for a table or a step, the name stands for that of the first.
    """

    reports: dict[str, Results]

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        found = {name: table for each in reversed(self.reports.values()) for name, table in each.tables.items()}
        return found | {"headlines": pd.concat([each.tables["headlines"] for each in self._leading], ignore_index=True)}

    @property
    def _leading(self) -> list[Results]:
        return [self.reports[study] for study in leading(self.reports)]

    @property
    def findings(self) -> list[str]:
        return list(dict.fromkeys(text for each in self.reports.values() for text in each.findings))

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for each in self.reports.values() for text in each.warnings))

    def save(self, folder: str | Path) -> Path:
        """Write each report into `company_<study>` in the folder, and the board's paper, whose PDF it returns."""
        reports = {}
        for study, each in self.reports.items():
            each._sources.index = f"../{front_page.PAGE}"
            reports[Path(folder, f"company_{study}")] = each._sources, each.headlines
        _save(reports, _RUN_AGAIN)
        return front_page.write(Path(folder))[0].with_suffix(".pdf")

    def __repr__(self) -> str:
        return f"<Review. {self.decision} Reports: {', '.join(self.reports)}>"

    def _repr_html_(self) -> str:
        return "".join(each._repr_html_() for study, each in self.reports.items() if study in answers.MAIN_TOPIC)


def run(params: Given, changes: Changes = None) -> Results:
    """Run a study's notebook in this process, and return its `Results`. A company file gives those of all its reports.
    `params` is a parameter file's path, or a mapping of its keys, where a data frame goes in place of any file.
    `changes` maps dotted keys to other values.

    >>> paid = pd.DataFrame({1: [100, 110, 120], 2: [150, 165, None], 3: [150, None, None]}, [2022, 2023, 2024])
    >>> results = run({"study": "reserving", "triangle": {"file": paid}})
    >>> float(results.tables["chain_ladder"].reserve.iloc[-1])
    60.0
    """
    raw = parameters.read(params, changes)
    if not (studies := parameters.reports_of(raw)):
        return _one(raw)
    reports = {}
    for study, overrides in studies.items():
        with suppress(NotEnoughData):
            reports[study] = _one(parameters.read(raw.source, overrides))
    main = [reports[study] for study in leading(reports)]
    headlines = {name: value for each in main for name, value in each.headlines.items()}
    steps = {name: value for each in reversed(reports.values()) for name, value in vars(each.steps).items()}
    # The reserving report needs no model of next year, so its company has none.
    steps |= {name: value for name, value in vars(main[-1].steps).items() if name in ("company", "p")}
    return CompanyResults(main[-1]._document, main[-1]._sources, headlines, _Steps(**steps), reports)


def _one(raw: parameters.Unchecked) -> Results:
    sources = Sources.of(raw.source, raw.overrides)
    blocks, space = run_notebook(sources.notebook, raw, sources.home)
    document = assemble(blocks, str(date.today()))
    folders.refuse_ignored_keys(document, read_notebook(sources.notebook), sources.notebook.name)
    chapters = getattr(space.get("report"), "chapters", {})
    names = set.intersection(*map(set, chapters.values())) if chapters else set()
    space = {name: ByLine({line: own[name] for line, own in chapters.items()}) for name in names} | space
    steps = {name: value for name, value in space.items() if not name.startswith("_")}
    return Results(document, sources, headlines_in(blocks), _Steps(**steps if raw.is_company else as_released(steps)))


class _Steps(SimpleNamespace):
    def __repr__(self) -> str:
        return f"<Steps. {', '.join(vars(self))}>"


def save(report: Report, folder: str | Path, notebook: str | Path | None = None) -> Path | None:
    """From inside a notebook: write the report that is on the screen, and return the path of its PDF.

    The `notebook` is run again as it was last saved; by default the one that JupyterLab has open, or else the study's.
    Within such a run, this does nothing.
    """
    if is_in_a_run():
        return None
    if not notebook and (opened := Path(os.environ.get("JPY_SESSION_NAME", "")).name).endswith(".ipynb"):
        notebook = opened if os.path.isfile(opened) else None
    study = {"study": report.parameters["study"]} if COMPANY in report.parameters else {}
    sources = Sources.of(
        report.source, report.source.overrides | study, Path(notebook).absolute() if notebook else None
    )
    shown = headlines_in(report.blocks)
    if sources.chapter and not any(block["kind"] == "chapter" for block in report.blocks):
        # The screen has one line, and the report the whole company under the same changes.
        review = Review(report.source, sources.overrides)
        shown = {name: own.value for name, own in of_studies(review, [review.parameters.study]).items()}
    _save({Path(folder): (sources, shown)}, "Save the notebook, and run all its cells.")
    return Path(folder, folders.FILES["pdf"])
