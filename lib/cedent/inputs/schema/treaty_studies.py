"""The keys of the three studies that choose a treaty."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cedent.inputs.schema.common import (
    Block,
    Count,
    DataFile,
    Draws,
    IndexFile,
    Level,
    Loading,
    Name,
    NonNegative,
    Number,
    Parameters,
    Positive,
    RuinProbability,
    Several,
    Share,
    Some,
    Text,
)  # fmt: skip
from cedent.inputs.schema.loss import ClaimsFile, ExpectedClaims, Family, Loss, NamedLoss


class Premium(Block):
    """The premium left for claims, after expenses. A number alone is `amount`."""

    amount: Positive | None = None
    """The premium itself."""
    loading: Annotated[Number, Field(gt=-1, le=5)] | None = None
    """Or the margin on the model's expected claims, as a fraction."""
    quantile: Level | None = None
    """Or the level of annual claims that the premium covers."""
    method: Literal["exact", "normal", "normal_power", "shifted_gamma", "transformed_gamma"] = "exact"
    """For `quantile`. `exact` uses the model; the others use the sample's moments where there is a sample."""

    @model_validator(mode="before")
    @classmethod
    def _from_amount(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"amount": value}

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if sum(value is not None for value in (self.amount, self.loading, self.quantile)) != 1:
            raise ValueError("give just one of an amount, `loading` and `quantile`.")
        return self


class Appetite(Block):
    """The case that the findings lead with."""

    ruin_probability: RuinProbability | None = None
    """By default the lowest listed."""
    risk_capital: Positive | None = None
    """By default the middle one listed."""


class PoliciesFile(DataFile):
    """Policies that each pay a fixed sum or nothing."""

    sum_at_risk: Name = "sum_at_risk"
    """The column of sums at risk."""
    probability: Name = "probability"
    """The column of claim probabilities."""
    count: Text | None = None
    """The column that counts like policies; by default `count`, if there is one."""


class PricedLine(NamedLoss):
    """One line of business, with its margin."""

    loading: Annotated[Loading, Field(gt=0)]
    """The premium's margin on the line's expected claims."""


