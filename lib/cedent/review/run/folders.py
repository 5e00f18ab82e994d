"""Making a report folder from its record."""

import json
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from cedent.compat import notebooks
from cedent.errors import FileError, InputError, NotEnoughData, RunError
from cedent.inputs import images
from cedent.inputs.params import RECORD_PARAMETERS, read_manifest
from cedent.inputs.source import base_name
from cedent.report import pack, pdf, render, results
from cedent.report.blocks import Block
from cedent.report.document import Document, assemble
from cedent.report.notebook import Pictures, notebook_blocks
from cedent.report.typesetting import accepts_picture
from cedent.review.record import beside, releases
from cedent.review.record.provenance import provenance
from cedent.review.record.sources import (
    RECORD,
    Sources,
    arithmetic,
    read_notebook,
    sha256,
    versions,
    write_manifest,
)
from cedent.review.record.values import flattened
from cedent.review.record.workspace import NOTEBOOK, notebooks_in
from cedent.review.run import kernel
from cedent.review.run.execution import Progress, execute, new_kernel
from cedent.review.run.scratch import held
from cedent.vocabulary import COMPANY, UNASKED

FILES = {"html": "report.html", "pdf": "report.pdf", "xlsx": "results.xlsx", "json": "results.json"}
EXECUTED = "report.ipynb"
BOUND, SHARED = f"{RECORD}/bound.pdf", f"{RECORD}/shared.json"  # of a company's report, for the pack
_RUNNING = 0.75  # of the work; the rest is typesetting
OUTPUTS = (*FILES.values(), EXECUTED)
Homes = Mapping[Path, Path | None]  # each report's folder, and where its notebook runs
Builder = Callable[[Homes, Collection[str], Progress], list[Path]]


def write_formats(document: Document, folder: Path, formats: Collection[str], inputs: dict[str, str]) -> None:
    """results.json is always written, since the front page and the other commands read it."""
    results.write_json(document, folder / FILES["json"], inputs, versions())
    for name, write in (("html", render.write_html), ("pdf", pdf.write_pdf), ("xlsx", results.write_workbook)):
        if name in formats:
            write(document, folder / FILES[name])


def refuse_ignored_keys(document: Document, notebook: Any, name: str) -> None:
    given_keys = [key for key, text in flattened(document.meta["params"]).items() if text]
    notebooks.refuse_ignored_keys(document.meta["study"], given_keys, document.tables, notebook, name)


def _pictures(record: Path, manifest: dict[str, Any], home: Path) -> Pictures:
    """A picture comes from the record. One that only turned up in the run is first copied into it."""

    def find(written: str) -> str | None:
        stored = manifest["beside"]
        if written not in stored and beside.is_picture(written) and images.picture(home / written):
            stored[written] = f"inputs/picture-{len(stored) + 1}{Path(written).suffix}"
            shutil.copyfile(home / written, record / stored[written])
        return images.picture(record / stored[written]) if written in stored else None

    return find


class _Run(NamedTuple):
    manifest: dict[str, Any]
    notebook: Any
    document: Document
    blocks: list[Block]


def _run(record: Path, manifest: dict, manager: Any, home: Path, progress: Progress) -> _Run:
    name = manifest["notebook"]
    parameters = {"params": str(record / RECORD_PARAMETERS), "overrides": manifest["overrides"]}
    notebook = execute(read_notebook(record / NOTEBOOK), name, parameters, manager, progress)
    blocks = notebook_blocks(notebooks.with_tags(notebook), _pictures(record, manifest, home))
    meta = next((block for block in reversed(blocks) if block["kind"] == "meta"), None)
    if meta is None:
        raise InputError(f"{name} writes no report. Add `report = Report(p)` to it.")
    if meta["logo"] and not accepts_picture(meta["logo"]):
        raise InputError("logo: the picture is damaged. Save it again as PNG.")
    blocks += provenance(
        meta, manifest, _hashes(record, manifest["files"] | manifest["beside"]), list(map(sha256, notebooks_in(record)))
    )
    document = assemble(blocks, str(date.today()))
    document.index = manifest.get("index", "")
    refuse_ignored_keys(document, notebook, name)
    return _Run(manifest, notebook, document, blocks)


