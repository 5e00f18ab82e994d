"""The plan's course, as expected and under any shock."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any

import pandas as pd

from cedent.company.choice import Choice
from cedent.company.description import Company, Plan
from cedent.company.limits import Limit, binding, floors, limits
from cedent.company.plan.accounts import Accounts, YearEnd, a_year_on, today
from cedent.company.plan.book import Book
from cedent.company.plan.needs import Formula, OwnModel
from cedent.shocks import Shock
from cedent.showing import Shown
from cedent.studies.solvency.position import Position
from cedent.vocabulary import BASE

EXPECTED = Shock(BASE, 0)


@dataclass(frozen=True)
class Year:
    """The company at a year's `end`, against its limits. It may miss one `on_losses`, which no capital would meet."""

    end: YearEnd
    needed: float
    position: Position | None
    limits: Sequence[Limit]
    on_losses: float = 0.0

    @property
    def limit(self) -> Limit:
        return binding(self.limits)

    @property
    def floor(self) -> Limit:
        return binding(floors(self.end.capital, self.needed, self.position))

    @property
    def meets_appetite(self) -> bool:
        return bool(self.limit.room >= 0 and not self.on_losses)

    @property
    def row(self) -> dict[str, Any]:
        end, found = self.end, self.position
        row = {"year": end.year, **(end.accounts._asdict() if end.accounts else dict.fromkeys(Accounts._fields, nan))}
        row |= {"assets": end.assets, "reserve": end.reserves.sum(), "capital_held": end.capital}
        row |= {"capital_needed": self.needed, "capital_cover": end.capital / self.needed if self.needed > 0 else nan}
        if found:
            row |= {"own_funds": found.own_funds, "scr": found.scr, "mcr": found.mcr, "scr_ratio": found.ratio}
        return row | {"meets_appetite": self.meets_appetite, "limit": self.limit.name, "room": self.limit.room}


@dataclass(frozen=True)
class Outlook(Shown):
    """A `company` with a plan, under its `choice` of cover. `position` is today's under Solvency II, if it has one."""

    company: Company
    choice: Choice
    position: Position | None = None

    @property
    def plan(self) -> Plan:
        assert self.company.plan
        return self.company.plan

    @cached_property
    def book(self) -> Book:
        return Book(self.company, self.choice.insurer)

    @cached_property
    def today(self) -> Year:
        """As the other reports have it."""
        start, figures = today(self.book, self.company.dividend), self.choice.figures
        return Year(
            start, figures.capital_needed, self.position, figures.limits, figures.shortfall - figures.capital_gap
        )

    @cached_property
    def _own_model(self) -> OwnModel:
        return OwnModel(self.book, self.plan, self.today.end, self.today.needed)

    @cached_property
    def _formula(self) -> Formula | None:
        return Formula(self.book, self.plan, self.position.balance) if self.position else None

    def _judged(self, end: YearEnd) -> Year:
        appetite, (needed, bad_year) = self.company.appetite, self._own_model.losses_at(end)
        position = self._formula.position_at(end) if self._formula else None
        on_losses = max(self.choice.figures.largest_loss - (appetite.largest_loss or float("inf")) * (1 + 1e-9), 0)
        on_losses += 0 if appetite.bad_year_loss is None else max(bad_year - appetite.bad_year_loss, 0)
        return Year(end, needed, position, limits(appetite, end.capital, needed, position), on_losses)

    def declaring(self, dividend: float) -> Year:
        """Today, with this dividend in place of the one that is declared."""
        return self.today if dividend == self.company.dividend else self._judged(today(self.book, dividend))

    @cached_property
    def expected(self) -> list[Year]:
        """The course of the scenario `base`."""
        return self.course(EXPECTED, self.today)

    def course(self, shock: Shock, start: Year | None = None) -> list[Year]:
        """Today and each year's end, under a `shock`. It may `start` from another today."""
        years = [start] if start else self.expected[: max(shock.year, 1)]
        for year in range(len(years), self.plan.years + 1):
            struck = shock if year == shock.year else EXPECTED
            years.append(self._judged(a_year_on(self.book, self.plan, years[-1].end, struck)))
        return years

    def courses(self, shocks: Iterable[Shock] = ()) -> dict[str, list[Year]]:
        """By name, with `base` first."""
        return {BASE: self.expected} | {shock.name: self.course(shock) for shock in shocks}

    @staticmethod
    def table(courses: dict[str, list[Year]]) -> pd.DataFrame:
        """The table `plan`."""
        return pd.DataFrame([{"scenario": name} | year.row for name, years in courses.items() for year in years])

    _shown = "courses table"

    def _facts(self) -> dict[str, Any]:
        return {"years": self.plan.years, "dividend a year": self.plan.dividend}

    def _table(self) -> pd.DataFrame | None:
        return self.table(self.courses()).set_index("year")[["premium", "result", "capital_held", "capital_needed"]]
