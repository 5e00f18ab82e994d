"""What to ask the market for, on top of the cover that is chosen, at the prices that we would expect."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from cedent.company.choice import Choice, Chooser
from cedent.company.description import NO_COVER, Company, Renewal
from cedent.company.perils import Perils
from cedent.figures import given, level, round_up
from cedent.loss import Layer, QuotaShare
from cedent.loss.programmes import Programme, Quote
from cedent.loss.programmes.account import Standing
from cedent.loss.programmes.scenario import Blow
from cedent.loss.treaties import CatLayer
from cedent.studies.reinsurance.market import round_figures

_CLAIMS_A_YEAR = (1, 0.3, 0.1)  # above the retentions that are tried
_EVENTS_A_YEAR = (0.1, 0.04, 0.015)
_TOP_OF_COVER = 0.001  # the chance in a year of a claim above the limit
_SHARES = (0.15, 0.3, 0.45, 0.6, 0.75)
DEAREST = 0.25  # a year, of the capital that cover stands in for; above that, capital is the better remedy
STEP = 2  # the credit step that we assume of the reinsurer: A
LEAST_RATE = 0.01  # a year, of what a layer pays in the formula's scenario; twice that scenario's chance
_OF_THE_SCENARIO = (0.5, 0.25, 0.1, 0.04)  # the retentions that are tried against it
_TRIFLE = 0.001  # of the premium: advice that is worth less is left out
_LEAST_MARGIN = 0.05  # that a reinsurer wants on a share's claims


def _layers(line: Standing) -> list[Programme]:
    """Round layers on the line's net claims."""
    claims, years = np.sort(line.years.claims)[::-1], len(line.years.weights)
    if len(claims) <= _TOP_OF_COVER * years:
        return []
    top = claims[int(_TOP_OF_COVER * years)]
    kind, counts = (CatLayer, _EVENTS_A_YEAR) if line.line.is_event else (Layer, _CLAIMS_A_YEAR)
    levels = [claims[int(count * years)] for count in counts if count * years < len(claims)]
    retentions = dict.fromkeys(round_figures(at / 2, at)[0] for at in levels if 0 < at < top / 1.5)
    layers = [kind(at, round_up(top - at, 1)) for at in retentions]
    return [Programme(f"layer from {given(layer.retention)}", [Quote(layer, credit_step=STEP)]) for layer in layers]


def _shares(company: Company, lines: list[Standing]) -> list[Programme]:
    """With a commission that meets the expenses, if that leaves the reinsurer a margin."""
    premium = sum(line.premium - line.spent for line in lines)
    if premium <= 0:
        return []
    most = 1 - (1 + _LEAST_MARGIN) * sum(line.mean for line in lines) / premium
    commission = round(float(np.clip(company.expenses / company.premium, -inf, most)), 2)
    quotes = [Quote(QuotaShare(round(1 - share, 2)), commission=commission, credit_step=STEP) for share in _SHARES]
    return (
        [Programme(f"share of {level(quote.treaty.terms['ceded'])}", [quote]) for quote in quotes]
        if commission >= 0
        else []
    )


class _Exposed(NamedTuple):
    """A line's single claims, or its events."""

    line: str
    is_event: bool


def _formulas_losses(company: Company, choice: Choice) -> dict[_Exposed, float]:
    """The largest claim and event that the standard formula puts on each line, after the cover in hand."""
    insurer, found = choice.insurer, dict[_Exposed, float]()
    cases = (case for peril in Perils(company, insurer).all for part in peril.parts.values() for case in part)
    blows: set[Blow] = {blow for case in cases for blow in case if blow.kind != "bulk"}
    for blow in blows:
        exposed = _Exposed(insurer.lines[blow.line].line.name, blow.kind == "event")
        found[exposed] = max(found.get(exposed, 0), insurer.net_cost([blow]))
    return found


