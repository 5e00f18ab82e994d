"""The claims reserve under inflation and reinsurance (Naziropoulou 2005)."""

from cedent.compat.names import export
from cedent.studies.reserving.accounts import combined_ratios
from cedent.studies.reserving.blend import blend, methods
from cedent.studies.reserving.chain_ladder import chain_ladder, factors
from cedent.studies.reserving.cover import net_reserve, retained
from cedent.studies.reserving.diagnostics import backtest, calendar_residuals, development, link_ratios, trends
from cedent.studies.reserving.hindsight import run_off_results
from cedent.studies.reserving.judgement import judgement, part_period
from cedent.studies.reserving.next_year import one_year
from cedent.studies.reserving.scenarios import leading, simulate
from cedent.studies.reserving.summaries import (
    by_development_year,
    by_origin,
    cash_flows,
    margins,
    percentiles,
    risk_split,
    summary,
)
from cedent.studies.reserving.tail_curve import unfinished
from cedent.studies.reserving.total import TotalReserve

__all__ = [
    "backtest", "blend", "by_development_year", "by_origin", "calendar_residuals", "cash_flows", "chain_ladder",
    "combined_ratios",
    "development", "factors", "judgement", "leading", "link_ratios", "margins",
    "methods", "net_reserve", "one_year", "part_period", "percentiles", "retained", "risk_split",
    "run_off_results", "simulate", "summary", "TotalReserve", "trends", "unfinished",
]  # fmt: skip
export(globals())
