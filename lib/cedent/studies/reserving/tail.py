"""What is paid past a triangle's last age."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from cedent.loss.numerics import Array
from cedent.studies.reserving.grain import Grain

FURTHER_YEARS = 50  # an inverse power need not converge, and no claim is paid for ever
_LARGEST_AUTO = 3.0  # a triangle that young or erratic needs an actuary's tail


@dataclass(frozen=True)
class Tail:
    """The `rule` of a factor says all that is paid past the last age. Under the others its case reserves count too."""

    rule: Literal["auto", "case_reserves", "fitted", "factor"] = "auto"
    factor: float = 1.0
    years: tuple[float, ...] = (1.0,)  # each further year's share of log(factor)
    error: float = 0.0  # of a fitted curve: the standard deviation of log(factor - 1)
    decay: float = 3.5  # under `auto`, the power of age at which development dies away

    @property
    def is_chosen(self) -> bool:
        return self.rule in ("fitted", "factor")

    @property
    def is_none(self) -> bool:
        """Whether the actuary says that nothing more is paid."""
        return self.rule == "factor" and self.factor == 1

    @property
    def bare(self) -> "Tail":
        """Its rule alone, which holds in any grain."""
        return Tail(self.rule, decay=self.decay)

    def estimated(self, factors: Array, grain: Grain, paid_share: float | None) -> "Tail":
        """log(factor) is taken to fall as age^-decay (Sherman 1984).

        Its level is the median of what the last three years show, so that one odd cell does not set it. The share
        of incurred claims that is paid at the last age, where known, counts as much.
        """
        count = len(factors)
        ages = grain.first_age + grain.step_months * np.arange(count + FURTHER_YEARS * 12 // grain.step_months)
        curve, logs = (ages / ages[count]) ** -self.decay, np.log(np.maximum(factors, 0.1))
        width = max(min(12 // grain.step_months, count // 3), 1)
        years = [slice(end - width, end) for end in range(count, width - 1, -width)][:3]
        level = max(float(np.median([logs[year].sum() / curve[year].sum() for year in years])), 0)
        growth = level * curve[count:].sum()
        if paid_share is not None:
            growth = (growth + max(-np.log(paid_share), 0)) / 2
        factor = float(min(np.exp(min(growth, 9)), _LARGEST_AUTO)) if growth > 1e-9 else 1.0
        return replace(self, factor=factor, years=by_year(curve[count:] / curve[count:].sum(), 0.95))


def by_year(shares: Array, until: float) -> tuple[float, ...]:
    """The steps' shares by year. What is left once `until` has been paid goes in the last."""
    years = shares.reshape(FURTHER_YEARS, -1).sum(axis=1)
    last = int(np.searchsorted(np.cumsum(years), until))
    return (*years[:last].tolist(), float(years[last:].sum()))
