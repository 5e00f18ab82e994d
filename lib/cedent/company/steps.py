"""From a company's description to its reserves, its next year's claims, and the insurer that they make."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf, nan

import numpy as np
import pandas as pd

from cedent.company.description import Company, lowest_retention
from cedent.company.segment import Segment
from cedent.curve import spot_of_year
from cedent.errors import InputError
from cedent.loss import Line
from cedent.loss.frequency import Frequency
from cedent.studies.alm.claims import RetainedLine
from cedent.studies.alm.cover import GrossYears
from cedent.studies.alm.insurer import Insurer
from cedent.studies.alm.liabilities import Reserve
from cedent.studies.alm.loss_ratios import FEWEST_YEARS, LossRatios, with_all_claims
from cedent.studies.alm.returns import Portfolio
from cedent.studies.reserving.spread import Calibration
from cedent.studies.reserving.summaries import payment_times
from cedent.studies.reserving.total import TotalReserve

MOST_IN_LARGE_CLAIMS = 0.95  # of a line's expected claims


def risk_free_rates(company: Company) -> Sequence[float]:
    """For 1, 2, … years."""
    return company.spot_rates or [company.portfolio.risk_free_rate if company.portfolio else 0.0]


def _reserve(line: str, name: str, segment: Segment, risk_free: Sequence[float]) -> Reserve:
    estimate = segment.estimate()
    run, net, loss = estimate.lead, estimate.net, estimate.one_year(is_net=True)
    if not np.isfinite(loss.own).all() and estimate.best:
        raise InputError(f"the reserve of {line} has no range. Lead with a calibrated scenario for it.")
    payments = net.payments if net else run.expected_payments
    is_earned = isinstance(run.scenario.calibration, Calibration)
    return Reserve(
        name,
        np.nan_to_num(loss.own),
        payment_times(run),
        payments,
        spot_of_year(estimate.discount or risk_free, payment_times(run)),
        segment.family,
        loss.of_inflation,
        tail=estimate.tail * estimate.net_best / estimate.best if is_earned and estimate.best else 0.0,
        is_net=bool(net),
        line=line,
        ceded=run.expected_payments - payments,
        by_treaty=net.by_treaty if net else (),
    )


def reserves(company: Company) -> list[Reserve]:
    """Each reserve of a `company`: its payments, and its loss over one year, net of the cover that was bought.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> mutual = inputs.company(p)
    >>> [own.name for own in model.reserves(mutual)]
    ['motor reserve', 'property reserve']
    """
    rates, suffix = risk_free_rates(company)[:1], " reserve" if company.is_whole else ""
    return [
        company.stages(("reserve", name), _reserve, name, name + suffix, segment, rates)
        for name, segment in company.segments.items()
    ]


def _loss_ratios(name: str, past: Segment | None, planned: float | None, can_be_planned: bool) -> LossRatios:
    years = past.whole_years if past else pd.DataFrame(columns=["origin", "premium", "ultimate"])
    if len(years) < FEWEST_YEARS and not planned and past and past.triangle.expected_ratios is not None:
        planned = float(np.nanmean(past.triangle.expected_ratios))
    if len(years) < FEWEST_YEARS and not planned:
        mend = "give its `loss_ratio`" if can_be_planned else "give `attritional: {mean, sd}` instead"
        raise InputError(
            f"lines.{name}: it has {len(years)} whole years with a premium. With under {FEWEST_YEARS}, {mend}."
        )
    amounts = years.premium.to_numpy(float), years.ultimate.to_numpy(float)
    on_level = None
    if past and past.triangle.rates:
        by_origin = pd.Series(past.triangle.to_next_years_level, past.triangle.origins)
        on_level = by_origin[years.origin].to_numpy()
    return LossRatios(list(map(str, years.origin)), *amounts, planned=planned, on_level=on_level)


def loss_ratios(company: Company) -> dict[str, LossRatios]:
    """The past loss ratios of each line of a `company` whose next year follows them. Their `mean` is next year's.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> mutual = inputs.company(p)
    >>> round(float(model.loss_ratios(mutual)["motor"].mean), 1)
    0.6
    """
    if not company.has_next_year:
        raise InputError(
            "The company was read for its reserves alone. For next year, take `cedent.Review`, or another `study`."
        )
    return {
        name: company.stages(("loss ratios", name), _loss_ratios, name, line.past, line.loss_ratio, company.is_whole)
        for name, line in company.lines.items()
        if line.follows_loss_ratios
    }


def with_loss_ratios(claims: Line, past: LossRatios, premium: float, must_fit: bool = False) -> Line:
    """If the single claims `must_fit` into the loss ratio, their number is cut until they do."""
    room = MOST_IN_LARGE_CLAIMS * past.mean * premium
    if claims.mean == inf:
        raise InputError(
            f"lines.{claims.name}: its large claims have no mean to take out of the triangle's. Set `severity.limit`."
        )
    if must_fit and claims.mean > room:
        count = Frequency(claims.frequency.mean * room / claims.mean, max(claims.frequency.contagion, 0))
        claims = replace(claims, frequency=count)
    return with_all_claims(claims, past, premium)


def _with_extra_inflation(claims: Line, past: Segment | None, rate: float) -> Line:
    """Up to when they are paid, which is as the line's `past` claims were."""
    if not rate:
        return claims
    times, shares = past.pattern if past else (np.ones(1), np.ones(1))
    dearer = claims.scaled(float(shares @ (1 + rate) ** times))
    return replace(dearer, inflation=(1 + claims.inflation) * (1 + rate) - 1)


