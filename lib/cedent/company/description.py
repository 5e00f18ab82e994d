"""A company as it is described: its lines, its cover, its investments and its capital."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from math import inf
from typing import Any, NamedTuple

import pandas as pd

from cedent.company.segment import Segment
from cedent.errors import InputError, suggest
from cedent.loss import Line
from cedent.loss.programmes import Programme
from cedent.shocks import Shock
from cedent.showing import Shown
from cedent.stages import Stages
from cedent.studies.alm.returns import Portfolio
from cedent.studies.alm.sources import Dependence
from cedent.studies.solvency.balance import Options, Rules
from cedent.vocabulary import name_key

NO_COVER = "none"


@dataclass(frozen=True)
class OwnCover:
    """In the older files a line brings its own cover: a programme, or what its reinsurance file would advise."""

    programme: Programme | None = None
    loading: float = 0.0
    advised_by: Any = None  # that file's parameters
    quotes: Sequence[Programme] = ()


@dataclass(frozen=True)
class Exposure:
    """What only Solvency II asks of a line."""

    unearned_premium: float | None = None
    written_premium: float | None = None
    vehicles: float | None = None
    limited_vehicles: float | None = None
    largest_exposure: Sequence[float] = ()
    liability: str = "other"
    policy_limit: float | None = None


class BookAt(NamedTuple):
    """The percentile that gave a booked reserve."""

    level: float
    reason: str = ""


@dataclass(frozen=True)
class Business(Shown):
    """One line. `premium` is next year's, gross and earned; an older file may not give it.

    `claims` models its single claims, and any in bulk that were given. If it `follows_loss_ratios`, those of its `past`
    make up the rest, at the `loss_ratio` that is planned if there is one.
    """

    name: str
    claims: Line | None = None
    past: Segment | None = None
    premium: float | None = None
    expense_ratio: float = 0.0
    follows_loss_ratios: bool = False
    loss_ratio: float | None = None
    booked: float | None = None
    booked_is_net: bool = False
    book_at: BookAt | None = None
    solvency_class: str | None = None
    standard_sigma: float | None = None  # of that class's reserve risk, in the standard formula
    exposure: Exposure = Exposure()
    own_cover: OwnCover | None = None
    from_accounts: Sequence[str] = ()  # next year's keys that are the latest year's figures

    def grown(self, factor: float) -> "Business":
        """With so many times the premium and the vehicles. Its largest risks stay as they are."""
        vehicles = {key: (getattr(self.exposure, key) or 0) * factor for key in ("vehicles", "limited_vehicles")}
        exposure = replace(self.exposure, **vehicles)  # type: ignore[arg-type]
        return replace(self, premium=(self.premium or 0) * factor, exposure=exposure)

    _shown = "booked claims expense_ratio name past premium solvency_class"

    def _facts(self) -> dict[str, Any]:
        facts = {"name": self.name, "premium": self.premium, "booked": self.booked}
        return {name: value for name, value in facts.items() if value is not None}


@dataclass(frozen=True)
class Renewal:
    """Next year's decision on some lines' cover. `signed` is a quote's name, `none`, or None while it is open."""

    name: str
    covers: Sequence[str]
    quotes: Sequence[Programme] = ()
    signed: str | None = None
    subject: str = ""  # of further cover that we ask the market for: the line or catastrophe

    @property
    def title(self) -> str:
        return self.subject or self.name

    def signing(self, quote: str | None) -> "Renewal":
        names = {name_key(name): name for name in (NO_COVER, *(each.name for each in self.quotes))}
        if quote is not None and name_key(quote) not in names:
            raise InputError(
                f"renewals.{self.name}.signed: there is no quote '{quote}'. {suggest(quote, names.values())}"
            )
        return replace(self, signed=quote and names[name_key(quote)])


def lowest_retention(renewals: Sequence[Renewal], name: str) -> float:
    return min(
        (quote.lowest_retention for each in renewals if name in each.covers for quote in each.quotes), default=inf
    )


@dataclass(frozen=True)
class Appetite:
    """The risk that the board accepts. `is_ours` if the board has set no `capital_cover`."""

    capital_cover: float = 1.5
    largest_loss: float | None = None
    bad_year_loss: float | None = None
    is_ours: bool = True
    scr_ratio: float | None = None


