"""Page 1 of the reserving report."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import level, listing, percent
from cedent.report.writer import Report
from cedent.studies.reserving.calibrated import STEADINESS, TRACK_RECORD
from cedent.studies.reserving.scenarios import Scenario, Simulated
from cedent.studies.reserving.spread import Calibration
from cedent.studies.reserving.tail import Tail
from cedent.studies.reserving.total import TotalReserve


def _left_out(scenario: Scenario) -> list[str]:
    """The risks that a range which is not calibrated does not hold."""
    risks = ["that the chain ladder is the wrong model"]
    if scenario.factors != "bootstrap":
        risks.append("that its factors are misestimated")
    if scenario.factors == "fixed":
        risks.append("that claims develop by chance otherwise than in the past")
    if not (scenario.inflation and scenario.inflation.varies):
        risks.append("that inflation changes")
    return risks


def _has_range(margins: pd.DataFrame) -> bool:
    return bool(margins.margin.abs().max() > 1e-9 * abs(margins.best_estimate[0]))


def _what_it_is(report: Report, company: TotalReserve) -> str:
    valuation = _leads(company)[0].scenario.given.valuation
    claims = f"claims up to {valuation}" if valuation else "past claims"
    cover = "" if company.is_reinsured else " and before reinsurance"
    present_value = company.total("present_value")
    discounted = f" Their present value is {report.amount(present_value)}{' gross' * company.is_reinsured}."
    return (
        f"It is for future payments on {claims}, undiscounted{cover}.{discounted if np.isfinite(present_value) else ''}"
    )


def _made_of(report: Report, company: TotalReserve) -> str:
    total = company.by_origin.iloc[-1]
    if np.isnan(total.ibnr):
        return ""
    gross, cases = "The gross reserve" if company.is_reinsured else "It", report.amount(total.case_reserves)
    if total.ibnr < 0:
        return f"{gross} is {report.amount(-total.ibnr)} below the case reserves of {cases}: the IBNR is negative."
    return f"{gross} is made of {cases} of case reserves and {report.amount(total.ibnr)} of IBNR."


def _decision(report: Report, company: TotalReserve, booked: pd.DataFrame) -> None:
    margins, leads = company.margins, _leads(company)
    best, net = report.amount(company.total("best")), report.amount(company.total("net_best"))
    is_calibrated = all(lead.scenario.is_calibrated for lead in leads) and _has_range(margins)
    estimate, range_ = f"The best estimate of the reserve is {best}.", ""
    if company.is_reinsured:
        estimate = f"The best estimate of the reserve is {best} gross, and {net} net of reinsurance."
    elif is_calibrated:
        estimate = f"{estimate[:-1]}, and {report.amount(margins.value.iloc[-1])} is enough in 99% of cases."
    if is_calibrated:
        low, high, net_low, net_high = (
            report.amount(end)
            for draws in (company.reserves, company.net_reserves)
            for end in np.quantile(draws, [0.05, 0.95])
        )
        range_ = f"There is 1 chance in 20 that the payments stay below {low}, and 1 in 20 that they pass {high}"
        range_ += f"; net, those are {net_low} and {net_high}." if company.is_reinsured else "."
    elif leads[0].scenario.factors != "fixed" and (mean := report.amount(company.reserves.mean())) != best:
        range_ = f"It uses the factors as they stand; the simulations average {mean}."
    shown = {"Best estimate": best}
    sentences = [estimate, _what_it_is(report, company), _made_of(report, company), range_]
    report.answer("reserve", *sentences[:3])
    _to_decide(report, company, booked, is_calibrated)
    if company.is_reinsured:
        shown = {"Best estimate, gross": best, "Best estimate, net": net}
    for row in booked.itertuples():
        basis = (" net" if row.is_net else " gross") * company.is_reinsured
        enough = f", and enough in {figures.share_of_cases(row.level)} of cases" if is_calibrated else ""
        sentences.insert(
            0,
            f"The booked{basis} reserve of {report.amount(row.booked)} is {report.amount(abs(row.margin))} "
            f"{'above' if row.margin >= 0 else 'below'} the best estimate{enough}.",
        )
        shown[f"Booked{basis and ','}{basis}"] = report.amount(row.booked)
    label = "Enough in {} of cases" if is_calibrated else "At {} of a narrow range"
    for row in margins.tail(4 - len(shown)).itertuples() if _has_range(margins) else []:
        shown[label.format(level(row.level)) + ", gross" * company.is_reinsured] = report.amount(row.value)
    report.finding(*sentences)
    report.key_figures(shown)


def _to_decide(report: Report, company: TotalReserve, booked: pd.DataFrame, is_calibrated: bool) -> None:
    """For the index. The margin above the best estimate is the board's to choose."""
    top, ask = company.margins.iloc[0], f"Book at least the best estimate, {report.amount(company.total('best'))}"
    margin = f"Enough in {level(top.level)} of cases would be {report.amount(top.value)}" * is_calibrated
    gross = " gross" * company.is_reinsured
    if booked.empty:
        report.answer(
            "decide",
            f"{ask}{gross}, and choose the margin above it.",
            margin and f"{margin}{gross}.",
            "No booked reserve was given.",
        )
        return
    row = booked.iloc[0]
    if row.margin < 0:
        lead = f"Strengthen the booked reserve by at least {report.amount(-row.margin)}."
    else:
        lead = f"Approve the booked reserve of {report.amount(row.booked)}, or choose another margin."
    where = f"{report.amount(abs(row.margin))} {'above' if row.margin >= 0 else 'below'} the best estimate"
    enough = f", and enough in {figures.share_of_cases(row.level)} of cases" if is_calibrated else ""
    report.answer("decide", lead, f"As booked it is {where}{enough}.")


