"""The company carried some years forward, on stated assumptions. It adds no model to those of next year."""

from cedent.company.plan.dividends import largest_dividend, prudent_dividend
from cedent.company.plan.outlook import Outlook
from cedent.company.plan.returns import line_returns
from cedent.company.plan.scenarios import doubts, reverse_stresses, scenarios, summary

__all__ = [
    "doubts", "largest_dividend", "line_returns", "Outlook", "prudent_dividend", "reverse_stresses", "scenarios",
    "summary",
]  # fmt: skip
