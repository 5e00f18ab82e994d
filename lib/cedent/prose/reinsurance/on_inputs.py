"""The Inputs section of the reinsurance report."""

from cedent.figures import level
from cedent.loss import Line
from cedent.prose.lines import assumptions
from cedent.report.writer import Report
from cedent.studies.reinsurance import Book


def _counted(line: Line) -> str:
    """Why the claims used are not as many as the file's."""
    done = line.restatement
    if not (done and done.valuation and line.claims is not None) or len(done.as_read) == len(line.claims):
        return ""
    return (
        f"The file has {len(done.as_read):,} claims{' above the threshold' * bool(line.threshold)} in these years so "
        f"far. Developed, and with those still to come, they are {len(line.claims):,}."
    )


def inputs(report: Report, book: Book) -> None:
    """Show the files, the book's claims model, its premium and the prices."""
    line = book.line
    report.files()
    assumptions(report, [line])
    own = book.stop_loss_loading
    report.text(
        _counted(line),
        f"The {len(line.claims):,} claims used average {report.amount(line.claims.mean())}, "
        f"and the largest is {report.amount(line.claims.max())}."
        if line.claims is not None
        else "",
        f"The premium left for claims is {report.amount(book.premium)} a year.",
        f"The reinsurer charges its expected payments plus {level(book.reinsurer_loading)}"
        + ("." if own is None else f", or plus {level(own)} for a stop loss."),
        "Those payments are scaled to the mean of the past claims." if book.price_on == "sample" else "",
    )
