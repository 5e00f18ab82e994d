"""Cover tried on a company's gross years. What comes of it rests on neither the capital nor the appetite."""

from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np

from cedent.company.description import Company
from cedent.company.standard_formula import StandardFormula
from cedent.loss.numerics import Array
from cedent.loss.programmes.account import Placement
from cedent.stages import remembered
from cedent.studies.alm.insurer import TAIL, Insurer
from cedent.studies.solvency.balance import Balance

BAD_YEAR = 0.05
Cover = tuple[Placement, ...]


class Losses(NamedTuple):
    """The year under some cover. A rough one has no `error`."""

    expected_result: float
    capital_needed: float
    bad_year_loss: float
    error: float = nan


class Price(NamedTuple):
    cost: float
    recovery: float
    oddity: str


def beyond(losses: Array, chance: float) -> float:
    place = int((1 - chance) * len(losses))
    return float(np.partition(losses, place)[place])


@dataclass(frozen=True)
class Trials:
    company: Company
    gross: Insurer

    @cached_property
    def _other_losses(self) -> Array:
        """Each year's loss, but for its claims and the price of its cover."""
        bare = self.gross
        return bare.expected_claims - bare.income - bare.gains - bare.points.claims.sum(axis=0)

    @remembered
    def roughly(self, cover: Cover) -> Losses:
        """Straight from the years, which is quick and within a part in a thousand or so."""
        netted = self.gross.account.under(cover)
        losses = sum((line.losses for line in netted.lines), self._other_losses + netted.upfront)
        result = self.gross.mean - sum(each.cost - each.recovery for each in netted.outcomes)
        return Losses(result, beyond(losses, TAIL), beyond(losses, BAD_YEAR))

    @remembered
    def in_full(self, cover: Cover) -> Losses:
        """As the report on capital gives them."""
        insurer = self.gross.under(cover)
        (worst, error), (bad, _) = (insurer.quantile(insurer.gains, level) for level in (TAIL, BAD_YEAR))
        return Losses(insurer.mean, -worst, -bad, error)

    @remembered
    def price(self, cover: Cover) -> Price:
        """Of the last of the cover."""
        found = self.gross.account.under(cover).outcomes[-1]
        return Price(found.cost, found.recovery, found.oddity)

    @remembered
    def largest_loss(self, cover: Cover) -> float:
        """On one claim or event, in all but 1 year in 200."""
        return beyond(self.gross.account.under(cover).largest, TAIL)

    @cached_property
    def _formula(self) -> StandardFormula:
        return StandardFormula(self.company, self.gross)

    @remembered
    def balance(self, cover: Cover) -> Balance:
        return self._formula.balance(cover)
