"""Dates as spreadsheets write them, read one way for a whole column."""

import re
from datetime import date, datetime, timedelta
from typing import Any

ORDERS = ("day_first", "month_first", "year_first")
_MONTHS = (
    "jan gen ene", "feb fev fév", "mar mär mrz maa mrt", "apr avr abr", "may mai maj mei mag", "jun juin giu",
    "jul juil lug", "aug aou aoû ago avg", "sep set", "oct okt ott", "nov", "dec dez déc des dic",
)  # fmt: skip
_TIME = re.compile(r"[T ]+\d{1,2}:\d\d.*$")
_EXCEL_ZERO = date(1899, 12, 30)


def _full_year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 69 else 1900)


def read_date(cell: Any, order: str) -> date | None:
    """None if the cell is no date in this order. A year alone is its first day."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = _TIME.sub("", str(cell).strip().lstrip("'")).removesuffix(".0")
    try:
        if re.fullmatch(r"(1[89]|2[01])\d\d", text):
            return date(int(text), 1, 1)
        if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text):
            return _EXCEL_ZERO + timedelta(int(text[:5]))
        if re.fullmatch(r"(19|20)\d{6}", text):
            return date(int(text[:4]), int(text[4:6]), int(text[6:]))
        parts, words = re.findall(r"\d+", text), re.findall(r"[^\W\d_]{3,}", text.casefold())
        if words:
            months = [
                n for n, names in enumerate(_MONTHS, 1) for word in words if word.startswith(tuple(names.split()))
            ]
            if not months or len(parts) not in (1, 2):
                return None
            day, year = ["1", *parts] if len(parts) == 1 else parts[::-1] if len(parts[0]) == 4 else parts
            return date(_full_year(year), months[-1], int(day))
        if re.search("[A-Za-z]", text):
            return None
        if len(parts) == 2 and sorted(map(len, parts))[1] == 4:
            year, month = sorted(parts, key=len, reverse=True)
            return date(int(year), int(month), 1) if int(year) >= 1800 else None
        first, second, third = parts
        if len(first) == 4 or (order == "year_first" and len(third) <= 2):
            year, month, day = first, second, third
        elif order == "year_first":
            return None
        else:
            year, month, day = (third, second, first) if order == "day_first" else (third, first, second)
        return date(_full_year(year), int(month), int(day)) if len(year) in (2, 4) else None
    except (ValueError, OverflowError):
        return None


def readings(cells: list[Any], given: str | None) -> dict[str, list[date | None]]:
    """The column under each order that reads the most of it."""
    tried = {order: [read_date(cell, order) for cell in cells] for order in ([given] if given else ORDERS)}
    fewest = min(dates.count(None) for dates in tried.values())
    best = {order: dates for order, dates in tried.items() if dates.count(None) == fewest}
    # Two-digit years come first only between hyphens, as in 24-03-01.
    if len(best) > 1 and not any("-" in str(cell) for cell in cells[:50]):
        best.pop("year_first", None)
    return best
