"""Dates as spreadsheets write them, read one way for a whole column."""

import re
from datetime import date, datetime, timedelta
from typing import Any

from cedent.reading.cells import EXCEL_ZERO
from cedent.reading.numbers import LONGEST_VALUE

ORDERS = ("day_first", "month_first", "year_first")
# In English, German, French, Spanish, Italian, Portuguese, Dutch, the Scandinavian languages and Slovene.
_MONTHS = (
    "january januari januar jänner janvier enero gennaio janeiro",
    "february februari februar février fevrier febrero febbraio fevereiro",
    "march märz maerz marz mrz mars marzo março maart mrt marts marec",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho junij",
    "july juli juillet julio luglio julho julij",
    "august août aout agosto augustus augusti avgust",
    "september septembre septiembre setiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro desember",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag "
    "sonnabend sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles miercoles jueves "
    "viernes sábado sabado domingo lunedì martedì mercoledì giovedì venerdì sabato domenica maandag dinsdag woensdag "
    "donderdag vrijdag zaterdag zondag måndag tisdag onsdag torsdag fredag lördag söndag mandag tirsdag lørdag søndag "
    "lunedi martedi mercoledi giovedi venerdi segunda terça quarta quinta sexta ponedeljek torek sreda četrtek petek "
    "sobota nedelja"
)
_FILLERS = {
    "st",
    "nd",
    "rd",
    "th",
    "er",
    "of",
    "the",
    "de",
    "del",
    "le",
    "il",
    "den",
    "der",
    "feira",
    "at",
    "à",
    "um",
    "kl",
}
ISO_DAY = re.compile(r"[12]\d{3}-\d\d-\d\d", re.ASCII)  # most of a long ledger's dates, so they are tried first
_TIME = re.compile(
    r"(?:(?:(?<![T ,])[T ,]++|(?<=\d\d):)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
    r"|(?<=\d\d)[ -]\d\d\.\d\d\.\d\d(?:[.,]\d+)?|(?<=\d) kl\.? \d\d?\.\d\d|(?<=^\d{8})[0-2]\d[0-5]\d[0-5]\d$)"
    r"(?: ?(?i:[ap]\.?m\.?|uhr))?"
    r"(?: ?(?:Z\b|[A-Z]{1,4}T\b|UTC|MES?Z|MSK))?(?: ?[-+]\d\d(?::?\d\d)?)?(?: ?[(\[].*[)\]]| [A-Z]\w+/\w+)?"
)


def full_year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 69 else 1900)


def month_number(word: str) -> int | None:
    """From a month's name, or at least its first three letters."""
    months = [n for n, names in enumerate(_MONTHS, 1) if len(word) > 2 and f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 else None


def _is_weekday(word: str) -> bool:
    return len(word) > 1 and f" {word}" in f" {_WEEKDAYS}"


def has_weekday(cell: Any) -> bool:
    words = re.findall(r"[^\W\d_]+", str(cell).casefold())
    return len(words) > 1 and _is_weekday(words[0])


def read_date(cell: Any, order: str, day_zero: date = EXCEL_ZERO) -> date | None:
    """None if the cell is no date in this order. A year or a month alone is its first day."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    if len(written := str(cell).strip()) > LONGEST_VALUE:
        return None
    text = _TIME.sub("", written.lstrip("'")).removesuffix(".0")
    try:
        if ISO_DAY.fullmatch(text):
            return date.fromisoformat(text)
        parts, words = re.findall(r"\d+", text), re.findall(r"[^\W\d_]+", text.casefold())
        if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text):
            return day_zero + timedelta(int(text[:5]))
        if re.fullmatch(r"(1[89]|2[01])\d\d(\d\d){0,2}", text):
            return date(int(text[:4]), int(text[4:6] or 1), int(text[6:] or 1))
        # Tuesday and March are both "mar" in French, Spanish and Italian.
        months = [month for month in map(month_number, words) if month]
        if not all(month_number(word) or _is_weekday(word) or word in _FILLERS or word in "年月日" for word in words):
            return None
        if len(months) == 2 and _is_weekday(words[0]):
            del months[0]
        return _with_month_name(parts, months) if months else _from_numbers(parts, order)
    except (ValueError, OverflowError):
        return None


def _with_month_name(parts: list[str], months: list[int]) -> date | None:
    if len(months) > 1 or len(parts) not in (1, 2):
        return None
    if len(parts) == 1:
        return date(full_year(parts[0]), months[0], 1)
    day, year = parts[::-1] if len(parts[0]) == 4 else parts
    return date(full_year(year), months[0], int(day))


def _from_numbers(parts: list[str], order: str) -> date | None:
    if len(parts) == 2 and max(map(len, parts)) == 4:
        year, month = sorted(parts, key=len, reverse=True)
        return date(int(year), int(month), 1) if int(year) >= 1800 else None
    first, second, third = parts
    if len(first) == 4 or (order == "year_first" and len(third) <= 2):
        year, month, day = first, second, third
    elif order == "day_first":
        year, month, day = third, second, first
    elif order == "month_first":
        year, month, day = third, first, second
    else:
        return None
    return date(full_year(year), int(month), int(day)) if len(year) in (2, 4) else None


def readings(cells: list[Any], given: str | None, day_zero: date = EXCEL_ZERO) -> dict[str, list[date | None]]:
    """The column under each order that reads the most of it."""
    tried = {order: [read_date(cell, order, day_zero) for cell in cells] for order in ([given] if given else ORDERS)}
    fewest = min(dates.count(None) for dates in tried.values())
    best = {order: dates for order, dates in tried.items() if dates.count(None) == fewest}
    # Two-digit years come first only between hyphens, as in 24-03-01.
    if len(best) > 1 and not any("-" in str(cell) for cell in cells[:50]):
        best.pop("year_first", None)
    return best
