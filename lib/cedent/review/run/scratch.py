"""Temporary folders. They hold claims data, so a run removes any that a killed one left."""

import os
import shutil
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

_PREFIX, _LOCK = ".cedent-", "in-use.lock"


def remove(path: Path) -> None:
    """As much as can be removed, read-only files too. Of a link only the link goes."""
    with suppress(OSError):
        path.unlink()
    if not os.path.lexists(path) or path.is_symlink():
        return
    shutil.rmtree(path, ignore_errors=True)
    if path.exists():
        for inner in (path, *path.rglob("*")):
            with suppress(OSError):
                if not inner.is_symlink():
                    inner.chmod(stat.S_IRWXU)
        shutil.rmtree(path, ignore_errors=True)


def _lock(file: IO[bytes]) -> None:
    """Raises OSError if another has it. The system lets go when its holder ends, however that happens."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _discard(folder: Path) -> None:
    """The lock goes last, so that what cannot be removed now is found again."""
    for inner in folder.iterdir():
        if inner.name != _LOCK:
            remove(inner)
    if len(os.listdir(folder)) <= 1:
        remove(folder)


def _sweep(parent: Path) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            is_ours = not hasattr(os, "geteuid") or folder.lstat().st_uid == os.geteuid()
            if is_ours and not folder.is_symlink():
                with (folder / _LOCK).open("r+b") as file:
                    _lock(file)
                    was_held = file.read(1)
                if was_held:
                    _discard(folder)


@contextmanager
def held(parent: Path | None = None, private: bool = True) -> Iterator[Path]:
    """A folder that is gone afterwards. Unless `private`, it has the permissions of any new folder there."""
    parent = parent or Path(tempfile.gettempdir())
    _sweep(parent)
    folder = parent / f"{_PREFIX}{uuid.uuid4().hex[:10]}"
    # Not mkdtemp: where Windows denies the folder, it tries one name after another almost for ever.
    folder.mkdir(0o700 if private else 0o777)
    try:
        with (folder / _LOCK).open("wb", buffering=0) as file:
            with suppress(OSError):  # a file system with no locks is never swept
                _lock(file)
                file.write(b"1")
            yield folder.resolve()
    finally:
        with suppress(OSError):
            _discard(folder)
