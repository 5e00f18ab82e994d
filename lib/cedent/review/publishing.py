"""Putting a report folder in place, whole or not at all."""

import os
import shutil
import tempfile
import uuid
from pathlib import Path

from cedent.errors import InputError, RunError
from cedent.inputs.params import RECORD_PARAMETERS
from cedent.review import kernel
from cedent.review.folders import FILES
from cedent.review.record import RECORD


def claim(target: Path) -> None:
    """Check that a report may be put here, and put back one that a crash left aside."""
    aside = target.with_name(f".{target.name}.previous")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=target.parent).close()
        if aside.is_dir() and not target.exists():
            aside.rename(target)
    except OSError as error:
        raise InputError(
            f"{target.parent}: cannot be written to ({error.strerror}). Choose another with --out."
        ) from None
    is_report = (target / FILES["json"]).is_file() or (target / RECORD / RECORD_PARAMETERS).is_file()
    if target.exists() and not is_report and (target.is_file() or any(target.iterdir())):
        raise InputError(
            f"{target}: exists and is not a report, so it is not replaced. Move it, or choose another --out."
        )


def publish(built: Path, target: Path) -> None:
    """Swap the new folder in. The slow copy comes first, so that the swap itself is two renames."""
    aside, near = (
        target.with_name(f".{target.name}.previous"),
        target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}"),
    )
    try:
        shutil.move(built, near)
        if kernel.stopping.is_set():
            raise RunError(f"{target}: interrupted")
        shutil.rmtree(aside, ignore_errors=True)
        if target.exists():
            os.rename(target, aside)
        os.rename(near, target)
    except OSError as error:
        raise RunError(
            f"{target}: cannot be replaced ({error.strerror}). Close any of its files that are open."
        ) from None
    finally:
        if aside.exists() and not target.exists():
            os.rename(aside, target)
        for leftover in (near, aside):
            shutil.rmtree(leftover, ignore_errors=True)
