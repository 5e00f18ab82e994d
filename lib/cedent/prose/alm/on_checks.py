"""The Checks section of the ALM report."""

import pandas as pd

from cedent.figures import percent
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.alm.insurer import Insurer


def checks(report: Report, insurer: Insurer, table: pd.DataFrame, models: pd.DataFrame, parts: pd.DataFrame) -> None:
    """Show the errors of `percentiles` and `contributions`, and the table of `return_models`."""
    own = table[
        table.quantity.isin(["claims", "result"])
        & table.groupby(["quantity", "method"]).value.transform("count").astype(bool)
    ]
    if own.method.nunique() > 1:
        report.show(
            wide(own, ["quantity", "method"], "level", "value"), "The percentiles, by each method that applies."
        )
    errors = table[table.quantity == "result"].groupby("method").error.max()
    gap = abs(parts.tvar.iloc[:-1].sum() / parts.tvar.iloc[-1] - 1)
    if "simulation" in errors:
        report.text(
            f"The exact result's percentiles have a numerical error of at most {report.amount(errors['exact'])}, "
            f"and the simulation's a standard error of up to {report.amount(errors['simulation'])}.",
            f"The claims' percentiles are accurate to {percent(insurer.claims.error, 1)}. "
            f"The contributions differ from their separately computed total by at most {percent(gap, 1)}.",
        )
    else:
        report.text(
            f"Each source keeps its own distribution, and they are joined on {len(insurer.gains):,} Sobol points. "
            f"The result's percentiles have a standard error of at most {report.amount(errors['exact'])}."
        )
    report.table(
        "return_models",
        models,
        "The investment return's percentiles under three models. The report uses the multiplicative one. "
        "Wilkinson's takes the portfolio as one lognormal asset, and the additive one ignores compounding.",
        wide(models, ["model", "mean", "sd"], "level", "value").head(0 if insurer.portfolio.has_heavy_tails else 3),
    )
