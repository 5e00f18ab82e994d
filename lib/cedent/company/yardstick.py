"""The standard formula beside our own model."""

from math import nan

import numpy as np
import pandas as pd

from cedent.company.description import Company
from cedent.loss.numerics import Array
from cedent.studies.alm.capital import needed
from cedent.studies.alm.insurer import TAIL, Insurer
from cedent.studies.reserving.chain_ladder import chain_ladder
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.treaties import net_paid
from cedent.studies.solvency import underwriting, whole
from cedent.studies.solvency.position import Position


def _unexpected(losses: Array) -> float:
    return float(np.quantile(losses, 1 - TAIL) - np.mean(losses))


def both_models(found: Position, insurer: Insurer) -> pd.DataFrame:
    """Each risk's 1-in-200 loss above its mean, by a solvency `position` and by the `insurer` of our own model.

    Both columns sum to their `total`, the SCR and the capital needed.
    """
    charges, claims, values = found.charges, insurer.points.claims, found.charges.values

    def alone(**without: float) -> float:
        volumes = {kind: own._replace(**without) for kind, own in charges.volumes.items()}  # type: ignore[arg-type]
        return whole.basic_scr(charges.underwriting(volumes), found.balance.rules)

    is_event = np.array([each.is_event for each in insurer.lines], bool)
    investments = insurer.points.rates - insurer.unit_returns @ insurer.portfolio.values
    rows = {
        "premium": (alone(reserve=0), _unexpected(claims[~is_event].sum(axis=0))),
        "reserves": (alone(premium=0), _unexpected(insurer.total_run_off)),
        "catastrophe": (values["catastrophe"], _unexpected(claims[is_event].sum(axis=0))),
        "market": (values["market"], _unexpected(investments)),
        "default": (values["default"], 0.0),
        "operational": (values["operational"] + values["lapse"], 0.0),
        "tax": (values["tax"], 0.0),
        "expected_profit": (0.0, -insurer.mean),
    }
    table = pd.DataFrame(rows, ["standard_formula", "own_model"]).T
    total = np.array([found.scr, needed(insurer)])
    table.loc["diversification"] = total - table.sum()
    table.loc["total"] = total
    return table.rename_axis("risk").reset_index()


def reserve_sigmas(company: Company, insurer: Insurer) -> pd.DataFrame:
    """Each line's one-year reserve risk, as a share of its net reserve, in three ways.

    `standard_sigma` is its class's. `own_sigma` is one that a supervisor may approve: Merz and Wüthrich's `measured`
    error at the weight `credibility`, with the rest on the standard one. `sigma` is that of the `insurer`'s model.
    """
    assert company.solvency
    rows = []
    for (name, segment), reserve in zip(company.segments.items(), insurer.reserves, strict=True):
        line, best = company.lines[name], reserve.payments.sum()
        paid = in_years(net_paid(segment.triangle, segment.treaties))[0].ended(rule="factor", factor=1)
        total, years = chain_ladder(paid).iloc[-1], len(paid.origins)
        measured = total.one_year_se / total.reserve if total.reserve > 0 else nan
        own = underwriting.own_sigma(str(line.solvency_class), measured, years, company.solvency.rules)
        rows.append((name, years, measured, *own, line.standard_sigma, reserve.sd / best if best > 0 else nan))
    return pd.DataFrame(
        rows, columns=["line", "years", "measured", "credibility", "own_sigma", "standard_sigma", "sigma"]
    )
