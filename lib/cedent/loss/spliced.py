"""The past claims themselves up to a splice point, and a generalised Pareto above it."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from cedent.errors import InputError
from cedent.loss.families import Family
from cedent.loss.fitting import Draws
from cedent.loss.numerics import Array, Numbers, narrow_bins
from cedent.loss.severity import Empirical, Parametric, Severity
from cedent.loss.tail import GeneralisedPareto, TailPosterior
from cedent.loss.terms import Terms

TAIL_CLAIMS_PER_ROOT = 2.5
FEWEST_IN_TAIL = 3


class Spliced(Severity):
    """With the chance `beyond`, `point` plus a draw from `law`; else one of the `body`'s amounts."""

    def __init__(self, body: Empirical | None, point: float, law: Family, beyond: float) -> None:
        self.body, self.point = body or Empirical([point]), point
        self.tail, self.beyond = Parametric(law, point), beyond

    def sf(self, x: Numbers) -> Numbers:
        return (1 - self.beyond) * self.body.sf(x) + self.beyond * self.tail.sf(x)

    def isf(self, tail: Numbers) -> Numbers:
        tail = np.asarray(tail, float)
        in_body = self.body.isf(np.maximum(tail - self.beyond, 0) / max(1 - self.beyond, 1e-300))
        in_tail: Array = self.tail.isf(np.minimum(tail / self.beyond, 1))
        return np.where(tail < self.beyond, in_tail, np.asarray(in_body, float))[()]

    def limited(self, x: Numbers, k: int = 1) -> Numbers:
        return (1 - self.beyond) * self.body.limited(x, k) + self.beyond * self.tail.limited(x, k)

    def moment(self, k: int) -> float:
        return (1 - self.beyond) * self.body.moment(k) + self.beyond * self.tail.moment(k)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        large = rng.binomial(count, self.beyond)
        return rng.permutation(np.r_[self.body.draw(rng, count - large), self.tail.draw(rng, large)])

    @cached_property
    def atoms(self) -> tuple[Array, Array]:
        if self.beyond == 1:
            return np.empty(0), np.empty(0)
        return self.body.values, (1 - self.beyond) * self.body.weights

    @property
    def decay(self) -> float:
        return 0.0


@dataclass(frozen=True)
class SplicedFit:
    """`body` and `point` are on the scale of the draw: above the threshold, and before any deductible."""

    terms: Terms
    body: Empirical | None
    point: float
    beyond: float
    posterior: TailPosterior

    @property
    def splice_at(self) -> float:
        """The splice point as a claim in the file."""
        return self.point + self.terms.threshold - float(np.min(self.terms.deductible))

    @property
    def params(self) -> dict[str, float]:
        index, scale = self.posterior.estimate
        return {"splice_at": self.splice_at, "tail_index": index, "tail_scale": scale}

    def severity(self, uncertain: bool = True) -> Severity:
        return self.with_tail(self.posterior.predictive() if uncertain else GeneralisedPareto(*self.posterior.estimate))

    def with_tail(self, law: Family, beyond: float | None = None) -> Severity:
        terms, beyond = self.terms, beyond or self.beyond
        if terms.by_claim:
            return terms.applied_to(Spliced(self.body, self.point, law, beyond))
        shift = terms.threshold - terms.deductible
        body = self.body and Empirical(self.body.values + shift, self.body.weights)
        return Spliced(body, self.point + shift, law, beyond).capped(terms.limit)


def _splice_point(exact: Array, share_of_claims: float) -> float:
    """The amount that about 2.5·√n of all n claims exceed, and at most half of them. The draws are the largest."""
    count = round(len(exact) / share_of_claims)
    wanted = min(ceil(TAIL_CLAIMS_PER_ROOT * count**0.5), max(count // 2, FEWEST_IN_TAIL))
    amounts, counts = np.unique(exact, return_counts=True)
    above = len(exact) - np.cumsum(counts)
    enough = np.flatnonzero(above >= FEWEST_IN_TAIL)
    if not len(enough):
        return amounts[0] / 2
    place = enough[np.abs(np.log(above[enough] / wanted)).argmin()]
    # Tied amounts were rounded, so the next one up stands for all that lay above the midpoint.
    return float(amounts[place] if counts[place] == 1 else amounts[place : place + 2].mean())


def _product_limit(draws: Draws, point: float) -> tuple[Array, Array, float]:
    """The amounts up to the point, their chances, and the chance of more (Kaplan and Meier 1958; Lynden-Bell 1971)."""
    amounts, events = np.unique(draws.all[draws.all <= point], return_counts=True)
    entered = np.searchsorted(np.sort(draws.deductibles), amounts, side="left")
    gone = np.searchsorted(np.sort(draws.observed), amounts, side="left")
    # Where deductibles leave only these claims in view, the estimate would wrongly end there.
    at_risk = np.maximum(entered - gone, events + 1)
    survival = np.r_[1, np.cumprod(1 - events / at_risk)]
    return amounts, -np.diff(survival), float(survival[-1])


def fit_spliced(
    claims: Numbers, terms: Terms, splice_at: float | None = None, share_of_claims: float = 1.0
) -> SplicedFit:
    """Splice the claims at `splice_at`, or at a point chosen from their number."""
    draws = Draws(claims, terms)
    point = _splice_point(draws.all, share_of_claims)
    if splice_at is not None:
        point = splice_at - terms.threshold + float(np.min(terms.deductible))
        if (large := int((draws.all > point).sum())) < FEWEST_IN_TAIL:
            raise InputError(f"`splice_at` has {large} claims above it, and a tail needs {FEWEST_IN_TAIL}. Lower it.")
    amounts, chances, beyond = _product_limit(draws, point)
    body = Empirical(*narrow_bins(amounts, chances)) if len(amounts) else None
    large = draws.observed > point
    posterior = TailPosterior(draws.observed[large] - point, draws.is_censored[large], draws.deductibles[large] - point)
    return SplicedFit(draws.terms, body, point, beyond, posterior)
