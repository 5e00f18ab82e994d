"""The Inputs section of the reinsurance report."""

from cedent.figures import level
from cedent.prose.lines import assumptions
from cedent.report.writer import Report
from cedent.studies.reinsurance import Book


def inputs(report: Report, book: Book) -> None:
    """Show the files, the book's claims model, its premium and the prices."""
    line = book.line
    report.files()
    assumptions(report, [line])
    own = book.stop_loss_loading
    report.text(
        f"The {len(line.claims):,} claims used average {report.amount(line.claims.mean())}, "
        f"and the largest is {report.amount(line.claims.max())}."
        if line.claims is not None
        else "",
        f"The premium left for claims is {report.amount(book.premium)} a year.",
        f"The reinsurer charges its expected payments plus {level(book.reinsurer_loading)}"
        + ("." if own is None else f", or plus {level(own)} for a stop loss."),
        "Those payments are scaled to the mean of the past claims." if book.price_on == "sample" else "",
        "A quota share shares the premium and the claims alike.",
    )
