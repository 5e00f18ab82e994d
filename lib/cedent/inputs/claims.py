"""The data of a loss block: its claims, counts and exposure."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf

import numpy as np
import pandas as pd

from cedent.errors import FileError
from cedent.inputs import claim_checks, histories, meaning, restating, series
from cedent.inputs.files import EARLIER, bridge, claim_numbers, finish, open_table, signed, typed
from cedent.inputs.meaning import of_rows
from cedent.inputs.schema.common import IndexFile
from cedent.inputs.schema.loss import ClaimsFile, Counts, Forecast, Loss, Size
from cedent.inputs.source import Source, base_name
from cedent.loss.fitting import FEWEST_CLAIMS, enough_to_fit
from cedent.loss.numerics import Array
from cedent.loss.restatement import Restatement
from cedent.loss.terms import Terms
from cedent.reading.columns import FILL, Columns
from cedent.reading.periods import Periods

_LATER = "after the valuation date"


@dataclass(frozen=True)
class Past:
    """`claims` are those above the threshold and `small` the others. `weights` are the years', if some are young."""

    claims: pd.DataFrame
    small: pd.DataFrame
    span: range | None = None
    restatement: Restatement | None = None
    weights: Array | None = None


def terms_of(size: Size, claims: pd.DataFrame | None = None) -> Terms:
    """The terms under `severity`, or each claim's own where the file has them."""
    deductible, limit = size.deductible, size.limit or inf
    if claims is not None and "deductible" in claims:
        deductible = claims.deductible.to_numpy()
    if claims is not None and "limit" in claims:
        limit = np.minimum(claims.limit.to_numpy(), limit)
    return Terms(size.threshold, deductible, limit)


def _rows(columns: Columns, spec: ClaimsFile) -> pd.DataFrame:
    """The file's rows, with those of amount, sum_insured, year, limit, deductible and day that it has."""
    rows = pd.DataFrame({"amount": signed(columns, spec, columns.amounts(spec.amount))})
    if spec.sum_insured:
        rows["sum_insured"] = insured = columns.amounts(spec.sum_insured)
        lacking = ~(insured > 0) & (rows.amount.to_numpy() > 0)
        columns.fault(lacking, spec.sum_insured, f"is not a sum insured above 0. {FILL}")
    periods = columns.periods(clock, years_only=True) if (clock := spec.year or spec.date) else None
    if periods is not None:
        rows["year"] = periods.start // 12
    if spec.limit:
        rows["limit"] = np.nan_to_num(columns.positive(spec.limit, None) * columns.scale, nan=inf, posinf=inf)
    if spec.deductible:
        rows["deductible"] = np.nan_to_num(columns.amounts(spec.deductible))
        columns.fault(rows.deductible.to_numpy() < 0, spec.deductible, "is negative. Correct it.")
    if periods is not None and periods.days is not None:
        rows["day"] = periods.days
    return rows


def _by_claim(source: Source, rows: pd.DataFrame, numbers: Array, name: str) -> pd.DataFrame:
    """A row a claim: the sum of its amounts, its earliest date, and the largest of its terms."""
    groups = rows.groupby(numbers)
    claims = groups.agg({column: "min" if column in ("year", "day") else "max" for column in rows})
    claims["amount"] = groups.amount.sum(min_count=1).round(9)  # a full recovery leaves 0, and not a rounding error
    claims["rows"] = groups.size()
    if "year" in rows and (spread := int((groups.year.max() > claims.year).sum())):
        source.warn(
            f"{name}: {_claims_were(spread, 'with rows in several years')} put in the earliest.",
            mend="If claim numbers start again each year, add the year's column to `id`.",
        )
    return claims


