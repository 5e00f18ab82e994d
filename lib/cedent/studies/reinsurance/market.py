"""What to ask the market for: cover in round figures, with a finite limit, that meets the accepted chance of ruin."""

from collections.abc import Iterator
from math import ceil, floor, log10

import numpy as np

from cedent.figures import round_up
from cedent.loss import Layer, QuotaShare, StopLoss, Surplus
from cedent.loss.programmes import Programme, Quote
from cedent.studies.reinsurance.buyer import Buyer

BEYOND_COVER = 0.2  # the chance of a claim above the limit, as a share of the accepted chance of ruin
_STOP_LOSS_LOSES = 0.8  # of the capital, at most: every year that reaches a stop loss ends there
_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8)
_ROUGH = 1e-3
_DEARER = 1.1  # than our estimate: a quote that close should not undo the advice
_MOST_FOR_ROOM = 1.15  # times the least cover's cost: beyond it, room for a quote that may never come is too dear


def round_figures(low: float, high: float) -> list[float]:
    """From the highest down."""
    powers = range(floor(log10(low)), ceil(log10(high)) + 1)
    figures = [float(f"{digits}e{power}") for power in powers for digits in _ROUND]
    return [figure for figure in reversed(figures) if low <= figure <= high]


def _round_share(share: float) -> float:
    """Down to 5%, or below a fifth to two digits."""
    step = 0.05 if share >= 0.2 else 10.0 ** (floor(log10(share)) - (share >= 0.1))
    return round(floor(share / step + 1e-9) * step, 12)


def _quota_share(buyer: Buyer, kept: float) -> list[Quote]:
    """On the study's terms, where the commission just meets the expenses."""
    return [Quote(QuotaShare(kept), commission=buyer.expense_ratio)] if kept < 1 else []


def _top_of_cover(buyer: Buyer) -> float:
    line = buyer.book.line
    return float(line.severity.isf(min(BEYOND_COVER * buyer.chance / line.frequency.mean, 0.5)))


def _layers(buyer: Buyer, kept: float) -> list[Layer]:
    """Round layers on what a quota share leaves, from the highest retention down to that of the median claim."""
    size, top = buyer.book.line.severity, _top_of_cover(buyer)
    highest = min(top / 1.5, buyer.book.gross_need(buyer.chance) + buyer.book.premium)
    lowest = max(float(size.isf(0.5)), 1e-6 * top)
    retentions = round_figures(kept * lowest, kept * highest) if lowest < highest else []
    return [Layer(at, round_figures(kept * top - at, 2 * kept * top)[-1]) for at in retentions]


def _need_and_result(buyer: Buyer, layer: Layer, kept: float = 1) -> tuple[float, float]:
    """Roughly, the capital needed and the expected result with a layer on the share that is kept."""
    book = buyer.book
    size = layer.scaled(1 / kept).net(book.line.severity)
    net = book.line.year_with(size, _ROUGH)
    income = book.net_premium("xl", net.mean)
    return kept * (float(net.quantile(1 - buyer.chance)) - income), kept * (income - net.mean)


def _with_layer(buyer: Buyer, kept: float) -> Iterator[Programme]:
    """The programmes that roughly meet the chance of ruin, from the least cover on."""
    name = "xl" if kept == 1 else "xl_quota_share"
    for layer in _layers(buyer, kept):
        if _need_and_result(buyer, layer, kept)[0] <= buyer.capital + _ROUGH * kept * buyer.book.premium:
            yield Programme(name, [*_quota_share(buyer, kept), Quote(layer)])


def _best_share(buyer: Buyer) -> float:
    """The share to keep beside a layer. On a line that makes a loss it is the largest, since less always earns more."""
    options = []
    for need, result in (_need_and_result(buyer, layer) for layer in _layers(buyer, 1)):
        share = buyer.capital / max(need, buyer.capital)
        options.append((max(share * result, 0), share))
        if share == 1:
            break
    return max(options, default=(0, 1))[1]


def _stop_losses(buyer: Buyer) -> Iterator[Programme]:
    book = buyer.book
    top = float(book.gross.quantile(1 - BEYOND_COVER * buyer.chance))
    highest = min(book.premium + _STOP_LOSS_LOSES * buyer.capital, top)
    for priority in np.unique([round_up(at, 2) for at in np.geomspace(book.premium / 3, highest, 120)])[::-1].tolist():
        if priority < top:
            treaty = StopLoss(priority, round_up(top - priority, 2))
            recovery = -np.diff(book.gross.stop_loss([priority, priority + treaty.limit]))[0]
            if priority + book.price("stop_loss", recovery) - book.premium <= _STOP_LOSS_LOSES * buyer.capital:
                yield Programme("stop_loss", [Quote(treaty)])


def _surpluses(buyer: Buyer) -> Iterator[Programme]:
    """From the study's optimum on the past claims down, with lines for the largest risk."""
    insured, best = buyer.book.line.sums_insured, buyer.book.best("surplus", buyer.chance, buyer.capital)
    assert insured is not None
    start = best.parameter if best.status == "optimal" else insured.max() / 2
    for retention in round_figures(start / 8, start)[::2] if best.status != "infeasible" else []:
        yield Programme(
            "surplus", [Quote(Surplus(retention, round_up(max(insured.max() / retention - 1, 1), 2) // 1 + 1))]
        )


def _quota_shares(buyer: Buyer) -> Iterator[Programme]:
    most = buyer.capital / buyer.book.gross_need(buyer.chance)
    for kept in dict.fromkeys(_round_share(most * margin) for margin in (0.9999, 0.95, 0.9)):
        yield Programme("quota_share", _quota_share(buyer, kept))


def _least(buyer: Buyer, candidates: Iterator[Programme]) -> Programme | None:
    """The first that is acceptable. A layer should stay so at a dearer quote, if one that costs little more does."""
    least = None
    for programme in candidates:
        found = buyer.outcomes([programme])[0]
        if least and found.cost - found.recovery >= _MOST_FOR_ROOM * (least.cost - least.recovery):
            break
        if buyer.judged(found)["acceptable"]:
            dearer = found.repriced(len(found.uses) - 1, _DEARER * found.premiums[-1])
            if programme.quotes[-1].kind != "xl" or buyer.judged(dearer)["acceptable"]:
                return programme
            least = least or found
    return least.programme if least else None


def to_ask_for(buyer: Buyer) -> list[Programme]:
    """For each kind of treaty on offer, the least cover that is acceptable. Empty if no cover is needed.

    A stop loss is on offer only if the user has priced it or listed it.
    """
    book = buyer.book
    if book.gross_need(buyer.chance) <= buyer.capital:
        return []
    searches = {"xl": _with_layer(buyer, 1), "quota_share": _quota_shares(buyer), "surplus": _surpluses(buyer)}
    if "xl_quota_share" in book.treaties and (share := _best_share(buyer)) < 1:
        searches["xl_quota_share"] = _with_layer(buyer, _round_share(share))
    if book.stop_loss_loading is not None or "stop_loss" in (book.offered or []):
        searches["stop_loss"] = _stop_losses(buyer)
    firsts = (_least(buyer, searches[kind]) for kind in book.treaties if kind in searches)
    return [programme for programme in firsts if programme]
