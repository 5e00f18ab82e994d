"""What any report says of a line's model against its own past."""

from collections.abc import Sequence

import pandas as pd
from scipy import special

from cedent import figures
from cedent.charts import experience as chart
from cedent.loss import Line
from cedent.loss.experience import MOST_SHOWN, TailCheck
from cedent.report.writer import Report


def _stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["line", None]).reset_index("line").reset_index(drop=True)


def _of(line: Line) -> str:
    return f" of {line.name}" if line.name else ""


def largest_claims(report: Report, checks: Sequence[TailCheck], charts: int = MOST_SHOWN) -> None:
    """The tail's chart and the table `layer_costs`, with a warning where the model misprices a layer."""
    lines, costs = [check.line for check in checks], {check.line.name: check.costs for check in checks}
    if not lines:
        return
    for line, check in zip(lines[:charts], checks, strict=False):
        figure = chart.tail(line, check.band, report.unit)
        report.figure(figure, f"The largest claims{_of(line)} against the model. The tail decides the price of cover.")
    table = _stacked(costs)
    columns = ["retention", "limit", "claims", "burning_cost", "burning_cost_se", "model_cost", "ratio"]
    shown = table[["line", *columns] if lines[0].name else columns]
    names = {"claims": "Past claims in it", "ratio": "Model over burning cost"}
    caption = "The yearly cost of some layers, on the past claims (burning cost) and on the model."
    report.table(
        "layer_costs",
        table,
        caption,
        shown.rename(columns=names),
        {names["claims"]: "count", names["ratio"]: "percent"},
    )
    if len(table) and not table.mispriced.any():
        report.text("No layer's cost on the model differs from its burning cost by more than chance easily explains.")
    for line in lines:
        _mispricing(report, line, costs[line.name])


def _mispricing(report: Report, line: Line, costs: pd.DataFrame) -> None:
    wrong = costs[costs.mispriced.astype(bool)]
    if wrong.empty:
        return
    gaps = (wrong.model_cost - wrong.burning_cost).abs()
    worst = wrong.loc[gaps.idxmax()]
    mend = "Try another severity.splice_at." if line.splice else "Use the default claim size, family: spliced."
    report.warning(
        f"The claims model{_of(line)} misprices the layer from {report.amount(worst.retention)} to "
        f"{report.amount(worst.retention + worst.limit)}: it gives {report.amount(worst.model_cost)} a year, where the "
        f"past claims cost {report.amount(worst.burning_cost)}. {mend}",
        at_stake=gaps.sum(),
    )


def backtest(report: Report, lines: Sequence[Line], table: pd.DataFrame, charts: int = MOST_SHOWN) -> None:
    """The rolling back-test: its chart and the table `year_backtest`."""
    if table.empty:
        return
    by_name = {line.name: line for line in lines}
    tests = [(by_name[name], test) for name, test in table.groupby("line", sort=False)]
    report.data("year_backtest", table)
    for line, test in tests[:charts]:
        large = f" above {report.amount(line.threshold, True)}" if line.threshold else ""
        caption = f"Each year's claims{_of(line)}{large} against the forecast from the years before it."
        report.figure(chart.past_years(test, report.unit), caption)
    report.text(track_record(table))
    for line, test in tests:
        _misses(report, line, test)


def track_record(backtest: pd.DataFrame | None) -> str:
    """One sentence on how the forecasts of past years fared; empty if there were none."""
    if backtest is None or backtest.empty:
        return ""
    inside, above = backtest.actual.between(backtest.p05, backtest.p95), backtest.actual > backtest.p99
    what = "past year" if backtest.line.nunique() == 1 else "past line-year"
    return (
        f"Forecast from earlier years alone, the model's 90% range held {inside.sum()} of "
        f"{figures.count(len(backtest), what)}, and its 1-in-100 figure was exceeded in {above.sum() or 'none'}."
    )


def _misses(report: Report, line: Line, test: pd.DataFrame) -> None:
    """Warn of more misses than chance would give in 1 case of 50."""
    outside, above = ~test.actual.between(test.p05, test.p95), test.actual > test.p99
    chances = [
        special.bdtrc(int(missed.sum()) - 1, len(test), rate) for missed, rate in ((outside, 0.1), (above, 0.01))
    ]
    if min(chances) < 0.02:
        is_default = line.splice and line.model.count_family == "auto"
        report.warning(
            f"The claims model{_of(line)} would have missed {outside.sum()} of {len(test)} past years, where 1 in 10 "
            "is right, so its ranges may be too narrow. "
            + ("Check the index, the exposure and the years." if is_default else "Try the default families."),
            at_stake=(test.actual - test.actual.clip(test.p05, test.p95)).abs().max(),
        )
