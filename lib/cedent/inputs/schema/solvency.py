"""The keys of the report on Solvency II."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from cedent.inputs.schema.common import (
    Block,
    Count,
    Name,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Rate,
    Share,
    as_list,
)
from cedent.vocabulary import PERILS, SCENARIOS

_ITEMS = (
    "premium_reserve", "lapse", "catastrophe", "non_life", "health", "interest", "equity", "property", "spread",
    "currency", "concentration", "market", "default_1", "default_2", "default", "bscr", "operational", "tax", "scr",
    "mcr_linear", "mcr", "health_catastrophe",
)  # fmt: skip
Item: Any = Literal[*_ITEMS, *SCENARIOS]


class ExposureKeys(Block):
    """What only Solvency II asks of a line."""

    unearned_premium: NonNegative | None = None
    """For Solvency II: its gross unearned premium in the accounts."""
    written_premium: NonNegative | None = None
    """Its gross written premium of the last twelve months; by default as in `premiums`, or else the last earned."""
    vehicles: NonNegative | None = None
    """For `motor_liability`: the number of vehicles insured, but for any `limited_vehicles`."""
    limited_vehicles: NonNegative | None = None
    """Those whose limit is at most 24 million euros."""
    largest_exposure: Annotated[list[Positive], Field(max_length=2), BeforeValidator(as_list)] = []
    """For `fire`, the largest sum insured within 200 metres; for `credit`, the two largest exposures."""
    liability: Literal["professional", "employers", "directors", "personal", "other"] = "other"
    """For `general_liability`: its kind, which sets its catastrophe scenario."""
    policy_limit: Positive | None = None
    """For that class and `np_casualty`: the largest limit of any policy, which splits the scenario into claims."""


class SolvencyOptions(Block):
    """The options of the report on Solvency II."""

    rules: Annotated[Count, Field(ge=2016, le=2100)] | None = None
    """Take the rules of the end of this year, such as 2027; by default those of the valuation date."""
    claims_expenses: Share | None = None
    """The cost of handling the claims, as a share of their provision."""
    symmetric_adjustment: Rate | None = None
    """EIOPA's adjustment to the fall in shares, at the valuation date."""
    tax_rate: Annotated[Share, Field(lt=1)] | None = None
    """The rate of tax on profit."""
    receivables: NonNegative | None = None
    """What policyholders and intermediaries owe, but for `overdue_receivables`."""
    overdue_receivables: NonNegative = 0
    """What intermediaries have owed for over three months."""
    mcr_floor: NonNegative | None = None
    """The MCR's absolute floor, in the `unit`; by default the Directive's."""
    euro: Positive | None = None
    """One euro in the `unit`; needed unless that names the euro."""
    natural: dict[Name, NonNegative] = {}
    """Each natural peril's specified loss, gross, by the peril's name or a catastrophe's. 0 says that there is none."""
    given: dict[Item, Number] = {}
    """Net charges from elsewhere, which take the place of ours: any item of the table `scr`, or a scenario."""

    @model_validator(mode="after")
    def _charges(self) -> "SolvencyOptions":
        if negative := [item for item, value in self.given.items() if value < 0 and item != "tax"]:
            raise ValueError(f"`given.{negative[0]}` is a charge, so it cannot be negative.")
        if self.natural and (clash := {"natural", "catastrophe"} & set(self.given)):
            raise ValueError(f"`given.{min(clash)}` would take the place of `natural`. Remove one.")
        perils = set(SCENARIOS) & set(self.given)
        if "natural" in perils and perils & set(PERILS):
            raise ValueError(
                f"`given.natural` is for all natural perils. Remove it, or `given.{min(perils & set(PERILS))}`."
            )
        if perils and "catastrophe" in self.given:
            raise ValueError(f"`given.catastrophe` is for all perils. Remove it, or `given.{min(perils)}`.")
        return self


class Solvency(Parameters):
    """Names the report on Solvency II, which only a company file has."""

    @model_validator(mode="before")
    @classmethod
    def _of_a_company(cls, values: Any) -> Any:
        raise ValueError("the report on Solvency II needs a company file: one with the key `company`.")
