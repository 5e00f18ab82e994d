"""One line of a review, in the frames that an actuary works with."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from cedent.company import optimum, steps
from cedent.company.segment import Segment
from cedent.company.selection import selection
from cedent.inputs.schema import CompanyFile, Reinsurance
from cedent.loss import Line
from cedent.showing import Shown
from cedent.studies.alm.insurer import TAIL
from cedent.studies.reinsurance import Book, premium
from cedent.studies.reserving import exhibits
from cedent.studies.reserving.scenarios import Simulated
from cedent.studies.reserving.total import Estimate, TotalReserve
from cedent.studies.reserving.triangle import Triangle


@dataclass(frozen=True, eq=False)
class LineOfBusiness(Shown):
    review: Any
    name: str

    @property
    def past(self) -> Segment:
        """All that its reserve rests on: its `triangle`, its `scenarios`, its `treaties`, and its keys `p`."""
        if not (segment := self.review.past.lines[self.name].past):
            raise self.review.parameters.source.error("", f"the line '{self.name}' has no past claims to reserve.")
        return segment

    @property
    def triangle(self) -> Triangle:
        return self.past.triangle

    @property
    def paid(self) -> pd.DataFrame:
        """Cumulative, origin by age."""
        return self.triangle.to_frame()

    @property
    def incurred(self) -> pd.DataFrame | None:
        """Paid claims plus case reserves; None if those are not known."""
        return self.triangle.incurred.to_frame() if self.triangle.incurred else None

    @property
    def averages(self) -> pd.DataFrame:
        """The usual averages of its paid link ratios, and the selected row."""
        return exhibits.averages(self.triangle)

    @property
    def incurred_averages(self) -> pd.DataFrame | None:
        return exhibits.averages(self.triangle.incurred) if self.triangle.incurred else None

    @property
    def selection(self) -> pd.DataFrame:
        """Each origin's default and selected ultimate, how it was chosen, and its part of the booked reserve."""
        return selection(self.review.past, [self.name])

    @cached_property
    def ultimates(self) -> pd.DataFrame:
        """Origin by method, with our `default` and the `selected`."""
        return exhibits.ultimates(self.estimate.lead.scenario)

    @property
    def estimate(self) -> Estimate:
        """Its leading scenario, simulated, and net of the cover that was bought."""
        return self.past.estimate()

    @cached_property
    def runs(self) -> list[Simulated]:
        """All its scenarios, simulated."""
        return self.past.simulated(self.past.scenarios, self.estimate.lead, len(self.review.past.segments))

    @cached_property
    def reserve(self) -> TotalReserve:
        """Its reserve, as if there were no other."""
        return TotalReserve({self.name: self.estimate})

    @property
    def booked(self) -> pd.DataFrame:
        """Its booked reserve against that: one row, or none."""
        company = self.review.past
        own = company if len(company.lines) == 1 and company.booked is not None else company.lines[self.name]
        return self.reserve.booked(own.booked, own.booked_is_net)

    @property
    def claims(self) -> Line:
        """Next year's gross claims: the single ones, and the rest in bulk."""
        company = self.review.whole
        for line in steps.next_year(company, steps.loss_ratios(company)):
            if line.name == self.name:
                return line
        raise self.review.parameters.source.error("", f"the line '{self.name}' has no claims next year.")

    def book(self, claims: Line) -> Book:
        """These `claims` with the line's premium, and the prices of cover."""
        p = self.review.parameters
        if isinstance(p, CompanyFile):
            return optimum.book(self.review.whole, claims)
        amount = premium(claims, **p.premium.model_dump())
        return Book(claims, amount, p.reinsurer_loading, p.stop_loss_loading, p.price_on, p.treaties)

    @cached_property
    def reinsurance(self) -> Reinsurance:
        """Its keys for a study of its reinsurance alone. A company's line has its part of the appetite as its limit."""
        p = self.review.parameters
        if not isinstance(p, CompanyFile):
            return p
        company = self.review.whole
        limit = p.reinsurance.risk_capital or optimum.loss_limit(company, self.review.gross, self.book(self.claims))
        keys: dict[str, Any] = dict(p.reinsurance) | {
            "risk_capital": [limit],
            "ruin_probability": [TAIL],
            "seed": p.seed,
            "unit": p.unit,
        }
        own = Reinsurance.model_construct(
            **keys, expense_ratio=company.lines[self.name].expense_ratio, cost_of_capital=p.cost_of_capital
        )
        own._source = p.source
        return own

    def __dir__(self) -> list[str]:
        """What its data allow."""
        of_the_past = (
            " averages booked estimate incurred incurred_averages paid reserve runs selection triangle ultimates"
        )
        own, allowed = self.review.company.lines[self.name], set(dir(self.review))
        has_claims = own.claims and ("gross" in allowed or isinstance(self.review.parameters, Reinsurance))
        return ("name" + of_the_past * bool(own.past) + " book claims reinsurance" * bool(has_claims)).split()

    def _facts(self) -> dict[str, Any]:
        return self.review.past.lines[self.name]._facts()
