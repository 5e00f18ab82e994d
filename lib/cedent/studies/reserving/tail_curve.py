"""A tail from a curve through the factors (Sherman 1984), and signs that one is missing."""

import numpy as np

from cedent.errors import InputError
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.tail import FURTHER_YEARS, Tail, by_year
from cedent.studies.reserving.triangle import Triangle


def fit_tail(triangle: Triangle, curve: str = "exponential", skip: int = 0) -> Tail:
    """Regress log(f - 1) on the age (`exponential`) or on its logarithm (`inverse_power`), and run the line on.

    It uses the yearly factors above 1, after the first `skip` years.
    """
    yearly, _ = in_years(triangle)
    step = yearly.grain.step_months
    ages = (yearly.grain.first_age + step * np.arange(len(yearly.factors) + FURTHER_YEARS * 12 // step)) / 12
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
    error = min(float(variance) ** 0.5, 1.5)
    return Tail("fitted", float(np.exp(growth.sum())), by_year(weights, 0.999), error, triangle.ending.decay)


def unfinished(triangle: Triangle) -> dict[str, float]:
    """Signs of payments past the last age that the tail leaves out, each in money, if over 1% of the reserve."""
    ultimate, reserve = triangle.fitted[:, -1] @ triangle.earned, abs(triangle.payments.sum())
    tails, (yearly, _) = {}, in_years(triangle)
    if not triangle.ending.is_chosen and (yearly.factors[-2:] > 1 + 1e-6).any():
        try:
            tails["factors"] = fit_tail(triangle).factor
        except InputError:
            tails["factors"] = yearly.factors[-1]
    if triangle.incurred:
        tails["case reserves"] = 1 / triangle.paid_share_at_last_age
    signs = {sign: float(ultimate * (tail - triangle.tail)) for sign, tail in tails.items()}
    return {sign: amount for sign, amount in signs.items() if amount > 0.01 * reserve}
