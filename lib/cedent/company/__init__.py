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

__all__ = [
    "ask_the_market", "booked", "books", "ByLine", "catastrophe_losses", "capital_held", "choose_cover", "Company",
    "doubts", "each", "gross_insurer", "loss_ratios", "named", "next_year", "of_each_line", "reserve_risk", "reserves",
    "Segment",
]  # fmt: skip

lineage.export(globals())
