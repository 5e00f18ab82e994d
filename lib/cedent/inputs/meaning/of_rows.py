"""Rules on a file's rows: claims, payments or cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from cedent.figures import count, listing, number
from cedent.inputs.meaning import Doubt, rows_named
from cedent.inputs.schema.common import AmountsFile
from cedent.reading.cells import Array, Column, Table
from cedent.reading.dates import read_date
from cedent.reading.numbers import currencies as currency_signs
from cedent.reading.periods import Periods
from cedent.vocabulary import plain

_BEYOND_CHANCE = 15  # rows that a pause would have held, at the rate beside it
_LEAP = 30
_CURRENCY = re.compile(r"\b(curr\w*|ccy|cur|valuta|währung|waehrung|devise|moneda|divisa|monnaie|valuutta)\b")
_DEBITS = {"d", "dr", "db", "debit", "s", "soll", "+", "debet", "pay"}
_CREDITS = {"c", "cr", "h", "-", "k", "rec"}  # too short to mean a credit but beside a debit
_CREDIT = re.compile(r"\b(credits?|kredit|haben|recover(y|ies)|refunds?|salvage|subrogation|reversal|storno|regress)\b")
_PAYMENT = re.compile(r"\b(debit|soll|payments?|paid|indemnity|zahlung)\b")
_PAID_TYPE = re.compile(r"\b(pay\w*|paid|zahlung\w*|paiement\w*|\w*betal\w*)\b")
_RESERVE_TYPE = re.compile(r"^(case |change in )?(reserve|outstanding|incurred|provision|rückstellung|avsättning)")
_YES, _NO = {"y", "yes", "true", "1", "x", "j", "ja"}, {"n", "no", "false", "0", "nein"}


@dataclass(frozen=True)
class Rows:
    """`in_use` are the columns that the `keys` name, the amounts first. `claims` numbers each row's claim."""

    table: Table
    amounts: Array
    in_use: list[str]
    keys: AmountsFile
    dates: dict[str, Periods] = field(default_factory=dict)  # by column: those that decide which periods there are
    claims: Array | None = None
    when: Array | None = None  # puts a claim's rows in order of time

    def money(self, marked: Array) -> float:
        return float(np.nansum(np.abs(self.amounts[marked])))

    def unused(self) -> Iterator[tuple[str, Column]]:
        named = {self.table.place(name) for name in (*self.in_use, *(self.table.request.where or {}))}
        return ((self.table.heading(i), column) for i, column in enumerate(self.table.columns) if i not in named)


def _beyond_a_pause(years: Array, events: Array) -> Array:
    """The latest rows, if they are few and a pause that chance cannot explain parts them from the rest."""
    own, counts = np.unique(years, return_counts=True)
    for i in np.flatnonzero(np.diff(own) > 1):
        pause, later = own[i + 1] - own[i] - 1, counts[i + 1 :].sum()
        recent = (years <= own[i]) & (years > own[i] - 3)
        rate = min(len(np.unique(events[recent])) / 3, len(np.unique(events[years == own[i]])))
        is_few = later <= max(0.02 * len(years), min(3, len(years) / 8))
        if is_few and (pause * rate >= _BEYOND_CHANCE * min(later, 3) or pause > max(own[i] - own[0], 25)):
            return years > own[i]
    return np.zeros(len(years), bool)


def stray_dates(rows: Rows) -> Doubt | None:
    for column, periods in rows.dates.items():
        dated = np.flatnonzero(periods.known & (np.nan_to_num(rows.amounts) != 0))
        years = periods.start[dated] // 12
        # A storm brings many claims on one day, and counts once.
        is_daily = periods.days is not None and len(rows.table.column(column).distinct) > 4 * len(set(years[:9999]))
        events = rows.table.column(column).codes[dated] if is_daily else dated
        odd = _beyond_a_pause(years, events) | _beyond_a_pause(-years, events) | (years > date.today().year + 1)
        if odd.any():
            marked, rest = np.isin(np.arange(len(rows.amounts)), dated[odd]), years[~odd]
            others = f"far from the others, of {rest.min()} to {rest.max()}" if len(rest) else "in the future"
            found = f"column '{column}' has {listing(np.unique(years[odd]), 4)} in {rows_named(rows.table, marked)}"
            return Doubt(
                f"{found}, {others}. That changes which periods there are.", "Correct the date, or remove the row."
            )
    return None


