"""The keys of the reinsurance study."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cedent import limits
from cedent.inputs.schema.common import (
    Block,
    Count,
    DataFile,
    Draws,
    Level,
    Loading,
    Name,
    Number,
    Parameters,
    Positive,
    RuinProbability,
    Several,
    Share,
    Some,
    Text,
)
from cedent.inputs.schema.loss import Loss, NamedLoss
from cedent.inputs.schema.programmes import ProgrammeKeys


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

    def idle(self) -> dict[str, Any]:
        return {"method": self.quantile is None and "the premium is no `quantile`"}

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
    """Expenses as a share of the gross premium, which is then `premium` / (1 - this)."""
    programmes: Annotated[Several[ProgrammeKeys], Field(max_length=limits.QUOTES)] = []
    """Quotes to choose between."""
    cost_of_capital: Share = 0.06
    """The yearly cost of holding capital, which values the TVaR that cover frees."""
    policies: PoliciesFile | None = None
    """Adds the individual model."""
    lines: Several[PricedLine] = []
    """Adds de Finetti's retentions for several lines."""
    simulations: Draws = 10_000
    """Years in the simulation that checks the exact figures."""
    resamples: Annotated[Count, Field(le=10_000)] = 100
    """Resamples of the claims, which show how firm the advice is; 0 leaves that out."""

    def idle(self) -> dict[str, Any]:
        stop_losses = [each for quote in self.programmes for each in quote.treaties if each.type == "stop_loss"]
        has_stop_loss = stop_losses or "stop_loss" in (self.treaties or ["stop_loss"])
        return super().idle() | {
            "cost_of_capital": not self.programmes and "there are no `programmes` to value",
            "stop_loss_loading": not has_stop_loss and "no stop loss is on offer",
        }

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
