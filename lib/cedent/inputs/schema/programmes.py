"""The keys of a reinsurance programme, which the reinsurance and ALM studies share."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cedent import limits
from cedent.inputs.schema.common import Block, Count, Loading, Name, NonNegative, Positive, Share, as_list

_PRICES = {"premium", "rate", "rate_on_line"}
_ANNUAL = {"aggregate_deductible", "aggregate_limit", "reinstatements", "reinstatement_rate"}
# For each type, the key that it needs and those that it may have.
_KEYS = {
    "xl": ("retention", {"limit", *_ANNUAL, *_PRICES}),
    "quota_share": ("ceded", {"commission", "premium", "rate"}),
    "stop_loss": ("priority", {"limit", *_PRICES}),
    "surplus": ("retention", {"lines", "commission", "premium", "rate"}),
}


class TreatyKeys(Block):
    """One treaty. With no price, the loadings price it."""

    type: Literal["xl", "quota_share", "stop_loss", "surplus"]
    """The kind of treaty."""
    name: Name | None = None
    """A name, by which `--set` can reach it."""
    retention: NonNegative | None = None
    """For `xl`, the cedent's part of each claim; for `surplus`, of each sum insured."""
    priority: NonNegative | None = None
    """For `stop_loss`: the cedent's part of the year's claims."""
    limit: Positive | None = None
    """The most paid: for one claim under `xl`, and for the year under `stop_loss`."""
    aggregate_deductible: NonNegative | None = None
    """For `xl`: the year's first recoveries, which the cedent bears."""
    aggregate_limit: Positive | None = None
    """For `xl`: the most paid in a year."""
    reinstatements: Count | None = None
    """For `xl`: how often the limit is restored; unlimited and free if left out."""
    reinstatement_rate: Loading | None = None
    """The price of a full reinstatement, as a share of the premium; 100% if left out."""
    ceded: Annotated[Share, Field(gt=0)] | None = None
    """For `quota_share`: the reinsurer's share."""
    lines: Positive | None = None
    """For `surplus`: the most that is ceded of a risk, in retentions; unlimited if left out."""
    commission: Share | None = None
    """For `quota_share` and `surplus`: the share of the ceded premium that comes back."""
    premium: NonNegative | None = None
    """The price as an amount."""
    rate: Share | None = None
    """Or as a share of the gross premium."""
    rate_on_line: Loading | None = None
    """Or as a share of `limit`."""

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        needed, allowed = _KEYS[self.type]
        given = set(self.model_dump(exclude_none=True)) - {"type", "name", "index_clause"}
        if needed not in given or given - allowed - {needed}:
            raise ValueError(
                f"{self.type} takes `{needed}`, and optionally {', '.join(sorted(allowed))}; "
                f"found {', '.join(sorted(given)) or 'none'}."
            )
        if len(given & _PRICES) > 1:
            raise ValueError("give one price: `premium`, `rate` or `rate_on_line`.")
        if not self.limit and (limited := given & {"reinstatements", "rate_on_line"}):
            raise ValueError(f"`{min(limited)}` needs a `limit`.")
        if self.reinstatement_rate is not None and self.reinstatements is None:
            raise ValueError("`reinstatement_rate` needs `reinstatements`.")
        if self.type == "surplus" and not self.retention:
            raise ValueError("a surplus needs a `retention` above 0.")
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

    index_clause: bool = False
    """For `xl`: the layer moves with the `index`, from a claim's origin to its payments."""

    def idle(self) -> dict[str, Any]:
        unused = ["commission", *([] if self.reinstatements else _PRICES)]
        prices = dict.fromkeys(unused, "a price moves a reserve only through reinstatements")
        return prices | {"index_clause": self.type != "xl" and "it is no layer"}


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
        return self
