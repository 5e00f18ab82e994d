"""Treaties and programmes in words."""

from math import inf

from cedent import figures
from cedent.figures import level
from cedent.loss import QuotaShare, StopLoss, Surplus
from cedent.loss.programmes import Programme
from cedent.loss.programmes.terms import Treaty
from cedent.report.writer import Report


def treaty_in_words(report: Report, treaty: Treaty) -> str:
    if isinstance(treaty, QuotaShare):
        return f"a quota share of {level(round(1 - treaty.retained, 9))}"
    if isinstance(treaty, Surplus):
        lines = "unlimited lines" if treaty.lines == inf else figures.count(treaty.lines, "line")
        return f"a surplus of {lines} above {report.amount(treaty.retention, True)} a risk"
    limit = "" if treaty.limit == inf else f" of {report.amount(treaty.limit, True)}"
    if isinstance(treaty, StopLoss):
        return f"a stop loss{limit} above {report.amount(treaty.priority, True)} a year"
    return f"excess of loss cover{limit} above {report.amount(treaty.retention, True)} a claim"


def cover_in_words(report: Report, programme: Programme) -> str:
    return ", then ".join(treaty_in_words(report, quote.treaty) for quote in programme.quotes) or "no cover"
