"""Where a set of parameters came from, where its data files are, and what reading them has shown."""

import fnmatch
import glob
import hashlib
import ntpath
import os
import posixpath
import re
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import Any

from cedent.errors import FileError, InputError
from cedent.figures import listing
from cedent.inputs.given import FRAME
from cedent.notices import Notice, Reader
from cedent.stages import Stages

RECORD_FORMAT = 5


@dataclass
class FileNote:
    """One line of a report's Inputs section."""

    file: str
    read_as: str
    rows_used: int
    left_out: dict[str, int]
    bridge: dict[str, float] = field(default_factory=dict)  # in money: in the file, left out for each reason, used
    accounts: float | None = None  # the control total that it agrees with
    found: str = ""  # its periods and valuation date
    key: str = field(default="", compare=False)  # the parameter that names it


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
    notices: list[Notice] = field(default_factory=list)
    as_of: str | None = None
    values: dict = field(default_factory=dict)  # the keys as written
    text: bytes | None = field(default=None, repr=False)  # of the parameters, once read
    frames: dict[str, Any] = field(default_factory=dict, repr=False)  # data frames, as files in memory
    overrides: dict[str, Any] = field(default_factory=dict)
    split_by: tuple[str, ...] = ()  # for one segment's parameters: the columns that name the segments
    stages: Stages = field(default_factory=lambda: Stages(Stages.of_the_run), repr=False)

    def __fspath__(self) -> str:
        return str(self.path)

    def locate(self, written: str) -> Path | None:
        """The file that a path in the parameters stands for, if it exists."""
        if written in self.frames:
            return self.frames[written]
        if self.named_by:
            return self.named_by[0].locate(self.seen_from_above(written))
        if self.stored is not None:
            return self.stored.get(written)
        path = self.path.parent / os.path.expanduser(written.replace("\\", "/"))
        return path if os.path.isfile(path) else None

    def expand(self, written: str) -> list[str]:
        """The files that a pattern such as paid_*.csv stands for, as paths like it; any other path alone."""
        if not re.search(r"[*?]", written) or self.locate(written):
            return [written]
        if self.named_by:
            folder = self.seen_from_above("")
            return [path.removeprefix(folder) for path in self.named_by[0].expand(self.seen_from_above(written))]
        pattern = os.path.expanduser(written.replace("\\", "/")).replace("[", "[[]")
        if self.stored is not None:
            depth = pattern.count("/")
            return sorted(path for path in fnmatch.filter(self.stored, pattern) if path.count("/") == depth)
        found = (path.replace(os.sep, "/") for path in glob.glob(pattern, root_dir=self.path.parent))
        # Office keeps a lock file beside a workbook that is open.
        return sorted(path for path in found if self.locate(path) and not base_name(path).startswith("~$"))

    def files_in(self, keys: Any) -> dict[str, Path]:
        """Every file that some keys name, by its path as written."""
        paths = [each for text in _texts(keys) for each in (self.expand(text) if "." in text else [text])]
        return {text: path for text in paths if (path := self.locate(text))}

    def seen_from_above(self, written: str) -> str:
        """A path in a named parameter file, as the file that names it would write it."""
        assert self.named_by
        path = written.replace("\\", "/")
        is_absolute = path.startswith("~") or ntpath.isabs(written) or posixpath.isabs(path)
        return written if is_absolute else posixpath.join(posixpath.dirname(self.named_by[1].replace("\\", "/")), path)

    def name(self, written: str | list[str]) -> str:
        """A data file's path for messages."""
        if isinstance(written, list):
            return listing(map(self.name, written), 3)
        if written.endswith(FRAME):
            return written
        return os.path.normpath(os.path.join(os.path.dirname(self.label), written.replace("\\", "/")))

    def warn(
        self, fact: str, grave: bool = False, at_stake: float | None = None, mend: str = "", reader: Reader = "board"
    ) -> None:
        """A `grave` warning puts the whole result in doubt."""
        self.notice(Notice(fact, mend, inf if grave and at_stake is None else at_stake, reader))

    def notice(self, notice: Notice) -> None:
        if notice not in self.notices:
            self.notices.append(notice)

    @property
    def warnings(self) -> list[str]:
        return [notice.text for notice in self.notices]

    @property
    def stakes(self) -> dict[str, float]:
        """What some of the warnings could move, in money."""
        return {notice.text: notice.at_stake for notice in self.notices if notice.at_stake is not None}

    def note(self, note: FileNote) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def error(self, key: str, message: str) -> InputError:
        return FileError(f"{self.label}: {key}: {message}" if key else f"{self.label}: {message}")


def _texts(value: Any) -> list[str]:
    """Every value that could be a path."""
    value = dict(value) if hasattr(type(value), "model_fields") else value
    if isinstance(value, dict):
        return _texts([inner for key, inner in value.items() if key not in ("notebook", "title", "name", "where")])
    if isinstance(value, list | tuple):
        return [text for inner in value for text in _texts(inner)]
    return [os.fspath(value)] if isinstance(value, str | Path) and "\0" not in str(value) else []


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def readable(path: str | Path) -> str:
    """A path as text that can be stored, also when its bytes are not in the system's encoding."""
    return str(path).encode(errors="surrogateescape").decode(errors="replace")


def base_name(written: str | list[str]) -> str:
    """A file's name without its folders, which a report does not show."""
    if isinstance(written, list):
        return listing(map(base_name, written), 3)
    return written.replace("\\", "/").rsplit("/", 1)[-1]