def _dates_of_history(columns: Columns, column: str, rows: pd.DataFrame) -> Periods:
    periods = columns.periods(column)
    is_early = periods.known & ((periods.start + np.maximum(periods.months, 1) - 1) // 12 < rows.year.to_numpy())
    columns.fault(is_early, column, "is before the year of its claim. Correct it; it must be a date or a year.")
    return periods


def _checked(
    source: Source, spec: ClaimsFile, columns: Columns, rows: pd.DataFrame, in_use: list[str]
) -> tuple[Array | None, histories.DatedAmounts | None]:
    """Each row's claim, if the rows are to be added, and any history, once they have passed the checks on meaning."""
    claims = claim_numbers(columns, spec.id) if spec.id else None
    clock, column = spec.year or spec.date, spec.paid_on or spec.valued
    when = _dates_of_history(columns, column, rows) if column else None
    columns.check()
    dates, amounts = {}, rows.amount.to_numpy()
    if clock:
        years, days = rows.year.to_numpy(), rows.day.to_numpy() if "day" in rows else None
        wanted = rows.year.between(*spec.years).to_numpy() if spec.years else np.ones(len(rows), bool)
        dates[clock] = Periods(12 * years, np.full(len(rows), 12), wanted, days)
    if column and when and not spec.valuation:
        dates[column] = when
    listed = of_rows.Rows(columns.table, amounts, in_use, spec, dates, None if spec.valued else claims)
    if when:
        listed = replace(listed, when=when.start if when.days is None else when.days)
    rules = [of_rows.reserve_rows, *(of_rows.RULES if when else of_rows.OF_LISTS)]
    if of_rows.transaction_types(columns.table):
        rules.remove(of_rows.running_totals)  # reserves that are set again can look like those
    meaning.judge(source, spec, columns.table.request.key, np.nansum(np.abs(amounts)), rules, listed)
    if when is None or claims is None:
        return claims, None
    return claims, histories.read(source, spec, listed, claims, dates[str(clock)], when)


def read_claims(
    source: Source,
    prefix: str,
    spec: ClaimsFile,
    index: IndexFile | None,
    threshold: float,
    keys: Forecast,
    keeps_small: bool = False,
    exposure: pd.Series | None = None,
) -> Past:
    """The file's claims, as they will end and in the forecast year's money."""
    clock, name, key = spec.year or spec.date, base_name(spec.file), f"{prefix}claims"
    money = [column for column in (spec.amount, spec.sum_insured, spec.limit, spec.deductible) if column]
    labels = [column for column in (clock, spec.paid_on, spec.valued, *(spec.id or [])) if column]
    columns = typed(open_table(source, key, spec, [*money, *labels]), money, labels)
    claims = _rows(columns, spec).assign(rows=1)
    numbers, history = _checked(source, spec, columns, claims, [*money, *labels])
    moves, left_out, sums = history.moves if history else None, {}, {}
    if numbers is not None:
        if (blank := int(claims.amount.isna().sum())) and claims.amount.notna().any():
            source.warn(f"{name}: blank amounts, {blank:,} in all, add nothing to their claims.")
        if history:
            later, in_time = claims.amount[history.later], claims.amount[~history.later]
            left_out[_LATER], sums[_LATER] = len(later), later.sum()
            sums[EARLIER] = in_time.sum() - np.nansum(history.amounts) if spec.valued else 0
            claims, numbers = claims.assign(amount=history.amounts)[~history.later], numbers[~history.later]
        claims = _by_claim(source, claims, numbers, name)
        columns.notes.append(f"rows added into {len(claims):,} claims")
    elif column := claim_checks.repeated_claims(columns.table, [*money, *labels], claims.get("day")):
        source.warn(
            f"{name} looks like payments and not claims: column '{column}' has the same value in many rows.",
            grave=True,
            mend=f"To add each claim's rows, set {key}.id to {column}.",
        )
    span, at = None, None
    if clock:
        latest = int(claims.year.max())
        first, last = spec.years or (claims.year.min(), min(latest, moves.valuation.year) if moves else latest)
        span, inside = range(first, last + 1), claims.year.between(first, last)
        if not inside.any():
            own = f"{claims.year.min()} to {claims.year.max()}"
            raise source.error(f"{key}.years", f"{name} has claims of {own} only. Choose among those years.")
        sums["outside the years"] = claims.amount[~inside].sum()
        left_out["outside the years"], claims = claims.rows[~inside].sum(), claims[inside]
        at = restating.prices(source, prefix, spec, index, keys, claims.year.to_numpy(), max(latest, last))
    as_read = claims.amount
    uplift = at.uplift[claims.year].to_numpy() if at else 1
    # A file that starts at the threshold holds no small claims, even if some lie just on it.
    lowest = 0 if keeps_small and (as_read * uplift).between(0, threshold, "neither").any() else threshold
    reasons = {
        "blank amount": as_read.isna(),
        "negative": as_read < 0,
        "at or below the threshold" if lowest else "nil": (as_read * uplift).between(0, lowest),
    }
    left_out |= {why: claims.rows[marked].sum() for why, marked in reasons.items()}
    sums |= {why: as_read[marked].sum() for why, marked in reasons.items()}
    for why, words in (("negative", "negative amount"), ("blank amount", "blank amount")):
        if count := int(reasons[why].sum()):
            source.warn(f"{name}: {_claims_were(count, f'with a {words}')} left out.")
    used, claims, done, weights = as_read[as_read * uplift > lowest].sum(), claims.drop(columns="rows"), None, None
    if span and at:
        claims, done, weights = restating.restate(source, prefix, spec, claims, moves, span, at, threshold, exposure)
    claims, small = claims[claims.amount > threshold], claims[(claims.amount > lowest) & (claims.amount <= threshold)]
    if claims.empty:
        columns.faults.append(
            f"has no claim above {threshold:g}. Check the column '{spec.amount}' and `severity.threshold`."
        )
    found = f"The claims are of {span[0]} to {span[-1]}." if span else ""
    finish(source, spec, columns, left_out, bridge(columns, spec, [spec.amount], used, sums), found)
    if spec.sum_insured and (count := int((claims.amount > claims.sum_insured).sum())):
        source.warn(f"{name}: {_claims_were(count, 'above the sum insured')} kept in full.")
    if spec.limit and (count := int((claims.amount > 1.001 * claims.limit).sum())):
        source.warn(f"{name}: {_claims_were(count, 'above the limit')} cut to it. Check the column '{spec.limit}'.")
    if spec.limit:
        # A sum of payments may miss its limit by a rounding error.
        claims["amount"] = claims.amount.mask(np.isclose(claims.amount, claims.limit, rtol=1e-9), claims.limit)
    # In a fixed order, so that the order of the file's rows cannot move a simulated figure.
    return Past(claims.sort_values(list(claims.columns), ignore_index=True), small, span, done, weights)


def _claims_were(count: int, kind: str) -> str:
    return f"1 claim {kind} was" if count == 1 else f"{count:,} claims {kind} were"


def _past_exposure(source: Source, prefix: str, spec: Counts, needed: Iterable[int] = ()) -> pd.Series:
    """By year, under `frequency.exposure`; empty if there is none."""
    if spec.exposure and spec.exposure.file:
        file = IndexFile(**spec.exposure.model_dump(exclude={"next", "years"}))
        return series.by_year(source, f"{prefix}frequency.exposure", file, needed)
    return pd.Series((spec.exposure and spec.exposure.years) or {}, dtype=float).sort_index()


def read_block(
    source: Source, block: Loss, prefix: str, keeps_small: bool, past: Past | None = None
) -> tuple[Past | None, pd.DataFrame | None, float]:
    """All the data of a loss block: its claims, its counts with exposure, and next year's exposure.

    The claims are read from their file, unless they are given as `past`.
    """
    claims, counts, size, spec = None, None, block.severity, block.frequency
    if block.claims:
        volumes = _past_exposure(replace(source, notes=[]), prefix, spec)
        past = past or read_claims(
            source, prefix, block.claims, block.index, size.threshold, block, keeps_small, volumes
        )
        claims, span = past.claims, past.span
        if (
            size.params is None
            and size.family != "empirical"
            and not enough_to_fit(claims.amount.to_numpy(), terms_of(size, claims))
        ):
            raise FileError(
                f"{source.name(block.claims.file)}: has too few claims to fit: {len(claims)} above the threshold, "
                "where at "
                f"least {FEWEST_CLAIMS} of more than one size are needed. Add claims, "
                f"lower `{prefix}severity.threshold` "
                "or give `params`."
            )
        if span:
            counts = pd.DataFrame(
                {"year": span, "count": np.bincount(claims.year - span[0], minlength=len(span)), "exposure": 1.0}
            )
            if past.weights is not None:
                counts["weight"] = past.weights
    if spec.counts:
        counts = series.yearly_counts(source, f"{prefix}frequency.counts", spec.counts)
        if spec.mean is None and not counts["count"].any():
            raise source.error(f"{prefix}frequency.counts", "every count is 0. Give `frequency.mean`.")
    latest = 1.0 if counts is None or spec.mean is not None else float(counts.exposure.iloc[-1])
    if exposure := spec.exposure:
        key, needed = f"{prefix}frequency.exposure", [] if counts is None else counts.year
        known = _past_exposure(source, prefix, spec, needed)
        if len(known):
            if missing := sorted(set(needed) - set(known.index)):
                raise source.error(key, f"has no value for {', '.join(map(str, missing))}. Add the missing years.")
            latest = float(known.get(block.forecast_year, known.iloc[-1]))
            if counts is not None:
                counts["exposure"] = known[counts.year].to_numpy()
        latest = exposure.next or latest
    counts_are_own = not spec.counts and "weight" not in getattr(counts, "columns", ())
    days = None if claims is None else claims.get("day")
    if (
        block.claims
        and counts is not None
        and counts_are_own
        and (doubt := claim_checks.incomplete_years(counts, days))
    ):
        what, (first, last) = doubt
        better = (
            f"If claims are still open, give their histories with {prefix}claims.paid_on or {prefix}claims.valued. "
        )
        better = better if last < counts.year.iloc[-1] else ""
        source.warn(
            f"In {base_name(block.claims.file)}, {what} {better}{'Otherwise use' if better else 'Use'} {first} to "
            f"{last} only.",
            grave=True,
            mend=f"Set {prefix}claims.years to [{first}, {last}].",
        )
    return past, counts, latest