def _leads(company: TotalReserve) -> list[Simulated]:
    return [part.lead for part in company.parts.values()]


def _tail(report: Report, company: TotalReserve) -> str:
    tail, best = company.total("tail"), company.total("best")
    if abs(tail) < 0.005 * abs(best) or best <= 0:
        return "Next to nothing of the best estimate is for payments past the triangle's last age."
    return (
        f"Of the best estimate, {report.amount(tail)} ({percent(tail / best)}) is the tail: payments past the "
        "triangle's last age."
    )


def _segments(report: Report, company: TotalReserve) -> None:
    table = company.segments
    parts, total = table.iloc[:-1].sort_values("best_estimate", ascending=False), table.iloc[-1]
    report.finding(
        f"The largest of {figures.count(len(parts), 'segment')} is {parts.segment.iloc[0]}, with "
        f"{report.amount(parts.best_estimate.iloc[0])}.",
        f"Their errors are taken to correlate at {level(company.correlation)}; if all went wrong together, the 99% "
        f"figure would be {report.amount(parts.p99.sum())} and not {report.amount(total.p99)}."
        if np.isfinite(total.p99) and company.correlation < 1
        else "",
    )


def _part_period(report: Report, split: pd.DataFrame) -> None:
    if len(split):
        total = split.iloc[-1]
        report.finding(
            f"Claims that have not yet happened are left out: {report.amount(total.after_valuation)}.",
            f"Origin {split.origin.iloc[0]} has run {percent(split.earned.iloc[0])} of its course. The chain ladder "
            f"projects all of it, to a reserve of {report.amount(total.reserve)}, of which "
            f"{report.amount(total.before_valuation)} is for claims before the valuation date.",
        )


def _textbook(report: Report, company: TotalReserve, spread: pd.DataFrame | None, runs: Sequence[Simulated]) -> None:
    leads, bootstrap = _leads(company), ""
    scenario, triangles = leads[0].scenario, [lead.scenario.given for lead in leads]
    judged = sum(each.payments.sum() for each in triangles)
    textbook = sum((each.history[0][2] if each.history else each).payments.sum() for each in triangles)
    if judged == textbook and not (scenario.is_calibrated or scenario.inflation):
        return
    is_on_factors = not any(each.selection.notes for each in triangles)
    names = [run.scenario.name for run in runs if run.scenario.factors == "bootstrap"] or ["bootstrap"]
    tops = {} if spread is None else spread[spread.level == 0.99].set_index("scenario").value
    if names[0] in tops and scenario.is_calibrated:
        bootstrap = (
            "Its bootstrap, which takes it to be the right model, puts the 99% figure at "
            f"{report.amount(tops[names[0]])}."
        )
    report.finding(
        f"The textbook chain ladder gives {report.amount(textbook)}.",
        f"With the actuary's judgement it gives {report.amount(judged)}."
        if judged != textbook and is_on_factors
        else "",
        bootstrap,
        _tail(report, company),
    )


