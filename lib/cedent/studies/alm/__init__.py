"""Next year's result and solvency, from claims and investments together (Svensson 2003)."""

from cedent.compat.names import export
from cedent.studies.alm.allocation import frontier, sensitivity
from cedent.studies.alm.assumptions import capital_sensitivity
from cedent.studies.alm.capital import capital, capital_effects, net_claims, reinsurance_effect, reverse_stresses
from cedent.studies.alm.claims import claims, count_fits, retained_lines
from cedent.studies.alm.drivers import contributions, income_statement
from cedent.studies.alm.insurer import Insurer
from cedent.studies.alm.liabilities import liabilities
from cedent.studies.alm.percentiles import percentiles, result_curve, solvency
from cedent.studies.alm.returns import return_models, returns
from cedent.studies.alm.stress import stresses

__all__ = [
    "capital", "capital_effects", "capital_sensitivity", "claims", "contributions", "count_fits", "frontier",
    "income_statement", "Insurer", "liabilities", "net_claims",
    "percentiles", "reinsurance_effect", "result_curve", "retained_lines",
    "return_models", "returns", "reverse_stresses", "sensitivity", "solvency", "stresses",
]  # fmt: skip
export(globals())
