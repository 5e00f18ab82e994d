"""Closed forms of the ten claim-size families, on `scipy.special` because frozen distributions are slow.

`partial(x, k)` is E[X^k; X <= x]. It returns None where it has no closed form, and `Severity` then integrates.
"""

from dataclasses import dataclass
from functools import cached_property
from math import comb, factorial, inf, log, pi

import numpy as np
from scipy import special as sp

from cedent.loss.numerics import Array, Numbers

_LOG_ROOT_2PI = log(2 * pi) / 2


class Family:
    """The law of one draw."""

    def sf(self, x: Numbers) -> Numbers:
        raise NotImplementedError

    def isf(self, tail: Numbers) -> Numbers:
        raise NotImplementedError

    def logpdf(self, x: Numbers) -> Numbers:
        raise NotImplementedError

    def moment(self, k: int) -> float:
        raise NotImplementedError

    def partial(self, x: Array, k: int) -> Array | None:
        return None

    def limited(self, x: Array, k: int) -> Array | None:
        """E min(X, x)^k."""
        below = self.partial(x, k)
        return None if below is None else below + x**k * self.sf(x)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return self.isf(1 - rng.random(count))

    @property
    def decay(self) -> float:
        """The supremum of the t for which E exp(tX) is finite."""
        return 0.0


@dataclass(frozen=True)
class Burr(Family):
    shape: float
    scale: float
    power: float = 1.0

    def _log_base(self, x: Numbers) -> Numbers:
        if self.power == 1:
            return np.log1p(x / self.scale)
        return np.logaddexp(0, sp.xlogy(self.power, x / self.scale))

    def sf(self, x: Numbers) -> Numbers:
        return np.exp(-self.shape * self._log_base(x))

    def isf(self, tail: Numbers) -> Numbers:
        exponent = -np.log(tail) / self.shape
        return self.scale * np.exp(exponent / self.power) * (-np.expm1(-exponent)) ** (1 / self.power)

    def logpdf(self, x: Numbers) -> Numbers:
        density = log(self.shape * self.power / self.scale) - (self.shape + 1) * self._log_base(x)
        return density if self.power == 1 else density + (self.power - 1) * np.log(x / self.scale)

    def moment(self, k: int) -> float:
        order = k / self.power
        return self.scale**k * self.shape * sp.beta(1 + order, self.shape - order) if self.shape > order else inf

    def limited(self, x: Array, k: int) -> Array | None:
        base, order = self._log_base(x), k / self.power
        if k == 1 and self.power == 1:
            if abs(self.shape - 1) > 1e-9:
                return np.expm1((1 - self.shape) * base) * (self.scale / (1 - self.shape))
            return self.scale * base * sp.exprel((1 - self.shape) * base)
        if k == 2 and self.power == 1 and self.shape < 3 and base.min() > 0.01:  # nearer 0 the two terms cancel
            return 2 * self.scale**2 * base * (sp.exprel((2 - self.shape) * base) - sp.exprel((1 - self.shape) * base))
        if self.shape < order + 1e-3:
            return None
        # Each form of the incomplete beta keeps its digits on one side only.
        share = np.empty_like(base)
        near = base < 1
        share[near] = sp.betainc(order, self.shape - order, -np.expm1(-base[near]))
        share[~near] = 1 - sp.betainc(self.shape - order, order, np.exp(-base[~near]))
        return self.moment(k) * share


@dataclass(frozen=True)
class TransformedGamma(Family):
    """Also the exponential, the gamma and the Weibull."""

    scale: float
    shape: float = 1.0
    power: float = 1.0

    def _standard(self, x: Numbers) -> Numbers:
        with np.errstate(over="ignore"):
            return np.power(x / self.scale, self.power)

    def sf(self, x: Numbers) -> Numbers:
        return np.exp(-self._standard(x)) if self.shape == 1 else sp.gammaincc(self.shape, self._standard(x))

    def isf(self, tail: Numbers) -> Numbers:
        standard = -np.log(tail) if self.shape == 1 else sp.gammainccinv(self.shape, tail)
        return self.scale * standard ** (1 / self.power)

    def logpdf(self, x: Numbers) -> Numbers:
        log_x = np.log(x)
        z = self.power * (log_x - np.log(self.scale))
        return log(self.power) - log_x + self.shape * z - np.exp(z) - sp.gammaln(self.shape)

    def moment(self, k: int) -> float:
        ratio = sp.poch(self.shape, k / self.power)
        if ratio < 1e100:
            return self.scale**k * ratio
        return np.exp(k * log(self.scale) + sp.gammaln(self.shape + k / self.power) - sp.gammaln(self.shape))

    def partial(self, x: Array, k: int) -> Array:
        return self.moment(k) * sp.gammainc(self.shape + k / self.power, self._standard(x))

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return self.scale * rng.standard_gamma(self.shape, count) ** (1 / self.power)

    @property
    def decay(self) -> float:
        if self.power > 1:
            return inf
        return 1 / self.scale if self.power == 1 else 0.0


