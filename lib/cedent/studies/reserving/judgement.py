"""What the actuary's choices, and the part of a period still to come, come to in money."""

import numpy as np
import pandas as pd

from cedent.studies.reserving.blend import blend
from cedent.studies.reserving.scenarios import Simulated
from cedent.studies.reserving.triangle import Triangle


def judgement(triangle: Triangle, lead: Simulated | None = None) -> pd.DataFrame:
    """A row a choice, in the order made, with how far it moves the reserve: by running with and without it.

    `effect` is on the chain ladder, `calibrated_effect` on the blend, and `best_estimate_effect` on the `lead` run.
    """
    states = [*(before for _, _, before in triangle.history), triangle] if triangle.history else []
    table = pd.DataFrame([choice[:2] for choice in triangle.history], columns=["choice", "reason"])
    table["effect"] = np.diff([state.payments.sum() for state in states])
    table["calibrated_effect"] = np.diff([blend(state).reserves.sum() for state in states])
    if lead:
        table["best_estimate_effect"] = np.diff([lead.best_estimate_on(state) for state in states])
    return table


def part_period(triangle: Triangle) -> pd.DataFrame:
    """The chain ladder reserve of each origin that is still running, split at the valuation date, and of all."""
    reserves = triangle.future.sum(axis=1)
    table = pd.DataFrame({"origin": triangle.origins, "earned": triangle.earned, "reserve": reserves})
    table["before_valuation"] = triangle.before_valuation(reserves)
    table["after_valuation"] = table.reserve - table.before_valuation
    total = {"origin": "total"} | table[["reserve", "before_valuation", "after_valuation"]].sum().to_dict()
    running = table[table.earned < 1]
    return pd.DataFrame([*running.to_dict("records"), total]) if len(running) else running
