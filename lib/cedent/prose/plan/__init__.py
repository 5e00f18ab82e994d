"""The words and tables of the report on the plan."""

from cedent.prose.plan.on_analysis import course, inputs, line_returns, reverse_stresses, scenarios
from cedent.prose.plan.on_findings import page_one

__all__ = ["course", "inputs", "line_returns", "page_one", "reverse_stresses", "scenarios"]
