"""One company, and the steps from what is known of it to its next year. It does no I/O and draws nothing."""

from cedent.company.description import Company
from cedent.company.doubts import doubts
from cedent.company.events import catastrophe_losses
from cedent.company.market import ask_the_market
from cedent.company.selection import selection
from cedent.company.steps import booked, capital_held, reserve_risk
from cedent.company.summary import line_summary
from cedent.company.yardstick import both_models, reserve_sigmas
from cedent.compat.names import export

__all__ = [
    "ask_the_market", "booked", "both_models", "capital_held", "catastrophe_losses", "Company", "doubts",
    "line_summary", "reserve_risk", "reserve_sigmas", "selection",
]  # fmt: skip
export(globals())
