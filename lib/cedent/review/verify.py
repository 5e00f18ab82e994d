"""Recomputing a stored report, and naming what no longer comes out."""

from dataclasses import dataclass
from math import isclose
from pathlib import Path
from typing import Any

from cedent.report.results import read_json
from cedent.review import batch, folders
from cedent.review.record import edited_outputs, trusted_sources
from cedent.review.values import flattened

RELATIVE = 1e-9


@dataclass
class Verdict:
    figures: int
    differences: list[str]
    versions: list[str]
    outputs_checked: bool = True


def _same(stored: Any, again: Any, scale: float) -> bool:
    if isinstance(stored, int | float) and isinstance(again, int | float):
        return isclose(stored, again, rel_tol=RELATIVE, abs_tol=1e-12 * scale)
    return bool(stored == again)


def _row_name(row: dict[str, Any], rows: list[dict[str, Any]]) -> str:
    """The fewest leading columns that tell the row from the others."""
    keys: list[str] = []
    for key in list(row)[:5]:
        keys.append(key)
        if len(rows := [other for other in rows if other.get(key) == row[key]]) == 1:
            break
    return ", ".join(f"{key}={row[key]}" for key in keys)


def table_differences(name: str, stored: list[dict] | None, again: list[dict] | None) -> list[str]:
    """Columns that only the recomputation has are additions of a later release, and no difference."""
    if stored is None or again is None:
        return [f"{name}: the table is {'not in the stored report' if stored is None else 'no longer computed'}"]
    if len(stored) != len(again):
        return [f"{name}: {len(stored)} rows are stored, and {len(again)} recomputed"]
    scales = {
        key: max(abs(row[key]) if isinstance(row[key], float) else 0 for row in again)
        for key in (again[0] if again else {})
    }
    return [
        f"{name}[{_row_name(new, again)}].{key}: stored {value}, recomputed {new.get(key)}"
        for old, new in zip(stored, again, strict=True)
        for key, value in old.items()
        if not _same(value, new.get(key), scales.get(key, 0))
    ]


def verify(folder: Path, trust: bool = False) -> Verdict:
    stored = read_json(folder)
    again = batch.in_parallel(folders.recompute, [trusted_sources(folder, trust)])[0]
    versions = [
        f"{name}: made with {number}, now {again['versions'].get(name)}"
        for name, number in stored["versions"].items()
        if again["versions"].get(name) != number
    ]
    differences = [
        f"the record's copy of {name} is not the file that the report was made from"
        for name, digest in stored["inputs"].items()
        if again["inputs"].get(name) != digest
    ]
    # A later release may add tables and keys and reword sentences; the same one may not.
    for name in stored["tables"] if versions else again["tables"] | stored["tables"]:
        rows = stored["tables"].get(name)
        if name == "headlines" and versions:
            rows = [{key: value for key, value in row.items() if key != "label"} for row in rows]
        differences += table_differences(name, rows, again["tables"].get(name))
    now = flattened(again["params"])
    differences += [
        f"parameter {key}: stored {value}, in the record {now.get(key)}"
        for key, value in flattened(stored["params"]).items()
        if now.get(key) != value
    ]
    if not versions:
        differences += [
            f"the {key} are not those that the record gives"
            for key in ("findings", "warnings")
            if stored.get(key) != again[key]
        ]
    figures = sum(
        isinstance(value, int | float) for rows in stored["tables"].values() for row in rows for value in row.values()
    )
    edited = edited_outputs(folder)
    for name in sorted(edited or [], key=lambda name: name != folders.FILES["json"]):
        if not (folder / name).is_file():
            differences.append(f"{name} is missing")
        elif name != folders.FILES["json"] or not differences:
            differences.append(f"{name} has changed since the report was made")
    return Verdict(figures, differences, versions, edited is not None)
