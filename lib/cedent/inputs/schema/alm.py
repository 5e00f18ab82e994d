"""The keys of the asset and liability study."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, model_serializer, model_validator

from cedent.inputs.schema.assets import Assets
from cedent.inputs.schema.catastrophes import Catastrophe
from cedent.inputs.schema.common import (
    Block,
    DataFile,
    Draws,
    Level,
    Loading,
    Name,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Rate,
    Several,
    Share,
    Some,
    distinct,
)
from cedent.inputs.schema.loss import Forecast, Loss, NamedLoss
from cedent.inputs.schema.programmes import Treaties
from cedent.vocabulary import plain


class RetainedLine(NamedLoss):
    """One line of business, with its own cover."""

    retention: Positive | None = None
    """In place of the common `retention`."""
    programme: Treaties | None = None
    """Its treaties, in place of a retention."""
    reinsurance: Name | None = None
    """A reinsurance parameter file, whose claims model and advised cover the line takes."""
    premium: Positive | None = None
    """Its gross premium, for a loss ratio, a `rate` or a quota share; by default its share of the company's."""
    reinsurer_loading: Loading = 0
    """The margin on a treaty with no price."""

    def idle(self) -> dict[str, Any]:
        is_advised = self.reinsurance and not (self.programme or self.retention)
        return super().idle() | {
            "premium": not (self.programme or self.triangle) and "the line has no `programme` to price",
            "retention": not (self.has_single_claims or self.reinsurance) and "the line has no single claims",
            "reinsurer_loading": is_advised and "the `reinsurance` file prices the cover",
        }

    @property
    def triangle(self) -> str | None:
        """The reserving file whose loss ratios forecast the line."""
        return self.attritional.reserving if self.attritional else None

    @property
    def may_be_all_in_bulk(self) -> bool:
        return True

    @property
    def has_own_model(self) -> bool:
        return not self.reinsurance

    @model_validator(mode="after")
    def _one_cover(self, info: ValidationInfo) -> Self:
        if self.retention and self.programme:
            raise ValueError("give `retention` or `programme`, not both.")
        if self.reinsurance and (own := [key for key in Loss.model_fields if self.is_own(key, info.context)]):
            raise ValueError(f"`reinsurance` brings the claims model, so remove `{own[0]}`.")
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


class RunOff(Block):
    """Next year's loss on old reserves: from reserving parameter files, as a normal, or both."""

    reserving: Several[Name] = []
    """Reserving parameter files. Each brings its one-year run-off distribution and its cash flows."""
    correlation: Share = 0.25
    """Between any two of these sources."""
    mean: Number = 0
    """The expected loss; negative for a release."""
    sd: NonNegative | None = None
    """The standard deviation of a normal loss."""

    @model_validator(mode="after")
    def _some_risk(self) -> Self:
        if self.sd is None and not self.reserving:
            raise ValueError("give `sd`, or `reserving` files.")
        return self


class DependenceKeys(Block):
    """How losses go together. A positive correlation means bad together."""

    correlations: DataFile | None = None
    """A matrix over any of the lines' names, `run_off` and `investments`, or one number."""
    between_lines: Annotated[Number, Field(ge=-1, le=1)] | None = None
    """One correlation for every pair of lines. A number under `correlations` is read as this."""
    others: Share | None = None
    """The correlation of every pair that is not named. By default a company's `correlation`, and 0 in an ALM file."""
    copula: Literal["normal", "t"] = "normal"
    """Under `t`, very bad years come together more often."""
    degrees: Annotated[Number, Field(ge=1, le=1000)] | None = None
    """The t copula's degrees of freedom; 4 if left out."""

    @model_validator(mode="before")
    @classmethod
    def _one_number(cls, values: Any) -> Any:
        given = values.get("correlations") if isinstance(values, dict) else None
        if isinstance(given, int | float) or (isinstance(given, str) and re.fullmatch(r"[-+−\d.,_ eE%]+", given)):
            return values | {"correlations": None, "between_lines": given}
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.correlations and self.between_lines is not None:
            raise ValueError("give a matrix or one number, not both.")
        if self.degrees and self.copula != "t":
            raise ValueError("`degrees` needs `copula: t`.")
        return self


