"""A triangle or a ledger as read, before it is laid out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.reading.columns import Columns
from cedent.reading.periods import Periods


@dataclass(frozen=True)
class Cells:
    """An entry for each cell. Development is `ages`, or else the time `valued`.

    `row` and `place` say where the amount stands in the table; `origin` and `development` name their columns.
    """

    columns: Columns
    origins: Periods
    is_prior: Array
    ages: Array | None
    valued: Periods | None
    amounts: Array
    not_available: Array
    row: Array
    place: Array
    origin: str | int
    development: str | None = None
    is_turned: bool = False  # origins run across, and the column `origin` holds the ages
    claims: Array | None = None  # each cell's claim, numbered from 0
    case: Array | None = None  # each row's change in the case reserve

    @property
    def when(self) -> Array:
        """What puts an origin's cells in order of time."""
        if self.valued is None:
            return np.asarray(self.ages)
        return self.valued.start if self.valued.days is None else self.valued.days.astype(int)

    @property
    def claims_by_origin(self) -> Array:
        """A number that starts again each year still names one claim within its year."""
        assert self.claims is not None
        return pd.factorize(self.claims * 10_000 + self.origins.start // 12)[0]
