"""What a reserve expects of the coming months, so that the next review can set what happened against it."""

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.studies.reserving.scenarios import Simulated
from cedent.studies.reserving.triangle import Triangle

_YEARS = 3


def _shown_by(incurred: Triangle, periods: int, otherwise: Array) -> Array:
    """The share of each origin's IBNR that shows in so many periods, where its incurred factors can say."""
    within, whole = (incurred.future * (incurred.due < periods)).sum(axis=1), incurred.future.sum(axis=1)
    can_say = (within * whole > 0) & (np.abs(within) <= np.abs(whole) * (1 + 1e-9))
    return np.divide(within, whole, out=otherwise.copy(), where=can_say)


def expected(run: Simulated) -> pd.DataFrame:
    """By origin: what is to be `paid`, and what the `incurred` claims are to move by, within so many `months`."""
    given, due, best = run.scenario.given, run.scenario.triangle.due, run.cells.sum(axis=1)
    step, frames = max(given.grain.unit, 3), []
    for months in range(step, 12 * _YEARS + 1, step):
        periods = months // given.grain.unit
        paid, incurred = (run.cells * (due < periods)).sum(axis=1), np.full(len(best), np.nan)
        if given.incurred:
            share_paid = np.divide(paid, best, out=np.ones(len(best)), where=best != 0)
            incurred = (best - given.case_reserves) * _shown_by(given.incurred, periods, share_paid)
        frames.append(pd.DataFrame({"origin": given.origins, "months": months, "paid": paid, "incurred": incurred}))
    return pd.concat(frames, ignore_index=True)
