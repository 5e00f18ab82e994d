"""The loss block, which describes one line of business the same way in every study."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cedent import limits
from cedent.errors import suggest
from cedent.inputs.schema.common import (
    AmountsFile,
    Block,
    Count,
    DataFile,
    Day,
    IndexFile,
    Name,
    NonNegative,
    Number,
    Positive,
    Reading,
    Some,
    Text,
)
from cedent.vocabulary import FAMILIES

Family = Literal[
    "spliced", "auto", "empirical", "pareto", "burr", "lognormal", "normal", "exponential", "gamma", "weibull",
    "transformed_gamma", "loggamma", "inverse_gaussian",
]  # fmt: skip
ExpectedClaims = Annotated[Positive, Field(le=limits.EXPECTED_CLAIMS)]


class ClaimsFile(AmountsFile):
    """Claims: one a row or, with `id`, a ledger of their payments."""

    amount: Name
    """The column of amounts."""
    year: Text | None = None
    """The column of years."""
    date: Text | None = None
    """The column of dates, in place of `year`."""
    sum_insured: Text | None = None
    """The column of sums insured."""
    id: Some[Name] | None = None
    """The column, or columns, that name a claim or event. Its rows are added, and it has their earliest date."""
    paid_on: Text | None = None
    """With `id`: the column of each payment's date. Open and unreported claims are then developed."""
    valued: Text | None = None
    """With `id`, in place of `paid_on`: the date or year at which each row's running total, paid or incurred, stood."""
    valuation: Day | None = None
    """With `paid_on` or `valued`: later rows are left out. By default the end of the file's last whole month."""
    projected: bool = True
    """With `false`, claims stay in the money of the index's last year, and the count is for the year after theirs."""
    years: Annotated[list[Count], Field(min_length=2, max_length=2)] | None = None
    """The first and the last year to use."""
    limit: Text | None = None
    """The column of each claim's largest payment; a blank is no limit. An amount that reaches it is censored."""
    deductible: Text | None = None
    """The column of each claim's deductible, already taken off its amount; a blank is none."""

    @model_validator(mode="after")
    def _one_clock(self) -> Self:
        if self.year and self.date:
            raise ValueError("give `year` or `date`, not both.")
        if self.paid_on and self.valued:
            raise ValueError("give `paid_on` for payments or `valued` for running totals, not both.")
        if (self.paid_on or self.valued) and not (self.id and (self.year or self.date)):
            raise ValueError("claims' histories need `id`, and the claim's `year` or `date`.")
        if self.valuation and not (self.paid_on or self.valued):
            raise ValueError("`valuation` needs `paid_on` or `valued`. To leave out years of claims, use `years`.")
        if self.years and not (self.year or self.date):
            raise ValueError("`years` needs `year` or `date`.")
        if self.years and not 0 <= self.years[1] - self.years[0] <= limits.TRIANGLE_SIDE:
            raise ValueError("`years` is [first, last], as in [2015, 2024].")
        return self


