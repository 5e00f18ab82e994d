"""The calibrated estimate's centre: the plain mean of methods that go wrong in different ways."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.showing import Shown
from cedent.studies.reserving.chain_ladder import Errors
from cedent.studies.reserving.methods import METHODS, case_reserves, recent_factors, reserves_by
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.triangle import Selection, Triangle, ratio
from cedent.vocabulary import ADJUSTED, METHOD_NEEDS, STANDARD_METHODS

_FAR_ABOVE, _MATERIAL = 2, 0.25  # times that origin's paid reserve; and a share of all the origins'
_UNMEASURED_ERROR = 0.5  # as a share of the reserve, where the triangle is too small for Mack's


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


def _incurred_ultimate(method: str, triangle: Triangle) -> Array:
    """A tail is all that is paid past the last age, whatever the case reserves there say; a curve only adds to them."""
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


def _members(triangle: Triangle, names: list[str]) -> dict[str, Array]:
    """Where a method has nothing to develop, the one that rests on exposure stands in."""
    ultimates: dict[str, Array] = {}
    for on_incurred, own in ((False, triangle), (True, triangle.incurred)):
        group = [name for name in names if ("incurred" in METHOD_NEEDS[name]) == on_incurred]
        found = {name: _incurred_ultimate(name, triangle) if on_incurred else METHODS[name](triangle) for name in group}
        if own:
            stand_in = next(found[name] for name in group if name.endswith(("cape_cod", "ferguson")))
            ultimates |= {name: np.where(own.latest != 0, found[name], stand_in) for name in group}
    if triangle.incurred and triangle.yields_to_cases:
        unseen = unseen_by_payments(triangle)
        for name in (name for name in names if "incurred" not in METHOD_NEEDS[name]):
            ultimates[name] = np.where(unseen, np.maximum(ultimates[name], triangle.incurred.latest), ultimates[name])
    return {name: triangle.before_valuation(ultimates[name] - triangle.latest) for name in names}


def _blend(triangle: Triangle, names: list[str]) -> Blend:
    triangle = triangle.with_tail
    members = _members(triangle, names)
    reserves = np.mean(list(members.values()), axis=0)
    mack, one_year, _ = Errors(triangle).of(triangle.earned)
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
    return Blend(members, np.mean(list(members.values()), axis=0), mack, coarse.one_year_share)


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
