"""One line's past: its triangle, and all that its reserve rests on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.showing import Shown
from cedent.stages import remembered
from cedent.studies.alm.liabilities import Family
from cedent.studies.reserving.accounts import in_whole_years
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.scenarios import Scenario, Simulated, leading_scenario, simulate
from cedent.studies.reserving.total import Estimate
from cedent.studies.reserving.treaties import PastCover, net
from cedent.studies.reserving.triangle import Triangle

_AT_FULL_DRAWS = 12  # lines; with more, the scenarios that are only for comparison take fewer


@dataclass(frozen=True)
class Segment(Shown):
    """`p` has its reserving keys, as a run of its own would. `family` says which segments share a correlation."""

    p: Any
    triangle: Triangle
    scenarios: list[Scenario]
    treaties: list[PastCover]
    family: Family | None = None

    @remembered
    def estimate(self) -> Estimate:
        """Its leading scenario, simulated, and net of its treaties."""
        lead = self.leading(self.scenarios)
        return Estimate(lead, self.p.discount, net(lead, self.treaties))

    def leading(self, scenarios: Sequence[Scenario]) -> Simulated:
        """The leading one of these scenarios, simulated with its own draws and seed."""
        p = self.p
        return simulate(leading_scenario(scenarios, p.decision), p.simulations, p.seed, bool(p.reinsurance))

    def simulated(self, scenarios: Sequence[Scenario], lead: Simulated, lines: int = 1) -> list[Simulated]:
        """Them all, given the `lead`. It is one of so many `lines`."""
        p, thinning = self.p, min(_AT_FULL_DRAWS / lines, 1)

        def run(scenario: Scenario) -> Simulated:
            thinned = replace(scenario, share_of_draws=scenario.share_of_draws * thinning)
            return simulate(thinned if thinning < 1 else scenario, p.simulations, p.seed, bool(p.reinsurance))

        return [lead if scenario is lead.scenario else run(scenario) for scenario in scenarios]

    @cached_property
    def default_reserves(self) -> Array:
        """By origin: what the leading scenario would give without the actuary's choices."""
        lead, unjudged = self.estimate().lead, self.triangle.unjudged
        return (lead.cells if unjudged is self.triangle else lead.cells_on(unjudged)).sum(axis=1)

    @cached_property
    def accounts(self) -> pd.DataFrame:
        """The premium, written premium and expenses of each whole year that has a premium."""
        return in_whole_years(self.triangle)

    @cached_property
    def whole_years(self) -> pd.DataFrame:
        """The origin, premium and ultimate claims of those years, at past inflation."""
        lead = self.estimate().lead
        cells = lead.cells / lead.scenario.extra_prices(len(lead.prices))[lead.scenario.triangle.due]
        return in_whole_years(self.triangle, cells.sum(axis=1))[["origin", "premium", "ultimate"]]

    @cached_property
    def pattern(self) -> tuple[Array, Array]:
        """When a new year's claims are paid, in years from its start, and the share that is paid then."""
        yearly = in_years(self.triangle)[0].with_tail
        shares = np.diff(np.r_[0, np.cumprod(np.r_[1, np.maximum(yearly.steps, 1)])])
        ends = yearly.grain.first_age + yearly.grain.step_months * np.arange(len(shares))
        # The first period's claims arise all through it, so two thirds of it pass before the average payment.
        times = np.r_[2 / 3 * ends[0], ends[1:] - yearly.grain.step_months / 2] / 12
        return times, shares / shares.sum()

    _shown = "estimate leading pattern scenarios simulated treaties triangle whole_years"

    def _facts(self) -> dict[str, Any]:
        return self.triangle._facts()
