"""Where a triangle lies in time."""

from dataclasses import dataclass
from math import gcd

MONTHS = {"year": 12, "half-year": 6, "quarter": 3, "month": 1}


def period_word(months: int) -> str:
    return next((word for word, length in MONTHS.items() if length == months), f"{months}-month period")


@dataclass(frozen=True)
class Grain:
    """All in months. The first column ends `first_age` after its origin starts.

    `start` is the first origin's first month, counted from year 0. `short` is the part of the last month that lies
    after the valuation date.
    """

    origin_months: int = 12
    step_months: int = 12
    first_age: int = 12
    start: int | None = None
    short: float = 0.0

    @property
    def unit(self) -> int:
        """The length of the periods that payments are placed in."""
        return gcd(self.origin_months, self.step_months)

    @property
    def is_fine(self) -> bool:
        return self.unit < 12

    def label(self, start: int) -> int | str:
        """The name of the origin that starts in this month: 2021, 2021 H1, 2021 Q3 or 2021 M07."""
        (year, month), length = divmod(start, 12), self.origin_months
        if length == 12:
            return year
        if length in (3, 6) and month % length == 0:
            return f"{year} {'Q' if length == 3 else 'H'}{month // length + 1}"
        return f"{year} M{month + 1:02}"
