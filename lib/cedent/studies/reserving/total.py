"""The company's reserve: one segment's estimate, or several added up."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array, stream
from cedent.showing import Shown
from cedent.studies.reserving import cases
from cedent.studies.reserving.expected import expected
from cedent.studies.reserving.judgement import part_period
from cedent.studies.reserving.next_year import ONE_YEAR_LEVELS, YearsLoss, at_levels, without_inflation, years_loss
from cedent.studies.reserving.scenarios import Simulated
from cedent.studies.reserving.summaries import (
    MARGIN_LEVELS,
    discount_factors,
    margins,
    outcomes,
)
from cedent.studies.reserving.treaties import Net

PERCENTILES = [f"p{100 * level:.0f}" for level in MARGIN_LEVELS]
_PARTS = ["latest", "case_reserves", "ibnr", "ultimate", "premium"]


@dataclass(frozen=True)
class Estimate(Shown):
    """One triangle's leading run, with its discount rates and its net reserve, where it has them."""

    lead: Simulated
    discount: Sequence[float] | None = None
    net: Net | None = None

    @property
    def best(self) -> float:
        return float(self.lead.expected_payments.sum())

    @property
    def net_best(self) -> float:
        return float(self.net.payments.sum()) if self.net else self.best

    @property
    def present_value(self) -> float:
        return float(self.lead.expected_payments @ discount_factors(self.lead, self.discount))

    @cached_property
    def tail(self) -> float:
        """How much lower the best estimate would be if nothing were paid past the last age."""
        ended = self.lead.scenario.given.ended(rule="factor", factor=1)
        found = self.best - self.lead.best_estimate_on(ended)
        return found if abs(found) > 1e-9 * abs(self.best) else 0.0

    def draws(self, is_net: bool = False) -> Array:
        return self.net.reserves if is_net and self.net else outcomes(self.lead)

    def _net_of(self, gross: Array) -> Array:
        """What the treaties leave of other outcomes than those drawn."""
        assert self.net
        return np.interp(gross, np.sort(np.nan_to_num(outcomes(self.lead))), np.sort(self.net.reserves))

    def at(self, levels: Array, of_prices: Array, is_net: bool = False) -> Array:
        """The outcome at these levels of its own development, and of the inflation that all lines meet."""
        if (factors := self.lead.price_factors) is None:
            return at_levels(self.draws(is_net), levels)
        gross = at_levels(without_inflation(self.lead), levels) * at_levels(factors, of_prices)
        return self._net_of(gross) if is_net and self.net else gross

    def one_year(self, is_net: bool = False) -> YearsLoss:
        """Next year's loss on the reserve."""
        gross, scenario = years_loss(self.lead), self.lead.scenario
        if not (is_net and self.net):
            return gross
        if gross.of_inflation is None and not (scenario.is_calibrated and scenario.calibrated.one_year_scale):
            return YearsLoss(scenario.calibrated.blend.one_year_share * (self.net.reserves - self.net.reserves.mean()))
        own = self._net_of(self.best + gross.own)
        kept = self.net_best / self.best if self.best else 1
        return YearsLoss(own - own.mean(), None if gross.of_inflation is None else kept * gross.of_inflation)

    @property
    def by_origin(self) -> pd.DataFrame:
        given, best = self.lead.scenario.given, self.lead.cells.sum(axis=1)
        columns = {"origin": given.origins, "latest": given.latest, "best_estimate": best, "earned": given.earned}
        return cases.with_loss_ratio(pd.DataFrame(columns | cases.parts(given, best)))

    _shown = "best by_origin lead net_best present_value tail"

    def _facts(self) -> dict[str, Any]:
        return {"best estimate": self.best, "net": self.net_best}

    def _table(self) -> pd.DataFrame | None:
        return self.by_origin


