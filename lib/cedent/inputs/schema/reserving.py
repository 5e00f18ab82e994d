"""The keys of the reserving study."""

from numbers import Real
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cedent.errors import suggest
from cedent.inputs.schema.common import (
    AmountsFile,
    Block,
    Count,
    Day,
    Draws,
    IndexFile,
    Level,
    Name,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Rate,
    Several,
    Share,
    Some,
    Text,
    as_list,
    distinct,
    typed_number,
)
from cedent.inputs.schema.extracts import Extract, ListedFile
from cedent.inputs.schema.judgement import (
    Average,
    Booking,
    ChosenMethod,
    ChosenUltimate,
    Excluded,
    HandFactor,
    ReserveSigma,
    TailChoice,
    UltimatesFile,
    Year,
    in_long_form,
)
from cedent.inputs.schema.loss import Size
from cedent.inputs.schema.premiums import PremiumColumns
from cedent.inputs.schema.programmes import BoughtKeys
from cedent.vocabulary import METHOD_NEEDS

_MODEL_KEYS = {
    "constant": ("rate",),
    "uniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "mean_reverting": ("start", "mean", "speed", "sd"),
}
_TAIL_RULES, _CURVES = ("auto", "case_reserves"), ("fitted", "exponential", "inverse_power")
Period = Literal["year", "half-year", "quarter", "month"]


def _as_tail(value: Any) -> Any:
    if value in _TAIL_RULES:
        return value
    if isinstance(value, str) and value[:1].isalpha():
        raise ValueError(f"'{value}' is neither a factor nor a rule. {suggest(value, [*_TAIL_RULES, *_CURVES])}")
    if not (isinstance(factor := typed_number(value), Real) and 0 < float(factor) <= 10):
        raise ValueError(f"'{value}' is no factor above 0 and up to 10. Write it as 1.05.")
    return float(factor)


class TriangleFile(AmountsFile):
    """A triangle: wide, with a row an origin; long, with a row a cell; or a ledger, with a row a payment."""

    cumulative: bool | None = None
    """Whether each amount includes the earlier ones; needed unless the triangle plainly is cumulative."""
    origin: Text | None = None
    """The column of origins, as periods or dates; in a wide file, by default the first."""
    development: Text | None = None
    """A long file's column of development ages, valuation dates or payment dates."""
    amount: Text | None = None
    """A long file's column of amounts."""
    blanks: Literal["missing", "zero"] = "missing"
    """`zero` reads a blank among past increments as no payment."""
    sum_rows: bool = False
    """Add the rows that fall in one cell, as a ledger needs."""
    valuation: Day | None = None
    """Later payments are left out, and periods of development end here. By default the last whole period's end."""
    period: Period | None = None
    """The length of an origin; by default a year for a ledger, and else as in the file."""
    development_period: Period | None = None
    """The step between ages; by default that of `period` for a ledger, and else as in the file."""
    id: Some[Name] | None = None
    """The column, or columns, that name a claim; needed for claims' running totals, and for a layer in `treaties`."""
    first_origin: Name | None = None
    """Leave out the origins before this one, such as years whose early payments are missing. Nothing is reserved for
    them."""
    year_start: Annotated[Count, Field(ge=1, le=12)] | None = None
    """The month that a financial year starts in, such as 7."""
    line: Text | None = None
    """With `by`: the column of segments, if this file names it otherwise."""
    sum_insured: Text | None = None
    """A ledger's column of each claim's sum insured, which a company's surplus treaties need."""
    extract: Extract | None = None
    """For a ledger with case reserves, types of transaction, or a register of claims."""

    @property
    def has_totals_by_claim(self) -> bool:
        return bool(self.id and self.cumulative and self.development)

    @property
    def adds_rows(self) -> bool:
        return self.sum_rows or self.has_totals_by_claim

    def idle(self) -> dict[str, Any]:
        return {"blanks": self.cumulative and "the amounts are cumulative"}

    @model_validator(mode="after")
    def _long_form(self) -> Self:
        if (self.development or self.amount) and not (self.origin and self.development and self.amount):
            raise ValueError("a long triangle needs all of `origin`, `development` and `amount`.")
        return self


