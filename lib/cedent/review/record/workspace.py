"""Workspaces: the packaged one, finding a study's notebook, and starting a new one."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from cedent import __version__
from cedent.compat.notebooks import BY_SEGMENT, takes_a_company
from cedent.errors import InputError, suggest
from cedent.inputs.params import Unchecked
from cedent.inputs.schema import STUDIES, CompanyFile
from cedent.inputs.source import Source
from cedent.review.record import releases
from cedent.vocabulary import COMPANY

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the workspace; a checkout is one.
PACKAGED = _PACKAGE / "workspace" if (_PACKAGE / "workspace").is_dir() else _PACKAGE.parents[1]

NOTEBOOK, CHAPTER = "notebook.ipynb", "chapter.ipynb"  # in a record
TOTALS = "_company"  # ends the name of a study's notebook for all the lines together
_SCHEMAS = STUDIES | {COMPANY: CompanyFile}
_MAKEFILE = """\
CEDENT ?= cedent

.PHONY: reports check lab
reports:
\t"$(CEDENT)" run
check:
\t"$(CEDENT)" check
lab:
\tjupyter lab notebooks
"""


def _in_the_workspace(source: Source) -> dict[str, Path]:
    """By name, with the packaged ones. The workspace is the file's own folder, its parent, or that of its params/."""
    parents = Path(os.path.normpath(source.path)).parents
    homes = [*parents[:2], *(folder.parent for folder in parents if folder.name == "params"), PACKAGED]
    return {path.stem: path for home in reversed(homes) for path in (home / "notebooks").glob("*.ipynb")}


def _of_the_study(source: Source, values: dict[str, Any], is_company: bool) -> Path:
    """The notebook that `notebook` names, else the study's in the parameter file's workspace, else the packaged one."""
    study = values["study"]
    if named := values.get("notebook"):
        if path := source.locate(str(named)):
            return path
        raise source.error(
            "notebook", f"there is no file {source.name(str(named))}. Paths are relative to the parameter file."
        )
    notebooks = _in_the_workspace(source)
    if study not in (studies := [name for name in notebooks if name != "tour" and not name.endswith(TOTALS)]):
        raise source.error(
            "study", f"'{study}' is not a study, and has no notebook in notebooks/. {suggest(study, studies)}"
        )
    found, packaged = notebooks[study], PACKAGED / "notebooks" / f"{study}.ipynb"
    if study == "reserving" and values.get("by"):
        return notebooks.get(BY_SEGMENT, found if takes_a_company(found) else packaged)
    if is_company and not takes_a_company(found):
        if not releases.out_of_date(found):
            mend = "Move your edits into a copy of today's notebook, which `cedent init` writes into a new folder."
            raise InputError(f"{found}: is from an earlier release, and cannot take a company file. {mend}")
        return packaged
    return found


def _is_of_one_line(path: Path) -> bool:
    return b"review.line(line)" in path.read_bytes()


def notebooks_in(record: Path) -> list[Path]:
    return [record / name for name in (NOTEBOOK, CHAPTER) if (record / name).exists()]


def chapter_notebook(source: Source, study: str) -> Path:
    """The notebook of one line that makes the chapters of a study."""
    if source.stored is not None:
        return source.path.parent / CHAPTER
    named = source.locate(str(source.values.get("notebook")))
    options = [named, _in_the_workspace(source)[study], PACKAGED / "notebooks" / f"{study}.ipynb"]
    return next(path for path in options if path and _is_of_one_line(path))


def notebooks_for(raw: Unchecked, own: Path | None = None) -> tuple[Path, Path | None]:
    """The notebook to run, which may be one's `own`, and the one that makes its chapters if it has any."""
    source, study = raw.source, raw.values["study"]
    if source.stored is not None:
        chapter = source.path.parent / CHAPTER
        return source.path.parent / NOTEBOOK, chapter if chapter.exists() else None
    found = own or _of_the_study(source, raw.values, raw.is_company)
    if not (raw.is_company or raw.values.get("by")) or not found.is_file():
        return found, None
    if _is_of_one_line(found) and (totals := _in_the_workspace(source).get(study + TOTALS)):
        return totals, found
    has_chapters = b"chapters(" in found.read_bytes() and study in ("reserving", "reinsurance")
    return found, chapter_notebook(replace(source, values=raw.values), study) if has_chapters else None


