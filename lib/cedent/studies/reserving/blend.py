"""The calibrated estimate's centre: the plain mean of methods that go wrong in different ways."""

from dataclasses import dataclass, replace

import numpy as np

from cedent.loss.numerics import Array
from cedent.studies.reserving.chain_ladder import Errors
from cedent.studies.reserving.methods import cape_cod_ratios, developed_share, with_expected_ratios
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.tail import paid_share_at_last_age
from cedent.studies.reserving.triangle import Selection, Triangle, ratio

RECENT_WEIGHT = 0.6  # of a link ratio, against one a year newer
_MOST_GROWTH = 0.3
_UNMEASURED_ERROR = 0.5  # as a share of the reserve, where the triangle is too small for Mack's


@dataclass(frozen=True)
class Blend:
    """Reserves for the claims before the valuation date: each method's total, and their mean by origin."""

    members: dict[str, float]
    reserves: Array
    mack_error: float
    one_year_share: float


def _recent_to_ultimate(triangle: Triangle) -> Array:
    """On factors that weigh recent years more, unless the actuary has chosen the average."""
    if triangle.selection.latest or triangle.selection.simple:
        return triangle.to_ultimate()
    years_ago = np.maximum(triangle.now - triangle.calendar[:, 1:], 0) / triangle.periods_a_year
    newest = np.where(triangle.pairs, years_ago, np.inf).min(axis=0)
    weights = triangle.pairs * RECENT_WEIGHT ** np.maximum(years_ago - newest, 0)
    return triangle.to_ultimate(triangle.with_hand_set(triangle.weighted_factors(weights)))


def _steady_growth(triangle: Triangle) -> Array:
    """A stand-in for premium: the trend of the ultimates. An old origin with nothing paid had no business."""
    years = np.arange(len(triangle.origins)) * triangle.grain.origin_months / 12
    ultimates = triangle.latest * triangle.to_ultimate()
    usable, growth = (ultimates > 0) & (triangle.latest > 0), 0.0
    if usable.sum() > 2:
        developed = np.minimum(developed_share(triangle.to_ultimate()), 1)
        growth = np.polyfit(years[usable], np.log(ultimates[usable]), 1, w=np.sqrt(developed[usable]))[0]
    is_young = (triangle.now - triangle.calendar[:, 0] < triangle.periods_a_year) & triangle.known.any(axis=1)
    return np.exp(np.clip(growth, -_MOST_GROWTH, _MOST_GROWTH) * years) * ((triangle.latest != 0) | is_young)


def _cape_cod(paid: Triangle, own: Triangle, exposure: Array) -> Array:
    """The ultimates of `own`, which is the paid or the incurred triangle."""
    developed = np.clip(developed_share(_recent_to_ultimate(own)), 0, 5)
    ratios = with_expected_ratios(paid, cape_cod_ratios(paid, own.latest, developed, exposure))
    return own.latest + exposure * ratios * (1 - developed)


def _developed_case_reserves(paid: Triangle, incurred: Triangle) -> Array:
    """Each year, case reserves turn into payments and new case reserves in their past proportions (Dahms 2008)."""
    case, pairs = incurred.amounts - paid.amounts, paid.pairs & incurred.pairs
    opening = np.where(pairs, case[:, :-1], 0).sum(axis=0)
    payments, closing = (np.where(pairs, cells, 0).sum(axis=0) for cells in (np.diff(paid.amounts), case[:, 1:]))
    worth = np.full(len(paid.ages), 0.0 if paid.selection.tail_stated else 1.0)
    for j in reversed(range(len(opening))):
        has_case = opening[j] > 1e-9 * paid.scale
        worth[j] = np.clip((payments[j] + closing[j] * worth[j + 1]) / opening[j], 0, 20) if has_case else 1
    return (paid.latest + (incurred.latest - paid.latest) * worth[paid.reached]) * paid.tail


def member_reserves(triangle: Triangle) -> dict[str, Array]:
    """Each method's reserve by origin. Where there is nothing for a method to develop, Cape Cod's stands in."""
    paid, incurred = triangle.latest, triangle.incurred
    exposure = _steady_growth(triangle) if triangle.premium is None else triangle.premium
    cape_cod = _cape_cod(triangle, triangle, exposure)
    found = {"paid_chain_ladder": np.where(paid != 0, paid * triangle.to_ultimate(), cape_cod), "cape_cod": cape_cod}
    if not incurred:
        found["recent_chain_ladder"] = np.where(paid != 0, paid * _recent_to_ultimate(triangle), cape_cod)
    else:
        # A stated tail is all that is paid past the last age, whatever the case reserves there say.
        level = paid_share_at_last_age(triangle) * triangle.tail if triangle.selection.tail_stated else 1
        found["incurred_cape_cod"] = reported = level * _cape_cod(triangle, incurred, exposure)
        ladder, case = level * incurred.latest * incurred.to_ultimate(), _developed_case_reserves(triangle, incurred)
        found["incurred_chain_ladder"] = np.where(incurred.latest != 0, ladder, reported)
        found["case_reserves"] = np.where(incurred.latest != 0, case, reported)
    return {method: ultimate - paid for method, ultimate in found.items()}


def _blend(triangle: Triangle) -> Blend:
    members = {name: triangle.before_valuation(reserves) for name, reserves in member_reserves(triangle).items()}
    reserves = np.mean(list(members.values()), axis=0)
    mack, one_year, _ = Errors(triangle).of(triangle.earned)
    if np.isnan(mack):
        mack = _UNMEASURED_ERROR * abs(reserves.sum())
    # Where Mack's formulas say nothing, uncertainty is taken to end as the reserve is paid.
    payments = np.abs(triangle.payments)
    paid_next_year = payments[: triangle.periods_a_year].sum() / payments.sum() if payments.any() else 1
    share = one_year / mack if one_year > 0 else paid_next_year**0.5
    return Blend({name: float(values.sum()) for name, values in members.items()}, reserves, mack, min(share, 1))


def _unselected(triangle: Triangle) -> Triangle:
    """Without the choices that do not carry over to another grain."""
    selection = Selection(tail_stated=triangle.selection.tail_stated)
    incurred = triangle.incurred and _unselected(triangle.incurred)
    nothing = np.zeros_like(triangle.excluded)
    return replace(triangle, excluded=nothing, tail=1, selection=selection, expected_ratios=None, incurred=incurred)


def _through_years(triangle: Triangle, yearly: Triangle, rows: Array) -> Blend:
    """The yearly view's blend, shared out over the finer origins and moved as the actuary's choices move theirs."""
    coarse, chosen, plain = _blend(yearly), _blend(triangle), _blend(_unselected(triangle))
    weights = np.abs(plain.reserves) + 1e-9 * triangle.scale + 1e-300
    shared = coarse.reserves[rows] * weights / np.bincount(rows, weights)[rows]
    members = {name: total + chosen.members[name] - plain.members[name] for name, total in coarse.members.items()}
    mack = coarse.mack_error * float(ratio(np.array(chosen.mack_error), np.array(plain.mack_error)))
    return Blend(members, shared + chosen.reserves - plain.reserves, mack, coarse.one_year_share)


def blend(triangle: Triangle) -> Blend:
    """The methods are run on years whatever the grain, since the constants of the range come from yearly triangles."""
    yearly, rows = in_years(triangle)
    found = _blend(triangle) if yearly is triangle else _through_years(triangle, yearly, rows)
    chosen = triangle.before_valuation(triangle.with_chosen(np.full(len(rows), np.nan)))
    return replace(found, reserves=np.where(np.isnan(chosen), found.reserves, chosen))
