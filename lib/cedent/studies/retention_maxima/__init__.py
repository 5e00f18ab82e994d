"""The largest surplus retention that a small insurer's capital allows (Tiira)."""

from cedent.compat.names import export
from cedent.studies.retention_maxima.capital import Retained, capital, fluctuating, lundberg, retained_moments
from cedent.studies.retention_maxima.rules import companies, k_curves, rule_of_thumb

__all__ = [
    "capital", "companies", "fluctuating", "k_curves", "lundberg", "Retained", "retained_moments", "rule_of_thumb",
]  # fmt: skip
export(globals())
