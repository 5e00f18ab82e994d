"""Premium and reserve risk, and the man-made catastrophes."""

from collections.abc import Collection, Mapping
from math import hypot, nan
from typing import NamedTuple

from cedent.studies.solvency.balance import Rules
from cedent.studies.solvency.whole import correlated_sum, correlations


class Volume(NamedTuple):
    """A class's net premium and net claims provision."""

    premium: float
    reserve: float
    has_layers: bool = False


def premium_sigma(kind: str, has_layers: bool, rules: Rules) -> float:
    own = rules["premium_reserve"]
    is_adjusted = kind in own["adjusted"] and (has_layers or not own["adjustment_needs_cover"])
    return rules["classes"][kind]["premium"] * (own["adjustment"] if is_adjusted else 1)


def deviation(kind: str, volume: Volume, rules: Rules) -> float:
    """Art 117: a class's standard deviation, in money."""
    premium = premium_sigma(kind, volume.has_layers, rules) * volume.premium
    reserve = rules["classes"][kind]["reserve"] * volume.reserve
    return (premium**2 + premium * reserve + reserve**2) ** 0.5


def premium_reserve(volumes: Mapping[str, Volume], rules: Rules, of_health: bool = False) -> float:
    """Art 115 for the non-life classes, or Art 146 for those of health."""
    own = rules["premium_reserve"]

    def correlation(one: str, other: str) -> float:
        if of_health:
            return own["between_health"]
        is_closer = other in own["closer_pairs"].get(one, []) or one in own["closer_pairs"].get(other, [])
        return own["closer"] if is_closer else own["others"]

    kinds = [kind for kind in volumes if (kind in own["health"]) == of_health]
    deviations = {kind: deviation(kind, volumes[kind], rules) for kind in kinds}
    return own["deviations"] * correlated_sum(deviations, correlation)


def non_life(premium_reserve: float, catastrophe: float, lapse: float, rules: Rules) -> float:
    """Art 114."""
    charges = {"premium_reserve": premium_reserve, "catastrophe": catastrophe, "lapse": lapse}
    return correlated_sum(charges, correlations(rules["non_life"]))


def health(premium_reserve: float, catastrophe: float, rules: Rules) -> float:
    """Art 144, with no business that is like life insurance."""
    charges = {"premium_reserve": premium_reserve, "catastrophe": catastrophe}
    return correlated_sum(charges, correlations(rules["health"]))


def catastrophe(charges: Mapping[str, float], natural: Collection[str]) -> float:
    """Art 119. All are independent, but that accepted property is struck with the `natural` perils."""
    of_nature = hypot(*(charge for name, charge in charges.items() if name in natural))
    others = [charge for name, charge in charges.items() if name not in (*natural, "accepted_property")]
    return hypot(of_nature + charges.get("accepted_property", 0), *others)


def motor_loss(vehicles: float, limited_vehicles: float, rules: Rules) -> float:
    """Art 129, in euros. `limited_vehicles` are those with a limit of at most 24 million."""
    own = rules["catastrophe"]["motor"]
    counted = vehicles + own["limited"] * limited_vehicles + own["first_limited"] * min(limited_vehicles, own["first"])
    return max(own["least"], own["factor"] * counted**0.5)


def own_sigma(kind: str, measured: float, years: int, rules: Rules) -> tuple[float, float]:
    """Annex XVII, method 2: the weight of the company's data, and its reserve sigma. NaN with too few years."""
    own = rules["own_sigma"]
    if years < own["fewest_years"]:
        return nan, nan
    weights = own["slow"] if kind in own["slow_classes"] else own["others"]
    weight = weights[min(years - own["fewest_years"], len(weights) - 1)]
    return weight, weight * measured + (1 - weight) * rules["classes"][kind]["reserve"]
