"""The same comparison on years of claims, observed or simulated, and the fits to the observed ones."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import combinations

import numpy as np
import pandas as pd

from cedent.loss import Line, fit_severities
from cedent.loss.numerics import Array, stream
from cedent.studies.xl_aggregate.equivalents import PAIR
from cedent.vocabulary import FAMILIES

_MOST_CLAIMS = 1e7
_SDS = ["reinsurer_sd_xl", "reinsurer_sd_aggregate", "cedent_sd_xl", "cedent_sd_aggregate"]


def fits(lines: Sequence[Line], families: Sequence[str]) -> pd.DataFrame:
    """These families and each line's own, by likelihood and by moments, for the lines that have enough claims."""
    frames = []
    for line in (line for line in lines if line.can_be_fitted):
        own = [line.family] if line.family in FAMILIES else []
        methods = dict.fromkeys(["ml", "moments", line.fit.method if line.fit else "ml"])
        table = fit_severities(line.claims, dict.fromkeys([*own, *families]), methods, **asdict(line.terms))
        frames.append(table.assign(line=line.name)[["line", *table.columns]])
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["line", "family", "method"])


def _sides(gross: Array, at_lower: Array, at_upper: Array, deductible: float) -> list[Array]:
    recovered = np.maximum(at_lower - deductible, 0)
    return [at_upper, recovered, gross - at_upper, gross - recovered]


def burning_cost(lines: Sequence[Line], retentions: Sequence[float]) -> pd.DataFrame:
    """The deductible that would have recovered as much over the observed years, and both sides' spread then."""
    rows = []
    for line in lines:
        if line.claims is None or line.years is None or line.span is None:
            continue
        year, count = line.years - line.span[0], len(line.span)
        excess = {at: np.bincount(year, np.maximum(line.claims - at, 0), count) for at in [0, *retentions]}
        for lower, upper in combinations(sorted(retentions), 2):
            # The mean recovery is linear in the deductible between the yearly totals.
            corners = np.unique(np.r_[0, excess[lower]])[::-1]
            recoveries = np.maximum(excess[lower] - corners[:, None], 0).mean(axis=1)
            deductible = float(np.interp(excess[upper].mean(), recoveries, corners))
            sds = [
                side.std(ddof=1) if count > 1 else np.nan
                for side in _sides(excess[0], excess[lower], excess[upper], deductible)
            ]
            rows.append((line.name, lower, upper, excess[upper].mean(), deductible, *sds, count))
    return pd.DataFrame(rows, columns=[*PAIR, "ceded_mean", "aggregate_deductible", *_SDS, "years"])


def simulated(lines: Sequence[Line], pairs: pd.DataFrame, years: int = 10_000, seed: int = 0) -> pd.DataFrame:
    """The exact figures' check, claim by claim. A column ending in `_se` is the standard error of its namesake.

    A line with very many claims gets fewer years, and none if fewer than 100 would fit.
    """
    rows = []
    for line in lines:
        rng, own = (
            stream(seed, "years", line.name),
            pairs[(pairs.line == line.name) & pairs.aggregate_deductible.notna()],
        )
        count = min(years, int(_MOST_CLAIMS * max(years / 1e5, 1) / line.frequency.mean))
        if count < 100:
            continue
        excess = {at: np.zeros(count) for at in {0, *own.lower, *own.upper}}
        block = max(int(2e6 / max(line.frequency.mean, 1)), 1)
        for first in range(0, count, block):
            counts = line.predictive_frequency.draw(rng, min(block, count - first))
            year, claims = np.repeat(np.arange(len(counts)), counts), line.severity.draw(rng, counts.sum())
            for at, totals in excess.items():
                totals[first : first + block] = np.bincount(year, np.maximum(claims - at, 0), len(counts))
        for pair in own.itertuples():
            sides = _sides(excess[0], excess[pair.lower], excess[pair.upper], pair.aggregate_deductible)
            row = {"line": line.name, "lower": pair.lower, "upper": pair.upper, "years": count}
            if np.isfinite(pair.ceded_mean):
                row["ceded_mean"] = sides[1].mean()
                row["ceded_mean_se"] = pair.reinsurer_sd_aggregate / count**0.5
            for name, side in zip(_SDS, sides, strict=True):
                if np.isfinite(getattr(pair, name)) and (sd := side.std(ddof=1)):
                    row |= {name: sd, f"{name}_se": ((side - side.mean()) ** 2).std() / (2 * sd * count**0.5)}
            rows.append(row)
    return pd.DataFrame(
        rows, columns=[*PAIR, "years", *(f"{name}{end}" for name in ["ceded_mean", *_SDS] for end in ("", "_se"))]
    )
