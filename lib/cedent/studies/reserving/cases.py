"""What the reserve is made of: the handlers' case reserves, and the IBNR beyond them."""

from math import nan

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.triangle import Triangle

_EARLIER_YEARS, _MATERIAL = 4, 0.03  # to compare with; and an age's least share of the case reserves
_CHANGED = 1.2


def parts(triangle: Triangle, best: Array) -> dict[str, Array]:
    """Columns that add up over origins and lines. NaN stands for what the data do not say."""
    premium = np.full(len(best), nan) if triangle.premium is None else triangle.premium
    cases = triangle.case_reserves
    return {"case_reserves": cases, "ibnr": best - cases, "ultimate": triangle.latest + best, "premium": premium}


def with_loss_ratio(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(loss_ratio=table.ultimate / table.premium.where(table.premium > 0))


def case_level(triangle: Triangle) -> float:
    """Today's case reserves over those that earlier years held at the same ages; 1 unless it has clearly changed.

    Nearly all ages must agree, so that one large claim does not count. So must the two measures, paid claims and
    premium, since either alone can move for other reasons.
    """
    t = in_years(triangle)[0]
    if not t.incurred:
        return 1.0
    cases, levels = t.incurred.amounts - t.amounts, []
    earlier = np.isfinite(cases) & (t.calendar < t.now) & (t.calendar >= t.now - _EARLIER_YEARS)
    for measure in [t.amounts, *([] if t.premium is None else [t.premium[:, None] + 0 * t.amounts])]:
        held, on = (np.where(earlier, own, 0).sum(axis=0) for own in (cases, measure))
        expected = (held / np.where(on > 0, on, nan) * measure)[np.arange(len(cases)), t.reached]
        counts = (earlier.sum(axis=0)[t.reached] > 1) & (expected > _MATERIAL * np.nansum(np.abs(expected)))
        if counts.sum() < 3:
            return 1.0
        levels += list(t.case_reserves[counts] / expected[counts])
    low, middle, high = np.quantile(levels, [0.1, 0.5, 0.9])
    return float(middle) if low > _CHANGED or high < 1 / _CHANGED else 1.0
