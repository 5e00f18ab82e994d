"""The insurer's year: Sobol points for its risks, convolved with whatever claims the engine can keep exact."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from cedent.loss import Aggregate, Line
from cedent.loss.lattice import Lattice
from cedent.loss.numerics import Array, Numbers
from cedent.loss.programmes import Outcome
from cedent.loss.programmes.account import Account, Netted, Placement, as_quoted
from cedent.loss.programmes.scenario import Blow, net_of, recoveries
from cedent.showing import Shown
from cedent.studies.alm import joint
from cedent.studies.alm.claims import RetainedLine
from cedent.studies.alm.cover import GrossYears
from cedent.studies.alm.curve import ClaimsCurve
from cedent.studies.alm.liabilities import Reserve
from cedent.studies.alm.loss_ratios import LossRatios
from cedent.studies.alm.returns import Portfolio
from cedent.studies.alm.sources import SCRAMBLES, Dependence

TAIL = 0.005
_SMOOTHING = 0.04  # of the insurance losses' spread; it widens a percentile by under 0.1%


@dataclass(frozen=True)
class Insurer(Shown):
    """Result = premium - expenses - claims - run-off + investment return.

    Claims that are independent of all else and under no more than a cap are in `curve`, exactly. Otherwise they are at
    the `points` with the other risks, and `curve` is a narrow normal that smooths between those.
    A line may bring its own cover. Or the lines are `gross`, and `placements` are applied once their years are joined.
    """

    lines: Sequence[RetainedLine]
    portfolio: Portfolio
    premium: float
    expenses: float
    capital: float
    written_premium: float
    risk_free_rate: float = 0.0
    run_off_mean: float = 0.0
    run_off_sd: float = 0.0
    seed: int = 0
    rarest: float = TAIL  # the lowest level that will be asked of the result
    reserves: Sequence[Reserve] = ()
    dependence: Dependence | None = None
    reserve_correlation: float = 0.0
    rate_sd: float = 0.0
    loss_ratios: Mapping[str, LossRatios] = field(default_factory=dict)  # of the lines that come from triangles
    unreserved: Sequence[str] = ()  # the lines that have no reserve risk
    is_sampled: bool = False  # even where the claims could be exact
    gross: GrossYears | None = None
    placements: Sequence[Placement] = ()

    def under(self, placements: Sequence[Placement]) -> "Insurer":
        """With these in place of its own, on the same years."""
        premium = self.premium + self.price - self.account.under(placements).upfront
        return self.on_the_same_years(placements=list(placements), premium=premium)

    def on_the_same_years(self, **others: Any) -> "Insurer":
        """With another premium, expenses, capital or placements, none of which moves the gross years."""
        other = replace(self, **others)
        vars(other).update(account=self.account, _joined=self._joined)
        return other

    def with_lines(self, lines: Sequence[Line]) -> "Insurer":
        """The same cover, at the same prices, on other claims models."""
        if not self.gross:
            own = zip(self.lines, lines, strict=True)
            return replace(self, lines=[each if line is each.line else each.on(line) for each, line in own])
        kept = [
            RetainedLine.capping(line, is_event=each.is_event) for each, line in zip(self.lines, lines, strict=True)
        ]
        return replace(self, lines=kept, gross=replace(self.gross, lines=lines).simulated(), placements=self.as_quoted)

    @property
    def as_quoted(self) -> list[Placement]:
        """The placements, with each price as an amount."""
        own = zip(self.placements, self.netted.outcomes, strict=True)
        return [as_quoted(found, placement) for placement, found in own]

    def blow(self, place: int, amount: float) -> Blow:
        """One claim or event of the line at this place. A claim is on its largest risk."""
        line = self.lines[place].line
        insured = 0.0 if line.sums_insured is None else float(line.sums_insured.max())
        return Blow(place, amount, "event" if line.is_event else "claim", insured)

    def net_cost(self, blows: Sequence[Blow]) -> float:
        """Under the company's cover, with reinstatement premiums, if they are the year's only large losses."""
        return net_of(blows, recoveries(blows, self.placements, self.netted.outcomes))

    @cached_property
    def account(self) -> Account:
        assert self.gross
        return self.gross.account(self._joined.ranks)

    @cached_property
    def netted(self) -> Netted:
        return self.account.under(self.placements)

    @property
    def covers(self) -> Sequence[Outcome]:
        return self.netted.outcomes if self.gross else [each.cover for each in self.lines if each.is_reinsured]

    @property
    def price(self) -> float:
        """Of its cover, before reinstatements."""
        return sum(each.upfront for each in self.covers)

    @cached_property
    def line_means(self) -> list[float]:
        """Of the net claims, with reinstatement premiums."""
        if self.gross:
            return [line.mean + float(np.mean(line.charges)) for line in self.netted.lines]
        return [line.mean for line in self.lines]

    def moved(self, sell: str, buy: str, share: float) -> "Insurer":
        """With a `share` of all its investments moved from one holding to another."""
        return replace(self, portfolio=self.portfolio.moved(sell, buy, share))

    @property
    def is_dependent(self) -> bool:
        return bool(self.dependence and not self.dependence.is_none)

    @property
    def has_exact_claims(self) -> bool:
        return not (self.is_dependent or self.reserves or self.is_sampled or self.gross) and all(
            each.is_capped and not each.line.small for each in self.lines
        )

    @cached_property
    def points(self) -> joint.Points:
        return replace(self._joined, claims=self.netted.claims) if self.gross and self.lines else self._joined

    @cached_property
    def _joined(self) -> joint.Points:
        returns, noise = joint.market(self.portfolio, self.seed)
        rates = joint.rate_losses(self.portfolio, self.reserves, self.rate_sd, returns, noise)
        if self.has_exact_claims:
            run_off = {joint.NORMAL_RUN_OFF: self.run_off_sd * noise} if self.run_off_sd else {}
            return joint.Points(returns, np.zeros((0, len(noise))), run_off, rates)
        run_off = joint.reserve_losses(self.reserves, self.run_off_sd, self.reserve_correlation, self.seed)
        apart = joint.Points(returns, np.zeros(0), run_off, rates)
        claims = (
            [np.sort(own.gross) for own in self.gross.years] if self.gross else [line.at_levels for line in self.lines]
        )
        return joint.joined(
            claims, sum(line.is_event for line in self.lines), self.portfolio, apart, self.dependence, self.seed
        )

    @cached_property
    def total_claims(self) -> Array | None:
        """The claims at each point, unless they are exact."""
        return None if self.has_exact_claims else self.points.claims.sum(axis=0)

    @cached_property
    def total_run_off(self) -> Array:
        return sum(self.points.reserves.values(), np.zeros(len(self.points.rates)))

    def claims_quantile(self, level: float) -> float:
        return float(
            self.claims.quantile(level) if self.total_claims is None else np.quantile(self.total_claims, level)
        )

    @cached_property
    def claims(self) -> Aggregate:
        return Aggregate([part for line in self.lines for part in line.capped.lines])

    @property
    def expected_claims(self) -> float:
        return sum(self.line_means)

    @property
    def income(self) -> float:
        """What is there for claims, before investment return."""
        return self.premium - self.expenses - self.run_off_mean

    @property
    def mean(self) -> float:
        return self.income - self.expected_claims + self.portfolio.mean

    @property
    def sd(self) -> float:
        if self.has_exact_claims:
            return (self.claims.variance + self.portfolio.sd**2 + self.run_off_sd**2) ** 0.5
        return float(self.gains.std()) if all(self.have_variance) else np.inf

    @cached_property
    def have_variance(self) -> list[bool]:
        """For each line. Cover gives a line one if it puts a ceiling on the worst years."""
        if not self.gross:
            return [bool(np.isfinite(line.sd)) for line in self.lines]
        tops = [
            line.largest.max() < 0.5 * own.largest.max()
            for line, own in zip(self.netted.lines, self.account.lines, strict=True)
        ]
        return [bool(np.isfinite(line.sd) or is_capped) for line, is_capped in zip(self.lines, tops, strict=True)]

    def ratio(self, result: Numbers) -> Numbers:
        """Capital to premium, which a company in run-off does not have."""
        return (self.capital + result) / (self.written_premium or np.nan)

    @cached_property
    def unit_returns(self) -> Array:
        """A row a point and a column an asset; the common random numbers of every allocation."""
        return self.points.unit_returns

    @cached_property
    def other_losses(self) -> Array:
        """At each point, the losses above their mean that are neither in `curve` nor on the assets."""
        claims = 0 if self.total_claims is None else self.total_claims - self.expected_claims
        return claims + self.total_run_off + self.points.rates

    @cached_property
    def gains(self) -> Array:
        return self.unit_returns @ self.portfolio.values - self.other_losses

    @cached_property
    def grid(self) -> Lattice:
        rough = Aggregate(self.claims.lines, 1e-2)
        probes = rough.quantile([0.05, 0.5, 0.95, 1 - min(self.rarest, TAIL) / 2])
        # A heavy tail needs no more grid than any gain could make up for.
        reach = (
            probes[-1]
            + 2 * self.portfolio.total * np.ptp(np.r_[self.unit_returns.min(), self.unit_returns.max()])
            + 12 * self.run_off_sd
        )
        upto = 1.05 * max(
            min(float(rough.quantile(1 - min(1e-7, self.rarest / 100))), reach), 1e-9 * self.portfolio.total
        )
        width = max(probes[2] - probes[0], self.portfolio.sd, 0.01 * upto)
        # Gains smooth the claims' steps, so it is enough that the grid settles on that scale.
        return self.claims.settle(
            upto, lambda g: np.r_[g.limited(probes), g.step / 300], lambda _: np.full(5, 3e-6 * width)
        )[2]

    @cached_property
    def curve(self) -> ClaimsCurve:
        if self.has_exact_claims:
            return ClaimsCurve.of(self.grid, self.claims.mean)
        # A standard deviation that a heavy tail does not sway.
        spread = float(np.ptp(np.quantile(self.other_losses, [0.16, 0.84]))) / 2 or self.other_losses.std() / 100
        least = 1e-6 * (self.expected_claims + self.portfolio.total)
        width = _SMOOTHING * spread
        if self.gross:
            # A stop loss puts many bad years at one amount, which must not be blurred.
            width = min(width, 0.3 * float(np.diff(np.quantile(self.gains, TAIL * np.array([0.5, 1, 1.5]))).min()))
        return ClaimsCurve.normal(self.expected_claims, max(width, least))

    def quantile(self, gains: Array, level: float) -> tuple[float, float]:
        """A quantile of income + gains - claims, and its standard error over the scrambles."""
        each: Numbers
        if not self.has_exact_claims:
            threshold = self.curve.threshold(gains, level, self.expected_claims - float(np.quantile(gains, level)))
            each = np.quantile(gains.reshape(SCRAMBLES, -1), level, axis=1)
        elif np.ptp(gains):
            threshold = self.curve.threshold(gains, level)
            each = [self.curve.threshold(part, level, threshold) for part in gains.reshape(SCRAMBLES, -1)]
        else:
            claims, error = self.claims.quantile_with_error(1 - level)
            return self.income + gains[0] - claims, error
        return self.income - threshold, float(np.std(each, ddof=1)) / SCRAMBLES**0.5

    def chance_below(self, result: float) -> float:
        return float(self.curve.sf(self.income - result + self.gains).mean())

    _shown = "capital expected_claims expenses lines mean moved portfolio premium reserves sd"

    def _facts(self) -> dict[str, Any]:
        return {
            "lines": ", ".join(each.line.name for each in self.lines),
            "premium": float(self.premium),
            "expected claims": self.expected_claims,
            "investments": self.portfolio.total,
            "expected result": self.mean,
            "capital held": float(self.capital),
            "capital needed": -self.quantile(self.gains, TAIL)[0],
        }
