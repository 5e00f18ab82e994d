"""Putting a report's folder in place, or all of a company's: whole or not at all."""

import os
import shutil
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from cedent.errors import InputError, RunError
from cedent.figures import listing
from cedent.inputs.params import RECORD_PARAMETERS
from cedent.review.record.sources import RECORD
from cedent.review.run import kernel, scratch
from cedent.review.run.folders import FILES

_WAITS = 0.05, 0.1, 0.2, 0.4, 0.8  # seconds


def rename(place: Path, other: Path, may_replace: bool = False) -> Any:
    """On Windows a virus scanner holds a new file for a moment, so a refusal is tried again."""
    move: Callable[[Path, Path], Any] = Path.replace if may_replace else os.rename
    for wait in _WAITS:
        with suppress(PermissionError):
            return move(place, other)
        time.sleep(wait)
    return move(place, other)


def _places(target: Path) -> tuple[Path, Path]:
    """Where the report really is, since its folder may be a link, and where the old one waits during the swap."""
    real = Path(os.path.realpath(target))
    return real, real.with_name(f".{real.name}.previous")


def claim(target: Path) -> None:
    """Check that a report may be put here, and put back one that a crash left aside."""
    real, aside = _places(target)
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
        with scratch.held(real.parent):
            if aside.is_dir() and not real.exists():
                aside.rename(real)
    except OSError as error:
        raise InputError(
            f"{target.parent}: cannot be written to ({error.strerror}). Choose another with --out."
        ) from None
    is_report = (target / FILES["json"]).is_file() or (target / RECORD / RECORD_PARAMETERS).is_file()
    if target.exists() and not is_report and (target.is_file() or any(target.iterdir())):
        raise InputError(
            f"{target}: exists and is not a report, so it is not replaced. Move it, or choose another --out."
        )


def _copy(built: Path, near: Path) -> None:
    """File by file, since a move would keep the temporary folder's permissions."""
    near.mkdir()
    for path in sorted(built.rglob("*")):
        own = near / path.relative_to(built)
        own.mkdir() if path.is_dir() else shutil.copyfile(path, own)


def _swap(targets: Mapping[Path, Path]) -> None:
    """All the old folders step aside, and then all the new ones step in. If one cannot, all go back.

    What is replaced ends beside the new one's copy, so that a file which cannot be deleted blocks no later run.
    """
    moves = []
    for new, target in targets.items():
        real, aside = _places(target)
        if os.path.lexists(aside):
            rename(aside, new.with_name("older"))
        moves += [(real, aside)] if real.exists() else []
    leaving = [
        (_places(target)[1], new.with_name("old")) for new, target in targets.items() if _places(target)[0].exists()
    ]
    moves += [(new, _places(target)[0]) for new, target in targets.items()]
    with ExitStack() as undoing:
        for place, other in [*moves, *leaving]:
            rename(place, other)
            undoing.callback(rename, other, place)
        undoing.pop_all()


def publish(built: Mapping[Path, Path], outdated: Iterable[Path] = ()) -> None:
    """Put each folder at its target, all or none. The slow copies come first, so that the swap itself is only renames.

    The files that are `outdated` by them go too.
    """
    names, copies = listing(map(str, built.values())), {}
    try:
        with ExitStack() as held:
            for folder, target in built.items():
                near = held.enter_context(scratch.held(_places(target)[0].parent, private=False))
                _copy(folder, near / "new")
                copies[near / "new"] = target
            if kernel.stopping.is_set():
                raise RunError(f"{names}: interrupted")
            _swap(copies)
            for path in outdated:
                with suppress(OSError):
                    path.unlink()
    except OSError as error:
        raise RunError(
            f"{names}: cannot be replaced ({error.strerror}). Close any of its files that are open."
        ) from None
