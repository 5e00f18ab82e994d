"""A custodian's list of holdings."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from cedent import holdings as classes
from cedent.curve import spot_at
from cedent.errors import suggest
from cedent.figures import count, listing, number, percent
from cedent.holdings import BONDS, Holding
from cedent.inputs.files import bridge, finish, open_table, typed
from cedent.inputs.schema.assets import HoldingsFile
from cedent.inputs.source import Source, base_name
from cedent.loss.numerics import Array
from cedent.ratings import credit_step
from cedent.reading.columns import FILL, Columns
from cedent.vocabulary import plain, word_key

_WORDS = {
    classes.CASH: "cash, cash at bank, cash and cash equivalent, cash and equivalent, cash equivalent, cash "
    "and deposit, "
    "cash account, deposit, bank deposit, term deposit, time deposit, fixed deposit, bank account, current account, "
    "bank, money market, liquidity",
    classes.GOVERNMENT: "government, government bond, government debt, government security, govt, govt bond, gov bond, "
    "sovereign, sovereign bond, sovereign debt, treasury, treasury bond, treasury bill, treasury note, t bill, gilt, "
    "bund, supranational, supranational bond",
    classes.CORPORATE: "corporate, corporate bond, corporate debt, corp bond, corp, credit, commercial paper, "
    "high yield, high yield bond, investment grade bond",
    classes.COVERED: "covered, covered bond, mortgage bond, pfandbrief, pfandbriefe",
    classes.LISTED: "equity, listed equity, quoted equity, public equity, share, listed share, quoted share, "
    "ordinary share, stock, common stock, type 1 equity",
    classes.OTHER_EQUITY: "other equity, unlisted equity, unquoted equity, private equity, unlisted share, "
    "participation, hedge fund, fund, investment fund, alternative, type 2 equity",
    classes.PROPERTY: "property, real estate, investment property, building, land and building",
}
_SIGNS = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD", "EURO": "EUR"}
_ASSUMED_DURATION = 5.0
_HIGHEST_COUPON = 0.15  # as a fraction; a column with more is in per cent
KNOWN_CLASSES = {word_key(word): kind for kind, words in _WORDS.items() for word in words.split(", ")}


def class_words(source: Source, own: dict[str, str]) -> dict[str, str]:
    """Each word's class, by its `word_key`: ours, and the user's `own`."""
    for word, kind in own.items():
        if word_key(kind) not in KNOWN_CLASSES:
            raise source.error(f"assets.list.classes.{word}", f"'{kind}' is no class. {suggest(kind, classes.CLASSES)}")
    return KNOWN_CLASSES | {word_key(word): KNOWN_CLASSES[word_key(kind)] for word, kind in own.items()}


def _kinds(columns: Columns, column: str, words: dict[str, str]) -> list[str]:
    written = columns.texts(column)
    columns.fault(np.array([not word for word in written]), column, f"is not allowed. {FILL}")
    if unknown := [f"'{word}'" for word in dict.fromkeys(written) if word and word_key(word) not in words]:
        columns.faults.append(
            f"column '{column}' has {listing(unknown, 8)}, which we do not know. Under `classes` give each one "
            f"of these: {', '.join(classes.CLASSES).lower()}. Or leave its rows out with `where`."
        )
    return [words.get(word_key(word), "") for word in written]


def _steps(columns: Columns, column: str | None) -> list[int | None]:
    written = np.array(columns.texts(column) if column else [""] * len(columns.table))
    steps: dict[str, int | None] = {}
    for rating in dict.fromkeys(written):
        try:
            steps[rating] = credit_step(rating)
        except ValueError as error:
            columns.fault(written == rating, str(column), str(error))
    return [steps.get(rating) for rating in written]


def _foreign(columns: Columns, column: str | None, values: Array, unit: str) -> list[str]:
    """The company's currency is the one that the `unit` names, or else the commonest."""
    if not column:
        return [""] * len(values)
    written = [plain(text).upper().rstrip(".") for text in columns.texts(column)]
    codes = [_SIGNS.get(text, text) for text in written]
    is_odd = np.array([not re.fullmatch("([A-Z]{3})?", code) for code in codes])
    columns.fault(is_odd, column, "is no currency. Give its three letters, such as EUR.")
    for sign, code in _SIGNS.items():
        unit = unit.replace(sign, code)
    named = [code for code in codes if code and code in unit.upper()] or re.findall(r"\b[A-Z]{3}\b", unit)
    home = named[0] if named else max(codes, key=lambda code: np.nansum(values[np.array(codes) == code]))
    if not named and len(set(codes) - {""}) > 1:
        columns.notes.append(f"{home} taken as the company's currency")
    return ["" if code == home else code for code in codes]


def _optional(columns: Columns, column: str | None, is_bond: Array) -> Array:
    if not column:
        return np.full(len(is_bond), np.nan)
    values = np.where(is_bond, columns.numbers(column, unless=~is_bond | columns.not_available(column)), np.nan)
    columns.fault(values < 0, column, "is negative. Correct it.")
    return values


def _coupons(columns: Columns, column: str | None, is_bond: Array) -> Array:
    coupons = _optional(columns, column, is_bond)
    if column:
        is_bare = np.array(["%" not in text for text in columns.texts(column)])
        if (coupons[is_bare] > _HIGHEST_COUPON).any():
            coupons = np.where(is_bare, coupons / 100, coupons)
            columns.notes.append("coupons in per cent")
        columns.fault(coupons > 0.3, column, "is no yearly rate. Write it as 2.5% of the nominal amount.")
    return coupons