class Reinsurance(Loss, Parameters):
    """The optimal treaty and retention."""

    premium: Premium
    """The premium left for claims, after expenses."""
    reinsurer_loading: Loading
    """The reinsurer's margin on the claims it expects to pay."""
    stop_loss_loading: Loading | None = None
    """Its margin on a stop loss; by default `reinsurer_loading`."""
    ruin_probability: Some[RuinProbability] = [0.005]
    """The accepted chances of losing the risk capital in a year."""
    risk_capital: Some[Positive]
    """The amounts of capital that may be lost."""
    decision: Appetite = Appetite.model_construct()
    """The case that the findings lead with."""
    treaties: Some[Literal["quota_share", "xl", "surplus", "stop_loss", "xl_quota_share"]] | None = None
    """The treaties on offer; by default all that the data allow."""
    levels: Some[Level] = [0.5, 0.95, 0.99, 0.995]
    """The levels at which annual claims are shown."""
    price_on: Literal["fitted", "sample"] = "fitted"
    """Whose mean claim the reinsurer's price rests on."""
    expense_ratio: Annotated[Share, Field(lt=1)] = 0.25
    """Expenses as a share of the gross premium; only for the Solvency I margin."""
    policies: PoliciesFile | None = None
    """Adds the individual model."""
    lines: Several[PricedLine] = []
    """Adds de Finetti's retentions for several lines."""
    simulations: Draws = 10_000
    """Years in the simulation that checks the exact figures."""
    resamples: Annotated[Count, Field(le=10_000)] = 100
    """Resamples of the claims behind the retention's interval; 0 leaves it out."""

    @property
    def leading_case(self) -> tuple[float, float]:
        """The chance of ruin and the risk capital that the findings lead with."""
        middle = sorted(self.risk_capital)[(len(self.risk_capital) - 1) // 2]
        return self.decision.ruin_probability or min(self.ruin_probability), self.decision.risk_capital or middle

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.price_on == "sample" and not self.claims:
            raise ValueError("`price_on: sample` needs `claims`.")
        if "surplus" in (self.treaties or []) and not (self.claims and self.claims.sum_insured):
            raise ValueError("a surplus treaty needs `claims.sum_insured`.")
        return self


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
    reinstatement_rate: Loading = 1
    """The price of a full reinstatement, as a share of the premium."""

    @model_validator(mode="after")
    def _limited(self) -> Self:
        if self.reinstatements is not None and self.limit is None:
            raise ValueError("`reinstatements` needs a `limit`.")
        return self


class Pair(Block):
    """The pair of retentions that the findings lead with."""

    lower: Positive
    """The retention that comes with an aggregate deductible."""
    upper: Positive
    """The plain retention."""


class XlAggregate(Parameters):
    """A higher XL retention against an aggregate deductible."""

    lines: Annotated[Several[NamedLoss], Field(min_length=1)]
    """The lines of business."""
    retentions: Annotated[Some[Positive], Field(min_length=2)]
    """Every pair of these is compared."""
    decision: Pair | None = None
    """The pair that the findings lead with; by default the two lowest."""
    layers: Several[LayerTerms] = []
    """Real layers to price."""
    sd_loading: Loading = 0.15
    """The premium is the expected recovery plus this times its standard deviation."""
    cost_of_capital: Share = 0.06
    """The yearly cost of holding capital, which values a steadier result."""
    level: Annotated[Level, Field(gt=0.5)] = 0.995
    """The level of the quantile and TVaR."""
    families: Some[Family] = ["lognormal", "pareto"]
    """The families to fit beside each line's own."""
    simulations: Draws = 10_000
    """Years in the simulation that checks the exact figures."""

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
        pair = self.decision
        if pair and not (pair.lower < pair.upper and {pair.lower, pair.upper} <= set(self.retentions)):
            raise ValueError("`decision` needs a lower and an upper retention from `retentions`.")
        if {"spliced", "auto", "empirical"} & set(self.families):
            raise ValueError("`families` takes named families only, not spliced, auto or empirical.")
        return self


class Company(Block):
    """An insurer that asks how much it may keep."""

    name: Name
    """Its name."""
    capital: Positive
    """The capital that it can afford to lose."""
    expected_claims: ExpectedClaims
    """Its expected number of claims a year."""


class RetentionMaxima(Parameters):
    """The largest surplus retention that the capital allows."""

    moments: DataFile | None = None
    """The retained claim's raw moments, in the columns retention, m1, m2, m3 and m4."""
    claims: ClaimsFile | None = None
    """Or past claims with their sums insured."""
    index: IndexFile | None = None
    """Brings claims and sums insured to the money of the index's last year."""
    retentions: Some[Positive] | None = None
    """The surplus retentions to try. With `moments`, by default all in the file."""
    expected_claims: Some[ExpectedClaims] = [1, 5, 10, 50, 100, 500, 1000, 5000]
    """The expected numbers of claims a year."""
    ruin_probability: Some[RuinProbability] = [0.01, 0.001]
    """The accepted chances of losing the capital in a year. The findings lead with the first."""
    loading: Loading = 0
    """The premium's margin on expected claims."""
    lundberg_loading: Loading = 0.1
    """The margin in the Lundberg check."""
    rate_fluctuation: Share = 0.1
    """The standard deviation of the yearly claim rate, as a share of its mean; 0 leaves that step out."""
    companies: Several[Company] = []
    """Insurers to answer for. The findings lead with the first."""

    @model_validator(mode="after")
    def _one_input(self) -> Self:
        if bool(self.moments) == bool(self.claims):
            raise ValueError("give either `moments` or `claims`.")
        if self.claims and not (self.claims.sum_insured and self.retentions):
            raise ValueError("`claims` needs `claims.sum_insured` and a list of `retentions`.")
        if self.index and not (self.claims and (self.claims.year or self.claims.date)):
            raise ValueError("`index` needs `claims.year` or `claims.date`.")
        return self
