"""A company's line to the model of its single claims: from its ledger, from a list, or as its keys give it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cedent.company.segment import Segment
from cedent.figures import round_up
from cedent.inputs import restating
from cedent.inputs.claims import Past
from cedent.inputs.describing.past import in_company_keys, of_line
from cedent.inputs.histories import Movements
from cedent.inputs.lines_of_business import all_in_bulk, build_line, fitted_line
from cedent.inputs.schema import CompanyFile
from cedent.inputs.schema.company import LineKeys
from cedent.inputs.schema.extracts import LargeClaimsFile
from cedent.inputs.schema.loss import ClaimsFile, Exposure, Loss
from cedent.inputs.small_claims import in_bulk
from cedent.inputs.staging import stage_of
from cedent.inputs.triangles import listed
from cedent.loss import Empirical, Line
from cedent.loss.fitting import FEWEST_CLAIMS
from cedent.loss.numerics import Array, narrow_bins
from cedent.studies.reinsurance.market import round_figures

_LARGE_A_YEAR = 20
_FEWEST_LARGE = 2 * FEWEST_CLAIMS
_MOST_FOLLOWED = 20_000  # claims; beyond them, those that never come near the threshold are passed over


def _threshold(amounts: Array, years: int) -> float:
    """A round figure that about 20 claims a year pass, or half of them all."""
    count = max(min(_LARGE_A_YEAR * years, len(amounts) // 2), _FEWEST_LARGE)
    if len(amounts) <= count:
        return 0.0
    level = float(np.sort(amounts)[-count - 1])
    return round_figures(level / 2, level)[0] if level > 0 else 0.0


def _prices(p: CompanyFile, name: str, block: Loss, span: range) -> restating.Prices:
    assert block.claims
    return restating.prices(p.source, f"lines.{name}.", block.claims, block.index, block, np.array(span), span[-1])


def _with_exposure(block: Loss, past: Segment | None, premium: float, at: restating.Prices) -> Loss:
    """The number of claims follows the premium, at next year's rates or else in its money."""
    triangle = past.triangle if past else None
    if block.frequency.exposure or block.frequency.mean or triangle is None or triangle.premium is None:
        return block
    rows = pd.DataFrame({"year": triangle.origin_years, "premium": triangle.premium})
    by_year = rows.groupby("year").premium.sum()
    by_year.iloc[-1] = rows[rows.year == rows.year.max()].premium.mean() * 12 / triangle.grain.origin_months
    known = by_year[by_year > 0]
    if known.empty:
        return block
    to_next_year = triangle.rates.of_premium(at.uplift.index.to_numpy()) if triangle.rates else at.uplift.to_numpy()
    volumes = pd.Series(np.interp(at.uplift.index, known.index, known) * to_next_year, at.uplift.index)
    exposure = Exposure(years={int(year): float(volume) for year, volume in volumes.items()}, next=premium)
    return block.model_copy(update={"frequency": block.frequency.model_copy(update={"exposure": exposure})})


def _with_threshold(block: Loss, threshold: float, is_rest_in_bulk: bool) -> Loss:
    own = {"threshold": threshold} | ({"below_threshold": "left_out"} if is_rest_in_bulk else {})
    return block.model_copy(update={"severity": block.severity.model_copy(update=own)})


def _from_ledger(p: CompanyFile, name: str, block: Loss, past: Segment, premium: float) -> Line:
    """Incurred claims where they are known, and else payments."""
    triangle = past.triangle
    ledger, valuation = (triangle.incurred and triangle.incurred.ledger) or triangle.ledger, triangle.valuation
    assert ledger and valuation
    rows = pd.DataFrame({"amount": ledger.amount, "year": triangle.origin_years[ledger.row]})
    sums = {"amount": "sum", "year": "min"}
    if ledger.insured is not None:
        rows["sum_insured"], sums["sum_insured"] = ledger.insured, "max"
    claims = rows.groupby(ledger.claim).agg(sums).round({"amount": 9})
    span = range(int(claims.year.min()), int(triangle.origin_years[-1]) + 1)
    spec = ClaimsFile(file=past.p.triangle.file, amount="amount", year="year", sum_insured=past.p.triangle.sum_insured)
    block = block.model_copy(update={"claims": spec})
    at = _prices(p, name, block, span)
    restated = claims.amount * at.uplift[claims.year].to_numpy()
    threshold = block.severity.threshold or _threshold(restated[restated > 0].to_numpy(), len(span))
    if restated[restated > threshold].nunique() < FEWEST_CLAIMS and not block.severity.threshold:
        return all_in_bulk(name)
    if len(claims) > _MOST_FOLLOWED:
        claims = claims[rows.amount.clip(lower=0).groupby(ledger.claim).sum() > threshold / 8]
    block = _with_exposure(_with_threshold(block, threshold, True), past, premium, at)
    months = triangle.month_after(triangle.calendar[ledger.row, ledger.column]) - 1
    moves = Movements(ledger.claim, months, ledger.amount, valuation)
    volumes = pd.Series((block.frequency.exposure and block.frequency.exposure.years) or {}, dtype=float).sort_index()
    claims, done, weights = restating.restate(
        p.source, f"lines.{name}.", spec, claims, moves, span, at, threshold, volumes
    )
    large = claims[claims.amount > threshold].sort_values(list(claims.columns), ignore_index=True)
    if "sum_insured" in large and not (large.sum_insured > 0).all():
        large = large.drop(columns="sum_insured")
    line = fitted_line(p.source, block, name, False, Past(large, large.head(0), span, done, weights))
    small = np.unique(restated[(restated > 0) & (restated <= threshold)], return_counts=True)
    return replace(line, small_sizes=Empirical(*narrow_bins(*small))) if len(small[0]) else line


