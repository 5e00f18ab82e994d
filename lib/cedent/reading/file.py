"""A file's bytes, to the sheets of a workbook or the one sheet of a text file."""

import gzip
import io
import re
import zipfile
import zlib

import pandas as pd

from cedent import limits
from cedent.errors import FileError
from cedent.reading import frames
from cedent.reading.cells import Request, Sheet
from cedent.reading.encoding import decode
from cedent.reading.text import text_sheet
from cedent.reading.workbook import workbook_sheets


def _parquet(data: bytes, label: str) -> pd.DataFrame:
    try:
        return pd.read_parquet(io.BytesIO(data))
    except ImportError:
        raise FileError(f"{label}: is Parquet, which needs an extra. Install cedent again as '.[parquet]'.") from None
    except (OSError, ValueError):
        raise FileError(f"{label}: is damaged. Write it again.") from None


def _unpacked(data: bytes, label: str) -> bytes:
    """The one file inside a gzip or zip file. A workbook is a zip file too, and stays as it is."""
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_BYTES + 1)
        elif data.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(data)):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if any(name.endswith(".xml") for name in archive.namelist()):
                return data
            names = [name for name in archive.namelist() if not re.search(r"/$|__MACOSX|(^|/)\.", name)]
            if len(names) != 1:
                raise FileError(f"{label}: holds {len(names)} files. Unpack it, and name those that you mean.")
            data = archive.open(names[0]).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile):
        raise FileError(f"{label}: is damaged or has a password. Unpack it, and name the file inside.") from None
    if len(data) > limits.FILE_BYTES:
        raise FileError(f"{label}: unpacks to over {limits.FILE_BYTES // 2**30} GB, the limit. Remove unused columns.")
    return data


def file_bytes(request: Request) -> bytes:
    label = request.label
    try:
        if request.path.stat().st_size > limits.FILE_BYTES:
            raise FileError(f"{label}: is over the limit of {limits.FILE_BYTES // 2**30} GB. Remove unused columns.")
        return request.path.read_bytes()
    except OSError as error:
        raise FileError(
            f"{label}: cannot be read ({error.strerror}). Close it elsewhere, or check its rights."
        ) from None


def read_sheets(data: bytes, request: Request, expected: list[str]) -> list[Sheet]:
    """`expected` names help to tell a text file's code page and separator."""
    label = request.label
    data = _unpacked(data, label)
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return [frames.frame_sheet(frames.as_text(_parquet(data, label)), label, "Parquet")]
    if data.startswith(frames.FIRST_LINE.encode()):
        return [frames.frame_sheet(data.decode(errors="replace"), label)]
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return workbook_sheets(data, request)
    try:
        text, encoding = decode(data, request.encoding, expected)
    except UnicodeDecodeError as error:
        raise FileError(
            f"{label}: byte {error.start} is not {error.encoding}. Set `encoding`, or save it as UTF-8."
        ) from None
    if "\0" in text or text.startswith("%PDF"):
        raise FileError(f"{label}: is neither text nor a workbook. Save it as CSV or xlsx.")
    return [text_sheet(text.rstrip("\x1a"), encoding, request, expected)]
