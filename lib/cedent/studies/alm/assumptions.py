"""What a plausible change in each assumption does to the capital needed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.studies.alm.capital import needed
from cedent.studies.alm.insurer import TAIL, Insurer
from cedent.studies.alm.sources import Dependence

RETURNS_MODEL = "The model of returns"
_LEVEL, _SPREAD, _CORRELATION = 0.05, 0.25, 0.25


def _worst(gains: Array) -> float:
    """The 1-in-200 loss as a mean over the points round it, which is steadier than one point."""
    first, last = (int(share * TAIL * len(gains)) for share in (0.8, 1.2))
    return -float(np.partition(gains, [first, last])[first:last].mean())


def _closer(insurer: Insurer) -> Insurer:
    """With every correlation between risks higher, also between reserves."""
    own = insurer.dependence or Dependence(np.eye(sum(not each.is_event for each in insurer.lines) + 2))
    closer = Dependence.nearest(np.minimum(own.correlations + _CORRELATION, 1), own.degrees)
    reserves = [
        replace(each, family=replace(each.family, correlation=min(each.family.correlation + _CORRELATION, 1)))
        if each.family
        else each
        for each in insurer.reserves
    ]
    between = min(insurer.reserve_correlation + _CORRELATION, 1)
    return replace(insurer, dependence=closer, reserves=reserves, reserve_correlation=between)


def capital_sensitivity(insurer: Insurer) -> pd.DataFrame:
    """A row an `assumption`, with its `change`, the `effect` on the need and what is then `needed`; largest first.

    Each is tried on the same simulated years, so that the effects hold little noise. Claims are net of reinsurance.
    """
    sampled, held = replace(insurer, is_sampled=True) if insurer.has_exact_claims else insurer, insurer.portfolio
    claims, need = sampled.points.claims.sum(axis=0), needed(insurer)

    def effect(more_loss: Array) -> float:
        return _worst(sampled.gains - more_loss) - _worst(sampled.gains)

    level, spread = f"{_LEVEL:.0%} higher", "a quarter higher"
    investments = held.mean - sampled.unit_returns @ held.values
    rows = [
        ("Next year's claims", level, effect(_LEVEL * claims)),
        ("The spread of claims", spread, effect(_SPREAD * (claims - insurer.expected_claims))),
        ("The reserves' best estimate", level, _LEVEL * sum(each.payments.sum() for each in insurer.reserves)),
        ("The reserves' tail", "twice as large", sum(max(each.tail, 0) for each in insurer.reserves)),
        ("The spread of reserves", spread, effect(_SPREAD * sampled.total_run_off)),
        ("The volatility of investments", spread, effect(_SPREAD * investments)),
        ("Expected returns", "a standard error lower", held.gain_error(held.values)),
        ("Correlations", f"{100 * _CORRELATION:.0f} points higher", effect(sampled.gains - _closer(sampled).gains)),
    ]
    if held.calibrated:
        other = replace(insurer, portfolio=replace(held.calibrated, values=held.values))
        rows.append((RETURNS_MODEL, "calibrated", needed(other) - need))
    table = pd.DataFrame(
        [row for row in rows if row[2] or row[0] == RETURNS_MODEL], columns=["assumption", "change", "effect"]
    )
    return table.assign(needed=need + table.effect).sort_values("effect", key=abs, ascending=False, ignore_index=True)
