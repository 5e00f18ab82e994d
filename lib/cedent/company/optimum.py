"""Each line as the book that the theory of optimal reinsurance takes."""

from math import inf

import numpy as np

from cedent.company.by_line import ByLine
from cedent.company.description import Company
from cedent.figures import round_up
from cedent.studies.alm.capital import capital
from cedent.studies.alm.insurer import TAIL, Insurer
from cedent.studies.reinsurance import Book

_MOST_LINES = 10
_OFFERED = ("quota_share", "xl", "stop_loss", "xl_quota_share")


def books(company: Company, gross: Insurer, loss_limit: float | None = None) -> tuple[ByLine, ByLine]:
    """The largest lines that have single claims, with their premium after expenses; and each one's loss limit.

    That is its own 1-in-200 loss, scaled as all the risks must be for the company to meet its appetite, and at most
    four fifths of that loss, so that there is cover to compare.
    """
    need = capital(gross).set_index("risk").alone["total"]
    scale = float(np.clip(gross.capital / company.appetite.capital_cover / need if need > 0 else inf, 0.1, 0.8))
    found, limits = ByLine(), ByLine()
    lines = [each.line for each in gross.lines if each.line.frequency.mean and not each.is_event]
    for line in sorted(lines, key=lambda line: -line.mean)[:_MOST_LINES]:
        business = company.lines[line.name]
        premium = (business.premium or 0) * (1 - business.expense_ratio)
        book = found[line.name] = Book(line, premium, company.reinsurer_loading, offered=_OFFERED, accuracy=1e-4)
        limits[line.name] = loss_limit or round_up(max(scale * book.gross_need(TAIL), 0.02 * premium), 2)
    return found, limits
