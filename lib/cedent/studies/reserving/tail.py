"""Development past the last age, from a curve through the factors (Sherman 1984)."""

from dataclasses import dataclass

import numpy as np

from cedent.errors import InputError
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.triangle import Triangle

_FURTHER_YEARS = 50  # an inverse power need not converge, and no claim is paid for ever


@dataclass(frozen=True)
class Tail:
    """`years` is each further year's share of log(factor), and `error` the standard deviation of log(factor - 1)."""

    factor: float
    years: tuple[float, ...]
    error: float


def fit_tail(triangle: Triangle, curve: str = "exponential", skip: int = 0) -> Tail:
    """Regress log(f - 1) on the age (`exponential`) or on its logarithm (`inverse_power`), and run the line on.

    It uses the yearly factors above 1, after the first `skip` years.
    """
    yearly, _ = in_years(triangle)
    step = yearly.grain.step_months
    ages = (yearly.grain.first_age + step * np.arange(len(yearly.factors) + _FURTHER_YEARS * 12 // step)) / 12
    x = ages if curve == "exponential" else np.log(ages)
    past, ahead = x[: len(yearly.factors)], x[len(yearly.factors) :]
    usable = (yearly.factors > 1 + 1e-9) & (ages[: len(past)] > skip)
    if usable.sum() < 3:
        raise InputError("a curve needs three factors above 1. Give the tail as a factor, such as 1.02.")
    design, logs = np.vander(past[usable], 2), np.log(yearly.factors[usable] - 1)
    line = np.linalg.lstsq(design, logs)[0]
    if line[0] >= 0:
        raise InputError("the factors do not fall with age, so no curve ends. Give the tail as a factor.")
    growth = np.log1p(np.exp(np.polyval(line, ahead)))
    # The tail is near a weighted mean of points on the line, whose error least squares gives.
    noise = np.sum((logs - design @ line) ** 2) / (usable.sum() - 2)
    weights = growth / growth.sum()
    centre = weights @ np.vander(ahead, 2)
    variance = noise * (centre @ np.linalg.solve(design.T @ design, centre) + weights @ weights)
    by_year = weights.reshape(_FURTHER_YEARS, -1).sum(axis=1)
    last = int(np.searchsorted(np.cumsum(by_year), 0.999))
    years = (*by_year[:last].tolist(), float(by_year[last:].sum()))
    return Tail(float(np.exp(growth.sum())), years, min(float(variance) ** 0.5, 1.5))


def unfinished(triangle: Triangle) -> dict[str, float]:
    """Signs of payments past the last age that the tail leaves out, each in money, if over 1% of the reserve."""
    ultimate, reserve = triangle.fitted[:, -1] @ triangle.earned, abs(triangle.payments.sum())
    tails, (yearly, _) = {}, in_years(triangle)
    if triangle.selection.tail_rule == "auto" and (yearly.factors[-2:] > 1 + 1e-6).any():
        try:
            tails["factors"] = fit_tail(triangle).factor
        except InputError:
            tails["factors"] = yearly.factors[-1]
    if triangle.incurred:
        tails["case reserves"] = 1 / paid_share_at_last_age(triangle)
    signs = {sign: float(ultimate * (tail - triangle.tail)) for sign, tail in tails.items()}
    return {sign: amount for sign, amount in signs.items() if amount > 0.01 * reserve}


def paid_share_at_last_age(triangle: Triangle) -> float:
    """Paid over incurred claims, on the origins that have reached the last age."""
    assert triangle.incurred
    both = triangle.known[:, -1] & triangle.incurred.known[:, -1]
    paid, incurred = triangle.amounts[both, -1].sum(), triangle.incurred.amounts[both, -1].sum()
    return float(np.clip(paid / incurred, 0.2, 1.25)) if incurred > 0 and paid > 0 else 1.0
