"""A file's claims to next year's: in that year's money, and developed where their histories are known."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cedent.figures import number, round_up
from cedent.inputs import series
from cedent.inputs.histories import Movements
from cedent.inputs.schema.common import IndexFile
from cedent.inputs.schema.loss import ClaimsFile, Forecast
from cedent.inputs.source import Source, base_name
from cedent.loss.development import Developed, Histories, develop
from cedent.loss.experience import falling_floor
from cedent.loss.numerics import Array
from cedent.loss.restatement import Money, Restatement

_MONEY = ("amount", "sum_insured", "limit", "deductible")
_RECENT_YEARS = 5


@dataclass(frozen=True)
class Prices:
    """What brings each year's amounts to the forecast year, and where it comes from."""

    forecast_year: int
    uplift: pd.Series
    money: Money
    rate: float = 0.0


def prices(
    source: Source, prefix: str, spec: ClaimsFile, index: IndexFile | None, keys: Forecast, years: Array, latest: int
) -> Prices:
    """For the claims of these `years`, in a file that reaches `latest`."""
    own, key = np.unique(years), f"{prefix}index"
    if not spec.projected:
        levels = series.price_index(source, key, index, own) if index else pd.Series(1.0, own)
        return Prices(int(own[-1]) + 1, levels.iloc[-1] / levels[own], "index" if index else "none")
    levels = series.price_index(source, key, index, own, may_end_early=True) if index else pd.Series(1.0, own[:1])
    end = int(levels.index[-1])
    year = keys.forecast_year or max(latest, end) + 1
    if year < own[-1]:
        mend = f"Name a later year, or end `claims.years` at {year - 1}."
        raise source.error(f"{prefix}forecast_year", f"{year} is before the latest claims, of {own[-1]}. {mend}")
    rate, money = keys.inflation, "index" if index and year <= end else "rate"
    if rate is None:
        recent = levels.tail(_RECENT_YEARS + 1)
        rate = float((recent.iloc[-1] / recent.iloc[0]) ** (1 / max(end - recent.index[0], 1)) - 1)
        money = "none" if not index else "recent_rate" if year > end else "index"
    later = np.arange(end + 1, year + 1)
    levels = pd.concat([levels, pd.Series(levels[end] * (1 + rate) ** (later - end), later)])
    if year not in levels:
        raise source.error(key, f"has no value for the forecast year, {year}. Add it.")
    return Prices(year, levels[year] / levels[own], money, rate)  # type: ignore[arg-type]


def _histories(claims: pd.DataFrame, moves: Movements, span: range, uplift: Array) -> Histories:
    """Totals at yearly steps back from the valuation date, so that all years are compared at the same ages."""
    now, origin = moves.now, claims.year.to_numpy() - span[0]
    last_age = np.maximum(now // 12 - np.array(span), 0)
    row = claims.index.get_indexer(moves.claim)
    used, ages = row >= 0, last_age[0] + 1
    age = np.maximum(last_age[origin[row[used]]] - (now - moves.month[used]) // 12, 0)
    steps = np.bincount(row[used] * ages + age, moves.amount[used], len(claims) * ages).reshape(-1, ages)
    totals = np.maximum(steps.cumsum(axis=1).round(9), 0) * uplift[:, None]
    return Histories(totals, origin, np.maximum(last_age - (now - moves.month.min()) // 12, 0), last_age)


def _developed(
    source: Source, spec: ClaimsFile, claims: pd.DataFrame, histories: Histories, span: range, threshold: float
) -> tuple[pd.DataFrame, Developed]:
    """The known claims at their final sizes and then the late ones, and what developing them showed."""
    # In a fixed order, so that the order of the file's rows cannot move a figure.
    order = np.lexsort((histories.amounts.sum(axis=1), histories.amounts[:, -1], histories.origin))
    found = develop(replace(histories, amounts=histories.amounts[order], origin=histories.origin[order]), threshold)
    if lone := found.lone:
        source.warn(
            f"In {base_name(spec.file)}, a claim of {claims.year.iloc[order[lone.row]]} stands at "
            f"{number(lone.amount)}, and no older claim was above {number(lone.neighbours)} at its age. It is hardly "
            f"developed; growing as they did, it would cost {number(lone.missing)} more. Check its estimate.",
            at_stake=lone.missing / len(span),
        )
    like = claims.iloc[order[found.like]]
    largest = np.maximum(like.get("limit", like.get("sum_insured", np.inf)), like.amount.fillna(0))
    final = like.assign(amount=np.minimum(found.amounts, largest), year=found.origin + span[0])
    return final.drop(columns="day", errors="ignore").reset_index(drop=True), found


def restate(
    source: Source, prefix: str, spec: ClaimsFile, claims: pd.DataFrame, moves: Movements | None, span: range,
    at: Prices, threshold: float, exposure: pd.Series | None = None,
) -> tuple[pd.DataFrame, Restatement, Array | None]:  # fmt: skip
    """The claims as they will end, in the forecast year's money; what was done; and any weights of the years."""
    as_read, uplift, known = claims.amount.to_numpy(), at.uplift[claims.year].to_numpy(), len(claims)
    has_all_small = True
    if (uplift != 1).any():
        claims = claims.assign(**{column: claims[column] * uplift for column in _MONEY if column in claims})
        has_all_small = not _has_falling_floor(source, prefix, base_name(spec.file), claims, uplift, threshold)
    weights, variance, seen = None, 0.0, 1.0
    if moves and (as_read > 0).any():
        before = claims.amount[claims.amount > threshold].sum()
        histories = _histories(claims, moves, span, uplift)
        if exposure is not None and len(exposure):
            histories = replace(histories, exposure=np.interp(span, exposure.index, exposure))
        claims, developed = _developed(source, spec, claims, histories, span, threshold)
        weights, variance = developed.weights, developed.variance
        has_all_small &= not developed.is_of_large_claims
        seen = min(before / max(claims.amount[claims.amount > threshold].sum(), 1e-300), 1)
        # Late claims may fall in a year that has none yet.
        uplift = np.exp(np.interp(claims.year, at.uplift.index, np.log(at.uplift)))
    nominal = claims.amount.to_numpy() / uplift
    stages = (amounts[amounts > threshold] for amounts in (as_read, nominal[:known], nominal))
    done = Restatement(
        at.forecast_year, at.money, at.rate, next(stages), next(stages), next(stages), has_all_small=has_all_small
    )
    return (
        claims,
        replace(done, valuation=moves.valuation if moves else None, variance=variance, share_seen=seen),
        weights,
    )


def _has_falling_floor(
    source: Source, prefix: str, name: str, claims: pd.DataFrame, uplift: Array, threshold: float
) -> bool:
    paid = (claims.amount > 0).to_numpy()
    cure = paid.any() and falling_floor(claims.amount.to_numpy()[paid], claims.year.to_numpy()[paid], uplift[paid])
    if cure and cure > 1.02 * threshold:
        source.warn(
            f"In next year's money, the smallest claims in {name} fall from year to year, as when a fixed "
            "reporting threshold is indexed. The number of claims then has a false trend. A threshold of "
            f"{round_up(cure):.10g} cures it.",
            grave=True,
            mend=f"Set {prefix}severity.threshold to {round_up(cure):.10g}.",
        )
    return bool(cure)
