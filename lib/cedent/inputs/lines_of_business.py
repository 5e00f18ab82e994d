"""A loss block to a line of business, fitted where it needs to be."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from cedent import limits
from cedent.errors import InputError
from cedent.figures import number, percent
from cedent.inputs import small_claims
from cedent.inputs.claims import Past, read_block, read_claims, terms_of
from cedent.inputs.schema import Alm, Parameters, RetentionMaxima, XlAggregate
from cedent.inputs.schema.loss import Counts, Forecast, Loss
from cedent.inputs.source import Source
from cedent.inputs.staging import stage
from cedent.loss import Empirical, Line, Poisson, Severity, families, fit_frequency
from cedent.loss.frequency import Frequency
from cedent.loss.model import Model, as_seen
from cedent.loss.tail import HEAVIEST
from cedent.vocabulary import word

_FEW_CLAIMS = 30
_SIGNS = {"negative_binomial": 1, "binomial": -1}


def line(p: Any) -> Line:
    """The line of business that the top-level loss block describes."""
    if not isinstance(p, RetentionMaxima):
        return build_line(p.source, p)
    assert p.claims
    claims = read_claims(p.source, "", p.claims, p.index, 0, p).claims
    amounts, insured = claims.amount.to_numpy(), claims.sum_insured.to_numpy()
    return Line("", Poisson(1), Empirical(amounts), "empirical", claims=amounts, sums_insured=insured)


def lines(p: Any) -> list[Line]:
    """The lines of business under `lines`."""
    if named := next(
        (block for block in p.lines if not block.has_own_model or (block.attritional and block.attritional.reserving)),
        None,
    ):
        raise p.source.error(
            f"lines.{named.name}", "this notebook cannot use another report. Run `cedent init --update`."
        )
    return [build_line(p.source, block, block.name, p) for block in p.lines]


def _model(block: Loss) -> Model:
    size, counts = block.severity, block.frequency

    def uncertain(own: bool | None, by_default: bool) -> bool:
        return next(choice for choice in (own, block.uncertainty, by_default) if choice is not None)

    return Model(
        size_family=size.family,
        method=size.method,
        splice_at=size.splice_at,
        finite_mean=size.finite_mean,
        uncertain_size=uncertain(size.uncertainty, size.family == "spliced"),
        count_family=counts.family,
        uncertain_count=uncertain(counts.uncertainty, counts.family == "auto"),
    )


def all_in_bulk(name: str, bulk: Severity | None = None) -> Line:
    return Line(name, Poisson(0), Empirical([1.0]), "none", small=bulk)


def build_line(source: Source, block: Loss, name: str = "", study: Parameters | None = None) -> Line:
    """The line takes the `study`'s forecast year and inflation where it has none of its own."""
    if block.attritional and block.attritional.reserving and not isinstance(study, Alm):
        raise source.error(
            f"lines.{name}.attritional" if name else "attritional",
            "`reserving` is for the ALM report. Give `mean` and `sd` here.",
        )
    keys = {key: getattr(block, key) for key in Loss.model_fields}
    keys |= {key: getattr(study, key, None) for key in Forecast.model_fields if keys[key] is None}
    is_whole = not (block.attritional or isinstance(study, XlAggregate))
    keeps_small = is_whole and block.severity.below_threshold == "attritional"
    return stage(source, ("claims", name), fitted_line, Loss.model_construct(**keys), name, keeps_small)


def fitted_line(source: Source, block: Loss, name: str, keeps_small: bool, past: Past | None = None) -> Line:
    """If it `keeps_small`, the file's claims below the threshold become its claims in bulk."""
    prefix, subject = (f"lines.{name}.", f"Line '{name}': the") if name else ("", "The")
    given = block.attritional
    bulk = small_claims.in_bulk(given.mean, given.sd or 0) if given and given.mean else None
    if not block.has_single_claims:
        return all_in_bulk(name, bulk)
    past, counts, exposure = read_block(source, block, prefix, keeps_small, past)
    claims, span, done = (past.claims, past.span, past.restatement) if past else (None, None, None)
    model, terms = _model(block), terms_of(block.severity, claims)
    year = done.forecast_year if done and block.claims and block.claims.projected else block.forecast_year
    if year and counts is not None:
        model = replace(model, years_ahead=max(year - int(counts.year.iloc[-1]), 0 if block.forecast_year else 1))
    frequency = _frequency(source, prefix, subject, block.frequency, model, counts, exposure)
    own_counts = None if block.frequency.mean is not None or block.frequency.counts else counts
    if past and _is_fitted_to_all(block, past):
        model = replace(model, share_of_claims=len(past.claims) / (len(past.claims) + len(past.small)))
        if own_counts is not None and block.frequency.family == "auto":
            small_counts = past.small.year.value_counts().reindex(own_counts.year, fill_value=0).to_numpy()
            every = model.fit_count(own_counts.assign(count=own_counts["count"] + small_counts), exposure)
            frequency, own_counts = Frequency(every.mean * model.share_of_claims, every.contagion), None
    data: dict[str, Any] = {"terms": terms, "counts": counts, "span": span, "model": model, "restatement": done}
    if claims is not None:
        data["claims"] = np.minimum(claims.amount.to_numpy(), terms.limit)
        for field, column in (("years", "year"), ("sums_insured", "sum_insured")):
            data[field] = claims[column].to_numpy() if column in claims else None
    if params := block.severity.params:
        law = families.family(model.size_family, params)
        if not law.sf(np.max(terms.deductible)) > 0:
            raise source.error(
                f"{prefix}severity", "no claim can exceed the deductible. Check `params` and `deductible`."
            )
        size: dict[str, Any] = {"severity": terms.severity(law), "family": model.size_family, "params": params}
    else:
        try:
            size = model.fit_size(data["claims"], terms)
        except InputError as error:
            mend = "" if model.splice_at else " Choose another `family` or `method`."
            raise source.error(f"{prefix}severity", f"{error}{mend}") from None
    built = Line(name, frequency, **size, **data, count_is_estimated=block.frequency.mean is None)
    built = replace(built, inflation=(done.rate if done else 0.0) if block.inflation is None else block.inflation)
    if bulk:
        built = replace(built, small=bulk)
    elif past and len(past.small):
        built = replace(built, **small_claims.from_claims(built, past, own_counts, exposure))
    for doubt, mend in _size_doubts(built):
        source.warn(f"{subject} {doubt}", mend=mend)
    return built


