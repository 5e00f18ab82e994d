"""The sentences of the reserving report."""

from collections.abc import Sequence
from math import isfinite

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import level, listing, percent
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.reserving.sampling import Bootstrap
from cedent.studies.reserving.scenarios import Scenario, Simulated
from cedent.studies.reserving.triangle import Triangle

__all__ = [
    "backtest",
    "cash_flows",
    "chain_ladder",
    "cover",
    "factors",
    "findings",
    "inputs",
    "residuals",
    "risk_split",
    "scenarios",
    "shapes",
    "thesis_method",
]
_FACTORS = {"fixed": "Fixed factors", "resampled": "Resampled link ratios", "bootstrap": "Bootstrap"}


def _inflation(scenario: Scenario) -> str:
    if not (inflation := scenario.inflation):
        return "As in the past, implicitly"
    rate = {key: level(round(value, 4)) for key, value in inflation.params.items()}
    text = {
        "constant": "{rate} a year", "uniform": "Between {low} and {high}", "normal": "Normal, mean {mean}, sd {sd}",
        "mean_reverting": "From {start} towards {mean}, closing {speed} of the gap a year, sd {sd}",
    }[inflation.model].format(**rate)  # fmt: skip
    return text + (
        f"; a {level(inflation.shock_probability)} chance each year of {level(inflation.shock_size)} more"
        if inflation.has_shocks
        else ""
    )


def inputs(report: Report, triangle: Triangle, scenarios: Sequence[Scenario]) -> None:
    t = triangle
    report.files()
    holes = int((~t.known & (t.calendar <= t.now)).sum())
    oddities = {
        "blank past cell": holes,
        "zero cell": int((t.amounts == 0).sum()),
        "negative increment": int((np.diff(t.amounts) < 0).sum()),
        "excluded link ratio": int(t.excluded.sum()),
    }
    found = [figures.count(n, name) for name, n in oddities.items() if n]
    report.text(
        f"The triangle has the origins {t.origins[0]} to {t.origins[-1]} and the development ages {t.ages[0]} to "
        f"{t.ages[-1]}.",
        f"So far {report.amount(t.latest.sum())} has been paid.",
        f"It has {listing(found)}. A blank is missing and a zero is zero: "
        "each factor uses the origins that have both of its cells."
        if found
        else "",
        f"A tail factor of {figures.given(t.tail)} covers development past the last age."
        if t.tail != 1
        else "No development is assumed past the last age.",
    )
    rows = [(s.name, _inflation(s), s.index, _FACTORS[s.factors]) for s in scenarios]
    table = pd.DataFrame(rows, columns=["scenario", "future_inflation", "past_index", "development_model"])
    report.table("assumptions", table, "The scenarios.", table.dropna(axis=1, how="all"))
    open_ = t.reached < len(t.ages) - 1
    if len(idle := [origin for origin, paid in zip(t.origins, (t.latest != 0) | ~open_, strict=True) if not paid]):
        report.warning(
            f"Nothing is paid on origin {listing(idle)}, so the chain ladder reserves nothing for it. "
            "Any claims there need another estimate."
        )
    behind = open_ & (np.arange(len(t.origins)) + t.reached < t.now) & (t.latest != 0)
    if behind.any():
        late = listing(np.array(t.origins)[behind])
        report.warning(
            f"The latest amount of origin {late} is blank. It is developed from its last known one, "
            "so its reserve may include payments already made."
        )
    if not t.is_yearly:
        report.warning(
            "The origins are not years, so wherever this report says year, read one of the triangle's periods."
        )


