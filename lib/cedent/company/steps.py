"""From a company's description to its reserves, its next year's claims, and the insurer that they make."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd

from cedent.company.by_line import ByLine
from cedent.company.description import Business, Company, lowest_retention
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
from cedent.studies.reserving.summaries import discount_rates, payment_times
from cedent.studies.reserving.total import Estimate, TotalReserve

MOST_IN_LARGE_CLAIMS = 0.95  # of a line's expected claims


def risk_free_rates(company: Company) -> Sequence[float]:
    """For 1, 2, … years."""
    return company.spot_rates or [company.portfolio.risk_free_rate if company.portfolio else 0.0]


def of_each_line(company: Company, part: str = "") -> Any:
    """Each line's `Segment`, or a part of it such as `triangle`: `ByLine`, or as it is if there is one with no name."""
    found = ByLine({name: getattr(each, part) if part else each for name, each in company.segments.items()})
    return found.get("", found)


def reserves(company: Company) -> list[Reserve]:
    """Each reserve of a `company`: its payments, and its loss over one year, net of the cover that was bought.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> mutual = inputs.company(p)
    >>> [own.name for own in model.reserves(mutual)]
    ['motor reserve', 'property reserve']
    """
    found = []
    for name, segment in company.segments.items():
        estimate = segment.estimate()
        run, loss = estimate.lead, estimate.one_year(is_net=True)
        if not np.isfinite(loss.own).all() and estimate.best:
            raise InputError(f"the reserve of {name} has no range. Lead with a calibrated scenario for it.")
        rates = discount_rates(run, estimate.discount or risk_free_rates(company)[:1])
        payments = estimate.net.payments if estimate.net else run.expected_payments
        label = f"{name} reserve" if company.is_whole else name
        reserve = Reserve(label, np.nan_to_num(loss.own), payment_times(run), payments, rates, segment.family)
        is_earned = isinstance(run.scenario.calibration, Calibration)
        tail = estimate.tail * estimate.net_best / estimate.best if is_earned and estimate.best else 0.0
        found.append(replace(reserve, of_inflation=loss.of_inflation, tail=tail, is_net=bool(estimate.net)))
    return found


def _loss_ratios(line: Business) -> LossRatios:
    years = line.past.whole_years if line.past else pd.DataFrame(columns=["origin", "premium", "ultimate"])
    planned = line.loss_ratio
    if len(years) < FEWEST_YEARS and not planned and line.past and line.past.triangle.expected_ratios is not None:
        planned = float(np.nanmean(line.past.triangle.expected_ratios))
    if len(years) < FEWEST_YEARS and not planned:
        mend = "give its `loss_ratio`" if line.expense_ratio else "give `attritional: {mean, sd}` instead"
        raise InputError(
            f"lines.{line.name}: it has {len(years)} whole years with a premium. With under {FEWEST_YEARS}, {mend}."
        )
    past = years.premium.to_numpy(float), years.ultimate.to_numpy(float)
    return LossRatios(list(map(str, years.origin)), *past, planned=planned)


def loss_ratios(company: Company) -> dict[str, LossRatios]:
    """The past loss ratios of each line of a `company` whose next year follows them. Their `mean` is next year's.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> mutual = inputs.company(p)
    >>> round(float(model.loss_ratios(mutual)["motor"].mean), 1)
    0.6
    """
    return {name: _loss_ratios(line) for name, line in company.lines.items() if line.follows_loss_ratios}


def with_loss_ratios(company: Company, line: Business, past: LossRatios, premium: float) -> Line:
    assert line.claims
    claims, room = line.claims, MOST_IN_LARGE_CLAIMS * past.mean * premium
    if claims.mean == inf:
        raise InputError(
            f"lines.{line.name}: its large claims have no mean to take out of the triangle's. Set `severity.limit`."
        )
    if company.is_whole and claims.mean > room:
        count = Frequency(claims.frequency.mean * room / claims.mean, max(claims.frequency.contagion, 0))
        claims = replace(claims, frequency=count)
    return with_all_claims(claims, past, premium)


def _with_extra_inflation(company: Company, line: Business, claims: Line) -> Line:
    if not company.extra_inflation:
        return claims
    times, shares = line.past.pattern if line.past else (np.ones(1), np.ones(1))
    dearer = claims.scaled(float(shares @ (1 + company.extra_inflation) ** times))
    return replace(dearer, inflation=(1 + claims.inflation) * (1 + company.extra_inflation) - 1)


