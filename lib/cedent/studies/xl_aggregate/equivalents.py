"""Plain XL at `upper`, against XL at `lower` with the aggregate deductible that recovers as much on average."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np
import pandas as pd

from cedent.figures import round_up
from cedent.loss import Aggregate, ExcessOfLoss, Line, aggregate
from cedent.loss.joint import retained_sd, retained_tail
from cedent.loss.lattice import Lattice
from cedent.loss.numerics import Array

PAIR = ["line", "lower", "upper"]
_NEGLIGIBLE = 1e-8
_BEYOND_COVER = 0.001  # a year, as in the cover that the reinsurance report asks for


def ceded(line: Line, retention: float) -> Aggregate:
    return Aggregate([(line.predictive_frequency, ExcessOfLoss(retention).ceded(line.severity))])


def covered(lines: Sequence[Line], retentions: Sequence[float], limit: float | None = None) -> list[Line]:
    """The lines with each claim cut at the top of the cover, above which the two contracts are alike.

    The default tail has no variance, and so no price. With no `limit` it is covered up to its 1-in-1,000-year claim.
    """
    found, highest = [], max(retentions)
    for line in lines:
        top = highest + limit if limit else inf
        if not limit and line.splice and line.severity.largest == inf:
            rare = float(line.severity.isf(min(_BEYOND_COVER / line.frequency.mean, 0.5)))
            top = round_up(max(rare, 2 * highest), 2)
        claims = None if line.claims is None else np.minimum(line.claims, top)
        found.append(replace(line, severity=line.severity.capped(top), claims=claims) if top < inf else line)
    return found


def excess_claims(lines: Sequence[Line], retentions: Sequence[float]) -> pd.DataFrame:
    """The year's claims above each retention."""
    totals = [(line, retention, ceded(line, retention)) for line in lines for retention in sorted(retentions)]
    return pd.DataFrame(
        [
            (line.name, at, line.frequency.mean * line.severity.sf(at), s.mean, s.sd, s.skewness)
            for line, at, s in totals
        ],
        columns=["line", "retention", "claims", "mean", "sd", "skewness"],
    )


def _deductibles(excess: Aggregate, kept: Array) -> tuple[Array, Array, Array]:
    """The a with E min(S, a) = kept, E min(S, a)² and a's error. One distribution serves them all."""
    upto = 1.5 * kept.max()
    while excess.sketch(upto).limited(upto) < kept.max() and upto < 1e6 * kept.max():
        upto *= 2

    def read(grid: Lattice) -> Array:
        deductibles = grid.limited_inverse(kept)
        return np.array([deductibles, grid.limited(deductibles, 2)])

    figures, errors, _ = excess.settle(1.1 * upto, read, lambda value: 1e-5 * value)
    return figures[0], figures[1], errors[0]