def _with_total(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Tables by origin, added up. A sum is unknown if a part of it is."""
    rows = pd.concat(frames).query("origin != 'total'").set_index("origin")
    table = rows.groupby(level=0, sort=False).sum().mask(rows.isna().groupby(level=0, sort=False).any())
    table = table.sort_index(key=lambda origins: origins.astype(str).str.zfill(9))
    return pd.concat([table, table.sum(skipna=False).to_frame("total").T]).rename_axis("origin").reset_index()


@dataclass(frozen=True)
class TotalReserve(Shown):
    """Segments by name. Their outcomes are joined by a normal copula with one `correlation`."""

    parts: Mapping[str, Estimate]
    correlation: float = 0.25
    seed: int = 0

    @property
    def is_reinsured(self) -> bool:
        return any(part.net for part in self.parts.values())

    def total(self, figure: str) -> float:
        """The sum of the segments' `best`, `net_best`, `present_value` or `tail`."""
        return sum(getattr(part, figure) for part in self.parts.values())

    def _joined(self, outcome_of: Callable[[Estimate, Array, Array], Array]) -> Array:
        """A segment at a time, so that a thousand of them need no more memory than one."""
        parts = list(self.parts.values())
        count, rng = max(len(part.draws()) for part in parts), stream(self.seed, "segments")
        shared, levels, total = rng.standard_normal(count), np.empty(count), np.zeros(count)
        of_prices = (stream(self.seed, "prices").permutation(count) + 0.5) / count
        for part in parts:
            scores = self.correlation**0.5 * shared + (1 - self.correlation) ** 0.5 * rng.standard_normal(count)
            levels[np.argsort(scores)] = (np.arange(count) + 0.5) / count
            own = outcome_of(part, levels, of_prices)
            # A segment with nothing left to pay has no range, and adds nothing to the total's.
            total += own if part.best else np.nan_to_num(own)
        return total

    def _reserves(self, is_net: bool) -> Array:
        if len(self.parts) == 1:
            return next(iter(self.parts.values())).draws(is_net)
        return self._joined(lambda part, levels, of_prices: part.at(levels, of_prices, is_net))

    def _years_loss(self, is_net: bool) -> Array:
        if len(self.parts) == 1:
            return next(iter(self.parts.values())).one_year(is_net).whole
        return self._joined(lambda part, levels, of_prices: part.one_year(is_net).at(levels, of_prices))

    @cached_property
    def reserves(self) -> Array:
        return self._reserves(is_net=False)

    @cached_property
    def net_reserves(self) -> Array:
        return self._reserves(is_net=True) if self.is_reinsured else self.reserves

    @cached_property
    def one_year(self) -> pd.DataFrame:
        """Percentiles of next year's loss on all the reserves, and with treaties the net loss."""
        losses = self._years_loss(is_net=False)
        table = pd.DataFrame(
            {"level": ONE_YEAR_LEVELS, "loss": np.quantile(losses, ONE_YEAR_LEVELS), "sd": losses.std()}
        )
        if not self.is_reinsured:
            return table
        return table.assign(net_loss=np.quantile(self._years_loss(is_net=True), ONE_YEAR_LEVELS))

    @cached_property
    def margins(self) -> pd.DataFrame:
        """What must be added to the best estimate to reach 75%, 90% and 99%, and with treaties the net amounts."""
        best, value = self.total("best"), np.quantile(self.reserves, MARGIN_LEVELS)
        table = pd.DataFrame(
            {
                "level": MARGIN_LEVELS,
                "best_estimate": best,
                "value": value,
                "margin": value - best,
                "method": "simulation",
            }
        )
        if len(self.parts) == 1:
            table = margins(next(iter(self.parts.values())).lead)
        return table.assign(net_value=np.quantile(self.net_reserves, MARGIN_LEVELS)) if self.is_reinsured else table

    def percentiles(self, levels: Sequence[float]) -> pd.DataFrame:
        """Of each segment and of the `total`, at these levels and those of the margins."""
        at = np.unique([*levels, *MARGIN_LEVELS])
        draws = {name: part.draws() for name, part in self.parts.items()} | {"total": self.reserves}
        frames = [
            pd.DataFrame({"segment": name, "level": at, "value": np.quantile(own, at)}) for name, own in draws.items()
        ]
        return pd.concat(frames, ignore_index=True)

    @cached_property
    def segments(self) -> pd.DataFrame:
        """A row a segment, and `total`."""
        figures = {"best_estimate": "best", "present_value": "present_value", "net_reserve": "net_best"}
        rows = [
            (name, *(getattr(part, figure) for figure in figures.values()), *margins(part.lead).value)
            for name, part in self.parts.items()
        ]
        rows.append(("total", *map(self.total, figures.values()), *self.margins.value))
        sums = pd.DataFrame([part.by_origin[_PARTS].sum(skipna=False) for part in self.parts.values()])
        sums.loc[len(sums)] = sums.sum(skipna=False)
        return cases.with_loss_ratio(pd.DataFrame(rows, columns=["segment", *figures, *PERCENTILES]).join(sums))

    @property
    def segment_origins(self) -> pd.DataFrame:
        table = pd.concat([part.by_origin.assign(segment=name) for name, part in self.parts.items()], ignore_index=True)
        return table[["segment", *table.columns[:-1]]]

    @property
    def expected(self) -> pd.DataFrame:
        """What each segment and origin is to pay and incur in the coming months."""
        tables = {name: expected(part.lead) for name, part in self.parts.items()}
        return pd.concat(tables, names=["segment", None]).reset_index("segment")

    @property
    def by_origin(self) -> pd.DataFrame:
        frames = [part.by_origin.drop(columns=["earned", "loss_ratio"]) for part in self.parts.values()]
        return cases.with_loss_ratio(_with_total(frames))

    @property
    def net(self) -> pd.DataFrame:
        """By origin, over all the segments. One with no treaties keeps all."""
        frames = []
        for part in self.parts.values():
            own = part.by_origin
            gross = {
                "gross_paid": own.latest,
                "ceded_paid": 0.0,
                "gross_reserve": own.best_estimate,
                "ceded_reserve": 0.0,
            }
            frames.append(
                part.net.table
                if part.net
                else own[["origin"]].assign(**gross, net_reserve=own.best_estimate, reinstatement_premiums=0.0)
            )
        return _with_total(frames)

    @property
    def cash_flows(self) -> pd.DataFrame:
        """The best estimate's payments in each twelve months after the valuation date."""
        frames = []
        for part in self.parts.values():
            triangle, payments = part.lead.scenario.triangle, part.lead.expected_payments
            years = triangle.last_year + 1 + np.arange(len(payments)) // triangle.periods_a_year
            discounted = payments * discount_factors(part.lead, part.discount)
            frames.append(pd.DataFrame({"year": years, "payment": payments, "present_value": discounted}))
        table = pd.concat(frames).groupby("year", as_index=False).sum()
        return table if np.isfinite(self.total("present_value")) else table.assign(present_value=nan)

    @property
    def part_period(self) -> pd.DataFrame:
        """As the step of that name, over all the segments."""
        splits = [split for part in self.parts.values() if len(split := part_period(part.lead.scenario.given))]
        sums = dict.fromkeys(["reserve", "before_valuation", "after_valuation"], "sum")
        if not splits:
            return pd.DataFrame()
        table = pd.concat(splits).groupby("origin", sort=False, as_index=False).agg({"earned": "max"} | sums)
        return table.sort_values("earned", ignore_index=True)

    def booked(self, amount: float | None, is_net: bool = False) -> pd.DataFrame:
        """One row, or none if nothing is booked. `level` is the share of cases in which the amount is enough."""
        best, draws = (self.total("net_best"), self.net_reserves) if is_net else (self.total("best"), self.reserves)
        rows = (
            [(amount, best, amount - best, np.mean(draws <= amount) if np.isfinite(draws).all() else nan)]
            if amount
            else []
        )
        return pd.DataFrame(rows, columns=["booked", "best_estimate", "margin", "level"]).assign(is_net=is_net)

    _shown = "booked by_origin cash_flows margins net one_year parts reserves segments"

    def _facts(self) -> dict[str, Any]:
        return {"best estimate": self.total("best"), "net": self.total("net_best"), "segments": len(self.parts)}

    def _table(self) -> pd.DataFrame | None:
        return self.segments