def _is_fitted_to_all(block: Loss, past: Past) -> bool:
    """Where the file has all the small claims too, the threshold only says where the bulk ends."""
    size, has_all_small = block.severity, not past.restatement or past.restatement.has_all_small
    return size.fitted_to == "all_claims" and size.family == "spliced" and has_all_small and len(past.small) > 0


def _size_doubts(line: Line) -> Iterator[tuple[str, str]]:
    """Each with its mend, if a key is one."""
    if line.family == "normal" and (negative := 1 - families.family("normal", line.params).sf(0.0)) > 0.001:
        yield f"normal claim size is negative in {negative:.1%} of cases, which count as 0.", ""
    if line.claims is None or not (line.fit or line.splice):
        return
    if line.fit and line.fit.status == "boundary":
        yield f"{line.family} fit ran to the edge of its parameters, so a simpler family suits these claims better.", ""
    if line.fit and not 0.75 < (ratio := line.severity.mean / line.claims.mean()) < 1 / 0.75:
        off = "is infinite" if ratio == inf else f"is {ratio:.0%} of the past claims' mean"
        name = word(line.family, False)
        yield f"fitted {name} has a mean claim that {off}. Check the fit before relying on the figures.", ""
    if line.splice and line.severity.largest == inf:
        posterior, at_top = line.splice.posterior, int((line.claims == line.claims.max()).sum())
        if posterior.chance_at_bound > 0.2:
            yield (
                f"largest claims may have no finite mean. The tail index is held to at most {HEAVIEST:g}, a bound that "
                f"binds with a chance of {percent(posterior.chance_at_bound)}, so unlimited cover may cost more than "
                "shown.",
                "Set severity.limit to the largest possible claim.",
            )
        if at_top >= max(4, 0.1 * posterior.count):
            yield (
                f"{at_top:,} largest claims are all {number(line.claims.max(), 4)}, as if that were a policy limit, "
                "yet the model allows larger ones.",
                "If it is a limit, set severity.limit.",
            )
    if len(line.claims) < _FEW_CLAIMS:
        yield f"claim size is fitted to only {len(line.claims)} claims, so every figure is a rough guide.", ""


def _frequency(
    source: Source, prefix: str, subject: str, spec: Counts, model: Model, counts: pd.DataFrame | None, exposure: float
) -> Frequency:
    scale, sign = exposure if spec.exposure else 1.0, _SIGNS.get(spec.family, 0)
    mean, contagion = (spec.mean or 0) * scale, 0.0
    counts = None if counts is None else as_seen(counts)
    if spec.size:
        contagion = sign / (max(round(spec.size * scale), 1) if sign < 0 else spec.size * scale)
    elif sign and counts is not None:
        contagion = fit_frequency(counts["count"], spec.family, counts.exposure, exposure).contagion
        if not contagion:
            source.warn(
                f"{subject} yearly claim counts vary {'no more' if sign > 0 else 'no less'} than Poisson counts do, "
                f"so the Poisson is used in place of the {spec.family.replace('_', ' ')}."
            )
    fitted = spec.mean is None and counts is not None
    if counts is not None and fitted:
        mean = fit_frequency(counts["count"], "poisson", counts.exposure, exposure).mean
        if (empty := int((counts["count"] == 0).sum())) and counts["count"].median() + mean > 20:
            source.warn(
                f"{subject} claims data have {empty} of {len(counts)} years with no claim, which count as 0. "
                "Check the years."
            )
    if mean > limits.EXPECTED_CLAIMS or contagion * mean < -1 - 1e-12:
        raise source.error(
            f"{prefix}frequency", f"{mean:,.0f} expected claims is above the limit or the binomial's size. Lower it."
        )
    if not fitted:
        return Frequency(mean, contagion)
    if spec.family == "auto":
        return model.fit_count(counts, exposure)
    return model.with_count_error(Frequency(mean, contagion), counts, exposure)
