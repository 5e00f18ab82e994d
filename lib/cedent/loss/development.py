"""Open and unreported claims, brought to their final number and size from the claims' own histories.

A known claim takes, year by year, the step that an older claim of its size took at that age (Murphy and McLennan 2006),
which keeps the spread of sizes. Unreported claims come at the older years' rate for each age (Schnieper 1991).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cedent.loss.drift import SCATTER
from cedent.loss.numerics import Array, Numbers, stream

_NEIGHBOURS = 3  # on each side, by size
_MOST_RUNS, _MOST_CLAIMS_RUN = 31, 100_000
_FADING = 0.75  # of a year's weight in the level of its neighbours, as in the reserving study's Cape Cod
_THIN = 0.1  # of a usual year's claims
_LONE, _LEADERS = 3, 10  # times the largest claim seen at that age; and the largest claims, which show the growth
_CHECKED_AT = (0, 0.5, 0.8, 0.95, 1)


@dataclass(frozen=True)
class Histories:
    """`amounts` has a row a claim and a column an age: its running total, which stays level past the latest age.

    `origin` is each claim's year, counted from 0. Each year was watched from its `first_age` to its `last_age`.
    """

    amounts: Array
    origin: Array
    first_age: Array
    last_age: Array
    exposure: Numbers = 1.0  # each year's

    def watched(self, age: int) -> Array:
        """The years whose step from this age to the next was seen; none, if they have too few claims to lead."""
        seen, counts = (self.first_age <= age) & (age < self.last_age), self.counts
        return seen & (counts[seen].sum() >= _THIN * np.median(counts))

    @cached_property
    def counts(self) -> Array:
        return np.bincount(self.origin, minlength=len(self.last_age))

    def shares(self, present: Array) -> Array:
        """Each year's share, so far, of the claims that will be `present`: a chain ladder on their number."""
        counts = np.array([np.bincount(self.origin, column, len(self.last_age)) for column in present.T]).T
        factors = []
        for age in range(present.shape[1] - 1):
            before, after = counts[self.watched(age), age : age + 2].sum(axis=0)
            factors.append(after / max(before, 0.5) if after else 1.0)
        to_come = np.r_[np.cumprod(factors[::-1])[::-1], 1]
        return 1 / to_come[self.last_age]


@dataclass(frozen=True)
class Lone:
    """A young claim far above its `neighbours`, and what more it would cost if it grew in their proportion."""

    row: int
    amount: float
    neighbours: float
    missing: float


@dataclass(frozen=True)
class Developed:
    """The known claims, and then the late ones. `like` is the row of each, or of the claim that it is modelled on.

    `weights` are the years' shares that are seen and not estimated. `variance` is of the total, relative to its square.
    """

    amounts: Array
    origin: Array
    like: Array
    weights: Array
    variance: float
    lone: Lone | None = None
    is_of_large_claims: bool = False


def _late_counts(histories: Histories, known: Array) -> Array:
    """The claims still to come in each year, at a level between its own count's and that of the years round it."""
    shares, years = histories.shares(known), np.arange(len(histories.last_age))
    counts = np.bincount(histories.origin, known[:, -1], len(years))
    nearness = _FADING ** np.abs(np.subtract.outer(years, years))
    usual = histories.exposure * (nearness @ counts) / (nearness @ (shares * histories.exposure))
    level = (counts + SCATTER**-2) / (shares + SCATTER**-2 / np.maximum(usual, 1e-9))
    return level * (1 - shares)


def _arrivals(histories: Histories, known: Array) -> list[Array]:
    """For each age but the last, the claims that became known in the year after it."""
    ages = range(known.shape[1] - 1)
    return [
        np.flatnonzero(histories.watched(age)[histories.origin] & known[:, age + 1] & ~known[:, age]) for age in ages
    ]


def _evenly(rng: np.random.Generator, weights: Array, count: int) -> Array:
    """So many places among the weights, evenly spread from a random start."""
    return np.searchsorted(np.cumsum(weights), (np.arange(count) + rng.random()) / max(count, 1) * weights.sum())


