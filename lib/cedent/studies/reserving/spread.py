"""How wide a reserve's range is, from what the book itself shows. scripts/calibrate.py fits the constants."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy import special

from cedent.loss import surprises
from cedent.loss.numerics import Array, Numbers
from cedent.studies.reserving.blend import Blend, blend
from cedent.studies.reserving.hindsight import as_measured, base_of, run_off_results
from cedent.studies.reserving.methods import RECENT_WEIGHT
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.triangle import Triangle

_WIDEST = 1.5
_WILDEST_YEAR = 5  # a reserve that moved by more than this factor counts as if by just that
_YEARS_OF_THE_FIT = 6  # the triangles on which the unseen tail was measured
_DEGREES = 4
_FURTHEST = 15  # of Student's t, at about 1 in 17,000, so that the outcome keeps a variance
_LATE_FROM, _LATE_MEAN = 2, 0.0606  # the surprise from which a late claim adds to the outcome; the mean excess over it
_MOST_LATE = 3  # times the reserve


@dataclass(frozen=True)
class Spread:
    """What a book's range rests on. The `base`, `exposed` and `volume` are amounts, and the rest shares of the
    first."""

    base: float
    mack: float = 0.0
    disagreement: float = 0.0
    has_incurred: bool = False
    tail: float = 0.0
    one_year: float = 0.0  # Merz and Wüthrich's error
    run_off: float = 0.0
    exposed: float = 0.0  # the claims paid, as far as a tail that they do not show could add to them
    volume: float = 0.0  # a year's business, by which a large claim that is not yet known is measured


def _on_a_log_scale(share: float) -> float:
    return float(np.log1p(share**2) ** 0.5)


def _of_the_methods(triangle: Triangle, found: Blend) -> Spread:
    base = base_of(triangle, found.reserves.sum())
    if not base:
        return Spread(0)
    shift = base - abs(found.reserves.sum())
    members = np.maximum(np.sum(list(found.members.values()), axis=1) * np.sign(found.reserves.sum()), 0)
    disagreement = float(np.log(members + max(shift, 1e-3 * base)).std())
    mack = found.mack_error / base
    return Spread(
        base,
        _on_a_log_scale(mack),
        disagreement,
        bool(triangle.incurred),
        one_year=_on_a_log_scale(mack * found.one_year_share),
    )


def _tail_share(triangle: Triangle, base: float) -> float:
    yearly = in_years(triangle)[0]
    factor = yearly.with_tail.tail if triangle.ending.rule == "auto" else triangle.tail
    return min(abs(yearly.fitted[:, -1] @ yearly.earned * (factor - 1)) / base, 1) if base else 0.0


def _size_of_run_off(triangle: Triangle) -> float | None:
    """The mean size of the last results, with recent years weighing more."""
    shares = run_off_results(triangle).share.to_numpy(float)[::-1]
    sizes = np.abs(np.log(np.clip(1 + shares, 1 / _WILDEST_YEAR, _WILDEST_YEAR)))
    return float(np.average(sizes, weights=RECENT_WEIGHT ** np.arange(len(sizes)))) if len(sizes) else None


def _exposed(triangle: Triangle) -> float:
    """Without case reserves, a lumpy book can look finished and not be. That risk dies away as the tail does."""
    if triangle.incurred:
        return 0.0
    years = (triangle.grain.first_age + triangle.grain.step_months * len(triangle.factors)) / 12
    return float(np.abs(triangle.latest).sum()) * min(_YEARS_OF_THE_FIT / years, 1) ** (triangle.ending.decay - 1)


def _volume(triangle: Triangle, base: float) -> float:
    """Case reserves hold the claims that are known. One that is not is as large as the business, not as the reserve."""
    if not triangle.incurred:
        return 0.0
    years = len(triangle.origins) * triangle.grain.origin_months / 12
    paid = np.abs(triangle.latest).sum()
    whole = paid if triangle.premium is None else max(triangle.premium.sum(), paid)
    return min(float(whole) / max(years, 1), _MOST_LATE * base)


def late_claim(surprises: Numbers) -> Array:
    """What such a claim adds at these surprises, less its mean, for each unit of its size."""
    return np.maximum(surprises - _LATE_FROM, 0) - _LATE_MEAN


@dataclass(frozen=True)
class Weights:
    """A scale is the root of the sum of the squares of the `floor`, and of each weight times what it weighs.

    `late` is no part of it, but gives the size of a late claim.
    """

    paid: float
    incurred: float
    disagreement: float
    run_off: float
    floor: float
    tail: float = 0.0
    late: float = 0.0

    def scale(self, spread: Spread, error: float) -> float:
        parts: list[Numbers] = [
            np.where(spread.has_incurred, self.incurred, self.paid) * error,
            self.disagreement * spread.disagreement,
            self.run_off * spread.run_off,
            self.tail * spread.tail,
            self.floor,
        ]
        return np.minimum(sum(np.square(part) for part in parts) ** 0.5, _WIDEST)


@dataclass(frozen=True)
class Calibration:
    """A range as narrow as the book has earned: one scale for the whole reserve, and one for next year."""

    whole: Weights = Weights(0.71, 0.46, 0.6, 0.74, 0.11, 0.35, 0.55)
    one_year: Weights = Weights(1.08, 0.34, 0.62, 0.55, 0.04, late=0.25)
    unseen_tail: float = 0.05

    students: ClassVar[Array] = np.clip(special.stdtrit(_DEGREES, surprises.LEVELS), -_FURTHEST, _FURTHEST)

    def at(self, levels: Numbers) -> Array:
        """The surprise at these levels."""
        return np.interp(special.ndtri(levels), special.ndtri(surprises.LEVELS), self.students)

    def draw(self, rng: np.random.Generator, draws: int) -> Array:
        """One from each of so many equally likely slices."""
        return self.at((rng.permutation(draws) + rng.random(draws)) / draws)

    def spread(self, triangle: Triangle, found: Blend) -> Spread:
        plain, base = as_measured(triangle), base_of(triangle, found.reserves.sum())
        own = _of_the_methods(plain, found if plain is triangle else blend(plain))
        run_off, has_tail = _size_of_run_off(plain), not triangle.ending.is_none
        return Spread(
            base,
            max(own.mack, _of_the_methods(triangle, found).mack) if triangle.ending.error else own.mack,
            own.disagreement,
            own.has_incurred,
            tail=max(_tail_share(plain, own.base), _tail_share(triangle, base)) * has_tail,
            one_year=own.one_year,
            run_off=own.mack if run_off is None else run_off,
            exposed=_exposed(triangle) * has_tail,
            volume=_volume(triangle, base),
        )

    def scale(self, spread: Spread) -> float:
        return self.whole.scale(spread, spread.mack)

    def base(self, spread: Spread) -> float:
        """The amount that the whole range's surprise applies to."""
        return spread.base + self.unseen_tail * spread.mack * spread.exposed

    def late(self, spread: Spread) -> float:
        """The size of a late claim, in money."""
        return self.whole.late * spread.mack * spread.volume

    def one_year_late(self, spread: Spread) -> float:
        return np.minimum(self.one_year.late * spread.one_year * spread.volume, self.late(spread))

    def one_year_scale(self, spread: Spread) -> float:
        """A year shows only a part of what is to come."""
        return np.minimum(self.one_year.scale(spread, spread.one_year), self.scale(spread))


