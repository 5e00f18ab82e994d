"""What catastrophes cost the company, before and after its cover."""

from math import inf, nan

import numpy as np
import pandas as pd

from cedent.loss import catastrophes
from cedent.studies.alm.insurer import Insurer

_RETURN_PERIODS = (10, 25, 50, 100, 200, 500)


def _top_of_cover(insurer: Insurer, place: int) -> float:
    """The gross loss past which the catastrophe layers pay no more of an event; NaN with no such layer."""
    own = [each.programme for each in insurer.as_quoted if place in each.lines]

    def recovered(loss: float) -> float:
        left, total = np.array([loss]), 0.0
        for programme in own:
            taken = programme.takes(left, is_event=True)
            total += sum(part[0] for part, quote in zip(taken, programme.quotes, strict=True) if quote.kind == "cat_xl")
            left = left - sum(taken)
        return total

    low, high = 0.0, 1e3 * insurer.lines[place].line.severity.largest
    if not (most := recovered(high)):
        return nan
    if recovered(2 * high) > most * (1 + 1e-9):
        return inf
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if recovered(middle) < most * (1 - 1e-12) else (low, middle)
    return float(f"{high:.9g}")


def catastrophe_losses(insurer: Insurer) -> pd.DataFrame:
    """The year's largest event by return period, for each catastrophe that is given gross.

    `net` includes reinstatement premiums. The cover runs out at the gross loss `cover_ends`, once in `runs_out` years.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> table = model.catastrophe_losses(inputs.insurer(p))
    >>> round(table.set_index("return_period").gross[200])
    15000000
    """
    rows = []
    for place, each in enumerate(insurer.lines):
        if not (insurer.gross and each.line.strikes):
            continue
        top = _top_of_cover(insurer, place)
        runs_out = nan if np.isnan(top) else catastrophes.return_period(each.line, top)
        for period in _RETURN_PERIODS:
            gross = catastrophes.largest_in(each.line, period)
            net = insurer.net_cost([insurer.blow(place, gross)]) if gross else 0.0
            rows.append((each.line.name, each.line.strikes, period, gross, net, top, runs_out))
    return pd.DataFrame(
        rows, columns=["catastrophe", "line", "return_period", "gross", "net", "cover_ends", "runs_out"]
    )
