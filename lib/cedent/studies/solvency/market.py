"""Market risk."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from math import ceil, hypot

import numpy as np

from cedent.curve import spot_at
from cedent.holdings import (
    BONDS,
    CASH,
    COVERED,
    LISTED,
    OTHER_EQUITY,
    PROPERTY,
    Holding,
)
from cedent.loss.numerics import Array
from cedent.studies.solvency.balance import Rules
from cedent.studies.solvency.whole import correlated_sum, correlations
from cedent.vocabulary import plain

RISKS = ("interest", "equity", "property", "spread", "currency", "concentration")
Shock = Callable[[Array, Array, Rules], Array]


def _at(times: Array, name: str, rules: Rules) -> Array | float:
    own = rules["interest"]
    return np.interp(times, own["years"], own[name]) if own[name] else 0.0


def rates_up(rates: Array, times: Array, rules: Rules) -> Array:
    """Art 166."""
    risen = rates * (1 + _at(times, "up", rules)) + _at(times, "up_shift", rules)
    least = rules["interest"]["least_rise"]
    return risen if least is None else np.maximum(risen, rates + least)


def rates_down(rates: Array, times: Array, rules: Rules) -> Array:
    """Art 167."""
    fallen, floor = (
        rates * (1 - _at(times, "down", rules)) - _at(times, "down_shift", rules),
        rules["interest"]["floor"],
    )
    if floor:
        fallen = np.maximum(fallen, np.interp(times, floor["years"], floor["rates"]))
    return np.minimum(fallen, rates)


def loss_on_bonds(holdings: Sequence[Holding], curve: Sequence[float], shock: Shock, rules: Rules) -> float:
    def move(times: Array) -> Array:
        rates = spot_at(curve, times)
        return shock(rates, times, rules) - rates

    return -sum(own.change(move) for own in holdings if own.kind in BONDS)


def value_of(holdings: Sequence[Holding], kind: str) -> float:
    return sum(own.value for own in holdings if own.kind == kind)


def equity(holdings: Sequence[Holding], adjustment: float, rules: Rules) -> float:
    """Art 168 and 169."""
    own = rules["equity"]
    falls = {LISTED: own["listed"] + adjustment, OTHER_EQUITY: own["other"] + adjustment}
    charges = {kind: fall * value_of(holdings, kind) for kind, fall in falls.items()}
    return correlated_sum(charges, lambda *_: own["correlation"])


def currency(holdings: Sequence[Holding], rules: Rules) -> float:
    """Art 188, with all the liabilities in the company's own currency."""
    return sum(own.value * rules["pegged"].get(own.pegged, rules["currency"]) for own in holdings if own.foreign)


def _is_concentrated(own: Holding) -> bool:
    return own.kind != CASH and not (own.is_exempt or own.is_spread)


def _is_well_covered(own: Holding) -> bool:
    return own.kind == COVERED and own.step in (0, 1)


def spread_factor(own: Holding, rules: Rules) -> float:
    """Art 176 and 180."""
    if not own.has_spread_risk:
        return 0.0
    table, duration, step = rules["spread"], max(own.spread_duration, 1), own.step
    if step is not None and own.is_outside_the_eea:
        step = min(step, 5) - 1  # steps 5 and 6 share a row
    bands = table["unrated"] if step is None else table["covered" if _is_well_covered(own) else "by_step"][step]
    band = min(int(np.searchsorted(table["bands"], duration)), len(bands)) - 1
    start, slope = bands[band]
    return min(start + slope * (duration - table["bands"][band]), 1)


def spread(holdings: Sequence[Holding], rules: Rules) -> float:
    return sum(own.value * spread_factor(own, rules) for own in holdings)


def _mean_step(held: Sequence[Holding], rules: Rules) -> int:
    """Art 182: by value, and rounded up. A share has no rating of its own, whatever its issuer's."""
    unrated = rules["concentration"]["unrated_step"]
    steps = [own.step if own.kind in BONDS and own.step is not None else unrated for own in held]
    return ceil(
        sum(step * own.value for step, own in zip(steps, held, strict=True)) / sum(own.value for own in held) - 1e-9
    )


def concentration(holdings: Sequence[Holding], rules: Rules) -> float:
    """Art 183 to 187."""
    table, assets = rules["concentration"], sum(own.value for own in holdings if own.kind != CASH)
    exposures: dict[tuple, list[Holding]] = defaultdict(list)
    for own in holdings:
        if own.value and _is_concentrated(own):
            is_property = own.kind == PROPERTY
            exposures[plain(own.name if is_property else own.issuer), is_property, _is_well_covered(own)].append(own)
    charges = []
    for (_, is_property, is_covered), held in exposures.items():
        step = _mean_step(held, rules)
        threshold, factor = table["property"] if is_property else table["by_step"][step]
        factor = table["outside_the_eea"][step] if all(own.is_outside_the_eea for own in held) else factor
        threshold = table["covered_threshold"] if is_covered else threshold
        charges.append(factor * max(sum(own.value for own in held) - threshold * assets, 0))
    return hypot(*charges)


def exposed(holdings: Sequence[Holding]) -> dict[str, float]:
    """The value that each risk's shock meets."""
    meets: dict[str, Callable[[Holding], object]] = {
        "interest": lambda own: own.kind in BONDS,
        "equity": lambda own: own.kind in (LISTED, OTHER_EQUITY),
        "property": lambda own: own.kind == PROPERTY,
        "spread": lambda own: own.has_spread_risk,
        "currency": lambda own: own.foreign,
        "concentration": _is_concentrated,
    }
    return {risk: sum(own.value for own in holdings if is_met(own)) for risk, is_met in meets.items()}


def market(charges: Mapping[str, float], rates_fall: bool, rules: Rules) -> float:
    """Art 164. `rates_fall` if a fall in rates is the worse."""
    own = rules["market"]
    return correlated_sum(charges, correlations(own, own["if_rates_fall"] if rates_fall else ()))
