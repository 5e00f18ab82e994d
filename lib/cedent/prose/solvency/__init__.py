"""The words and tables of the report on Solvency II."""

from cedent import lineage
from cedent.prose import freshness
from cedent.prose.solvency.on_analysis import both_models, capital_requirements, later_rules, provisions, stresses
from cedent.prose.solvency.on_findings import page_one
from cedent.prose.solvency.on_inputs import inputs

__all__ = ["both_models", "capital_requirements", "inputs", "later_rules", "page_one", "provisions", "stresses"]
lineage.export(globals(), freshness.checked)
