"""Workspaces: the packaged one, finding a study's notebook, and starting a new one."""

import json
import os
import shutil
from pathlib import Path

from cedent import __version__
from cedent.compat.notebooks import BY_SEGMENT, takes_a_company
from cedent.errors import InputError, suggest
from cedent.inputs.params import Unchecked
from cedent.inputs.schema import STUDIES, CompanyFile
from cedent.review.record import releases
from cedent.vocabulary import COMPANY

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the workspace; a checkout is one.
PACKAGED = _PACKAGE / "workspace" if (_PACKAGE / "workspace").is_dir() else _PACKAGE.parents[1]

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


def notebook_for(raw: Unchecked) -> Path:
    """The notebook that `notebook` names, else the study's in the parameter file's workspace, else the packaged one."""
    source, study = raw.source, raw.values["study"]
    if source.stored is not None:
        return source.path.parent / "notebook.ipynb"
    if named := raw.values.get("notebook"):
        if path := source.locate(str(named)):
            return path
        raise source.error(
            "notebook", f"there is no file {source.name(str(named))}. Paths are relative to the parameter file."
        )
    # The workspace is the file's own folder, its parent, or the folder whose params/ holds it.
    parents = Path(os.path.normpath(source.path)).parents
    homes = [*parents[:2], *(folder.parent for folder in parents if folder.name == "params"), PACKAGED]
    notebooks = {path.stem: path for home in reversed(homes) for path in (home / "notebooks").glob("*.ipynb")}
    notebooks.pop("tour", None)
    if study not in notebooks:
        raise source.error(
            "study", f"'{study}' is not a study, and has no notebook in notebooks/. {suggest(study, notebooks)}"
        )
    found, packaged = notebooks[study], PACKAGED / "notebooks" / f"{study}.ipynb"
    if study == "reserving" and raw.values.get("by"):
        return notebooks.get(BY_SEGMENT, found if takes_a_company(found) else packaged)
    if raw.is_company and not takes_a_company(found):
        if not releases.out_of_date(found):
            mend = "Move your edits into a copy of today's notebook, which `cedent init` writes into a new folder."
            raise InputError(f"{found}: is from an earlier release, and cannot take a company file. {mend}")
        return packaged
    return found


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
