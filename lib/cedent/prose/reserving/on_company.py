"""The reserving report's analysis of treaties, of what is booked, and of segments."""

from collections.abc import Sequence

import pandas as pd

from cedent.company import Company
from cedent.prose.reserving.on_ranges import costs
from cedent.report.views import wide
from cedent.report.writer import MOST_LINES, Report
from cedent.studies.reserving.summaries import MARGIN_LEVELS
from cedent.studies.reserving.total import Estimate, TotalReserve
from cedent.studies.reserving.treaties import PastCover


def cover_in_words(report: Report, treaties: Sequence[PastCover]) -> list[str]:
    return [f"The origins {each.programme.name} have {each.programme.in_full(report.unit)}." for each in treaties]


def _still_open(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.gross_reserve.abs() >= 0.001 * abs(table.gross_reserve.iloc[-1])].tail(25)


def net(report: Report, company: TotalReserve, treaties: Sequence[PastCover] = ()) -> None:
    """The table `net`, if there are treaties."""
    if company.is_reinsured:
        table = company.net
        total = table.iloc[-1]
        due, shown = total.reinstatement_premiums, _still_open(table).drop(columns="reinstatement_premiums")
        report.text(*cover_in_words(report, treaties))
        report.table("net", table, "Paid claims and the reserve, gross and net. The total is of all origins.", shown)
        report.text(
            f"The reinsurers have {report.amount(total.ceded_reserve)} of the reserve"
            + (f", after {report.amount(due)} of reinstatement premiums still to pay." if due else "."),
            f"Net, {report.amount(company.margins.net_value.iloc[-1])} is enough in 99% of cases.",
            "The risk that a reinsurer does not pay is left out.",
        )


def totals(report: Report, company: TotalReserve, booked: pd.DataFrame) -> None:
    """The tables `margins`, `expected`, `tail` and `booked`."""
    report.data("expected", company.expected)
    report.data("margins", company.margins)
    tails = [
        (name, (own.lead.scenario.triangle.as_paid or own.lead.scenario.triangle).tail, own.tail)
        for name, own in company.parts.items()
    ]
    report.data("tail", pd.DataFrame(tails, columns=["segment", "factor", "amount"]))
    if len(booked):
        report.data("booked", booked)


def combined_ratios(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `combined_ratios`, if it has any rows."""
    if table.empty:
        return
    lines = list(dict.fromkeys(table.line))
    shown = table.pivot(index="origin", columns="line", values="combined_ratio")[lines[-MOST_LINES:]].tail(12)
    shown = shown.rename(columns={"": "combined_ratio"}).rename_axis(columns=None)
    caption = "The gross combined ratio: ultimate claims and expenses, over earned premium."
    report.table("combined_ratios", table, caption, shown.reset_index(), dict.fromkeys(shown, "percent"))


def company_inputs(report: Report, company: Company) -> None:
    """Show the files, and say which lines have a chapter."""
    report.files()
    if len(company.segments) > MOST_LINES:
        report.text(f"The {MOST_LINES} lines with the largest reserves have a chapter each. The workbook has all.")
    else:
        report.text("Each line's data and workings are in its own chapter, after the company's totals.")


def in_brief(report: Report, reserve: TotalReserve, booked: pd.DataFrame) -> None:
    """Open a line's chapter with its reserve. A line that has the report to itself has page 1 for that."""
    if not report.subject:
        return
    net = f" gross, and {report.amount(reserve.total('net_best'))} net of reinsurance" if reserve.is_reinsured else ""
    margins = [
        f"The booked reserve is {report.amount(abs(margin))} {'above' if margin >= 0 else 'below'} it."
        for margin in booked.margin
    ]
    report.text(f"The best estimate is {report.amount(reserve.total('best'))}{net}.", *margins)


def of_one_line(report: Report, estimate: Estimate, treaties: Sequence[PastCover], unfinished: dict) -> None:
    """A line's net reserve. Among several lines, also the tables that a run of its own has on page 1."""
    alone = TotalReserve({"": estimate})
    net(report, alone, treaties)
    if report.subject:
        report.data("margins", alone.margins)
        report.data("unfinished", pd.DataFrame(unfinished.items(), columns=["sign", "amount"]))


def segments(report: Report, company: TotalReserve, asked: Sequence[float] | None = None) -> None:
    """The tables `segments`, `by_origin` and `segment_origins`, and `segment_levels` at the levels `asked`."""
    table = company.segments
    costs(report, table, "What each segment's claims cost.")
    shown = table.loc[:, :"p99"].dropna(axis=1, how="all").drop(columns=[] if company.is_reinsured else ["net_reserve"])
    report.table("segments", table, "Each segment's reserve. The total's percentiles allow for diversification.", shown)
    levels = company.percentiles(report.parameters.get("levels", []) if asked is None else asked)
    more = levels[~levels.level.isin([0.5, *MARGIN_LEVELS])]
    shown = wide(more, "segment", "level", "value") if len(more) else more
    report.table("segment_levels", levels, "The reserve at the other levels that were asked for.", shown)
    report.data("by_origin", company.by_origin)
    report.data("segment_origins", company.segment_origins)
