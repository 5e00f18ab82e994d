"""One line of business: its model, and the data behind it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss.aggregate import Aggregate
from cedent.loss.fitting import Fit, enough_to_fit
from cedent.loss.frequency import Frequency
from cedent.loss.model import Model, level_variance
from cedent.loss.numerics import Array
from cedent.loss.restatement import Restatement
from cedent.loss.severity import Severity, checked_family
from cedent.loss.spliced import SplicedFit
from cedent.loss.terms import Terms
from cedent.showing import Shown

_ONCE = Frequency(1, -1)
EVENT = "event"  # the family of a catastrophe


@dataclass(frozen=True)
class Line(Shown):
    """`claims` are those above the threshold, developed, and in next year's money.

    `span` is the years observed. `counts` has a row a year, with its count and exposure. `small` is a year's small
    claims in bulk, and `past_small` is each past year's. No layer meets those, unless their `small_sizes` are known.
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
    small: Severity | None = None
    past_small: Array | None = None
    small_sizes: Severity | None = None
    restatement: Restatement | None = None
    inflation: float = 0.0  # of its claims, while they are being paid
    pattern: tuple[Array, Array] | None = None  # the times from the year's start at which shares of them are paid
    strikes: str | None = None  # of a catastrophe that is given gross: the line whose cover meets it

    @property
    def is_event(self) -> bool:
        return self.family == EVENT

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
        done = self.restatement
        seen, of_development = (done.share_seen, done.variance) if done else (1, 0)
        of_the_sample = level_variance(self.severity, self.frequency.mean, max(round(seen * len(self.claims)), 1))
        return self.frequency.with_uncertain_level(of_the_sample + of_development)

    def next_year(self, accuracy: float = 1e-5) -> Aggregate:
        """Next year's total claims, with the uncertainty of whatever was estimated and is marked as uncertain."""
        return self.year_with(self.severity, accuracy)

    def year_with(self, size: Severity, accuracy: float = 1e-5, share_of_small: float = 1.0) -> Aggregate:
        """The year's total if each claim is of this size, as net of a layer, with a share of the small claims."""
        parts = [(self.predictive_frequency, size)]
        if self.small and share_of_small:
            small = self.small if share_of_small == 1 else self.small.banded([(0, inf, share_of_small)])
            parts.append((_ONCE, small))
        return Aggregate(parts, accuracy)

    def scaled(self, factor: float) -> "Line":
        """The same line if every claim were so many times as large."""
        growth = [(0, inf, factor)]
        sizes = {name: getattr(self, name) for name in ("severity", "small", "small_sizes")}
        return replace(self, **{name: size and size.banded(growth) for name, size in sizes.items()})

    def has_bulk_above(self, retention: float) -> bool:
        """Whether a layer from this retention meets some of the claims in bulk."""
        return bool(self.small and self.small_sizes and retention < self.small_sizes.largest)

    @property
    def is_in_old_money(self) -> bool:
        """Whether the model rests on several years' claims with nothing said of inflation."""
        is_unsaid = self.restatement is not None and self.restatement.money == "none"
        return is_unsaid and self.is_estimated and len(self.span or ()) >= 3

    def at_inflation(self, rate: float) -> "Line":
        """The model again, if the claims had not been indexed and prices rise at this rate."""
        assert self.restatement and self.claims is not None and self.years is not None
        uplift = (1 + rate) ** (self.restatement.forecast_year - self.years)
        claims = np.minimum(self.claims * uplift, self.terms.limit)
        small = self.small if self.past_small is None else self.scaled(float(uplift.mean())).small
        return replace(self, claims=claims, small=small, **self.model.fit_size(claims, self.terms, self.fit))

    @property
    def small_mean(self) -> float:
        return self.small.mean if self.small else 0.0

    @property
    def mean(self) -> float:
        """The expected claims of a year."""
        return self.frequency.mean * self.severity.mean + self.small_mean

    _shown = (
        "claims family frequency mean name next_year params severity small sums_insured threshold with_severity years"
    )

    def _facts(self) -> dict[str, Any]:
        facts = {
            "name": self.name,
            "years": self.span and f"{self.span[0]} to {self.span[-1]}",
            "claims a year": self.frequency.mean,
            "claim size": self.family,
            "mean claim": self.frequency.mean and self.severity.mean,
            "threshold": self.threshold,
            "claims in bulk": self.small_mean,
            "expected total": self.mean,
        }
        return {name: value for name, value in facts.items() if value}