class Size(Block):
    """The size of one claim."""

    family: Family = "spliced"
    """`spliced` is the past claims with a Pareto tail, `auto` the lowest AIC, and `empirical` the claims alone."""
    splice_at: Positive | None = None
    """For `spliced`: the claim size where the tail starts; chosen from the claims if left out."""
    finite_mean: bool = True
    """For `auto`: skip a fit whose claims have no mean."""
    uncertainty: bool | None = None
    """The line's `uncertainty`, for the claim size alone."""
    params: dict[str, Number] | None = None
    """The family's parameters; fitted to the claims if left out."""
    threshold: NonNegative = 0
    """A claim is this plus a draw. Claims at or below it are not fitted."""
    below_threshold: Literal["attritional", "left_out"] = "attritional"
    """What the reinsurance and ALM reports do with the file's claims at or below the threshold."""
    fitted_to: Literal["all_claims", "large_claims"] = "all_claims"
    """Where those are attritional: what a `spliced` size's tail and the number of claims are judged from."""
    method: Literal["ml", "moments", "quantiles", "least_squares"] = "ml"
    """How to fit the family. With no `family`, any but `ml` implies `auto`."""
    deductible: NonNegative = 0
    """The policyholder's deductible, already taken off the amounts. The family then describes the loss before it."""
    limit: Positive | None = None
    """The largest payment, in the forecast year's money. Amounts at or above it count as censored."""

    def idle(self) -> dict[str, Any]:
        unfitted = (self.params or self.family == "empirical") and "no curve is fitted"
        return {
            "method": unfitted,
            "finite_mean": self.family != "auto" and "the family is not `auto`",
            "uncertainty": self.uncertainty and self.params and "the parameters are given",
        }

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.limit is not None and self.limit <= self.threshold:
            raise ValueError("`limit` must be above `threshold`.")
        if self.family == "spliced" and self.method != "ml":
            if "family" in self.model_fields_set:
                raise ValueError("`spliced` is fitted by likelihood only. Remove `method`, or name another family.")
            self.family = "auto"
        if self.splice_at is not None and (self.family != "spliced" or self.splice_at < self.threshold):
            raise ValueError("`splice_at` needs `family: spliced`, and must not be below `threshold`.")
        if self.params is None:
            return self
        if self.family not in FAMILIES:
            raise ValueError(f"`params` needs a named `family`, not '{self.family}'.")
        wanted = FAMILIES[self.family]
        for key, value in self.params.items():
            if key not in wanted:
                raise ValueError(f"{self.family} has no parameter '{key}'. {suggest(key, wanted)}")
            if value <= 0 and key != "mu":
                raise ValueError(f"params.{key} is {value:g}, and must be above 0.")
        if missing := [key for key in wanted if key not in self.params]:
            raise ValueError(
                f"{self.family} also needs params.{missing[0]}. Add it, or leave `params` out to fit them."
            )
        if self.family == "lognormal" and abs(self.params["mu"]) + 1.5 * self.params["sigma"] ** 2 > 200:
            raise ValueError("mu and sigma are far too large. They describe the logarithm of a claim, not the claim.")
        return self


class CountsFile(DataFile):
    """Claim counts, one row a year."""

    year: Name = "year"
    """The column of years."""
    count: Name = "count"
    """The column of counts of claims above the threshold."""
    exposure: Text | None = None
    """The column of exposures; by default `exposure`, if there is one."""


class Exposure(Reading):
    """Volume of business. A number alone is `next`; a mapping of years alone is `years`."""

    next: Positive | None = None
    """Next year's exposure; by default that of the latest year given. Without past ones, each past year counts as 1."""
    years: dict[Count, Positive] | None = None
    """Each past year's exposure."""
    file: Text | None = None
    """A file with a row a year, in place of `years`."""
    column: Text | None = None
    """Its column of exposures; needed when there are several."""

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return {"next": value}
        return {"years": value} if value and all(str(key).isdigit() for key in value) else value


class Counts(Block):
    """The number of claims above the threshold in a year."""

    family: Literal["auto", "poisson", "negative_binomial", "binomial"] = "auto"
    """`auto` lets the level drift and the years scatter; with a `mean` it is the Poisson."""
    uncertainty: bool | None = None
    """The line's `uncertainty`, for the count alone."""
    mean: ExpectedClaims | None = None
    """Expected claims a year, or per unit of `exposure` if that is given; fitted to the yearly counts if left out."""
    size: Positive | None = None
    """A binomial's number of risks, or a negative binomial's size (variance mean + mean²/size); else fitted."""
    exposure: Exposure | None = None
    """Mean and size grow in proportion to it."""
    counts: CountsFile | None = None
    """Yearly counts to fit to, in place of those in the claims file."""

    def idle(self) -> dict[str, Any]:
        is_given = self.mean and (self.size or not self.has_size)
        return {
            "uncertainty": self.uncertainty and self.mean and "the `mean` is given",
            "counts": is_given and "the count's parameters are given",
        }

    @property
    def has_size(self) -> bool:
        return self.family in ("negative_binomial", "binomial")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.size is not None and not self.has_size:
            raise ValueError(f"{self.family} has no `size`. Remove it, or set `family: negative_binomial`.")
        if self.family == "binomial" and self.size is not None and (self.size % 1 or self.size < (self.mean or 0)):
            raise ValueError("a binomial's `size` is a whole number of risks, and at least `mean`.")
        return self


