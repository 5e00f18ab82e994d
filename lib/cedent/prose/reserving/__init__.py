"""The sentences of the reserving report, a file to a section."""

from cedent.compat.names import export
from cedent.prose.company import standing
from cedent.prose.reserving.on_checks import backtest, residuals, shapes, thesis_method
from cedent.prose.reserving.on_company import (
    combined_ratios,
    company_inputs,
    in_brief,
    net,
    of_one_line,
    segments,
    totals,
)
from cedent.prose.reserving.on_doubts import doubts
from cedent.prose.reserving.on_findings import headlines, page_one
from cedent.prose.reserving.on_inputs import inputs
from cedent.prose.reserving.on_methods import chain_ladder, development, factors, judgement, methods, part_period
from cedent.prose.reserving.on_ranges import (
    blend,
    by_origin,
    cash_flows,
    cover,
    one_year,
    reserve_risk,
    risk_split,
    run_off_results,
    scenarios,
)
from cedent.prose.reserving.on_run_off import actual_vs_expected, run_off
from cedent.prose.reserving.on_selection import link_ratios, selection, ultimates

__all__ = [
    "actual_vs_expected", "link_ratios", "run_off", "selection", "ultimates",
    "backtest", "blend", "by_origin", "cash_flows", "chain_ladder", "combined_ratios", "company_inputs", "cover",
    "development", "doubts", "factors", "headlines", "in_brief", "inputs", "judgement", "methods", "net", "of_one_line",
    "one_year", "page_one", "part_period", "reserve_risk", "residuals", "risk_split", "run_off_results", "scenarios",
    "segments", "shapes", "standing", "thesis_method", "totals",
]  # fmt: skip
export(globals())
