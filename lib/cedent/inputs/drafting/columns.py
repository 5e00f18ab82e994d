"""Which file is which, and which column holds what, by the words of the headers and the look of the cells."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from cedent.reading import dates
from cedent.reading.cells import Table
from cedent.reading.numbers import number
from cedent.reading.periods import labelled_periods
from cedent.vocabulary import in_words

Test = Callable[[list[Any]], bool]
_SAMPLE = 200


def _mostly(marks: Any) -> bool:
    return len(marks) > 0 and np.mean(marks) > 0.8


def are_numbers(cells: list[Any]) -> bool:
    return _mostly([np.isfinite([number(cell, mark) for mark in ".,"]).any() for cell in cells])


def are_times(cells: list[Any]) -> bool:
    orders = "year_first", "day_first", "month_first"
    is_date = [any(dates.read_date(cell, order) for order in orders) for cell in cells]
    return bool(cells) and (_mostly(is_date) or _mostly(labelled_periods(cells).known))


def are_rates(cells: list[Any]) -> bool:
    """Not a count of payments a year."""
    return (
        bool(cells) and not {str(cell).removesuffix(".0") for cell in cells} <= {"1", "2", "4", "12"} or len(cells) == 1
    )


def are_words(cells: list[Any]) -> bool:
    return bool(cells) and not are_numbers(cells)


def are_any(cells: list[Any]) -> bool:
    return bool(cells)


class Role(NamedTuple):
    """`words` are patterns for its header, the surest first. A header with one of the words `unless` is not it."""

    words: str
    test: Test = are_any
    unless: str = ""


_LINE = Role(
    "line of business, lob, line, product, class of business, segment, branch, class, portfolio", unless="no|number"
)
_ORIGIN = Role(
    "accident, date of loss, loss date, occur\\w*, incident, origin, ay, dol, loss year, event date, "
    "underwriting, uy, year",
    are_times,
    "develop\\w*|calendar|pay\\w*|paid|book\\w*|trans\\w*|valu\\w*|report\\w*",
)
_ID = Role(
    "claim (id|no|nr|num|number|ref\\w*), claim, file (no|number), reference, id",
    unless="date|amount|type|status|year|paid",
)
_HOME = "base|home|reporting|portfolio|ref"
_EXPENSES = Role(
    "expenses?, costs?, commissions?, acquisition, admin\\w*, brokerage, overheads?",
    are_numbers,
    "claims?|loss|reinsur\\w*|ceded",
)
_OF_RESERVES = "reserves?|outstanding|case|os"
_PAID = Role("paid, payments?", are_numbers, "net|date|on|year|type|id|no")
_INCURRED = Role("incurred, reported", are_numbers, "net|date|year")
# For each kind of file, its keys in the order in which they choose their columns. Those before the bar are needed.
KINDS: Mapping[str, tuple[dict[str, Role], dict[str, Role]]] = {
    "list": (
        {
            "value": Role(
                f"(value|mv).*({_HOME}), ({_HOME}).*(value|mv), market value, fair value, mv, value",
                are_numbers,
                "date|nominal|par|face|local|orig\\w*|book|cost",
            ),
            "class": Role("asset class, asset type, instrument type, security type, class, category, type"),
            "name": Role("security( name)?, instrument, name, description, holding, asset, isin", unless="issuer"),
        },
        {
            "issuer": Role("issuer, counterparty"),
            "rating": Role("rating, cqs"),
            "currency": Role("currency, ccy, cur", are_words, f"value|mv|{_HOME}"),
            "country": Role("country, domicile", unless="listing|custody"),
            "coupon": Role(
                "coupon (rate|pct), coupon, interest rate", are_rates, "freq\\w*|date|type|days?|per year|next|basis"
            ),
            "maturity": Role("maturity, redemption", are_times, "yield"),
            "nominal": Role("nominal, par, face", are_numbers),
            "duration": Role("duration", are_numbers),
        },
    ),
    "triangles": (
        {"origin": _ORIGIN, "development": Role("develop\\w*, dev, age, lag", are_numbers), "paid": _PAID},
        {"incurred": _INCURRED, "line": _LINE},
    ),
    "ledger": (
        {
            "origin": _ORIGIN,
            "date": Role(
                "trans\\w*, book\\w*, post\\w*, pay\\w*, paid, movement, entry, valuation, as (at|of), date",
                are_times,
                "amount|report\\w*|notif\\w*|birth|clos\\w*|type",
            ),
            "amount": Role(
                "amount, paid, payments?, value, indemnity", are_numbers, f"{_OF_RESERVES}|insured|incurred"
            ),
        },
        {
            "case_change": Role(
                f"(change|movement|delta).*({_OF_RESERVES}), ({_OF_RESERVES}).*(change|movement), change", are_numbers
            ),
            "case_reserve": Role(_OF_RESERVES, are_numbers),
            "incurred": _INCURRED,
            "sum_insured": Role("sum insured, tsi", are_numbers),
            "id": _ID,
            "line": _LINE,
            "kind": Role("trans\\w* type, movement type, type, kind, transaction, movement", unless="id|no|date"),
        },
    ),
    "premiums": (
        {
            "origin": Role("year, origin, period, ay, uy", are_times),
            "amount": Role("earned, gep, premiums?", are_numbers, "net|written|ceded|unearned"),
        },
        {
            "written": Role("written, gwp", are_numbers, "net"),
            "line": _LINE,
        },
    ),
    "large_claims": (
        {"date": _ORIGIN, "amount": Role("incurred, amount, cost, loss, total", are_numbers, "date|year")},
        {"line": _LINE},
    ),
}


def _sample(table: Table, place: int) -> list[Any]:
    return [cell for cell in table.columns[place].distinct[:_SAMPLE] if str(cell).strip()]


def _column_for(table: Table, role: Role, free: list[int]) -> int | None:
    headers = {place: in_words(table.headers[place]) for place in free}
    for pattern in role.words.split(", "):
        # The shortest header says the least else.
        for place in sorted(headers, key=lambda place: len(headers[place])):
            is_barred = role.unless and re.search(rf"\b({role.unless})\b", headers[place])
            if re.search(rf"\b({pattern})\b", headers[place]) and not is_barred and role.test(_sample(table, place)):
                return place
    return None


def _expenses(table: Table, free: list[int]) -> dict[str, Any]:
    """All their columns; but only the total where there is one, and no ratio beside amounts."""
    names = []
    while (place := _column_for(table, _EXPENSES, free)) is not None:
        free.remove(place)
        names.append(table.heading(place))
    names = [name for name in names if not re.search("ratio|%", name.casefold())] or names
    names = [name for name in names if "total" in in_words(name)][:1] or sorted(names, key=table.place)
    return {"expenses": names if len(names) > 1 else names[0]} if names else {}


def rivals(table: Table, kind: str, key: str, taken: Iterable[Any]) -> list[str]:
    """The columns, besides those `taken`, that could as well be a key's."""
    role, free = (
        (KINDS[kind][0] | KINDS[kind][1])[key],
        [i for i in range(len(table.headers)) if table.heading(i) not in taken],
    )
    return [table.heading(place) for place in free if _column_for(table, role, [place]) is not None]


def recognised(table: Table) -> tuple[str, dict[str, Any]] | None:
    """The first kind of file whose needed columns the table has, and the column for each key."""
    for kind, (needed, optional) in KINDS.items():
        free, found = list(range(len(table.headers))), {}
        for key, role in (needed | optional).items():
            if (place := _column_for(table, role, free)) is not None:
                free.remove(place)
                found[key] = table.heading(place)
        if set(needed) <= set(found):
            return kind, found | (_expenses(table, free) if kind == "premiums" else {})
    return None
