"""What does not fit together, once a company's parts have been worked out."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from cedent.company.choice import Choice
from cedent.company.description import Company
from cedent.company.plausibility import implausible
from cedent.figures import number, percent
from cedent.notices import Notice, of_an_odd_quote
from cedent.studies.alm.capital import needed
from cedent.studies.alm.insurer import Insurer
from cedent.studies.alm.liabilities import rate_loadings


def _of_premiums(company: Company, insurer: Insurer) -> Iterator[Notice]:
    """In an older file claims follow the lines' premiums and income the company's, so a gap would pass for profit."""
    lines = company.lines.values()
    if not (company.totals and insurer.loss_ratios and any(line.premium for line in lines)):
        return
    price = 0 if company.totals.premium_before_cover else insurer.price
    of_lines = sum(line.premium or 0 for line in lines) - price
    gap = of_lines - company.premium
    if gap > 0.01 * company.premium or (all(line.premium for line in lines) and -gap > 0.01 * company.premium):
        after = ", after cover" if price else ""
        yield Notice(
            f"The lines' premiums come to {number(of_lines)}{after}, and the company's is {number(company.premium)}. "
            "Claims follow the first, and income the second.",
            "Add any line that is missing, or correct one of them.",
            abs(gap),
        )


def _of_investments(company: Company) -> Iterator[Notice]:
    if not company.portfolio:
        fact = "No investments were given, so the capital needed holds neither their return nor their risk."
        yield Notice(fact, "Add `assets`.", inf)
    elif company.rate_sd and (explained := rate_loadings(company.portfolio, company.rate_sd)[1]) > 1.1:
        yield Notice(
            f"The bonds' returns vary less than their durations imply, so they offset only {percent(explained**-0.5)} "
            "of the move in rates that they should.",
            "Check assets.durations and rates.sd.",
        )


def _of_dependence(company: Company, insurer: Insurer) -> Iterator[Notice]:
    usual, own = company.usual_dependence, insurer.dependence
    if not (usual and own) or np.array_equal(usual.correlations, own.correlations):
        return
    need = needed(insurer)
    if (more := needed(replace(insurer, dependence=usual)) - need) > 0.01 * abs(need):
        correlation = percent(usual.correlations[usual.correlations != own.correlations][0])
        yield Notice(
            f"Risks whose correlation is not named are taken as uncorrelated. At the usual {correlation}, the capital "
            f"needed would be {number(more)} higher.",
            f"Set dependence.others to {correlation}, or to 0 if that is meant.",
            more,
        )


def doubts(company: Company, choice: Choice) -> list[Notice]:
    """The warnings on a company's model."""
    narrow = [
        Notice(f"The reserve risk of {name} leaves out model error, since its scenario is not calibrated.")
        for name, segment in company.segments.items()
        if not segment.estimate().lead.scenario.is_calibrated
    ]
    insurer = choice.insurer
    own_cover = [
        (each.line.name, each.cover.oddity) for each in insurer.lines if not insurer.gross and each.is_reinsured
    ]
    return [
        *implausible(company),
        *(of_an_odd_quote(name, oddity, is_signed=True) for name, oddity in own_cover if oddity),
        *choice.notices,
        *_of_premiums(company, insurer),
        *narrow,
        *_of_dependence(company, insurer),
        *_of_investments(company),
    ]
