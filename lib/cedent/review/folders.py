"""Making a report folder from its record, and putting it in place whole or not at all."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import nbformat

from cedent.errors import InputError, RunError
from cedent.figures import given
from cedent.inputs.params import RECORD_PARAMETERS, read_manifest
from cedent.inputs.source import base_name
from cedent.report import render, results
from cedent.report.blocks import Block
from cedent.report.document import Document, assemble, heading, notebook_blocks, text_table
from cedent.review import kernel
from cedent.review.record import NOTEBOOK, RECORD, Sources, read_notebook, sha256, versions, write_manifest

FILES = {"html": "report.html", "pdf": "report.pdf", "xlsx": "results.xlsx", "json": "results.json"}
Builder = Callable[[Path, Collection[str], Path | None, kernel.Progress], None]


def flattened(value: Any, key: str = "") -> dict[str, str]:
    """Parameters as dotted keys, in the form that --set takes, with their values as text."""
    if isinstance(value, list) and value and all(isinstance(item, dict) and "name" in item for item in value):
        value = {item["name"]: {k: v for k, v in item.items() if k != "name"} for item in value}
    if not isinstance(value, dict):
        return {key: as_text(value)}
    return {k: v for name, inner in value.items() for k, v in flattened(inner, f"{key}.{name}".lstrip(".")).items()}


def as_text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {text}" for key, text in flattened(value).items())
    if isinstance(value, list):
        return "; ".join(map(as_text, value))
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "not set"}[value]
    return given(value) if isinstance(value, int | float) and not 1800 < value < 2200 else f"{value}".removesuffix(".0")


def _provenance(meta: Block, manifest: dict[str, Any], hashes: dict[str, str], notebook: str) -> list[Block]:
    def shown(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: shown(inner) for key, inner in value.items() if inner not in ([], {}, "")}
        if isinstance(value, list):
            return [item["name"] if isinstance(item, dict) and "name" in item else shown(item) for item in value]
        return base_name(value) if value in hashes else value

    values = {key: as_text(value) for key, value in shown(meta["params"]).items() if key not in ("title", "study")}
    single = {key: text for key, text in values.items() if len(text) < 30 and not {";", " "} & set(text)}
    rows = [[key, text if len(text) < 600 else f"{text[:600]}…"] for key, text in values.items() if key not in single]
    rows.append(["others", "; ".join(f"{key} {text}" for key, text in single.items())])
    files = [[base_name(written), digest] for written, digest in hashes.items()]
    software = ", ".join(f"{name.replace('_', ' ')} {number}" for name, number in versions().items())
    text = (
        f"Made on {date.today()} from {base_name(manifest['label'])}, with seed {meta['params'].get('seed', 0)}. "
        f"Software: {software}. The report's folder holds every parameter and input file, and the command "
        "'cedent verify' recomputes its figures from them."
    )
    return [
        heading("Provenance"),
        {"kind": "text", "text": text},
        text_table(
            "The parameters, defaults included. Lists of named entries are in full in results.json.",
            ["Key", "Value"],
            rows,
        ),
        text_table(
            "Fingerprints of the notebook and the input files.",
            ["File", "SHA-256"],
            [[manifest["notebook"], notebook], *files[:40]],
        ),
    ]


def write_formats(document: Document, folder: Path, formats: Collection[str], inputs: dict[str, str]) -> None:
    """results.json is always written, since the front page and the other commands read it."""
    results.write_json(document, folder / FILES["json"], inputs, versions())
    for name, write in (("html", render.write_html), ("pdf", render.write_pdf), ("xlsx", results.write_workbook)):
        if name in formats:
            write(document, folder / FILES[name])


def build(folder: Path, formats: Collection[str], home: Path | None, progress: kernel.Progress) -> None:
    """Run the record in `folder` and write the report beside it."""
    record = folder / RECORD
    manifest = read_manifest(record)
    parameters = {"params": str(record / RECORD_PARAMETERS), "overrides": manifest["overrides"]}
    try:
        notebook = kernel.execute(
            read_notebook(record / NOTEBOOK), manifest["notebook"], parameters, home or record, progress
        )
    except (InputError, RunError) as error:
        # A study knows the key at fault, but not the file that it stands in.
        named = any(base_name(path) in str(error) for path in (manifest["label"], *manifest["files"]))
        raise type(error)(str(error) if named else f"{manifest['label']}: {error}") from None
    progress(0.95, "Typesetting")
    blocks = list(notebook_blocks(notebook))
    meta = next((block for block in blocks if block["kind"] == "meta"), None)
    if meta is None:
        raise InputError(
            f"{manifest['label']}: {manifest['notebook']} writes no report. Add `report = Report(p)` to it."
        )
    hashes = {written: sha256(record / copy) for written, copy in manifest["files"].items()}
    document = assemble([*blocks, *_provenance(meta, manifest, hashes, sha256(record / NOTEBOOK))], str(date.today()))
    write_formats(document, folder, formats, hashes)
    # What is stored names no path outside the folder, so that it can move.
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = f'params = "{RECORD}/{RECORD_PARAMETERS}"\noverrides = {manifest["overrides"]!r}'
    notebook.metadata.pop("papermill", None)
    (folder / "report.ipynb").write_text(nbformat.v4.writes(notebook), encoding="utf-8")
    write_manifest(record, manifest | {"label": base_name(manifest["label"])})


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder to build in, which is gone afterwards unless it was published."""
    with tempfile.TemporaryDirectory(prefix="cedent-", ignore_cleanup_errors=True) as parent:
        Path(parent, "report").mkdir()
        yield Path(parent, "report").resolve()


def recompute(sources: Sources) -> dict[str, Any]:
    """The results of some sources, with nothing kept."""
    with scratch() as folder:
        sources.write(folder / RECORD)
        build(folder, ["json"], sources.home, lambda *_: None)
        return results.read_json(folder)


def claim(target: Path) -> None:
    """Check that a report may be put here, and put back one that a crash left aside."""
    aside = target.with_name(f".{target.name}.previous")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=target.parent).close()
        if aside.is_dir() and not target.exists():
            aside.rename(target)
    except OSError as error:
        raise InputError(
            f"{target.parent}: cannot be written to ({error.strerror}). Choose another with --out."
        ) from None
    is_report = (target / FILES["json"]).is_file() or (target / RECORD / RECORD_PARAMETERS).is_file()
    if target.exists() and not is_report and (target.is_file() or any(target.iterdir())):
        raise InputError(
            f"{target}: exists and is not a report, so it is not replaced. Move it, or choose another --out."
        )


def publish(built: Path, target: Path) -> None:
    """Swap the new folder in. The slow copy comes first, so that the swap itself is two renames."""
    aside, near = (
        target.with_name(f".{target.name}.previous"),
        target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}"),
    )
    try:
        shutil.move(built, near)
        if kernel.stopping.is_set():
            raise RunError(f"{target}: interrupted")
        shutil.rmtree(aside, ignore_errors=True)
        if target.exists():
            os.rename(target, aside)
        os.rename(near, target)
    except OSError as error:
        raise RunError(
            f"{target}: cannot be replaced ({error.strerror}). Close any of its files that are open."
        ) from None
    finally:
        if aside.exists() and not target.exists():
            os.rename(aside, target)
        for leftover in (near, aside):
            shutil.rmtree(leftover, ignore_errors=True)