@dataclass(frozen=True)
class Plan:
    """`growth` is each line's, and `rules` are Solvency II's at each year's end. With no `scenarios`, we take ours."""

    years: int
    growth: Mapping[str, float]
    dividend: float = 0.0
    tax_rate: float | None = None
    scenarios: Sequence[Shock] | None = None
    rules: Sequence[Rules] = ()


@dataclass(frozen=True)
class Totals:
    """What an older file says of the whole company, in place of each line."""

    premium: float
    premium_before_cover: bool
    expenses: float
    written_premium: float
    run_off_mean: float = 0.0
    run_off_sd: float = 0.0
    reserve_correlation: float = 0.0
    unreserved: Sequence[str] = ()


@dataclass(frozen=True)
class Company(Shown):
    """`segments` are its reserves by name: the lines' own `past`, or in an older file those that it names."""

    name: str = ""
    valuation: date | None = None
    lines: Mapping[str, Business] = field(default_factory=dict)
    segments: Mapping[str, Segment] = field(default_factory=dict)
    segment_correlation: float = 0.25
    capital: float | None = None  # after the dividend, as the portfolio is
    dividend: float = 0.0
    before_dividend: Portfolio | None = None
    booked: float | None = None  # for all the lines together
    booked_is_net: bool = False
    book_at: BookAt | None = None
    portfolio: Portfolio | None = None
    spot_rates: Sequence[float] | None = None
    rate_sd: float = 0.0
    extra_inflation: float = 0.0
    catastrophes: Sequence[Line] = ()
    dependence: Dependence | None = None
    usual_dependence: Dependence | None = None  # if an older file leaves pairs at 0 only by not naming them
    renewals: Sequence[Renewal] = ()
    appetite: Appetite = Appetite()
    cost_of_capital: float = 0.06
    reinsurer_loading: float = 0.0
    seed: int = 0
    rarest: float = 0.005
    totals: Totals | None = None
    solvency: Options | None = None  # if every line has a class
    plan: Plan | None = None
    is_whole: bool = False  # described by a company file
    lacks: Mapping[str, str] = field(default_factory=dict)  # the reports that its data do not allow, and why
    asks_for: Sequence[str] = field(default=(), compare=False)  # the studies of retentions that its file names
    has_next_year: bool = True  # or else it is described only as far as its reserves need
    stages: Stages = field(default_factory=Stages, compare=False)

    @property
    def without_funds(self) -> "Company":
        """With nothing said of its capital, what is booked, its appetite, its renewals or its plan.

        No year's loss rests on those.
        """
        lines = {name: replace(line, booked=None, book_at=None) for name, line in self.lines.items()}
        unbooked = replace(self, lines=lines, booked=None, book_at=None)
        return replace(unbooked, capital=0.0, appetite=Appetite(), renewals=(), plan=None, stages=Stages())

    def with_cover(self, signed: Mapping[str, str | None]) -> "Company":
        """With these renewals signed, each by a quote's name or `none`. None opens one again."""
        renewals = {name_key(each.name): each for each in self.renewals}
        for name, quote in signed.items():
            if name_key(name) not in renewals:
                raise InputError(
                    f"There is no renewal '{name}'. {suggest(name, (each.name for each in self.renewals))}"
                )
            renewals[name_key(name)] = renewals[name_key(name)].signing(quote)
        return replace(self, renewals=list(renewals.values()))

    @property
    def premium(self) -> float:
        return self.totals.premium if self.totals else sum(line.premium or 0 for line in self.lines.values())

    @property
    def premium_is_gross(self) -> bool:
        return not self.totals or self.totals.premium_before_cover

    @property
    def expenses(self) -> float:
        if self.totals:
            return self.totals.expenses
        return sum((line.premium or 0) * line.expense_ratio for line in self.lines.values())

    _shown = "appetite capital expenses lines name portfolio premium renewals segments valuation with_cover"

    def _facts(self) -> dict[str, Any]:
        facts = {"name": self.name, "valued": self.valuation, "lines": ", ".join(self.lines), "capital": self.capital}
        return {name: value for name, value in facts.items() if value}

    def _table(self) -> pd.DataFrame | None:
        return pd.DataFrame([line._facts() for line in self.lines.values()]).set_index("name") if self.lines else None
