"""The sentences of the reinsurance report, a file to a section."""

from cedent.compat.names import export
from cedent.prose.company import standing
from cedent.prose.events import catastrophes
from cedent.prose.experience import backtest, largest_claims
from cedent.prose.reinsurance.on_checks import checks
from cedent.prose.reinsurance.on_choice import choice_headlines, choice_page_one
from cedent.prose.reinsurance.on_claims import fits, gross, individual, result
from cedent.prose.reinsurance.on_company import books, company_inputs, company_quotes, market
from cedent.prose.reinsurance.on_cover import options, treaties, wins
from cedent.prose.reinsurance.on_findings import headlines, page_one
from cedent.prose.reinsurance.on_inputs import inputs
from cedent.prose.reinsurance.on_optimum import intervals, lundberg, optimal, several_lines, shortcuts
from cedent.prose.restating import bridge, bridges

__all__ = [
    "catastrophes",
    "backtest", "books", "bridge", "bridges", "checks", "choice_headlines", "choice_page_one", "company_inputs",
    "company_quotes", "fits", "gross", "headlines", "individual", "inputs", "intervals", "largest_claims",
    "lundberg", "market", "optimal", "options", "page_one", "result", "several_lines", "shortcuts",
    "standing", "treaties", "wins",
]  # fmt: skip
export(globals())
