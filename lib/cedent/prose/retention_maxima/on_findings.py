"""Page 1 of the retention-maxima report."""

from typing import Any

import pandas as pd

from cedent import figures
from cedent.figures import given, level, percent
from cedent.prose.company import is_in_a_review, only_informs
from cedent.prose.retention_maxima.on_capital import answer_of
from cedent.report.writer import Report
from cedent.studies.retention_maxima.capital import Retained


def _company(report: Report, row: Any, smallest: float) -> None:
    answer = varying = answer_of(report, row.status, row.retention, smallest)
    if isinstance(row.fluctuating_status, str):
        varying = answer_of(report, row.fluctuating_status, row.fluctuating_retention, smallest)
    report.finding(
        f"{'By this rule alone, ' * is_in_a_review(report)}{row.company} may keep "
        f"{answer}{'' if row.status == 'no_cover_needed' else ' per risk'}.",
        f"That is with capital of {report.amount(row.capital, True)}, {given(row.expected_claims)} expected claims a "
        f"year, and a {level(row.ruin_probability)} chance of losing the capital in a year.",
        f"If the claim rate fluctuates from year to year, it is {varying}." if varying != answer else "",
    )


def _few_middling_and_many(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.iloc[sorted({0, len(rows) // 2, len(rows) - 1})] if len(rows) else rows


def _share(report: Report, retained: Retained, shares: pd.DataFrame, chance: float) -> None:
    if shares.empty:
        report.finding(
            "No share of capital limits the retention here.",
            "At the smallest retentions the premium alone meets the claims of a bad year.",
        )
        return
    middle, small = shares.iloc[len(shares) // 2], sorted(retained.moments)[:4]
    ends = dict.fromkeys(report.amount(retention, True) for retention in (small[0], small[-1]))
    report.finding(
        f"With {figures.count(middle.expected_claims, 'claim')} a year, "
        f"{'the rule keeps' if is_in_a_review(report) else 'keep'} about {percent(middle.k)} of the capital per risk.",
        f"That is at a {level(chance)} chance of losing the capital, and holds for retentions of {' to '.join(ends)}.",
    )


def _key_figures(report: Report, companies: pd.DataFrame, shares: pd.DataFrame, smallest: float) -> None:
    shown = {
        f"{row.company} may keep": answer_of(report, row.status, row.retention, smallest)
        for row in companies.head(1).itertuples()
    }
    for row in _few_middling_and_many(shares).itertuples():
        shown[f"Share of capital per risk, with {figures.count(row.expected_claims, 'claim')} a year"] = percent(row.k)
    report.key_figures(shown)


def _rule(report: Report, rule: pd.DataFrame, benchmark: str) -> None:
    report.finding(
        "For a cautious rule, use the table below.",
        "It gives the lowest share found for each size of insurer, over all the retentions tried.",
    )
    bands = rule[rule.method == benchmark]
    bands = bands.assign(band=[f"{given(row.claims_from)}–{given(row.claims_to)}" for row in bands.itertuples()])
    shares = bands.pivot(index="ruin_probability", columns="band", values="ratio")[bands.band.unique()]
    texts = shares.sort_index(ascending=False).map(percent).reset_index()
    caption = "The retention per risk as a share of capital, by expected claims a year."
    report.table("rule_of_thumb", rule, caption, texts, dict.fromkeys(shares.columns, "number"), lead=True)


def _certainty(report: Report, retained: Retained, varying: pd.DataFrame | None, chance: float) -> None:
    report.answer("doubt", "That assumes a steady claim rate.")
    increases = None if varying is None else varying[varying.ruin_probability == chance].dropna(subset="increase")
    basis = "The sizes of claims are taken as known." if retained.line else ""
    if increases is None or increases.empty:
        report.certainty("The shares assume a steady claim rate.", "A rate that moves needs more capital.", basis)
        return
    worst = increases.loc[increases.increase.idxmax()]
    effect = f"the capital needed rises by up to {percent(worst.increase)}"
    report.certainty(
        "The shares assume a steady claim rate.",
        f"If it fluctuates, {effect}, with {given(worst.expected_claims)} claims a year.",
        basis,
    )
    if worst.increase > 0.25:
        large = increases.expected_claims[increases.increase > 0.25].min()
        report.warning(
            f"If the claim rate fluctuates, an insurer with {given(large)} or more claims a year can need over 25% "
            "more capital."
        )


def findings(
    report: Report,
    retained: Retained,
    curves: pd.DataFrame,
    rule: pd.DataFrame,
    asked: pd.DataFrame,
    varying: pd.DataFrame | None,
    chance: float,
) -> None:
    """Show page 1 and the headlines, from the tables of `k_curves`, `rule_of_thumb`, `companies` and `fluctuating`."""
    companies, smallest = asked[asked.ruin_probability == chance], min(retained.moments)
    every = curves[(curves.method == retained.benchmark) & (curves.ruin_probability == chance)]
    shares = every.dropna(subset="k")
    for row in companies.head(2).itertuples():
        _company(report, row, smallest)
    _share(report, retained, shares, chance)
    _key_figures(report, companies, shares, smallest)
    _rule(report, rule, retained.benchmark)
    only_informs(report)
    if (shares.k > 1).any() or (rule.ratio[rule.method == retained.benchmark] > 1).any():
        report.warning(
            "A share above 100% means that one total loss could exceed the capital. "
            "The rule allows it only because such a loss is rare in these data."
        )
    _certainty(report, retained, varying, chance)
    headlines(report, retained, curves, asked, chance)


def headlines(report: Report, retained: Retained, curves: pd.DataFrame, asked: pd.DataFrame, chance: float) -> None:
    """The figures that `compare` and `vary` follow."""
    every = curves[(curves.method == retained.benchmark) & (curves.ruin_probability == chance)]
    for row in asked[asked.ruin_probability == chance].head(5).itertuples():
        retention = float("nan") if row.status == "at_least" else row.retention
        report.headline(f"retention:{row.company}", retention, f"Retention of {row.company}")
    for row in _few_middling_and_many(every).itertuples():
        label = f"Retention over capital, {given(row.expected_claims)} a year"
        report.headline(f"k:{row.expected_claims:g}", row.k, label, "percent")


def one_in_200(report: Report, retained: Retained, asked: pd.DataFrame, curves: pd.DataFrame) -> None:
    """The answer at the chance that the other reports use. `asked` and `curves` are for that chance."""
    smallest, shares = min(retained.moments), curves[curves.method == retained.benchmark].dropna(subset="k")
    report.data("one_in_200", asked if len(asked) else shares)
    answers = [
        f"{row.company} may keep {answer_of(report, row.status, row.retention, smallest)}"
        for row in asked.head(2).itertuples()
    ] or [
        f"{percent(row.k)} of capital may be kept per risk with {figures.count(row.expected_claims, 'claim')} a year"
        for row in shares.iloc[len(shares) // 2 :].head(1).itertuples()
    ]
    if answers:
        report.finding(f"For 1 year in 200, as in the other reports, {figures.listing(answers)}.")
