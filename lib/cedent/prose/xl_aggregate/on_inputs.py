"""The XL report's inputs and fitted curves."""

from collections.abc import Sequence

import pandas as pd

from cedent.loss import Line
from cedent.prose.lines import assumptions, fit_verdict, fit_view
from cedent.report.writer import Report


def inputs(report: Report, lines: Sequence[Line]) -> None:
    """Show the files and the lines' claims models."""
    report.files()
    assumptions(report, lines)
    report.text(
        "Only claims above a line's threshold count. Smaller ones are kept in full under both contracts, "
        "and are left out of every figure."
    )


def fits(report: Report, lines: Sequence[Line], table: pd.DataFrame) -> None:
    """Show the table of `fits`, with a verdict on each line's family."""
    unused = table.line.isin([line.name for line in lines if line.splice])
    shown = fit_view(table[~unused], ["line", "family", "method", "parameters", "aic", "ks_p", "chi_square_p"])
    report.table("fits", table, "The fitted claim sizes, best first.", shown)
    for line in lines[:8]:
        fit_verdict(report, line, table[table.line == line.name])
