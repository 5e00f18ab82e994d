"""Page 1 of the XL report."""

from collections.abc import Sequence
from math import inf, isfinite

import numpy as np
import pandas as pd

from cedent.figures import level, listing, one_in
from cedent.inputs.schema import XlAggregate
from cedent.loss import Line
from cedent.prose import restating
from cedent.prose.company import is_in_a_review, only_informs
from cedent.prose.experience import track_record
from cedent.report.writer import Report
from cedent.studies import xl_aggregate as study


def _deductibles(report: Report, rows: pd.DataFrame, name_lines: bool) -> str:
    if len(rows) > 3:
        return "the yearly deductibles listed below"
    amounts = [report.amount(deductible) for deductible in rows.aggregate_deductible]
    if name_lines:
        amounts = [f"{amount} on {line}" for amount, line in zip(amounts, rows.line, strict=True)]
    return f"a yearly deductible of {listing(amounts)}"


def _decision(report: Report, real: pd.DataFrame, several: bool, loading: float, cost_of_capital: float) -> None:
    lower, upper = (report.amount(real[end].iloc[0], True) for end in ("lower", "upper"))
    priced = real.dropna(subset="advantage")
    wins, loses = priced[priced.advantage > 0], priced[priced.advantage <= 0]
    basis = (
        f"Both contracts recover the same on average. The choice weighs the price, at a loading of {level(loading)} "
        f"of the reinsurer's standard deviation, against capital that costs {level(cost_of_capital)} a year."
    )
    listed = wins
    if is_in_a_review(report):
        low, high = (
            f"a retention of {lower} with {_deductibles(report, wins if len(wins) else real, several)}",
            f"a plain retention of {upper}",
        )
        lead = (
            f"In theory, {low} is better value than {high}."
            if len(wins)
            else f"In theory, {high} is better value than {low}."
        )
        if priced.empty:
            lead = f"In theory, {low} recovers as much as {high}."
        listed = wins if len(wins) else real
        report.finding(
            lead,
            f"On {listing(loses.line)}, the plain retention is the better." * bool(len(wins) and len(loses)),
            basis * bool(len(priced)),
        )
    elif priced.empty:
        saved, listed = cost_of_capital * real.capital_freed.sum(), real
        gap = f"at most {report.amount(saved)} more" if saved > 0 else f"at least {report.amount(-saved)} less"
        report.finding(
            f"Ask for two quotes: a retention of {lower} with {_deductibles(report, real, several)}, and a plain "
            f"retention of {upper}.",
            f"Take the first if it costs {gap} a year. Both recover the same on average, but the largest claims are "
            "too heavy for our formula to put a price on cover without a limit.",
        )
    elif wins.empty:
        where = f" on {listing(loses.line)}" if len(priced) < len(real) else ""
        report.finding(
            f"Take the plain retention of {upper}{where}.",
            f"It is better value than a retention of {lower} with {_deductibles(report, loses[:3], several)}.",
            basis,
        )
    else:
        report.finding(
            f"Set the retention at {lower}, and add {_deductibles(report, wins, several)}.",
            f"That is better value than a plain retention of {upper}.",
            f"On {listing(loses.line)}, the plain retention is the better." if len(loses) else "",
            basis,
        )
    if len(listed) > 3:
        shown = listed[["line", "aggregate_deductible"]]
        report.table("advised_deductibles", shown, "The deductible for each line.", lead=True)


def _key_figures(report: Report, real: pd.DataFrame, at: float) -> None:
    every = ", all lines" if len(real) > 1 else ""
    freed, extra = real.capital_freed.sum(), real.extra_premium.sum(skipna=False)
    shown = {
        f"Yearly deductible{every}": real.aggregate_deductible.sum(),
        "Expected recovery under either contract": real.ceded_mean.sum(),
        f"Capital that the deductible {'frees' if freed >= 0 else 'ties up'}, for {one_in(1 - at)}": abs(freed),
        f"Its {'extra' if extra >= 0 else 'saving in'} premium a year": abs(extra),
    }
    report.key_figures({label: report.amount(value) for label, value in shown.items() if isfinite(value)})


def _both_sides(report: Report, real: pd.DataFrame, several: bool, at: float) -> None:
    big = real.loc[real.ceded_mean.idxmax()]

    def change(measure: str) -> str:
        return f"from {report.amount(big[f'{measure}_xl'])} to {report.amount(big[f'{measure}_aggregate'])}"

    steadier = real.cedent_sd_ratio < 1
    ours = "steadier on some lines" if steadier.any() else "less steady"
    where = f"On the line with the largest recoveries, {big.line}," if several else "With it,"
    report.finding(
        f"The deductible makes our own result {'steadier' if steadier.all() else ours}.",
        f"{where} our standard deviation goes {change('cedent_sd')}, and our claims in {one_in(1 - at)}",
        f"{change('cedent_quantile')}.",
    )
    if not isfinite(big.reinsurer_sd_xl):
        report.finding(
            "The reinsurer's side has no variance to compare.",
            f"Its payment in {one_in(1 - at)} goes {change('reinsurer_quantile')}.",
        )
        return
    misleads = (big.reinsurer_sd_ratio > 1) == (big.cedent_sd_ratio < 1)
    report.finding(
        f"The reinsurer's result becomes {'less steady' if big.reinsurer_sd_ratio > 1 else 'steadier'}.",
        f"{'On that line its' if several else 'Its'} standard deviation goes {change('reinsurer_sd')}.",
        "Judging by that side alone would point to the contract that is less steady for us." if misleads else "",
    )