class PremiumFile(PremiumColumns, AmountsFile):
    """Earned premium or exposure, a row an origin."""

    line: Text | None = None
    """With `by`: the column of segments, if this file names it otherwise."""


class WholeWeights(Block):
    """The weights in the scale of the whole reserve's range."""

    paid: NonNegative = 0.71
    """Of Mack's error, without incurred claims."""
    incurred: NonNegative = 0.46
    """Of that error, with incurred claims."""
    disagreement: NonNegative = 0.6
    """Of the spread between the methods."""
    run_off: NonNegative = 0.74
    """Of the size of the book's own last run-off results."""
    floor: NonNegative = 0.11
    """The error that no data remove, as a share of the reserve."""
    tail: NonNegative = 0.35
    """Of the tail's share of the reserve."""
    late: NonNegative = 0.55
    """With incurred claims: the size of a late large claim, over Mack's error on a year's business."""


class OneYearWeights(Block):
    """The weights in the scale of next year's loss on the reserve."""

    paid: NonNegative = 1.08
    """Of Merz and Wüthrich's error, without incurred claims."""
    incurred: NonNegative = 0.34
    """Of that error, with incurred claims."""
    disagreement: NonNegative = 0.62
    """Of the spread between the methods."""
    run_off: NonNegative = 0.55
    """Of the size of the book's own last run-off results."""
    floor: NonNegative = 0.04
    """The error that no data remove, as a share of the reserve."""
    late: NonNegative = 0.25
    """With incurred claims: the size of a late large claim, over that error on a year's business."""


class CalibrationKeys(Block):
    """The constants of the calibrated range, which scripts/calibrate.py fits to your own outcomes."""

    whole: WholeWeights = WholeWeights.model_construct()
    """For the whole reserve."""
    one_year: OneYearWeights = OneYearWeights.model_construct()
    """For next year's loss on it."""
    unseen_tail: NonNegative = 0.05
    """From paid claims alone: the weight of a tail that the triangle does not show."""
    tail_decay: Annotated[Number, Field(ge=1.5, le=10)] = 3.5
    """For `tail: auto`: the power of age at which development dies away."""
    paid: NonNegative | None = None
    """This or any key below asks for the flat range. Its weight of Mack's error and the floor; 0.9 if left out."""
    incurred: NonNegative | None = None
    """That weight with incurred claims; 0.55 if left out."""
    floor: NonNegative | None = None
    """Its model error, as a share of the reserve; 0.22 if left out."""
    disagreement: NonNegative | None = None
    """Its weight of the spread between the methods; 0.7 if left out."""
    tail_weight: NonNegative | None = None
    """Its weight of an estimated tail's share, and of the floor once more; 0.9 if left out."""

    @property
    def flat(self) -> dict[str, float]:
        """The constants that are given of the flat range."""
        return self.model_dump(include={"paid", "incurred", "floor", "disagreement", "tail_weight"}, exclude_none=True)

    def idle(self) -> dict[str, Any]:
        why = self.flat and f"`{next(iter(self.flat))}` asks for the flat range"
        return dict.fromkeys(("whole", "one_year", "unseen_tail"), why)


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
    factors: Literal["fixed", "resampled", "bootstrap", "calibrated"] = "fixed"
    """How development varies. `calibrated` blends the methods, and allows for their being wrong."""

    @model_validator(mode="after")
    def _needs_inflation(self) -> Self:
        if (self.shocks or self.index) and not self.inflation:
            raise ValueError("`shocks` and `index` need `inflation`. Add it, or remove them.")
        return self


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


