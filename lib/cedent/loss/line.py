"""One line of business: its model, and the data behind it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from cedent.loss.aggregate import Aggregate
from cedent.loss.fitting import Fit, enough_to_fit
from cedent.loss.frequency import Frequency
from cedent.loss.model import Model, level_variance
from cedent.loss.numerics import Array
from cedent.loss.severity import Severity, checked_family
from cedent.loss.spliced import SplicedFit
from cedent.loss.terms import Terms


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
    splice: SplicedFit | None = None
    model: Model = Model()
    count_is_estimated: bool = False

    @property
    def threshold(self) -> float:
        return self.terms.threshold

    @property
    def can_be_fitted(self) -> bool:
        return self.claims is not None and enough_to_fit(self.claims, self.terms)

    @property
    def is_estimated(self) -> bool:
        """Whether the claim size comes from the claims, and was not given."""
        return bool(self.fit or self.splice) or self.family == "empirical"

    def with_severity(self, family: str, **params: float) -> "Line":
        """The same line with a given claim size, above the same threshold."""
        severity = self.terms.severity(checked_family(family, params))
        return replace(self, severity=severity, family=family, params=params, fit=None, splice=None)

    def refitted(self, picks: Array) -> "Line":
        """The same model on some of the claims, which may be picked more than once."""
        assert self.claims is not None
        data = {name: getattr(self, name) for name in ("claims", "years", "sums_insured")}
        picked = {name: values[picks] for name, values in data.items() if values is not None}
        terms = self.terms.of(picks)
        size = self.model.fit_size(picked["claims"], terms, self.fit) if self.is_estimated else {}
        return replace(self, terms=terms, **picked, **size)

    @cached_property
    def predictive_frequency(self) -> Frequency:
        """The count to compound with the severity.

        An error in the mean claim moves all of a year's claims together, as an error in their rate does, so it is
        carried here as more contagion.
        """
        if not (self.model.uncertain_size and self.is_estimated and self.claims is not None):
            return self.frequency
        return self.frequency.with_uncertain_level(level_variance(self.severity, self.frequency.mean, len(self.claims)))

    def next_year(self, accuracy: float = 1e-5) -> Aggregate:
        """Next year's total claims, with the uncertainty of whatever was estimated and is marked as uncertain."""
        return Aggregate([(self.predictive_frequency, self.severity)], accuracy)

    @property
    def mean(self) -> float:
        """The expected claims of a year."""
        return self.frequency.mean * self.severity.mean
