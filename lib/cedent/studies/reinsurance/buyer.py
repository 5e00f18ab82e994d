"""How a buyer judges a programme: its expected result, its tail, and its value."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import nan
from typing import Any

import numpy as np
import scipy

from cedent.loss.numerics import stream
from cedent.loss.programmes import Outcome, Prices, Programme, Years, outcome, simulate_years
from cedent.loss.programmes.net import ExactNet, SampledNet
from cedent.showing import Shown
from cedent.studies.reinsurance.book import Book

NEAR_RUIN = 0.95  # of the capital
NO_COVER = Programme("none")


@dataclass(frozen=True)
class Buyer(Shown):
    """A book with its appetite: the accepted `chance` of losing more than `capital` in a year."""

    book: Book
    chance: float
    capital: float
    expense_ratio: float = 0.25
    cost_of_capital: float = 0.06
    seed: int = 0
    points: int = 2**13
    exactly: bool = True
    _years: dict[float, Years] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def prices(self) -> Prices:
        return self.book.prices(self.expense_ratio)

    def outcomes(self, programmes: Sequence[Programme]) -> list[Outcome]:
        """Those that need simulating all meet the same years."""
        line, lowest = self.book.line, min(programme.lowest_retention for programme in programmes)

        def years() -> Years:
            if lowest not in self._years:
                self._years[lowest] = simulate_years(line, lowest, stream(self.seed, "programmes"), self.points)
            return self._years[lowest]

        return [outcome(line, programme, self.prices, years, self.exactly) for programme in programmes]

    @cached_property
    def uncovered(self) -> dict[str, float]:
        """The figures with no cover."""
        return self.figures(self.outcomes([NO_COVER])[0])

    def _tail(self, net: ExactNet | SampledNet, income: float) -> dict[str, float]:
        return {
            "var": float(net.quantile(1 - self.chance)) - income,
            "tvar": net.tvar(1 - self.chance) - income,
            "ruin_probability": net.sf(income + self.capital),
            "near_ruin_probability": net.at_least(income + NEAR_RUIN * self.capital),
        }

    def figures(self, found: Outcome) -> dict[str, float]:
        """`var` and `tvar` are of the year's loss after premium."""
        return {
            "reinsurance_premium": found.cost,
            "expected_recovery": found.recovery,
            "expected_result": self.book.premium - found.cost - found.gross_claims + found.recovery,
            **self._tail(found.net, self.book.premium - found.upfront),
        }

    def errors(self, found: Outcome) -> dict[str, float]:
        """The simulation's standard errors, which are 0 for what the engine computes."""
        each = [self._tail(part, self.book.premium - found.upfront) for part in found.net.scrambles]
        names = ("var", "tvar", "ruin_probability")
        spreads = [np.std([row[name] for row in each], ddof=1) / len(each) ** 0.5 if each else 0.0 for name in names]
        return {f"{name}_se": float(spread) for name, spread in zip(names, spreads, strict=True)}

    def value(self, expected_result: float, tvar: float) -> float:
        """The change in expected result, plus the cost of capital on the TVaR that is freed."""
        return (
            expected_result - self.uncovered["expected_result"] + self.cost_of_capital * (self.uncovered["tvar"] - tvar)
        )

    def judged(self, found: Outcome) -> dict:
        """Cover is `acceptable` if it meets the chance of ruin, and makes near-ruin less likely than no cover does."""
        row = self.figures(found)
        is_safer = not found.uses or row["near_ruin_probability"] < self.uncovered["near_ruin_probability"]
        meets = row["ruin_probability"] <= self.chance
        return row | {
            "value": self.value(row["expected_result"], row["tvar"]),
            "acceptable": bool(meets and is_safer and not found.oddity),
        }

    def highest_price(self, found: Outcome, treaty: int, rival_value: float) -> float:
        """The most that one treaty may cost while its programme is acceptable and beats a rival; NaN if none will."""
        levels = 1 - np.clip([self.chance, self.uncovered["near_ruin_probability"]], 1e-7, 0.999)
        allowed = self.capital * np.array([1, NEAR_RUIN])

        def risk(of: Outcome) -> tuple:
            return of.net.quantile(levels), of.net.tvar(1 - self.chance)

        as_quoted = risk(found)

        def margin(price: float) -> float:
            repriced = found.repriced(treaty, price)
            quantiles, tvar = risk(repriced) if found.uses[treaty].reinstated else as_quoted
            income = self.book.premium - repriced.upfront
            value = self.value(income - repriced.net_mean, tvar - income)
            return min(value - rival_value, *(allowed + income - quantiles))

        if (room := margin(0)) <= 0:
            return nan
        # Each margin falls by at least what the price rises, unless a later share bears some of it.
        too_dear = next((price for price in 1.001 * room * 2.0 ** np.arange(12) if margin(price) <= 0), None)
        return nan if too_dear is None else float(scipy.optimize.brentq(margin, 0, too_dear, xtol=1e-6 * room))

    _shown = "book capital chance cost_of_capital expense_ratio"

    def _facts(self) -> dict[str, Any]:
        return self.book._facts() | {"risk capital": float(self.capital), "accepted chance": self.chance}
