"""Writing a review's changes as a file of judgement, which a person can read and edit."""

import os
import re
from pathlib import Path
from typing import Any

import yaml

from cedent.errors import InputError
from cedent.inputs.given import FRAME
from cedent.inputs.overrides import followed_by
from cedent.inputs.params import kept_changes
from cedent.inputs.source import Source
from cedent.reading.encoding import decode
from cedent.report.blocks import is_in_a_run

_HEADING = "# The actuary's judgement: changes to the parameter file's keys, in the order that they are made.\n"


def _from_the_parameters(path: Path, source: Source) -> str:
    return Path(os.path.relpath(path, source.path.parent)).as_posix()


def _with_frames_as_files(value: Any, source: Source, beside: Path) -> Any:
    if isinstance(value, dict):
        return {key: _with_frames_as_files(inner, source, beside) for key, inner in value.items()}
    if isinstance(value, list):
        return [_with_frames_as_files(inner, source, beside) for inner in value]
    if not (isinstance(value, str) and value in source.frames):
        return value
    key = re.sub(r"[^\w.-]", "_", value.removesuffix(FRAME))
    file = beside.with_name(f"{beside.stem}_{key}.csv")
    file.write_bytes(source.frames[value].read_bytes())
    return _from_the_parameters(file, source)


def _as_text(changes: dict[str, Any]) -> str:
    options: dict[str, Any] = {"allow_unicode": True, "sort_keys": False, "width": 120}
    # An innermost list or mapping stands on one line, as in a parameter file.
    return "".join(
        yaml.safe_dump({key: value}, default_flow_style=None if isinstance(value, dict | list) else False, **options)
        for key, value in changes.items()
    )


def _added_to(text: str, changes: dict[str, Any], label: str) -> str:
    """A person's comments and layout stay. Only the entries that are replaced go."""
    held, places = kept_changes(text.encode(), label)
    both, lines = followed_by(held, changes), text.splitlines()
    starts = [places[key,] - 1 for key in held]
    if re.search(r"(?m)^[{.]", text):  # such a file cannot be added to
        return _HEADING + _as_text(both)
    staying = [key for key in held if both[key] is held[key]]
    for key, first, end in reversed(list(zip(held, starts, [*starts[1:], len(lines)], strict=False))):
        if key not in staying:
            lines[first:end] = [line for line in lines[first:end] if line.startswith("#")]
    return "".join(f"{line}\n" for line in lines) + _as_text({key: both[key] for key in both if key not in staying})


def keep(p: Any, path: Path) -> None:
    """A run that makes a report keeps nothing, so that it leaves its own inputs alone."""
    if is_in_a_run():
        return
    source = p.source
    named = source.locate(p.judgement) if p.judgement else None
    is_named = bool(named and path.exists() and path.samefile(named))
    try:
        text = decode(path.read_bytes())[0] if path.exists() else _HEADING
        if named and not is_named:
            text = _added_to(text, kept_changes(named.read_bytes(), p.judgement)[0], str(path))
        changes = {key: value for key, value in source.overrides.items() if key not in ("study", "judgement")}
        text = _added_to(text, _with_frames_as_files(changes, source, path), str(path))
        draft = path.with_name(f".{path.name}.draft")
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None
    if not is_named:
        print(f"Kept in {path}. To use it, add to {source.label}:\njudgement: {_from_the_parameters(path, source)}")
