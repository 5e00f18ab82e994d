"""The standard reserving methods, side by side."""

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.studies.reserving.triangle import Triangle, ratio


def cape_cod_ratios(triangle: Triangle, latest: Array, developed: Array, exposure: Array) -> Array:
    """Each origin's Σ w · latest / Σ w · exposure · developed, with w = decay^(years apart) (Gluck 1997)."""
    years = np.arange(len(latest)) * triangle.grain.origin_months / 12
    weights = triangle.decay ** np.abs(np.subtract.outer(years, years))
    used_up = weights @ (exposure * developed)
    return np.divide(weights @ latest, used_up, out=np.zeros(len(latest)), where=used_up > 0)


def developed_share(to_ultimate: Array) -> Array:
    """1/F."""
    return ratio(np.ones(len(to_ultimate)), to_ultimate)


def with_expected_ratios(triangle: Triangle, ratios: Array) -> Array:
    """The actuary's expected loss ratios where there are any, and else these."""
    given = triangle.expected_ratios
    return ratios if given is None else np.where(np.isnan(given), ratios, given)


def ultimates(triangle: Triangle) -> dict[str, Array]:
    """Each origin's ultimate by each method that the data allow. F is the paid factor to ultimate.

    Bornhuetter and Ferguson (1972): paid + premium · loss ratio · (1 - 1/F).
    Benktander (1976): paid + that ultimate · (1 - 1/F).
    """
    paid, to_ultimate = triangle.latest, triangle.to_ultimate()
    found = {"paid_chain_ladder": paid * to_ultimate}
    if triangle.incurred:
        found["incurred_chain_ladder"] = triangle.incurred.latest * triangle.incurred.to_ultimate()
    if triangle.premium is not None:
        developed = developed_share(to_ultimate)
        cape_cod = cape_cod_ratios(triangle, paid, developed, triangle.premium)
        expected = triangle.premium * with_expected_ratios(triangle, cape_cod)
        found["bornhuetter_ferguson"] = paid + expected * (1 - developed)
        found["benktander"] = paid + found["bornhuetter_ferguson"] * (1 - developed)
        found["cape_cod"] = paid + triangle.premium * cape_cod * (1 - developed)
    return found


def methods(triangle: Triangle) -> pd.DataFrame:
    """A row for each method and origin, and each method's `total`. A reserve is always ultimate less paid."""
    found = ultimates(triangle)
    if triangle.selection.reserves:
        found["selected"] = triangle.latest + triangle.with_chosen(found["paid_chain_ladder"] - triangle.latest)

    def with_total(values: Array) -> Array:
        return np.r_[values, values.sum()]

    premium = np.nan if triangle.premium is None else with_total(triangle.premium)
    frames = []
    for method, ultimate in found.items():
        frame = pd.DataFrame(
            {"method": method, "origin": [*triangle.origins, "total"], "ultimate": with_total(ultimate)}
        )
        frame["reserve"] = frame.ultimate - with_total(triangle.latest)
        frames.append(frame.assign(loss_ratio=frame.ultimate / np.where(premium > 0, premium, np.nan)))
    return pd.concat(frames, ignore_index=True)
