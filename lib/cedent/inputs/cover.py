"""Treaties' keys to programmes."""

from collections.abc import Sequence
from itertools import permutations
from math import inf

import numpy as np

from cedent.errors import InputError
from cedent.figures import given
from cedent.inputs import series
from cedent.inputs.lines_of_business import build_line
from cedent.inputs.schema import Reinsurance, Reserving
from cedent.inputs.schema.loss import Loss
from cedent.inputs.schema.programmes import BoughtTreaty, TreatyKeys
from cedent.inputs.source import Source
from cedent.loss.programmes import Programme, Quote
from cedent.loss.treaties import KINDS, Corridor, Layer, Treaty
from cedent.loss.treaties.layers import USUAL_YEARS_TO_PAY
from cedent.notices import Notice
from cedent.ratings import credit_step
from cedent.studies.reserving.treaties import PastCover, price_of
from cedent.studies.reserving.triangle import Triangle

_IN_BULK = "its layers and surpluses do not meet in the model. Lower severity.threshold."


def _quote(keys: TreatyKeys) -> Quote:
    corridor, profit = keys.loss_corridor, keys.profit_commission
    own = vars(keys) | {"loss_corridor": corridor and Corridor(corridor.start, corridor.to, corridor.share)}
    return Quote(
        KINDS[keys.type].of(own),
        keys.premium,
        keys.rate,
        keys.rate_on_line,
        keys.commission,
        minimum_premium=keys.minimum_premium or 0.0,
        sliding_commission=tuple(sorted(map(tuple, keys.sliding_commission or []))),
        profit_commission=(profit.share, profit.expenses) if profit else None,
        reinsurer=keys.reinsurer or "",
        credit_step=credit_step(keys.rating or ""),
        solvency_ratio=keys.solvency_ratio,
    )


def check_index_clauses(
    source: Source, name: str, layers: Sequence[Treaty], has_inflation: bool, has_pattern: bool
) -> None:
    """Of next year's layers, on claims that have an inflation and a pattern of payments, or not."""
    indexed = [each for each in layers if isinstance(each, Layer) and each.index_clause]
    if indexed and not has_inflation:
        source.warn(
            f"The index clause of '{name}' has no effect, since claims are taken not to inflate.",
            mend="Give the `inflation`.",
        )
    elif not has_pattern and any(each.years_to_pay is None for each in indexed):
        source.warn(
            f"For the index clause of '{name}', claims are taken to be paid {USUAL_YEARS_TO_PAY} years from inception. "
            "If they are paid later, it recovers less.",
            mend="Give the layer's `years_to_pay`.",
        )


def _check_indexed_towers(source: Source, key: str, built: Programme) -> None:
    for stage in built.stages:
        for lower, upper in permutations(stage, 2):
            moves = [each.index_clause and getattr(each, "years_to_pay", None) for each in (lower, upper)]
            touch = lower.kind == upper.kind and sum(lower.terms.values()) == upper.terms["retention"]
            if touch and lower.index_clause and moves[0] != moves[1] and (moves[1] or 0) <= (moves[0] or inf):
                fact = f"the indexed layer would grow into the one above {given(upper.terms['retention'])}"
                raise source.error(key, f"{fact}. Give both the same `index_clause` and `years_to_pay`.")


def checked(source: Source, key: str, name: str, treaties: Sequence[TreatyKeys]) -> Programme:
    quotes = list(map(_quote, treaties))
    try:
        built = Programme(name, quotes)
    except InputError as error:
        raise source.error(key, str(error)) from None
    for low, high in built.gaps:
        source.warn(
            f"The layers of '{name}' leave a gap: nothing covers a claim from {given(low)} to {given(high)}.", True
        )
    is_quoted = not isinstance(treaties[0], BoughtTreaty)
    if is_quoted:
        _check_indexed_towers(source, key, built)
    for keys in [] if is_quoted else treaties:  # a quote's terms are set against its claims
        if isinstance(keys.priority, float) and 0 < keys.priority <= 3:
            fact = f"The stop loss of '{name}' is read as starting at an amount of {given(keys.priority)}."
            source.warn(fact, grave=True, mend="Write a loss ratio with %, as 90%.")
    is_free = [not (own.has_commission or own.premium is not None or own.rate is not None) for own in quotes]
    if is_quoted and any(free and quote.kind == "quota_share" for free, quote in zip(is_free, quotes, strict=True)):
        source.warn(
            f"The quota share of '{name}' has no commission, so it gives up the premium for expenses too.", True
        )
    return built