def _certainty(report: Report, real: pd.DataFrame, cost_of_capital: float, backtest: pd.DataFrame | None) -> None:
    priced = real.dropna(subset="advantage")
    saved, extra = cost_of_capital * priced.capital_freed.sum(), priced.extra_premium.sum()
    margin = (
        f"The capital that the deductible {'frees' if saved >= 0 else 'ties up'} is worth {report.amount(abs(saved))} "
        f"a year, against {report.amount(abs(extra))} {'more' if extra >= 0 else 'less'} on a premium of "
        f"{report.amount(priced.premium_xl.sum())}."
    )
    report.answer("doubt", "The prices are our estimates, and real quotes can reverse the choice.")
    report.certainty(
        "The prices are our estimates, and real quotes can reverse the choice.",
        margin if len(priced) else "",
        "Lines are added up with no credit for diversification." if len(real) > 1 else "",
        track_record(backtest),
    )


def findings(
    report: Report,
    lead: pd.DataFrame,
    loading: float,
    cost_of_capital: float,
    at: float,
    backtest: pd.DataFrame | None = None,
) -> None:
    """Show page 1 and the headlines, from the leading pair's rows."""
    real = lead.dropna(subset="aggregate_deductible")
    if real.empty:
        report.finding(
            "There is nothing to choose between.",
            f"Practically no claim reaches {report.amount(lead.upper.iloc[0], True)}. Try lower retentions.",
        )
        return
    _decision(report, real, len(lead) > 1, loading, cost_of_capital)
    _key_figures(report, real, at)
    _both_sides(report, real, len(lead) > 1, at)
    _certainty(report, real, cost_of_capital, backtest)
    if len(wild := real.line[np.isinf(real.reinsurer_sd_xl)]):
        report.warning(
            f"The claim size of {listing(wild)} has no finite variance: it is too heavy-tailed to have one. The "
            "reinsurer's side is "
            "compared by quantile "
            "and TVaR, and has no standard-deviation price.",
            at_stake=0,
        )
    if len(real) < len(lead):
        report.warning(
            f"On {listing(lead.line[lead.aggregate_deductible.isna()])}, practically no claim reaches the higher "
            "retention, so nothing is compared."
        )
    headlines(report, lead)


def headlines(report: Report, lead: pd.DataFrame) -> None:
    """The figures that `compare` and `vary` follow; none if no claim reaches the higher retention."""
    if (real := lead.dropna(subset="aggregate_deductible")).empty:
        return
    every = ", all lines" if len(lead) > 1 else ""
    for column, label in (
        ("advantage", "Advantage of the deductible"),
        ("aggregate_deductible", "Matching deductible"),
        ("ceded_mean", "Expected recovery"),
        ("capital_freed", "Capital freed"),
        ("extra_premium", "Extra premium"),
    ):
        report.headline(column, real[column].sum(skipna=False), label + every)


def _tops(report: Report, lines: Sequence[Line], covered: Sequence[Line]) -> str:
    tops = [
        report.amount(cut.severity.largest, True) + (f" on {cut.name}" if len(lines) > 1 else "")
        for line, cut in zip(lines, covered, strict=True)
        if cut is not line
    ]
    return f"Both contracts cover a claim up to {listing(tops, 4)}; any part above is left out." if tops else ""


def limits(report: Report, lines: Sequence[Line], covered: Sequence[Line]) -> None:
    """The table `limits`: where each line's cover ends."""
    report.text(_tops(report, lines, covered))
    tops = [(cut.name, inf if cut is line else cut.severity.largest) for line, cut in zip(lines, covered, strict=True)]
    report.data("limits", pd.DataFrame(tops, columns=["line", "top_of_cover"]))


def basis(report: Report, lines: Sequence[Line], covered: Sequence[Line], lead: pd.DataFrame, p: XlAggregate) -> None:
    """Page 1 on what the cover and the claims leave out, and whether the choice survives inflation."""
    only_informs(report)
    if tops := _tops(report, lines, covered):
        report.warning(f"{tops} Real quotes may have another limit.")
    inflated, verdict = restating.at_trial_inflation(lines), ""
    if any(line.is_in_old_money for line in lines) and lead.advantage.notna().all():
        cut = study.covered(inflated, p.retentions, p.limit)
        pairs = study.tails(cut, study.equivalents(cut, p.leading_pair), p.level)
        again = study.priced(pairs, p.sd_loading, p.cost_of_capital).advantage.to_numpy()
        is_same = ((again > 0) == (lead.advantage.to_numpy() > 0)).all()
        verdict = "The same contract would be the better." if is_same else "The choice would then change."
    restating.basis(report, lines, inflated, verdict)
