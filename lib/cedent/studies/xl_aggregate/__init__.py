"""A higher XL retention against an aggregate deductible (Jusupovic 2003)."""

from cedent.compat.names import export
from cedent.studies.xl_aggregate.equivalents import covered, equivalents, excess_claims, priced, tails
from cedent.studies.xl_aggregate.experience import burning_cost, fits, simulated
from cedent.studies.xl_aggregate.layers import layers

__all__ = ["burning_cost", "covered", "equivalents", "excess_claims", "fits", "layers", "priced", "simulated", "tails"]
export(globals())
