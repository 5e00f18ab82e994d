"""Where a set of parameters came from, where its data files are, and what reading them has shown."""

import ntpath
import os
import posixpath
from dataclasses import dataclass, field
from pathlib import Path

from cedent.errors import FileError, InputError

RECORD_FORMAT = 3


@dataclass
class FileNote:
    """One line of a report's Inputs section."""

    file: str
    read_as: str
    rows_used: int
    left_out: dict[str, int]


@dataclass
class Source:
    """`label` is the parameter file as the user knows it. `stored` maps paths as written to a record's copies."""

    path: Path
    label: str
    stored: dict[str, Path] | None = None
    record_format: int = RECORD_FORMAT
    defaults: dict[str, dict] | None = None  # those that a record pins
    named_by: "tuple[Source, str] | None" = None  # the parameter file that names this one, and how it writes its path
    notes: list[FileNote] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    grave: set[str] = field(default_factory=set)

    def locate(self, written: str) -> Path | None:
        """The file that a path in the parameters stands for, if it exists."""
        if self.named_by:
            return self.named_by[0].locate(self.seen_from_above(written))
        if self.stored is not None:
            return self.stored.get(written)
        path = self.path.parent / os.path.expanduser(written.replace("\\", "/"))
        return path if os.path.isfile(path) else None

    def seen_from_above(self, written: str) -> str:
        """A path in a named parameter file, as the file that names it would write it."""
        assert self.named_by
        path = written.replace("\\", "/")
        is_absolute = path.startswith("~") or ntpath.isabs(written) or posixpath.isabs(path)
        return written if is_absolute else posixpath.join(posixpath.dirname(self.named_by[1].replace("\\", "/")), path)

    def name(self, written: str) -> str:
        """A data file's path for messages."""
        return os.path.normpath(os.path.join(os.path.dirname(self.label), written.replace("\\", "/")))

    def warn(self, message: str, grave: bool = False) -> None:
        """A `grave` warning puts the whole result in doubt."""
        if grave:
            self.grave.add(message)
        if message not in self.warnings:
            self.warnings.append(message)

    def note(self, note: FileNote) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def error(self, key: str, message: str) -> InputError:
        return FileError(f"{self.label}: {key}: {message}" if key else f"{self.label}: {message}")


def readable(path: str | Path) -> str:
    """A path as text that can be stored, also when its bytes are not in the system's encoding."""
    return str(path).encode(errors="surrogateescape").decode(errors="replace")


def base_name(written: str) -> str:
    """A file's name without its folders, which a report does not show."""
    return written.replace("\\", "/").rsplit("/", 1)[-1]
