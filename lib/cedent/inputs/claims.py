"""The data of a loss block: its claims, counts and exposure."""

from math import inf

import numpy as np
import pandas as pd

from cedent.errors import InputError
from cedent.figures import round_up
from cedent.inputs import series
from cedent.inputs.schema.common import IndexFile
from cedent.inputs.schema.loss import ClaimsFile, Loss, Size
from cedent.inputs.source import Source, base_name
from cedent.inputs.tables import FILL, open_table
from cedent.loss.experience import falling_floor
from cedent.loss.fitting import FEWEST_CLAIMS, Terms, enough_to_fit


def terms_of(size: Size, claims: pd.DataFrame | None = None) -> Terms:
    """The terms under `severity`, or each claim's own where the file has them."""
    deductible, limit = size.deductible, size.limit or inf
    if claims is not None and "deductible" in claims:
        deductible = claims.deductible.to_numpy()
    if claims is not None and "limit" in claims:
        limit = np.minimum(claims.limit.to_numpy(), limit)
    return Terms(size.threshold, deductible, limit)


def read_claims(
    source: Source, prefix: str, spec: ClaimsFile, index: IndexFile | None, threshold: float
) -> tuple[pd.DataFrame, range | None]:
    """The claims above the threshold in today's money, and the years that the file spans."""
    clock, name = spec.year or spec.date, base_name(spec.file)
    table = open_table(source, f"{prefix}claims", spec, [c for c in (spec.amount, clock, spec.sum_insured) if c])
    table.drop_totals(spec.amount, [clock] if clock else [])
    table.settle_decimal([c for c in (spec.amount, spec.sum_insured) if c])
    claims = pd.DataFrame({"amount": table.numbers(spec.amount)})
    if spec.sum_insured:
        claims["sum_insured"] = insured = table.numbers(spec.sum_insured)
        lacking = ~(insured > 0) & (claims.amount.to_numpy() > 0)
        table.fault(lacking, spec.sum_insured, f"is not a sum insured above 0. {FILL}")
    span = None
    if clock:
        claims["year"] = years = table.years(clock)
        span = range(years.min(), years.max() + 1)
    table.check()
    if index:
        levels = series.price_index(source, f"{prefix}index", index, claims.year.unique())
        for column in {"amount", "sum_insured"} & set(claims):
            claims[column] *= levels.iloc[-1] / levels[claims.year].to_numpy()
        kept = (claims.amount > 0).to_numpy()
        cure = falling_floor(claims.amount.to_numpy()[kept], claims.year.to_numpy()[kept], levels)
        if cure and cure > 1.02 * threshold:
            source.warn(
                f"In today's money, the smallest claims in {name} fall from year to year, as when a fixed reporting "
                "threshold is indexed. The number of claims then has a false trend. "
                f"Set {prefix}severity.threshold to {round_up(cure):.10g}."
            )
    reasons = {
        "blank amount": claims.amount.isna(),
        "negative": claims.amount < 0,
        "at or below the threshold" if threshold else "nil": claims.amount.between(0, threshold),
    }
    table.left_out.update({why: int(rows.sum()) for why, rows in reasons.items() if rows.any()})
    for why, words in (("negative", "negative amount"), ("blank amount", "blank amount")):
        if count := int(reasons[why].sum()):
            source.warn(f"{name}: {_claims_were(count, f'with a {words}')} left out.")
    used = claims.amount > threshold
    table.keep(used.to_numpy())
    if not used.any():
        table.faults.append(
            f"has no claim above {threshold:g}. Check the column '{spec.amount}' and `severity.threshold`."
        )
    table.done()
    # In a fixed order, so that the order of the file's rows cannot move a simulated figure.
    claims = claims[used].sort_values(list(claims.columns), ignore_index=True)
    if spec.sum_insured and (count := int((claims.amount > claims.sum_insured).sum())):
        source.warn(f"{name}: {_claims_were(count, 'above the sum insured')} kept in full.")
    return claims, span


def _claims_were(count: int, kind: str) -> str:
    return f"1 claim {kind} was" if count == 1 else f"{count:,} claims {kind} were"


def read_block(
    source: Source, block: Loss, prefix: str
) -> tuple[pd.DataFrame | None, range | None, pd.DataFrame | None, float]:
    """All the data of a loss block: its claims, their years, its counts with exposure, and next year's exposure."""
    claims, span, counts, size, spec = None, None, None, block.severity, block.frequency
    if block.claims:
        claims, span = read_claims(source, prefix, block.claims, block.index, size.threshold)
        if (
            size.params is None
            and size.family != "empirical"
            and not enough_to_fit(claims.amount.to_numpy(), terms_of(size))
        ):
            raise InputError(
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
    if spec.counts:
        counts = series.yearly_counts(source, f"{prefix}frequency.counts", spec.counts)
        if spec.mean is None and not counts["count"].any():
            raise source.error(f"{prefix}frequency.counts", "every count is 0. Give `frequency.mean`.")
    latest = 1.0 if counts is None or spec.mean is not None else float(counts.exposure.iloc[-1])
    if exposure := spec.exposure:
        key, needed = f"{prefix}frequency.exposure", [] if counts is None else counts.year
        known = pd.Series(exposure.years or {}, dtype=float).sort_index()
        if exposure.file:
            known = series.by_year(source, key, IndexFile(**exposure.model_dump(exclude={"next", "years"})), needed)
        if len(known):
            if missing := sorted(set(needed) - set(known.index)):
                raise source.error(key, f"has no value for {', '.join(map(str, missing))}. Add the missing years.")
            latest = float(known.iloc[-1])
            if counts is not None:
                counts["exposure"] = known[counts.year].to_numpy()
        latest = exposure.next or latest
    return claims, span, counts, latest
