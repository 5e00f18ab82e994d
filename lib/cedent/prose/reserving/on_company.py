"""The reserving report's analysis of treaties, of what is booked, and of segments."""

from collections.abc import Mapping, Sequence

import pandas as pd

from cedent.prose.reserving.on_doubts import doubts
from cedent.prose.reserving.on_inputs import gaps, triangle_table
from cedent.prose.reserving.on_methods import judgement_view
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.reserving.summaries import MARGIN_LEVELS
from cedent.studies.reserving.total import TotalReserve
from cedent.studies.reserving.treaties import PastCover
from cedent.vocabulary import word


def _cover(report: Report, treaties: Sequence[PastCover]) -> list[str]:
    return [
        f"The origins {each.programme.name} have "
        f"{each.programme.in_words(report.unit)}{', indexed' * bool(each.indexed)}."
        for each in treaties
    ]


def _still_open(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.gross_reserve.abs() >= 0.001 * abs(table.gross_reserve.iloc[-1])].tail(25)


def net(report: Report, company: TotalReserve, treaties: Sequence[PastCover] = ()) -> None:
    """The table `net`, if there are treaties."""
    if company.is_reinsured:
        table = company.net
        total = table.iloc[-1]
        report.text(*_cover(report, treaties))
        report.table(
            "net", table, "Paid claims and the reserve, gross and net. The total is of all origins.", _still_open(table)
        )
        report.text(
            f"The reinsurers have {report.amount(total.ceded_reserve)} of the reserve. "
            f"Net, {report.amount(company.margins.net_value.iloc[-1])} is enough in 99% of cases.",
            "Reinstatement premiums, and the risk that a reinsurer does not pay, are left out.",
        )


def totals(report: Report, company: TotalReserve, booked: pd.DataFrame) -> None:
    """The tables `margins`, `tail` and `booked`."""
    report.data("margins", company.margins)
    tails = [
        (name, (own.lead.scenario.triangle.as_paid or own.lead.scenario.triangle).tail, own.tail)
        for name, own in company.parts.items()
    ]
    report.data("tail", pd.DataFrame(tails, columns=["segment", "factor", "amount"]))
    if len(booked):
        report.data("booked", booked)


def segments(report: Report, company: TotalReserve) -> None:
    """The tables `segments`, `by_origin` and `segment_origins`."""
    table = company.segments
    shown = table.dropna(axis=1, how="all").drop(columns=[] if company.is_reinsured else ["net_reserve"])
    report.table("segments", table, "Each segment's reserve. The total's percentiles allow for diversification.", shown)
    levels = company.percentiles(report.parameters.get("levels", []))
    more = levels[~levels.level.isin([0.5, *MARGIN_LEVELS])]
    shown = wide(more, "segment", "level", "value") if len(more) else more
    report.table("segment_levels", levels, "The reserve at the other levels that were asked for.", shown)
    report.data("by_origin", company.by_origin)
    report.data("segment_origins", company.segment_origins)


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
            *_cover(report, treaties[name]),
        )
        triangle_table(report, given)
        report.show(judgement_view(own["judgement"]), "Each choice, and how far it moves the reserve.")
        about = report.about(name, least)
        gaps(about, given, lead.scenario.is_calibrated)
        doubts(about, lead, own["margins"], own["factors"], None, dict(own["unfinished"].to_numpy()))
