"""The sentences of the reinsurance report, a file to a section."""

from cedent.prose.experience import past_years, tail
from cedent.prose.reinsurance.on_checks import checks
from cedent.prose.reinsurance.on_claims import fits, gross, individual, result
from cedent.prose.reinsurance.on_cover import options, treaties, wins
from cedent.prose.reinsurance.on_findings import findings
from cedent.prose.reinsurance.on_inputs import inputs
from cedent.prose.reinsurance.on_optimum import intervals, lundberg, optimal, several_lines, shortcuts

__all__ = [
    "checks",
    "findings",
    "fits",
    "gross",
    "individual",
    "inputs",
    "intervals",
    "lundberg",
    "optimal",
    "options",
    "past_years",
    "result",
    "several_lines",
    "shortcuts",
    "tail",
    "treaties",
    "wins",
]
