"""The notebooks that each release shipped, known by their hashes in releases.json."""

import hashlib
import json
from functools import cache
from pathlib import Path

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


def is_todays(path: Path) -> bool:
    """Whether its code is that of one of this version's notebooks."""
    return hashes(path)["code"] in [known["code"] for known in shipped()[__version__].values()]


def out_of_date(path: Path) -> str | None:
    """The earlier version that a notebook is an unedited copy from, if today's differs."""
    whole = hashes(path)["whole"]
    versions = [name for name, notebooks in shipped().items() if notebooks.get(path.stem, {}).get("whole") == whole]
    return versions[-1] if versions and __version__ not in versions else None
