"""Bytes to text."""

import codecs
import re
from collections.abc import Iterable

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
]  # fmt: skip
_CODE_PAGES = ["cp1252", "cp1250", "cp1257", "cp1254", "cp1251", "cp1253", "cp850", "mac_roman", "cp932", "gbk"]


def decode(data: bytes, given: str | None = None, expected: Iterable[str] = ()) -> tuple[str, str]:
    """The text and its encoding's name. A code page is chosen by the `expected` names that it makes readable.

    Raises UnicodeDecodeError if the file is not what it, or the user, says it is.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), given)
    if not encoding and data[:2000].count(0) > len(data[:2000]) / 5:
        encoding = "utf-16-le" if data[1:2000:2].count(0) > data[0:2000:2].count(0) else "utf-16-be"
    if not encoding:
        try:
            return data.decode(), "UTF-8"
        except UnicodeDecodeError:
            lenient = data.decode(errors="replace")
            if 2 * lenient.count("\ufffd") < len(lenient) - len(lenient.encode("ascii", "ignore")):
                return lenient, "UTF-8 with stray bytes"
            encoding = _code_page(data[:200_000], [name.casefold() for name in expected if not name.isascii()])
            return data.decode(encoding, "replace"), encoding.replace("cp125", "Windows-125")
    return data.decode(encoding).lstrip("\ufeff"), encoding.upper().removesuffix("-SIG")


def _code_page(sample: bytes, names: list[str]) -> str:
    def found(page: str) -> int:
        text = sample.decode(page, "replace").casefold()
        return sum(name in text for name in names)

    best = max(_CODE_PAGES, key=found)
    # A detector misjudges short Latin text, so it is asked only about whole words in another script.
    if not found(best) and re.search(rb"[\xa1-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        guess = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        return guess.encoding if guess else best
    return best
