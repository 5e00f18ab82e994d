"""Solvency II's standard formula for a non-life insurer. Each formula takes its figures from the dated `rules`."""

from cedent.compat.names import export
from cedent.studies.solvency.position import position
from cedent.studies.solvency.stresses import stresses, under_later_rules
from cedent.studies.solvency.templates import templates

__all__ = ["position", "stresses", "templates", "under_later_rules"]
export(globals())