def _middle_retention(lead: Simulated, net: pd.DataFrame | None) -> pd.DataFrame:
    """The stylised cover's rows that page 1 gives, a row a claim size."""
    if net is None or net.empty:
        return pd.DataFrame()
    if (own := net[(net.scenario == lead.scenario.name) & (net.clause == "fixed")]).share.isna().any():
        return pd.DataFrame()
    multiples = own.retention_multiple.unique()
    return own[own.retention_multiple == multiples[(len(multiples) - 1) // 2]]


def _prices_and_cover(report: Report, lead: Simulated, net: pd.DataFrame | None) -> None:
    scenario, best = lead.scenario, lead.expected_payments.sum()
    real = scenario.payments.sum()
    if scenario.inflation:
        report.finding(
            f"Future inflation {'adds' if best >= real else 'takes off'} {report.amount(abs(best - real))}.",
            f"In today's money the payments come to {report.amount(real)}.",
        )
    if len(own := _middle_retention(lead, net)):
        row, ceded = own.iloc[0], best * (1 - own.share)
        least, most = report.amount(ceded.min()), report.amount(ceded.max())
        amounts = least if least == most else f"between {least} and {most}"
        report.finding(
            f"Excess of loss cover takes off {amounts}.",
            f"That is with a fixed retention of {figures.given(row.retention_multiple)} times the mean claim"
            + (", and depends on how much claims vary in size." if len(ceded) > 1 else "."),
        )


def _track_record(scenario: Scenario, is_alone: bool) -> str:
    ending = scenario.given.ending
    if scenario.calibration != Calibration() or ending.decay != Tail.decay:
        return "It has other constants than ours, so our record on real outcomes does not apply to it."
    if scenario.given.selection.sigma:
        return "Its width is the actuary's own, so our record on real outcomes does not apply to it."
    spread = scenario.calibrated.spread
    steadiness = int(np.searchsorted(STEADINESS, spread.mack))
    books, inside, above = TRACK_RECORD[not ending.is_none, spread.has_incurred, steadiness]
    like = ("steady", "fairly steady", "lumpy")[steadiness]
    return (
        f"On {books} real US books that were {like}, like {'this one' if is_alone else 'the largest line'}, such "
        f"90% ranges held {inside:.0%} of the outcomes, "
        f"and {f'{above} of them' if above else 'none'} passed the 99% figure. That score is in-sample: the range was "
        "fitted to those books."
    )


def _certainty(report: Report, leads: Sequence[Simulated], margins: pd.DataFrame) -> None:
    lead, is_alone = min(leads, key=lambda lead: (lead.scenario.is_calibrated, -lead.reserves.mean())), len(leads) == 1
    scenario = lead.scenario
    if margins.margin.isna().any():
        why = "The scenario does not vary, and the triangle gives no standard error to stand in."
        report.certainty("No margin can be given.", why, topic="doubt")
    elif not _has_range(margins):
        why = "The past link ratios show no spread, which is no proof that the future has none."
        report.certainty("No margin can be measured.", why, topic="doubt")
    elif scenario.is_calibrated:
        more = f", plus {level(scenario.extra_inflation)} a year" * bool(scenario.extra_inflation)
        inflation = "" if scenario.inflation else f"Inflation is taken to go on as in the past{more}."
        report.certainty(
            "The range allows for the methods themselves being wrong.", _track_record(scenario, is_alone), inflation
        )
    else:
        risks = _left_out(scenario if lead.varies else replace(scenario, factors="bootstrap"))
        report.certainty(
            f"The 99% figure, {report.amount(margins.value.iloc[-1])}, comes from a narrow range.",
            "" if lead.varies else "It rests on Mack's standard error and a lognormal curve.",
            f"It leaves out the risk {listing(risks)}. Real outcomes exceed such figures far more often than 1 time "
            "in 100.",
            topic="doubt",
        )


def page_one(
    report: Report,
    company: TotalReserve,
    booked: pd.DataFrame,
    part_period: pd.DataFrame,
    percentiles: pd.DataFrame | None = None,
    stylised: pd.DataFrame | None = None,
    runs: Sequence[Simulated] = (),
) -> None:
    """The reserve, what it includes, and how sure it is. `stylised` is the table `net_reserve`, if it is to be said."""
    leads = _leads(company)
    _decision(report, company, booked)
    if len(leads) > 1:
        _segments(report, company)
    _part_period(report, part_period)
    _textbook(report, company, percentiles, runs)
    if len(leads) == 1:
        _prices_and_cover(report, leads[0], stylised)
    _certainty(report, leads, company.margins)


def headlines(report: Report, company: TotalReserve, stylised: pd.DataFrame | None = None) -> None:
    """The figures that `compare` and `vary` follow."""
    best, leads = company.total("best"), _leads(company)
    report.headline("best_estimate", best, "Best estimate")
    for row in company.margins.itertuples():
        report.headline(f"reserve_{100 * row.level:.0f}", row.value, f"Reserve at {level(row.level)}")
    report.headline("chain_ladder", sum(lead.scenario.given.future.sum() for lead in leads), "Chain ladder")
    if company.is_reinsured:
        report.headline("net_best_estimate", company.total("net_best"), "Best estimate net of cover")
    elif len(own := _middle_retention(leads[0], stylised)):
        report.headline("net_best_estimate", best * own.share.iloc[0], "Best estimate net of cover")
    if np.isfinite(present_value := company.total("present_value")):
        report.headline("present_value", present_value, "Present value")