def _next_year(
    claims: Line,
    past: Segment | None,
    ratios: LossRatios | None,
    premium: float,
    must_fit: bool,
    extra_inflation: float,
) -> Line:
    if past and claims.frequency.mean:
        claims = replace(claims, pattern=past.pattern)
    if ratios:
        claims = with_loss_ratios(claims, ratios, premium, must_fit)
    return _with_extra_inflation(claims, past, extra_inflation)


def next_year(company: Company, ratios: Mapping[str, LossRatios]) -> list[Line]:
    """Each line's gross claims: its large ones, and as much in bulk as makes up its loss ratio on its premium.

    `ratios` are the `company`'s `loss_ratios`.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> mutual = inputs.company(p)
    >>> ratios = model.loss_ratios(mutual)
    >>> motor = model.next_year(mutual, ratios)[0]
    >>> round(motor.mean / ratios["motor"].mean)  # its premium
    9500000
    """
    found = []
    for name, line in company.lines.items():
        if line.claims:
            given = line.claims, line.past, ratios.get(name), line.premium or company.premium, company.is_whole
            found.append(company.stages(("next year", name), _next_year, *given, company.extra_inflation))
    return found


def _events(company: Company) -> list[Line]:
    """Extra inflation reaches a catastrophe as it does the claims of the line that it strikes."""
    found = []
    for event in company.catastrophes:
        past = company.lines[event.strikes].past if event.strikes and company.extra_inflation else None
        found.append(company.stages(("event", event.name), _with_extra_inflation, event, past, company.extra_inflation))
    return found


def total_reserve(company: Company) -> TotalReserve:
    parts = {name: segment.estimate() for name, segment in company.segments.items()}
    return company.stages("total reserve", TotalReserve, parts, company.segment_correlation, company.seed)


def _margins(company: Company, gross: Mapping[str, float], net: Mapping[str, float]) -> dict[str, float]:
    """Booked less the best estimate. The ceded reserve comes off both alike, so it is the same gross and net."""
    if company.booked is not None:
        return {"all lines": company.booked - sum((net if company.booked_is_net else gross).values())}
    return {
        name: line.booked - (net if line.booked_is_net else gross).get(name, 0)
        for name, line in company.lines.items()
        if line.booked is not None
    }


def booked(company: Company, total: TotalReserve) -> pd.DataFrame:
    """The booked reserve against the `total`: one row, or none. A line with nothing booked counts at its estimate."""
    gross, net = ({name: getattr(own, figure) for name, own in total.parts.items()} for figure in ("best", "net_best"))
    if company.booked is not None or not (margins := _margins(company, gross, net)):
        return total.booked(company.booked, company.booked_is_net)
    is_net = all(company.lines[name].booked_is_net for name in margins)
    return total.booked(total.total("net_best" if is_net else "best") + sum(margins.values()), is_net)


