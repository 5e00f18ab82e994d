"""A company file to its `Company`."""

from cedent.company.description import Appetite, Business, Company
from cedent.company.segment import Segment
from cedent.errors import suggest
from cedent.figures import percent
from cedent.inputs import curves, solvency_rules
from cedent.inputs.assets import portfolio
from cedent.inputs.describing import past, plan, renewals, solvency
from cedent.inputs.describing.dependence import dependence
from cedent.inputs.describing.events import catastrophes
from cedent.inputs.describing.large_claims import claims_model
from cedent.inputs.schema import CompanyFile
from cedent.inputs.schema.company import LineKeys
from cedent.inputs.schema.reserving import ReservingKeys
from cedent.inputs.staging import stage, stage_of


def _with_defaults(p: CompanyFile, name: str, keys: LineKeys, own: Segment | None) -> LineKeys:
    """What next year's keys leave out is as in the latest whole year of the accounts."""
    if keys.premium == 0 or None not in (keys.premium, keys.expense_ratio):
        return keys
    if not own or own.accounts.empty:
        raise p.source.error(f"lines.{name}", "it has no whole past year. Give its `premium` and `expense_ratio`.")
    last = own.accounts.iloc[-1]
    if (own.triangle.premium is not None) and not own.triangle.premium[-1] > 0 and keys.premium is None:
        return keys.model_copy(update={"premium": 0.0})
    found = {
        "premium": last.written if last.written >= 0 else last.premium,
        "expense_ratio": last.expenses / last.premium,
    }
    taken = {key: float(value) for key, value in found.items() if getattr(keys, key) is None}
    if not 0 <= taken.get("expense_ratio", 0) < 1:
        fact = f"the expenses of {name} in {last.origin} are {percent(taken['expense_ratio'])} of its premium"
        raise p.source.error("premiums", f"{fact}. Check the column, or give lines.{name}.expense_ratio.")
    return keys.model_copy(update=taken)


def _business(
    p: CompanyFile,
    name: str,
    keys: LineKeys,
    segments: dict[str, Segment],
    has_next_year: bool,
) -> Business:
    own, is_given = segments.get(name), bool(keys.attritional or (keys.severity.params and keys.frequency.mean))
    if not own and not (is_given or keys.loss_ratio or keys.claims):
        new = "If it is new, give its `loss_ratio`."
        raise p.source.error(f"lines.{name}", f"the claims have no such line. {suggest(name, segments)} {new}")
    if not own and (
        idle := [
            key for key in (*ReservingKeys.model_fields, "booked", "book_at") if keys.is_own(key, p.source.defaults)
        ]
    ):
        raise p.source.error(f"lines.{name}.{idle[0]}", "has no effect, since the line has no past claims. Remove it.")
    claims = None
    if has_next_year and keys.premium:
        claims = claims_model(p, name, keys, own, keys.premium)
    has_ratios = bool(keys.loss_ratio or (own and own.triangle.premium is not None))
    return Business(
        name,
        claims,
        own,
        keys.premium,
        keys.expense_ratio or 0.0,
        follows_loss_ratios=bool(claims and has_ratios and not keys.attritional),
        loss_ratio=keys.loss_ratio,
        from_accounts=[
            key for key in ("premium", "expense_ratio") if claims and getattr(p.lines.get(name), key, None) is None
        ],
        booked=keys.booked,
        booked_is_net=keys.booked_is_net or p.booked_is_net,
        book_at=past.book_at(keys if keys.book_at or keys.booked is not None else p.reserving),
        solvency_class=keys.solvency_class,
        exposure=solvency.exposure(keys),
        standard_sigma=solvency_rules.in_force(p.valuation)["classes"].get(keys.solvency_class, {}).get("reserve"),
    )


def _lacks(p: CompanyFile, lines: dict[str, Business], has_next_year: bool) -> dict[str, str]:
    """What the keys lack, and what the claims turn out to."""
    models, found = [line.claims for line in lines.values() if line.claims], {}
    if has_next_year and not models:
        found = dict.fromkeys(("reinsurance", "xl_aggregate", "retention_maxima"), "a line with a `premium` above 0")
    if models and not any(model.frequency.mean for model in models):
        found["xl_aggregate"] = "enough single claims to model"
    if models and all(model.sums_insured is None for model in models):
        found["retention_maxima"] = "enough claims with their `sum_insured`"
    return found | {study: lacking for study, lacking in p.lacks.items() if lacking}


def company(p: CompanyFile, with_next_year: bool) -> Company:
    """The reserves need no model of next year, and do not wait for one."""
    rates = stage(p.source, "curve", curves.spot_rates, p.curve, p.valuation) if p.curve else p.risk_free_rate
    segments, has_next_year = past.segments(p, rates), with_next_year and not p.lacks_for_next_year
    listed = p.lines or dict.fromkeys(segments, LineKeys())
    if has_next_year:
        listed = {name: _with_defaults(p, name, keys, segments.get(name)) for name, keys in listed.items()}
    writing = [name for name, keys in listed.items() if keys.premium != 0]
    quoted = renewals.renewals(p, writing)
    lines = {name: _business(p, name, keys, segments, has_next_year) for name, keys in listed.items()}
    events = stage_of(p, "events", catastrophes, writing, catastrophes=p.catastrophes) if has_next_year else []
    premiums = {name: lines[name].premium or 0 for name in writing}
    formula = solvency.options(p, events, premiums) if has_next_year else None
    for renewal in quoted if has_next_year else []:
        renewals.check_against_claims(p, renewal, lines, events, formula.natural if formula else {})
    held = None
    if p.assets and has_next_year:
        held = stage_of(p, "holdings", portfolio, rates, assets=p.assets, alm=p.alm, unit=p.unit, valuation=p.valuation)
    appetite = p.appetite.model_dump(exclude_none=True)
    return Company(
        name=p.company,
        valuation=p.valuation,
        lines=lines,
        segments=segments,
        segment_correlation=p.reserving.segment_correlation,
        capital=None if p.capital is None else p.capital - p.dividend,
        dividend=p.dividend,
        before_dividend=held,
        booked=p.booked,
        booked_is_net=p.booked_is_net,
        book_at=past.book_at(p),
        portfolio=plan.after_dividend(p, held),
        spot_rates=rates,
        rate_sd=(held and held.rate_sd) or p.alm.rates.sd,
        extra_inflation=p.extra_inflation,
        catastrophes=events,
        dependence=dependence(p, writing, True, p.correlation) if has_next_year else None,
        renewals=quoted,
        appetite=Appetite(**appetite, is_ours="capital_cover" not in appetite),
        cost_of_capital=p.cost_of_capital,
        reinsurer_loading=p.reinsurance.reinsurer_loading,
        seed=p.seed,
        rarest=min(p.alm.levels),
        solvency=formula,
        plan=plan.plan(p, list(lines), events) if has_next_year else None,
        is_whole=True,
        asks_for=p.asks_for,
        has_next_year=has_next_year,
        lacks=_lacks(p, lines, has_next_year),
    )
