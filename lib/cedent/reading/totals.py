"""Telling a totals row from a row of data."""

import re
from typing import Any

import numpy as np

from cedent.reading.cells import Array
from cedent.vocabulary import plain

_WORDS = (
    r"(?:(?:grand|sub|zwischen|gesamt|del|total)[ "
    r"-]?)?(?:totals?|totale[ns]?|totalt|totaal|totaux|sum|summa|summe|somme|"
    r"suma|somma|gesamt|gesamtergebnis|insgesamt|yhteensä|skupaj|vsota|ukupno|i "
    r"?alt|razem|celkem|spolu|összesen|итого|合計|Σ)"
)
_QUALIFIER = r"(?:\(?\d{4}(?:\s?[-–]\s?\d{2,4})?\)?|claims?|paid|amounts?|assets|portfolio|all years|général|general)"
_WHOLE = re.compile(rf"(?:{_QUALIFIER} )?{_WORDS}(?: {_QUALIFIER})*\W*|all(?: years)?", re.IGNORECASE)
_MENTION = re.compile(rf"\b{_WORDS}(?!\w)", re.IGNORECASE)
_HINTS = (
    "tot", "sum", "som", "gesamt", "yhteens", "skupaj", "vsota", "ukupno", "alt", "razem", "celkem", "spolu", "sszesen",
    "итого", "合計", "σ", "all",
)  # fmt: skip


def may_be_in(cells: Array) -> bool:
    """A quick first look at a long column, before the exact one."""
    text = "\n".join([cell for cell in cells.tolist() if cell.__class__ is str]).lower()
    return any(hint in text for hint in _HINTS)


def mentions_total(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_MENTION.search(cell))


def says_total(cell: Any) -> bool:
    """Whether the cell says "total" and nothing else, unlike "Total return fund"."""
    return isinstance(cell, str) and bool(_WHOLE.fullmatch(plain(cell)))


def adds_up(value: float, parts: Array, rounded: bool = True) -> bool:
    """Whether a value is the sum of the parts, up to the rounding of a spreadsheet's display."""
    total = float(np.nansum(parts))
    slack = max(1e-4 * abs(total), 0.5 * (value % 1 == 0 and abs(total) > 100)) if rounded else 1e-7 * abs(total)
    return len(parts) > 0 and total != 0 and abs(value - total) <= slack


def without_the_word(text: str) -> str:
    """What a total is of."""
    return _MENTION.sub("", text).strip(" :-")