@dataclass(frozen=True)
class FlatCalibration:
    """A range that is mostly its floor: √(k² (Mack's² + floor²) + (disagreement · the methods' spread)²).

    k is `paid` or `incurred`. An estimated tail adds tail_weight² (its share² + floor²) under the root.
    """

    paid: float = 0.9
    incurred: float = 0.55
    floor: float = 0.22
    disagreement: float = 0.7
    tail_weight: float = 0.9

    students: ClassVar[Array] = surprises.STUDENTS

    def draw(self, rng: np.random.Generator, draws: int) -> Array:
        return np.clip(rng.standard_t(surprises.DEGREES, draws), self.students[0], self.students[-1])

    def spread(self, triangle: Triangle, found: Blend) -> Spread:
        own = _of_the_methods(triangle, found)
        is_estimated = own.base and triangle.ending.rule == "auto"
        return replace(own, tail=_tail_share(triangle, own.base) if is_estimated else np.nan)

    def scale(self, spread: Spread) -> float:
        weight = self.incurred if spread.has_incurred else self.paid
        variance = weight**2 * (spread.mack**2 + self.floor**2) + (self.disagreement * spread.disagreement) ** 2
        if not np.isnan(spread.tail):
            variance += self.tail_weight**2 * (spread.tail**2 + self.floor**2)
        return min(variance**0.5, _WIDEST)

    def base(self, spread: Spread) -> float:
        return spread.base

    def late(self, spread: Spread) -> float:
        return 0.0

    def one_year_scale(self, spread: Spread) -> float | None:
        """It has none: a year takes a share of the whole range."""
        return None
