"""The reserve net of the treaties that were bought."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.loss.programmes import Programme
from cedent.loss.treaties import Treaty
from cedent.studies.reserving.blend import blend
from cedent.studies.reserving.deflation import uplift_at
from cedent.studies.reserving.scenarios import Simulated
from cedent.studies.reserving.summaries import outcomes
from cedent.studies.reserving.triangle import Triangle, ratio

_SLICES = 400


@dataclass(frozen=True)
class PastCover:
    """A programme, and which origins it `covers`. The treaties that are `indexed` move with the `index`."""

    covers: Array
    programme: Programme
    indexed: Sequence[Treaty] = ()
    index: pd.Series | None = None


@dataclass(frozen=True)
class Net:
    """`table` has a row an origin and `total`; `reserves` are net draws, and `payments` the best estimate by period."""

    table: pd.DataFrame
    reserves: Array
    payments: Array


class _Claims:
    """The claims that can reach a layer, each as paid to date at every age, and their origins."""

    def __init__(self, triangle: Triangle, bought: PastCover) -> None:
        ledger, self.triangle = triangle.ledger, triangle
        assert ledger
        uplift = np.ones(triangle.amounts.shape)
        if bought.index is not None:
            uplift = uplift_at(bought.index, triangle.middles, triangle.today)
        to_origin = (uplift / uplift[:, :1])[ledger.row, ledger.column]
        largest = np.bincount(ledger.claim, np.maximum(ledger.amount, 0) * np.maximum(to_origin, 1))
        large = largest[ledger.claim] > bought.programme.lowest_retention
        _, firsts, claim = np.unique(ledger.claim[large], return_index=True, return_inverse=True)
        self.origins, shape = ledger.row[large][firsts], (len(firsts), len(triangle.ages))

        def to_date(amounts: Array) -> Array:
            cells = np.bincount(claim * shape[1] + ledger.column[large], amounts[large], shape[0] * shape[1])
            return cells.reshape(shape).cumsum(axis=1, dtype=float)  # of no claims, the count gives whole numbers

        self.paid = to_date(ledger.amount)
        # The usual index clause: the layer grows as the payments do over their value at the origin's prices.
        self.indexation = np.clip(ratio(self.paid, to_date(ledger.amount * to_origin), triangle.scale), 0.1, 100)

    def in_cells(self, amounts: Array) -> Array:
        cells = np.zeros(self.triangle.amounts.shape)
        np.add.at(cells, self.origins, amounts)
        return cells


def _paid_reserves(gross: Triangle, amounts: Array) -> Array:
    """The blend on paid amounts alone, with the gross triangle's averages, exclusions and tail."""
    own = replace(gross.with_tail, amounts=amounts, incurred=None, expected_ratios=None)
    return blend(own.selecting(by_hand={}, reserves={}).ended(rule="factor")).reserves


def _in_layers(triangle: Triangle, bought: PastCover, best: Array) -> list[tuple[Array, Array] | None]:
    """For each layer and origin, what has been paid in it and what is still to be, before its annual terms.

    The whole ledger is restated as if these terms had always held. What they leave is developed, since it is steadier
    than the layer, and its reserve over the gross one is applied to the `best` estimate.
    """
    if bought.programme.lowest_retention == np.inf:
        return [None] * len(bought.programme.quotes)
    claims, found = _Claims(triangle, bought), list[tuple[Array, Array] | None]()
    gross = _paid_reserves(triangle, triangle.amounts)
    amounts, cells, reserves = claims.paid, triangle.amounts, best
    for stage in bought.programme.stages:
        seen = amounts
        for treaty in stage:
            if not treaty.in_tower:
                amounts, cells, reserves = (treaty.share_left * each for each in (amounts, cells, reserves))
                found.append(None)
                continue
            growth = claims.indexation if treaty in bought.indexed else 1
            taken = growth * treaty.ceded(seen / growth)
            amounts, cells = amounts - taken, cells - (in_layer := claims.in_cells(taken))
            is_open = np.abs(gross) > 1e-9 * triangle.scale
            left = np.where(is_open, best * np.clip(ratio(_paid_reserves(triangle, cells), gross), 0, 2), reserves)
            to_pay = _never_negative(reserves - left, reserves, bought.covers)
            found.append((in_layer[np.arange(len(best)), triangle.reached], to_pay))
            reserves = reserves - to_pay
    return found


def _never_negative(ceded: Array, gross: Array, covers: Array) -> Array:
    """Noise in the factors can leave an origin more net than gross. The others then give up as much."""
    own = np.clip(ceded, 0, np.maximum(gross, 0))
    return own * min(max(ceded[covers].sum(), 0) / own[covers].sum(), 1) if own[covers].any() else own


def _after(triangle: Triangle, bought: PastCover, best: Array, growth: Array) -> tuple[Array, Array]:
    """Each origin's net paid amount, and its net reserve when the gross one turns out `growth` times the best."""
    paid, reserves = triangle.latest, np.outer(growth, best)
    for treaty, layer in zip(bought.programme.treaties, _in_layers(triangle, bought, best), strict=True):
        so_far, to_come = (layer[0], np.outer(growth, layer[1])) if layer else (paid, reserves)
        pays = treaty.annual.ceded if layer else treaty.ceded
        if treaty.share_left < 1:
            paid, reserves = treaty.share_left * paid, treaty.share_left * reserves
        else:
            paid, reserves = paid - pays(so_far), reserves - (pays(so_far + to_come) - pays(so_far))
    return paid, reserves


def net(run: Simulated, treaties: Sequence[PastCover]) -> Net | None:
    """The run's reserve net of the cover that was bought; None if there is none.

    All origins and layers move in proportion to the gross outcome, so that annual terms meet its whole range.
    """
    if not treaties:
        return None
    triangle, best, draws = run.scenario.given, run.cells.sum(axis=1), np.nan_to_num(outcomes(run))
    growth = draws / best.sum() if best.sum() > 0 and draws.any() else np.ones(len(draws))
    slices = np.quantile(growth, (np.arange(_SLICES) + 0.5) / _SLICES)
    knots = np.r_[growth.min(), slices, growth.max()]
    # The best estimate is the mean of the slices, once scaled to it. With none below 0, net stays within gross.
    floored = np.maximum(slices, 1e-12)
    cases = np.r_[floored / floored.mean(), knots]
    paid, reserves = triangle.latest, np.outer(cases, best)
    for bought in treaties:
        own_paid, own_reserves = _after(triangle, bought, best, cases)
        paid, reserves = np.where(bought.covers, own_paid, paid), np.where(bought.covers, own_reserves, reserves)
    kept = reserves[:_SLICES].mean(axis=0)
    kept = np.where(np.isclose(kept, best, rtol=1e-12, atol=0), best, kept)
    columns = {
        "gross_paid": triangle.latest,
        "ceded_paid": triangle.latest - paid,
        "gross_reserve": best,
        "ceded_reserve": best - kept,
        "net_reserve": kept,
    }
    table = pd.DataFrame({"origin": [*triangle.origins, "total"]} | {k: np.r_[v, v.sum()] for k, v in columns.items()})
    payments = run.scenario.triangle.by_period(run.cells * ratio(kept, best)[:, None])
    return Net(table, np.interp(growth, knots, reserves[_SLICES:].sum(axis=1)), payments)
