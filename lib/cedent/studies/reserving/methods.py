"""The one list of reserving methods, on which the table, the blend and `select_methods` all draw.

Each gives the origins' ultimates. F is the factor to ultimate.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from cedent.loss.numerics import Array
from cedent.studies.reserving.triangle import Triangle, ratio

RECENT_WEIGHT = 0.6  # of a link ratio, against one a year newer
_MOST_GROWTH = 0.3


def _developed_share(to_ultimate: Array) -> Array:
    """1/F."""
    return ratio(np.ones(len(to_ultimate)), to_ultimate)


def recent_factors(triangle: Triangle) -> Array:
    """The actuary's average, with recent years weighing more."""
    t = triangle
    used = t.averaged & np.isfinite(t.link_ratios) if t.selection.simple else t.averaged
    years_ago = np.maximum(t.now - t.calendar[:, 1:], 0) / t.periods_a_year
    newest = np.where(used, years_ago, np.inf).min(axis=0)
    weights = used * RECENT_WEIGHT ** np.maximum(years_ago - newest, 0)
    if t.selection.simple:
        return t.with_hand_set(ratio((weights * np.nan_to_num(t.link_ratios)).sum(axis=0), weights.sum(axis=0)))
    return t.with_hand_set(t.weighted_factors(weights))


def _steady_growth(triangle: Triangle) -> Array:
    """A stand-in for premium: the trend of the ultimates. An old origin with nothing paid had no business."""
    years = np.arange(len(triangle.origins)) * triangle.grain.origin_months / 12
    ultimates = triangle.latest * triangle.to_ultimate()
    usable, growth = (ultimates > 0) & (triangle.latest > 0), 0.0
    usable[0] &= not triangle.has_prior_row
    if usable.sum() > 2:
        developed = np.minimum(_developed_share(triangle.to_ultimate()), 1)
        growth = np.polyfit(years[usable], np.log(ultimates[usable]), 1, w=np.sqrt(developed[usable]))[0]
    is_young = (triangle.now - triangle.calendar[:, 0] < triangle.periods_a_year) & triangle.known.any(axis=1)
    return np.exp(np.clip(growth, -_MOST_GROWTH, _MOST_GROWTH) * years) * ((triangle.latest != 0) | is_young)


def exposure_of(triangle: Triangle) -> Array:
    """What each origin's claims should be in proportion to: its premium, allowing for changes in rates and costs."""
    return _steady_growth(triangle) if triangle.premium is None else triangle.premium / triangle.to_next_years_level


def _incurred(paid: Triangle) -> Triangle:
    assert paid.incurred
    return paid.incurred


def _chain_ladder(paid: Triangle, on_incurred: bool = False, recent: bool = False) -> Array:
    own = _incurred(paid) if on_incurred else paid
    return own.latest * own.to_ultimate(recent_factors(own) if recent else None)


def _from_exposure(paid: Triangle, as_expected: bool, on_incurred: bool = False, recent: bool = False) -> Array:
    """Latest + premium · loss ratio · (1 - 1/F) (Bornhuetter and Ferguson 1972).

    The ratio is the actuary's if `as_expected` and there is one. Else it is Cape Cod's,
    Σ w · latest / Σ w · premium / F with w = decay^(years apart) (Gluck 1997).
    """
    own = _incurred(paid) if on_incurred else paid
    exposure = exposure_of(paid)
    developed = _developed_share(own.to_ultimate())
    if recent:
        developed = np.clip(_developed_share(own.to_ultimate(recent_factors(own))), 0, 5)
    years = np.arange(len(own.latest)) * paid.grain.origin_months / 12
    weights = paid.decay ** np.abs(np.subtract.outer(years, years))
    weights[:, 0] *= not paid.has_prior_row  # its claims and its premium are of many years, and seldom the same ones
    used_up = weights @ (exposure * developed)
    ratios = np.divide(weights @ own.latest, used_up, out=np.zeros(len(years)), where=used_up > 0)
    if as_expected and paid.expected_ratios is not None:
        ratios = np.where(np.isnan(paid.expected_ratios), ratios, paid.expected_ratios * paid.to_next_years_level)
    ultimates = own.latest + exposure * ratios * (1 - developed)
    if paid.has_prior_row:
        ultimates[0] = _chain_ladder(paid, on_incurred, recent)[0]
    return ultimates


def _benktander(paid: Triangle) -> Array:
    """Paid + Bornhuetter-Ferguson's ultimate · (1 - 1/F) (Benktander 1976)."""
    return paid.latest + _from_exposure(paid, as_expected=True) * (1 - _developed_share(paid.to_ultimate()))


def case_reserves(paid: Triangle, paid_after_last_age: float = 1.0) -> Array:
    """Each year, case reserves turn into payments and new case reserves in their past proportions (Dahms 2008)."""
    incurred = _incurred(paid)
    case, pairs = incurred.amounts - paid.amounts, paid.pairs & incurred.pairs
    opening = np.where(pairs, case[:, :-1], 0).sum(axis=0)
    payments, closing = (np.where(pairs, cells, 0).sum(axis=0) for cells in (np.diff(paid.amounts), case[:, 1:]))
    payout = np.full(len(paid.ages), float(paid_after_last_age))  # what a case reserve of 1 at each age comes to
    for j in reversed(range(len(opening))):
        has_case = opening[j] > 1e-9 * paid.scale
        payout[j] = np.clip((payments[j] + closing[j] * payout[j + 1]) / opening[j], 0, 20) if has_case else 1
    return paid.latest + (incurred.latest - paid.latest) * payout[paid.reached]


METHODS: dict[str, Callable[[Triangle], Array]] = {
    "paid_chain_ladder": _chain_ladder,
    "incurred_chain_ladder": partial(_chain_ladder, on_incurred=True),
    "bornhuetter_ferguson": partial(_from_exposure, as_expected=True),
    "benktander": _benktander,
    "cape_cod": partial(_from_exposure, as_expected=False),
    "recent_chain_ladder": partial(_chain_ladder, recent=True),
    "recent_cape_cod": partial(_from_exposure, as_expected=False, recent=True),
    "recent_bornhuetter_ferguson": partial(_from_exposure, as_expected=True, recent=True),
    "incurred_cape_cod": partial(_from_exposure, as_expected=False, on_incurred=True, recent=True),
    "incurred_bornhuetter_ferguson": partial(_from_exposure, as_expected=True, on_incurred=True, recent=True),
    "case_reserves": case_reserves,
}


def reserves_by(method: str, triangle: Triangle) -> Array:
    """A reserve is always ultimate less paid."""
    return METHODS[method](triangle) - triangle.latest
