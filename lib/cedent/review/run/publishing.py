"""Putting a report folder in place, whole or not at all."""

import os
import shutil
from pathlib import Path

from cedent.errors import InputError, RunError
from cedent.inputs.params import RECORD_PARAMETERS
from cedent.review.record.sources import RECORD
from cedent.review.run import kernel, scratch
from cedent.review.run.folders import FILES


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


def _swap(new: Path, real: Path, aside: Path) -> None:
    """What is replaced ends beside `new`, so that a file which cannot be deleted blocks no later run."""
    if os.path.lexists(aside):
        os.rename(aside, new.with_name("older"))
    if real.exists():
        os.rename(real, aside)
    try:
        os.rename(new, real)
    finally:
        if aside.exists():
            os.rename(aside, new.with_name("old") if real.exists() else real)


def publish(built: Path, target: Path) -> None:
    """Swap the new folder in. The slow copy comes first, so that the swap itself is two renames."""
    real, aside = _places(target)
    try:
        with scratch.held(real.parent, private=False) as near:
            _copy(built, near / "new")
            if kernel.stopping.is_set():
                raise RunError(f"{target}: interrupted")
            _swap(near / "new", real, aside)
    except OSError as error:
        raise RunError(
            f"{target}: cannot be replaced ({error.strerror}). Close any of its files that are open."
        ) from None