class Forecast(Block):
    """The year in question, and its money."""

    forecast_year: Annotated[Count, Field(ge=1900, le=2200)] | None = None
    """By default the year after the latest in the claims file or the index."""
    inflation: Annotated[Number, Field(gt=-0.5, le=1)] | None = None
    """The yearly rise in claims' cost, where the index ends or there is none. 0 if they are in that year's money."""


class Attritional(Block):
    """A year's small claims in bulk. Shares and stop losses meet them, and layers do not."""

    mean: Positive | None = None
    """Their expected total."""
    sd: NonNegative | None = None
    """Its standard deviation."""
    reserving: Name | None = None
    """In the ALM report, in place of both: a reserving file, whose loss ratios forecast all the line's claims."""
    segment: Name | None = None
    """The segment of that file."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = [self.mean is not None, self.sd is not None, bool(self.reserving)]
        if given not in ([True, True, False], [False, False, True]):
            raise ValueError("give `mean` and `sd`, or a `reserving` file.")
        if self.segment and not self.reserving:
            raise ValueError("`segment` needs `reserving`.")
        return self


class Loss(Forecast):
    claims: ClaimsFile | None = None
    """Past claims."""
    index: IndexFile | None = None
    """Brings each claim to the money of the forecast year."""
    attritional: Attritional | None = None
    """Small claims, in place of the file's own below the threshold."""
    severity: Size = Size.model_construct()
    """The size of one claim."""
    frequency: Counts = Counts.model_construct()
    """The number of claims in a year."""
    uncertainty: bool | None = None
    """Whether next year allows for error in what was fitted. By default only `spliced` and `auto` counts do."""

    def idle(self) -> dict[str, Any]:
        is_given = self.severity.params and self.frequency.mean
        treaties = [each for own in getattr(self, "programmes", []) for each in own.treaties]
        is_indexed = any(each.index_clause for each in getattr(self, "programme", None) or treaties)
        is_in_money = (self.severity.params or not self.has_single_claims) and not is_indexed
        return {
            "uncertainty": self.uncertainty and is_given and "nothing is fitted",
            "inflation": self.inflation and is_in_money and "the claims are given in that year's money",
        }

    @property
    def has_own_model(self) -> bool:
        return True

    @property
    def may_be_all_in_bulk(self) -> bool:
        return False

    @property
    def has_single_claims(self) -> bool:
        """False for a line that is all attritional."""
        return bool(self.claims or self.severity.params or self.frequency.mean or not self.attritional)

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if not self.has_own_model or (self.may_be_all_in_bulk and not self.has_single_claims):
            return self
        dated, counts = self.claims and (self.claims.year or self.claims.date), self.frequency
        if not self.claims and self.severity.params is None:
            raise ValueError("give `claims` to fit to, or `severity: {family, params}`.")
        if self.claims and self.claims.deductible and self.severity.deductible:
            raise ValueError("give `deductible` under `claims` or under `severity`, not both.")
        if not dated and (self.index or (self.inflation and self.claims)):
            raise ValueError(f"`{'index' if self.index else 'inflation'}` needs `claims.year` or `claims.date`.")
        if self.claims and not self.claims.projected and (self.inflation is not None or self.forecast_year):
            raise ValueError("`inflation` and `forecast_year` need projected claims. Remove `claims.projected`.")
        unknown = "size" if counts.has_size and not counts.size else ""
        if counts.mean is None:
            unknown = "mean"
        if unknown and not (dated or counts.counts):
            raise ValueError(f"give `frequency.{unknown}`, or `claims.year` or `claims.date` to fit it from.")
        return self


class NamedLoss(Loss):
    """One line of business."""

    name: Name
    """The line's name."""

    @model_validator(mode="after")
    def _not_total(self) -> Self:
        if self.name == "total":
            raise ValueError("the name 'total' is kept for the sum of the lines. Choose another.")
        return self
