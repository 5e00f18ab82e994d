"""The notebooks of earlier releases, which workspaces and records still hold."""

import hashlib
import re
from collections.abc import Collection
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any

from cedent.errors import InputError

# For each study, the keys that the notebooks of an earlier release do not use, and a table that shows their use.
_NEEDS = {
    "reinsurance": {r"programmes\.": "programmes"},
    "reserving": {r"(incurred|premium|expected_loss_ratio)\b": "methods"},
    "alm": {r"dependence\.|lines\..+\.(programme|reinsurance)$": "capital"},
}
_NEEDS_LATER = {
    "reserving": {r"treaties\.?": "net", "booked$|book_at": "booked", "last_review$": "actual_vs_expected"},
    "xl_aggregate": {"limit$": "limits"},
}
BY_SEGMENT = "reserving_segments"  # a workspace that has this notebook still runs it for `by`


def takes_a_company(path: Path) -> bool:
    text = path.read_bytes()
    return any(call in text for call in (b"Review(", b"inputs.company(", b"inputs.options("))


def as_released(steps: dict[str, Any]) -> dict[str, Any]:
    """For a reserving file, `results.steps.company` is the total reserve."""
    return steps | {"company": steps["total"]} if hasattr(steps.get("total"), "margins") else steps


def refuse_ignored_keys(study: str, given_keys: list[str], tables: Collection[str], notebook: Any, name: str) -> None:
    """A notebook from before a key existed would pass over it, and give a report that only looks complete."""
    needs = _NEEDS_LATER.get(study, {}) | (_NEEDS.get(study, {}) if is_untagged(notebook) else {})
    for pattern, table in needs.items():
        if table not in tables and (keys := [key for key in given_keys if re.match(pattern, key)]):
            raise InputError(
                f"{keys[0]}: {name} is from an earlier release and does not use this key. Run `cedent init "
                "--update` in the workspace, or move your edits into a copy of today's notebook."
            )


@cache
def _untagged() -> set[str]:
    """Short hashes of the paragraphs in the notebooks of version 0.1, which had no tags but `parameters`."""
    return set(Path(__file__).with_name("untagged.txt").read_text(encoding="utf-8").split())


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
