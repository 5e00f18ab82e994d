"""Cover that is placed on the company's joint years, claim by claim."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cedent.loss import Line
from cedent.loss.numerics import Array, stream
from cedent.loss.programmes import Programme, Years, simulate_years
from cedent.loss.programmes.account import Account, Netted, Placement, Standing
from cedent.loss.programmes.years import SCRAMBLES
from cedent.stages import Stages, remembered
from cedent.studies.alm.sources import POINTS

_TRIED = 5000  # placements on a single loss whose effect is remembered, which is small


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
    _tried: dict = field(default_factory=dict, init=False, repr=False, compare=False)  # on single losses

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

    @remembered
    def _with_one_loss(self, place: int, loss: float | None, as_claim: bool) -> Standing:
        line, own = self.lines[place], np.arange(SCRAMBLES if as_claim and loss is not None else 0)
        insured = None if line.sums_insured is None else np.full(len(own), max(line.sums_insured.max(), loss or 0))
        year = Years.of_totals(np.full(SCRAMBLES, 1 / SCRAMBLES), 0.0 if as_claim else loss or 0.0)
        year = replace(year, year=own, claims=np.full(len(own), loss or 0.0), insured=insured)
        plain = Account.of([line], [year], [self.premiums[place]], [np.arange(SCRAMBLES)]).lines[0]
        return replace(plain, mean=plain.totals[0], size=None)

    def after(self, losses: Mapping[int, float], placements: Sequence[Placement], as_claims: bool = True) -> Netted:
        """A year with no other losses than these, by the place of their line: each one claim, or else in bulk."""
        lines = [self._with_one_loss(place, losses.get(place), as_claims) for place in range(len(self.lines))]
        return Account(lines, self._tried, kept=_TRIED).under(placements)

    def cost_of_one_claim(self, line: int, claim: float, placements: Sequence[Placement]) -> float:
        """Net, if it is the year's only one."""
        return self.after({line: claim}, placements).first_year
