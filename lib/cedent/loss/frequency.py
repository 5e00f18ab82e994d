"""The number of claims in a year."""

from dataclasses import dataclass
from math import inf

import numpy as np
import scipy
from scipy import special

from cedent.errors import InputError
from cedent.loss.numerics import Array, Numbers

_FITTED = ("poisson", "negative_binomial", "binomial")


@dataclass(frozen=True)
class Frequency:
    """A count of the (a, b, 0) class, with variance mean + contagion * mean².

    Contagion is 0 for the Poisson, 1/size for the negative binomial and -1/size for the binomial.
    """

    mean: float
    contagion: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.mean < inf or self.contagion * self.mean < -1 - 1e-12:
            raise InputError("The mean number of claims must be at least 0, and a binomial's at most its size.")

    @property
    def family(self) -> str:
        if not self.contagion:
            return "poisson"
        return "negative_binomial" if self.contagion > 0 else "binomial"

    @property
    def size(self) -> float:
        return 1 / abs(self.contagion) if self.contagion else inf

    @property
    def variance(self) -> float:
        return self.mean + self.contagion * self.mean**2

    def log_pgf(self, less_one: Numbers) -> Numbers:
        """log E s^N at s = 1 + less_one. Taking s - 1 keeps the digits that a large mean would magnify."""
        if not self.contagion:
            return self.mean * less_one
        x = -self.contagion * self.mean * less_one
        if not np.iscomplexobj(x):
            with np.errstate(divide="ignore"):
                return -np.log1p(np.maximum(x, -1)) / self.contagion
        square = np.maximum(x.real * (2 + x.real) + x.imag**2, -1 + 1e-16)
        modulus = np.log1p(square) / 2
        if self.contagion < 0:
            modulus = np.where(square < -0.5, np.log(np.abs(1 + x) + 1e-300), modulus)
        return (modulus + 1j * np.arctan2(x.imag, 1 + x.real)) / -self.contagion

    def pmf(self, count: Numbers) -> Numbers:
        count = np.asarray(count, float)
        size = self.size
        if not self.contagion:
            return np.exp(special.xlogy(count, self.mean) - self.mean - special.gammaln(count + 1))
        if self.contagion > 0:
            ways = -special.betaln(size, count + 1) - np.log(size + count)
            return np.exp(
                ways + special.xlogy(count, self.mean / (self.mean + size)) - size * np.log1p(self.mean / size)
            )
        size, chance = round(size), min(self.mean / size, 1)
        inside = np.minimum(count, size)
        ways = -special.betaln(size - inside + 1, inside + 1) - np.log(size + 1)
        return (count <= size) * np.exp(ways + special.xlogy(inside, chance) + special.xlog1py(size - inside, -chance))

    def thinned(self, share: float) -> "Frequency":
        """The count of the claims that each fall in a class with probability `share`."""
        return Frequency(self.mean * share, self.contagion)

    def with_uncertain_level(self, variance: float) -> "Frequency":
        """The count when its mean is itself random, with this squared coefficient of variation."""
        contagion = self.contagion + variance * (1 + self.contagion)
        if contagion < 0:
            contagion = -1 / np.ceil(-1 / contagion - 1e-9)  # a binomial needs a whole number of risks
        return Frequency(self.mean, float(contagion))

    def others(self) -> "Frequency":
        """The number of other claims in the year, as seen from one claim."""
        grown = 1 + self.contagion
        return Frequency(self.mean * grown, self.contagion / grown) if grown > 1e-12 else Frequency(0)

    def draw(self, rng: np.random.Generator, years: int) -> Array:
        if self.contagion < 0:
            return rng.binomial(round(self.size), min(self.mean / self.size, 1), years)
        return rng.poisson(rng.gamma(self.size, self.mean / self.size, years) if self.contagion else self.mean, years)


def Poisson(mean: float) -> Frequency:
    """Counts with a variance equal to their `mean`.

    >>> Poisson(4).variance
    4.0
    """
    return Frequency(mean)


def NegativeBinomial(mean: float, size: float) -> Frequency:
    """Counts with the variance `mean` + mean² / `size`.

    >>> NegativeBinomial(4, size=2).variance
    12.0
    """
    if not size > 0:
        raise InputError("A negative binomial's size must be above 0.")
    return Frequency(mean, 1 / size)


def Binomial(mean: float, size: float) -> Frequency:
    """The number of `size` risks that have a claim."""
    if size < 1 or size != round(size):
        raise InputError("A binomial's size is a whole number of risks.")
    return Frequency(mean, -1 / size)


def fit_frequency(
    counts: Numbers, family: str = "poisson", exposure: Numbers = None, next_exposure: float | None = None
) -> Frequency:
    """Next year's count by maximum likelihood (Svensson 2003, eqs. 2.2 and 2.3).

    Mean and size grow in proportion to exposure; next year's is the last year's unless given. Counts that
    are not over-dispersed (or, for the binomial, not under-dispersed) give the Poisson.

    >>> fit_frequency([3, 9, 4, 15, 2], "negative_binomial").mean
    6.6
    """
    if family not in _FITTED:
        raise InputError(f"'{family}' is no family of counts. Choose from: {', '.join(_FITTED)}.")
    counts = np.asarray(counts, float)
    exposure = np.ones_like(counts) if exposure is None else np.asarray(exposure, float)
    weight = exposure / (exposure[-1] if next_exposure is None else next_exposure)
    mean = float(counts.sum() / weight.sum())
    if family == "poisson" or len(counts) < 2 or not mean:
        return Poisson(mean)
    # The score of the dispersion at the Poisson says on which side of it the maximum lies.
    surplus = np.sum(((counts - mean * weight) ** 2 - counts) / weight) / mean
    if family == "negative_binomial" and surplus > 1e-9:

        def score(log_size: float) -> float:
            size = np.exp(log_size) * weight
            gain = special.digamma(size + counts) - special.digamma(size) - np.log1p(mean / np.exp(log_size))
            return float(weight @ gain)

        low, high = np.log(1e-9), np.log(1e4 * mean)
        if score(high) < 0 < score(low):
            return NegativeBinomial(mean, float(np.exp(scipy.optimize.brentq(score, low, high, xtol=1e-12))))
    if family == "binomial" and surplus < -1e-9:
        least = np.ceil(max((counts / weight).max(), 1))
        sizes = np.unique(np.round(np.r_[least + np.arange(2000), least * np.geomspace(1, 1e4, 2000)]))[:, None]
        risks = sizes * weight
        ways = special.gammaln(risks + 1) - special.gammaln(risks - counts + 1)
        likelihood = ways + special.xlogy(counts, mean / sizes) + special.xlog1py(risks - counts, -mean / sizes)
        return Binomial(mean, float(sizes[np.nanargmax(likelihood.sum(axis=1)), 0]))
    return Poisson(mean)