def _check_claims(p: Reserving, triangle: Triangle) -> None:
    if triangle.listed:
        return
    if not triangle.ledger:
        needs = "a ledger of payments with `triangle.id`, or a list of `large_claims`"
        raise p.source.error("treaties", f"a layer applies to each claim, so it needs {needs}.")
    if triangle.incurred and not triangle.incurred.ledger:
        p.source.warn(
            "The layers see payments alone, since the case reserves are not known by claim. A large open claim would "
            "count as ours, and the net reserve be too high.",
            mend="Give `incurred` by claim with its `id`, or list the `large_claims`.",
        )


def treaties(p: Reserving, triangle: Triangle) -> list[PastCover]:
    """The cover that was bought for the triangle's origins; empty without the key `treaties`."""
    found, years = [], np.array([int(str(origin).split()[0]) for origin in triangle.origins])
    for keys in p.treaties:
        first, last = keys.years
        own = [
            each.model_copy(update={"index_clause": True}) if keys.index_clause and each.type == "xl" else each
            for each in keys.programme
        ]
        built, covers = checked(p.source, "treaties", f"{first} to {last}", own), (years >= first) & (years <= last)
        if not covers.any():
            p.source.warn(
                f"The treaties of {first} to {last} cover no origin: those run from {years[0]} to {years[-1]}."
            )
        if built.lowest_retention < np.inf:
            _check_claims(p, triangle)
        if any(
            each.reinstatements and price_of(quote, triangle) is None
            for each, quote in zip(own, built.quotes, strict=True)
            if each.reinstatement_rate is None or np.any(each.reinstatement_rate)
        ):
            p.source.warn(
                f"The net reserve leaves out reinstatement premiums for {first} to {last}, since a layer's price "
                "is not known.",
                mend="Give the layer's `premium`, or `reinstatement_rate: 0` if reinstatements are free.",
            )
        if triangle.grain.origin_months < 12 and any(each.has_annual_terms for each in built.treaties):
            raise p.source.error("treaties", "annual terms need origins of a year. Set `triangle.period: year`.")
        if triangle.premium is None and any(each.awaits_premium for each in built.treaties):
            raise p.source.error("treaties", "terms in loss ratios need each origin's premium. Add the premiums.")
        if any(quote.has_commission for quote in built.quotes):
            fact = f"The commission for {first} to {last} has no effect on the reserve, which is for claims."
            p.source.notice(Notice(fact, "Book any that is still to be adjusted apart.", reader="actuary"))
        indexed = any(treaty.index_clause for treaty in built.treaties)
        index = series.price_index(p.source, "index", p.index, triangle.calendar_years) if indexed and p.index else None
        has_cases = triangle.listed or (triangle.incurred and triangle.incurred.ledger)
        is_restated = p.layers_by == "restating" and index is None and not has_cases
        found.append(PastCover(covers, built, index, is_restated))
    return found


def programme(
    source: Source,
    key: str,
    name: str,
    treaties: Sequence[TreatyKeys],
    block: Loss,
    has_bulk: bool,
    has_pattern: bool = False,
) -> Programme:
    """A programme on the line that `block` describes. Shares and stop losses meet its claims in bulk, if it has any."""
    built = checked(source, key, name, treaties)
    quotes = built.quotes
    check_index_clauses(source, name, built.treaties, bool(block.inflation or block.index), has_pattern)
    if any(quote.kind == "surplus" for quote in quotes) and not (block.claims and block.claims.sum_insured):
        raise source.error(key, "a surplus treaty needs `claims.sum_insured`. Add it, or remove the treaty.")
    threshold = block.severity.threshold
    unmet = ("surplus",) if has_bulk else ("surplus", "quota_share", "stop_loss")
    if threshold and (built.lowest_retention < threshold or any(quote.kind in unmet for quote in quotes)):
        source.warn(
            f"The programme '{name}' would also pay on claims below the threshold of {given(threshold)}, which "
            + (
                _IN_BULK
                if has_bulk
                else "the model leaves out. Its terms and price must be for the larger claims alone."
            ),
            grave=True,
        )
    return built


def programmes(p: Reinsurance) -> list[Programme]:
    """The quoted programmes."""
    if any(each.type == "cat_xl" for keys in p.programmes for each in keys.treaties):
        raise p.source.error("programmes", "a `cat_xl` needs `catastrophes`, which only a company or ALM file has.")
    has_bulk = bool(p.programmes and build_line(p.source, p).small)
    return [
        programme(p.source, f"programmes.{keys.name}", keys.name, keys.treaties, p, has_bulk) for keys in p.programmes
    ]
