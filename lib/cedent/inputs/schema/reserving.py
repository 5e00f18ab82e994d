"""The keys of the reserving study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cedent.inputs.schema.common import (
    Block,
    Count,
    DataFile,
    Draws,
    IndexFile,
    Level,
    Name,
    Parameters,
    Positive,
    Rate,
    Several,
    Share,
    Some,
    Text,
)  # fmt: skip
from cedent.inputs.schema.loss import Size

_MODEL_KEYS = {
    "constant": ("rate",),
    "uniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "mean_reverting": ("start", "mean", "speed", "sd"),
}


class TriangleFile(DataFile):
    """A triangle: wide, with a row an origin, or long, with a row a cell."""

    cumulative: bool | None = None
    """Whether each amount includes the earlier ones; needed unless the triangle plainly is cumulative."""
    origin: Text | None = None
    """The column of origin years; in a wide file, by default the first."""
    development: Text | None = None
    """A long file's column of development ages or calendar years."""
    amount: Text | None = None
    """A long file's column of amounts."""
    blanks: Literal["missing", "zero"] = "missing"
    """`zero` reads a blank among past increments as no payment."""

    @model_validator(mode="after")
    def _long_form(self) -> Self:
        if (self.development or self.amount) and not (self.origin and self.development and self.amount):
            raise ValueError("a long triangle needs all of `origin`, `development` and `amount`.")
        return self


class InflationModel(Block):
    """Future yearly inflation."""

    model: Literal["constant", "uniform", "normal", "mean_reverting"]
    """`mean_reverting` is r[t] = r[t-1] + speed · (mean - r[t-1]) + noise; what is left out is fitted to the index."""
    rate: Rate | None = None
    """For `constant`."""
    low: Rate | None = None
    """For `uniform`."""
    high: Rate | None = None
    """For `uniform`."""
    mean: Rate | None = None
    """For `normal` and `mean_reverting`."""
    sd: Annotated[Share, Field(le=0.5)] | None = None
    """For `normal` and `mean_reverting`."""
    start: Rate | None = None
    """Last year's rate, for `mean_reverting`."""
    speed: Share | None = None
    """For `mean_reverting`."""

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        wanted, given = _MODEL_KEYS[self.model], set(self.model_dump(exclude_none=True)) - {"model"}
        if given - set(wanted) or (self.model != "mean_reverting" and given != set(wanted)):
            raise ValueError(
                f"the {self.model} model takes {', '.join(wanted)}; found {', '.join(sorted(given)) or 'none'}."
            )
        if self.low is not None and self.high is not None and self.low > self.high:
            raise ValueError("`low` is above `high`. Swap them.")
        return self


class Shocks(Block):
    """Sudden inflation."""

    probability: Share
    """The chance of a shock in each year."""
    size: Rate
    """What it adds to that year's rate."""


class ScenarioKeys(Block):
    """One set of assumptions."""

    name: Name
    """The scenario's name, which also seeds its random stream."""
    inflation: InflationModel | None = None
    """Without it the scenario works on the triangle as paid."""
    index: Text | None = None
    """Another column of the index file."""
    shocks: Shocks | None = None
    """Sudden inflation, on top of `inflation`."""
    factors: Literal["fixed", "resampled", "bootstrap"] = "fixed"
    """How development varies."""

    @model_validator(mode="after")
    def _needs_inflation(self) -> Self:
        if (self.shocks or self.index) and not self.inflation:
            raise ValueError("`shocks` and `index` need `inflation`. Add it, or remove them.")
        return self


class Excluded(Block):
    """A link ratio to leave out."""

    origin: Name
    """Its origin."""
    development: Name
    """The age that it starts from, as the report heads it."""


class NamedSize(Size):
    """A claim size, in today's money."""

    name: Name
    """Its name."""

    @model_validator(mode="after")
    def _given(self) -> Self:
        if self.params is None:
            raise ValueError("give `family` and `params`.")
        return self


class Cover(Block):
    """Excess of loss cover on the reserve. The findings lead with the first severity and the middle retention."""

    retention_multiples: Some[Positive] = [1, 2, 5]
    """Retentions, as multiples of the mean claim."""
    severities: Some[NamedSize] | None = None
    """Claim sizes; by default lognormal with sigma 0.5, 1, 1.5 and 2."""


class Reserving(Parameters):
    """The claims reserve under inflation and reinsurance."""

    triangle: TriangleFile
    """Paid claims by origin and development year."""
    index: IndexFile | None = None
    """The price index behind past payments; it must cover every calendar year of the triangle."""
    scenarios: Several[ScenarioKeys] = []
    """By default the bootstrap and, with an index, inflation fitted to it."""
    decision: Text | None = None
    """The scenario that the findings lead with; by default the first with the most sources of risk."""
    simulations: Draws = 100_000
    """Draws for each scenario."""
    levels: Some[Level] = [0.5, 0.75, 0.9, 0.99]
    """The percentiles to show; 75%, 90% and 99% are always among them."""
    tail: Annotated[Positive, Field(le=10)] = 1
    """A factor for development past the triangle, paid in the year after its last age."""
    exclude: Several[Excluded] = []
    """Link ratios to leave out."""
    timing: Literal["year_end", "mid_year"] = "year_end"
    """When in a future year its payments fall."""
    discount: Annotated[list[Rate], Field(min_length=1)] | None = None
    """A yearly rate, or spot rates for years 1, 2, …, the last of which runs on."""
    backtest: Annotated[Count, Field(le=10)] = 3
    """How many of the last diagonals to drop and predict."""
    reinsurance: Cover | None = None
    """Excess of loss cover on the reserve."""

    @model_validator(mode="before")
    @classmethod
    def _flat_rate(cls, value: dict) -> dict:
        rate = value.get("discount")
        return value if rate is None or isinstance(rate, list) else value | {"discount": [rate]}

    @model_validator(mode="after")
    def _indexed(self) -> Self:
        if not self.index and (named := [scenario.name for scenario in self.scenarios if scenario.inflation]):
            raise ValueError(
                f"scenario '{named[0]}' has `inflation` but there is no `index`. Add one: without it, the past "
                "inflation in the triangle would be counted a second time."
            )
        return self
