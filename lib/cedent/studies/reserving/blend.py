"""The calibrated estimate's centre: a mean of methods that go wrong in different ways."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.showing import Shown
from cedent.studies.reserving.chain_ladder import Errors
from cedent.studies.reserving.methods import METHODS, case_reserves, exposure_of, recent_factors, reserves_by
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.triangle import Selection, Triangle, ratio
from cedent.vocabulary import ADJUSTED, METHOD_NEEDS, STANDARD_METHODS

_FAR_ABOVE, _MATERIAL = 2, 0.25  # times that origin's paid reserve; and a share of all the origins'
_UNMEASURED_ERROR = 0.5  # as a share of the reserve, where the triangle is too small for Mack's
_BARELY_SEEN = 0.1  # of an origin's cost; with less to go on, its chain ladder gives way to its exposure
_LEAST_STRAY = 0.1  # of one year's cost from what its exposure suggests


@dataclass(frozen=True)
class Blend(Shown):
    """Reserves by origin, for the claims before the valuation date: each member's, and the blend's."""

    members: dict[str, Array]
    reserves: Array
    mack_error: float
    one_year_share: float

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame([(name, own.sum()) for name, own in self.members.items()], columns=["method", "reserve"])

    _shown = "members reserves table"

    def _facts(self) -> dict[str, Any]:
        return {"reserve": self.reserves.sum(), "methods": len(self.members)}

    def _table(self) -> pd.DataFrame | None:
        return self.table


def _member_names(triangle: Triangle) -> list[str]:
    prior = "cape_cod" if triangle.expected_ratios is None else "bornhuetter_ferguson"
    names = ["paid_chain_ladder", f"recent_{prior}"]
    if triangle.incurred:
        return [*names, f"incurred_{prior}", "incurred_chain_ladder", "case_reserves"]
    is_judged = triangle.selection.by_hand or (triangle.averaged != triangle.pairs).any()
    counts_twice = is_judged and np.allclose(recent_factors(triangle), triangle.factors, rtol=1e-12)
    return names if counts_twice else [*names, "recent_chain_ladder"]


def _ultimate(method: str, triangle: Triangle) -> Array:
    """A tail is all that is paid past the last age, whatever the case reserves there say; a curve only adds to them."""
    if "incurred" not in METHOD_NEEDS[method]:
        return METHODS[method](triangle)
    rule, level = triangle.ending.rule, triangle.paid_share_at_last_age * triangle.tail
    if rule != "factor" and (rule != "fitted" or level < 1 or triangle.tail == 1):
        return METHODS[method](triangle)
    if method == "case_reserves":
        return case_reserves(triangle, paid_after_last_age=0) * triangle.tail
    return METHODS[method](triangle) * level


def unseen_by_payments(triangle: Triangle) -> Array:
    """The origins whose case reserves are so far above the paid chain ladder's reserve that a large claim is open."""
    paid, case = np.maximum(triangle.future.sum(axis=1), 0), triangle.case_reserves
    unseen = (case > _FAR_ABOVE * paid) & (case - paid > _MATERIAL * paid.sum())
    known = triangle.yielding
    return unseen | known if known is not None and known.shape == unseen.shape else unseen


def credibility(triangle: Triangle) -> Array:
    """The weight of each origin's own chain ladder. It falls to 0 with the share of the cost that has shown."""
    shown = ratio(np.ones(len(triangle.origins)), triangle.to_ultimate())
    return np.minimum(np.abs(shown) / _BARELY_SEEN, 1) ** 2


def centre(members: Array, is_robust: bool) -> Array:
    """Each origin's mean over the methods. Of five, its highest and its lowest are left out."""
    ranked = np.sort(members, axis=0)
    return (ranked[1:-1] if is_robust and len(members) >= 5 else members).mean(axis=0)


def _as_chosen(triangle: Triangle, members: dict[str, Array]) -> dict[str, Array]:
    """For measuring the range: where the actuary has chosen methods, every member follows those."""
    chosen = triangle.selection.methods
    ultimates = {name: _ultimate(name, triangle) for name in {name for weights in chosen.values() for name in weights}}
    own = np.full(len(triangle.origins), np.nan)
    for row, weights in chosen.items():
        own[row] = sum(weight * ultimates[name][row] for name, weight in weights.items())
    return {name: np.where(np.isnan(own), values, own) for name, values in members.items()}


def _members(triangle: Triangle, names: list[str]) -> dict[str, Array]:
    """Where a method has little or nothing to develop, the one that rests on exposure stands in."""
    ultimates: dict[str, Array] = {}
    for on_incurred, own in ((False, triangle), (True, triangle.incurred)):
        group = [name for name in names if ("incurred" in METHOD_NEEDS[name]) == on_incurred]
        found = {name: _ultimate(name, triangle) for name in group}
        if own:
            stand_in = next(found[name] for name in group if name.endswith(("cape_cod", "ferguson")))
            weight = (own.latest != 0) * (credibility(own) if triangle.is_robust else 1.0)
            for name in group:
                ultimates[name] = np.where(weight == 1, found[name], stand_in + weight * (found[name] - stand_in))
    if triangle.incurred and triangle.yields_to_cases:
        unseen = unseen_by_payments(triangle)
        for name in (name for name in names if "incurred" not in METHOD_NEEDS[name]):
            ultimates[name] = np.where(unseen, np.maximum(ultimates[name], triangle.incurred.latest), ultimates[name])
    if triangle.selection.methods and not triangle.selection.reserves:
        ultimates = _as_chosen(triangle, ultimates)
    return {name: triangle.before_valuation(ultimates[name] - triangle.latest) for name in names}


