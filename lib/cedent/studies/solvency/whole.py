"""How the charges are added up, and what comes on top: operational risk, tax and the MCR."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from cedent.studies.solvency.balance import Rules

Correlation = Callable[[str, str], float]


def correlations(block: Rules, more: Sequence[Sequence] = ()) -> Correlation:
    listed: dict[frozenset, float] = {frozenset(pair[:2]): pair[2] for pair in (*block["pairs"], *more)}
    return lambda one, other: listed.get(frozenset((one, other)), float(block["others"]))


def contributions(charges: Mapping[str, float], correlation: Correlation) -> dict[str, float]:
    """Each charge's part of their correlated sum (Euler's rule)."""
    products = {
        one: sum(charges[one] * charges[other] * (1 if one == other else correlation(one, other)) for other in charges)
        for one in charges
    }
    total = sum(products.values()) ** 0.5
    return {name: product / total if total else 0.0 for name, product in products.items()}


def correlated_sum(charges: Mapping[str, float], correlation: Correlation) -> float:
    return float(sum(contributions(charges, correlation).values()))


def basic_scr(modules: Mapping[str, float], rules: Rules) -> float:
    return correlated_sum(modules, correlations(rules["bscr"]))


def operational(best_estimate: float, earned: float, earned_before: float, bscr: float, rules: Rules) -> float:
    """Art 204, from gross figures."""
    own = rules["operational"]
    on_premium = own["premium"] * (earned + max(earned - own["growth"] * earned_before, 0))
    return min(max(own["provisions"] * best_estimate, on_premium), own["most"] * bscr)


def tax_relief(loss: float, tax_rate: float, deferred_tax: float) -> float:
    """Art 207. Only the deferred tax that is owed counts, and no future profit."""
    return min(tax_rate * loss, deferred_tax)


def linear_mcr(provisions: Mapping[str, float], written: Mapping[str, float], rules: Rules) -> float:
    """Art 250, from each class's net best estimate and net written premium."""
    factors = rules["classes"]
    on_provisions = sum(factors[kind]["alpha"] * max(amount, 0) for kind, amount in provisions.items())
    return on_provisions + sum(factors[kind]["beta"] * max(amount, 0) for kind, amount in written.items())


class Minimum(NamedTuple):
    cap: float
    floor: float
    combined: float
    absolute_floor: float
    mcr: float


def minimum(linear: float, scr: float, absolute_floor: float, rules: Rules) -> Minimum:
    """Art 248."""
    floor, cap = (share * scr for share in rules["mcr"]["corridor"])
    combined = min(max(linear, floor), cap)
    return Minimum(cap, floor, combined, absolute_floor, max(combined, absolute_floor))


def floor_in_euros(kinds: Sequence[str], rules: Rules) -> float:
    own = rules["mcr"]
    return own["liability_floor"] if set(kinds) & set(own["liability"]) else own["floor"]
