"""The sentences of the ALM report, a file to a section."""

from cedent.prose.alm.on_allocation import frontier, sensitivity
from cedent.prose.alm.on_checks import checks
from cedent.prose.alm.on_findings import headlines, page_one
from cedent.prose.alm.on_inputs import inputs
from cedent.prose.alm.on_result import capital, drivers, liabilities, percentiles, statement, stresses
from cedent.prose.alm.on_risks import claims, counts, returns
from cedent.prose.earlier import alm_findings as findings
from cedent.prose.earlier import past_years, tail
from cedent.prose.experience import backtest, largest_claims
from cedent.prose.restating import bridge

__all__ = [
    "backtest", "bridge", "capital", "checks", "claims", "counts", "drivers", "findings", "frontier", "headlines",
    "inputs", "largest_claims", "liabilities", "page_one", "past_years", "percentiles", "returns", "sensitivity",
    "statement", "stresses", "tail",
]  # fmt: skip
