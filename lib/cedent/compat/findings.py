"""What the notebooks of earlier releases call. Each computes what today's notebooks do in a cell, and then says it."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from cedent import loss
from cedent.prose import alm as say_alm
from cedent.prose import experience
from cedent.prose import reinsurance as say_reinsurance
from cedent.prose import reserving as say_reserving
from cedent.prose import solvency as say_solvency
from cedent.report.writer import Report
from cedent.studies import alm, reserving
from cedent.studies.reinsurance import Buyer, advise
from cedent.studies.reserving.total import Estimate, TotalReserve


def tail(report: Report, lines: Sequence[loss.Line]) -> None:
    """`largest_claims`, from the lines alone."""
    experience.largest_claims(report, loss.tail_checks(lines))


def past_years(report: Report, lines: Sequence[loss.Line]) -> pd.DataFrame:
    """`backtest`, from the lines alone. Returns its table."""
    experience.backtest(report, lines, table := loss.year_backtests(lines))
    return table


def reinsurance_findings(
    report: Report, book: Any, case: Any, ranges: Any, advice: Any = None, wins: Any = None, backtest: Any = None
) -> None:
    """`headlines` and `page_one`. Without `advice`, it is what to ask the market for in the leading case."""

    advice = advice or advise(Buyer(book, case.ruin_probability[0], case.risk_capital[0]))
    say_reinsurance.headlines(report, advice, case)
    say_reinsurance.page_one(report, advice, ranges, pd.DataFrame() if wins is None else wins, backtest)


def reserving_findings(
    report: Report,
    lead: Any,
    margins: Any,
    ladder: Any,
    factor_table: Any,
    spread: Any,
    net: Any = None,
    runs: Any = (),
) -> None:
    """`headlines` and `page_one`."""

    given = lead.scenario.given
    company = TotalReserve({"": Estimate(lead, report.parameters.get("discount"))})
    say_reserving.headlines(report, company, net)
    say_reserving.doubts(report, lead, margins, factor_table, spread, reserving.unfinished(given))
    own_sizes = report.parameters.get("reinsurance", {}).get("severities")
    say_reserving.page_one(
        report, company, company.booked(None), reserving.part_period(given), spread, net if own_sizes else None, runs
    )


def alm_findings(
    report: Report,
    insurer: Any,
    table: Any,
    solvency: Any,
    parts: Any,
    found: Any,
    capital: Any = None,
    effects: Any = None,
    backtest: Any = None,
) -> None:
    """`headlines` and `page_one`."""

    capital = alm.capital(insurer) if capital is None else capital
    effects = alm.capital_effects(insurer) if effects is None else effects
    say_alm.headlines(report, insurer, table)
    say_alm.page_one(report, insurer, solvency, found, capital, effects, backtest)


def capital_requirements(report: Report, found: Any, templates: Any) -> None:
    """`underwriting` and `requirements`."""
    say_solvency.underwriting(report, found, found.volumes, found.scenarios)
    say_solvency.requirements(report, found, templates)
