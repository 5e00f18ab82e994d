"""The keys of a reinsurance programme, which the reinsurance and ALM studies share."""

from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    WrapValidator,
    create_model,
    model_validator,
)

from cedent import limits
from cedent.inputs.schema.common import Block, Count, Loading, Name, NonNegative, Positive, Share, as_list
from cedent.ratings import credit_step

_PRICES = {"premium", "rate", "rate_on_line"}
_ANNUAL = {"aggregate_deductible", "aggregate_limit", "reinstatements", "reinstatement_rate"}
_PROPORTIONAL = {"commission", "sliding_commission", "profit_commission", "loss_corridor", "premium", "rate"}
_OF_ANY = {"type", "name", "placed", "minimum_premium", "reinsurer", "rating", "solvency_ratio"}
# For each type, the key that it needs and those that it may have.
_KEYS = {
    "xl": ("retention", {"limit", "index_clause", "years_to_pay", *_ANNUAL, *_PRICES}),
    "cat_xl": ("retention", {"limit", *_ANNUAL, *_PRICES}),
    "quota_share": ("ceded", _PROPORTIONAL),
    "stop_loss": ("priority", {"limit", *_PRICES}),
    "surplus": ("retention", {"lines", *_PROPORTIONAL}),
}
_NEEDS = {
    "reinstatements": "limit", "rate_on_line": "limit", "reinstatement_rate": "reinstatements",
    "minimum_premium": "rate", "years_to_pay": "index_clause",
}  # fmt: skip


def _keeping_per_cent(value: Any, as_number: Callable[[Any], float]) -> Any:
    """An amount, or text such as "90%" for a loss ratio."""
    number = as_number(value)
    return f"{100 * number:.10g}%" if isinstance(value, str) and value.strip().endswith("%") else number


def _one_or_each(value: Any, as_numbers: Callable[[Any], list[float]]) -> Any:
    rates = as_numbers(as_list(value))
    return rates if len(rates) > 1 else rates[0]


def _a_rating(written: str) -> str:
    try:
        credit_step(written)
    except ValueError as error:
        raise ValueError(f"'{written}' {error}") from None
    return written


Rating = Annotated[Name, AfterValidator(_a_rating)]
_AS_IT_IS = PlainSerializer(lambda value: value)
_OrRatio = WrapValidator(_keeping_per_cent), _AS_IT_IS
Rates = Annotated[list[Loading], Field(min_length=1), WrapValidator(_one_or_each), _AS_IT_IS]
Placed = Annotated[Share, Field(gt=0)]
YearsToPay = Annotated[Positive, Field(le=50)]
_Point = Annotated[list[Loading], Field(min_length=2, max_length=2)]
# `from` is a word of Python's own, so no class body can name it.
_From: Any = create_model(
    "From", __base__=Block, **{"from": (Loading, Field(description="The treaty's loss ratio at which it starts."))}
)  # type: ignore[call-overload]


class CorridorKeys(_From):
    """A stretch of the ceded claims that comes back to the cedent."""

    to: Loading
    """The loss ratio at which it ends."""
    share: Share = 1
    """The cedent's share of the claims between the two."""

    @property
    def start(self) -> float:
        return vars(self)["from"]

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.to <= self.start:
            raise ValueError("`to` must be above `from`.")
        return self


class ProfitCommission(Block):
    """A share of what the ceded premium leaves after recoveries, commission and the reinsurer's expenses."""

    share: Share
    """That share."""
    expenses: Share = 0
    """The reinsurer's expenses, as a share of the ceded premium."""


def check_rates(rates: Any, reinstatements: int | None) -> None:
    if isinstance(rates, list) and len(rates) != reinstatements:
        raise ValueError(f"`reinstatement_rate` lists {len(rates)} rates. Give one, or one for each reinstatement.")


