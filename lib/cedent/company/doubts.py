"""What does not fit together, once a company's parts have been worked out."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from cedent.company.choice import Choice
from cedent.company.description import Company
from cedent.company.steps import MOST_IN_LARGE_CLAIMS
from cedent.figures import number, percent
from cedent.notices import Notice
from cedent.studies.alm.capital import needed
from cedent.studies.alm.insurer import Insurer
from cedent.studies.alm.liabilities import rate_loadings

_FAR_APART = 0.05  # between two loss ratios


def _of_loss_ratios(company: Company, insurer: Insurer) -> Iterator[Notice]:
    models = {each.line.name: each.line for each in insurer.lines}
    for name, past in insurer.loss_ratios.items():
        line = company.lines[name]
        coming = line.premium or company.premium
        if len(past.premium) and not 1 / 3 < coming / past.premium[-1] < 3:
            fact = f"The premium of {name} is {number(coming)}, against {number(past.premium[-1])} in its triangle's "
            fact += "latest year. Check that both are for the same business, in the same unit."
            yield Notice(fact, at_stake=abs(coming - past.premium[-1]))
        if abs(gap := past.latest - past.mean) > max(_FAR_APART, 0.1 * past.mean) and past.planned is None:
            level = ", at next year's rates and costs" * (past.on_level is not None)
            yield Notice(
                f"Next year's loss ratio of {name} is taken as {percent(past.mean)}, from several past years, though "
                f"the latest year's is {percent(past.latest)}{level}.",
                f"If the latest is the better guide, give lines.{name}.loss_ratio, or its `rate_changes`.",
                abs(gap) * coming,
            )
        assert line.claims
        fact = f"The single claims of {name} come to {number(line.claims.mean)} a year, which is "
        if not models[name].small:
            fact += "more than its triangle forecasts for all its claims. They are used alone. "
            yield Notice(f"{fact}Check that both are for the same business.", at_stake=inf)
        elif company.is_whole and (excess := line.claims.mean - MOST_IN_LARGE_CLAIMS * past.mean * coming) > 0:
            fact += (
                f"about all that its loss ratio of {percent(past.mean)} allows, or more. Their number is cut to fit."
            )
            yield Notice(fact, f"If they are a fair guide, raise lines.{name}.loss_ratio.", excess)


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


def _of_the_balance_sheet(company: Company, insurer: Insurer) -> Iterator[Notice]:
    """Investments stand against the capital, the reserves and premium not yet earned. Debts to us make up the rest."""
    if not company.portfolio or company.capital is None:
        return
    assets, owed = company.portfolio.total, sum(each.payments.sum() for each in insurer.reserves)
    funds = f"the capital of {number(company.capital)}" + f" and reserves of {number(owed)}" * bool(owed)
    gap, mend = (
        assets - company.capital - owed,
        "Check that `assets` and `capital` are whole, of one date and in one unit.",
    )
    if assets < 0.75 * (company.capital + owed):
        fact = (
            f"The assets of {number(assets)} are far less than {funds}. The rest is taken to be safe, and to "
            "earn nothing."
        )
        yield Notice(fact, mend, -gap)
    elif company.is_whole and gap > company.premium + 0.5 * (company.capital + owed):
        yield Notice(
            f"The assets of {number(assets)} are far more than {funds}. All their return counts as ours.", mend, gap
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
    return [
        *choice.notices,
        *_of_loss_ratios(company, insurer),
        *_of_premiums(company, insurer),
        *narrow,
        *_of_dependence(company, insurer),
        *_of_investments(company),
        *_of_the_balance_sheet(company, insurer),
    ]
