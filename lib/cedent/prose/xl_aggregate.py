"""The sentences of the XL report."""

from collections.abc import Sequence
from math import isfinite

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import level, listing, one_in, percent
from cedent.loss import Line
from cedent.prose.experience import past_years, tail
from cedent.prose.lines import assumptions, fit_verdict, fit_view
from cedent.report.views import wide
from cedent.report.writer import Report

__all__ = [
    "burning_cost",
    "cedent",
    "checks",
    "deductibles",
    "excess",
    "findings",
    "fits",
    "inputs",
    "past_years",
    "tail",
    "layers",
    "prices",
    "reinsurer",
]
_PAIR = ["line", "lower", "upper"]


def _pair(report: Report, lead: pd.DataFrame) -> str:
    return f"{report.amount(lead.lower.iloc[0], True)} against {report.amount(lead.upper.iloc[0], True)}"


def inputs(report: Report, lines: Sequence[Line]) -> None:
    report.files()
    assumptions(report, lines)
    report.text(
        "Only claims above a line's threshold count. Smaller ones are kept in full under both contracts, "
        "and are left out of every figure."
    )


def fits(report: Report, lines: Sequence[Line], table: pd.DataFrame) -> None:
    shown = fit_view(table, ["line", "family", "method", "parameters", "aic", "ks_p", "chi_square_p"])
    report.table("fits", table, "The fitted claim sizes, best first.", shown)
    for line in lines[:8]:
        fit_verdict(report, line, table[table.line == line.name])


def excess(report: Report, table: pd.DataFrame, lead: pd.DataFrame) -> None:
    own = table[table.retention.isin([lead.lower.iloc[0], lead.upper.iloc[0]])]
    report.table(
        "excess_claims",
        table,
        "A year's claims above the two leading retentions.",
        own.rename(columns={"claims": "expected_claims"}),
    )
    report.text("A dash means that the skewness does not exist." if own.skewness.isna().any() else "")


def deductibles(report: Report, pairs: pd.DataFrame, lead: pd.DataFrame) -> None:
    lower = lead.lower.iloc[0]
    own = pairs[(pairs.lower == lower) & pairs.line.isin(lead.line[:8])]
    caption = (
        f"The aggregate deductible that makes a retention of {report.amount(lower, True)} recover as much as "
        f"each higher one. The workbook has every pair."
    )
    report.table("equivalents", pairs, caption, wide(own, "upper", "line", "aggregate_deductible"))
    report.text(
        "A dash means that practically no claim reaches that retention, so there is nothing to match."
        if own.aggregate_deductible.isna().any()
        else ""
    )


def _moves(ratios: pd.Series, whose: str) -> str:
    ratios = ratios.dropna()
    if ratios.empty:
        return ""
    if len(ratios) == 1:
        change = ratios.iloc[0] - 1
        return (
            f"The deductible {'raises' if change > 0 else 'lowers'} {whose} standard deviation by "
            f"{percent(abs(change))}."
        )
    up, down = int((ratios > 1 + 1e-4).sum()), int((ratios < 1 - 1e-4).sum())
    parts = [f"raises {whose} standard deviation in {up}, by up to {percent(ratios.max() - 1)}"] * bool(up)
    parts += [
        f"lowers {'it' if up else whose + ' standard deviation'} in {down}, by up to {percent(1 - ratios.min())}"
    ] * bool(down)
    return (
        f"Of {figures.count(len(ratios), 'comparison')}, the deductible "
        f"{', and '.join(parts) or f'changes {whose} standard deviation in none'}."
    )


def reinsurer(report: Report, pairs: pd.DataFrame, lead: pd.DataFrame) -> None:
    measures = ["sd", "quantile", "tvar"]
    report.show(
        lead[["line", *(f"reinsurer_{m}_{deal}" for m in measures for deal in ("xl", "aggregate"))]],
        f"The reinsurer's year, for {_pair(report, lead)}.",
    )
    report.text(_moves(pairs.reinsurer_sd_ratio, "the reinsurer's"))


def cedent(report: Report, pairs: pd.DataFrame, lead: pd.DataFrame, at: float) -> None:
    measures = ["sd", "quantile", "tvar"]
    caption = (
        f"Our year, for {_pair(report, lead)}. A bad year is the {level(at)} quantile, and TVaR the mean beyond it."
    )
    report.show(lead[["line", *(f"cedent_{m}_{deal}" for m in measures for deal in ("xl", "aggregate"))]], caption)
    report.text(_moves(pairs.cedent_sd_ratio, "our"))


