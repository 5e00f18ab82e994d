"""Labels of years, halves, quarters and months, such as AY 2016, 2017/18, 2021Q3 and 202412."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cedent.reading.cells import Array
from cedent.reading.dates import ISO_DAY, full_year, month_number
from cedent.reading.numbers import number
from cedent.vocabulary import plain

_GAP = r"[\s./'’-]*"
_PREFIX = r"(?:[^\W\d](?:[^\W\d]|[\s./'’-])*?)??"  # words before a year, as in "accident year 2016"
_LONGEST_LABEL = 40
_YEAR, _ANY_YEAR = r"(?P<year>(?:19|2[01])\d\d)", r"(?P<year>\d{4}|\d\d)"
_KIND = r"(?P<kind>qtr|quarter|kv|[qkthsm])"
_PARTS = [
    re.compile(pattern)
    for pattern in (
        rf"{_PREFIX}{_ANY_YEAR}{_GAP}{_KIND}{_GAP}(?P<part>\d\d?)",
        rf"{_KIND}{_GAP}(?P<part>\d\d?)[\s./'’-]+{_ANY_YEAR}",
        rf"(?P<part>\d){_KIND}{_GAP}{_ANY_YEAR}",
        rf"{_PREFIX}{_YEAR}(?:[\s./-]+|(?=\d\d))(?P<part>\d\d?)",
        rf"(?P<part>\d\d?)[\s./-]{_YEAR}",
    )
]
_LENGTHS = {"h": 6, "s": 6, "q": 3, "k": 3, "t": 3, "m": 1}
_NAMED_MONTH = re.compile(rf"(?P<name>[^\W\d]{{3,}}){_GAP}{_ANY_YEAR}|(?P<first>\d{{4}}){_GAP}(?P<last>[^\W\d]{{3,}})")
_RUN_TOGETHER = re.compile(r"(199|20[0-4])\d[1-4](\.0)?")  # quarters such as 20244
_TWO_YEARS = re.compile(rf"{_PREFIX}(\d{{4}})\s?[/–-]\s?(\d\d|\d{{4}})")
_SPAN = re.compile(r"(\d{4})-(\d\d)/(\d{4})-(\d\d)")  # a first and a last month, as in ISO 8601
_ONE_YEAR = re.compile(rf"(?P<prefix>{_PREFIX})(?P<year>\d{{1,4}})(?:\s?[^\W\d]{{1,4}})?\*?")


@dataclass(frozen=True)
class Periods:
    """Each period's first month, counted from year 0, and its length in months. A day has the length 0."""

    start: Array
    months: Array
    known: Array
    days: Array | None = None
    financial: bool = False  # named as years that need not start in January

    @classmethod
    def of_days(cls, days: Array) -> "Periods":
        known = ~np.isnat(days)
        start = np.where(known, days.astype("datetime64[M]").astype(int) + 12 * 1970, 0)
        return cls(start, np.zeros(len(days), int), known, days)

    def __getitem__(self, rows: Any) -> "Periods":
        days = None if self.days is None else self.days[rows]
        return Periods(self.start[rows], self.months[rows], self.known[rows], days, self.financial)

    @property
    def on_month_ends(self) -> bool:
        """Whether all are among their month's last days, as valuations on a last working day are."""
        return self._on_every_day(lambda days: (days + 4).astype("datetime64[M]") > days)

    @property
    def on_month_starts(self) -> bool:
        return self._on_every_day(lambda days: days.astype("datetime64[M]") == days)

    @property
    def is_daily(self) -> bool:
        """Whether they are dates all over the month, as of transactions and not of valuations."""
        if self.days is None or self.on_month_ends or self.on_month_starts:
            return False
        return len(pd.unique(self.days)) > len(pd.unique(self.start))

    def _on_every_day(self, holds: Callable[[Array], Array]) -> bool:
        # A long ledger's first rows nearly always settle it.
        return self.days is not None and bool(holds(self.days[:100]).all() and holds(self.days).all())


def whole_number(cell: Any) -> float:
    """A whole number below 3000, even if a spreadsheet has dressed it as 1,987 or 1 987,00; else NaN."""
    for decimal in ".,":
        value = number(cell, decimal)
        if 0 <= value < 3000 and value.is_integer():
            return value
    return np.nan


def _spans_two_years(text: str) -> int | None:
    match = _TWO_YEARS.fullmatch(text)
    return int(match[1]) if match and int(match[2]) % 100 == (int(match[1]) + 1) % 100 else None


def _period(cell: Any) -> tuple[int, int] | None:
    if isinstance(cell, str) and ISO_DAY.fullmatch(cell):
        return None
    if not np.isnan(year := whole_number(cell)):
        return 12 * int(year), 12
    text = plain(cell)
    if len(text) > _LONGEST_LABEL:
        return None
    if span := _SPAN.fullmatch(text):
        first, last = (12 * int(year) + int(month) - 1 for year, month in (span.group(1, 2), span.group(3, 4)))
        return (first, last - first + 1) if last - first + 1 in (3, 6, 12) else None
    for pattern in _PARTS:
        if match := pattern.fullmatch(text):
            length, part = _LENGTHS[match.groupdict().get("kind", "m")[0]], int(match["part"])
            if 1 <= part <= 12 // length:
                return 12 * full_year(match["year"]) + (part - 1) * length, length
    if (match := _NAMED_MONTH.fullmatch(text)) and (month := month_number(match["name"] or match["last"])):
        return 12 * full_year(match["year"] or match["first"]) + month - 1, 1
    if match := _ONE_YEAR.fullmatch(text):
        is_short_year = len(match["year"]) == 2 and re.fullmatch(rf"(f|a|u|uw|c|p)y{_GAP}", match["prefix"])
        return 12 * (full_year(match["year"]) if is_short_year else int(match["year"])), 12
    return None


def _as_parts_of_a_year(start: Array, months: Array, texts: list[str]) -> tuple[Array, Array]:
    """2023-1 to 2023-4 and then 2024-1 are quarters, and with 1 and 2 alone half-years."""
    numbered = (months == 1) & np.array([not any(map(str.isalpha, text)) for text in texts], bool)
    years, parts = np.divmod(start, 12)
    count = int(parts[numbered].max(initial=0)) + 1
    whole_years = [year for year in np.unique(years[numbered]) if len(set(parts[numbered & (years == year)])) == count]
    if count not in (2, 4) or not whole_years or len(np.unique(years[numbered])) < 2:
        return start, months
    return np.where(numbered, 12 * years + parts * 12 // count, start), np.where(numbered, 12 // count, months)


def labelled_periods(cells: Sequence[Any] | Array) -> Periods:
    """2011-12 is a financial year where most of the labels read so, and else December 2011."""
    texts = [plain(cell) for cell in cells]
    first_years = [_spans_two_years(text) for text in texts]
    two_years = sum(year is not None for year in first_years) > len(texts) / 2
    if two_years:
        found = [None if year is None else (12 * year, 12) for year in first_years]
    elif len(texts) > 4 and all(map(_RUN_TOGETHER.fullmatch, texts)):
        found = [(12 * int(text[:4]) + 3 * (int(text[4]) - 1), 3) for text in texts]
    else:
        found = [_period(cell) for cell in cells]
    start, months = np.array([period or (0, 0) for period in found], int).reshape(-1, 2).T
    start, months = _as_parts_of_a_year(start, months, texts)
    financial = two_years or any(re.match(r"f(y|inancial|iscal)", text) for text in texts)
    return Periods(start, months, months > 0, financial=financial)
