"""A custodian's list of holdings, with its funds looked through."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from cedent.curve import spot_at
from cedent.errors import suggest
from cedent.figures import count, listing, number, percent
from cedent.holdings import BONDS, CASH, CLASSES, CORPORATE, GOVERNMENT, IN_THE_EEA, LISTED, OTHER_EQUITY, Holding
from cedent.inputs import meaning
from cedent.inputs.custodian import bonds, places
from cedent.inputs.custodian.layout import holdings_only
from cedent.inputs.custodian.words import class_words, is_deposit, is_fund, is_supranational, kind_of
from cedent.inputs.files import bridge, finish, open_table, signed, typed
from cedent.inputs.schema.assets import Fund, HoldingsFile
from cedent.inputs.source import Source, base_name
from cedent.loss.numerics import Array
from cedent.ratings import credit_step
from cedent.reading.columns import FILL, Columns
from cedent.reading.numbers import is_blank
from cedent.reading.stack import in_each_part
from cedent.vocabulary import plain

_ASSUMED_DURATION, _OF_A_DEPOSIT, _TO_THE_NEXT_RESET = 5.0, 1.0, 0.25  # years
_OPTIONAL = ("issuer", "rating", "currency", "country", "coupon", "maturity", "nominal", "duration")
_NO_ISSUER = {"0", "?", "unknown", "various", "other", "not available", "not applicable", "tbd"}


@dataclass(frozen=True)
class Setting:
    """What a list is read against. `words` has each class's names."""

    words: dict[str, str]
    unit: str
    valuation: date | None
    curve: Sequence[float]


def _kinds(columns: Columns, column: str, words: dict[str, str]) -> Array:
    written = columns.texts(column)
    columns.fault(np.array([not word for word in written]), column, f"is not allowed. {FILL}")
    if unknown := [f"'{word}'" for word in dict.fromkeys(written) if word and not kind_of(word, words)]:
        columns.faults.append(
            f"column '{column}' has {listing(unknown, 8)}, which we do not know. Under `classes` give each one "
            f"of these: {', '.join(CLASSES).lower()}. Or leave its rows out with `where`."
        )
    return np.array([kind_of(word, words) for word in written], object)


def _named(columns: Columns, column: str | None) -> list[str]:
    """Empty for a placeholder."""
    written = columns.texts(column) if column else [""] * len(columns.table)
    return ["" if is_blank(text) or plain(text) in _NO_ISSUER else text for text in written]


def _standings(
    columns: Columns, spec: HoldingsFile, is_state: Array, currencies: list[str], on: date | None
) -> list[str]:
    """With no country in its column, an issuer that is named for one will do."""
    countries, issuers, labels = _named(columns, spec.country), _named(columns, spec.issuer), columns.texts(spec.kind)
    found, is_unknown = [IN_THE_EEA] * len(is_state), np.zeros(len(is_state), bool)
    for row in np.flatnonzero(is_state):
        if not is_supranational(labels[row]):
            country = places.country_of(countries[row]) or places.country_of(issuers[row], may_be_code=False)
            found[row], is_unknown[row] = places.standing(country, currencies[row], on), countries[row] and not country
    columns.fault(is_unknown, spec.country or 0, "is no country that we know. Give its two letters, such as DE.")
    return found


def bonds_as_shares(given: tuple[Columns, HoldingsFile, Array, Array]) -> meaning.Doubt | None:
    columns, spec, is_share, values = given
    if not (spec.coupon and spec.maturity):
        return None
    has_terms = [
        [any(digit in text for digit in "123456789") for text in columns.texts(name)]
        for name in (spec.coupon, spec.maturity)
    ]
    if not (marked := is_share & np.all(has_terms, axis=0)).any():
        return None
    what = (
        f"{meaning.rows_named(columns.table, marked)}: the class is one of shares, but there is a coupon and a "
        "maturity."
    )
    return meaning.Doubt(what, "Correct the class, or its entry under `classes`.", float(values[marked].sum()))