def _hashes(record: Path, copies: dict[str, str]) -> dict[str, str]:
    return {written: sha256(record / copy) for written, copy in copies.items()}


def _write_notebook(notebook: Any, overrides: dict[str, Any], path: Path) -> None:
    """What is stored names no path outside the folder, so that it can move."""
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = f'params = "{RECORD}/{RECORD_PARAMETERS}"\noverrides = {overrides!r}'
    notebook.metadata.pop("papermill", None)
    path.write_text(nbformat.v4.writes(notebook), encoding="utf-8")


def _write_for_the_pack(document: Document, blocks: list[Block], folder: Path) -> None:
    pdf.write_pdf(assemble(pack.own_part(blocks), document.date, is_bound=True), folder / BOUND)
    terms = [block for block in document.body if block["kind"] == "terms"]
    (folder / SHARED).write_text(json.dumps(pack.shared_part([*blocks, *terms])), encoding="utf-8")


def _write(folder: Path, formats: Collection[str], run: _Run) -> None:
    record, (manifest, notebook, document, blocks) = folder / RECORD, run
    write_formats(document, folder, formats, _hashes(record, manifest["files"]))
    is_unasked = any(answer["topic"] == UNASKED for answer in document.answers)
    if "pdf" in formats and COMPANY in document.meta["params"] and not is_unasked:
        _write_for_the_pack(document, blocks, folder)
    _write_notebook(notebook, manifest["overrides"], folder / EXECUTED)
    outputs = {name: sha256(folder / name) for name in OUTPUTS if (folder / name).is_file()}
    hashes = {"outputs": outputs, "copies": _hashes(record, {copy: copy for copy in manifest["beside"].values()})}
    write_manifest(record, manifest | {"label": base_name(manifest["label"]), "arithmetic": arithmetic()} | hashes)


def _run_all(homes: Homes, formats: Collection[str], progress: Progress) -> dict[Path, _Run]:
    """They share a kernel, and so the stages of their review, unless an edit could reach from one into the next."""
    manager: Any = None
    runs, is_clean = {}, False
    with ExitStack() as kernels:
        for place, (folder, home) in enumerate(homes.items()):
            record, manifest = folder / RECORD, read_manifest(folder / RECORD)
            is_edited = not all(map(releases.has_shipped_code, notebooks_in(record)))
            if not is_clean or (is_edited and home != manager.folder):
                kernels.close()
                copies = {name: record / copy for name, copy in manifest["beside"].items()}
                home = home or beside.lay_out(copies, kernels.enter_context(scratch()))
                manager = kernels.enter_context(new_kernel(home, formats))
            tell = partial(_as_a_part, progress, place, len(homes))
            try:
                runs[folder] = _run(record, manifest, manager, home or manager.folder, tell)
            except FileError as error:
                if len(homes) == 1 or not isinstance(error, NotEnoughData):
                    raise
            except (InputError, RunError) as error:
                # A study knows the key at fault, but not the file that it stands in.
                raise type(error)(f"{manifest['label']}: {error}") from None
            is_clean = not is_edited
    return runs


def build(homes: Homes, formats: Collection[str], progress: Progress) -> list[Path]:
    """Run the record in each folder, and write its report beside it. With no home, a record is all that it has.

    Returns those that were built: one of several is left out if the data turn out not to allow it.
    """
    runs = _run_all(homes, formats, progress)
    # Only now that the kernel is gone, since the typesetter can need as much memory.
    for place, (folder, run) in enumerate(runs.items()):
        if kernel.stopping.is_set():
            raise RunError("interrupted")
        progress(_RUNNING + (1 - _RUNNING) * place / len(runs), "Typesetting")
        _write(folder, formats, run)
    return list(runs)


def _as_a_part(progress: Progress, place: int, parts: int, share: float, step: str) -> None:
    progress(_RUNNING * (place + share) / parts, step)


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder to build in, which is gone afterwards."""
    with held() as parent:
        (parent / "report").mkdir()
        yield parent / "report"


def recompute(sources: Sources) -> dict[str, Any]:
    """The results of some sources, with nothing kept."""
    with scratch() as folder:
        sources.write(folder / RECORD)
        build({folder: sources.home}, ["json"], lambda *_: None)
        return results.read_json(folder)
