"""Reading as a stage: done once for as long as its keys are the same, and so are the files that they name."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

from cedent.inputs.given import InMemory
from cedent.inputs.source import Source, sha256
from cedent.stages import Stages

T = TypeVar("T")


@lru_cache(1000)
def _hashed(path: Path, *_: int) -> str:
    try:
        return sha256(path)
    except OSError:
        return ""  # the reader will say why


def _contents(path: Path | InMemory) -> str | int:
    """A file is hashed again only once it has been written to."""
    if isinstance(path, InMemory):
        return hash(path)
    status = path.stat()
    return _hashed(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def stage(source: Source, name: Hashable, read: Callable[..., T], *given: Any) -> T:
    """`read(source, *given)`. What the reading showed is told to the `source` each time."""

    def with_its_notes(*_: Any) -> tuple[T, Source]:
        own = replace(source, notes=[], notices=[])
        result = read(own, *given)
        own.stages = Stages()  # or a result would keep all of an earlier review in memory
        return result, own

    files = {written: _contents(path) for written, path in source.files_in(given).items()}
    setting = source.record_format, source.defaults, source.as_of, source.split_by
    result, shown = source.stages((source.label, name), with_its_notes, given, files, setting)
    for note in shown.notes:
        source.note(note)
    for notice in shown.notices:
        source.notice(notice)
    return result


def stage_of(p: Any, name: Hashable, read: Callable[..., T], *given: Any, **keys: Any) -> T:
    """`read(p, *given)`. If `keys` are named, its parameters have no others, so it cannot rest on one unseen."""

    def from_source(source: Source, *_: Any) -> T:
        if keys:
            return read(SimpleNamespace(source=source, **keys), *given)
        own = p.model_copy()
        own._source = source
        return read(own, *given)

    return stage(p.source, name, from_source, keys or p, given)