class Rates(Block):
    """Parallel moves in interest rates."""

    shift: Annotated[Share, Field(gt=0, le=0.2)] = 0.01
    """The move, up and down, whose effect on the capital is shown."""
    sd: Annotated[Share, Field(le=0.1)] = 0
    """The yearly standard deviation of rates. Above 0, the reserves' change in value enters the result."""


class AlmOptions(Block):
    """The options of the report on the result and the capital."""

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
    rates: Rates = Rates.model_construct()
    """Parallel moves in interest rates."""
    simulations: Draws = 20_000
    """Years in the simulation that checks the exact figures."""


class Alm(AlmOptions, Parameters, Forecast):
    """Next year's result and solvency, from claims and investments."""

    premium: NonNegative
    """Earned premium, net of reinsurance unless `premium_before_cover`."""
    premium_before_cover: bool = False
    """Whether the price of the lines' retentions and programmes is still to come off `premium`."""
    expenses: NonNegative = 0
    """Operating expenses."""
    written_premium: Positive | None = None
    """The denominator of the solvency ratio; by default `premium`."""
    capital: NonNegative
    """Capital at the start of the year."""
    risk_free_rate: Rate = Field(default_factory=float)
    """What all assets would earn without risk. If left out: with calibrated returns what cash last earned, else 0."""
    retention: Positive | None = None
    """The cap on each claim: an unlimited layer, for each line with no cover of its own."""
    lines: Annotated[Several[RetainedLine], Field(min_length=1)]
    """The lines of business."""
    assets: Assets
    """The investments."""
    catastrophes: Several[Catastrophe] = []
    """Events on top of the lines' claims."""
    run_off: RunOff | None = None
    """Risk in old reserves."""
    dependence: DependenceKeys | None = None
    """How lines, reserves and investments go together. `{correlations: 0}` makes them independent."""
    correlation: Share = 0.25
    """With no `dependence`: between any two of the lines, the reserves and the investments."""

    @property
    def given_rate(self) -> float | None:
        """The risk-free rate, if the file has one. A rate of 0 is a rate."""
        return self.risk_free_rate if "risk_free_rate" in self.model_fields_set else None

    @model_serializer(mode="wrap")
    def _without_a_rate_that_was_not_given(self, written: Any) -> dict[str, Any]:
        return {
            key: value for key, value in written(self).items() if key != "risk_free_rate" or self.given_rate is not None
        }

    def idle(self) -> dict[str, Any]:
        covered = [bool(line.retention or line.programme or line.reinsurance) for line in self.lines]
        own = [line for line in self.lines if line.claims and not line.severity.params]
        own += [line for line in self.lines if any(each.index_clause for each in line.programme or [])]
        bare = [line for line, is_covered in zip(self.lines, covered, strict=True) if not is_covered]
        has_rates = self.assets.durations or (self.run_off and self.run_off.reserving)
        return {
            "correlation": self.dependence and self.correlation and "`dependence` gives the correlations",
            "retention": not any(line.has_single_claims for line in bare)
            and "every line has its own cover, or no single claims",
            "inflation": self.inflation
            and all(line.inflation is not None for line in own)
            and "no line takes it to restate its past claims",
            "premium_before_cover": not (self.retention or any(covered)) and "no line has cover",
            "rates": not has_rates and "there are neither `assets.durations` nor `run_off.reserving`",
        }

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.written_premium or self.premium):
            raise ValueError("give a `written_premium` above 0: the solvency ratio divides by it.")
        distinct(["total", *(line.name for line in self.lines), *(event.name for event in self.catastrophes)], "name")
        if len(self.lines) > 1 and (bare := [line for line in self.lines if line.triangle and not line.premium]):
            raise ValueError(f"give lines.{bare[0].name}.premium: next year's, which its loss ratio applies to.")
        if self.rates.sd and not (self.run_off and self.run_off.reserving):
            raise ValueError("`rates.sd` needs the reserves' cash flows. Add `run_off.reserving`.")
        if self.dependence and self.dependence.correlations:
            distinct(map(plain, ["run_off", "investments", *(line.name for line in self.lines)]), "name")
        distinct(["today", "same risk", *(allocation.name for allocation in self.allocations)], "allocation's name")
        return self
