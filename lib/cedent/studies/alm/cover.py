"""Cover that is placed on the company's joint years, claim by claim."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cedent.loss import Line
from cedent.loss.numerics import Array, stream
from cedent.loss.programmes import Programme, Years, simulate_years
from cedent.loss.programmes.account import Account, Placement
from cedent.stages import Stages
from cedent.studies.alm.sources import POINTS


def placing(
    lines: Sequence[tuple[str, str | None]], renewal: str, covers: Sequence[str], programme: Programme, loading: float
) -> Placement:
    """On the lines that it `covers`, and their catastrophes if it meets any.

    `lines` has each name and what it strikes.
    """
    places = {name: i for i, (name, _) in enumerate(lines)}
    struck = [i for i, (_, strikes) in enumerate(lines) if strikes in covers]
    if not any(treaty.meets(True) for treaty in programme.treaties):
        struck = []
    return Placement(renewal, (*(places[name] for name in covers), *struck), programme, loading)


def _years(line: Line, lowest_retention: float, seed: int) -> Years:
    return simulate_years(line, lowest_retention, stream(seed, "years", line.name), POINTS, True)


@dataclass(frozen=True)
class GrossYears:
    """The gross lines and events, each with its premium and the lowest retention that may be asked of it."""

    lines: Sequence[Line]
    premiums: Sequence[float]
    lowest: Sequence[float]
    seed: int = 0
    years: Sequence[Years] = ()  # each line's, on their own

    def simulated(self, stages: Stages | None = None) -> "GrossYears":
        stages = stages or Stages()
        years = [
            stages(("years", line.name), _years, line, 0 if line.strikes else lowest, self.seed)
            for line, lowest in zip(self.lines, self.lowest, strict=True)
        ]
        return replace(self, years=years)

    def account(self, ranks: Sequence[Array]) -> Account:
        """With each line's years in the order that gives its total these ranks."""
        orders = [np.argsort(years.gross, kind="stable")[rank] for years, rank in zip(self.years, ranks, strict=True)]
        return Account.of(self.lines, self.years, self.premiums, orders)
