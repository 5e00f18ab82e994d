"""Recomputing a stored report, and naming what no longer comes out."""

from dataclasses import dataclass, field
from math import isclose
from pathlib import Path
from typing import Any

from cedent.compat import formats
from cedent.errors import InputError
from cedent.inputs.params import read_manifest
from cedent.inputs.source import RECORD_FORMAT, sha256
from cedent.report.results import read_json
from cedent.review.record import corrections
from cedent.review.record.sources import RECORD, arithmetic, edited_outputs, trusted_sources
from cedent.review.record.values import flattened
from cedent.review.run import batch, folders

RELATIVE = 1e-9
# On another processor a fit or a search stops at a slightly different point. Figures then agree to the engine's own
# accuracy, as a share of the largest in their column.
ACROSS_PROCESSORS = 1e-5
_NO_SEARCH = {"reserving"}
# A later release may reword these columns, and add rows to these tables, which are then matched by their keys.
_WORDING = {"headlines": "label", "blend": "method"}
# Nor does it compare the rows of these that hold only words.
_IN_WORDS = {"assumptions": lambda row: True, "catastrophe_scenarios": lambda row: row["source"] == "left_out"}
_ROW_KEYS = {"headlines": ["headline"], "methods": ["method", "origin"], "judgement": ["choice"]}


@dataclass
class Verdict:
    figures: int
    differences: list[str]
    versions: list[str]
    outputs_checked: bool = True
    rounded: int = 0  # the figures that agree only as closely as two processors do
    corrections: list[str] = field(default_factory=list)  # later ones that can explain the differences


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


def _is_rounding(table: str, column: str, stored: Any, again: Any, scale: float) -> bool:
    """Whether another processor's rounding explains the difference."""
    if not (isinstance(stored, float) and isinstance(again, float)):
        return False
    if column == "parameter_error":  # itself a measure of where a search stopped
        return True
    if table == "fits":  # a family that fits badly has a flat optimum; the chosen one shows in the other tables
        return isclose(stored, again, rel_tol=0.05, abs_tol=ACROSS_PROCESSORS * scale)
    if table == "headlines":  # its column mixes money and chances
        scale = 0
    if column in ("difference", "against_exact"):  # shares of another figure
        scale = 1
    return isclose(stored, again, rel_tol=ACROSS_PROCESSORS, abs_tol=max(ACROSS_PROCESSORS * scale, 1e-9))


def table_differences(
    name: str, stored: list[dict] | None, again: list[dict] | None, allow_rounding: bool = False
) -> list[str]:
    """Columns that only the recomputation has are additions of a later release, and no difference."""
    if stored is None or again is None:
        return [f"{name}: the table is {'not in the stored report' if stored is None else 'no longer computed'}"]
    if len(stored) != len(again):
        return [f"{name}: {len(stored)} rows are stored, and {len(again)} recomputed"]
    scales = {
        key: max(abs(row[key]) if isinstance(row[key], float) else 0 for row in again)
        for key in (again[0] if again else {})
    }
    found = []
    for old, new in zip(stored, again, strict=True):
        for key, value in old.items():
            pair = value, new.get(key), scales.get(key, 0)
            if not (_same(*pair) or (allow_rounding and _is_rounding(name, key, *pair))):
                found.append(f"{name}[{_row_name(new, again)}].{key}: stored {value}, recomputed {new.get(key)}")
    return found


def _comparable(name: str, stored: list[dict], again: list[dict] | None) -> tuple[list[dict], list[dict] | None]:
    """A table from other software, and the part of today's that answers to it."""
    if again and name in _IN_WORDS:
        stored, again = ([row for row in rows if not _IN_WORDS[name](row)] for rows in (stored, again))
    if again and len(again) > len(stored) and name in _ROW_KEYS:
        known = {tuple(row.get(key) for key in _ROW_KEYS[name]) for row in stored}
        again = [row for row in again if tuple(row[key] for key in _ROW_KEYS[name]) in known]
    return [{key: value for key, value in row.items() if key != _WORDING.get(name)} for row in stored], again


def _with_keys_of(then: Any, now: Any) -> Any:
    """Today's parameters, without the keys that an earlier release did not have."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {key: _with_keys_of(then[key], value) for key, value in now.items() if key in then}
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return list(map(_with_keys_of, then, now))
    return now


def verify(folder: Path, trust: bool = False) -> Verdict:
    stored = read_json(folder)
    sources = trusted_sources(folder, trust)
    try:
        again = batch.in_parallel(folders.recompute, [sources])[0]
    except InputError as error:
        is_intact = all(sha256(path) == stored["inputs"].get(name) for name, path in sources.files.items())
        if sources.record_format == RECORD_FORMAT or not is_intact:
            raise
        corrected = corrections.since(folder, stored) + corrections.of_the_reader(stored)
        return Verdict(0, [f"Its data are now refused. {error}"], [], corrections=corrected)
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
    manifest = read_manifest(folder / RECORD)
    same_processor = manifest.get("arithmetic") == arithmetic()
    allow_rounding = not same_processor and again["params"].get("study") not in _NO_SEARCH
    rounded = 0
    # A later release may add tables and keys and reword sentences; the same one may not.
    for name in stored["tables"] if versions else again["tables"] | stored["tables"]:
        rows, new_rows = stored["tables"].get(name), again["tables"].get(name)
        if versions:
            rows, new_rows = _comparable(name, rows, new_rows)
        found = table_differences(name, rows, new_rows, allow_rounding)
        rounded += len(table_differences(name, rows, new_rows)) - len(found)
        differences += found
    corrected = corrections.since(folder, stored) if differences else []
    if differences and (not corrected or any(text.startswith(("files", "reconciliation")) for text in differences)):
        corrected += corrections.of_the_reader(stored)
    known = _with_keys_of(stored["params"], again["params"]) if versions else again["params"]
    now = formats.as_written(manifest["format"], again["study"], flattened(known))
    differences += [
        f"parameter {key}: stored {value}, in the record {now.get(key)}"
        for key, value in flattened(stored["params"]).items()
        if now.get(key) != value
    ]
    if not versions and not rounded:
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
    return Verdict(figures, differences, versions, edited is not None, rounded, corrected)