def prices(report: Report, pairs: pd.DataFrame, lead: pd.DataFrame) -> None:
    columns = ["line", "ceded_mean", "premium_xl", "premium_aggregate", "extra_premium", "capital_freed", "advantage"]
    report.show(
        lead[columns], f"Price and value, for {_pair(report, lead)}. A positive advantage favours the deductible."
    )
    if len(known := pairs.advantage.dropna()):
        report.text(
            f"The deductible has the advantage in {(known > 0).sum()} of {figures.count(len(known), 'comparison')}."
        )
    if lead.advantage.isna().any():
        report.text(
            "A dash means that there is no price: the reinsurer's variance is infinite, "
            "or no claim reaches the retention."
        )


def burning_cost(report: Report, table: pd.DataFrame, pairs: pd.DataFrame, lead: pd.DataFrame) -> None:
    names = {"ceded_mean": "Recovery, {}", "aggregate_deductible": "Deductible, {}"}
    seen, model = (
        frame.rename(columns={key: text.format(side) for key, text in names.items()})
        for frame, side in ((table, "observed"), (pairs, "model"))
    )
    columns = [text.format(side) for text in names.values() for side in ("observed", "model")]
    both = seen[seen.lower == lead.lower.iloc[0]].merge(model, on=_PAIR)
    report.table(
        "burning_cost",
        table,
        "The mean yearly recovery and the matching deductible, on the observed years and on the model.",
        both[[*_PAIR, "years", *columns]],
        dict.fromkeys(columns, "amount"),
    )
    report.text(
        "Where no observed claim passed the higher retention, the deductible shown is the least that would have "
        "recovered nothing."
        if (both[columns[0]] == 0).any()
        else ""
    )


def layers(report: Report, table: pd.DataFrame) -> None:
    report.table("layers", table, "The layers. Rate on line is the pure premium over the limit.")


def checks(report: Report, pairs: pd.DataFrame, simulated: pd.DataFrame, lead: pd.DataFrame) -> None:
    both = simulated.merge(pairs, on=_PAIR, suffixes=("_simulated", ""))
    names = {
        "ceded_mean": "Expected recovery",
        "reinsurer_sd_aggregate": "Reinsurer's sd",
        "cedent_sd_aggregate": "Our sd",
    }
    own = both.merge(lead[_PAIR])
    rows = [
        (row["line"], label, row[name], row[f"{name}_simulated"], row[f"{name}_se"])
        for row in own.to_dict("records")
        for name, label in names.items()
        if isfinite(row[name])
    ]
    columns = ["line", "figure", "exact", "simulated", "standard_error"]
    caption = f"The contract with the deductible, exact and simulated, for {_pair(report, lead)}."
    report.table(
        "simulation", simulated, caption, pd.DataFrame(rows, columns=columns), dict.fromkeys(columns[2:], "amount")
    )
    gaps = (
        (both.cedent_sd_aggregate_simulated - both.cedent_sd_aggregate).abs() / both.cedent_sd_aggregate_se
    ).dropna()
    error = (pairs.deductible_error / pairs.aggregate_deductible).max()
    report.text(
        f"Over all comparisons, our simulated standard deviation is within {figures.number(gaps.max(), 2)} standard "
        f"errors of the exact one, in {both.years.min():,} years or more."
        " The reinsurer's is far harder to simulate, since a few very large claims decide it and its standard "
        "error alike."
        if len(gaps)
        else "",
        f"The deductibles' estimated numerical error is at most {percent(error, 1)}, "
        f"and that of our bad year and TVaR at most {percent(pairs.tail_error.max(), 1)}."
        if isfinite(error)
        else "",
    )
    if pairs.tail_error.max() > 5e-3:
        report.warning(
            "Our bad year and TVaR with the deductible are accurate only to about "
            f"{percent(pairs.tail_error.max(), 1)}."
        )


def _advice(report: Report, lead: pd.DataFrame, loading: float, cost_of_capital: float) -> None:
    lower, upper = (report.amount(lead[end].iloc[0], True) for end in ("lower", "upper"))
    priced = lead.dropna(subset="advantage")
    if priced.empty:
        report.finding(
            f"A retention of {lower} with an aggregate deductible cannot be priced against a plain one of {upper}.",
            "The reinsurer's variance is infinite, so ask for quotes for both.",
        )
        return
    wins, loses = priced.line[priced.advantage > 0], priced.line[priced.advantage <= 0]
    deductible, plain = f"a retention of {lower} with an aggregate deductible", f"a plain retention of {upper}"
    if len(wins) and len(loses):
        lead_text = f"Choose {deductible} for {listing(wins)}, and {plain} for {listing(loses)}."
    else:
        where = f" for {listing(priced.line)}" if len(priced) < len(lead) else ""
        lead_text = (
            f"Choose {deductible} over {plain}{where}." if len(wins) else f"Choose {plain} over {deductible}{where}."
        )
    report.finding(
        lead_text,
        f"Both recover the same on average. The choice weighs the price, at a loading of {level(loading)} of the "
        f"reinsurer's standard deviation, against capital that costs {level(cost_of_capital)} a year.",
    )


