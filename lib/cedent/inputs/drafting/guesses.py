"""What a recognised file's cells suggest for its other keys."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from cedent.errors import FileError
from cedent.inputs.custodian.words import KNOWN_CLASSES, kind_of
from cedent.inputs.drafting.columns import rivals
from cedent.reading import rows, totals
from cedent.reading.cells import Table
from cedent.reading.columns import Columns
from cedent.vocabulary import in_words, name_key

_MOST_LABELS = 30
_WHOLE_MONTH = 20  # days
# A transaction's type by its words, the most telling first: a "reserve for recoveries" is neither paid nor recovered.
_TYPES = {
    "ignored": r"recover\w* (reserve|estimate)|reinsur\w*|ri",
    "case_change": r"reserves?|estimate|outstanding|case|provision|res",
    "recovered": r"recover\w*|salvage|subro\w*|refund|rec",
    "paid": r"pay\w*|paid|indemnity|expenses?|fees?|settle\w*",
}


_CLASS_WORDS = {
    "government bonds": "government|govt|sovereign|treasur\\w*|gilts?",
    "covered bonds": "covered",
    "corporate bonds": "bonds?|fixed (income|interest)|notes?|debt|debentures?",
    "listed equity": "equit(y|ies)|shares?|stocks?",
    "property": "propert(y|ies)|real estate",
    "cash": "cash",
}


@dataclass(frozen=True)
class File:
    """`keys` are those of its block in the company file."""

    kind: str
    path: str
    table: Table
    keys: dict[str, Any]

    def labels(self, key: str) -> list[str]:
        """The different values in the column that a key names."""
        if key not in self.keys:
            return []
        texts = Columns(self.table).texts(self.keys[key])
        return list(
            {name_key(text): text for text in dict.fromkeys(texts) if text and not totals.says_total(text)}.values()
        )

    def last_day(self, key: str) -> date:
        """The end of a column's latest whole period. Where a date can be read two ways, the day is taken first."""
        table = replace(self.table, request=replace(self.table.request, date_order=self.keys.get("date_order")))
        periods = Columns(table).periods(self.keys[key])
        month = int((periods.start + np.maximum(periods.months, 1))[periods.known].max())
        if periods.days is not None and periods.days[periods.known].max().item().day < _WHOLE_MONTH:
            month -= 1
        return date(month // 12, month % 12 + 1, 1) - timedelta(1)


def _types(file: File) -> dict[str, Any] | None:
    """None if the column does not hold types of transaction."""
    found: dict[str, list[str]] = {}
    if len(labels := file.labels("kind")) > _MOST_LABELS:
        return None
    for label in labels:
        kind = next((kind for kind, words in _TYPES.items() if re.search(rf"\b({words})\b", in_words(label))), "")
        found.setdefault(kind, []).append(label)
    # A type that says nothing is left unlisted, so that the run asks about it by name.
    return {"column": file.keys["kind"], **{kind: found[kind] for kind in found if kind}} if "paid" in found else None


def _of_a_ledger(file: File) -> dict[str, Any]:
    keys = dict(file.keys)
    if not (kind := "kind" in keys and _types(file)):
        keys.pop("kind", None)
    else:
        keys["kind"] = kind
    if "id" in keys and not kind and re.search(r"\b(to date|cum\w*|ytd|itd|total paid)\b", in_words(keys["amount"])):
        keys["paid_to_date"] = keys.pop("amount")
    # One source of case reserves will do, and a balance can only be followed claim by claim.
    has_one = bool(kind and "case_change" in kind)
    for key in ("case_change", "case_reserve", "incurred"):
        if key in keys and (has_one or (key != "case_change" and "id" not in keys)):
            del keys[key]
        has_one |= key in keys
    return keys


def _is_cumulative(file: File) -> bool:
    """Increments fall with age, and running totals do not."""
    table = rows.with_decimal_mark(file.table, [file.keys["paid"]])
    paid, ages = (rows.amounts_in(table, file.keys[key]) for key in ("paid", "development"))
    is_late = ages > np.nanmedian(ages)
    return bool(np.nanmean(paid[is_late]) > 0.7 * np.nanmean(paid[~is_late])) if is_late.any() else True


def completed(file: File) -> File:
    """With the keys that the cells suggest."""
    for key in ("origin", "date"):
        try:
            file.last_day(key) if key in file.keys else None
        except FileError:
            file = replace(file, keys=file.keys | {"date_order": "day_first"})
    if file.table.sheet.name:
        file = replace(file, keys={"sheet": file.table.sheet.name} | file.keys)
    if file.kind == "ledger":
        return replace(file, keys=_of_a_ledger(file))
    if file.kind == "triangles":
        return replace(file, keys=file.keys | {"cumulative": _is_cumulative(file)})
    if file.kind == "large_claims" and re.search(r"\b(year|ay|uy)\b", in_words(file.keys["date"])):
        return replace(file, keys={"year" if key == "date" else key: value for key, value in file.keys.items()})
    return file


def classes(file: File) -> dict[str, str]:
    """For each word that we do not know: the class that it and its rows suggest, or nothing."""
    labels, found = np.array(Columns(file.table).texts(file.keys["class"])), {}
    terms = [file.table.column(file.keys[key]).filled for key in ("maturity", "coupon") if key in file.keys]
    for label in (label for label in file.labels("class") if not kind_of(label, KNOWN_CLASSES)):
        is_bond = bool(terms and np.all(terms, axis=0)[labels == label].mean() > 0.8)
        told = [kind for kind, words in _CLASS_WORDS.items() if re.search(rf"\b({words})\b", in_words(label))]
        told = [kind for kind in told if "bonds" in kind or not is_bond]
        found[label] = next(iter(told), "corporate bonds" * is_bond)
    return found


def home_value(file: File) -> tuple[File, str]:
    """Of several columns of values, the one that is headed with a currency; and that currency, or the commonest."""
    codes, value = [label.upper() for label in file.labels("currency")], file.keys["value"]
    for name in (value, *rivals(file.table, "list", "value", list(file.keys.values()))):
        if named := [word for word in in_words(name).upper().split() if word in (*codes, "EUR", "USD", "GBP", "CHF")]:
            return replace(file, keys=file.keys | {"value": name}), named[0]
    written = [text for text in Columns(file.table).texts(file.keys["currency"]) if text] if codes else []
    return file, Counter(written).most_common(1)[0][0] if written else ""


def valuation(claims: File) -> tuple[date, str]:
    """The latest year's end in the claims, or else the latest month's, and why."""
    last = claims.last_day("date" if claims.kind == "ledger" else "origin")
    if claims.kind == "ledger" and last.month < 3:
        return date(last.year - 1, 12, 31), "the last year's end, though the ledger runs on"
    return last, "where the claims end"
