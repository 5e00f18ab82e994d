"""The keys of the actuary's own choices on a reserve."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cedent.inputs.schema.common import (
    Block,
    Count,
    DataFile,
    Level,
    Name,
    NonNegative,
    Number,
    Positive,
    Share,
    Some,
    Text,
    as_list,
)
from cedent.vocabulary import METHOD_NEEDS

Method: Any = Literal[tuple(METHOD_NEEDS)]
Year = Annotated[Count, Field(le=3000)]
Claims = Literal["paid", "incurred"]


class Judgement(Block):
    reason: Text | None = None
    """Why; the report prints it beside the effect in money."""


class Average(Judgement):
    """How link ratios are averaged into factors."""

    latest: Annotated[Count, Field(ge=1)] | None = None
    """Only the ratios on so many of the latest diagonals; where all those are excluded, the latest that are left."""
    drop_high: Count = 0
    """Leave out so many of each age's highest ratios, where a ratio would remain."""
    drop_low: Count = 0
    """And so many of its lowest."""
    weights: Literal["volume", "simple"] = "volume"
    """By each origin's amount, or all alike."""
    of: Claims | None = None
    """The triangle that it is for; by default both."""


class HandFactor(Judgement):
    """A factor set by hand."""

    development: Name
    """The age that it starts from, as the report heads it."""
    factor: Annotated[Positive, Field(le=1000)]
    """The factor."""
    of: Claims = "paid"
    """The triangle that it is for."""


class Excluded(Judgement):
    """A link ratio to leave out, or all that end in one calendar year."""

    origin: Name | None = None
    """Its origin."""
    development: Name | None = None
    """The age that it starts from, as the report heads it."""
    calendar_year: Year | None = None
    """A year, in place of those two."""
    of: Claims | None = None
    """The triangle; by default the paid one for a ratio, and both for a year."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = [value is not None for value in (self.origin, self.development, self.calendar_year)]
        if given not in ([True, True, False], [False, False, True]):
            raise ValueError("give `origin` and `development`, or `calendar_year`.")
        return self


class TailChoice(Judgement):
    """A tail from a curve, or a factor with its reason. It may stand under `tail`, where `fitted` will do."""

    curve: Literal["exponential", "inverse_power"] | None = None
    """The curve through the factors; exponential unless `factor` is given."""
    skip: Count = 0
    """How many of the first years' factors the curve leaves out."""
    factor: Annotated[Positive, Field(le=10)] | None = None
    """A tail factor, in place of a curve."""

    def idle(self) -> dict[str, Any]:
        return {"skip": self.factor and "the tail is a `factor`"}

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.factor and self.curve:
            raise ValueError("give `curve` or `factor`, not both.")
        return self


class ChosenMethod(Judgement):
    """A method, or a weighted mean of methods, to use for some origins in every scenario."""

    origin: Some[Name]
    """The origin, a list of them, or `all`. A later entry overrides an earlier one."""
    method: Method | None = None
    """The method."""
    weights: dict[Method, NonNegative] | None = None
    """In place of `method`: several, each with its weight."""

    @property
    def shares(self) -> dict[str, float]:
        weights = self.weights or {self.method: 1.0}
        return {name: weight / sum(weights.values()) for name, weight in weights.items() if weight}

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if bool(self.method) == any((self.weights or {}).values()):
            raise ValueError("give either a `method`, or `weights` of which one is above 0.")
        return self


class ChosenUltimate(Judgement):
    """The cost of some origins' claims up to the valuation date: gross, with the tail, at past inflation."""

    origin: Annotated[list[Name], Field(min_length=1), BeforeValidator(as_list)]
    """The origin, a list of them, or `all`. A later entry overrides an earlier one, and any chosen method."""
    ultimate: Annotated[list[Number], BeforeValidator(as_list)] | None = None
    """The cost of each, or a list with one for each."""
    ibnr: Annotated[list[Number], BeforeValidator(as_list)] | None = None
    """In its place: what lies above the incurred claims."""
    loss_ratio: Annotated[list[Annotated[NonNegative, Field(le=20)]], BeforeValidator(as_list)] | None = None
    """In its place: the cost over the premium."""

    @property
    def given(self) -> dict[str, list[float]]:
        return self.model_dump(include={"ultimate", "ibnr", "loss_ratio"}, exclude_none=True)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if len(self.given) != 1:
            raise ValueError("give just one of `ultimate`, `ibnr` and `loss_ratio`.")
        return self


class UltimatesFile(DataFile, Judgement):
    """Selected ultimates, a row an origin. It may stand under `select_ultimates`."""

    origin: Name | None = None
    """The column of origins; by default the first."""
    ultimate: Name | None = None
    """The column of ultimates; by default `ultimate`, or the other of two."""


class _OneFigure(Judgement):
    @model_validator(mode="before")
    @classmethod
    def _from_the_figure(cls, value: Any) -> Any:
        return value if isinstance(value, dict | Block) else {"value": value}


class ReserveSigma(_OneFigure):
    """The actuary's own reserve risk. The whole range moves with it. The figure alone will do."""

    value: Annotated[Share, Field(gt=0)]
    """The standard deviation of next year's loss, over the gross best estimate."""


class BookAt(_OneFigure):
    """The percentile of the reserve to book. The figure alone will do."""

    value: Level
    """Its level, such as 75%."""


class Booking(Block):
    book_at: BookAt | None = None
    """In place of `booked`: the percentile to book."""

    @model_validator(mode="after")
    def _booked_once(self) -> Self:
        if self.book_at and getattr(self, "booked", None) is not None:
            raise ValueError("give `booked` or `book_at`, not both.")
        return self


def in_long_form(values: dict[str, Any]) -> dict[str, Any]:
    """With ultimates from a file or by origin, and a list of averages, each under its own key."""
    values, chosen = dict(values), values.get("select_ultimates")
    if isinstance(chosen, str) or (isinstance(chosen, dict) and "file" in chosen):
        values["ultimates_file"] = values.pop("select_ultimates")
    elif isinstance(chosen, dict) and chosen and not set(chosen) & {"origin", "ultimate", "ibnr", "loss_ratio"}:
        # A series has NaN, which differs from itself, for an origin that it leaves to the default.
        known = {origin: value for origin, value in chosen.items() if origin != "reason" and value == value}
        entry = {"origin": list(known), "ultimate": list(known.values()), "reason": chosen.get("reason")}
        values["select_ultimates"] = [entry]
    if isinstance(values.get("average"), list):
        for average in values.pop("average"):
            key = "incurred_average" if isinstance(average, dict) and average.get("of") == "incurred" else "average"
            if values.setdefault(key, average) is not average:
                raise ValueError("`average` takes one entry, and one more with `of: incurred`.")
    return values
