"""A report's record: its parameters, notebook and input files, from which it is run and can be run again."""

import hashlib
import json
import platform
import re
import shutil
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
import numpy as np

from cedent import __version__, limits
from cedent.errors import InputError
from cedent.inputs import defaults, params
from cedent.inputs.defaults import Defaults
from cedent.inputs.given import FRAME
from cedent.inputs.source import base_name, sha256
from cedent.review.record import beside, releases
from cedent.review.record.workspace import CHAPTER, NOTEBOOK, PACKAGED, notebooks_for

RECORD = "record"


@cache
def versions() -> dict[str, str]:
    """What the figures can depend on. `cedent_code` tells apart two states of the library under one version number."""
    package = Path(__file__).resolve().parents[2]
    # Solvency II's rules are data, but the figures rest on them as they do on the code.
    files = (path for pattern in ("*.py", "*.yml") for path in package.rglob(pattern))
    sources = sorted(path for path in files if "workspace" not in path.relative_to(package).parts[:-1])
    code = hashlib.sha256(b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in sources)).hexdigest()[:12]
    libraries = {name: version(name) for name in ("numpy", "scipy", "pandas", "matplotlib", "papermill", "typst")}
    return {"cedent": __version__, "cedent_code": code, "python": platform.python_version(), **libraries}


@cache
def arithmetic() -> str:
    """A mark of how this processor rounds, which shows in the last bits of powers and of sums of products."""
    x = np.arange(1, 4097).reshape(64, 64) / 997
    samples = np.array([np.exp(x), np.log1p(x), x**0.37, x @ x.T, np.fft.fft(x).real])
    return hashlib.sha256(samples.tobytes()).hexdigest()[:12]


def read_notebook(path: Path) -> Any:
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        tagged = any("parameters" in cell.metadata.get("tags", []) for cell in notebook.cells)
    except (OSError, ValueError, AttributeError, KeyError, TypeError, nbformat.ValidationError):
        raise InputError(f"{path}: is missing or is not a notebook. Save it again from JupyterLab.") from None
    if not tagged:
        raise InputError(f"{path}: has no cell tagged `parameters`. Tag the cell that sets `params` and `overrides`.")
    return notebook


def _stored_beside(record: Path, manifest: dict[str, Any]) -> dict[str, Path]:
    files = {written: record / copy for written, copy in manifest["beside"].items()}
    for path in files.values():
        if not path.is_file():
            raise InputError(f"{path}: is missing. Restore the folder, or run the report again.")
    return files


def _copied(files: dict[str, Path], record: Path, first: int) -> dict[str, str]:
    """Copy files into a record under plain, numbered names, and return those."""
    copies = {}
    for number, (written, path) in enumerate(files.items(), first):
        name = re.sub(r"[^A-Za-z0-9._-]", "_", base_name(written).replace(FRAME, ".csv"))
        copies[written] = f"inputs/{number}-{name[-80:]}"
        with path.open("rb") as original, (record / copies[written]).open("wb") as copy:
            shutil.copyfileobj(original, copy)
    return copies


