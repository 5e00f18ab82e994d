"""A company's line as the book that the theory of optimal reinsurance takes."""

from math import inf

import numpy as np

from cedent.company.description import Company
from cedent.figures import round_up
from cedent.loss import Line
from cedent.studies.alm.capital import needed
from cedent.studies.alm.insurer import TAIL, Insurer
from cedent.studies.reinsurance import Book

_MOST_LINES = 10
_OFFERED = ("quota_share", "xl", "stop_loss", "xl_quota_share")


def with_an_optimum(lines: list[Line]) -> list[Line]:
    """The largest that have single claims."""
    own = [line for line in lines if line.frequency.mean and not line.is_event]
    return sorted(own, key=lambda line: -line.mean)[:_MOST_LINES]


def book(company: Company, line: Line) -> Book:
    """With its premium after expenses."""
    business = company.lines[line.name]
    premium = (business.premium or 0) * (1 - business.expense_ratio)
    return Book(line, premium, company.reinsurer_loading, offered=_OFFERED, accuracy=1e-4)


def loss_limit(company: Company, gross: Insurer, book: Book) -> float:
    """The line's own 1-in-200 loss, scaled as all the risks must be for the company to meet its appetite.

    It is at most four fifths of that loss, so that there is cover to compare.
    """
    need = needed(gross)
    scale = float(np.clip(gross.capital / company.appetite.capital_cover / need if need > 0 else inf, 0.1, 0.8))
    return round_up(max(scale * book.gross_need(TAIL), 0.02 * book.premium), 2)