class ReservingKeys(Block):
    """How a triangle is reserved."""

    expected_loss_ratio: Annotated[list[Positive], Field(min_length=1)] | None = None
    """For Bornhuetter-Ferguson: one ratio, a list with one an origin, or a mapping. By default Cape Cod's."""
    expected_loss_ratios: dict[Name, Positive] | None = None
    """The ratios of some origins, by name."""
    cape_cod_decay: Share = 0.75
    """The weight of an origin a year away, in Cape Cod's loss ratio."""
    scenarios: Several[ScenarioKeys] = []
    """By default the calibrated range and the bootstrap and, with an index, each with inflation fitted to it."""
    calibrated: bool = True
    """Whether the default scenarios include the calibrated ones."""
    calibration: CalibrationKeys = CalibrationKeys.model_construct()
    """The constants of the calibrated range."""
    large_case_reserves: Literal["in_full", "averaged"] = "in_full"
    """Where an origin's case reserves are far above what the paid methods see: whether those methods yield to them."""
    robust: bool = True
    """Whether the default estimate guards against an absurd method, a stray premium and an origin with little paid."""
    layers_by: Literal["slices", "restating"] = "slices"
    """How layers come off paid claims alone: as slices of one curve, or by developing the ledger net of each."""
    shared_inflation: bool = True
    """Whether all lines meet one random inflation, whose surprise in a year counts in full in that year's loss."""
    decision: Text | None = None
    """The scenario that the findings lead with; by default a calibrated one, with the most sources of risk."""
    simulations: Draws = 100_000
    """Draws for each scenario."""
    levels: Some[Level] = [0.5, 0.75, 0.9, 0.99]
    """The percentiles to show; 75%, 90% and 99% are always among them."""
    tail: Annotated[float | Literal["auto", "case_reserves"], BeforeValidator(_as_tail)] = "auto"
    """What is paid past the last age: our estimate, the case reserves alone, a `fitted` curve, or a factor."""
    tail_choice: TailChoice | None = None
    """A tail from a curve, or a factor with its reason."""
    average: Average | None = None
    """How link ratios are averaged into factors. A list may have one more entry, with `of: incurred`."""
    incurred_average: Average | None = None
    """That entry."""
    select_factors: Several[HandFactor] = []
    """Factors set by hand."""
    select_methods: Several[ChosenMethod] = []
    """Methods chosen by origin."""
    select_ultimates: Several[ChosenUltimate] = []
    """Ultimates chosen by origin: a list of entries, a mapping of origins to amounts, or a file."""
    ultimates_file: UltimatesFile | None = None
    """That file."""
    reserve_sigma: ReserveSigma | None = None
    """The actuary's own reserve risk."""
    rate_changes: dict[Year, Annotated[Number, Field(gt=-0.9, lt=1)]] | None = None
    """Each year's change in earned rates from the year before, next year's included. Past loss ratios follow them."""
    claims_trend: Annotated[Number, Field(gt=-0.5, le=0.5)] | None = None
    """The yearly rise in claims on the same risks; with `rate_changes`, by default the company's `inflation`."""
    exclude: Several[Excluded] = []
    """Link ratios to leave out."""
    timing: Literal["year_end", "mid_year"] = "mid_year"
    """When in a future period its payments fall, for discounting."""
    backtest: Annotated[Count, Field(le=10)] = 3
    """How many of the last years to drop and predict."""
    reinsurance: Cover | None = None
    """The thesis's stylised excess of loss cover."""

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        values = in_long_form(values)
        if isinstance(values.get("expected_loss_ratio"), dict):
            values["expected_loss_ratios"] = values.pop("expected_loss_ratio")
        for key in ("discount", "expected_loss_ratio"):
            if values.get(key) is not None and not isinstance(values[key], list):
                values[key] = [values[key]]
        tail = values.get("tail")
        if isinstance(tail, dict) or tail in _CURVES:
            curve = {} if tail == "fitted" else {"curve": tail}
            values |= {"tail": "auto", "tail_choice": tail if isinstance(tail, dict) else curve}
        elif values.get("tail_choice") is not None and tail in (1, "1", "1.0", *_TAIL_RULES):
            values["tail"] = "auto"
        return values


