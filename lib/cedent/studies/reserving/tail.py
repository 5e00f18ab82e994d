"""Development past the last age, from a curve through the factors (Sherman 1984)."""

from dataclasses import dataclass, replace

import numpy as np

from cedent.errors import InputError
from cedent.loss.numerics import Array
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.triangle import Triangle

_LARGEST_AUTO = 3.0  # a triangle that young or erratic needs an actuary's tail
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
    return Tail(float(np.exp(growth.sum())), _by_year(weights, 0.999), min(float(variance) ** 0.5, 1.5))


def _by_year(shares: Array, until: float) -> tuple[float, ...]:
    """The steps' shares by year. What is left once `until` has been paid goes in the last."""
    by_year = shares.reshape(_FURTHER_YEARS, -1).sum(axis=1)
    last = int(np.searchsorted(np.cumsum(by_year), until))
    return (*by_year[:last].tolist(), float(by_year[last:].sum()))


def with_auto_tail(triangle: Triangle) -> Triangle:
    """Under `tail: auto`, the triangle with an estimate of what is paid past its last age.

    log(factor) is taken to fall as age^-decay (Sherman 1984). Its level is the median of what the last three years
    show, so that one odd cell does not set it. The case reserves at the last age, where known, count as much.
    """
    if triangle.selection.tail_rule != "auto":
        return triangle
    grain, count = triangle.grain, len(triangle.factors)
    ages = grain.first_age + grain.step_months * np.arange(count + _FURTHER_YEARS * 12 // grain.step_months)
    curve, logs = (ages / ages[count]) ** -triangle.selection.tail_decay, np.log(np.maximum(triangle.factors, 0.1))
    width = max(min(12 // grain.step_months, count // 3), 1)
    years = [slice(end - width, end) for end in range(count, width - 1, -width)][:3]
    growth = max(float(np.median([logs[year].sum() / curve[year].sum() for year in years])), 0) * curve[count:].sum()
    if triangle.incurred:
        growth = (growth + max(-np.log(paid_share_at_last_age(triangle)), 0)) / 2
    tailed = replace(triangle, tail=float(min(np.exp(min(growth, 9)), _LARGEST_AUTO)) if growth > 1e-9 else 1.0)
    years_paid = _by_year(curve[count:] / curve[count:].sum(), 0.95)
    return tailed.selecting(tail_years=years_paid)


def unfinished(triangle: Triangle) -> dict[str, float]:
    """Signs of payments past the last age that the tail leaves out, each in money, if over 1% of the reserve."""
    ultimate, reserve = triangle.fitted[:, -1] @ triangle.earned, abs(triangle.payments.sum())
    tails, (yearly, _) = {}, in_years(triangle)
    if not triangle.selection.is_tail_chosen and (yearly.factors[-2:] > 1 + 1e-6).any():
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
