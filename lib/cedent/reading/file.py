"""A file's bytes, to the sheets of a workbook or the one sheet of a text file."""

from cedent import limits
from cedent.errors import FileError
from cedent.reading.cells import Request, Sheet
from cedent.reading.encoding import decode
from cedent.reading.text import text_sheet
from cedent.reading.workbook import workbook_sheets


def read_sheets(request: Request, expected: list[str]) -> list[Sheet]:
    """`expected` names help to tell a text file's code page and separator."""
    label = request.label
    try:
        if request.path.stat().st_size > limits.FILE_BYTES:
            raise FileError(f"{label}: is over the limit of {limits.FILE_BYTES // 2**30} GB. Remove unused columns.")
        data = request.path.read_bytes()
    except OSError as error:
        raise FileError(
            f"{label}: cannot be read ({error.strerror}). Close it elsewhere, or check its rights."
        ) from None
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