def late_rows(rows: Rows) -> Doubt | None:
    """A list of claims whose last year is a row or two, long after a busy and steady book has ended."""
    for column, periods in rows.dates.items():
        years = np.where(periods.known, periods.start // 12, 0)
        late, before, earlier = (years == years.max() - back for back in range(3))
        if late.sum() > min(3, before.sum() / 40) or before.sum() < earlier.sum() / 2:
            continue
        days = periods.days
        if days is None or days[late].min() - days[before].max() > np.timedelta64(45, "D"):
            what = f"column '{column}' has {years.max()} only in {rows_named(rows.table, late)}, against "
            what += f"{before.sum():,} rows the year before. That would count as a whole year."
            return Doubt(what, "Correct the date, or set `years`.")
    return None


def stray_amount(rows: Rows) -> Doubt | None:
    sizes = np.abs(np.nan_to_num(rows.amounts))
    if len(sizes) < 30 or sizes.max() <= max(0.1 * sizes.sum(), 10 * np.partition(sizes, -2)[-2]):
        return None
    what = f"{rows.table.row_name(int(sizes.argmax()))} has {number(sizes.max())}, over 10 times any other amount."
    return Doubt(what, "Check it for a slip in its unit or decimals.", sizes.max(), may_be_right=True)


def leap_in_size(rows: Rows, years: Array, counted: Array) -> Doubt | None:
    """Two years in a row whose small and large amounts both differ by far more than any inflation."""
    sizes = pd.Series(np.abs(rows.amounts[counted])).groupby(years[counted])
    usual = sizes.quantile(np.array([0.25, 0.9])).unstack()[sizes.size() >= 50]
    growth = usual / usual.shift()
    leaps = growth[(growth > _LEAP).all(axis=1) | (growth < 1 / _LEAP).all(axis=1)]
    if leaps.empty:
        return None
    year, times = leaps.index[0], leaps.iloc[0].prod() ** 0.5
    change = f"{times:,.0f} times those" if times > 1 else f"1/{1 / times:,.0f} of those"
    where = rows_named(rows.table, counted & (years == year))
    return Doubt(f"the amounts of {year} are about {change} before, as in {where}.", "Give all years in one unit.")


def changed_units(rows: Rows) -> Doubt | None:
    has_amount = np.nan_to_num(rows.amounts) != 0
    doubts = (leap_in_size(rows, dates.start // 12, dates.known & has_amount) for dates in rows.dates.values())
    return next(filter(None, doubts), None)


def _totals_mend(keys: AmountsFile) -> str:
    if hasattr(keys, "valued"):
        return "Name the column of their dates as `valued`" + (
            ", in place of `paid_on`." if vars(keys)["paid_on"] else "."
        )
    return "Set `cumulative: true`" + ("." if vars(keys)["id"] else ", and name the claims' column as `id`.")


def running_totals(rows: Rows) -> Doubt | None:
    """A claim's payments go up and down. Its totals rise, or stand still, and seldom halve."""
    if rows.claims is None:
        return None
    order = np.argsort(rows.claims, kind="stable") if rows.when is None else np.lexsort((rows.when, rows.claims))
    follows = np.diff(rows.claims[order]) == 0
    before, after = rows.amounts[order][:-1][follows], rows.amounts[order][1:][follows]
    rises, falls, still = (int(marked.sum()) for marked in (after > before, after < before, after == before))
    has_valuations = any(
        1 < len(column.distinct) < len(rows.table) / 10
        and all(read_date(cell, "day_first") for cell in column.distinct[:10])
        and not pd.Series(rows.claims * len(column.distinct) + column.codes).duplicated().any()
        for _, column in rows.unused()
    )
    are_snapshots = has_valuations and still > 0.3 * len(before) and rises + falls > 0.05 * len(before)
    # Instalments and indexed annuities move by little. Of other payments, a third are under half of the one before.
    positive = (before > 0) & (after > 0)
    growth = after[positive] / before[positive]
    leaps = np.abs(np.log(growth)) > 0.1
    one_way = rises + falls >= 20 and min(rises, falls) < 0.1 * (rises + falls) and leaps.sum() > 0.3 * (rises + falls)
    hardly_halve = leaps.sum() >= max(30, 0.2 * len(before)) and (growth < 0.5).sum() < 0.12 * leaps.sum()
    if not (one_way or are_snapshots or (hardly_halve and (rows.amounts < 0).mean() < 0.01)):
        return None
    what = "each claim's rows look like running totals, paid or incurred to date, which would be added up."
    return Doubt(what, _totals_mend(rows.keys), may_be_right=not (one_way or are_snapshots))


def _repeats(rows: Rows, columns: list[Column]) -> tuple[Array, Array]:
    """The rows that repeat an earlier one in these columns; and those in a long stretch, or a whole year in pairs.

    Only rows with an amount count, so that one type of transaction can be there twice between the others.
    """
    counted = np.flatnonzero(np.nan_to_num(rows.amounts) != 0)
    key = np.zeros(len(counted), np.int64)
    for column in columns:
        key = key * 1_000_003 + column.codes[counted]  # wrapping round does no harm
    codes = pd.factorize(key)[0]
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    again, found = firsts[codes] != np.arange(len(codes)), np.zeros((2, len(rows.table)), bool)
    if again.any():
        follows = np.r_[False, again[1:] & again[:-1] & (np.diff(firsts[codes]) == 1)]
        stretch = np.cumsum(~follows)
        marked = again & (np.bincount(stretch)[stretch] >= (5 if again.mean() < 0.5 else 10))
        in_pairs = np.bincount(codes)[codes] % 2 == 0
        for years in [np.zeros(len(codes), int), *(periods.start[counted] // 12 for periods in rows.dates.values())]:
            own = pd.Series(in_pairs[firsts]).groupby(years[firsts]).agg(["mean", "size"])
            marked |= again & np.isin(years, own.index[(own["mean"] > 0.9) & (own["size"] >= 12)])
        found[:, counted] = again, marked
    return found[0], found[1]


def repeated_rows(rows: Rows) -> Doubt | None:
    """Equal rows happen, but not in bulk."""
    again, marked = _repeats(rows, list(rows.table.columns))
    is_certain, how = bool(marked.any()), "exactly"
    if not is_certain and len(rows.in_use) > 2 and len(rows.table.columns) > len(rows.in_use):
        # A running number, or the name of a load, hides a second copy.
        marked, how = _repeats(rows, list(map(rows.table.column, rows.in_use)))[1], "in the columns used"
    if not marked.any():
        # With a claim's number and dates, and an amount that is not round, chance is a poor excuse too.
        marked, how = again & (rows.amounts % 10 != 0), "exactly"
        are_all_different = len(rows.in_use) > 2 and 5 <= marked.sum() == len(np.unique(rows.amounts[marked]))
        marked &= len(rows.table.columns) > 3 or are_all_different
        if rows.money(marked) <= 0.01 * np.nansum(np.abs(rows.amounts)):
            return None
    what = f"{count(int(marked.sum()), 'row')} with {number(rows.money(marked))} in all repeat earlier ones {how}"
    what += f": {rows_named(rows.table, marked)}."
    return Doubt(what, "If they are there twice, remove one of each.", rows.money(marked), not is_certain)


def currencies(rows: Rows) -> Doubt | None:
    amount_names_one = any(currency_signs([word]) and len(word) == 3 for word in plain(rows.in_use[0]).split())
    for name, column in rows.unused():
        if not 1 < len(column.distinct) <= 40:
            continue
        labels = column.map(lambda cell: min(currency_signs([cell]), default=plain(cell).upper()))
        found = sorted(set(labels) - {""})
        are_codes = all(len(label) == 3 and currency_signs([label]) == {label} for label in found)
        if len(found) > 1 and (are_codes or (_CURRENCY.search(plain(name)) and all(map(str.isalpha, found)))):
            other = (labels != pd.Series(labels).mode()[0]) & (labels != "")
            what = f"column '{name}' holds the currencies {listing(found)}, as in {rows_named(rows.table, other)}."
            mend = "Convert the amounts to one, or select one with `where`."
            is_converted = amount_names_one or "orig" in plain(name)
            return Doubt(what, mend, 0, True) if is_converted else Doubt(what, mend)
    return None


def _credit_marks(name: str, column: Column) -> list:
    """The cells by which a column marks credits, if it does."""
    labels = {cell: plain(cell).removesuffix(".0") for cell in column.distinct[:9] if plain(cell)}
    found, heading = set(labels.values()), plain(name)
    if len(column.distinct) > 8 or len(column.distinct) < 2:
        return []
    if found == {"1", "-1"} and heading.startswith(("sign", "vorzeichen", "tecken")):
        marks = {"-1"}
    elif _CREDIT.search(heading) and found <= _YES | _NO:
        marks = _YES
    elif found & _DEBITS or any(map(_PAYMENT.search, found)):
        marks = {label for label in found if _CREDIT.search(label)}
        marks |= _CREDITS if len(found) == 2 else set()
    else:
        return []
    return [cell for cell, label in labels.items() if label in marks]


def signs(rows: Rows) -> Doubt | None:
    if np.nansum(rows.amounts) < 0 and (rows.amounts < 0).sum() > (rows.amounts > 0).sum():
        if rows.keys.reverse_signs:
            return Doubt("most of the amounts are negative once reversed.", "Remove `reverse_signs`.")
        return Doubt("most of the amounts are negative.", "If payments are booked so, set `reverse_signs: true`.")
    for name, column in [] if rows.keys.sign else rows.unused():
        if marks := _credit_marks(name, column):
            credits = column.map(marks.__contains__, bool)
            if (rows.amounts[credits] >= 0).all() and (money := rows.money(credits)):
                what = f"column '{name}' marks credits of {number(money)}, as in {rows_named(rows.table, credits)}, "
                written = marks[0] if len(marks) == 1 else f"[{', '.join(map(str, marks))}]"
                mend = f"Subtract them with `sign: {{column: {name}, negative: {written}}}`."
                return Doubt(what + "yet their amounts are positive.", mend, 2 * money)
    return None


def transaction_types(table: Table) -> tuple[str, str, str] | None:
    """A column that marks some rows as payments and others as reserves: its name, a payment's label, and the fact."""
    for place, column in enumerate(table.columns):
        labels = [str(cell) for cell in column.distinct[:13] if isinstance(cell, str)]
        paid = [label for label in labels if _PAID_TYPE.search(plain(label))]
        reserves = [label for label in labels if _RESERVE_TYPE.search(plain(label)) and label not in paid]
        if len(column.distinct) <= 12 and paid and reserves:
            name, marked = table.heading(place), column.map(reserves.__contains__, bool)
            return (
                name,
                paid[0],
                f"column '{name}' has '{reserves[0]}' beside '{paid[0]}', as in {rows_named(table, marked)}.",
            )
    return None


def reserve_rows(rows: Rows) -> Doubt | None:
    """Payments and changes in the case reserve add up to a claim's cost. Reserves that are only set do not."""
    if not (found := transaction_types(rows.table)):
        return None
    name, paid, what = found
    mend = (
        "That is right only if the others are changes that end at 0 when a claim closes. Else add `where: "
        f"{{{name}: {paid}}}`."
    )
    return Doubt(f"{what} It looks like types of transaction, and all are added up as claims.", mend, may_be_right=True)


RULES = [signs, currencies, stray_dates, changed_units, running_totals, repeated_rows, stray_amount]
OF_LISTS = [*RULES, late_rows]