def reserve_risk(company: Company, total: TotalReserve) -> pd.DataFrame:
    """Each line's one-year risk as a share of its best estimate, and the standard formula's where it has a class."""
    rows = []
    for name, estimate in total.parts.items():
        losses, line = estimate.one_year().whole, company.lines.get(name)
        shares = np.array([losses.std(), np.quantile(losses, 0.995)]) / (estimate.best if estimate.best > 0 else nan)
        rows.append((name, estimate.best, *shares, (line and line.standard_sigma) or nan))
    return pd.DataFrame(rows, columns=["segment", "best_estimate", "sigma", "loss_1_in_200", "standard_sigma"])


def capital_held(company: Company, owed: Sequence[Reserve] | None = None) -> pd.DataFrame:
    """From a `company`'s capital in the accounts, by any dividend and each booked reserve's margin, to the `total`.

    `owed` are by default its `reserves`.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> mutual = inputs.company(p)
    >>> model.capital_held(mutual).step.tolist()
    ['capital', 'reserve_margin', 'reserve_margin', 'total']
    """
    assert company.capital is not None
    owed = reserves(company) if owed is None else owed
    gross, net = {own.line: own.gross.sum() for own in owed}, {own.line: own.payments.sum() for own in owed}
    margins = _margins(company, gross, net) if company.is_whole else {}
    rows = [("capital", "", company.capital + company.dividend)]
    rows += [("dividend", "", -company.dividend)] * bool(company.dividend)
    rows += [("reserve_margin", *margin) for margin in margins.items()]
    return pd.DataFrame([*rows, ("total", "", sum(row[2] for row in rows))], columns=["step", "line", "amount"])


def _no_investments(size: float) -> Portfolio:
    nothing = np.zeros(1)
    return Portfolio(["None given"], np.array([1e-9 * size]), nothing, nothing, np.ones((1, 1)), nothing, 1)


def _gross_years(company: Company, lines: Sequence[Line], events: Sequence[Line]) -> GrossYears:
    for line in lines:
        if line.mean == inf:
            raise InputError(f"lines.{line.name}: its claims have no finite mean. Set `severity.limit`.")
    premiums = [company.lines[line.name].premium or 0 for line in lines] + [0] * len(events)
    every = [*lines, *events]
    lowest = [lowest_retention(company.renewals, line.name) for line in every]
    return GrossYears(every, premiums, lowest, company.seed).simulated(company.stages)


def gross_insurer(
    company: Company, lines: Sequence[Line], owed: Sequence[Reserve], ratios: Mapping[str, LossRatios] | None = None
) -> Insurer:
    """The `company`'s next year before any new cover.

    `lines` are its `next_year`, `owed` its `reserves`, and `ratios` its `loss_ratios`, which only the report shows.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> mutual = inputs.company(p)
    >>> gross = model.gross_insurer(mutual, model.next_year(mutual, model.loss_ratios(mutual)), model.reserves(mutual))
    >>> gross.premium
    20500000.0
    """
    if not company.has_next_year:
        loss_ratios(company)  # which says why there is none
    events, totals = _events(company), company.totals
    kept = [
        company.stages(("gross", line.name), RetainedLine.capping, line, None, line.is_event)
        for line in (*lines, *events)
    ]
    risks = Insurer(
        lines=kept,
        portfolio=company.portfolio or _no_investments(company.premium or sum(own.gross.sum() for own in owed)),
        premium=company.premium,
        expenses=0.0,
        capital=0.0,
        written_premium=company.premium,
        risk_free_rate=risk_free_rates(company)[0],
        seed=company.seed,
        rarest=company.rarest,
        reserves=owed,
        dependence=company.dependence,
        rate_sd=company.rate_sd,
        loss_ratios=ratios or {},
    )
    held = float(capital_held(company, owed).amount.iloc[-1])
    if totals:
        return replace(
            risks,
            expenses=company.expenses,
            capital=held,
            written_premium=totals.written_premium,
            run_off_mean=totals.run_off_mean,
            run_off_sd=totals.run_off_sd,
            reserve_correlation=totals.reserve_correlation,
            unreserved=totals.unreserved,
        )
    risks = replace(risks, gross=_gross_years(company, lines, events), reserve_correlation=company.segment_correlation)
    return company.stages("joint years", replace, risks).on_the_same_years(expenses=company.expenses, capital=held)


def gross_year(company: Company) -> Insurer:
    """The `gross_insurer`, from each of the steps before it."""
    ratios = loss_ratios(company)
    return gross_insurer(company, next_year(company, ratios), reserves(company), ratios)