class Reserving(Booking, ReservingKeys, Parameters):
    """The claims reserve under inflation and reinsurance."""

    triangle: TriangleFile
    """Paid claims by origin and development age."""
    incurred: TriangleFile | None = None
    """Paid claims plus case reserves. It takes the valuation date and the periods of `triangle` unless given."""
    net_paid: TriangleFile | None = None
    """Paid claims net of reinsurance, which give the net reserve in place of `treaties`."""
    net_incurred: TriangleFile | None = None
    """Incurred claims net of reinsurance."""
    large_claims: ListedFile | None = None
    """For the layers in `treaties`, where there is no ledger."""
    premium: PremiumFile | None = None
    """Earned premium or exposure, for the methods that need it."""
    index: IndexFile | None = None
    """The price index behind past payments; it must cover every calendar year of the triangle."""
    extra_inflation: Annotated[Number, Field(gt=-0.5, le=1)] = 0
    """Claims inflation above what the past holds, on every future payment from the valuation date."""
    discount: Annotated[list[Rate], Field(min_length=1)] | None = None
    """A yearly rate, or spot rates for years 1, 2, …, the last of which runs on."""
    treaties: Annotated[list[BoughtKeys], BeforeValidator(as_list)] = []
    """The cover that was bought for past origins, which gives the net reserve."""
    booked: Positive | None = None
    """The reserve in the accounts, undiscounted. Page 1 then leads with its margin."""
    booked_is_net: bool = False
    """Whether `booked` is net of the `treaties`."""
    last_review: Text | None = None
    """The folder of last year's reserving report, to set actual against expected."""
    by: Text | None = None
    """A column of `triangle`, `incurred` and `premium`. Each of its values is reserved on its own."""
    segments: dict[Name, dict[str, Any]] = {}
    """Some segments' own keys, by their value in that column."""
    segment_correlation: Share = 0.25
    """Between the errors in any two segments' reserves."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.segments and not self.by:
            raise ValueError("`segments` needs `by`, the column that names them.")
        distinct((year for each in self.treaties for year in range(each.years[0], each.years[1] + 1)), "treaty year")
        if (
            any(each.index_clause or any(own.index_clause for own in each.programme) for each in self.treaties)
            and not self.index
        ):
            raise ValueError("`index_clause` needs an `index` of past prices, by which to value each payment.")
        if self.net_paid and self.treaties:
            raise ValueError("`net_paid` is net already, so no treaties can come off it. Give one or the other.")
        if self.net_incurred and not (self.net_paid and self.has_incurred):
            raise ValueError("`net_incurred` needs `net_paid`, and the gross `incurred` too.")
        if self.incurred and self.triangle.extract and self.triangle.extract.has_case_reserves:
            raise ValueError("the ledger has the case reserves. Remove `incurred`.")
        if self.tail_choice and self.tail != "auto":
            raise ValueError("give `tail` or `tail_choice`, not both.")
        if (self.expected_loss_ratio or self.expected_loss_ratios) and not (self.premium or self.segments):
            raise ValueError("`expected_loss_ratio` needs `premium`.")
        for method in (method for choice in self.select_methods for method in choice.shares):
            has = {"incurred": self.has_incurred, "premium": self.premium}
            if needed := [key for key in METHOD_NEEDS[method] if not has[key]]:
                raise ValueError(f"the method {method} needs `{needed[0]}`. Add it, or choose another.")
        return self

    @property
    def has_incurred(self) -> bool:
        return bool(self.incurred or (self.triangle.extract and self.triangle.extract.has_case_reserves))

    def idle(self) -> dict[str, Any]:
        calibrated = any(each.factors == "calibrated" for each in self.scenarios) if self.scenarios else self.calibrated
        inflated = self.treaties or not self.scenarios or any(each.inflation for each in self.scenarios)
        return {
            "calibrated": self.scenarios and "`scenarios` is listed",
            "calibration": not calibrated and "no scenario is calibrated",
            "index": not inflated and "no scenario has `inflation`",
            "segment_correlation": not self.by and "there is no `by`",
            "booked_is_net": not (self.booked or self.book_at) and "nothing is `booked`",
            **dict.fromkeys(
                ("rate_changes", "claims_trend"), not (self.premium or self.segments) and "there is no `premium`"
            ),
            "large_claims": not (self.treaties or self.segments) and "there are no `treaties`",
            "timing": not self.discount and "there is no `discount`",
        }

    @model_validator(mode="after")
    def _indexed(self) -> Self:
        if not self.index and (named := [scenario.name for scenario in self.scenarios if scenario.inflation]):
            raise ValueError(
                f"scenario '{named[0]}' has `inflation` but there is no `index`. Add one: without it, the past "
                "inflation in the triangle would be counted a second time."
            )
        return self
