"""The reserve net of the treaties that were bought."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import prod
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.loss.programmes import Programme, Quote
from cedent.loss.treaties import QuotaShare
from cedent.studies.reserving.in_layers import Claims, Large, developed, never_negative, of_ledger
from cedent.studies.reserving.scenarios import Simulated
from cedent.studies.reserving.summaries import outcomes
from cedent.studies.reserving.triangle import Triangle, ratio

_SLICES = 400


@dataclass(frozen=True)
class PastCover:
    """A programme, and which origins it `covers`. Layers with an index clause move with the `index`."""

    covers: Array
    programme: Programme
    index: pd.Series | None = None
    is_restated: bool = False  # as `layers_by: restating` has it


@dataclass(frozen=True)
class Net:
    """`table` has a row an origin and `total`; `reserves` are net draws, and `payments` the best estimate by period."""

    table: pd.DataFrame
    reserves: Array
    payments: Array
    by_treaty: Sequence[tuple[Quote | None, float]] = ()  # the ceded reserve; None where the treaties are not known


class _InLayer(NamedTuple):
    """By origin, before the annual terms, which move by the `indexation`."""

    paid: Array
    to_pay: Array
    indexation: Array | float = 1.0


def _by_slices(triangle: Triangle, bought: PastCover, best: Array) -> dict[int, _InLayer]:
    lowest, found = bought.programme.lowest_retention, {}
    indexed = Large(triangle, best, lowest, bought.index)
    plain = indexed if bought.index is None else Large(triangle, best, lowest)
    curves = {large: large.curve(bought.covers) for large in {plain, indexed}}

    def by_origin(claims: Claims, treaty: int, over: Array | float = 1.0) -> Array:
        taken = bought.programme.takes(claims.amounts, indexation=claims.indexation)[treaty]
        return claims.in_cells(taken / over, len(best))[:, 0]

    for i, treaty in enumerate(bought.programme.treaties):
        if treaty.in_tower:
            caps, above = curves[indexed if treaty.index_clause else plain]
            to_pay = -np.diff(above) @ (np.diff(bought.programme.takes(caps)[i]) / np.diff(caps))
            known = indexed.incurred
            growth = ratio(by_origin(known, i), by_origin(known, i, known.indexation)) if treaty.index_clause else 1.0
            found[i] = _InLayer(by_origin(indexed.paid, i), to_pay, growth)
    return found


def _by_restating(triangle: Triangle, bought: PastCover, best: Array) -> dict[int, _InLayer]:
    """The paid ledger is developed net of each layer in turn, and its reserve over the gross one applied."""
    claims, found = of_ledger(triangle, bought.programme.lowest_retention), {}
    gross, cells, reserves = developed(triangle, triangle.amounts), triangle.amounts, best
    for i, (treaty, taken) in enumerate(
        zip(bought.programme.treaties, bought.programme.takes(claims.amounts), strict=True)
    ):
        if not treaty.in_tower:
            cells, reserves = treaty.share_left * cells, treaty.share_left * reserves
            continue
        cells = cells - (in_layer := claims.in_cells(taken, len(best)))
        is_open = np.abs(gross) > 1e-9 * triangle.scale
        left = np.where(is_open, best * np.clip(ratio(developed(triangle, cells), gross), 0, 2), reserves)
        to_pay = never_negative(reserves - left, reserves, bought.covers)
        found[i], reserves = _InLayer(in_layer[np.arange(len(best)), triangle.reached], to_pay), reserves - to_pay
    return found


class _Kept(NamedTuple):
    """By origin. The last two have a row for each outcome."""

    paid: Array
    reserves: Array
    reinstatements: Array


def _on_past_premiums(programme: Programme, triangle: Triangle) -> list[Quote]:
    """With terms in loss ratios on each origin's premium, less what the earlier treaties are known to have taken."""
    if triangle.premium is None:
        return list(programme.quotes)
    quotes, left = [], triangle.premium
    for quote in programme.quotes:
        quote = replace(quote, treaty=quote.treaty.on_premium(np.maximum(left, 0), 0.0))
        own = quote.ceded_premium(triangle.premium, left, 0)
        quotes.append(replace(quote, treaty=quote.treaty.on_premium(np.maximum(left, 0), own)))
        left = left - (0 if own is None else own)
    return quotes


def _after(triangle: Triangle, bought: PastCover, best: Array, growth: Array) -> tuple[_Kept, list[float]]:
    """What is left when the gross reserve turns out `growth` times the best, and each treaty's mean part of it."""
    layers: dict[int, _InLayer] = {}
    if bought.programme.lowest_retention < np.inf:
        layers = (_by_restating if bought.is_restated else _by_slices)(triangle, bought, best)
    paid, reserves = triangle.latest, np.outer(growth, best)
    reinstatements, before = np.zeros_like(reserves), []
    for i, quote in enumerate(_on_past_premiums(bought.programme, triangle)):
        treaty, layer = quote.treaty, layers.get(i)
        before.append(reserves)
        if isinstance(treaty, QuotaShare):
            ceded = treaty.ceded(paid), treaty.ceded(paid + reserves)
            kept = [own - treaty.paid_of(own) for own in ceded]  # in a corridor
            paid, reserves = treaty.share_left * paid + kept[0], treaty.share_left * reserves + kept[1] - kept[0]
            continue
        so_far, to_come = (layer.paid, np.outer(growth, layer.to_pay)) if layer else (paid, reserves)
        pays, moved = (treaty.annual.ceded, layer.indexation) if layer else (treaty.ceded, 1.0)
        then, finally_ = pays(so_far / moved), pays((so_far + to_come) / moved)
        paid, reserves = paid - moved * then, reserves - moved * (finally_ - then)
        if (price := price_of(quote, triangle)) is not None:
            due = [treaty.reinstated(partial(np.minimum, own)) for own in (then, finally_)]
            reinstatements += price * (due[1] - due[0])
    means = [own[:_SLICES, bought.covers].sum() / _SLICES for own in (*before, reserves)]
    return _Kept(paid, reserves, reinstatements), list(-np.diff(means))


