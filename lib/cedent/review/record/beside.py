"""What a notebook uses of the files beside it: an analyst's own modules, and pictures."""

import ntpath
import os
import posixpath
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from cedent.inputs import images

_PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".svg")
_PICTURE = re.compile(r"""[("'<]([^("'<>\n]{1,250}\.(?:png|jpe?g|gif|svg))(?=[)"'> ])""", re.IGNORECASE)
_NAMED_MODULE = re.compile(r"""\bfrom +(\w+)[\w.]* +import\b|import_module\(["'](\w+)|%run +(?:-i +)?(\w+)""")
_IMPORT_LIST = re.compile(r"(?:^|[;:]) *import +([\w., ]+)", re.MULTILINE)


def is_picture(written: str) -> bool:
    return written.lower().endswith(_PICTURE_SUFFIXES)


def _imported(code: str) -> set[str]:
    names = {"".join(groups) for groups in _NAMED_MODULE.findall(code)}
    for listed in _IMPORT_LIST.findall(code):
        names.update(re.findall(r"(?:^|,) *(\w+)", listed))
    return names


def _modules(code: str, home: Path) -> dict[str, Path]:
    """The modules and packages in `home` that the code imports, and those that they import."""
    found: dict[str, Path] = {}
    waiting = [code]
    while waiting:
        for name in sorted(_imported(waiting.pop()) - {"cedent"}):
            for path in [home / f"{name}.py", *sorted((home / name).rglob("*.py"))]:
                written = path.relative_to(home).as_posix()
                if path.is_file() and written not in found and "/." not in written:
                    found[written] = path
                    waiting.append(path.read_text(encoding="utf-8", errors="replace"))
    return found


def used_by(notebook: Any, home: Path) -> dict[str, Path]:
    """Each file by its path as the notebook writes it."""
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    named = {unquote(written) for cell in notebook.cells for written in _PICTURE.findall(cell.source)}
    local = {written: home / written for written in sorted(named) if not written.startswith(("//", "\\\\"))}
    return _modules(code, home) | {written: path for written, path in local.items() if images.picture(path)}


def lay_out(files: Mapping[str, Path], folder: Path) -> Path:
    """Copy the files into `folder`, placed as they were around the notebook. Returns the place to run it in."""
    places = {
        posixpath.normpath(written.replace("\\", "/")): path
        for written, path in files.items()
        if not (ntpath.splitdrive(written)[0] or written.startswith(("/", "\\")))
    }
    levels_up = max((place.split("/").count("..") for place in places), default=0)
    home = folder.joinpath(*["notebooks"] * levels_up)
    home.mkdir(parents=True, exist_ok=True)
    for place, path in places.items():
        target = Path(os.path.normpath(home / place))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    return home