def factors(report: Report, table: pd.DataFrame, trends: pd.DataFrame) -> None:
    shown = table.merge(trends[["development", "p_value"]], how="left").rename(columns={"p_value": "Trend p-value"})
    columns = ["development", "factor", "to_ultimate", "ratios", "reserve_effect", "Trend p-value"]
    report.table(
        "factors",
        table,
        "The factors. A small p-value means that the link ratios drift from origin to origin.",
        shown[columns],
        {"Trend p-value": "p"},
    )
    report.data("trends", trends)
    drifting = trends.development[trends.p_value < 0.05]
    if len(trends):
        report.text(
            f"Of {figures.count(len(trends), 'column')} tested, {len(drifting)} drift{'s' * (len(drifting) == 1)} at "
            f"the 5% level (from age {listing(drifting, 9)}), where chance alone would give "
            f"{figures.number(0.05 * len(trends), 1)}."
            if len(drifting)
            else f"No column of the {len(trends)} tested drifts at the 5% level."
        )
    if table.undefined.any():
        report.warning(
            f"The factor from age {listing(table.development[table.undefined])} has no amounts behind it (a zero "
            "denominator) and is taken as 1. The reserve may be too low."
        )


def chain_ladder(report: Report, table: pd.DataFrame) -> None:
    shown = table if len(table) <= 40 else table.tail(25)
    caption = "The plain chain ladder." + " The latest origins and the total of all; the workbook has the rest." * (
        len(shown) < len(table)
    )
    report.table("chain_ladder", table, caption, shown.drop(columns="no_se_because"))
    total, causes = table.iloc[-1], table.no_se_because.dropna().unique()
    report.text(
        f"The plain chain ladder gives a reserve of {report.amount(total.reserve)}.",
        f"Its standard error is {report.amount(total.mack_se)} until all is paid, "
        f"and {report.amount(total.one_year_se)} over the next year."
        if isfinite(total.mack_se)
        else "",
        f"A dash marks a standard error that cannot be had, because {listing(causes)}." if len(causes) else "",
    )


def scenarios(report: Report, summary: pd.DataFrame, percentiles: pd.DataFrame) -> None:
    report.data("percentiles", percentiles)
    shown = summary[["scenario", "best_estimate", "mean", "sd"]].merge(
        spread := wide(percentiles, "scenario", "level", "value")
    )
    shown.attrs = spread.attrs
    report.table("scenarios", summary, "The reserve in each scenario, and its percentiles.", shown)
    low, high = summary.loc[summary["mean"].idxmin()], summary.loc[summary["mean"].idxmax()]
    if len(summary) > 1 and high["mean"] > low["mean"]:
        report.text(
            f"The mean runs from {report.amount(low['mean'])} ({low.scenario}) to {report.amount(high['mean'])} "
            f"({high.scenario})."
        )


def risk_split(report: Report, split: pd.DataFrame) -> None:
    report.data("risk_split", split)
    steps = [
        f"{row.source} {'adds' if row.source != 'shocks' else 'add'} {report.amount(row.adds)}"
        for row in split.iloc[1:].itertuples()
    ]
    report.text(
        f"On the way from {report.amount(split.total.iloc[0])} to the 99th percentile, {listing(steps)}.",
        "Another order would share the same total differently." * (len(steps) > 1),
    )


def cash_flows(report: Report, flows: pd.DataFrame) -> None:
    report.data("cash_flows", flows)
    total = flows.payment.sum()
    if total > 0:
        years = int((flows.payment.cumsum() >= total / 2).argmax()) + 1
        report.text(
            f"Next year's payments are expected to be {report.amount(flows.payment.iloc[0])}, "
            f"and half of the reserve is paid within {figures.count(years, 'year')}.",
            f"Discounted, the best estimate of {report.amount(total)} is worth "
            f"{report.amount(flows.present_value.sum())} today."
            if flows.present_value.notna().any()
            else "",
        )


def cover(report: Report, retained: pd.DataFrame, net: pd.DataFrame, lead: Simulated) -> None:
    own = net[net.scenario == lead.scenario.name]
    clauses = (
        own.pivot(index=["severity", "retention_multiple"], columns="clause", values="share")
        * lead.expected_payments.sum()
    )
    names = {"fixed": "Net reserve, fixed retention", "indexed": "Net reserve, indexed retention"}
    shown = retained.merge(clauses.rename(columns=names).reset_index()).rename(columns={"share": "Share kept"})
    report.table(
        "retained",
        retained,
        "What is kept of a claim today, and of the best estimate.",
        shown,
        dict.fromkeys(names.values(), "amount") | {"Share kept": "percent"},
    )
    report.data("net_reserve", net)
    report.text(
        ""
        if lead.scenario.inflation
        else "The leading scenario has no explicit inflation, so the two kinds of retention give the same."
    )


