"""The keys of the investments."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from cedent.inputs.schema.common import (
    AmountsFile,
    Block,
    Count,
    DataFile,
    Name,
    NonNegative,
    Positive,
    Rate,
    Reading,
    Share,
    Text,
)
from cedent.inputs.schema.programmes import Rating

# `class` is a word of Python's own, so no class body can name it.
_CLASS: Any = {"class": (Name, Field(description="The column of asset classes, in words or as CIC codes."))}
_Classed: Any = create_model("ClassedFile", __base__=AmountsFile, **_CLASS)


class HoldingsFile(_Classed):
    """A custodian's list, with a row a holding."""

    name: Name
    """The column of names."""
    value: Name
    """The column of market values, in the company's `unit`."""
    issuer: Name | None = None
    """The column of issuers; by default each name is one."""
    rating: Name | None = None
    """The column of credit ratings."""
    currency: Name | None = None
    """The column of currencies."""
    country: Name | None = None
    """The column of the issuers' countries, as names or codes, which places governments in or outside the EEA."""
    coupon: Name | None = None
    """The column of yearly coupon rates; `FRN` marks a floating one."""
    maturity: Name | None = None
    """The column of maturity dates, or years."""
    nominal: Name | None = None
    """The column of nominal amounts, which with the value give a bond's yield."""
    duration: Name | None = None
    """The column of modified durations, for funds and floating rates."""
    classes: dict[Text, Name] = {}
    """Words that we do not know, each with its class, as in `{Obligationer: corporate bonds}`."""

    @property
    def kind(self) -> str:
        return vars(self)["class"]


class Fund(Block):
    """What a fund holds. Its `mix` or its `list` may stand here alone."""

    mix: dict[Name, Share] = {}
    """Each class's share, which is taken to be spread over many issuers."""
    duration: Annotated[NonNegative, Field(le=100)] | None = None
    """Of the bonds in that mix; by default as the fund's row has it."""
    rating: Rating | None = None
    """Likewise."""
    list: HoldingsFile | None = None
    """In place of a mix: the fund's own list, which is scaled to what is held. Its columns default to the
    custodian's."""

    def idle(self) -> dict[str, Any]:
        return dict.fromkeys(("duration", "rating"), self.list and "the fund's `list` gives it")

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if bool(self.list) == bool(self.mix) or (self.mix and abs(sum(self.mix.values()) - 1) > 0.005):
            raise ValueError(
                "give the fund's `file`, or shares that sum to 100%, as {government bonds: 60%, equity: 40%}."
            )
        return self


def _in_long_form(fund: Any, custodians: dict[str, Any]) -> Any:
    fund = {"file": fund} if isinstance(fund, str) else fund
    if not isinstance(fund, dict) or {"mix", "list"} & set(fund):
        return fund
    if "file" in fund:
        return {"list": {key: custodians[key] for key in ("name", "class", "value") if key in custodians} | fund}
    own = {key: value for key, value in fund.items() if key in ("duration", "rating")}
    return own | {"mix": {key: value for key, value in fund.items() if key not in own}}


class Move(Block):
    """A change to today's holdings, made before all else."""

    sell: Name
    """The holding to reduce."""
    buy: Name
    """The holding to increase."""
    share: Share
    """How much, as a share of the whole portfolio."""


class Assets(Reading):
    """A custodian's `list`, `prices` with `holdings`, or `file` with `correlations`."""

    file: Text | None = None
    """The columns asset, value, mean and sd; the last two of one period's log return."""
    correlations: DataFile | None = None
    """The log returns' correlations, with the assets' names across and down."""
    prices: DataFile | None = None
    """A first column of dates or period numbers, then a column of prices for each asset, or class of the `list`."""
    model: Literal["calibrated", "lognormal"] | None = None
    """Of next year's returns. By default `calibrated`, but `lognormal` with given means and sds."""
    holdings: dict[Name, NonNegative] | None = None
    """Each asset's value today. A path here is read as `holdings_file`."""
    holdings_file: DataFile | None = None
    """The columns asset and value."""
    total: Positive | None = None
    """What the accounts show for all the holdings. It must agree to 0.1%."""
    periods_per_year: Positive | None = None
    """Such as 12, 52 or 260; taken from dated prices if left out."""
    observations: Annotated[Count, Field(ge=2)] | None = None
    """How many periods the means in `file` rest on. If left out, five years are assumed, with a warning."""
    expected_returns: dict[Name, Rate] = {}
    """Expected yearly returns to use in place of the estimated ones."""
    volatilities: dict[Name, Share] = {}
    """Standard deviations of the yearly returns, likewise."""
    standard_errors: dict[Name, Share] = {}
    """Standard errors of the yearly mean log returns, in place of the estimated ones."""
    durations: dict[Name, Annotated[NonNegative, Field(le=100)]] = {}
    """Each bond holding's modified duration, in years."""
    bond_returns: Literal["yield", "past"] = "yield"
    """Under the calibrated model: whether a bond is expected to earn today's yield, or as its past suggests."""
    move: Move | None = None
    """Tries another allocation as today's."""
    funds: dict[Name, Fund] = {}
    """Funds of the `list` to look through, by name."""
    list: HoldingsFile | None = None
    """The holdings one by one. They are modelled by class, unless `holdings` or `file` gives another model."""

    @property
    def is_by_class(self) -> bool:
        return bool(self.list and not (self.file or self.holdings or self.holdings_file))

    @model_validator(mode="before")
    @classmethod
    def _funds(cls, value: Any) -> Any:
        if not (isinstance(value, dict) and isinstance(value.get("funds"), dict)):
            return value
        if not isinstance(value.get("list"), dict) and value["funds"]:
            raise ValueError("`funds` are holdings of a custodian's `list`. Add that.")
        return value | {"funds": {name: _in_long_form(own, value["list"]) for name, own in value["funds"].items()}}

    @model_validator(mode="before")
    @classmethod
    def _classes_beside_the_list(cls, value: Any) -> Any:
        if not (isinstance(value, dict) and "classes" in value and isinstance(value.get("list"), dict)):
            return value
        others = {key: own for key, own in value.items() if key != "classes"}
        return others | {"list": value["list"] | {"classes": value["classes"]}}

    @model_validator(mode="before")
    @classmethod
    def _holdings_in_a_file(cls, value: Any) -> Any:
        held = value.get("holdings") if isinstance(value, dict) else None
        in_file = isinstance(held, str) or (isinstance(held, dict) and "file" in held)
        return value | {"holdings": None, "holdings_file": held} if in_file else value

    def idle(self) -> dict[str, Any]:
        no_file = self.is_by_class and "there is no `file` of means"
        return {
            "observations": "the `prices` show how long the history is" if self.prices else no_file,
            "periods_per_year": not self.prices and no_file,
            "scale": not (self.file or self.holdings_file or self.list) and "no file has the holdings' values",
            "durations": self.is_by_class and "the `list` gives them",
        }

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = [
            bool(part) for part in (self.file, self.correlations, self.prices, self.holdings or self.holdings_file)
        ]
        is_whole = given in ([True, True, False, False], [False, False, True, True])
        if not (is_whole or (self.is_by_class and not self.correlations)):
            raise ValueError("give either `file` and `correlations`, or `prices` and `holdings`, or a `list`.")
        if self.file and not self.periods_per_year:
            raise ValueError("add `periods_per_year`: 52 for weekly figures, 1 for yearly ones.")
        return self
