"""The keys of the plan."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from cedent.inputs.schema.common import Block, Count, Name, NonNegative, Number, Parameters, Positive, Several, Share
from cedent.vocabulary import BASE, name_key

Move = Annotated[Number, Field(ge=-1, le=1)]
Points = Annotated[Number, Field(ge=-0.2, le=0.5)]


class PlanScenario(Block):
    """Shocks that strike together, at the start of one year."""

    name: Name
    """Its name."""
    year: Annotated[Count, Field(ge=1)] = 1
    """1 is next year."""
    shares: Move = 0
    """The move in shares, such as -30%."""
    property: Move = 0
    """The move in property."""
    rates: Points = 0
    """Added to the risk-free rates, from then on."""
    spreads: Points = 0
    """Added to the yield of bonds that have credit risk, from then on."""
    reserves: Annotated[Number, Field(ge=-1, le=3)] = 0
    """The move in the reserves."""
    inflation: Points = 0
    """Added to yearly claims inflation, until the reserves and that year's claims are paid."""
    loss_ratio: Annotated[Number, Field(ge=-0.5, le=3)] = 0
    """Added to that year's gross loss ratio of every line."""
    catastrophes: dict[Name, Annotated[Positive, Field(gt=1)]] = {}
    """Each that strikes, with its return period, as in {Storm: 200}."""

    @model_validator(mode="after")
    def _strikes(self) -> Self:
        if name_key(self.name) == BASE:
            raise ValueError(f"`{BASE}` is the expected course. Give this scenario another name.")
        if not any(value for key, value in self if key not in ("name", "year")):
            raise ValueError("has no shock. Give one, such as `shares: -30%`.")
        return self


class PlanKeys(Block):
    """The years ahead."""

    years: Annotated[Count, Field(ge=1, le=10)] = 3
    """How many."""
    growth: Move = 0
    """Of the premium, in each year after next. A line may have its own."""
    dividend: NonNegative = 0
    """Paid at the end of each year."""
    tax_rate: Annotated[Share, Field(lt=1)] | None = None
    """On each year's profit; by default `solvency.tax_rate`, or none."""
    scenarios: Annotated[Several[PlanScenario], Field(max_length=20)] | None = None
    """If left out, ours."""

    @model_validator(mode="after")
    def _within_it(self) -> Self:
        if late := [each for each in self.scenarios or [] if each.year > self.years]:
            raise ValueError(f"'{late[0].name}' strikes in year {late[0].year}, after the last. Raise `years`.")
        return self


class Plan(Parameters):
    """Names the report on the plan, which only a company file has."""

    @model_validator(mode="before")
    @classmethod
    def _of_a_company(cls, values: Any) -> Any:
        raise ValueError("the report on the plan needs a company file: one with the key `company`.")
