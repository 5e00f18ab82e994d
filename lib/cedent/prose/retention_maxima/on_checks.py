"""The approximations and the long run."""

import pandas as pd

from cedent.figures import given, level, percent
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.retention_maxima.capital import TOLERANCE
from cedent.vocabulary import word


def lundberg(report: Report, table: pd.DataFrame, loading: float) -> None:
    """Show the table of `lundberg`."""
    if not loading:
        report.data("lundberg", table)
        report.text(
            "At a loading of 0 the adjustment coefficient does not exist: with no margin, "
            "any capital is lost sooner or later. Set lundberg_loading above 0 to see this check."
        )
        return
    spread = wide(table, ["retention", "adjustment_coefficient"], "ruin_probability", "capital")
    report.table(
        "lundberg",
        table,
        f"The capital that is ever lost with at most each chance, at a loading of {level(loading)}.",
        spread,
    )


def checks(report: Report, table: pd.DataFrame, benchmark: str) -> None:
    """Show each method's error against the benchmark, from the table of `capital`."""
    rough, firm = table[table.method != benchmark], table[table.method == benchmark]
    rows = []
    for method, cells in rough.groupby("method", sort=False):
        beyond = cells.expected_claims[cells.expected_claims > max(cells.expected_claims[~cells.reliable], default=0)]
        rows.append(
            (
                method,
                len(cells),
                int((~cells.reliable).sum()),
                int(cells.capital.isna().sum()),
                f"{given(beyond.min())} a year" if len(beyond) else "Not in this range",
            )
        )
    shown = pd.DataFrame(rows, columns=["method", "cells", "flagged", "with_no_solution", "sound_from"])
    report.show(
        shown,
        f"Cells where an approximation misses by more than {level(TOLERANCE)}, or the series does not converge. "
        "The workbook marks each in the column 'reliable'.",
    )
    report.text(
        "No figure in the findings rests on these approximations. They use the "
        f"{'exact distribution' if benchmark == 'exact' else word(benchmark, False)},",
        f"whose estimated numerical error is at most {percent((firm.error / firm.capital.abs()).max(), 1)} of the "
        "capital.",
    )
