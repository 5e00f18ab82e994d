"""The sentences of the ALM report, a file to a section."""

from cedent.prose.alm.on_allocation import frontier, sensitivity
from cedent.prose.alm.on_checks import checks
from cedent.prose.alm.on_findings import findings
from cedent.prose.alm.on_inputs import inputs
from cedent.prose.alm.on_result import capital, drivers, liabilities, percentiles, statement, stresses
from cedent.prose.alm.on_risks import claims, counts, returns
from cedent.prose.experience import past_years, tail

__all__ = [
    "capital",
    "checks",
    "claims",
    "counts",
    "drivers",
    "findings",
    "frontier",
    "inputs",
    "liabilities",
    "past_years",
    "percentiles",
    "returns",
    "sensitivity",
    "statement",
    "stresses",
    "tail",
]
