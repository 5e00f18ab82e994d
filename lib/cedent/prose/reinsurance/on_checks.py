"""The Checks section of the reinsurance report."""

from math import isfinite

import pandas as pd

from cedent.figures import percent
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.reinsurance import Book


def checks(report: Report, book: Book, quantiles: pd.DataFrame, table: pd.DataFrame) -> None:
    """Show the table `gross_quantiles` by every method, and the errors of `optimal`."""
    own = quantiles[(quantiles.method != "exact") & (quantiles.basis == "fitted")]
    shown = own.groupby(["basis", "method"], sort=False).filter(lambda rows: rows.against_exact.notna().any())
    shown = shown.assign(against_exact=shown.against_exact.round(5))
    report.show(
        wide(shown, "method", "level", "against_exact"),
        "How far each method's quantile of annual claims is from the exact one.",
    )
    exact = quantiles[(quantiles.method == "exact") & (quantiles.value > 0)]
    optimum = (table.parameter_error / table.parameter).max()
    report.text(
        f"The exact quantiles' estimated numerical error is at most {percent((exact.error / exact.value).max(), 1)}."
        if len(exact)
        else "",
        f"That of the optimal terms is at most {percent(optimum, 1)}." if isfinite(optimum) else "",
    )