def shapes(report: Report, summary: pd.DataFrame, percentiles: pd.DataFrame) -> None:
    random = summary[summary.sd > 0].merge(percentiles[percentiles.level == 0.99])
    if random.empty:
        return
    shown = random[["scenario", "skewness", "value", "error", "normal", "lognormal", "normal_p", "lognormal_p"]]
    names = {"value": "99th percentile", "error": "Simulation error"}
    report.show(
        shown.rename(columns=names),
        "The simulated 99th percentile, and what a normal or lognormal curve would give.",
        dict.fromkeys(names.values(), "amount"),
    )
    miss = (random.normal - random.value).abs().max()
    report.text(
        f"With {random.draws.max():,} draws, the standard error of a 99th percentile is at most "
        f"{report.amount(random.error.max())}.",
        f"A normal curve would miss it by up to {report.amount(miss)}. With many draws the χ² tests detect even "
        "small departures.",
    )


def backtest(report: Report, table: pd.DataFrame) -> None:
    report.table("backtest", table, "Each year's payments, as predicted from the triangle a year earlier.")
    if len(table) and (predicted := table.predicted.sum()) > 0:
        miss = table.actual.sum() / predicted - 1
        report.text(
            f"In all, payments came in {percent(abs(miss))} {'above' if miss >= 0 else 'below'} the prediction."
        )
        if miss > 0.1:
            report.warning(
                f"Over the last {figures.count(len(table), 'year')}, payments were {percent(miss)} above what the "
                "chain ladder predicted. The reserve may be too low."
            )


def residuals(report: Report, yearly: pd.DataFrame) -> None:
    report.data("calendar_residuals", yearly)
    odd = yearly.year[yearly.z.abs() > 2]
    report.text(
        f"In {listing(odd)} the origins moved together by more than chance easily explains."
        if len(odd)
        else "No calendar year stands out."
    )


def thesis_method(report: Report, table: pd.DataFrame, summary: pd.DataFrame) -> None:
    if table.empty:
        return
    both = table.merge(summary[["scenario", "mean"]].rename(columns={"mean": "Right mean"})).rename(
        columns={"mean": "Mean the thesis's way"}
    )
    report.text(
        "Naziropoulou's simulated reserves come out if a payment is inflated by the number of its development year, "
        "in place of the years until it is paid.",
        "A payment at age 10 that falls due next year then gets ten years of inflation. The table shows both ways; "
        "the rest of this report uses only the right one.",
    )
    columns = ["scenario", "Right mean", "Mean the thesis's way", "overstatement"]
    report.table(
        "by_development_year",
        table,
        "The right reserves, and those that the thesis's method gives.",
        both[columns],
        dict.fromkeys(columns[1:3], "amount"),
    )


def _thin_factors(report: Report, table: pd.DataFrame, reserve: float) -> None:
    thin = table[(table.ratios == 1) & (table.reserve_effect.abs() > 0.01 * abs(reserve))]
    for row in thin.tail(2).itertuples() if reserve > 0 else []:
        name = "The last factor" if row.Index == len(table) - 1 else f"The factor from age {row.development}"
        effect = (
            f"Were it 1, the plain chain ladder reserve would be {report.amount(abs(row.reserve_effect))} "
            f"{'lower' if row.reserve_effect > 0 else 'higher'}"
        )
        report.warning(
            f"{name}, {figures.fixed(row.factor, 3)}, rests on a single link ratio. {effect}, "
            f"or {percent(abs(row.reserve_effect) / reserve)}."
        )


