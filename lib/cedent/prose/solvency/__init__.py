"""The words and tables of the report on Solvency II."""

from cedent.compat.names import export
from cedent.prose.solvency.on_analysis import (
    both_models,
    default,
    later_rules,
    market,
    provisions,
    requirements,
    stresses,
    underwriting,
)
from cedent.prose.solvency.on_findings import page_one
from cedent.prose.solvency.on_inputs import inputs

__all__ = [
    "both_models", "default", "inputs", "later_rules", "market", "page_one", "provisions", "requirements", "stresses",
    "underwriting",
]  # fmt: skip
export(globals())