def _from_list(
    p: CompanyFile, name: str, block: Loss, file: LargeClaimsFile, past: Segment | None, premium: float
) -> Line:
    rows = listed.read(p.source, file, name)
    years, amounts, is_own = (rows[column].to_numpy(copy=True) for column in ("year", "amount", "is_own"))
    last = p.valuation.year - (p.valuation.month < 12)
    first, last = file.years or (max(years.min(), past.triangle.start // 12 if past else 0), last)
    is_own &= (years >= first) & (years <= last) & (amounts > 0)
    if not is_own.any():
        return all_in_bulk(name)
    keys = {key: value for key, value in of_line(file, name).items() if key not in ("threshold", "paid")}
    block = block.model_copy(update={"claims": ClaimsFile(**keys | {"years": [int(first), int(last)]})})
    at = _prices(p, name, block, range(first, last + 1))
    # A fixed threshold for reporting is highest, in next year's money, in the year with the largest uplift.
    listed_from = 0.999 * amounts[is_own].min() if file.threshold is None else file.threshold
    lifted = listed_from * at.uplift.max()
    threshold = block.severity.threshold or (round_up(lifted) if lifted > listed_from else listed_from)
    if (
        amounts[is_own] * at.uplift[years[is_own]].to_numpy() > threshold
    ).sum() < FEWEST_CLAIMS and not block.severity.params:
        return all_in_bulk(name)
    block = _with_exposure(_with_threshold(block, threshold, True), past, premium, at)
    with in_company_keys(p, {f"lines.{name}.claims": "large_claims"}) as source:
        source.split_by = (file.line or "",)
        return build_line(source, block, name)


def claims_model(p: CompanyFile, name: str, keys: LineKeys, past: Segment | None, premium: float) -> Line:
    """The line's single claims, and any in bulk that its keys give."""
    own = LineKeys.model_construct(
        **{key: getattr(keys, key) for key in (*Loss.model_fields, "large_claims", "loss_ratio")}
    )
    shared = {key: getattr(p, key) for key in ("inflation", "index", "valuation", "large_claims")}
    return stage_of(p, ("single claims", name), _model, name, own, past, premium, lines=list(p.lines), **shared)


def _model(p: CompanyFile, name: str, keys: LineKeys, past: Segment | None, premium: float) -> Line:
    inherited = {key: getattr(p, key) for key in ("inflation", "index") if getattr(keys, key) is None}
    own = {key: getattr(keys, key) for key in Loss.model_fields} | inherited
    own["forecast_year"] = keys.forecast_year or p.valuation.year + 1
    block = Loss.model_construct(**own)
    if keys.claims or (keys.severity.params and keys.frequency.mean):
        if keys.claims and keys.claims.years:
            block = _with_exposure(
                block, past, premium, _prices(p, name, block, range(keys.claims.years[0], keys.claims.years[1] + 1))
            )
        is_ratio = bool(past or keys.loss_ratio)
        return build_line(p.source, _with_threshold(block, keys.severity.threshold, is_ratio), name)
    if past and past.triangle.ledger and not keys.large_claims:
        found = _from_ledger(p, name, block, past, premium)
    elif file := keys.large_claims or p.large_claims:
        if not file.line and len(p.lines) > 1 and not keys.large_claims:
            raise p.source.error("large_claims", "name its column of lines as `line`.")
        found = _from_list(p, name, block, file, past, premium)
    else:
        found = all_in_bulk(name)
    if found.frequency.mean:
        return found
    if idle := [
        key for key in ("severity", "frequency", "uncertainty", "inflation") if keys.is_own(key, p.source.defaults)
    ]:
        raise p.source.error(
            f"lines.{name}.{idle[0]}",
            "has no effect, since the line has no single claims, or too few to fit. Remove it.",
        )
    given = keys.attritional
    return all_in_bulk(name, in_bulk(given.mean, given.sd or 0) if given and given.mean else None)
