"""Fitting claim sizes (Komelj 2004, P1.2), also when cut by a deductible or censored at a limit (P1.4)."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf, nan

import numpy as np
import pandas as pd
import scipy

from cedent.errors import InputError
from cedent.loss import families
from cedent.loss.goodness import goodness
from cedent.loss.numerics import Array, Numbers, narrow_bins
from cedent.loss.severity import Severity
from cedent.loss.terms import Terms
from cedent.vocabulary import FAMILIES, FIT_METHODS

FEWEST_CLAIMS = 5
_QUANTILE_LEVELS = {1: [0.5], 2: [0.25, 0.75], 3: [0.25, 0.6, 0.9]}
# Past these a family has turned into a limiting one, and its parameters mean nothing.
_BOUNDS = {
    ("pareto", "shape"): (1e-2, 1e3), ("burr", "shape"): (1e-2, 1e3), ("burr", "power"): (2e-2, 1e2),
    ("transformed_gamma", "shape"): (1e-2, 1e3), ("transformed_gamma", "power"): (2e-2, 1e2),
}  # fmt: skip


@dataclass(frozen=True)
class Fit:
    """`status` is ok, boundary (a parameter ran off), failed, or not_applicable."""

    family: str
    method: str
    status: str
    terms: Terms
    params: dict[str, float] = field(default_factory=dict)
    neg_log_likelihood: float = nan
    own_severity: Severity | None = field(default=None, repr=False)  # of a model that is no named family

    @property
    def aic(self) -> float:
        return 2 * self.neg_log_likelihood + 2 * len(FAMILIES.get(self.family, ()))

    @property
    def severity(self) -> Severity:
        if self.own_severity:
            return self.own_severity
        if not self.params:
            raise InputError(f"The {self.family} family cannot be fitted to these claims by {self.method}.")
        return self.terms.severity(families.family(self.family, self.params))


def enough_to_fit(claims: Array, terms: Terms) -> bool:
    free = claims[(claims > terms.threshold) & (claims < terms.limit)]
    return len(free) >= FEWEST_CLAIMS and bool(np.ptp(free) > 1e-9 * free.max())


class Draws:
    """The draws behind a sample of claims, sorted. A large sample is searched in narrow bins, for speed."""

    def __init__(self, claims: Numbers, terms: Terms) -> None:
        claims = np.asarray(claims, float)
        if not enough_to_fit(claims, terms):
            raise InputError(f"A fit needs at least {FEWEST_CLAIMS} claims above the threshold, not all the same.")
        order = np.argsort(claims, kind="stable")
        order = order[claims[order] > terms.threshold]
        self.claims, self.terms = claims[order], terms.of(order)
        self.deductibles = np.broadcast_to(self.terms.deductible, self.claims.shape)
        self.is_censored = self.claims >= self.terms.limit
        self.observed = np.minimum(self.claims, self.terms.limit) - terms.threshold + self.deductibles
        self.all = np.sort(self.observed[~self.is_censored])
        self.x, counts = narrow_bins(self.all, np.ones(len(self.all)))
        self.weights = counts / len(self.claims)
        self._censored = np.unique(self.observed[self.is_censored], return_counts=True)
        self._truncated = np.unique(self.deductibles[self.deductibles > 0], return_counts=True)

    @property
    def is_cut(self) -> bool:
        return bool(len(self._censored[0]) or len(self._truncated[0]))

    def mean(self, values: Array) -> float:
        return float(self.weights @ values / self.weights.sum())

    def cost(self, law: families.Family, exact: bool = False) -> float:
        """The negative log-likelihood per claim."""
        total = law.logpdf(self.all).sum() / len(self.claims) if exact else self.weights @ law.logpdf(self.x)
        for sign, (amounts, counts) in ((1, self._censored), (-1, self._truncated)):
            if len(amounts):
                total += sign * (counts / len(self.claims)) @ np.log(law.sf(amounts))
        return float(-total) if np.isfinite(total) else inf


def _first_guess(name: str, draws: Draws) -> dict[str, float]:
    """The maximum-likelihood estimate for the four families where it has a closed form; else a start."""
    x, logs = draws.x, np.log(draws.x)
    mean, mu = draws.mean(x), draws.mean(logs)
    sigma = draws.mean((logs - mu) ** 2) ** 0.5
    values = {
        "exponential": [mean],
        "lognormal": [mu, sigma],
        "normal": [mean, draws.mean((x - mean) ** 2) ** 0.5],
        "inverse_gaussian": [mean, 1 / (mean * draws.mean(1 / x) - 1)],
        "pareto": [2, 2 * np.exp(mu)],
        "burr": [1.5, 1.5 * np.exp(mu), np.clip(1.7 / sigma, 0.1, 50)],
        "gamma": [0.6 / (np.log(mean) - mu), mean * (np.log(mean) - mu) / 0.6],
        "weibull": [1.28 / sigma, np.exp(mu + 0.45 * sigma)],
        "transformed_gamma": [2, np.exp(mu - sigma / 2), np.clip(0.8 / sigma, 0.1, 50)],
        "loggamma": [(mu / sigma) ** 2, mu / sigma**2],
    }
    return dict(zip(FAMILIES[name], map(float, values[name]), strict=True))


def _by_moments(name: str, draws: Draws) -> dict[str, float] | None:
    """The method of moments where it has a closed form; empty if it has no solution."""
    mean = draws.mean(draws.x)
    cv2 = draws.mean((draws.x / mean - 1) ** 2)
    values = {
        "exponential": [mean],
        "lognormal": [np.log(mean) - np.log1p(cv2) / 2, np.log1p(cv2) ** 0.5],
        "normal": [mean, mean * cv2**0.5],
        "inverse_gaussian": [mean, 1 / cv2],
        "gamma": [1 / cv2, mean * cv2],
        "pareto": [2 * cv2 / (cv2 - 1), mean * (cv2 + 1) / (cv2 - 1)] if cv2 > 1 else [],
    }
    return dict(zip(FAMILIES[name], map(float, values[name]), strict=False)) if name in values else None


class _Coordinates:
    """Parameters as free numbers that do not depend on the unit of money.

    The median stands in for the scale, which would otherwise lie on a narrow ridge with the shapes.
    """

    def __init__(self, name: str, start: dict[str, float]) -> None:
        self.name, self.start = name, start
        self.median = float(families.family(name, start).isf(0.5)) if "scale" in start else 0.0
        self.origin = np.array([0.0 if key in ("mu", "scale") else np.log(value) for key, value in start.items()])
        limits = [np.log(_BOUNDS[name, key]) if (name, key) in _BOUNDS else None for key in start]
        ends = [(at - 25, at + 25) if given is None else given for at, given in zip(self.origin, limits, strict=True)]
        self.low, self.high = np.array(ends).T

    def params(self, point: Array) -> dict[str, float]:
        params = dict(zip(self.start, np.exp(point).tolist(), strict=True))
        if "mu" in params:
            params["mu"] = self.start["mu"] + point[0] * self.start["sigma"]
        if "scale" in params:
            params["scale"] *= self.median / families.family(self.name, params | {"scale": 1}).isf(0.5)
        return params

    def law(self, point: Array) -> families.Family:
        params = self.params(point)
        usable = all(np.isfinite(value) and (value > 1e-300 or key == "mu") for key, value in params.items())
        return families.family(self.name, params if usable else dict.fromkeys(params, nan))

    def at_boundary(self, point: Array) -> bool:
        return bool(np.minimum(point - self.low, self.high - point).min() < 0.5)


def _search(name: str, method: str, draws: Draws, start: dict[str, float], tolerance: float) -> tuple[dict, str]:
    space = _Coordinates(name, start)
    origin = np.clip(space.origin, space.low + 1e-6, space.high - 1e-6)
    if method == "ml":
        simplex = origin + 0.1 * np.vstack([np.zeros(len(origin)), np.eye(len(origin))])
        found = scipy.optimize.minimize(
            lambda point: draws.cost(space.law(point)),
            origin,
            method="Nelder-Mead",
            bounds=scipy.optimize.Bounds(space.low, space.high),
            options={"initial_simplex": simplex, "xatol": tolerance, "fatol": tolerance**1.5, "maxfev": 1500},
        )
        solved = bool(found.success and np.isfinite(found.fun))
    else:
        if method == "moments":
            orders = range(1, len(start) + 1)
            targets = np.log([draws.mean(draws.x**k) for k in orders])
        elif method == "quantiles":
            targets = np.array(_QUANTILE_LEVELS[len(start)])
            at = np.quantile(draws.all, targets, method="weibull")
        else:
            at = draws.x
            targets = np.cumsum(draws.weights)[np.searchsorted(at, at, side="right") - 1]

        def misses(point: Array) -> Array:
            law = space.law(point)
            model = np.log([law.moment(k) for k in orders]) if method == "moments" else 1 - law.sf(at)
            weight = np.sqrt(draws.weights) if method == "least_squares" else 1
            return np.nan_to_num(model - targets, nan=1e3, posinf=1e3, neginf=-1e3) * weight

        found = scipy.optimize.least_squares(misses, origin, bounds=(space.low, space.high), gtol=1e-12, max_nfev=60)
        solved = found.success if method == "least_squares" else found.cost < 1e-14
        if not solved:
            return {}, "failed"
    if space.at_boundary(found.x) and np.isfinite(np.sum(found.fun)):
        return space.params(found.x), "boundary"
    return (space.params(found.x), "ok") if solved else ({}, "failed")


def fit_draws(draws: Draws, name: str, method: str, start: dict | None = None, tolerance: float = 1e-7) -> Fit:
    """One family by one method, optionally from a known start."""
    if (name == "loggamma" and draws.all[0] <= 1) or (draws.is_cut and method != "ml"):
        return Fit(name, method, "not_applicable", draws.terms)
    with np.errstate(all="ignore"):
        guess = _first_guess(name, draws)
        closed = _by_moments(name, draws) if method == "moments" else None
        if method == "ml" and not draws.is_cut and name in ("exponential", "lognormal", "normal", "inverse_gaussian"):
            closed = guess
        if closed is not None:
            params, status = closed, "ok" if closed else "failed"
        else:
            if method == "moments" and name == "burr":
                guess["shape"] = 5 / guess["power"]  # a start whose three moments exist
            if method == "moments" and name == "loggamma":
                guess = {"shape": guess["shape"] * max(1, 3 / guess["rate"]), "rate": max(guess["rate"], 3)}
            params, status = _search(name, method, draws, start or guess, tolerance)
        cost = len(draws.claims) * draws.cost(families.family(name, params), exact=True) if params else nan
    return Fit(name, method, status, draws.terms, {key: float(value) for key, value in params.items()}, cost)


def best_fit(draws: Draws, method: str, finite_mean: bool = True) -> Fit:
    """The sound fit with the lowest AIC; with `finite_mean`, among those whose claims have a mean."""
    fits = (fit_draws(draws, name, method) for name in FAMILIES)
    sound = [fit for fit in fits if fit.status == "ok" and not (finite_mean and fit.severity.mean == inf)]
    if not sound:
        raise InputError(f"No family can be fitted to these claims by {method}.")
    return min(sound, key=lambda fit: fit.aic)


def likely_laws(draws: Draws, fit: Fit) -> list[families.Family]:
    """Equally likely laws whose parameters have the fit's mean and covariance, from the likelihood's curvature.

    They are drawn in towards the fit as far as is needed to keep its mean finite. Empty where there is no curvature.
    """
    space, step = _Coordinates(fit.family, fit.params), 1e-3
    moves = step * np.eye(len(space.origin))

    def cost(move: Array) -> float:
        return len(draws.claims) * draws.cost(space.law(space.origin + move))

    with np.errstate(all="ignore"):
        bends = [[cost(a + b) - cost(a - b) - cost(b - a) + cost(-a - b) for a in moves] for b in moves]
        curvatures, directions = np.linalg.eigh(np.nan_to_num(bends, posinf=0, neginf=0) / (2 * step) ** 2)
        if curvatures.max() <= 0:
            return []
        reaches = np.sqrt(len(moves) / np.maximum(curvatures, len(moves)))  # at most a factor e along a flat ridge
        laws = []
        for move in np.r_[(directions * reaches).T, -(directions * reaches).T]:
            candidates = (space.law(space.origin + move * 0.8**k) for k in range(60))
            usable = (law for law in candidates if not draws.terms.severity(law).mean > 4 * fit.severity.mean)
            laws.append(next(usable, space.law(space.origin)))
    return laws


def fit_severities(
    claims: Numbers,
    families: Iterable[str] = FAMILIES,
    methods: Iterable[str] = FIT_METHODS,
    threshold: float = 0.0,
    deductible: float = 0.0,
    limit: float = inf,
) -> pd.DataFrame:
    """Every family by every method, with its parameters and goodness of fit; the lowest AIC first."""
    draws = Draws(claims, Terms(threshold, deductible, limit))
    rows = []
    for name in families:
        for method in methods:
            fit = fit_draws(draws, name, method)
            row = {"family": name, "method": method, "status": fit.status, **fit.params}
            if fit.params:
                row |= {"neg_log_likelihood": fit.neg_log_likelihood, "aic": fit.aic}
                row |= goodness(draws.claims, fit.severity, len(fit.params))
            rows.append(row)
    parameters = dict.fromkeys(key for keys in FAMILIES.values() for key in keys)
    measures = [
        "neg_log_likelihood",
        "aic",
        "ks",
        "ks_p",
        "chi_square",
        "chi_square_df",
        "chi_square_p",
        "chi_square_thesis",
        "rms",
        "evc",
    ]
    table = pd.DataFrame(rows, columns=["family", "method", "status", *parameters, *measures, "mean_claim"])
    return table.sort_values("aic", kind="stable", ignore_index=True)
