"""The limits on the capital, in the words that every report uses."""

from cedent import figures
from cedent.company.limits import Limit
from cedent.report.writer import Report

ON_LOSSES = "the appetite's limit on losses"  # which more capital does not mend


def named(limit: Limit) -> str:
    return {
        "capital_cover": f"the appetite of {figures.given(limit.multiple)} times the capital needed",
        "scr_ratio": f"the appetite of a solvency ratio of {figures.level(limit.multiple)}",
        "scr": "the law's SCR",
        "mcr": "the law's minimum, the MCR",
        "capital_needed": "the capital needed",
        "ruin": "a capital above nothing",
    }[limit.name]


def standing_at(report: Report, limit: Limit) -> str:
    """Where the company stands on the measure of this limit."""
    if limit.name == "mcr":
        return f"the own funds are {report.amount(limit.held)}, and the MCR is {report.amount(limit.need)}"
    if limit.name in ("scr", "scr_ratio"):
        return f"the solvency ratio is {figures.ratio(limit.ratio)}"
    return f"1 year in 200 needs {report.amount(max(limit.need, 0))}, and we hold {report.amount(limit.held)}"
