"""How a loss becomes a claim in the file: a threshold, a deductible and a limit."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from cedent.loss.families import Family
from cedent.loss.mixtures import UnderPolicies
from cedent.loss.numerics import Array, Numbers
from cedent.loss.severity import Banded, Parametric, Severity

MOST_DEDUCTIBLES = 12  # each costs the engine one more claim size, so next year's are grouped into so many


@dataclass(frozen=True)
class Terms:
    """A claim is threshold + (draw - deductible, if positive), at most `limit`.

    `deductible` and `limit` are one number each, or arrays with one for each claim.
    """

    threshold: float = 0.0
    deductible: Numbers = 0.0
    limit: Numbers = inf

    @property
    def by_claim(self) -> bool:
        return bool(np.ndim(self.deductible) or np.ndim(self.limit))

    def of(self, picks: Array) -> "Terms":
        """The terms of some of the claims."""
        own = {name: value[picks] for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **own)

    def severity(self, law: Family) -> Severity:
        """The claim when the draw follows a family."""
        if self.by_claim or self.deductible:
            return self.applied_to(Parametric(law))
        return Parametric(law, self.threshold).capped(self.limit)

    def applied_to(self, draw: Severity) -> Severity:
        """The claim when the draw has any distribution. Next year's policies are taken to be like those given."""
        if not self.by_claim:
            return self._payment(draw, self.deductible, self.limit)
        deductibles, limits = np.broadcast_arrays(self.deductible, self.limit)
        amounts, group = np.unique(deductibles, return_inverse=True)
        if len(amounts) > MOST_DEDUCTIBLES:
            edges = np.quantile(deductibles, np.arange(1, MOST_DEDUCTIBLES) / MOST_DEDUCTIBLES)
            group = np.searchsorted(edges, deductibles)
        members = [group == each for each in np.unique(group)]
        return UnderPolicies([(self._payment(draw, deductibles[own].mean(), inf), limits[own]) for own in members])

    def _payment(self, draw: Severity, deductible: float, limit: float) -> Severity:
        band = (deductible, deductible + limit - self.threshold, 1)
        return Banded(draw, [band], given=float(draw.sf(deductible)), floor=self.threshold)
