"""One line of business: its model, and the data behind it."""

from dataclasses import dataclass, field, replace

import pandas as pd

from cedent.loss.fitting import Fit, Terms, enough_to_fit
from cedent.loss.frequency import Frequency
from cedent.loss.numerics import Array
from cedent.loss.severity import Severity, checked_family


@dataclass(frozen=True)
class Line:
    """`claims` are those above the threshold, in today's money.

    `span` is the years observed. `counts` has a row a year, with its count and exposure.
    """

    name: str
    frequency: Frequency
    severity: Severity
    family: str = "custom"
    params: dict[str, float] = field(default_factory=dict)
    terms: Terms = Terms()
    fit: Fit | None = None
    claims: Array | None = None
    years: Array | None = None
    span: range | None = None
    sums_insured: Array | None = None
    counts: pd.DataFrame | None = None

    @property
    def threshold(self) -> float:
        return self.terms.threshold

    @property
    def can_be_fitted(self) -> bool:
        return self.claims is not None and enough_to_fit(self.claims, self.terms)

    def with_severity(self, family: str, **params: float) -> "Line":
        """The same line with a given claim size, above the same threshold."""
        severity = self.terms.severity(checked_family(family, params))
        return replace(self, severity=severity, family=family, params=params, fit=None)

    @property
    def mean(self) -> float:
        """The expected claims of a year."""
        return self.frequency.mean * self.severity.mean
