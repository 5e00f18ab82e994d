"""What an actuary picks from: the usual averages of the link ratios, and the ultimates by method."""

import numpy as np
import pandas as pd

from cedent.studies.reserving.blend import blend, methods
from cedent.studies.reserving.scenarios import Scenario
from cedent.studies.reserving.triangle import Selection, Triangle

_AVERAGES = {
    "all years": Selection(),
    "last five": Selection(latest=5),
    "last three": Selection(latest=3),
    "without high and low": Selection(drop_high=1, drop_low=1),
}


def averages(triangle: Triangle) -> pd.DataFrame:
    """Volume-weighted, of the ratios that are not left out, by the age that they start from; and the `selected` row."""
    rows = {name: triangle.selecting(**vars(selection)).factors for name, selection in _AVERAGES.items()}
    table = pd.DataFrame(rows | {"selected": triangle.factors}, pd.Index(triangle.ages[:-1], name="development"))
    return table.T.rename_axis("average")


def link_ratios(triangle: Triangle) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All of them, by origin and first age; and whether each is `left out`, is an `outlier`, or neither."""
    amounts = triangle.to_frame()
    before = amounts.iloc[:, :-1].rename_axis(columns="development")
    ratios = amounts.iloc[:, 1:].to_numpy() / before.where(before != 0)
    is_left_out = ratios.notna() & ~triangle.averaged
    marks = np.select([is_left_out, np.abs(triangle.residuals) > 2], ["left out", "outlier"], "")
    has_any = ratios.notna().any(axis=1)
    return ratios[has_any], pd.DataFrame(marks, ratios.index, ratios.columns)[has_any]


def ultimates(scenario: Scenario) -> pd.DataFrame:
    """By origin and method, at past inflation. `default` is ours with no judgement, and `selected` the scenario's."""
    triangle = scenario.given
    rows = methods(triangle).query("origin != 'total' and method != 'selected'")
    table = pd.DataFrame({method: own.ultimate.to_numpy() for method, own in rows.groupby("method", sort=False)})
    table["default"] = triangle.latest + blend(triangle.unjudged).reserves
    table["selected"] = triangle.latest + (blend(triangle) if scenario.is_calibrated else triangle).reserves
    return table.set_axis(pd.Index(triangle.origins, name="origin"))
