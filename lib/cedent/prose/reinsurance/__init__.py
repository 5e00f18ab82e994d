"""The sentences of the reinsurance report, a file to a section."""

from cedent import lineage
from cedent.prose import freshness
from cedent.prose.experience import backtest, largest_claims
from cedent.prose.reinsurance.on_checks import checks
from cedent.prose.reinsurance.on_claims import fits, gross, individual, result
from cedent.prose.reinsurance.on_cover import options, treaties, wins
from cedent.prose.reinsurance.on_findings import headlines, page_one
from cedent.prose.reinsurance.on_inputs import inputs
from cedent.prose.reinsurance.on_optimum import intervals, lundberg, optimal, several_lines, shortcuts
from cedent.prose.restating import bridge

__all__ = [
    "backtest", "bridge", "checks", "findings", "fits", "gross", "headlines", "individual", "inputs", "intervals",
    "largest_claims", "lundberg", "optimal", "options", "page_one", "past_years", "result", "several_lines",
    "shortcuts", "tail", "treaties", "wins",
]  # fmt: skip
lineage.export(
    globals(),
    freshness.checked,
    earlier={"past_years": "past_years", "tail": "tail", "findings": "reinsurance_findings"},
)
