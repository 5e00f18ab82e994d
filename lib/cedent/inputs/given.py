"""Parameters given from Python, as what a parameter file would hold. A data frame becomes a file in memory."""

import io
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from types import SimpleNamespace
from typing import Any

from cedent.errors import InputError
from cedent.inputs import distributions

FRAME = " (data frame)"  # ends the name that stands for one


@dataclass(frozen=True)
class InMemory:
    """As much of a path as the reader and the record use."""

    data: bytes = field(repr=False)

    def read_bytes(self) -> bytes:
        return self.data

    def open(self, _: str) -> io.BytesIO:
        return io.BytesIO(self.data)

    def is_file(self) -> bool:
        return True

    def stat(self) -> SimpleNamespace:
        return SimpleNamespace(st_size=len(self.data))


def _stored(frame: Any, key: str, frames: dict[str, Any]) -> str:
    from cedent.reading.frames import as_text

    if getattr(frame, "columns", frame.index).nlevels > 1 and frame.ndim > 1:
        raise InputError(f"{key}: the data frame has several rows of headings. Select one amount, or use `droplevel`.")
    name = re.sub(r"[/\\*?]", "_", key.removesuffix(".file")) + FRAME
    frames[name] = InMemory(as_text(frame).encode(errors="replace"))
    return name


def written(value: Any, frames: dict[str, Any], key: str = "") -> Any:
    """Text, numbers, lists and mappings only. Each data frame goes into `frames`, and leaves its name."""

    def inner(part: Any, name: object) -> Any:
        return written(part, frames, f"{key}.{name}".lstrip("."))

    if hasattr(value, "to_csv") and (value.ndim > 1 or key.endswith(("file", "index"))):
        return _stored(value, key, frames)
    if isinstance(value, Mapping) or hasattr(value, "to_csv"):
        return {str(name): inner(part, name) for name, part in value.items()}
    if hasattr(value, "dist") and hasattr(value, "kwds"):
        return written(distributions.as_keys(value, key), frames, key)
    if hasattr(value, "model_dump"):
        return written(value.model_dump(exclude_defaults=True), frames, key)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range | set):
        return [inner(part, i) for i, part in enumerate(value)]
    if isinstance(value, date):
        return str(value.date() if isinstance(value, datetime) else value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(
        f"{key}: a {type(value).__name__} is no parameter. Give text, a number, a frame or a scipy distribution."
    )
