"""The sentences of the reserving report, a file to a section."""

from cedent import lineage
from cedent.prose import freshness
from cedent.prose.company import standing
from cedent.prose.reserving.on_checks import backtest, residuals, shapes, thesis_method
from cedent.prose.reserving.on_company import combined_ratios, lines, net, of_one_line, segments, totals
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

__all__ = [
    "backtest", "blend", "by_origin", "cash_flows", "chain_ladder", "cover", "development", "doubts", "each_segment",
    "factors", "findings", "headlines", "inputs", "judgement", "lines", "methods", "net", "of_one_line", "one_year",
    "page_one", "combined_ratios", "part_period", "reserve_risk", "residuals", "risk_split", "run_off_results",
    "scenarios", "segments", "shapes", "standing", "thesis_method", "totals",
]  # fmt: skip
lineage.export(
    globals(),
    freshness.checked,
    earlier={"each_segment": "segments.each_segment", "findings": "findings.reserving_findings"},
)
