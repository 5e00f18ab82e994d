"""The sentences of the XL report, a file to a section."""

from cedent.compat.names import export
from cedent.prose.experience import backtest, largest_claims
from cedent.prose.restating import bridges
from cedent.prose.xl_aggregate.on_checks import checks
from cedent.prose.xl_aggregate.on_contracts import burning_cost, cedent, deductibles, excess, layers, prices, reinsurer
from cedent.prose.xl_aggregate.on_findings import basis, findings, limits
from cedent.prose.xl_aggregate.on_inputs import fits, inputs

__all__ = [
    "backtest", "basis", "bridges", "burning_cost", "cedent", "checks", "deductibles", "excess", "findings", "fits",
    "inputs", "largest_claims", "layers", "limits", "prices", "reinsurer",
]  # fmt: skip
export(globals())
