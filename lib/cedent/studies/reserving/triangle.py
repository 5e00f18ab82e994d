"""A cumulative triangle, with the actuary's choices, and its development."""

from calendar import monthrange
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.showing import Shown
from cedent.studies.reserving.grain import Grain, period_word
from cedent.studies.reserving.rates import Rates
from cedent.studies.reserving.styled import marked_link_ratios
from cedent.studies.reserving.tail import Tail


def ratio(above: Array, below: Array, scale: Any = 0.0) -> Array:
    """A development factor; 1 where the denominator is zero, to within rounding at this scale."""
    return np.divide(above, below, out=np.ones_like(above), where=np.abs(below) > 1e-12 * scale)


def _from_below(marked: Array) -> Array:
    """Each cell's place among its column's marked ones, from the newest."""
    return np.cumsum(marked[::-1], axis=0)[::-1]


@dataclass(frozen=True)
class Payments:
    """Each payment's claim, numbered from 0, and its cell."""

    claim: Array
    row: Array
    column: Array
    amount: Array
    insured: Array | None = None
    when: Array | None = None  # in years
    case: Array | None = None  # of incurred amounts: the part that is a change in the case reserve

    def within(self, known: Array) -> "Payments":
        """The payments in these cells."""
        kept = (self.row < known.shape[0]) & (self.column < known.shape[1])
        kept[kept] = known[self.row[kept], self.column[kept]]
        return replace(self, **{name: own[kept] for name, own in vars(self).items() if own is not None})


@dataclass(frozen=True)
class Listed:
    """Large claims as they stand, with no history: each one's row, its cost, and any amount paid."""

    row: Array
    cost: Array
    paid: Array | None = None


@dataclass(frozen=True)
class Selection:
    """The actuary's choices, beside the triangle's `excluded` ratios and its `ending`."""

    latest: int | None = None  # average only so many of each column's newest link ratios
    simple: bool = False
    drop_high: int = 0  # and leave out so many of the highest of those
    drop_low: int = 0
    has_whole_years_out: bool = False
    by_hand: Mapping[int, float] = field(default_factory=dict)  # factors, by column
    reserves: Mapping[int, float] = field(default_factory=dict)  # from chosen methods or ultimates, by origin
    methods: Mapping[int, Mapping[str, float]] = field(default_factory=dict)  # the weights behind some of those
    notes: Mapping[int, tuple[str, str]] = field(default_factory=dict)  # how each was chosen, and why
    sigma: float | None = None  # of next year's loss, over the best estimate
    is_by_loss_ratio: bool = False  # those reserves are a young line's, from its expected loss ratio alone


