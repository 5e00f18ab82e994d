"""What the treaties leave of given losses."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cedent.loss.programmes.account import Placement
from cedent.loss.programmes.outcome import Outcome
from cedent.loss.programmes.prices import Quote
from cedent.loss.programmes.years import cede
from cedent.loss.years import Years
from cedent.stages import remembered


class Blow(NamedTuple):
    """A loss of the line at this place: one `claim`, one `event`, or in `bulk`. `insured` is a claim's sum insured."""

    line: int
    amount: float
    kind: str = "claim"
    insured: float = 0.0


class Recovery(NamedTuple):
    """What a treaty has `paid`, and what that `cost` in reinstatement premiums and lost commission."""

    quote: Quote
    paid: float
    cost: float


def _cost(found: Outcome, treaty: int, paid: float) -> float:
    quote, ceded = found.programme.quotes[treaty], found.ceded_premiums[treaty]
    cost = found.premiums[treaty] * float(quote.treaty.reinstated(partial(min, paid)))
    if quote.commission_varies and ceded:
        expected = found.uses[treaty].recovery
        before, after = quote.commission_at(np.array([expected, expected + paid]) / ceded)
        cost += ceded * (before - after)
    return cost


@remembered
def _met(found: Outcome, blows: tuple[Blow, ...]) -> tuple[list[Blow], list[Recovery]]:
    singles = [blow for blow in blows if blow.kind != "bulk"]
    year = Years(
        np.ones(1),
        np.zeros(len(singles), int),
        np.array([blow.amount for blow in singles], float),
        np.zeros((1, 0)),
        np.zeros(0),
        np.array([max(blow.insured, blow.amount, 1e-300) for blow in singles]),
        bulk=sum(blow.amount for blow in blows if blow.kind == "bulk"),
        events=np.array([blow.kind == "event" for blow in singles], bool),
    )
    ceded = cede(year, found.programme)
    claims, kept = iter(ceded.left.claims.tolist()), ceded.left.retained
    amounts = [blow.amount * kept if blow.kind == "bulk" else next(claims) for blow in blows]
    # What is taken of the year's total, as by a stop loss, comes off them all alike.
    share = float(ceded.net[0]) / (sum(amounts) or 1)
    left = [
        blow._replace(amount=amount * share, insured=blow.insured * kept)
        for blow, amount in zip(blows, amounts, strict=True)
    ]
    paid = ceded.recoveries[:, 0].tolist()
    return left, [Recovery(quote, paid[i], _cost(found, i, paid[i])) for i, quote in enumerate(found.programme.quotes)]


def recoveries(blows: Sequence[Blow], placements: Sequence[Placement], outcomes: Sequence[Outcome]) -> list[Recovery]:
    """Of every treaty in turn. No other loss has touched its annual terms."""
    blows, found = list(blows), list[Recovery]()
    for placement, outcome in zip(placements, outcomes, strict=True):
        if not (places := [i for i, blow in enumerate(blows) if blow.line in placement.lines]):
            found += [Recovery(quote, 0.0, 0.0) for quote in outcome.programme.quotes]
            continue
        left, own = _met(outcome, tuple(blows[i] for i in places))
        for i, blow in zip(places, left, strict=True):
            blows[i] = blow
        found += own
    return found


def net_of(blows: Sequence[Blow], recovered: Sequence[Recovery]) -> float:
    return sum(blow.amount for blow in blows) - sum(each.paid - each.cost for each in recovered)


def net_in_a_usual_year(
    blows: Sequence[Blow], means: Sequence[float], placements: Sequence[Placement], outcomes: Sequence[Outcome]
) -> float:
    """Where the lines' gross `means` come too, so that a stop loss or a corridor meets the whole year."""
    usual = np.array(means, float)
    for placement, found in zip(placements, outcomes, strict=True):
        # No layer meets claims in bulk, so what layers take of a usual year comes off beforehand.
        treaties = zip(found.programme.treaties, found.uses, strict=True)
        taken = sum(use.recovery for treaty, use in treaties if not treaty.on_total)
        usual[list(placement.lines)] *= 1 - taken / (found.gross_claims or 1)
    year = [Blow(place, float(amount), "bulk") for place, amount in enumerate(usual)]
    before, after = (recoveries(own, placements, outcomes) for own in (year, [*year, *blows]))
    treaties_at = [(found, i) for found in outcomes for i in range(len(found.uses))]
    more = [later.paid - earlier.paid for earlier, later in zip(before, after, strict=True)]
    saved = sum(paid - _cost(*place, paid) for place, paid in zip(treaties_at, more, strict=True))
    return sum(blow.amount for blow in blows) - saved