@dataclass
class Sources:
    """All that one run needs."""

    label: str
    parameters: bytes
    overrides: dict[str, Any]
    files: dict[str, Path]
    notebook: Path
    notebook_name: str
    defaults: Defaults
    record_format: int
    home: Path | None = None  # where the notebook runs, so that it finds what stands beside it
    beside: dict[str, Path] = field(default_factory=dict)  # the modules and pictures that it uses there
    index: str = ""  # where its HTML links back to
    chapter: Path | None = None  # the notebook of one line, which its own runs for each

    @property
    def notebooks(self) -> list[Path]:
        return [self.notebook, *filter(None, [self.chapter])]

    @classmethod
    def of(cls, given: params.Given, overrides: dict[str, Any] | None = None, own: Path | None = None) -> "Sources":
        """From parameters, which are checked, and any `own` notebook. A study of the user's own is checked by its
        notebook."""
        raw = params.read(given, overrides)
        checked = params.checked(raw) if raw.is_ours else None
        (notebook, chapter), files = notebooks_for(raw, own), params.named_files(raw, checked)
        for written, file in files.items():
            if not file.is_file() or file.stat().st_size > limits.FILE_BYTES:
                limit = f"{limits.FILE_BYTES // 2**30} GB"
                raise InputError(
                    f"{file if raw.source.stored else raw.source.name(written)}: "
                    f"is missing or over the limit of {limit}. Restore or shorten it."
                )
        source, is_stored = raw.source, raw.source.stored is not None
        # What an analyst keeps beside the notebooks is in the workspace, and not beside a packaged one.
        home = (chapter if chapter and notebook.is_relative_to(PACKAGED) else notebook).parent
        if is_stored:
            manifest = params.read_manifest(source.path.parent)
            name, used = str(manifest.get("notebook")), _stored_beside(source.path.parent, manifest)
        else:
            name, used = notebook.name, {}
            for path in filter(None, [notebook, chapter]):
                used |= beside.used_by(read_notebook(path), home)
        return cls(
            label=source.label,
            parameters=source.text or b"",
            overrides=raw.overrides,
            files=files,
            notebook=notebook,
            notebook_name=name,
            defaults=source.defaults or defaults.current(),
            record_format=source.record_format,
            home=None if is_stored else home,
            beside=used,
            chapter=chapter,
        )

    @cached_property
    def fingerprint(self) -> str:
        """Changes with the parameters, the data, the notebook or a version."""
        parts = [
            self.parameters.hex(),
            self.overrides,
            self.defaults,
            {name: sha256(path) for name, path in self.files.items()},
            {name: sha256(path) for name, path in self.beside.items()},
            list(map(sha256, self.notebooks)),
            versions(),
        ]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()

    def write(self, record: Path) -> None:
        (record / "inputs").mkdir(parents=True)
        for path, name in zip(self.notebooks, (NOTEBOOK, CHAPTER), strict=False):
            shutil.copyfile(path, record / name)
        (record / params.RECORD_PARAMETERS).write_bytes(self.parameters)
        manifest = {
            "format": self.record_format,
            "label": self.label,
            "notebook": self.notebook_name,
            "files": _copied(self.files, record, 1),
            "beside": _copied(self.beside, record, len(self.files) + 1),
            "defaults": self.defaults,
            "index": self.index,
        }
        write_manifest(record, manifest | {"overrides": self.overrides, "fingerprint": self.fingerprint})


def write_manifest(record: Path, manifest: dict[str, Any]) -> None:
    (record / params.MANIFEST).write_text(json.dumps(manifest, indent=1, ensure_ascii=False), encoding="utf-8")


def edited_outputs(folder: Path) -> list[str] | None:
    """The files that are not as they were written. None if the record is too old to say."""
    manifest = params.read_manifest(folder / RECORD)
    if "outputs" not in manifest:
        return None
    digests = manifest["outputs"] | {f"{RECORD}/{copy}": digest for copy, digest in manifest["copies"].items()}
    return [
        name for name, digest in digests.items() if not (folder / name).is_file() or sha256(folder / name) != digest
    ]


def _code(notebook: Path) -> list[str] | None:
    try:
        return [cell.source for cell in read_notebook(notebook).cells if cell.cell_type == "code"]
    except InputError:
        return None


def trusted_sources(folder: Path, trust: bool) -> Sources:
    """A stored report's sources. Its notebook and modules are code: the user must already have them, or vouch."""
    params.read_manifest(folder / RECORD)
    sources = Sources.of(folder / RECORD / params.RECORD_PARAMETERS)
    modules = {written: path for written, path in sources.beside.items() if not beside.is_picture(written)}
    edited = [path for path in sources.notebooks if read_notebook(path) and not releases.has_shipped_code(path)]
    for home in (Path.cwd() / "notebooks", PACKAGED / "notebooks"):
        known = [_code(path) for path in sorted(home.glob("*.ipynb"))] if edited or modules else []
        if all(_code(path) in known for path in edited) and any(_code(path) in known for path in sources.notebooks):
            edited = []
            if all((home / name).is_file() and sha256(home / name) == sha256(copy) for name, copy in modules.items()):
                sources.home = home
                return sources
    if (unknown := next(iter([*edited, *modules.values()]), None)) and not trust:
        raise InputError(
            f"{unknown}: its code is not that of a packaged notebook, or of a file in notebooks/ here. Run this "
            "from the workspace that made the report, or read the notebook and its modules and add --trust."
        )
    return sources
