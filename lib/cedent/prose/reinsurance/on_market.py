"""Further cover to ask the market for, in words and from the ground up."""

from math import inf

from cedent.company.choice import Choice
from cedent.company.description import Renewal
from cedent.figures import level, listing
from cedent.loss import Layer
from cedent.loss.programmes import Programme
from cedent.loss.programmes.terms import from_the_ground_up
from cedent.report.writer import Report


def in_words(report: Report, further: Choice, renewal: Renewal, quote: Programme) -> str:
    """It is placed on what the cover in hand leaves. A broker needs the parts of the whole loss that this is."""
    assert further.chooser
    renewals, (layer, *_) = {own.name: own for own in further.chooser.renewals}, quote.treaties
    in_hand = [
        own.programme
        for own in further.insurer.placements
        if not renewals[own.renewal].subject and set(renewals[own.renewal].covers) & set(renewal.covers)
    ]
    if not (in_hand and isinstance(layer, Layer)):
        return quote.in_words(report.unit) + " of what the other cover leaves" * bool(in_hand)
    is_event, asked = layer.kind == "cat_xl", (layer.retention, layer.retention + layer.limit, 1.0)
    if (bands := from_the_ground_up(asked, in_hand, is_event)) is None:
        return f"{quote.in_words(report.unit)}, of what the other cover leaves"
    if bands == [asked] or not bands:
        return quote.in_words(report.unit)
    parts = [
        f"{'the part' if share == 1 else f'our {level(round(share, 3))} of the part'} "
        + (f"above {report.amount(low)}" if high == inf else f"from {report.amount(low)} to {report.amount(high)}")
        for low, high, share in bands
    ]
    return f"a layer that pays, of each {'event' if is_event else 'claim'} from the ground up, {listing(parts)}"


def advised(report: Report, further: Choice | None) -> list[str]:
    """Each piece of it, with what it is on."""
    if not (further and further.chooser):
        return []
    renewals = {own.name: own for own in further.chooser.renewals if own.subject}
    placed = [(renewals[own.renewal], own.programme) for own in further.insurer.placements if own.renewal in renewals]
    return [f"{in_words(report, further, renewal, quote)} on {renewal.subject}" for renewal, quote in placed]


def unjudged(further: Choice | None) -> str:
    """The layers that our own model cannot price."""
    if not (further and further.chooser):
        return ""
    lines, renewals = further.chooser.company.lines, {own.name: own for own in further.chooser.renewals}
    bare = [name for name, line in lines.items() if line.claims and not line.claims.frequency.mean]
    placed = [own for own in further.insurer.placements if renewals[own.renewal].subject]
    if assumed := [renewals[own.renewal].subject for own in placed if own.programme.quotes[0].premium]:
        return (
            f"The price for {listing(assumed)} is only our assumption, since our own model sees few such losses or "
            "none."
        )
    return (
        f"What a layer would do for our own model could not be judged in {listing(bare)}, for want of single claims."
        * bool(bare)
    )
