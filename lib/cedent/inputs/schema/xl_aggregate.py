"""The keys of the XL study."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from cedent.inputs.schema.common import (
    Block,
    Count,
    Draws,
    Level,
    Loading,
    Name,
    NonNegative,
    Parameters,
    Positive,
    Several,
    Share,
    Some,
)
from cedent.inputs.schema.loss import Family, Forecast, NamedLoss
from cedent.inputs.schema.programmes import Placed, Rates, YearsToPay, check_rates


class LayerTerms(Block):
    """A real layer, priced on every line."""

    name: Name
    """The layer's name."""
    retention: NonNegative
    """The cedent's part of each claim."""
    limit: Positive | None = None
    """The most paid for one claim."""
    aggregate_deductible: NonNegative = 0
    """The year's first recoveries, which the cedent bears."""
    aggregate_limit: Positive | None = None
    """The most paid in a year."""
    reinstatements: Count | None = None
    """How often the limit is restored; unlimited and free if left out."""
    reinstatement_rate: Rates = 1  # type: ignore[assignment]
    """The price of a full reinstatement as a share of the premium, or of each in turn."""
    placed: Placed = 1
    """The share that is placed."""
    index_clause: bool = False
    """Whether the layer and its annual terms move with claims' prices."""
    years_to_pay: YearsToPay | None = None
    """For that clause: the years from inception until its claims are paid."""

    @model_validator(mode="after")
    def _limited(self) -> Self:
        if self.reinstatements is not None and self.limit is None:
            raise ValueError("`reinstatements` needs a `limit`.")
        if self.years_to_pay and not self.index_clause:
            raise ValueError("`years_to_pay` needs `index_clause`.")
        check_rates(self.reinstatement_rate, self.reinstatements)
        return self


class Pair(Block):
    """The pair of retentions that the findings lead with."""

    lower: Positive
    """The retention that comes with an aggregate deductible."""
    upper: Positive
    """The plain retention."""


class XlOptions(Block):
    """The options of the report on retentions and aggregate deductibles."""

    decision: Pair | None = None
    """The pair that the findings lead with; by default the two lowest."""
    limit: Positive | None = None
    """The cover above the highest retention. By default a fitted tail is covered up to its 1-in-1,000-year claim."""
    layers: Several[LayerTerms] = []
    """Real layers to price."""
    sd_loading: Loading = 0.15
    """The premium is the expected recovery plus this times its standard deviation."""
    level: Annotated[Level, Field(gt=0.5)] = 0.995
    """The level of the quantile and TVaR."""
    families: Some[Family] = ["lognormal", "pareto"]
    """The families to fit beside each line's own."""
    simulations: Draws = 10_000
    """Years in the simulation that checks the exact figures."""


class XlAggregate(XlOptions, Parameters, Forecast):
    """A higher XL retention against an aggregate deductible."""

    lines: Annotated[Several[NamedLoss], Field(min_length=1)]
    """The lines of business."""
    retentions: Annotated[Some[Positive], Field(min_length=2)]
    """Every pair of these is compared."""
    cost_of_capital: Share = 0.06
    """The yearly cost of holding capital, which values a steadier result."""

    def idle(self) -> dict[str, Any]:
        takes_it = any(line.claims and not line.severity.params and line.inflation is None for line in self.lines)
        takes_it = takes_it or any(layer.index_clause for layer in self.layers)
        return {"inflation": self.inflation and not takes_it and "no line takes it to restate its past claims"}

    @property
    def leading_pair(self) -> tuple[float, float]:
        """The lower and the upper retention that the findings lead with."""
        lowest = sorted(self.retentions)
        return (self.decision.lower, self.decision.upper) if self.decision else (lowest[0], lowest[1])

    @model_validator(mode="after")
    def _within_data(self) -> Self:
        lowest = min(self.retentions + [layer.retention for layer in self.layers])
        for line in self.lines:
            if lowest < line.severity.threshold:
                raise ValueError(
                    f"the retention {lowest:,.10g} is below the threshold {line.severity.threshold:,.10g} of line "
                    f"'{line.name}', where the data say nothing. Raise it in `retentions` or `layers`."
                )
        if any(line.attritional for line in self.lines):
            raise ValueError("no layer meets `attritional` claims, so this report has no use for them. Remove the key.")
        pair = self.decision
        if pair and not (pair.lower < pair.upper and {pair.lower, pair.upper} <= set(self.retentions)):
            raise ValueError("`decision` needs a lower and an upper retention from `retentions`.")
        if {"spliced", "auto", "empirical"} & set(self.families):
            raise ValueError("`families` takes named families only, not spliced, auto or empirical.")
        return self