@dataclass(frozen=True)
class Lognormal(Family):
    mu: float
    sigma: float

    def _standard(self, x: Numbers) -> Numbers:
        with np.errstate(divide="ignore"):
            return (np.log(x) - self.mu) / self.sigma

    def sf(self, x: Numbers) -> Numbers:
        return sp.ndtr(-self._standard(x))

    def isf(self, tail: Numbers) -> Numbers:
        return np.exp(self.mu - self.sigma * sp.ndtri(tail))

    def logpdf(self, x: Numbers) -> Numbers:
        return -(self._standard(x) ** 2) / 2 - np.log(x * self.sigma) - _LOG_ROOT_2PI

    def moment(self, k: int) -> float:
        return np.exp(k * self.mu + (k * self.sigma) ** 2 / 2)

    def partial(self, x: Array, k: int) -> Array:
        return self.moment(k) * sp.ndtr(self._standard(x) - k * self.sigma)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.lognormal(self.mu, self.sigma, count)


@dataclass(frozen=True)
class Normal(Family):
    """A negative draw counts as 0."""

    mu: float
    sigma: float

    def sf(self, x: Numbers) -> Numbers:
        return sp.ndtr((self.mu - x) / self.sigma)

    def isf(self, tail: Numbers) -> Numbers:
        return np.maximum(self.mu - self.sigma * sp.ndtri(tail), 0)

    def logpdf(self, x: Numbers) -> Numbers:
        return -(((x - self.mu) / self.sigma) ** 2) / 2 - log(self.sigma) - _LOG_ROOT_2PI

    def moment(self, k: int) -> float:
        return float(self.partial(np.array(abs(self.mu) + 40 * self.sigma), k))

    def partial(self, x: Array, k: int) -> Array:
        at_zero, at_x = np.exp(self.logpdf(0.0)), np.exp(self.logpdf(x))
        before, current = 0.0, self.sf(0.0) - self.sf(x)
        for j in range(k):
            before, current = current, self.mu * current + self.sigma**2 * (j * before + 0**j * at_zero - x**j * at_x)
        return current

    @property
    def decay(self) -> float:
        return inf


@dataclass(frozen=True)
class Loggamma(Family):
    shape: float
    rate: float

    def sf(self, x: Numbers) -> Numbers:
        return sp.gammaincc(self.shape, self.rate * np.log(np.maximum(x, 1)))

    def isf(self, tail: Numbers) -> Numbers:
        return np.exp(sp.gammainccinv(self.shape, tail) / self.rate)

    def logpdf(self, x: Numbers) -> Numbers:
        log_x = np.log(x)
        constant = self.shape * log(self.rate) - sp.gammaln(self.shape)
        return constant + (self.shape - 1) * np.log(log_x) - (self.rate + 1) * log_x

    def moment(self, k: int) -> float:
        return np.exp(-self.shape * np.log1p(-k / self.rate)) if self.rate > k else inf

    def partial(self, x: Array, k: int) -> Array | None:
        if not self.moment(k) < 1e200:
            return None
        return self.moment(k) * sp.gammainc(self.shape, (self.rate - k) * np.log(np.maximum(x, 1)))

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return np.exp(rng.standard_gamma(self.shape, count) / self.rate)


@dataclass(frozen=True)
class InverseGaussian(Family):
    mean: float
    phi: float

    def _terms(self, x: Numbers) -> tuple[Numbers, Numbers]:
        ratio = np.maximum(x / self.mean, 1e-200)
        root = np.sqrt(self.phi / ratio)
        z = root * (ratio - 1)
        return z, np.exp(-z * z / 2) * sp.erfcx(root * (ratio + 1) / np.sqrt(2)) / 2

    def sf(self, x: Numbers) -> Numbers:
        z, mirror = self._terms(x)
        return np.maximum(sp.ndtr(-z) - mirror, 0)

    @cached_property
    def _inverse(self) -> tuple[Array, Array]:
        stretch = np.arcsinh(np.array([-8, 12]) / (2 * np.sqrt(self.phi)))
        log_x = log(self.mean) + 2 * np.linspace(stretch[1], stretch[0], 20_000)
        return sp.ndtri(self.sf(np.exp(log_x))), log_x

    def isf(self, tail: Numbers) -> Numbers:
        # No closed form; the table is good to about 1e-7.
        return np.exp(np.interp(sp.ndtri(tail), *self._inverse))

    def logpdf(self, x: Numbers) -> Numbers:
        ratio = x / self.mean
        constant = log(self.phi) / 2 - log(self.mean) - _LOG_ROOT_2PI
        return constant - 1.5 * np.log(ratio) - self.phi * (ratio - 1) ** 2 / (2 * ratio)

    def moment(self, k: int) -> float:
        return self.mean**k * sum(
            comb(k - 1 + j, 2 * j) * factorial(2 * j) / factorial(j) / (2 * self.phi) ** j for j in range(k)
        )

    def partial(self, x: Array, k: int) -> Array | None:
        z, mirror = self._terms(x)
        return self.mean * (sp.ndtr(z) - mirror) if k == 1 else None

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.wald(self.mean, self.mean * self.phi, count)

    @property
    def decay(self) -> float:
        return self.phi / (2 * self.mean)


def family(name: str, params: dict[str, float]) -> Family:
    """The law that a family's name and parameters stand for."""
    if name == "weibull":
        return TransformedGamma(params["scale"], power=params["shape"])
    laws: dict[str, type] = {
        "pareto": Burr,
        "burr": Burr,
        "lognormal": Lognormal,
        "normal": Normal,
        "exponential": TransformedGamma,
        "gamma": TransformedGamma,
        "transformed_gamma": TransformedGamma,
        "loggamma": Loggamma,
        "inverse_gaussian": InverseGaussian,
    }
    return laws[name](**params)