def _margins(report: Report, lead: Simulated, margins: pd.DataFrame) -> None:
    if margins.margin.isna().any():
        report.finding(
            "No margin can be given.",
            "The scenario does not vary, and the triangle gives no standard error to stand in.",
        )
        return
    if not margins.margin.abs().max() > 1e-9 * abs(margins.best_estimate[0]):
        report.finding(
            "No margin can be measured.",
            "The past link ratios show no spread, which is no proof that the future has none.",
        )
        return
    steps = [f"{report.amount(row.margin)} for {level(row.level)}" for row in margins.itertuples()]
    scenario = lead.scenario
    sources = ["future inflation"] * bool(scenario.inflation and scenario.inflation.varies) + [
        "inflation shocks"
    ] * bool(scenario.inflation and scenario.inflation.has_shocks)
    sources += ["how claims develop"] * (scenario.factors != "fixed")
    report.finding(
        f"To have enough in 99% of cases, hold {report.amount(margins.value.iloc[-1])}.",
        f"The margin over the best estimate is {listing(steps)}.",
        f"It allows for uncertainty in {listing(sources)}."
        if lead.varies
        else "The scenario does not vary, so this uses Mack's standard error and a lognormal curve.",
    )
    if scenario.factors == "fixed" and lead.varies:
        report.warning(
            "The margins allow for inflation only, not for how claims develop. Add a scenario with factors: bootstrap."
        )


def findings(
    report: Report,
    lead: Simulated,
    margins: pd.DataFrame,
    ladder: pd.DataFrame,
    factor_table: pd.DataFrame,
    spread: pd.DataFrame,
    net: pd.DataFrame | None = None,
) -> None:
    scenario, best, plain = lead.scenario, margins.best_estimate[0], ladder.iloc[-1]
    report.finding(
        f"The best estimate of the reserve is {report.amount(best)}.",
        "That is the expected total of future payments, undiscounted and before reinsurance, "
        f"in the scenario '{scenario.name}'.",
        f"The plain chain ladder, which carries past inflation forward, gives {report.amount(plain.reserve)}."
        if scenario.inflation
        else "",
    )
    _margins(report, lead, margins)
    real, net_best = scenario.triangle.payments.sum(), None
    if scenario.inflation:
        report.finding(
            f"Future inflation {'adds' if best >= real else 'takes off'} {report.amount(abs(best - real))}.",
            f"In today's money the payments come to {report.amount(real)}.",
        )
    else:
        report.finding(
            "Inflation is not shown apart.",
            "The figures assume that it goes on as it did in the years of the triangle.",
        )
    if net is not None and (own := net[(net.scenario == scenario.name) & (net.clause == "fixed")]).share.notna().all():
        first = own[own.severity == own.severity.iloc[0]]
        row = first.iloc[(len(first) - 1) // 2]
        shares = 1 - own.share[own.retention_multiple == row.retention_multiple]
        report.finding(
            f"Excess of loss cover takes off {report.amount(best * (1 - row.share))}.",
            f"That is with a fixed retention of {figures.given(row.retention_multiple)} times the mean claim, "
            f"and the claim size '{row.severity}'.",
            f"Across the {len(shares)} claim sizes tried it takes off {percent(shares.min())} to "
            f"{percent(shares.max())}."
            if len(shares) > 1
            else "",
        )
        net_best = best * row.share
    _thin_factors(report, factor_table, plain.reserve)
    top = spread[spread.level == 0.99].sort_values("value").iloc[-1]
    if top.value > 1.02 * margins.value.iloc[-1] > 0:
        report.warning(
            f"The scenario '{top.scenario}' gives a higher 99th percentile than the leading one: "
            f"{report.amount(top.value)}."
        )
    if scenario.factors == "bootstrap" and not Bootstrap(scenario.triangle).possible:
        report.warning("The triangle has too few cells for a bootstrap, so the scenario's development does not vary.")
    elif lead.varies and abs(lead.reserves.mean() - best) > 0.05 * abs(best):
        report.warning(
            f"The simulated mean, {report.amount(lead.reserves.mean())}, is far from the best estimate: "
            "a few small or erratic cells drive the simulation. Treat the margins with caution."
        )
    if best < 0:
        report.warning(
            "The reserve is negative, because the triangle's amounts fall with age. "
            "Check that it holds cumulative payments."
        )
    report.headline("best_estimate", best, "Best estimate")
    for row in margins.itertuples():
        report.headline(f"reserve_{100 * row.level:.0f}", row.value, f"Reserve at {level(row.level)}")
    report.headline("chain_ladder", plain.reserve, "Plain chain ladder")
    if net_best is not None:
        report.headline("net_best_estimate", net_best, "Best estimate net of cover")
