"""How a file's claims became next year's: what was done to them, and what each step added."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from cedent.loss.numerics import Array

# What brought the amounts to the forecast year. `recent_rate` is the index's own, past its end.
Money = Literal["index", "rate", "recent_rate", "none"]


@dataclass(frozen=True)
class Restatement:
    """The claims above the threshold at each stage, in the money of their own years."""

    forecast_year: int
    money: Money
    rate: float
    as_read: Array
    developed: Array
    with_late: Array
    valuation: date | None = None  # of the claims' histories, if they have any
    variance: float = 0.0  # of the level, from developing the claims
    share_seen: float = 1.0
    has_all_small: bool = True  # or else the file holds only some of the claims below the threshold
