"""The notebooks that each release shipped, known by their hashes in releases.json."""

import hashlib
import json
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any

from cedent import __version__

LIST = Path(__file__).with_name("releases.json")


def hashes(path: Path) -> dict[str, str]:
    """Of the code alone, and of all that an analyst can write. Running and saving a notebook changes neither."""

    def digest(value: object) -> str:
        return hashlib.sha256(json.dumps(value).encode()).hexdigest()

    try:
        stored = json.loads(path.read_text(encoding="utf-8-sig"))["cells"]
        cells = [(cell["cell_type"], "".join(cell["source"]), cell["metadata"].get("tags", [])) for cell in stored]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {"code": "", "whole": ""}
    return {
        "code": digest([source for kind, source, _ in cells if kind == "code"]),
        "whole": digest([cell for cell in cells if cell[1].strip()]),
    }


@cache
def shipped() -> dict[str, dict[str, dict[str, str]]]:
    """Each version's notebooks, with their hashes."""
    return json.loads(LIST.read_text(encoding="utf-8"))


def has_shipped_code(path: Path) -> bool:
    code = hashes(path)["code"]
    return any(known["code"] == code for notebooks in shipped().values() for known in notebooks.values())


def out_of_date(path: Path) -> str | None:
    """The earlier version that a notebook is an unedited copy from, if today's differs."""
    whole = hashes(path)["whole"]
    versions = [name for name, notebooks in shipped().items() if notebooks.get(path.stem, {}).get("whole") == whole]
    return versions[-1] if versions and __version__ not in versions else None


@cache
def _untagged() -> set[str]:
    """Short hashes of the paragraphs in the notebooks of version 0.1, which had no tags but `parameters`."""
    return set(LIST.with_name("untagged.txt").read_text(encoding="utf-8").split())


def _is_old(paragraph: str) -> bool:
    return hashlib.sha256(paragraph.strip().encode()).hexdigest()[:10] in _untagged()


def is_untagged(notebook: Any) -> bool:
    """Whether a notebook descends from one of version 0.1. Later ones tag their first cell and more."""
    return sum(bool({"hidden", "optional"} & set(cell.metadata.get("tags", []))) for cell in notebook.cells) < 2


def with_tags(notebook: Any) -> Any:
    """A notebook of version 0.1, with its shipped words treated as they were then. An analyst's own all stay."""
    if not is_untagged(notebook):
        return notebook
    tagged = copy(notebook)
    tagged.cells = [copy(cell) for cell in notebook.cells]
    for cell in tagged.cells:
        paragraphs = cell.source.split("\n\n")
        if cell.cell_type != "markdown":
            continue
        if cell is tagged.cells[0] and not cell.source.startswith("##"):
            cell.source = "\n\n".join(paragraph for paragraph in paragraphs if not _is_old(paragraph))
        elif all(map(_is_old, paragraphs)):
            cell.metadata = {"tags": [*cell.metadata.get("tags", []), "optional"]}
    return tagged