class TreatyKeys(Block):
    """One treaty. Its amounts and prices are for 100%. With no price, the loadings price it."""

    type: Literal["xl", "cat_xl", "quota_share", "stop_loss", "surplus"]
    """The kind of treaty. A `cat_xl` is a layer on each event of the `catastrophes`, which an `xl` does not meet."""
    name: Name | None = None
    """A name, by which `--set` can reach it."""
    retention: NonNegative | None = None
    """For a layer, the cedent's part of each claim or event; for `surplus`, of each sum insured."""
    priority: Annotated[NonNegative, *_OrRatio] | None = None
    """For `stop_loss`: the cedent's part of the year's claims. With `%`, of the premium that earlier treaties leave."""
    limit: Annotated[Positive, *_OrRatio] | None = None
    """The most paid: for one claim or event by a layer, and for the year by `stop_loss`, where it may have `%`."""
    placed: Placed | None = None
    """The share that is placed, which scales recoveries and prices; all if left out."""
    aggregate_deductible: NonNegative | None = None
    """For a layer: the year's first recoveries, which the cedent bears."""
    aggregate_limit: Positive | None = None
    """For a layer: the most paid in a year."""
    reinstatements: Count | None = None
    """For a layer: how often the limit is restored; unlimited and free if left out."""
    reinstatement_rate: Rates | None = None
    """The price of a full reinstatement as a share of the premium, or of each in turn; 100% if left out."""
    index_clause: bool = False
    """For `xl`: the layer and its annual terms move with claims' prices, from inception to each payment."""
    years_to_pay: YearsToPay | None = None
    """For a quote's index clause: the years from inception until its claims are paid; by default as the triangle's."""
    ceded: Annotated[Share, Field(gt=0)] | None = None
    """For `quota_share`: the reinsurer's share."""
    lines: Positive | None = None
    """For `surplus`: the most that is ceded of a risk, in retentions; unlimited if left out."""
    commission: Share | None = None
    """For `quota_share` and `surplus`: the share of the ceded premium that comes back."""
    sliding_commission: Annotated[list[_Point], Field(min_length=2, max_length=20)] | None = None
    """Or points of [the treaty's loss ratio, commission]: linear between, and flat outside."""
    profit_commission: ProfitCommission | None = None
    """On top of either."""
    loss_corridor: CorridorKeys | None = None
    """For `quota_share` and `surplus`."""
    premium: NonNegative | None = None
    """The price as an amount."""
    rate: Share | None = None
    """Or as a share of the gross premium."""
    minimum_premium: NonNegative | None = None
    """The least that `rate` comes to."""
    rate_on_line: Loading | None = None
    """Or as a share of `limit`."""
    reinsurer: Name | None = None
    """For Solvency II: treaties with the same reinsurer default together."""
    rating: Rating | None = None
    """For Solvency II: the reinsurer's rating; unrated if left out."""
    solvency_ratio: Annotated[Positive, Field(le=20)] | None = None
    """For Solvency II: an unrated reinsurer's own solvency ratio, such as 175%."""

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        needed, allowed = _KEYS[self.type]
        given = {key for key, value in self if value is not None and value is not False}
        if self.type != "xl" and isinstance(self, BoughtTreaty):
            given -= {"index_clause"}  # stored files have it, and it is named as idle
        if needed not in given or given - allowed - _OF_ANY - {needed}:
            raise ValueError(
                f"{self.type} takes `{needed}`, and optionally {', '.join(sorted(allowed))}; "
                f"found {', '.join(sorted(given - _OF_ANY)) or 'none'}."
            )
        if self.solvency_ratio and credit_step(self.rating or "") is not None:
            raise ValueError("`solvency_ratio` counts only for a reinsurer with no `rating`. Remove one.")
        if len(given & _PRICES) > 1:
            raise ValueError("give one price: `premium`, `rate` or `rate_on_line`.")
        for key, other in _NEEDS.items():
            if key in given and other not in given:
                raise ValueError(f"`{key}` needs {'a ' * (other in ('limit', 'rate'))}`{other}`.")
        if isinstance(self.limit, str) and self.type != "stop_loss":
            raise ValueError("a layer's `limit` is an amount. Only a stop loss may be in loss ratios.")
        if self.type == "surplus" and not self.retention:
            raise ValueError("a surplus needs a `retention` above 0.")
        check_rates(self.reinstatement_rate, self.reinstatements)
        return self

    @model_validator(mode="after")
    def _one_commission(self) -> Self:
        points = sorted(self.sliding_commission or [])
        if points and self.commission is not None:
            raise ValueError("give `commission` or `sliding_commission`, not both. A provisional one has no effect.")
        if any(a[0] == b[0] or a[1] < b[1] or a[1] > 1 for a, b in pairwise(points)):
            raise ValueError(
                "`sliding_commission` is points of [loss ratio, commission], and the commission falls as the loss "
                "ratio rises, as in [[55%, 35%], [75%, 20%]]."
            )
        return self


def _as_treaties(value: Any) -> Any:
    return as_list(value["treaties"] if isinstance(value, dict) and "treaties" in value else value)


Treaties = Annotated[list[TreatyKeys], Field(min_length=1, max_length=limits.TREATIES), BeforeValidator(_as_treaties)]


class ProgrammeKeys(Block):
    """A quoted programme."""

    name: Name
    """Its name."""
    treaties: Treaties
    """Each applies to what the earlier ones leave. XL layers next to each other see the same claim."""

    @model_validator(mode="after")
    def _not_none(self) -> Self:
        if self.name.casefold() == "none":
            raise ValueError("the name 'none' is kept for having no cover. Choose another.")
        return self


class BoughtTreaty(TreatyKeys):
    """A treaty that was bought."""

    def idle(self) -> dict[str, Any]:
        return {
            "index_clause": self.type != "xl" and "it is no layer",
            "years_to_pay": "past claims' payments have their own dates",
        }


class BoughtKeys(Block):
    """The cover of some origins."""

    years: Annotated[list[Annotated[Count, Field(le=3000)]], Field(min_length=2, max_length=2)]
    """The first and the last year of origin."""
    programme: Annotated[
        list[BoughtTreaty], Field(min_length=1, max_length=limits.TREATIES), BeforeValidator(_as_treaties)
    ]
    """Each applies to what the earlier ones leave."""
    index_clause: bool = False
    """For all its layers."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.years[0] > self.years[1]:
            raise ValueError("`years` is [first, last], as in [2015, 2024].")
        if any(each.type == "surplus" for each in self.programme):
            raise ValueError("a surplus needs sums insured. Give its mean ceded share as a quota share.")
        if any(each.type == "cat_xl" for each in self.programme):
            raise ValueError("past claims are not known by event. Give each event as one claim, under an `xl`.")
        return self
