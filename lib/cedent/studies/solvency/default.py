"""The default of banks, reinsurers and debtors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cedent.studies.solvency.balance import Reinsurer, Rules
from cedent.studies.solvency.whole import correlated_sum


class Counterparty(NamedTuple):
    """A bank or a reinsurer, the `chance` that it fails in a year, and the `loss` then."""

    name: str
    kind: str
    chance: float
    loss: float


def probability(step: int | None, rules: Rules, is_bank: bool = False) -> float:
    """Art 199."""
    own = rules["default"]
    return own["by_step"][step] if step is not None else own["unrated_bank" if is_bank else "unrated"]


def of_a_reinsurer(reinsurer: Reinsurer, rules: Rules) -> float:
    """Its chance of failing: by its rating, or else by its own solvency ratio."""
    if reinsurer.step is not None or reinsurer.solvency_ratio is None:
        return probability(reinsurer.step, rules)
    table = rules["default"]["by_solvency_ratio"]
    return float(np.interp(reinsurer.solvency_ratio, table["ratios"], table["chances"]))


def reinsurers_loss(recoverable: float, charge_saved: float, rules: Rules) -> float:
    """Art 192."""
    own = rules["default"]
    return own["reinsurer_loses"] * max(recoverable + own["of_charge_saved"] * charge_saved, 0)


def type_1(exposures: Sequence[Counterparty], rules: Rules) -> float:
    """Art 200 and 201."""
    if not exposures:
        return 0.0
    chances, losses = np.transpose([own[-2:] for own in exposures])
    spreads = chances * (1 - chances)
    between = np.outer(spreads, spreads) / (1.25 * np.add.outer(chances, chances) - np.outer(chances, chances))
    deviation = (losses @ between @ losses + 1.5 * spreads / (2.5 - chances) @ losses**2) ** 0.5
    for most, deviations in rules["default"]["deviations"]:
        if deviation <= most * losses.sum():
            return float(deviations * deviation)
    return float(losses.sum())


def type_2(receivables: float, overdue: float, rules: Rules) -> float:
    """Art 202."""
    return rules["default"]["receivables"] * receivables + rules["default"]["overdue"] * overdue


def default(first: float, second: float, rules: Rules) -> float:
    """Art 189."""
    return correlated_sum({"1": first, "2": second}, lambda *_: rules["default"]["correlation"])