def _timed(
    own: Holding, coupon: float, floats: bool, years: float, duration: float, nominal: float, curve: Sequence[float]
) -> Holding:
    """With its cash flows. A `duration` that those do not give takes their place, but for a floating rate's spread."""
    if np.isfinite(years):
        # With no coupon it is taken to pay the curve's rate. A foreign nominal amount may be in that currency.
        is_priced = np.isfinite(coupon) and nominal > 0 and not own.foreign
        coupon = coupon if np.isfinite(coupon) else max(float(spot_at(curve, years)), 0)
        own = own.paying(coupon, years, curve, nominal if is_priced else None)
        if floats or duration <= min(1, own.duration / 2):
            until_reset = duration if duration <= 1 else min(_TO_THE_NEXT_RESET, own.duration)
            return replace(own.lasting(until_reset, curve), as_fixed=own)
    is_its_own = len(own.times) and abs(own.duration - duration) < 0.02
    return own.lasting(duration, curve) if np.isfinite(duration) and not is_its_own else own


def _rows(source: Source, key: str, spec: HoldingsFile, at: Setting, funds: Sequence[str] = ()) -> list[Holding]:
    """A bond with neither maturity nor duration has no cash flows yet. One of the `funds` is read as a bond would
    be."""
    numeric = [spec.value, *filter(None, [spec.nominal, spec.coupon, spec.duration])]
    wanted = [spec.name, spec.kind, spec.value, *filter(None, (getattr(spec, name) for name in _OPTIONAL))]
    table = in_each_part(open_table(source, key, spec, wanted), partial(holdings_only, spec=spec, words=at.words))
    columns = typed(table, numeric, [spec.name, spec.kind])
    names, labels, kinds = columns.texts(spec.name), columns.texts(spec.kind), _kinds(columns, spec.kind, at.words)
    values, is_looked_through = (
        signed(columns, spec, columns.amounts(spec.value, FILL)),
        np.isin([plain(name) for name in names], funds),
    )
    mend = "Short positions are not modelled; net it off, or remove the row."
    columns.fault((values < 0) & (kinds != CASH), spec.value, f"is negative. {mend}")
    are_deposits = np.array(list(map(is_deposit, labels)))
    years = bonds.years_to_run(columns, spec.maturity, np.isin(kinds, BONDS) | are_deposits, at.valuation)
    kinds[(kinds == CASH) & (years > 0.01) & (values > 0)] = CORPORATE  # a deposit with a term is a loan to the bank
    is_bond = np.isin(kinds, BONDS)
    (coupons, floats), steps = bonds.coupons(columns, spec.coupon, is_bond), bonds.steps(columns, spec.rating)
    nominals = bonds.figures(columns, spec.nominal, is_bond) * columns.scale
    durations = bonds.figures(columns, spec.duration, is_bond | is_looked_through)
    durations[is_bond & are_deposits & np.isnan(durations) & np.isnan(years)] = _OF_A_DEPOSIT
    columns.fault(durations > 100, spec.duration or 0, "is no duration. Give it in years.")
    home, currencies = places.currencies(columns, spec.currency, values, at.unit)
    standings = _standings(columns, spec, kinds == GOVERNMENT, currencies, at.valuation)
    finish(source, spec, columns, money=bridge(columns, spec, [spec.value], float(values.sum()), {}))
    are_funds = np.array(list(map(is_fund, labels))) & (kinds == OTHER_EQUITY)
    is_share = np.isin(kinds, (LISTED, OTHER_EQUITY)) & ~are_funds
    meaning.judge(source, spec, key, values.sum(), [bonds_as_shares], (columns, spec, is_share, values), since_format=5)
    found = []
    for row, (name, issuer) in enumerate(zip(names, _named(columns, spec.issuer), strict=True)):
        foreign = currencies[row] if currencies[row] != home else ""
        own = Holding(name, kinds[row], float(values[row]), issuer or name, steps[row], foreign, home=home)
        own = replace(own, standing=standings[row], is_fund=bool(are_funds[row]))
        term = years[row] if is_bond[row] else np.nan
        found.append(_timed(own, coupons[row], floats[row], term, durations[row], nominals[row], at.curve))
    return found


