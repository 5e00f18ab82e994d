"""Treaties' keys to programmes."""

from collections.abc import Sequence

import numpy as np

from cedent.errors import InputError
from cedent.figures import given
from cedent.inputs import series
from cedent.inputs.claims import read_block
from cedent.inputs.lines_of_business import keeps_small
from cedent.inputs.schema import Reinsurance, Reserving
from cedent.inputs.schema.loss import Loss
from cedent.inputs.schema.programmes import BoughtTreaty, TreatyKeys
from cedent.inputs.source import Source
from cedent.loss.programmes import Programme, Quote
from cedent.loss.programmes.terms import has_annual_terms
from cedent.loss.treaties import KINDS
from cedent.studies.reserving.treaties import PastCover, price_of
from cedent.studies.reserving.triangle import Triangle

_IN_BULK = "its layers and surpluses do not meet in the model. Lower severity.threshold."


def checked(source: Source, key: str, name: str, treaties: Sequence[TreatyKeys]) -> Programme:
    quotes = [
        Quote(KINDS[keys.type].of(vars(keys)), keys.premium, keys.rate, keys.rate_on_line, keys.commission)
        for keys in treaties
    ]
    try:
        built = Programme(name, quotes)
    except InputError as error:
        raise source.error(key, str(error)) from None
    for low, high in built.gaps:
        source.warn(
            f"The layers of '{name}' leave a gap: nothing covers a claim from {given(low)} to {given(high)}.", True
        )
    is_quoted = not isinstance(treaties[0], BoughtTreaty)
    if is_quoted and any(quote == Quote(quote.treaty) and quote.kind == "quota_share" for quote in quotes):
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
        (first, last), own = keys.years, keys.programme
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
            if each.reinstatement_rate != 0
        ):
            p.source.warn(
                f"The net reserve leaves out reinstatement premiums for {first} to {last}, since a layer's price "
                "is not known.",
                mend="Give the layer's `premium`, or `reinstatement_rate: 0` if reinstatements are free.",
            )
        if triangle.grain.origin_months < 12 and any(map(has_annual_terms, built.treaties)):
            raise p.source.error("treaties", "annual terms need origins of a year. Set `triangle.period: year`.")
        indexed = [
            treaty for treaty, each in zip(built.treaties, own, strict=True) if each.index_clause or keys.index_clause
        ]
        index = series.price_index(p.source, "index", p.index, triangle.calendar_years) if indexed and p.index else None
        has_cases = triangle.listed or (triangle.incurred and triangle.incurred.ledger)
        is_restated = p.layers_by == "restating" and index is None and not has_cases
        found.append(PastCover(covers, built, indexed, index, is_restated))
    return found


def programme(
    source: Source, key: str, name: str, treaties: Sequence[TreatyKeys], block: Loss, has_bulk: bool
) -> Programme:
    """A programme on the line that `block` describes. Shares and stop losses meet its claims in bulk, if it has any."""
    built = checked(source, key, name, treaties)
    quotes = built.quotes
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
    if p.programmes and p.claims and "" not in p.source.has_small_claims:
        read_block(p.source, p, "", keeps_small(p, p))
    has_bulk = bool(p.attritional or p.source.has_small_claims.get(""))
    return [
        programme(p.source, f"programmes.{keys.name}", keys.name, keys.treaties, p, has_bulk) for keys in p.programmes
    ]
