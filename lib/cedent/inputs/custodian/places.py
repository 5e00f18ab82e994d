"""Currencies and countries: which holdings are foreign, and how a government stands."""

import re
from datetime import date
from functools import cache

import numpy as np

from cedent.holdings import AS_A_COMPANY, IN_THE_EEA, OUTSIDE_THE_EEA
from cedent.loss.numerics import Array
from cedent.reading.columns import Columns
from cedent.reading.numbers import is_blank
from cedent.vocabulary import plain, word_key

_EEA = [
    "AT",
    "BE",
    "BG",
    "CY",
    "CZ",
    "DE",
    "DK",
    "EE",
    "ES",
    "FI",
    "FR",
    "GR",
    "HR",
    "HU",
    "IE",
    "IS",
    "IT",
    "LI",
    "LT",
    "LU",
    "LV",
    "MT",
    "NL",
    "NO",
    "PL",
    "PT",
    "RO",
    "SE",
    "SI",
    "SK",
]
_EEA_CURRENCIES = {"", "EUR", "BGN", "CZK", "DKK", "HRK", "HUF", "ISK", "NOK", "PLN", "RON", "SEK"}
_SIGNS = {
    "US$": "USD", "CA$": "CAD", "AU$": "AUD", "NZ$": "NZD", "HK$": "HKD", "C$": "CAD", "A$": "AUD", "S$": "SGD",
    "R$": "BRL", "€": "EUR", "£": "GBP", "EUROS": "EUR", "EURO": "EUR",
}  # fmt: skip
_DOLLARS = "USD", "CAD", "AUD", "NZD", "HKD", "SGD"
_OTHER_NAMES = {
    "UK": "GB", "Great Britain": "GB", "EL": "GR", "United States of America": "US", "Turkey": "TR",
    "Czech Republic": "CZ", "Korea": "KR", "Holland": "NL", "Slovak Republic": "SK", "Hong Kong": "HK",
    "XA": "EU", "Supranational": "EU",
}  # fmt: skip
_STYLES = {"republic", "kingdom", "of", "the", "federal", "government", "govt", "treasury", "state"}


def _key(name: str) -> str:
    return " ".join(word for word in word_key(name).split() if word not in _STYLES) or word_key(name)


@cache
def _countries() -> tuple[dict[str, str], dict[str, str]]:
    """The two letters of each, by its names, and by its codes of two and three letters."""
    from babel.core import Locale, get_global

    names = {
        name: code
        for tongue in ("de", "fr", "en")
        for code, name in Locale(tongue).territories.items()
        if code.isalpha()
    }
    codes = {code: code for code in names.values()}
    codes |= {alias: now[0] for alias, now in get_global("territory_aliases").items() if len(alias) == 3}
    by_name = {_key(name): code for name, code in (names | _OTHER_NAMES).items()}
    return by_name | {word_key(name): code for name, code in names.items()}, codes


def country_of(text: str, may_be_code: bool = True) -> str:
    by_name, by_code = _countries()
    return (
        by_name.get(word_key(text)) or by_name.get(_key(text)) or (by_code.get(text.upper(), "") if may_be_code else "")
    )


def standing(country: str, currency: str, on: date | None) -> str:
    """Of a government's bond. With no country, the government is taken to be that of the currency."""
    if not country:
        return IN_THE_EEA if currency in _EEA_CURRENCIES else OUTSIDE_THE_EEA
    from babel.numbers import get_territory_currencies

    if currency and country != "EU" and currency not in get_territory_currencies(country, on):
        return AS_A_COMPANY
    return IN_THE_EEA if country in (*_EEA, "EU") else OUTSIDE_THE_EEA


def _named_in(unit: str, held: list[str]) -> str:
    """The currency that a unit names. A bare dollar is the one that most is `held` in."""
    for sign, code in _SIGNS.items():
        unit = re.sub(re.escape(sign), f" {code} ", unit, flags=re.IGNORECASE)
    named = [code for code in held if code in unit.upper()] or re.findall(r"(?<![A-Z]{2})[A-Z]{3}\b", unit)
    if not named and re.search(r"\$|dollar", unit, re.IGNORECASE):
        named = [*(code for code in held if code in _DOLLARS), "USD"]
    return named[0] if named else ""


def currencies(columns: Columns, column: str | None, values: Array, unit: str) -> tuple[str, list[str]]:
    """The company's, which the `unit` names or else is the commonest; and each holding's."""
    written = (
        [
            ("" if is_blank(text) and not text.strip("-") else plain(text).upper().rstrip("."))
            for text in columns.texts(column)
        ]
        if column
        else []
    )
    codes = np.array([_SIGNS.get(text, text) for text in written] or [""] * len(values), object)
    if column:
        is_odd = np.array([not re.fullmatch(r"([A-Z]{3}|\$)?", code) for code in codes])
        columns.fault(is_odd, column, "is no currency. Give its three letters, such as EUR.")
    held = sorted(set(codes) - {"", "$"}, key=lambda code: (-np.nansum(values[codes == code]), code))
    home = _named_in(unit, held)
    codes[codes == "$"] = home if home in _DOLLARS else "USD"
    if not home and (held := sorted(set(codes) - {""}, key=lambda code: (-np.nansum(values[codes == code]), code))):
        home = held[0]
        columns.notes += [f"{home} taken as the company's currency"] * (len(held) > 1)
    return home, [code or home for code in codes]
