"""What to ask the market for, on top of the cover that is chosen, at the prices that we would expect."""

from dataclasses import replace
from math import inf

import numpy as np

from cedent.company.choice import Choice, Chooser
from cedent.company.description import Company, Renewal
from cedent.figures import given, level, round_up
from cedent.loss import Layer, QuotaShare
from cedent.loss.programmes import Programme, Quote
from cedent.loss.programmes.account import Standing
from cedent.loss.treaties import CatLayer
from cedent.studies.reinsurance.market import round_figures

_CLAIMS_A_YEAR = (1, 0.3, 0.1)  # above the retentions that are tried
_EVENTS_A_YEAR = (0.1, 0.04, 0.015)
_TOP_OF_COVER = 0.001  # the chance in a year of a claim above the limit
_SHARES = (0.15, 0.3, 0.45, 0.6, 0.75)
DEAREST = 0.25  # a year, of the capital that cover stands in for; above that, capital is the better remedy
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
    return [Programme(f"layer from {given(layer.retention)}", [Quote(layer)]) for layer in layers]


def _shares(company: Company, lines: list[Standing]) -> list[Programme]:
    """With a commission that meets the expenses, if that leaves the reinsurer a margin."""
    premium = sum(line.premium - line.spent for line in lines)
    if premium <= 0:
        return []
    most = 1 - (1 + _LEAST_MARGIN) * sum(line.mean for line in lines) / premium
    commission = round(float(np.clip(company.expenses / company.premium, -inf, most)), 2)
    quotes = [Quote(QuotaShare(round(1 - share, 2)), commission=commission) for share in _SHARES]
    return (
        [Programme(f"share of {level(quote.treaty.terms['ceded'])}", [quote]) for quote in quotes]
        if commission >= 0
        else []
    )


def ask_the_market(company: Company, choice: Choice) -> Choice | None:
    """The further cover of the highest value: a layer for each line, and a share of them all.

    None where quotes are in hand for every renewal, and the choice among them meets the appetite.
    """
    if not choice.chooser:
        return None
    is_unquoted = not company.renewals or any(not (each.quotes or each.signed) for each in company.renewals)
    if not (is_unquoted or choice.figures.shortfall):
        return None
    insurer, settled = choice.insurer, company.with_cover(choice.signed).renewals
    lines = {
        each.line.name: own for each, own in zip(insurer.lines, insurer.netted.lines, strict=True) if not each.is_event
    }
    # A stop loss leaves no single claims for a later layer to meet.
    closed = {
        i
        for each in insurer.placements
        for i in each.lines
        if any(q.kind == "stop_loss" for q in each.programme.quotes)
    }
    further = []
    for i, own in enumerate(insurer.netted.lines):
        covered = own.line.strikes or own.line.name
        if covered in lines and not closed & {i, list(lines).index(covered)} and (layers := _layers(own)):
            further.append(Renewal(own.line.name, [covered], layers))
    if choice.figures.shortfall and (shares := _shares(company, list(lines.values()))):
        further.append(Renewal("all lines", list(lines), shares))
    further = [replace(each, name=f"further cover for {each.name}") for each in further]
    chooser = Chooser(company, choice.chooser.gross, [*settled, *further], most_combinations=0, dearest=DEAREST)
    return Choice(chooser.gross.under(chooser.placed(chooser.best)), chooser)