def _in_its_mix(source: Source, key: str, held: Holding, fund: Fund, at: Setting) -> list[Holding]:
    held = replace(held, is_fund=False, is_spread=True, standing=places.standing("", held.foreign or held.home, None))
    held = held if fund.duration is None else held.lasting(fund.duration, at.curve)
    held, parts = replace(held, step=credit_step(fund.rating)) if fund.rating else held, []
    for word, share in fund.mix.items():
        if not (kind := kind_of(word, at.words)):
            raise source.error(key, f"'{word}' is no class. {suggest(word, CLASSES)}")
        part = replace(held, name=f"{held.name}: {word}", kind=kind, value=held.value * share / sum(fund.mix.values()))
        parts.append(
            part if kind in BONDS else replace(part, times=part.times[:0], flows=part.flows[:0], rates=part.rates[:0])
        )
    return parts


def _in_its_list(
    source: Source, key: str, held: Holding, own: HoldingsFile, ours: HoldingsFile, at: Setting
) -> list[Holding]:
    table = open_table(source, key, own, [own.name, own.kind, own.value])
    shared = {name: column for name in _OPTIONAL if (column := getattr(ours, name)) and table.has(column)}
    own = own.model_copy(update={name: column for name, column in shared.items() if not getattr(own, name)})
    words = class_words(source, ours.classes | own.classes)
    parts = _rows(source, key, own, replace(at, words=words, unit=held.home or at.unit))
    if not (total := sum(part.value for part in parts)) > 0:
        raise source.error(key, f"{base_name(own.file)} holds nothing with a value. Give the fund's holdings.")
    foreign = "" if own.currency else held.foreign
    return [replace(part, value=part.value * held.value / total, foreign=part.foreign or foreign) for part in parts]


def _less_overdrafts(source: Source, spec: HoldingsFile, found: list[Holding]) -> list[Holding]:
    """Each comes off the cash at the same bank, and then off any other."""
    kept = [own for own in found if own.value >= 0]
    for debt in (own for own in found if own.value < 0):
        owed = -debt.value
        for i in sorted(range(len(kept)), key=lambda i: plain(kept[i].issuer) != plain(debt.issuer)):
            paid = min(owed, kept[i].value) * (kept[i].kind == CASH)
            kept[i], owed = replace(kept[i], value=kept[i].value - paid), owed - paid
        if owed:
            fact = f"In {base_name(spec.file)}, an overdraft of {number(owed)} is more than the cash."
            source.warn(f"{fact} It is taken as a debt that the capital already allows for.", at_stake=owed)
    return kept


def _doubts(
    source: Source, spec: HoldingsFile, found: Sequence[Holding], untimed: list[Holding], curve: Sequence[float]
) -> None:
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


def read(source: Source, spec: HoldingsFile, at: Setting, funds: Mapping[str, Fund]) -> list[Holding]:
    by_name = {plain(name): name for name in funds}
    listed, found = _rows(source, "assets.list", spec, at, list(by_name)), []
    for name in (name for key, name in by_name.items() if key not in {plain(own.name) for own in listed}):
        hint = suggest(name, [own.name for own in listed if own.is_fund] or [own.name for own in listed])
        raise source.error(f"assets.funds.{name}", f"{base_name(spec.file)} has no such holding. {hint}")
    for own in listed:
        if (name := by_name.get(plain(own.name), "")) not in funds:
            found.append(own)
        elif file := funds[name].list:
            found += _in_its_list(source, f"assets.funds.{name}", own, file, spec, at)
        else:
            found += _in_its_mix(source, f"assets.funds.{name}", own, funds[name], at)
    found = _less_overdrafts(source, spec, found)
    untimed = [own for own in found if own.kind in BONDS and not len(own.times)]
    _doubts(source, spec, found, untimed, at.curve)
    return [
        own.lasting(_ASSUMED_DURATION, at.curve) if own.kind in BONDS and not len(own.times) else own for own in found
    ]
