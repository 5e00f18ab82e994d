"""What earlier releases' notebooks call to reserve several lines at once."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from cedent.compat.by_line import ByLine
from cedent.prose.reserving.on_company import cover_in_words
from cedent.prose.reserving.on_doubts import doubts
from cedent.prose.reserving.on_inputs import triangle_table
from cedent.prose.reserving.on_methods import judgement_view
from cedent.report.writer import MOST_LINES, Report
from cedent.studies.reserving import chain_ladder, development, factors, judgement, margins, unfinished
from cedent.studies.reserving.scenarios import Simulated
from cedent.studies.reserving.total import TotalReserve
from cedent.studies.reserving.treaties import PastCover
from cedent.studies.reserving.triangle import Triangle
from cedent.vocabulary import word


def segment_tables(company: TotalReserve) -> dict[str, pd.DataFrame]:
    """The main tables of each segment's own report, stacked under a column `segment`."""
    steps: dict[str, Callable[[Simulated, Triangle], pd.DataFrame]] = {
        "factors": lambda _, triangle: factors(triangle),
        "chain_ladder": lambda _, triangle: chain_ladder(triangle),
        "development": lambda _, triangle: development(triangle).query("~projected"),
        "blend": lambda lead, _: lead.scenario.calibrated.blend.table,
        "judgement": lambda lead, triangle: judgement(triangle, lead),
        "margins": lambda lead, _: margins(lead),
        "unfinished": lambda _, triangle: pd.DataFrame(unfinished(triangle).items(), columns=["sign", "amount"]),
    }
    leads = {name: part.lead for name, part in company.parts.items()}
    return {
        table: pd.concat(
            {name: step(lead, lead.scenario.given) for name, lead in leads.items()}, names=["segment", None]
        ).reset_index("segment")
        for table, step in steps.items()
    }


def each_segment(
    report: Report,
    company: TotalReserve,
    treaties: Mapping[str, Sequence[PastCover]],
    tables: Mapping[str, pd.DataFrame],
) -> None:
    """Each segment's triangle, factors, methods and judgement, and its warnings. `tables` have a column `segment`."""
    for name, table in tables.items():
        report.data(f"segment_{name}", table)
    rows = {key: table.groupby("segment").indices for key, table in tables.items()}
    least = 0.005 * abs(company.total("best"))
    for name, estimate in company.parts.items():
        own = {
            key: table.iloc[rows[key].get(name, [])].drop(columns="segment").reset_index(drop=True)
            for key, table in tables.items()
        }
        lead, given = estimate.lead, estimate.lead.scenario.given
        report.heading(name)
        members = ", ".join(
            f"{word(row.method, False)} {report.amount(row.reserve)}" for row in own["blend"].itertuples()
        )
        report.text(
            f"The best estimate is {report.amount(estimate.best)}"
            + (f", of which {report.amount(estimate.tail)} is tail." if estimate.tail else ", with no tail."),
            f"The methods behind it are: {members}." if lead.scenario.is_calibrated else "",
            *cover_in_words(report, treaties[name]),
        )
        triangle_table(report, given)
        report.show(judgement_view(own["judgement"]), "Each choice, and how far it moves the reserve.")
        about = report.about(name, least)
        doubts(about, lead, own["margins"], own["factors"], None, dict(own["unfinished"].to_numpy()))


def lines(report: Report, triangle: Any) -> None:
    """With several lines: the files, and which lines the report shows in full."""
    if isinstance(triangle, ByLine):
        report.weigh({name: abs(own.future.sum()) for name, own in triangle.items()})
        report.files()
        if len(triangle) > MOST_LINES:
            report.text(f"The {MOST_LINES} lines with the largest reserves are shown. The workbook has all.")
