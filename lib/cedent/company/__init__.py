"""One company, and the steps from what is known of it to its next year. It does no I/O and draws nothing."""

from cedent import lineage
from cedent.company.by_line import ByLine, each, named
from cedent.company.choice import choose_cover
from cedent.company.description import Company
from cedent.company.doubts import doubts
from cedent.company.events import catastrophe_losses
from cedent.company.market import ask_the_market
from cedent.company.optimum import books
from cedent.company.segment import Segment
from cedent.company.standard_formula import balance
from cedent.company.steps import (
    booked,
    capital_held,
    gross_insurer,
    loss_ratios,
    next_year,
    of_each_line,
    reserve_risk,
    reserves,
)
from cedent.company.summary import line_summary
from cedent.company.yardstick import both_models, reserve_sigmas

__all__ = [
    "ask_the_market", "balance", "booked", "books", "both_models", "ByLine", "capital_held", "catastrophe_losses",
    "choose_cover", "Company", "doubts", "each", "gross_insurer", "line_summary", "loss_ratios", "named", "next_year",
    "of_each_line", "reserve_risk", "reserve_sigmas", "reserves", "Segment",
]  # fmt: skip

lineage.export(globals())
