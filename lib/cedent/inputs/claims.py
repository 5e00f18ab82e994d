"""A loss block to a line of business."""

from dataclasses import astuple
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from cedent.errors import InputError
from cedent.inputs import limits, series
from cedent.inputs.schema import Parameters, RetentionMaxima
from cedent.inputs.schema.common import IndexFile
from cedent.inputs.schema.loss import ClaimsFile, Counts, Loss, Size
from cedent.inputs.source import Source, base_name
from cedent.inputs.tables import FILL, open_table
from cedent.loss import families
from cedent.loss.fitting import FEWEST_CLAIMS, Terms, enough_to_fit, fit_severity
from cedent.loss.frequency import Frequency, Poisson, fit_frequency
from cedent.loss.line import Line
from cedent.loss.severity import Empirical
from cedent.vocabulary import word


def line(p: Any) -> Line:
    """The line of business that the top-level loss block describes, fitted where it needs to be."""
    if isinstance(p, RetentionMaxima):
        assert p.claims
        claims, _ = read_claims(p.source, "", p.claims, p.index, 0)
        amounts = claims.amount.to_numpy()
        return Line(
            "", Poisson(1), Empirical(amounts), "empirical", claims=amounts, sums_insured=claims.sum_insured.to_numpy()
        )
    return _line(p, p, "", "")


def lines(p: Any) -> list[Line]:
    """The lines of business under `lines`."""
    return [_line(p, block, block.name, f"lines.{block.name}.") for block in p.lines]


def terms_of(size: Size) -> Terms:
    return Terms(size.threshold, size.deductible, size.limit or inf)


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


def _line(p: Parameters, block: Loss, name: str, prefix: str) -> Line:
    source, size, terms = p.source, block.severity, terms_of(block.severity)
    claims, span, counts, exposure = read_block(source, block, prefix)
    subject = f"Line '{name}': the" if name else "The"
    frequency = _frequency(source, prefix, subject, block.frequency, counts, exposure)
    data: dict[str, Any] = {"terms": terms, "counts": counts, "span": span}
    if claims is not None:
        data["claims"] = np.minimum(claims.amount.to_numpy(), terms.limit)
        data |= {
            key: claims[column].to_numpy()
            for key, column in (("years", "year"), ("sums_insured", "sum_insured"))
            if column in claims
        }
    if size.family == "empirical":
        return Line(name, frequency, Empirical(data["claims"]), "empirical", **data)
    family, params = str(size.family), size.params
    if params is None:
        try:
            fit = data["fit"] = fit_severity(data["claims"], family, size.method, *astuple(terms))
            fit.severity  # noqa: B018 - raises if the fit failed
        except InputError as error:
            raise source.error(f"{prefix}severity", f"{error} Choose another `family` or `method`.") from None
        family, params = fit.family, fit.params
        if fit.status == "boundary":
            source.warn(
                f"{subject} {family} fit ran to the edge of its parameters, "
                "so a simpler family suits these claims better."
            )
        if not 0.75 < (ratio := fit.severity.mean / data["claims"].mean()) < 1 / 0.75:
            off = "is infinite" if ratio == inf else f"is {ratio:.0%} of the past claims' mean"
            source.warn(
                f"{subject} fitted {word(family, False)} has a mean claim that {off}. "
                "Check the fit before relying on the figures."
            )
        if len(data["claims"]) < 30:
            source.warn(
                f"{subject} claim size is fitted to only {len(data['claims'])} claims, "
                "so every figure is a rough guide."
            )
    law = families.family(family, params)
    if not law.sf(terms.deductible) > 0:
        raise source.error(f"{prefix}severity", "no claim can exceed the deductible. Check `params` and `deductible`.")
    if family == "normal" and law.sf(0.0) < 0.999:
        source.warn(f"{subject} normal claim size is negative in {1 - law.sf(0.0):.1%} of cases, which count as 0.")
    return Line(name, frequency, terms.severity(law), family, params, **data)


def _frequency(
    source: Source, prefix: str, subject: str, spec: Counts, counts: pd.DataFrame | None, exposure: float
) -> Frequency:
    sign = {"poisson": 0, "negative_binomial": 1, "binomial": -1}[spec.family]
    scale = exposure if spec.exposure else 1.0
    frequency = Poisson(0)
    if counts is not None and (spec.mean is None or (sign and not spec.size)):
        frequency = fit_frequency(counts["count"], "poisson" if spec.size else spec.family, counts.exposure, exposure)
        if sign and not spec.size and not frequency.contagion:
            source.warn(
                f"{subject} yearly claim counts vary {'no more' if sign > 0 else 'no less'} than Poisson counts do, "
                f"so the Poisson is used in place of the {spec.family.replace('_', ' ')}."
            )
        if (
            spec.mean is None
            and (empty := int((counts["count"] == 0).sum()))
            and counts["count"].median() + frequency.mean > 20
        ):
            source.warn(
                f"{subject} claims data have {empty} of {len(counts)} years with no claim, which count as 0. "
                "Check the years."
            )
    mean = frequency.mean if spec.mean is None else spec.mean * scale
    contagion = (
        sign / max(round(spec.size * scale), 1)
        if spec.size and sign < 0
        else sign / (spec.size * scale)
        if spec.size
        else frequency.contagion
    )
    if mean > limits.EXPECTED_CLAIMS or contagion * mean < -1 - 1e-12:
        raise source.error(
            f"{prefix}frequency", f"{mean:,.0f} expected claims is above the limit or the binomial's size. Lower it."
        )
    return Frequency(mean, contagion)