def _late_claims(histories: Histories, known: Array, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Each late claim's year, the earlier late claim that it starts as, and the age at which it does."""
    arrivals, expected = _arrivals(histories, known), _late_counts(histories, known)
    counts = np.diff(np.floor(np.r_[0, np.cumsum(expected)] + rng.random())).astype(int)
    finals = np.bincount(histories.origin, known[:, -1], len(expected)) + expected
    rates = [1 / max(finals[histories.watched(age)].sum(), 1) for age in range(len(arrivals))]
    rows = np.concatenate([np.empty(0, int), *arrivals])
    ages = np.repeat(np.arange(len(arrivals)), [len(each) for each in arrivals])
    picks, years = [np.empty(0, int)], [np.empty(0, int)]
    for year in np.flatnonzero(counts):
        if len(possible := np.flatnonzero(ages >= histories.last_age[year])):
            picks.append(possible[_evenly(rng, np.take(rates, ages[possible]), counts[year])])
            years.append(np.full(counts[year], year))
    picked = np.concatenate(picks)
    return np.concatenate(years), rows[picked], ages[picked] + 1


def _steps(histories: Histories, known: Array) -> list[tuple[Array, Array]]:
    """For each age, the known claims' amounts in order of size, and what they were a year later."""
    steps = []
    for age in range(known.shape[1] - 1):
        before, after = histories.amounts[histories.watched(age)[histories.origin] & known[:, age], age : age + 2].T
        order = np.argsort(before, kind="stable")
        steps.append((before[order], after[order]))
    return steps


def _stepped(amounts: Array, before: Array, after: Array, rng: np.random.Generator) -> Array:
    nil = np.searchsorted(before, 0, "right")
    low = np.searchsorted(before, amounts * (1 - 1e-9)) - _NEIGHBOURS
    high = np.searchsorted(before, amounts * (1 + 1e-9), "right") + _NEIGHBOURS
    # A claim that stands at nil follows others at nil, and no other does.
    low = np.where(amounts > 0, np.maximum(low, nil), 0)
    high = np.where(amounts > 0, np.minimum(high, len(before)), nil)
    picks = np.minimum(low + (rng.random(len(amounts)) * (high - low)).astype(int), len(before) - 1)
    was, became = before[picks], after[picks]
    # A rise is by the neighbour's amount, so that a small claim's leap cannot multiply a large one.
    moved = np.where(became > was, amounts + became - was, amounts * became / np.where(was > 0, was, 1))
    return np.where(high > low, moved, amounts)


def _run(histories: Histories, known: Array, steps: list, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    years, like, ages = _late_claims(histories, known, rng)
    amounts = np.r_[histories.amounts[:, -1], histories.amounts[like, ages]]
    reached = np.r_[np.where(known[:, -1], histories.last_age[histories.origin], len(steps)), ages]
    for age, (before, after) in enumerate(steps):
        if len(before):
            young = reached <= age
            amounts[young] = _stepped(amounts[young], before, after, rng)
    return amounts, np.r_[histories.origin, years], np.r_[np.arange(len(known)), like]


def _lone_claim(histories: Histories, known: Array, steps: list) -> Lone | None:
    """A rise is by the neighbours' amounts, so a claim that is far above them all is hardly developed."""
    amounts, ages, found = histories.amounts[:, -1], histories.last_age[histories.origin], []
    for age, (before, _) in enumerate(steps):
        young = np.flatnonzero(known[:, -1] & (ages == age))
        if not (len(young) and len(before)) or amounts[row := young[amounts[young].argmax()]] <= _LONE * before[-1]:
            continue
        largest = [(was[-_LEADERS:].sum(), became[-_LEADERS:].sum()) for was, became in steps[age:]]
        growth = np.prod([became / was for was, became in largest if was > 0])
        found.append(Lone(int(row), amounts[row], before[-1], (growth - 1) * (amounts[row] - before[-1])))
    return max(
        (each for each in found if each.missing > 0.1 * each.amount), key=lambda each: each.missing, default=None
    )


def _most_typical(runs: list[Array], threshold: float) -> int:
    """The run whose number of claims, and cost in each of a few layers, lie nearest to the mean of all."""
    large = [amounts[amounts > threshold] for amounts in runs]
    if not len(pooled := np.concatenate(large)):
        return 0
    edges = np.r_[0, np.quantile(pooled, _CHECKED_AT)]
    costs = np.array([[len(each), *np.diff([np.minimum(each, edge).sum() for edge in edges])] for each in large])
    spread = np.maximum(costs.std(axis=0), 1e-9 * costs.mean(axis=0) + 1e-300)
    return int((((costs - costs.mean(axis=0)) / spread) ** 2).sum(axis=1).argmin())


def develop(histories: Histories, threshold: float = 0.0) -> Developed:
    """One typical outcome of many. Development past the oldest year's age is left out.

    A file of large claims holds a claim's early, small amounts only if it has since grown large. There a claim counts
    as known from when it first passes the threshold.
    """
    peaks = np.maximum.accumulate(histories.amounts, axis=1)
    highest = peaks[peaks[:, -1] > 0, -1]
    is_of_large_claims = np.quantile(highest, 0.05) > threshold / 4 > 0
    known = (peaks > (threshold if is_of_large_claims else 0)) & (peaks >= highest.min())
    steps, rng = _steps(histories, known), stream(0, "development")
    count = int(np.clip(_MOST_CLAIMS_RUN // len(known), 2, _MOST_RUNS))
    runs = [_run(histories, known, steps, rng) for _ in range(count)]
    totals = np.array([amounts[amounts > threshold].sum() for amounts, _, _ in runs])
    weights = np.minimum(histories.shares(known & (histories.amounts > threshold)), 1)
    variance = float(totals.var(ddof=1) / totals.mean() ** 2) if totals.any() else 0.0
    return Developed(
        *runs[_most_typical([run[0] for run in runs], threshold)],
        weights,
        variance,
        _lone_claim(histories, known, steps),
        bool(is_of_large_claims),
    )
