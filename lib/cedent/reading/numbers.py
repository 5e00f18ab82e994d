"""Numbers as spreadsheets write them."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from math import inf, nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

LONGEST_VALUE = 120  # characters; a longer cell is a note, and no number, date or age
# Schedule P has XXX in the cells that cannot hold an amount.
BLANKS = {"", "xxx", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "--", "–", "—", "−", "."}
_CURRENCY = (
    r"(?:(?:US|[ACR])?[$€£¥₹₺₽]|kr\.?|kč|zł|ft|lei|лв\.?|s?fr\.?|mk|EUR|USD|GBP|CHF|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|HRK"
    r"|RSD|TRY|JPY|CNY|CAD|AUD|NZD|INR|ZAR|BRL|SIT|FIM|DEM|BEF|FRF)"
)
_MONEY = re.compile(_CURRENCY, re.IGNORECASE)
_SIGNED = re.compile(r"\((?P<bracketed>[^()]+)\)|(?P<sign>[-+]?)\s*(?P<body>[^()]+?)(?P<after>-?)")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:(?:[{thousands}]\d{{3}})+|(?:[ ']\d{{3}})+|(?:[{thousands}]\d\d)+[{thousands}]\d{{3}})"
    )
    return re.compile(rf"(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def without_leaders(text: str) -> str:
    """Without the rows of dots that lead the eye across a printed form."""
    if text.startswith(".."):
        text = text.lstrip(".")
    return text.rstrip(".") if text.endswith("..") else text


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and without_leaders(_MONEY.sub("", cell).strip()).casefold() in BLANKS


def is_unit(cell: Any) -> bool:
    """Whether a cell is a note like (thousand EUR), [%] or EUR, as stands under a header."""
    return isinstance(cell, str) and bool(
        re.fullmatch(rf"\s*(?:[(\[][^\d]*[)\]]|[kmt]?{_CURRENCY}|%)\s*", cell, re.IGNORECASE)
    )


def number(cell: Any, decimal: str) -> float:
    """A cell's value with this decimal mark: NaN if it is blank, and infinite if it is no number."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else inf
    text, scale = cell.strip(), 1.0
    if not _PATTERNS[decimal].fullmatch(text):
        if len(text) > LONGEST_VALUE:
            return inf
        text = _MONEY.sub(
            "", without_leaders(unicodedata.normalize("NFKC", text).replace("\u200b", "")), count=1
        ).strip()
        if text.casefold() in BLANKS:
            return nan
        text = re.sub(r"^['’]|^=|\"|[,.:][-–]$", "", text).replace("−", "-").replace("–", "-").replace("’", "'")
        if side := re.fullmatch(r"([\d.,' ]+?) ?(CR|DR|DB)\.?", text, re.IGNORECASE):
            text, scale = side[1], -1.0 if side[2].upper() == "CR" else 1.0
        if text.endswith("%"):
            text, scale = text[:-1].strip(), 0.01
        if not (parts := _SIGNED.fullmatch(text)) or (parts["sign"] and parts["after"]):
            return inf
        if parts["bracketed"] or parts["sign"] == "-" or parts["after"]:
            scale = -scale
        text = (parts["bracketed"] or parts["body"]).strip()
        if not _PATTERNS[decimal].fullmatch(text):
            return inf
    digits = text.replace(" ", "").replace("'", "")
    return scale * float(digits.replace(",", "") if decimal == "." else digits.replace(".", "").replace(",", "."))


def _is_plain(text: str, marks: str) -> bool:
    """Whether it holds only digits, signs, spaces and these marks."""
    return text.isascii() and not text.encode().translate(None, f"0123456789\n eE+-{marks}".encode())


def numbers(cells: Sequence[Any] | Array, decimal: str) -> Array:
    """`number` for a column, quickly where it is plain."""
    with suppress(TypeError, ValueError):
        texts = np.asarray(cells, object)
        if set(map(type, texts.tolist())) == {float}:
            return texts.astype(float)
        joined = "\n".join(texts.tolist())
        if _is_plain(joined, decimal):
            if decimal == ",":
                texts = np.array(joined.replace(",", ".").split("\n"), object)
            return np.where(texts == "", "nan", texts).astype(float).reshape(len(cells))
    return np.array([number(cell, decimal) for cell in cells], float)


def decimal_evidence(cells: Sequence[Any] | Array) -> tuple[str | None, int | None]:
    """The decimal mark that these cells show, if they do, and the first cell that can be read both ways."""
    votes, doubtful = {".": 0, ",": 0}, None
    for place, cell in enumerate(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell):
            point, comma = number(cell, "."), number(cell, ",")
            if np.isinf(point) != np.isinf(comma):
                votes["," if np.isinf(point) else "."] += 1
                if sum(votes.values()) > 200:
                    break
            elif doubtful is None and np.isfinite(point) and point != comma:
                doubtful = place
    return (max(votes, key=votes.__getitem__) if any(votes.values()) else None), doubtful


def currencies(cells: Sequence[Any] | Array) -> set[str]:
    """The different currency signs in a column."""
    text = "\n".join([cell for cell in np.asarray(cells, object).tolist() if isinstance(cell, str)])
    if _is_plain(text, ".,"):
        return set()
    same = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD"}
    return {same.get(sign, sign.upper().rstrip(".")) for sign in _MONEY.findall(text)}


def scale_in(text: str) -> float:
    """The multiple that a title or a unit names, or 1.

    >>> [scale_in(text) for text in ("Amounts in thousands", "EUR '000", "TEUR", "€m", "in Mio. EUR", "Motor 2000")]
    [1000.0, 1000.0, 1000.0, 1000000.0, 1000000.0, 1.0]
    """
    for scale, words, letter in (
        (1e6, r"millions?|mio|mn", "m"),
        (1e3, r"thousands?|tausend|tsd|milliers|(?<![\d,.])1?[,.']?000s?", "[kt]"),
    ):
        if re.search(
            rf"\b({words})\b|\b{letter}(eur|usd|gbp|chf|[sn][eo]k|dkk|kr|€)(?!\w)|[€£$] ?{letter}\b",
            text,
            re.IGNORECASE,
        ):
            return scale
    return 1.0
