"""The sources of risk at common points. Each keeps its distribution, and the copula says which years go together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from cedent.loss.numerics import Array, sobol_points, stream
from cedent.stages import remembered
from cedent.studies.alm.liabilities import Family, Reserve, rate_loadings
from cedent.studies.alm.returns import Portfolio
from cedent.studies.alm.sources import LEVELS, POINTS, SCRAMBLES, Dependence

NORMAL_RUN_OFF = "reserve run-off"


@dataclass(frozen=True)
class Points:
    """Equally likely years. `claims` has a row for each line that is sampled; the other losses are above their mean."""

    unit_returns: Array
    claims: Array
    reserves: dict[str, Array]
    rates: Array
    ranks: Sequence[Array] = ()  # of each line's year, among its own


@remembered
def market(portfolio: Portfolio, seed: int) -> tuple[Array, Array]:
    """The assets' returns on one unit, and an independent standard normal beside them."""
    normals = special.ndtri(sobol_points(stream(seed, "sobol"), portfolio.factors + 1, SCRAMBLES, POINTS))
    return portfolio.unit_returns(normals[:, :-1]), normals[:, -1]


def rate_losses(
    portfolio: Portfolio, reserves: Sequence[Reserve], rate_sd: float, returns: Array, noise: Array
) -> Array:
    """The rise in the reserves' value from the year's move in rates, which goes with the bonds' returns."""
    if not (rate_sd and reserves):
        return np.zeros(len(returns))
    loadings, explained = rate_loadings(portfolio, rate_sd)
    moves = (np.log1p(returns) - portfolio.log_mean) @ loadings + rate_sd * max(1 - explained, 0) ** 0.5 * noise
    shifts = np.linspace(-6, 6, 241) * rate_sd
    values = np.interp(moves, shifts, sum(each.present_value(shifts) for each in reserves))
    return values - values.mean()


def reserve_correlations(families: Sequence[Family | None], correlation: float) -> Array:
    """The segments of one file have that file's own."""
    rows = [[a.correlation if a and b and a.file == b.file else correlation for a in families] for b in families]
    return np.where(np.eye(len(families)), 1.0, rows)


def _rising(draws: Array) -> Array:
    """As np.quantile, which is very slow at so many levels."""
    return np.interp(LEVELS, np.linspace(0, 1, len(draws)), np.sort(draws))


def reserve_losses(reserves: Sequence[Reserve], normal_sd: float, correlation: float, seed: int) -> dict[str, Array]:
    """Each reserve's loss, joined with the others only. A year's inflation is the same for them all."""
    losses, years = _own_losses(reserves, normal_sd, correlation, seed), stream(seed, "prices").permutation(len(LEVELS))
    for each in reserves:
        if each.of_inflation is not None:
            losses[each.name] = losses.get(each.name, 0) + _rising(each.of_inflation)[years]
    return losses


def _own_losses(reserves: Sequence[Reserve], normal_sd: float, correlation: float, seed: int) -> dict[str, Array]:
    rising = {each.name: _rising(each.losses) for each in reserves if np.ptp(each.losses)}
    if normal_sd:
        rising[NORMAL_RUN_OFF] = normal_sd * special.ndtri(LEVELS)
    if len(rising) < 2:
        return rising
    families = [next((each.family for each in reserves if each.name == name), None) for name in rising]
    among = Dependence.nearest(reserve_correlations(families, correlation))
    ranks = among.ranks(np.array([losses.std() for losses in rising.values()]), seed + 1)
    return {name: losses[own] for (name, losses), own in zip(rising.items(), ranks, strict=True)}


def joined(
    claims: Sequence[Array], events: int, portfolio: Portfolio, apart: Points, dependence: Dependence | None, seed: int
) -> Points:
    """Bring in the lines' rising `claims`, of which the last are so many `events`.

    The reserves' and the market's points are reordered too, so that bad years meet as they should.
    """
    run_off = sum(apart.reserves.values(), np.zeros(len(LEVELS)))
    # Where today's holdings are riskless, an even mix says which of the market's years are the bad ones.
    investments = -(apart.unit_returns @ (portfolio.values + 1e-9 * portfolio.total))
    dependence = dependence or Dependence(np.eye(len(claims) - events + 2))
    dependence = dependence.with_independent(events, len(claims) - events)
    sizes = np.array([np.ptp(np.quantile(losses[::16], [0.01, 0.995])) for losses in (*claims, run_off, investments)])
    *of_lines, of_run_off, of_investments = dependence.ranks(sizes, seed)
    reserve_years, market_years = np.argsort(run_off)[of_run_off], np.argsort(investments)[of_investments]
    return Points(
        apart.unit_returns[market_years],
        np.reshape([losses[ranks] for losses, ranks in zip(claims, of_lines, strict=True)], (-1, len(LEVELS))),
        {name: losses[reserve_years] - losses.mean() for name, losses in apart.reserves.items()},
        apart.rates[market_years],
        of_lines,
    )
