"""The sentences of the ALM report, a file to a section."""

from cedent.compat.names import export
from cedent.prose.alm.on_allocation import frontier, sensitivity
from cedent.prose.alm.on_checks import checks
from cedent.prose.alm.on_company import assumed, capital_held
from cedent.prose.alm.on_findings import headlines, page_one
from cedent.prose.alm.on_inputs import inputs
from cedent.prose.alm.on_result import (
    assumptions,
    capital,
    drivers,
    liabilities,
    percentiles,
    reinsurance,
    statement,
    stresses,
)
from cedent.prose.alm.on_risks import claims, counts, loss_ratios, returns
from cedent.prose.events import catastrophes
from cedent.prose.experience import backtest, largest_claims
from cedent.prose.restating import bridges

__all__ = [
    "catastrophes",
    "assumed", "assumptions", "backtest", "bridges", "capital", "capital_held", "checks", "claims", "counts", "drivers",
    "frontier", "headlines", "inputs", "largest_claims", "liabilities", "loss_ratios", "page_one",
    "percentiles", "reinsurance", "returns", "sensitivity", "statement", "stresses",
]  # fmt: skip
export(globals())
