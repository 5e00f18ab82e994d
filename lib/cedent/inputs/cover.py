"""Treaties' keys to programmes."""

from collections.abc import Sequence

from cedent.errors import InputError
from cedent.figures import given
from cedent.inputs.schema import Reinsurance
from cedent.inputs.schema.loss import Loss
from cedent.inputs.schema.programmes import TreatyKeys
from cedent.inputs.source import Source
from cedent.loss.programmes import Programme, Quote
from cedent.loss.treaties import KINDS


def programme(source: Source, key: str, name: str, treaties: Sequence[TreatyKeys], block: Loss) -> Programme:
    """A programme on the line that `block` describes."""
    quotes = [
        Quote(KINDS[keys.type].of(vars(keys)), keys.premium, keys.rate, keys.rate_on_line, keys.commission)
        for keys in treaties
    ]
    try:
        built = Programme(name, quotes)
    except InputError as error:
        raise source.error(key, str(error)) from None
    if any(quote.kind == "surplus" for quote in quotes) and not (block.claims and block.claims.sum_insured):
        raise source.error(key, "a surplus treaty needs `claims.sum_insured`. Add it, or remove the treaty.")
    for low, high in built.gaps:
        source.warn(
            f"The layers of '{name}' leave a gap: nothing covers a claim from {given(low)} to {given(high)}.", True
        )
    if any(quote == Quote(quote.treaty) and quote.kind == "quota_share" for quote in quotes):
        source.warn(
            f"The quota share of '{name}' has no commission, so it gives up the premium for expenses too.", True
        )
    threshold = block.severity.threshold
    if threshold and (built.lowest_retention < threshold or any(quote.kind != "xl" for quote in quotes)):
        source.warn(
            f"The programme '{name}' would also pay on claims below the threshold of {given(threshold)}, which the "
            "model leaves out. Its terms and price must be for the larger claims alone.",
            grave=True,
        )
    return built


def programmes(p: Reinsurance) -> list[Programme]:
    """The quoted programmes."""
    return [programme(p.source, f"programmes.{keys.name}", keys.name, keys.treaties, p) for keys in p.programmes]
