"""The keys of a catastrophe."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cedent.inputs.schema.common import AmountsFile, Block, Count, Name, NonNegative, Positive, Some
from cedent.vocabulary import PERILS

Peril: Any = Literal[PERILS]


class EventsFile(AmountsFile):
    """A vendor's event table, or a table of simulated years."""

    rate: Name = "rate"
    """The column of each event's yearly rate."""
    loss: Name = "loss"
    """The column of its gross loss."""
    id: Some[Name] | None = None
    """The column, or columns, that name an event. Its rows, such as one for each region, are added."""
    years: Annotated[Count, Field(ge=1)] | None = None
    """In place of `rate`: how many simulated years the table covers, those with no event included."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.years and self.is_set("rate"):
            raise ValueError("give `rate` or `years`, not both.")
        return self


class Catastrophe(Block):
    """Events that strike at random, independently of the lines' other claims."""

    name: Name
    """Its name."""
    line: Name | None = None
    """The line that it strikes, whose cover then meets it."""
    peril: Peril | None = None
    """For Solvency II: its peril, where its name does not tell."""
    events: EventsFile | None = None
    """Its gross losses, event by event."""
    return_periods: Annotated[dict[Annotated[Positive, Field(gt=1)], NonNegative], Field(min_length=1)] | None = None
    """Or the year's largest gross loss by return period, as in {10: 500 000, 200: 4 000 000}."""
    frequency: Annotated[Positive, Field(le=100)] | None = None
    """Or, with `loss`, the expected events a year; 0.01 is once in a hundred years."""
    loss: Positive | None = None
    """The loss from one such event, net of reinsurance."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {key for key in ("events", "return_periods", "frequency", "loss") if getattr(self, key)}
        if given not in ({"events"}, {"return_periods"}, {"frequency", "loss"}):
            raise ValueError("give `events`, or `return_periods`, or both `frequency` and `loss`.")
        if self.loss and self.line:
            raise ValueError("`loss` is net, so no line's cover meets it. Remove `line`, or give gross `events`.")
        losses = [loss for _, loss in sorted((self.return_periods or {}).items())]
        if losses and (losses != sorted(losses) or not losses[-1]):
            raise ValueError("the losses under `return_periods` must rise with the period.")
        return self