def next_year(company: Company, ratios: Mapping[str, LossRatios]) -> list[Line]:
    """Each line's gross claims: its large ones, and as much in bulk as makes up its loss ratio on its premium.

    `ratios` are the `company`'s `loss_ratios`.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> mutual = inputs.company(p)
    >>> ratios = model.loss_ratios(mutual)
    >>> motor = model.next_year(mutual, ratios)[0]
    >>> round(motor.mean / ratios["motor"].mean)  # its premium
    1900000
    """
    found = []
    for name, line in company.lines.items():
        if claims := line.claims:
            if line.past and claims.frequency.mean:
                claims = replace(claims, pattern=line.past.pattern)
            if name in ratios:
                claims = with_loss_ratios(company, line, ratios[name], line.premium or company.premium)
            found.append(_with_extra_inflation(company, line, claims))
    return found


def _booked_margin(amount: float | None, is_net: bool, parts: Sequence[Estimate]) -> float:
    """Booked less the best estimate. The ceded reserve comes off both alike, so it is the same gross and net."""
    return 0.0 if amount is None else amount - sum(part.net_best if is_net else part.best for part in parts)


def _margins(company: Company, estimates: Mapping[str, Estimate]) -> dict[str, float]:
    if company.booked is not None:
        return {"all lines": _booked_margin(company.booked, company.booked_is_net, list(estimates.values()))}
    return {
        name: _booked_margin(line.booked, line.booked_is_net, [estimates[name]] if name in estimates else [])
        for name, line in company.lines.items()
        if line.booked is not None
    }


def booked(company: Company, total: TotalReserve) -> pd.DataFrame:
    """The booked reserve against the `total`: one row, or none. A line with nothing booked counts at its estimate."""
    if company.booked is not None or not (margins := _margins(company, total.parts)):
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


def capital_held(company: Company) -> pd.DataFrame:
    """From a `company`'s capital in the accounts, by the margin in each booked reserve, to the `total`.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> mutual = inputs.company(p)
    >>> model.capital_held(mutual).step.tolist()
    ['capital', 'reserve_margin', 'reserve_margin', 'total']
    """
    assert company.capital is not None
    estimates = {name: segment.estimate() for name, segment in company.segments.items()}
    margins = _margins(company, estimates) if company.is_whole else {}
    rows = [("capital", "", company.capital), *(("reserve_margin", *margin) for margin in margins.items())]
    return pd.DataFrame([*rows, ("total", "", sum(row[2] for row in rows))], columns=["step", "line", "amount"])


def _no_investments(company: Company) -> Portfolio:
    nothing = np.zeros(1)
    return Portfolio(["None given"], np.array([1e-9 * company.premium]), nothing, nothing, np.ones((1, 1)), nothing, 1)


def _gross_years(company: Company, lines: Sequence[Line]) -> GrossYears:
    for line in lines:
        if line.mean == inf:
            raise InputError(f"lines.{line.name}: its claims have no finite mean. Set `severity.limit`.")
    premiums = [company.lines[line.name].premium or 0 for line in lines] + [0] * len(company.catastrophes)
    every = [*lines, *company.catastrophes]
    return GrossYears(every, premiums, [lowest_retention(company.renewals, line.name) for line in every], company.seed)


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
    4100000.0
    """
    kept = [RetainedLine.capping(line) for line in lines]
    kept += [RetainedLine.capping(event, is_event=True) for event in company.catastrophes]
    insurer = Insurer(
        lines=kept,
        portfolio=company.portfolio or _no_investments(company),
        premium=company.premium,
        expenses=company.expenses,
        capital=float(capital_held(company).amount.iloc[-1]),
        written_premium=company.premium,
        risk_free_rate=risk_free_rates(company)[0],
        seed=company.seed,
        rarest=company.rarest,
        reserves=owed,
        dependence=company.dependence,
        rate_sd=company.rate_sd,
        loss_ratios=ratios or {},
    )
    if not (totals := company.totals):
        return replace(insurer, gross=_gross_years(company, lines), reserve_correlation=company.segment_correlation)
    return replace(
        insurer,
        written_premium=totals.written_premium,
        run_off_mean=totals.run_off_mean,
        run_off_sd=totals.run_off_sd,
        reserve_correlation=totals.reserve_correlation,
        unreserved=totals.unreserved,
    )