@dataclass(frozen=True)
class Triangle(Shown):
    """`amounts[origin, age]` is NaN where unknown. `excluded` marks link ratios to leave out.

    `premium` and `expected_ratios` have a value an origin. `history` has each judgement in words, its reason, and the
    triangle before it. A triangle in today's money keeps the one `as_paid`, and its `past_inflation` a year.
    """

    amounts: Array
    origins: list[Any]
    ages: list[int]
    excluded: Array
    ending: Tail = Tail()
    grain: Grain = Grain()
    selection: Selection = Selection()
    incurred: "Triangle | None" = None
    premium: Array | None = None
    expected_ratios: Array | None = None
    decay: float = 0.75
    history: tuple[tuple[str, str, "Triangle"], ...] = ()
    as_paid: "Triangle | None" = None
    past_inflation: float = 0.0
    ledger: "Payments | None" = None
    listed: Listed | None = None
    accounts: Mapping[str, Array] = field(default_factory=dict)  # `written` premium and `expenses`, by origin
    net: "Triangle | None" = None  # the same claims net of reinsurance
    yields_to_cases: bool = True  # the paid methods, where an origin's case reserves are far above them
    yielding: Array | None = None  # by year: where they do so in any case, as they did before reinsurance
    has_prior_row: bool = False  # the first row mixes all the earlier origins
    has_financial_years: bool = False
    is_robust: bool = True  # the blend bears an absurd method, and an origin with next to nothing paid
    rates: Rates | None = None

    def selecting(self, **choices: Any) -> "Triangle":
        return replace(self, selection=replace(self.selection, **choices))

    def ended(self, **tail: Any) -> "Triangle":
        return replace(self, ending=replace(self.ending, **tail))

    @property
    def unjudged(self) -> "Triangle":
        """As it was before the actuary's choices. A young line has no reserve without its expected loss ratio."""
        return self.history[0][2] if self.history and not self.selection.is_by_loss_ratio else self

    @property
    def with_nothing_by_hand(self) -> "Triangle":
        """Without the factors and the reserves that were set. Averages and exclusions stay."""
        incurred = self.incurred and self.incurred.with_nothing_by_hand
        return replace(self, incurred=incurred).selecting(by_hand={}, reserves={})

    @property
    def origin_years(self) -> Array:
        """The year in which each origin starts."""
        return (self.start + self.grain.origin_months * np.arange(len(self.origins))) // 12

    @property
    def to_next_years_level(self) -> Array:
        """What brings each origin's loss ratio to next year's rates and costs."""
        return self.rates.of_loss_ratio(self.origin_years) if self.rates else np.ones(len(self.origins))

    @property
    def tail(self) -> float:
        return self.ending.factor

    @cached_property
    def with_tail(self) -> "Triangle":
        """With its estimate of the tail, if that is left to us."""
        if self.ending.rule != "auto":
            return self
        paid_share = self.paid_share_at_last_age if self.incurred else None
        return replace(self, ending=self.ending.estimated(self.factors, self.grain, paid_share))

    @property
    def paid_share_at_last_age(self) -> float:
        """Paid over incurred claims, on the origins that have reached the last age."""
        assert self.incurred
        both = self.known[:, -1] & self.incurred.known[:, -1]
        paid, incurred = self.amounts[both, -1].sum(), self.incurred.amounts[both, -1].sum()
        return float(np.clip(paid / incurred, 0.2, 1.25)) if incurred > 0 and paid > 0 else 1.0

    @property
    def is_yearly(self) -> bool:
        return not isinstance(self.origins[0], str)

    @cached_property
    def known(self) -> Array:
        return ~np.isnan(self.amounts)

    @cached_property
    def calendar(self) -> Array:
        """Each cell's period, counted from the first origin's first."""
        down = np.arange(len(self.origins)) * self.grain.origin_months
        return np.add.outer(down, np.arange(len(self.ages)) * self.grain.step_months) // self.grain.unit

    @cached_property
    def now(self) -> int:
        return int(self.calendar[self.known].max())

    @property
    def periods_a_year(self) -> int:
        return 12 // self.grain.unit

    @property
    def start(self) -> int:
        """The first origin's first month. Origins with no date are placed so that future years count from 1."""
        if self.grain.start is not None:
            return self.grain.start
        return 12 * self.origins[0] if self.is_yearly else -12 * self.now

    def month_after(self, period: Any) -> Any:
        return self.start + self.grain.first_age + period * self.grain.unit

    def year_of(self, period: Any) -> Any:
        """The calendar year in which a period ends."""
        return (self.month_after(period) - 1) // 12

    @property
    def last_year(self) -> int:
        return self.year_of(self.now)

    @property
    def valuation(self) -> date | None:
        """None where the origins are mere numbers."""
        year, month = divmod(self.month_after(self.now) - 1, 12)
        if not 1000 < year < 3000:
            return None
        return date(year, month + 1, round(monthrange(year, month + 1)[1] * (1 - self.grain.short)))

    def to_frame(self) -> pd.DataFrame:
        """The cumulative amounts, origins by ages."""
        return pd.DataFrame(
            self.amounts, pd.Index(self.origins, name="origin"), pd.Index(self.ages, name="age"), copy=True
        )

    def link_ratio_frame(self) -> Any:
        """The link ratios as a styled triangle, whose `data` is the plain frame.

        A ratio over two standard deviations from its factor is marked, and one that is left out is struck through.
        """
        return marked_link_ratios(self.to_frame(), np.isfinite(self.link_ratios), self.residuals)

    @property
    def in_words(self) -> str:
        origins, steps = period_word(self.grain.origin_months), period_word(self.grain.step_months)
        valued = f" The valuation date is {self.valuation}." if self.valuation else ""
        return (
            f"The origins are the {origins}s {self.origins[0]} to {self.origins[-1]}, and the development ages "
            f"{self.ages[0]} to {self.ages[-1]} are a {steps} apart.{valued}"
        )

    @cached_property
    def middles(self) -> Array:
        """When each cell was paid on average, in years."""
        lengths = np.full(len(self.ages), self.grain.step_months)
        lengths[0] = min(lengths[0], self.grain.first_age)
        return (self.month_after(np.minimum(self.calendar, self.now)) - lengths / 2) / 12

    @property
    def today(self) -> float:
        """The middle of the last period, whose prices count as today's."""
        return (self.month_after(self.now) - self.grain.step_months / 2) / 12

    @property
    def calendar_years(self) -> range:
        """The years that a price index must cover."""
        return range(int(np.floor(self.middles.min())), int(np.ceil(self.today)))

    @cached_property
    def reached(self) -> Array:
        """Each origin's last known age, as a column number."""
        return np.where(self.known, np.arange(len(self.ages)), 0).max(axis=1)

    @cached_property
    def latest(self) -> Array:
        return np.nan_to_num(self.amounts[np.arange(len(self.origins)), self.reached])

    @property
    def case_reserves(self) -> Array:
        """By origin; NaN if they are not known."""
        return self.incurred.latest - self.latest if self.incurred else np.full(len(self.origins), np.nan)

    @cached_property
    def behind(self) -> Array:
        """The origins whose newest cell is missing."""
        return self.reached < (self.calendar <= self.now).sum(axis=1) - 1

    @cached_property
    def earned(self) -> Array:
        """The share of each origin's period that lies before the valuation date."""
        starts = self.start + self.grain.origin_months * np.arange(len(self.origins))
        elapsed = self.month_after(self.now) - self.grain.short - starts
        return np.clip(elapsed / self.grain.origin_months, 0, 1) if self.grain.start is not None else 1.0 + 0 * starts

    @cached_property
    def pairs(self) -> Array:
        """The cells that start a link ratio."""
        return self.known[:, :-1] & self.known[:, 1:] & ~self.excluded

    @property
    def is_young(self) -> bool:
        """Whether its claims have not yet shown a year's development, as in a line that began last year."""
        began = self.start + self.grain.origin_months * int(np.argmax(self.latest != 0))
        has_ratios = (self.known[:, 1:] & (np.nan_to_num(self.amounts[:, :-1]) != 0)).any()
        return not has_ratios or self.month_after(self.now) - began <= 12

    @cached_property
    def averaged(self) -> Array:
        """The pairs behind the factors."""
        chosen, used = self.selection, self.pairs
        if chosen.latest:
            newest = used & (_from_below(self.known[:, :-1] & self.known[:, 1:]) <= chosen.latest)
            used = np.where(newest.any(axis=0), newest, used & (_from_below(used) <= chosen.latest))
        if not (chosen.drop_high or chosen.drop_low):
            return used
        ratios = np.where(used, self.link_ratios, np.nan)
        rank, count = ratios.argsort(axis=0, kind="stable").argsort(axis=0), np.isfinite(ratios).sum(axis=0)
        is_extreme = np.isfinite(ratios) & ((rank < chosen.drop_low) | (rank >= count - chosen.drop_high))
        return used & ~(is_extreme & (count > chosen.drop_high + chosen.drop_low))

    @cached_property
    def scale(self) -> float:
        return float(np.nanmax(np.abs(self.amounts)))

    def weighted_factors(self, weights: Array) -> Array:
        """Σ w · next amount / Σ w · amount, down each column."""
        amounts = np.nan_to_num(self.amounts)
        return ratio((weights * amounts[:, 1:]).sum(axis=0), (weights * amounts[:, :-1]).sum(axis=0), self.scale)

    @cached_property
    def volumes(self) -> Array:
        """Each factor's denominator."""
        return np.where(self.averaged, self.amounts[:, :-1], 0).sum(axis=0)

    def with_hand_set(self, factors: Array) -> Array:
        return np.array([self.selection.by_hand.get(j, factor) for j, factor in enumerate(factors)])

    @cached_property
    def factors(self) -> Array:
        if not self.selection.simple:
            return self.with_hand_set(self.weighted_factors(self.averaged))
        used = self.averaged & np.isfinite(self.link_ratios)
        return self.with_hand_set(ratio(np.where(used, self.link_ratios, 0).sum(axis=0), used.sum(axis=0)))

    @cached_property
    def link_ratios(self) -> Array:
        """NaN where a ratio is unknown, excluded or starts from 0."""
        return self.amounts[:, 1:] / np.where(self.pairs & (self.amounts[:, :-1] != 0), self.amounts[:, :-1], np.nan)

    @cached_property
    def sigma_squares(self) -> Array:
        """Mack's variance parameters, from the ratios that start above 0. NaN where there is too little to go on."""
        start = np.where(self.pairs & (self.amounts[:, :-1] > 0), self.amounts[:, :-1], np.nan)
        counts = (~np.isnan(start)).sum(axis=0)
        squares = np.nansum((self.amounts[:, 1:] - self.weighted_factors(self.pairs) * start) ** 2 / start, axis=0)
        squares = squares / np.where(counts > 1, counts - 1, np.nan)
        for j in np.flatnonzero(counts < 2):
            if j >= 2:
                earlier, last = squares[j - 2 : j]
                squares[j] = np.min([last**2 / earlier if earlier else 0, earlier, last])
        return squares

    @cached_property
    def residuals(self) -> Array:
        """Each link ratio's distance from its factor, in Mack's standard deviations; NaN where that is not measured."""
        start, sigma = self.amounts[:, :-1], self.sigma_squares**0.5
        is_measured = (np.isfinite(self.link_ratios).sum(axis=0) > 1) & (start > 0)
        weight = np.sqrt(np.where(is_measured, start, np.nan)) / np.where(sigma > 1e-9 * self.scale**0.5, sigma, np.nan)
        return (self.link_ratios - self.weighted_factors(self.pairs)) * weight

    @cached_property
    def fitted(self) -> Array:
        """The full square that the factors give, forwards and backwards from each latest amount."""
        square = np.repeat(self.latest[:, None], len(self.ages), axis=1)
        for j, factor in enumerate(self.factors):
            square[:, j + 1] = np.where(j >= self.reached, square[:, j] * factor, square[:, j + 1])
        for j, factor in reversed(list(enumerate(self.factors))):
            square[:, j] = np.where(j < self.reached, square[:, j + 1] / (factor or 1), square[:, j])
        return square

    @cached_property
    def steps(self) -> Array:
        """The factors, and after them the tail's for each further year if there is one."""
        return self.factors if self.tail == 1 else np.r_[self.factors, self.tail ** np.array(self.ending.years)]

    def to_ultimate(self, factors: Array | None = None) -> Array:
        """Each origin's factor from its latest amount to its ultimate, tail included."""
        factors = self.factors if factors is None else factors
        return np.r_[np.cumprod(factors[::-1])[::-1], 1][self.reached] * self.tail

    @cached_property
    def due(self) -> Array:
        """For each origin and step, how many periods after the next it is paid. An overdue one falls in the next."""
        further_years = np.arange(1, len(self.steps) - len(self.factors) + 1)
        periods = np.hstack([self.calendar[:, 1:], self.calendar[:, -1:] + self.periods_a_year * further_years])
        return np.maximum(periods - self.now - 1, 0)

    @property
    def horizon(self) -> int:
        return int(self.due.max()) + 1

    @cached_property
    def future(self) -> Array:
        """The expected payment of each origin and step; 0 for steps already taken."""
        in_tail = np.cumprod(self.steps[len(self.factors) : -1])
        before = np.hstack([self.fitted, self.fitted[:, -1:] * in_tail])[:, : len(self.steps)]
        return np.where(np.arange(len(self.steps)) >= self.reached[:, None], before * (self.steps - 1), 0)

    def before_valuation(self, reserves: Array) -> Array:
        """The part of each origin's reserve that is for claims that have happened. They come evenly over its period."""
        part = np.clip((self.latest + reserves) * self.earned - self.latest, np.minimum(reserves, 0), None)
        return np.where(self.earned < 1, np.minimum(part, np.maximum(reserves, 0)), reserves)

    def with_chosen(self, reserves: Array) -> Array:
        return np.array([self.selection.reserves.get(i, reserve) for i, reserve in enumerate(reserves)])

    @cached_property
    def patterns(self) -> Array:
        """The share of each origin's reserve that is paid at each step. One with no steps left is paid at the last."""
        steps = np.maximum(self.steps, 1)
        paid = np.r_[1, np.cumprod(steps)[:-1]] * (steps - 1)
        ahead = paid * (np.arange(len(steps)) >= self.reached[:, None])
        ended = np.flatnonzero(~ahead.any(axis=1))
        ahead[ended, np.minimum(self.reached[ended], len(steps) - 1)] = 1
        return ahead / ahead.sum(axis=1, keepdims=True)

    @cached_property
    def reserves(self) -> Array:
        """By origin: the chain ladder's or a chosen method's, for the claims before the valuation date."""
        return self.before_valuation(self.with_chosen(self.future.sum(axis=1)))

    @cached_property
    def shares(self) -> Array:
        """What each origin's projected payments are scaled by, to come to its reserve."""
        return self.as_paid.shares if self.as_paid else ratio(self.reserves, self.future.sum(axis=1))

    @cached_property
    def unprojected(self) -> Array:
        """The payments of a chosen method where the chain ladder projects none to scale."""
        paid = self.as_paid or self
        cells = (paid.reserves * (paid.future.sum(axis=1) == 0))[:, None] * paid.patterns
        return cells / (1 + self.past_inflation) ** ((self.due + 1) / self.periods_a_year)

    @cached_property
    def cells(self) -> Array:
        """The expected payment of each origin and step, on the claims before the valuation date."""
        return self.future * self.shares[:, None] + self.unprojected

    def by_period(self, cells: Array) -> Array:
        return np.bincount(self.due.ravel(), cells.ravel(), self.horizon)

    @cached_property
    def payments(self) -> Array:
        """Expected payments by future period, on the claims before the valuation date."""
        return self.by_period(self.cells)

    _shown = "ages amounts factors incurred latest link_ratio_frame origins premium tail to_frame valuation"

    def _facts(self) -> dict[str, Any]:
        facts = {
            "origins": f"{self.origins[0]} to {self.origins[-1]}",
            "ages": len(self.ages),
            "valued": self.valuation,
            "latest": self.latest.sum(),
        }
        return {name: value for name, value in facts.items() if value is not None}

    def _table(self) -> pd.DataFrame | None:
        return self.to_frame()
