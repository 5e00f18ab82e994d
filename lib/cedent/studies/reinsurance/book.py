"""A line with its premium and the price of cover: what each treaty leaves, and the best terms for a capital."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf, isnan, nan
from typing import Any

import numpy as np
import scipy

from cedent.errors import InputError
from cedent.loss import Aggregate, Empirical, Line, Severity, Surplus
from cedent.loss.approximations import BY_MOMENTS
from cedent.loss.lattice import Lattice
from cedent.loss.numerics import Array
from cedent.loss.programmes import Prices
from cedent.loss.retention import falling_retentions, largest_feasible
from cedent.showing import Shown
from cedent.vocabulary import TREATIES

_ROUGH = 3e-4


def _require_mean(line: Line) -> None:
    if line.mean == inf:
        raise InputError(
            f"severity: the {line.family} claim size has no finite mean, so no cover can be priced. "
            "Set `severity.limit` to the largest possible claim, or choose another family."
        )


def on_sample(line: Line) -> Aggregate:
    """Annual claims drawn from the sample itself, or from the model where there is none."""
    return line.year_with(line.severity if line.claims is None else Empirical(line.claims))


def premium(
    line: Line,
    amount: float | None = None,
    loading: float | None = None,
    quantile: float | None = None,
    method: str = "exact",
) -> float:
    """The premium as an amount, as a loading on expected claims, or as a quantile of annual claims (5.6)."""
    _require_mean(line)
    if amount is not None:
        return amount
    if loading is not None:
        return (1 + loading) * line.mean
    if method == "exact":
        value = line.next_year().quantile(quantile)
    else:
        total = on_sample(line)
        value = BY_MOMENTS[method](quantile, total.mean, total.sd, total.skewness)
    if not value > 0:
        raise InputError(
            f"premium: {method} gives no positive amount at {quantile}. Use `method: exact`, "
            "a higher level or an amount."
        )
    return float(value)


@dataclass(frozen=True)
class Optimum:
    """`parameter` is the retained share, retention or priority; `share` is kept of what an XL leaves."""

    status: str
    parameter: float = nan
    share: float = nan


NO_COVER, INFEASIBLE = Optimum("no_cover_needed"), Optimum("infeasible")


@dataclass(frozen=True)
class Book(Shown):
    """A line of business, its premium, and the reinsurer's margins."""

    line: Line
    premium: float
    reinsurer_loading: float
    stop_loss_loading: float | None = None
    price_on: str = "fitted"
    offered: Sequence[str] | None = None
    accuracy: float = 1e-5
    _nets: dict[tuple, Aggregate] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        _require_mean(self.line)

    @property
    def treaties(self) -> list[str]:
        return [
            t
            for t in TREATIES
            if t in (self.offered or TREATIES) and (t != "surplus" or self.line.sums_insured is not None)
        ]

    @cached_property
    def gross(self) -> Aggregate:
        return self.line.next_year(self.accuracy)

    @cached_property
    def sample(self) -> Aggregate:
        return on_sample(self.line)

    def before(self, treaty: str) -> Aggregate:
        """Gross claims on a treaty's basis. A surplus needs each claim's sum insured, so it works on the sample."""
        return self.sample if treaty == "surplus" else self.gross

    def prices(self, expense_ratio: float = 0.0, basis: str = "xl") -> Prices:
        """With `price_on: sample`, the margins are scaled to the mean of the past claims."""
        scale = self.sample.mean / self.before(basis).mean if self.price_on == "sample" else 1
        margins = (self.reinsurer_loading, self.stop_loss_loading)
        usual, own = (margin if margin is None or scale == 1 else (1 + margin) * scale - 1 for margin in margins)
        return Prices(self.premium / (1 - expense_ratio), usual or 0.0, own)

    def price(self, treaty: str, ceded_mean: float) -> float:
        return self.prices(basis=treaty).loaded(treaty, ceded_mean)

    def retained(self, treaty: str, retention: float) -> Severity:
        if treaty == "surplus":
            assert self.line.claims is not None and self.line.sums_insured is not None
            return Empirical(Surplus(retention).net(self.line.claims, self.line.sums_insured))
        return self.line.severity.capped(retention)

    def net(self, treaty: str, retention: float, accuracy: float | None = None) -> Aggregate:
        """Annual claims net of `xl` or `surplus`."""
        key = (treaty, retention, accuracy or self.accuracy)
        if key not in self._nets:
            if len(self._nets) * (1 if self.line.claims is None else len(self.line.claims)) > 2e7:
                self._nets.clear()
            self._nets[key] = self.line.year_with(self.retained(treaty, retention), key[2])
        return self._nets[key]

    def net_premium(self, treaty: str, net_mean: float) -> float:
        return self.premium - self.price(treaty, self.before(treaty).mean - net_mean)

    def need(self, treaty: str, retention: float, chance: float, accuracy: float | None = None) -> float:
        """The capital that is lost with this chance, net of `xl` or `surplus`."""
        net = self.net(treaty, retention, accuracy)
        return float(net.quantile(1 - chance)) - self.net_premium(treaty, net.mean)

    def rough_need(self, treaty: str, retention: float, chance: float, capital: float) -> float:
        """The need to a tenth of a per cent or so, which is enough to find where to look."""
        return self.need(
            treaty, retention, chance, max(self.accuracy, _ROUGH if capital > self.premium / 30 else _ROUGH / 10)
        )

    def gross_need(self, chance: float, treaty: str = "xl") -> float:
        return float(self.before(treaty).quantile(1 - chance)) - self.premium

    def trial_retentions(self, treaty: str, chance: float) -> Array:
        """Retentions to search. One above the gross quantile would cost premium and not lower that quantile."""
        if treaty == "surplus":
            assert self.line.sums_insured is not None
            return falling_retentions(self.line.sums_insured.max(), self.line.sums_insured.min() / 100)
        top = min(self.line.severity.largest, max(self.gross_need(chance) + self.premium, self.line.severity.mean))
        return falling_retentions(top, min(float(self.line.severity.isf(0.5)) or top, top) / 100)

    def fine_accuracy(self, capital: float) -> float:
        """A retention moves with the capital, which may be a small part of the quantile."""
        return self.accuracy * float(np.clip(5 * capital / (self.premium + capital), 0.2, 1))

    def best(self, treaty: str, chance: float, capital: float) -> Optimum:
        """The terms with the highest expected result for which P(loss > capital) <= chance (eq. 4.17)."""
        if self.gross_need(chance, treaty) <= capital:
            return NO_COVER
        if treaty == "xl_quota_share":
            return self._best_combination(chance, capital)
        if treaty == "quota_share":
            value = capital / self.gross_need(chance)
        elif treaty == "stop_loss":
            value = self._best_priority(capital)
        else:
            value = largest_feasible(
                lambda m: self.need(treaty, m, chance, self.fine_accuracy(capital)),
                capital,
                self.trial_retentions(treaty, chance),
                lambda m: self.rough_need(treaty, m, chance, capital),
            )
        return INFEASIBLE if isnan(value) else Optimum("optimal", value)

    def _best_priority(self, capital: float) -> float:
        """The priority at which the worst year loses exactly the capital; any higher leaves the gross risk."""
        top = self.premium + capital

        def excess_need(priority: float, limited: float) -> float:
            return priority + self.price("stop_loss", self.gross.mean - limited) - top

        def root(grid: Lattice) -> Array:
            # The need is convex, with its least value where P(S > priority) = 1 / price of a unit.
            least = min(float(grid.quantile(max(1 - 1 / self.price("stop_loss", 1), 1e-12))), top)
            if excess_need(least, grid.limited(least)) > 0:
                return np.zeros(1)
            if excess_need(top, grid.limited(top)) <= 0:
                return np.array([top])
            return np.array(
                [scipy.optimize.brentq(lambda d: excess_need(d, grid.limited(d)), least, top, xtol=1e-10 * top)]
            )

        return float(self.gross.settle(top, root, lambda value: self.accuracy * value)[0][0]) or nan

    def _best_combination(self, chance: float, capital: float) -> Optimum:
        """XL, then a quota share of what is left (eq. 4.22). Either part may turn out to be nothing."""

        def result(retention: float) -> float:
            need = self.rough_need("xl", retention, chance, capital)
            mean = self.net("xl", retention).mean
            return (self.net_premium("xl", mean) - mean) * capital / max(need, capital)

        plain, share = self.best("xl", chance, capital), capital / self.gross_need(chance)
        options = [(share * (self.premium - self.gross.mean), Optimum("optimal", nan, share))]
        trials = self.trial_retentions("xl", chance)
        if plain.status == "optimal":
            mean = self.net("xl", plain.parameter).mean
            options.append((self.net_premium("xl", mean) - mean, Optimum("optimal", plain.parameter, 1.0)))
            trials = np.r_[trials[trials > plain.parameter], plain.parameter]
        simple = max(options, key=lambda option: option[0])
        peak = int(np.argmax([result(trial) for trial in trials]))
        bounds = trials[min(peak + 1, len(trials) - 1)], trials[max(peak - 1, 0)]
        if simple[0] < 0 and result(trials[peak]) < 0:
            return simple[1]  # a loss-making line: ceding ever more only shrinks the loss
        if plain.status == "optimal" and peak == len(trials) - 1 and result(1.02 * plain.parameter) < simple[0]:
            return simple[1]
        found = scipy.optimize.minimize_scalar(lambda m: -result(m), bounds=bounds, options={"xatol": 2e-3 * bounds[0]})
        if -found.fun <= simple[0] + 1e-3 * abs(simple[0]):
            return simple[1]
        return Optimum("optimal", float(found.x), capital / max(self.need("xl", found.x, chance), capital))

    _shown = "gross line premium"

    def _facts(self) -> dict[str, Any]:
        return {"premium": float(self.premium), "expected claims": self.line.mean, "treaties": ", ".join(self.treaties)}