def premium_kept(triangle: Triangle, treaties: Sequence[PastCover]) -> float:
    """The share of the latest origin's premium that its cover left, as far as the prices are known."""
    latest = next((bought for bought in treaties if bought.covers[-1]), None)
    if not latest or triangle.premium is None or not triangle.premium[-1] > 0:
        return 1.0
    left = gross = triangle.premium[-1] * max(12 // triangle.grain.origin_months, 1)
    for quote in latest.programme.quotes:
        left -= quote.ceded_premium(gross, left, 0) or 0
    return max(float(left / gross), 0)


def net_paid(triangle: Triangle, treaties: Sequence[PastCover]) -> Triangle:
    """The paid claims after the shares and, from a ledger, the layers; before any annual terms."""
    amounts = (triangle.net or triangle).amounts.copy()
    for bought in treaties:
        programme = bought.programme
        kept = triangle.amounts * (share := prod(treaty.share_left for treaty in programme.treaties))
        if triangle.ledger and programme.lowest_retention < np.inf:
            large = of_ledger(triangle, programme.lowest_retention, bought.index)
            left = large.amounts - sum(programme.takes(large.amounts, indexation=large.indexation))
            kept += large.in_cells(left - share * large.amounts, len(kept))
        amounts[bought.covers] = kept[bought.covers]
    return replace(triangle, amounts=amounts, incurred=None)


def price_of(quote: Quote, triangle: Triangle) -> Array | float | None:
    """A past treaty's premium in each origin; None if it is not known."""
    if quote.rate is not None and triangle.premium is None:
        return None
    gross: Any = triangle.premium
    return quote.ceded_premium(gross, 0, 0)


def _of_net_triangles(triangle: Triangle, best: Array, growth: Array) -> _Kept:
    """The net and the gross triangles are developed alike, and the ratio of their reserves is applied."""
    net = triangle.net
    assert net
    incurred = [own.incurred.amounts if own.incurred and net.incurred else None for own in (triangle, net)]
    gross, kept = developed(triangle, triangle.amounts, incurred[0]), developed(triangle, net.amounts, incurred[1])
    ceded = never_negative(best * (1 - np.clip(ratio(kept, gross, triangle.scale), 0, 2)), best, np.isfinite(best))
    return _Kept(net.latest, np.outer(growth, best - ceded), np.zeros((len(growth), len(best))))


def net(run: Simulated, treaties: Sequence[PastCover]) -> Net | None:
    """The run's reserve net of the cover that was bought; None if there is none.

    All origins and layers move in proportion to the gross outcome, so that annual terms meet its whole range.
    """
    triangle = run.scenario.given
    if not (triangle.net or any(bought.covers.any() for bought in treaties)):
        return None
    best, draws = run.cells.sum(axis=1), np.nan_to_num(outcomes(run))
    growth = draws / best.sum() if best.sum() > 0 and draws.any() else np.ones(len(draws))
    slices = np.quantile(growth, (np.arange(_SLICES) + 0.5) / _SLICES)
    knots = np.r_[growth.min(), slices, growth.max()]
    # The best estimate is the mean of the slices, once scaled to it. With none below 0, net stays within gross.
    floored = np.maximum(slices, 1e-12)
    cases = np.r_[floored / floored.mean(), knots]
    left = _Kept(triangle.latest, np.outer(cases, best), np.zeros((len(cases), len(best))))
    by_treaty: list[tuple[Quote | None, float]] = []
    if triangle.net:
        left = _of_net_triangles(triangle, best, cases)
        by_treaty.append((None, best.sum() - left.reserves[:_SLICES].sum() / _SLICES))
    for bought in treaties:
        own, ceded = _after(triangle, bought, best, cases)
        by_treaty += zip(bought.programme.quotes, ceded, strict=True)
        left = _Kept(*(np.where(bought.covers, new, old) for new, old in zip(own, left, strict=True)))
    reserves = left.reserves + left.reinstatements
    kept = reserves[:_SLICES].mean(axis=0)
    kept = np.where(np.isclose(kept, best, rtol=1e-12, atol=0), best, kept)
    columns = {
        "gross_paid": triangle.latest,
        "ceded_paid": triangle.latest - left.paid,
        "gross_reserve": best,
        "ceded_reserve": best - kept,
        "net_reserve": kept,
        "reinstatement_premiums": left.reinstatements[:_SLICES].mean(axis=0),
    }
    table = pd.DataFrame({"origin": [*triangle.origins, "total"]} | {k: np.r_[v, v.sum()] for k, v in columns.items()})
    payments = run.scenario.triangle.by_period(run.cells * ratio(kept, best)[:, None])
    return Net(table, np.interp(growth, knots, reserves[_SLICES:].sum(axis=1)), payments, by_treaty)
