"""The keys of the asset and liability study."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cedent.inputs.schema.common import (
    Block,
    Count,
    DataFile,
    Draws,
    Level,
    Name,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Rate,
    Reading,
    Several,
    Share,
    Some,
    Text,
    distinct,
)  # fmt: skip
from cedent.inputs.schema.loss import NamedLoss


class RetainedLine(NamedLoss):
    """One line of business, with its own retention."""

    retention: Positive | None = None
    """In place of the common `retention`."""


class Assets(Reading):
    """Either `file` with `correlations`, or `prices` with `holdings`."""

    file: Text | None = None
    """The columns asset, value, mean and sd; the last two of one period's log return."""
    correlations: DataFile | None = None
    """The log returns' correlations, with the assets' names across and down."""
    prices: DataFile | None = None
    """A first column of dates or period numbers, then a column of prices for each asset."""
    holdings: dict[Name, NonNegative] | None = None
    """Each asset's value today. A path here is read as `holdings_file`."""
    holdings_file: DataFile | None = None
    """The columns asset and value."""
    periods_per_year: Positive | None = None
    """Such as 12, 52 or 260; taken from dated prices if left out."""
    observations: Annotated[Count, Field(ge=2)] | None = None
    """How many periods the means in `file` rest on. If left out, five years are assumed, with a warning."""
    expected_returns: dict[Name, Rate] = {}
    """Expected yearly returns to use in place of the estimated ones."""
    standard_errors: dict[Name, Share] = {}
    """Standard errors of the yearly mean log returns, in place of the estimated ones."""

    @model_validator(mode="before")
    @classmethod
    def _holdings_in_a_file(cls, value: Any) -> Any:
        held = value.get("holdings") if isinstance(value, dict) else None
        in_file = isinstance(held, str) or (isinstance(held, dict) and "file" in held)
        return value | {"holdings": None, "holdings_file": held} if in_file else value

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = [
            bool(part) for part in (self.file, self.correlations, self.prices, self.holdings or self.holdings_file)
        ]
        if given not in ([True, True, False, False], [False, False, True, True]):
            raise ValueError("give either `file` and `correlations`, or `prices` and `holdings`.")
        if self.file and not self.periods_per_year:
            raise ValueError("add `periods_per_year`: 52 for weekly figures, 1 for yearly ones.")
        return self


class Bounds(Block):
    """The least and the most that an asset may be of the portfolio. `[min, max]` will do."""

    min: Share = 0
    """The least share."""
    max: Share = 1
    """The largest share."""

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, value: Any) -> Any:
        return {"min": value[0], "max": value[1]} if isinstance(value, list) and len(value) == 2 else value

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError("`min` is above `max`. Swap them.")
        return self


class Allocation(Block):
    """An allocation to show beside today's."""

    name: Name
    """Its name."""
    weights: dict[Name, Share]
    """Each asset's share; they sum to 1."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if abs(sum(self.weights.values()) - 1) > 1e-3:
            raise ValueError(f"the weights sum to {sum(self.weights.values()):g}. Make them sum to 1.")
        return self


class StressKeys(Block):
    """A named shock to the expected year."""

    name: Name
    """Its name."""
    assets: dict[Name, Annotated[Number, Field(ge=-1, le=1)]] = {}
    """The year's return of these assets, such as -40%."""
    claims_inflation: Rate = 0
    """Every claim grows by this before its retention."""
    large_loss: NonNegative = 0
    """One more loss, net of reinsurance."""


class Catastrophe(Block):
    """An event that strikes at random, independently of the lines."""

    name: Name
    """Its name."""
    frequency: Annotated[Positive, Field(le=100)]
    """Expected events a year; 0.01 is once in a hundred years."""
    loss: Positive
    """The loss from one event, net of reinsurance."""


class RunOff(Block):
    """Next year's loss on old reserves, taken as normal."""

    mean: Number = 0
    """The expected loss; negative for a release."""
    sd: NonNegative
    """Its standard deviation."""


class Alm(Parameters):
    """Next year's result and solvency, from claims and investments."""

    premium: NonNegative
    """Earned premium, net of reinsurance."""
    expenses: NonNegative = 0
    """Operating expenses."""
    written_premium: Positive | None = None
    """The denominator of the solvency ratio; by default `premium`."""
    capital: NonNegative
    """Capital at the start of the year."""
    risk_free_rate: Rate = 0
    """What all assets would earn without risk."""
    retention: Positive | None = None
    """The cap on each claim."""
    lines: Annotated[Several[RetainedLine], Field(min_length=1)]
    """The lines of business, taken as independent."""
    assets: Assets
    """The investments."""
    levels: Some[Level] = [0.005, 0.05, 0.5, 0.95]
    """The percentiles to show; 0.5% and 5% are always among them."""
    solvency_floor: Annotated[Number, Field(ge=0, le=20)] = 1
    """The report gives the chance of a solvency ratio below this; 1 is 100%."""
    risk_measure: Literal["var", "tvar"] = "var"
    """The frontier's measure of risk, at 99.5%."""
    bounds: dict[Name, Bounds] = {}
    """Limits on each asset's share."""
    allocations: Several[Allocation] = []
    """Allocations to show beside today's."""
    stresses: Several[StressKeys] = []
    """By default a fall in volatile assets, claims inflation and one more large loss."""
    catastrophes: Several[Catastrophe] = []
    """Events on top of the lines' claims."""
    run_off: RunOff | None = None
    """Risk in old reserves."""
    simulations: Draws = 20_000
    """Years in the simulation that checks the exact figures."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.written_premium or self.premium):
            raise ValueError("give a `written_premium` above 0: the solvency ratio divides by it.")
        distinct(["total", *(line.name for line in self.lines), *(event.name for event in self.catastrophes)], "name")
        distinct(["today", "same risk", *(allocation.name for allocation in self.allocations)], "allocation's name")
        return self