def _against_the_formula(
    company: Company, exposed: _Exposed, loss: float, met: Sequence[Standing]
) -> Iterator[Programme]:
    """Layers up to that loss. Our model may see little of it, so each has a least price."""
    is_motor = company.lines[exposed.line].solvency_class == "motor_liability" and not exposed.is_event
    for retention in dict.fromkeys(round_figures(share * loss / 2, share * loss)[0] for share in _OF_THE_SCENARIO):
        limit = inf if is_motor else round_up(loss - retention, 2)
        recovery = sum(
            np.clip(own.years.claims - retention, 0, limit) @ own.years.weights[own.years.year] for own in met
        )
        least = round_up(LEAST_RATE * (loss - retention), 2)
        price = least if (1 + company.reinsurer_loading) * recovery < least else None
        layer = (CatLayer if exposed.is_event else Layer)(retention, limit)
        yield Programme(f"layer from {given(retention)}, for the formula", [Quote(layer, price, credit_step=STEP)])


def misses_the_formula(choice: Choice) -> bool:
    return any(limit.room < 0 for limit in choice.figures.limits if limit.name != "capital_cover")


def _further_layers(company: Company, choice: Choice) -> list[Renewal]:
    """A renewal for each line's claims and each catastrophe. Where Solvency II's limits are missed, for its losses
    too."""
    insurer, found = choice.insurer, dict[str, Renewal]()
    # A stop loss leaves no single claims for a later layer to meet.
    closed = {
        insurer.lines[i].line.name
        for each in insurer.placements
        for i in each.lines
        if any(quote.kind == "stop_loss" for quote in each.programme.quotes)
    }
    sources: dict[_Exposed, list[Standing]] = {}
    for own in insurer.netted.lines:
        if (line := own.line.strikes if own.line.is_event else own.line.name) and line not in closed:
            sources.setdefault(_Exposed(line, own.line.is_event), []).append(own)
            found[own.line.name] = Renewal(own.line.name, [line], _layers(own))
    if misses_the_formula(choice):
        for exposed, loss in sorted(_formulas_losses(company, choice).items()):
            if loss > _TRIFLE * company.premium and exposed.line not in closed:
                met = sources.get(exposed, [])
                name = met[0].line.name if met else f"catastrophes of {exposed.line}"
                usual = found[name].quotes if met else []
                found[name] = Renewal(
                    name, [exposed.line], [*usual, *_against_the_formula(company, exposed, loss, met)]
                )
    return [renewal for renewal in found.values() if renewal.quotes]


def _without_trifles(chooser: Chooser, first: int) -> Chooser:
    """With no cover signed, from the `first` renewal on, where the best is worth next to nothing."""
    picks, renewals = chooser.best, list(chooser.renewals)
    for place in range(first, len(renewals)):
        without = (*picks[:place], 0, *picks[place + 1 :])
        with_it, bare = chooser.figures(picks), chooser.figures(without)
        is_needed = bare.shortfall > with_it.shortfall
        if picks[place] and not is_needed and with_it.worth - bare.worth < _TRIFLE * chooser.company.premium:
            picks, renewals[place] = without, renewals[place].signing(NO_COVER)
    return chooser if picks == chooser.best else replace(chooser, renewals=renewals)


def ask_the_market(company: Company, choice: Choice) -> Choice | None:
    """The further cover of the highest value: a layer for each line, and a share of them all.

    None where quotes are in hand for every renewal, and the choice among them meets the appetite.
    """
    if not choice.chooser:
        return None
    is_unquoted = not company.renewals or any(not (each.quotes or each.signed) for each in company.renewals)
    if not (is_unquoted or choice.figures.shortfall):
        return None
    settled, further = company.with_cover(choice.signed).renewals, _further_layers(company, choice)
    lines = [own for own in choice.insurer.netted.lines if not own.line.is_event]
    if shares := _shares(company, lines) if choice.figures.shortfall else []:
        further.append(Renewal("all lines", [own.line.name for own in lines], shares))
    further = [replace(each, name=f"further cover for {each.name}", subject=each.name) for each in further]
    chooser = Chooser(company, choice.chooser.gross, [*settled, *further], most_combinations=0, dearest=DEAREST)
    if misses_the_formula(choice) and shares:
        # Nobody gives away most of the business for one scenario's sake, if a layer meets it.
        by_layers = replace(chooser, renewals=[*chooser.renewals[:-1], chooser.renewals[-1].signing(NO_COVER)])
        chooser = chooser if by_layers.figures(by_layers.best).shortfall else by_layers
    chooser = _without_trifles(chooser, len(settled))
    return Choice(chooser.gross.under(chooser.placed(chooser.best)), chooser)