def findings(report: Report, lead: pd.DataFrame, loading: float, cost_of_capital: float, at: float) -> None:
    real = lead.dropna(subset="aggregate_deductible")
    if real.empty:
        report.finding(
            "There is nothing to choose between.",
            f"Practically no claim reaches {report.amount(lead.upper.iloc[0], True)}. Try lower retentions.",
        )
        return
    _advice(report, real, loading, cost_of_capital)
    big = real.loc[real.ceded_mean.idxmax()]
    where = f"On the line with the largest recoveries, {big.line}," if len(lead) > 1 else "With it,"
    steadier = (
        "steadier"
        if (real.cedent_sd_ratio < 1).all()
        else "less steady"
        if (real.cedent_sd_ratio > 1).all()
        else "steadier on some lines"
    )
    report.finding(
        f"The deductible makes our own result {steadier}.",
        f"{where} our standard deviation goes from {report.amount(big.cedent_sd_xl)} to "
        f"{report.amount(big.cedent_sd_aggregate)}, and our claims in {one_in(1 - at)}",
        f"from {report.amount(big.cedent_quantile_xl)} to {report.amount(big.cedent_quantile_aggregate)}. "
        f"The matching deductible is {report.amount(big.aggregate_deductible)} a year.",
    )
    if isfinite(big.reinsurer_sd_xl):
        report.finding(
            f"The reinsurer's result becomes {'less steady' if big.reinsurer_sd_ratio > 1 else 'steadier'}.",
            f"{'On that line its' if len(lead) > 1 else 'Its'} standard deviation goes from "
            f"{report.amount(big.reinsurer_sd_xl)} to {report.amount(big.reinsurer_sd_aggregate)}.",
            "Judging by the reinsurer's side alone would therefore point to the contract that is less steady for us."
            if (big.reinsurer_sd_ratio > 1) == (big.cedent_sd_ratio < 1)
            else "",
        )
    else:
        tvar = (
            f", and its TVaR from {report.amount(big.reinsurer_tvar_xl)} to "
            f"{report.amount(big.reinsurer_tvar_aggregate)}"
            if isfinite(big.reinsurer_tvar_xl)
            else ""
        )
        report.finding(
            "The reinsurer's side has no variance to compare.",
            f"Its payment in {one_in(1 - at)} goes from {report.amount(big.reinsurer_quantile_xl)} to "
            f"{report.amount(big.reinsurer_quantile_aggregate)}{tvar}.",
        )
    priced = real.dropna(subset="advantage")
    if len(priced):
        extra, freed = priced.extra_premium.sum(), priced.capital_freed.sum()
        report.finding(
            f"The deductible costs {report.amount(abs(extra))} {'more' if extra >= 0 else 'less'} a year, "
            f"and {'frees' if freed >= 0 else 'ties up'} {report.amount(abs(freed))} of capital.",
            f"That is on a premium of {report.amount(priced.premium_xl.sum())} for the plain "
            f"contract{'s' * (len(priced) > 1)}.",
            f"The capital is worth {report.amount(abs(cost_of_capital * freed))} a year"
            + (f", adding up {len(priced)} lines with no credit for diversification." if len(priced) > 1 else "."),
        )
    if len(wild := real.line[np.isinf(real.reinsurer_sd_xl)]):
        report.warning(
            f"The claim size of {listing(wild)} has no finite variance. The reinsurer's side is compared by quantile "
            "and TVaR, and has no standard-deviation price."
        )
    if len(real) < len(lead):
        report.warning(
            f"On {listing(lead.line[lead.aggregate_deductible.isna()])}, practically no claim reaches the higher "
            "retention, so nothing is compared."
        )
    every = ", all lines" if len(lead) > 1 else ""
    for column, label in (
        ("advantage", "Advantage of the deductible"),
        ("aggregate_deductible", "Matching deductible"),
        ("ceded_mean", "Expected recovery"),
        ("capital_freed", "Capital freed"),
        ("extra_premium", "Extra premium"),
    ):
        report.headline(column, real[column].sum(skipna=False), label + every)
