"""Named stresses on the expected year."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.loss.programmes import Years
from cedent.loss.programmes.years import cede
from cedent.shocks import Shock
from cedent.stages import remembered
from cedent.studies.alm.insurer import TAIL, Insurer
from cedent.studies.alm.returns import VOLATILE

Stress = tuple[str, Mapping[str, float], float, float]  # name, assets' returns, claims inflation, one more loss
_SIMILAR_YEARS = 1000


def _rare_claim(insurer: Insurer, place: int) -> float:
    """What the 1-in-200-year claim costs net, if it is the year's only one."""
    each = insurer.lines[place]
    count, size = each.line.predictive_frequency, each.line.severity
    claim = float(size.isf(min(TAIL / count.mean, 0.5)))
    if insurer.gross:
        return insurer.net_cost([insurer.blow(place, claim)])
    insured = None if each.line.sums_insured is None else np.array([each.line.sums_insured.max()])
    year = Years(np.ones(1), np.zeros(1, int), np.array([claim]), np.zeros((1, 0)), np.zeros(0), insured)
    ceded = cede(year, each.cover.programme)
    return float(ceded.net[0] + each.cover.adjustments(ceded)[0])


def _usual_stresses(insurer: Insurer) -> list[Shock]:
    portfolio = insurer.portfolio
    volatile = dict.fromkeys(np.array(portfolio.names)[portfolio.is_volatile], -0.4)
    with_claims = [i for i, each in enumerate(insurer.lines) if each.line.frequency.mean and not each.is_event]
    large = max((_rare_claim(insurer, place) for place in with_claims), default=0)
    usual = [
        Shock(f"Assets with a volatility above {VOLATILE:.0%} fall 40%", returns=volatile),
        Shock("Claims cost 10% more", dearer=0.1),
    ]
    if with_claims:
        usual.append(Shock("One more claim, of the 1-in-200-year size", loss=large))
    return usual if volatile else usual[1:]


def _knock_on(insurer: Insurer, on_assets: float, on_claims: float) -> float:
    """What the other risks lose on average in the joint model's years that are most like the stress."""
    if not (insurer.is_dependent and (on_assets or on_claims)):
        return 0.0
    assets = insurer.portfolio.mean - insurer.unit_returns @ insurer.portfolio.values
    claims, others = insurer.points.claims.sum(axis=0) - insurer.expected_claims, insurer.total_run_off
    distance: Array = np.zeros(len(others))
    for losses, stressed in ((assets, on_assets), (claims, on_claims)):
        if stressed:
            distance = distance + ((losses - stressed) / max(np.ptp(np.quantile(losses, [0.05, 0.95])), 1e-300)) ** 2
        else:
            others = others + losses
    return float(others[np.argpartition(distance, _SIMILAR_YEARS)[:_SIMILAR_YEARS]].mean())


@remembered
def cost_of_dearer_claims(insurer: Insurer, rise: float) -> list[float]:
    """Each line's, net."""
    dearer = insurer.with_lines([each.line.scaled(1 + rise) for each in insurer.lines])
    return [after - before for after, before in zip(dearer.line_means, insurer.line_means, strict=True)]


def stresses(insurer: Insurer, named: Iterable[Stress] = ()) -> pd.DataFrame:
    """The expected year with one named thing changed. Retentions stay fixed when claims inflate.

    Under dependence, `change` includes `knock_on`: how the other risks tend to do in such a year.
    """
    rows, portfolio = [], insurer.portfolio
    shocks = [Shock(name, returns=returns, dearer=dearer, loss=loss) for name, returns, dearer, loss in named]
    for shock in shocks or _usual_stresses(insurer):
        on_assets = np.nansum(portfolio.values * (portfolio.expected - portfolio.by_name(shock.returns, np.nan)))
        on_claims = shock.loss + (sum(cost_of_dearer_claims(insurer, shock.dearer)) if shock.dearer else 0)
        knock_on = 0.0 - _knock_on(insurer, on_assets, on_claims)
        change = knock_on - on_assets - on_claims
        rows.append((shock.name, change, insurer.mean + change, insurer.ratio(insurer.mean + change), knock_on))
    return pd.DataFrame(rows, columns=["stress", "change", "result", "solvency_ratio", "knock_on"])