def _error_of_exposure(triangle: Triangle, ultimates: Array, weights: Array) -> float:
    """Of the origins that lean on their exposure: as far as the others have strayed from theirs."""
    exposure = exposure_of(triangle)
    others = (weights == 1) & (exposure > 0) & (ultimates > 0)
    stray = np.log(ultimates[others] / exposure[others]).std(ddof=1) if others.sum() > 2 else _UNMEASURED_ERROR
    return max(float(stray), _LEAST_STRAY) * float(np.abs(ultimates) * triangle.earned @ (1 - weights))


def _blend(triangle: Triangle, names: list[str]) -> Blend:
    triangle = triangle.with_tail
    members = _members(triangle, names)
    reserves = centre(np.array(list(members.values())), triangle.is_robust)
    weights = credibility(triangle) if triangle.is_robust else np.ones(len(reserves))
    mack, one_year, _ = Errors(triangle).of(triangle.earned * weights)
    if (weights < 1).any():
        leaning = _error_of_exposure(triangle, triangle.latest + reserves, weights)
        mack, one_year = np.hypot(mack, leaning), np.hypot(one_year, leaning)
    if np.isnan(mack):
        mack = _UNMEASURED_ERROR * abs(reserves.sum())
    # Where Mack's formulas say nothing, uncertainty is taken to end as the reserve is paid.
    payments = np.abs(triangle.payments)
    paid_next_year = payments[: triangle.periods_a_year].sum() / payments.sum() if payments.any() else 1
    share = one_year / mack if one_year > 0 else paid_next_year**0.5
    return Blend(members, reserves, mack, min(share, 1))


def _unselected(triangle: Triangle) -> Triangle:
    """Without the choices that have no counterpart in another grain."""
    incurred = triangle.incurred and _unselected(triangle.incurred)
    nothing = np.zeros_like(triangle.excluded)
    return replace(
        triangle,
        excluded=nothing,
        ending=triangle.ending.bare,
        selection=Selection(),
        expected_ratios=None,
        incurred=incurred,
    )


def _through_years(triangle: Triangle, yearly: Triangle, rows: Array, names: list[str]) -> Blend:
    """The yearly view's blend, shared out over the finer origins and moved as the actuary's choices move theirs."""
    coarse, chosen, plain = (_blend(each, names) for each in (yearly, triangle, _unselected(triangle)))
    weights = np.abs(plain.reserves) + 1e-9 * triangle.scale + 1e-300
    shares = weights / np.bincount(rows, weights)[rows]
    members = {name: coarse.members[name][rows] * shares + chosen.members[name] - plain.members[name] for name in names}
    mack = coarse.mack_error * float(ratio(np.array(chosen.mack_error), np.array(plain.mack_error)))
    reserves = np.mean(list(members.values()), axis=0)
    if triangle.is_robust:
        reserves = coarse.reserves[rows] * shares + chosen.reserves - plain.reserves
    return Blend(members, reserves, mack, coarse.one_year_share)


def blend(triangle: Triangle) -> Blend:
    """The methods are run on years whatever the grain, since the constants of the range come from yearly triangles.

    A member that is not its method's own figure, for that or for a tail or a part period, is named `..._adjusted`.
    """
    if triangle.selection.is_by_loss_ratio:
        own = triangle.reserves
        return Blend({"expected_loss_ratio": own}, own, _UNMEASURED_ERROR * own.sum(), 1.0)
    (yearly, rows), names = in_years(triangle), _member_names(triangle)
    found = _blend(triangle, names) if yearly is triangle else _through_years(triangle, yearly, rows, names)
    members = {}
    for name, own in found.members.items():
        is_plain = np.allclose(own, reserves_by(name, triangle), rtol=1e-9, atol=1e-12 * triangle.scale)
        members[name if is_plain else name + ADJUSTED] = own
    chosen = triangle.before_valuation(triangle.with_chosen(np.full(len(rows), np.nan)))
    return replace(found, members=members, reserves=np.where(np.isnan(chosen), found.reserves, chosen))


def methods(triangle: Triangle) -> pd.DataFrame:
    """The standard methods and the blend's members: a row for each method and origin, and each method's `total`."""
    allowed = [
        name for name in STANDARD_METHODS if all(getattr(triangle, key) is not None for key in METHOD_NEEDS[name])
    ]
    found = {name: reserves_by(name, triangle) for name in allowed} | blend(triangle).members
    if triangle.selection.reserves:
        found["selected"] = triangle.with_chosen(found["paid_chain_ladder"])

    def with_total(values: Array) -> Array:
        return np.r_[values, values.sum()]

    premium = np.nan if triangle.premium is None else with_total(triangle.premium)
    frames = []
    for method, reserves in found.items():
        ultimate = with_total(triangle.latest + reserves)
        columns = {"origin": [*triangle.origins, "total"], "ultimate": ultimate, "reserve": with_total(reserves)}
        frames.append(
            pd.DataFrame({"method": method, **columns, "loss_ratio": ultimate / np.where(premium > 0, premium, np.nan)})
        )
    return pd.concat(frames, ignore_index=True)
