"""The sentences of the retention-maxima report, a file to a section."""

from cedent.compat.names import export
from cedent.prose.retention_maxima.on_capital import capital, companies, curves, fluctuating
from cedent.prose.retention_maxima.on_checks import checks, lundberg
from cedent.prose.retention_maxima.on_findings import findings, one_in_200
from cedent.prose.retention_maxima.on_inputs import inputs

__all__ = ["capital", "checks", "companies", "curves", "findings", "fluctuating", "inputs", "lundberg", "one_in_200"]
export(globals())
