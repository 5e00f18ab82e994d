"""The standard formula's figures, from the dated data beside this module."""

from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import yaml


@cache
def _editions() -> dict[date, dict[str, Any]]:
    return yaml.safe_load(Path(__file__).with_suffix(".yml").read_text(encoding="utf-8"))


def _merged(earlier: Any, later: Any) -> Any:
    if not (isinstance(earlier, dict) and isinstance(later, dict)):
        return later
    return earlier | {key: _merged(earlier.get(key), value) for key, value in later.items()}


def in_force(on: date) -> dict[str, Any]:
    """The rules of a date; before there were any, the first."""
    found: dict[str, Any] = {}
    for start, changes in sorted(_editions().items()):
        if start <= on or not found:
            found = _merged(found, changes) | {"from": start}
    return found


def next_after(on: date) -> dict[str, Any] | None:
    """The rules that will take the place of those."""
    return next((in_force(start) for start in sorted(_editions())[1:] if start > on), None)