def equivalents(lines: Sequence[Line], retentions: Sequence[float]) -> pd.DataFrame:
    """Both sides' standard deviations for each pair. Null where no claim reaches `upper`, or a variance is infinite."""
    points, frames = np.sort(np.asarray(retentions, float)), []
    for line in lines:
        plain = [
            (ceded(line, at), aggregate(line.predictive_frequency, line.severity, ExcessOfLoss(at))) for at in points
        ]
        ceded_mean, ceded_sd, net_mean, net_sd = np.array([(a.mean, a.sd, b.mean, b.sd) for a, b in plain]).T
        for i, lower in enumerate(points[:-1]):
            excess, mean = plain[i][0], ceded_mean[i + 1 :]
            kept = net_mean[i + 1 :] - net_mean[i]
            deductible, reinsurer, cedent, error = np.full((4, len(mean)), np.nan)
            if (real := (mean > _NEGLIGIBLE * net_mean[i + 1 :]) & (kept > 0)).any():
                a, square, error[real] = _deductibles(excess, kept[real])
                deductible[real], cedent[real] = (
                    a,
                    retained_sd(line.predictive_frequency, line.severity, lower, a, kept[real], square),
                )
                reinsurer[real] = np.inf
                if np.isfinite(excess.variance):
                    # S² = min(S, a)² + 2a (S - a)+ + (S - a)+², so the grid is not needed past a.
                    variance = excess.variance + excess.mean**2 - square - 2 * a * mean[real] - mean[real] ** 2
                    reinsurer[real] = np.sqrt(np.maximum(variance, 0))
            frames.append(
                pd.DataFrame(
                    {
                        "line": line.name,
                        "lower": lower,
                        "upper": points[i + 1 :],
                        "ceded_mean": mean,
                        "cedent_mean": net_mean[i + 1 :],
                        "aggregate_deductible": deductible,
                        "reinsurer_sd_xl": ceded_sd[i + 1 :],
                        "reinsurer_sd_aggregate": reinsurer,
                        "cedent_sd_xl": net_sd[i + 1 :],
                        "cedent_sd_aggregate": cedent,
                        "deductible_error": error,
                    }
                )
            )
    table = pd.concat(frames, ignore_index=True)
    return table.assign(
        reinsurer_sd_ratio=table.reinsurer_sd_aggregate / table.reinsurer_sd_xl,
        cedent_sd_ratio=table.cedent_sd_aggregate / table.cedent_sd_xl,
    )


def tails(lines: Sequence[Line], pairs: pd.DataFrame, level: float = 0.995) -> pd.DataFrame:
    """`pairs` with both sides' quantile and TVaR under both contracts; they exist also without a variance."""
    names = [
        f"{side}_{measure}_{deal}"
        for side in ("cedent", "reinsurer")
        for deal in ("xl", "aggregate")
        for measure in ("quantile", "tvar")
    ]
    figures = np.full((len(pairs), len(names) + 1), np.nan)
    for line in lines:
        own = (pairs.line == line.name).to_numpy()
        plain = {}
        for at in {*pairs.lower[own], *pairs.upper[own]}:
            sides = (
                Aggregate([(line.predictive_frequency, line.severity.capped(at))], 1e-4),
                Aggregate(ceded(line, at).lines, 1e-4),
            )
            plain[at] = [figure for side in sides for figure in (side.quantile(level), side.tvar(level))]
        figures[np.ix_(own, [0, 1, 4, 5])] = [plain[upper] for upper in pairs.upper[own]]
        for lower, group in pairs[own].dropna(subset="aggregate_deductible").groupby("lower"):
            a, rows, (quantile, tvar) = (
                group.aggregate_deductible.to_numpy(),
                pairs.index.get_indexer(group.index),
                plain[lower][2:],
            )
            figures[np.ix_(rows, [2, 3, 8])] = np.transpose(
                retained_tail(line.predictive_frequency, line.severity, lower, a, level)
            )
            figures[rows, 6] = np.maximum(quantile - a, 0)
            figures[rows, 7] = np.where(quantile > a, tvar - a, group.ceded_mean / (1 - level))
    return pairs.assign(**dict(zip([*names, "tail_error"], figures.T, strict=True)))


def priced(pairs: pd.DataFrame, sd_loading: float, cost_of_capital: float) -> pd.DataFrame:
    """`pairs` with both premiums, and `advantage`: the capital cost that the deductible saves, less its price."""
    extra = sd_loading * (pairs.reinsurer_sd_aggregate - pairs.reinsurer_sd_xl)
    freed = pairs.cedent_quantile_xl - pairs.cedent_quantile_aggregate
    return pairs.assign(
        premium_xl=pairs.ceded_mean + sd_loading * pairs.reinsurer_sd_xl,
        premium_aggregate=pairs.ceded_mean + sd_loading * pairs.reinsurer_sd_aggregate,
        extra_premium=extra,
        capital_freed=freed,
        advantage=cost_of_capital * freed - extra,
    )
