"""What is fitted to a line's claims and counts, and how its uncertainty enters next year's distribution."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from cedent.errors import InputError, suggest
from cedent.loss.drift import forecast_counts
from cedent.loss.fitting import Draws, Fit, best_fit, fit_draws, likely_laws
from cedent.loss.frequency import Frequency, fit_frequency
from cedent.loss.mixtures import MixedFamily
from cedent.loss.numerics import Array, Numbers
from cedent.loss.severity import Empirical, Severity
from cedent.loss.spliced import fit_spliced
from cedent.loss.terms import Terms
from cedent.vocabulary import FAMILIES, FIT_METHODS

_REPEATED_CLAIMS = 5  # a size that comes this often in a year repeats its error; a rarer one has it in its own tail
_MOST_LEVEL_VARIANCE = 0.25


@dataclass(frozen=True)
class Model:
    """The choices behind a line, so that it can be fitted again to other claims."""

    size_family: str = "spliced"
    method: str = "ml"
    splice_at: float | None = None
    finite_mean: bool = True
    uncertain_size: bool = False
    count_family: str = "poisson"
    uncertain_count: bool = False
    years_ahead: int = 1  # from the last year of counts to the one that is forecast
    share_of_claims: float = 1.0  # above the threshold, where the claims below it count towards the fit

    def fit_size(self, claims: Array, terms: Terms, start: Fit | None = None) -> dict[str, Any]:
        """A line's fields that describe the claim size. From a `start`, the family is kept and the search is rough."""
        if self.size_family == "empirical":
            return {"severity": Empirical(claims), "family": "empirical"}
        if self.size_family == "spliced":
            splice = fit_spliced(claims, terms, self.splice_at, self.share_of_claims)
            severity = splice.severity(self.uncertain_size)
            return {"severity": severity, "family": "spliced", "params": splice.params, "splice": splice}
        draws = Draws(claims, terms)
        if start:
            fit = fit_draws(draws, start.family, start.method, start.params, 1e-3)
        elif self.size_family == "auto":
            fit = best_fit(draws, self.method, self.finite_mean)
        else:
            fit = fit_draws(draws, self.size_family, self.method)
        severity = fit.severity
        if self.uncertain_size and len(laws := likely_laws(draws, fit)):
            severity = draws.terms.severity(MixedFamily(laws, [1 / len(laws)] * len(laws)))
        return {"severity": severity, "family": fit.family, "params": fit.params, "fit": fit}

    def fit_count(self, counts: pd.DataFrame, next_exposure: float) -> Frequency:
        """Next year's count, from a row a year with its count and exposure."""
        counts = as_seen(counts)
        if self.count_family == "auto":
            past = (counts["count"], counts.exposure, next_exposure, counts.year)
            return forecast_counts(*past, self.uncertain_count, self.years_ahead)
        fitted = fit_frequency(counts["count"], self.count_family, counts.exposure, next_exposure)
        return self.with_count_error(fitted, counts, next_exposure)

    def with_count_error(self, fitted: Frequency, counts: pd.DataFrame, next_exposure: float) -> Frequency:
        """Add the variance of a mean that was estimated from these years."""
        if not (self.uncertain_count and fitted.mean):
            return fitted
        years = as_seen(counts).exposure.sum() / next_exposure
        return fitted.with_uncertain_level(fitted.variance / fitted.mean**2 / years)


def as_seen(counts: pd.DataFrame) -> pd.DataFrame:
    """A young year's count is partly an estimate, so it says as much as a smaller book's would."""
    if "weight" not in counts:
        return counts
    seen = (counts["count"] * counts.weight).round()
    weight = (seen / counts["count"]).where(seen > 0, counts.weight)
    return counts.assign(count=seen.astype(int), exposure=counts.exposure * weight).drop(columns="weight")


def level_variance(severity: Severity, expected_claims: float, observed: int) -> float:
    """The squared relative error of a mean claim that rests on so many claims. All of next year's claims share it."""
    cap = float(severity.isf(min(_REPEATED_CLAIMS / max(expected_claims, 1e-9), 0.5)))
    first, second = (float(severity.limited(cap, k)) for k in (1, 2))
    if not 0 < first < inf:
        return 0.0
    # A sample that understates the mean also understates this error, as Student's t allows for.
    allowance = 1 + 3 / observed**0.5
    return float(np.clip(allowance * (second / first**2 - 1) / observed, 0, _MOST_LEVEL_VARIANCE))


def fit_severity(
    claims: Numbers,
    family: str = "auto",
    method: str = "ml",
    threshold: float = 0.0,
    deductible: float = 0.0,
    limit: float = inf,
) -> Fit:
    """Fit a family to the claims above the threshold, and return a fit with its `params` and `severity`.

    `spliced` is the reports' default model. `auto` takes the lowest AIC among the named families' sound fits.

    >>> claims = np.random.default_rng(0).lognormal(8, 1, 5000)
    >>> round(fit_severity(claims, "lognormal").params["mu"], 1)
    8.0
    >>> bool(0.97 < fit_severity(claims, "spliced").severity.mean / claims.mean() < 1.03)
    True
    """
    for word, choices in ((family, (*FAMILIES, "auto", "spliced")), (method, FIT_METHODS)):
        if word not in choices:
            raise InputError(f"'{word}' is not known. {suggest(word, choices)}")
    terms = Terms(threshold, deductible, limit)
    draws = Draws(claims, terms)
    if family != "spliced":
        return best_fit(draws, method) if family == "auto" else fit_draws(draws, family, method)
    amounts = np.asarray(claims, float)
    found = Model(uncertain_size=True).fit_size(np.minimum(amounts[amounts > threshold], limit), terms)
    return Fit(family, "bayes", "ok", terms, found["params"], own_severity=found["severity"])