def json_schema(study: str) -> dict:
    """For editors: the study's schema, widened to the short forms that a parameter file may use."""

    def widened(node: object) -> object:
        if isinstance(node, list):
            return [widened(item) for item in node]
        if not isinstance(node, dict):
            return node
        node = {key: widened(value) for key, value in node.items()}
        if node.get("type") in ("number", "integer"):
            return node | {"type": [node["type"], "string"], "pattern": r"^[-+−]?[\d.][\d\s_.,'eE+-]*%?$"}
        if node.get("type") == "string" and "enum" not in node:
            return node | {"type": ["string", "number"]}
        if node.get("type") == "array":
            return {"description": node.get("description", ""), "anyOf": [node, node["items"]]}
        return node

    schema = widened(_SCHEMAS[study].model_json_schema())
    assert isinstance(schema, dict)
    short = {"Premium": ["number", "string"], "Exposure": ["number", "string"], "Bounds": ["array"]}
    other_forms = {"tail": ["string", "object"], "expected_loss_ratio": ["object"]}
    if study == COMPANY:
        other_forms["risk_free_rate"] = ["string", "object"]
        schema["required"].remove("study")
    for keys in (block.get("properties", {}) for block in (schema, *schema["$defs"].values())):
        keys |= {key: {"anyOf": [keys[key], {"type": forms}]} for key, forms in other_forms.items() if key in keys}
    for name, block in schema["$defs"].items():
        block["type"] = ["object", *short.get(name, ["string"] if "file" in block.get("required", []) else [])]
        if name == "Fund":
            block |= {"type": ["object", "string"], "additionalProperties": True}
        if name == "Exposure":
            block["patternProperties"] = {r"^\d+$": {}}
        if name == "DependenceKeys":
            block["properties"]["correlations"]["anyOf"].append({"type": "number"})
        if name == "Assets":
            block["properties"]["holdings"]["anyOf"].append({"type": ["string", "object"]})
    return schema


def _packaged_files() -> dict[Path, bytes]:
    files = {
        path.relative_to(PACKAGED): path.read_bytes()
        for part in ("notebooks", "params", "data")
        for path in sorted((PACKAGED / part).rglob("*"))
        if path.is_file() and not any(name.startswith((".", "__")) for name in path.relative_to(PACKAGED).parts)
    }
    files |= {
        Path("params", "schemas", f"{study}.json"): json.dumps(json_schema(study), indent=1).encode()
        for study in _SCHEMAS
    }
    for path, content in files.items():
        if path.suffix == ".yml":
            study = next((name for name in STUDIES if f"study: {name}".encode() in content), COMPANY)
            files[path] = (
                f"# yaml-language-server: $schema={'../' * (len(path.parts) - 2)}schemas/{study}.json\n".encode()
                + content
            )
    files[Path("Makefile")] = _MAKEFILE.encode()
    return files


def init(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the packaged workspace. Returns the files written, and those left as they were."""
    written, kept = [], []
    try:
        for path, content in _packaged_files().items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            if os.path.lexists(folder / path):
                kept.append(path)
            else:
                (folder / path).write_bytes(content)
                written.append(path)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written ({error.strerror}). Choose another folder.") from None
    return written, kept


def update(folder: Path) -> tuple[list[Path], list[Path]]:
    """Renew the editor's schemas and the notebooks that were never edited. Returns those notebooks, and the edited.

    What is replaced is first copied to `replaced/`, since an unedited notebook may hold saved outputs.
    """
    renewed, edited = [], []
    for path, content in _packaged_files().items():
        own, is_notebook = folder / path, path.suffix == ".ipynb"
        if is_notebook and not os.path.lexists(own) and path.stem.endswith(TOTALS):
            own.write_bytes(content)
        if not own.is_file() or not (is_notebook or path.parent.name == "schemas") or own.read_bytes() == content:
            continue
        if is_notebook and not releases.out_of_date(own):
            if releases.hashes(own)["whole"] != releases.hashes(PACKAGED / path)["whole"]:
                edited.append(path)
            continue
        _replace(folder, path, content)
        if is_notebook:
            renewed.append(path)
    if releases.out_of_date(folder / (retired := Path("notebooks", f"{BY_SEGMENT}.ipynb"))):
        _replace(folder, retired, None)
        renewed.append(retired)
    return renewed, edited


def _replace(folder: Path, path: Path, content: bytes | None) -> None:
    own, copy = folder / path, folder / "replaced" / f"before-{__version__}" / path
    while copy.exists():
        copy = copy.with_stem(f"{copy.stem}+")
    try:
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(own, copy)
        own.unlink() if content is None else own.write_bytes(content)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written ({error.strerror}). Check its rights.") from None