def _years_to_run(columns: Columns, column: str | None, is_bond: Array, valuation: date | None) -> Array:
    """A maturity is a date, or a year whose middle is taken."""
    years = np.full(len(is_bond), np.nan)
    if not column:
        return years
    written = columns.texts(column)
    is_given = is_bond & np.array([any(map(str.isdigit, text)) for text in written])
    is_year = is_given & np.array([bool(re.fullmatch(r"2\d{3}", text)) for text in written])
    cells = columns.table.column(column)
    days = np.full(len(years), np.datetime64("NaT", "D"))
    days[is_year] = [f"{written[row]}-07-01" for row in np.flatnonzero(is_year)]
    if len(rows := np.flatnonzero(is_given & ~is_year)):
        days[rows] = columns.read_dates([cells[int(row)] for row in rows], f"column '{column}'")
    columns.fault(is_given & np.isnat(days), column, "is not a date like the others. Write it as 2029-03-31.")
    if is_given.any() and not valuation:
        columns.faults.append("its maturities need a date to count from. Give it as `as_of`.")
    elif valuation:
        years = np.where(np.isnat(days), np.nan, (days - np.datetime64(valuation)).astype(float) / 365.25)
        years = np.where(is_year & (years > -0.5), np.maximum(years, 0.01), years)
        columns.fault(years < 0, column, f"is before the valuation date, {valuation}. Is this the list of that day?")
    return np.where(np.abs(years - years.round()) < 0.005, years.round(), years)


def _doubts(source: Source, spec: HoldingsFile, found: Sequence[Holding], untimed: list[Holding], curve: Any) -> None:
    def named(some: list[Holding]) -> str:
        return f"In {base_name(spec.file)}, {count(len(some), 'bond')} ({listing((own.name for own in some), 3)})"

    if at_stake := sum(own.value for own in untimed):
        source.warn(
            f"{named(untimed)} worth {number(at_stake)}: there is no maturity or duration, so we take "
            f"{_ASSUMED_DURATION:g} years.",
            at_stake=0.05 * at_stake,
            mend="Give their `maturity` or `duration`.",
        )
    spreads = [(own, own.rates[-1] - spot_at(curve, own.times[-1])) for own in found if len(own.times)]
    if odd := [own for own, spread in spreads if not -0.04 < spread < 0.15]:
        source.warn(
            f"{named(odd)}: the value is far from what the nominal amount and the coupon give, as if it yielded "
            f"{percent(odd[0].rates[-1])}.",
            mend="Check that value and nominal are in one unit and currency, and write coupons with %.",
        )


def read(
    source: Source, spec: HoldingsFile, words: dict[str, str], unit: str, valuation: date | None, curve: Sequence[float]
) -> list[Holding]:
    """A `duration` that the cash flows do not give, as of a floating rate, takes their place."""
    numeric = [spec.value, *filter(None, [spec.nominal, spec.coupon, spec.duration])]
    wanted = [spec.name, spec.kind, *numeric, *filter(None, [spec.issuer, spec.rating, spec.currency, spec.maturity])]
    columns = typed(open_table(source, "assets.list", spec, wanted), numeric, [spec.name, spec.kind])
    names, kinds = columns.texts(spec.name), _kinds(columns, spec.kind, words)
    values, is_bond = columns.numbers(spec.value, FILL), np.isin(kinds, BONDS)
    columns.fault(
        values < 0, spec.value, "is negative. Short positions are not modelled; net it off, or remove the row."
    )
    issuers = columns.texts(spec.issuer) if spec.issuer else names
    steps, foreign = _steps(columns, spec.rating), _foreign(columns, spec.currency, values, unit)
    coupons, years = _coupons(columns, spec.coupon, is_bond), _years_to_run(columns, spec.maturity, is_bond, valuation)
    nominals, durations = (_optional(columns, column, is_bond) for column in (spec.nominal, spec.duration))
    columns.fault(durations > 100, spec.duration or 0, "is no duration. Give it in years.")
    finish(source, spec, columns, money=bridge(columns, spec, [spec.value], float(values.sum()), {}))
    found, untimed = [], []
    for row, name in enumerate(names):
        own = Holding(name, kinds[row], float(values[row]), issuers[row] or name, steps[row], foreign[row])
        if np.isfinite(years[row]):
            # With no coupon it is taken to pay the curve's rate. A foreign nominal amount may be in that currency.
            is_priced = np.isfinite(coupons[row]) and nominals[row] > 0 and not own.foreign
            coupon = coupons[row] if np.isfinite(coupons[row]) else max(float(spot_at(curve, years[row])), 0)
            own = own.paying(coupon, years[row], curve, nominals[row] if is_priced else None)
        if np.isfinite(durations[row]) and not (len(own.times) and abs(own.duration - durations[row]) < 0.02):
            own = own.lasting(durations[row], curve)
        elif is_bond[row] and np.isnan(years[row]):
            untimed.append(own := own.lasting(_ASSUMED_DURATION, curve))
        found.append(own)
    _doubts(source, spec, found, untimed, curve)
    return found
