"""The sentences of the retention-maxima report."""

from math import isfinite
from typing import Any

import pandas as pd

from cedent import figures
from cedent.figures import given, level, listing, percent
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.retention_maxima.capital import TOLERANCE, Retained
from cedent.vocabulary import word

__all__ = ["capital", "checks", "companies", "curves", "findings", "fluctuating", "inputs", "lundberg"]


def inputs(report: Report, retained: Retained, moments: pd.DataFrame, loading: float) -> None:
    report.files()
    shown = pd.DataFrame(
        {
            "retention": moments.retention,
            "Mean kept claim": moments.m1,
            "sd": (moments.m2 - moments.m1**2).clip(lower=0) ** 0.5,
        }
    )
    report.table(
        "moments",
        moments,
        "The claim that is kept at each retention. The workbook has its four moments.",
        shown,
        {"Mean kept claim": "amount"},
    )
    report.text(
        "Under a surplus treaty the insurer keeps all of a risk insured for up to the retention, "
        "and of a larger risk the share that the retention is of its sum insured.",
        f"The premium is {level(loading)} above expected claims."
        if loading
        else "The premium is taken to equal expected claims, with no margin, which is cautious.",
        "The number of claims in a year is Poisson.",
    )
    if not retained.line:
        report.warning(
            "Only four moments of the claims are known. The figures come from a distribution that matches them; "
            "with few claims a year, the true one could give noticeably different figures."
        )


def capital(report: Report, table: pd.DataFrame, benchmark: str, chance: float) -> None:
    own = table[(table.method == benchmark) & (table.ruin_probability == chance)]
    basis = "exactly" if benchmark == "exact" else "from the matched distribution"
    caption = (
        f"The capital that is lost with a chance of {level(chance)}, {basis}, "
        "by retention (rows) and expected claims a year (columns). The workbook has every chance and method."
    )
    report.table("capital", table, caption, wide(own, "retention", "expected_claims", "capital"))
    report.text(
        "Where the capital is not above 0, the premium alone meets that year's claims, "
        "and no share of capital is given."
        if (own.capital <= 0).any()
        else ""
    )


def curves(report: Report, table: pd.DataFrame, benchmark: str, chance: float) -> None:
    report.data("k_curves", table)
    own = table[(table.method == benchmark) & (table.ruin_probability == chance)].dropna(subset="k")
    if len(own) and (widest := (own.highest / own.lowest).max()) > 1:
        report.text(
            f"At a given number of claims, the share differs by up to {percent(own.spread.max())} among the "
            f"retentions behind k, and by a factor of up to {figures.number(widest, 2)} over all retentions.",
            "So k is a guide for retentions like those, and no law."
            if widest > 1.2
            else "So the retention is close to a fixed share of capital.",
        )


def _answer(report: Report, status: str, retention: float, smallest: float) -> str:
    if status == "no_cover_needed":
        return "every risk in full"
    if status == "below_table":
        return f"less than {report.amount(smallest, True)}"
    return f"at least {report.amount(retention, True)}" if status == "at_least" else report.amount(retention)


def companies(report: Report, table: pd.DataFrame, retained: Retained) -> None:
    smallest = min(retained.moments)
    shown = table[["company", "capital", "expected_claims", "ruin_probability"]].assign(
        may_keep=[_answer(report, row.status, row.retention, smallest) for row in table.itertuples()]
    )
    if table.fluctuating_status.notna().any():
        shown["if_the_rate_fluctuates"] = [
            _answer(report, row.fluctuating_status, row.fluctuating_retention, smallest) for row in table.itertuples()
        ]
    report.table(
        "companies",
        table,
        "Each company's largest retention per risk.",
        shown,
        dict.fromkeys(["may_keep", "if_the_rate_fluctuates"], "number"),
    )
    report.text(
        ""
        if retained.line
        else "Retentions are interpolated between those whose moments are known, and never extrapolated."
    )


def fluctuating(report: Report, table: pd.DataFrame, rate_cv: float, chance: float) -> None:
    own = table[table.ruin_probability == chance]
    caption = (
        f"How much more capital is needed at a {level(chance)} chance when the claim rate fluctuates by "
        f"{level(rate_cv)}, by retention and expected claims."
    )
    report.table("fluctuating", table, caption, wide(own, "retention", "expected_claims", "increase"))
    if own.increase.notna().any():
        worst = own.loc[own.increase.idxmax()]
        report.text(
            f"The largest increase is {percent(worst.increase)}, with {given(worst.expected_claims)} claims a year."
        )


def lundberg(report: Report, table: pd.DataFrame, loading: float) -> None:
    if not loading:
        report.data("lundberg", table)
        report.text(
            "At a loading of 0 the adjustment coefficient does not exist: with no margin, "
            "any capital is lost sooner or later. Set lundberg_loading above 0 to see this check."
        )
        return
    spread = wide(table, ["retention", "adjustment_coefficient"], "ruin_probability", "capital")
    report.table(
        "lundberg",
        table,
        f"The capital that is ever lost with at most each chance, at a loading of {level(loading)}.",
        spread,
    )


def checks(report: Report, table: pd.DataFrame, benchmark: str) -> None:
    rough, firm = table[table.method != benchmark], table[table.method == benchmark]
    rows = []
    for method, cells in rough.groupby("method", sort=False):
        beyond = cells.expected_claims[cells.expected_claims > max(cells.expected_claims[~cells.reliable], default=0)]
        rows.append(
            (
                method,
                len(cells),
                int((~cells.reliable).sum()),
                int(cells.capital.isna().sum()),
                f"{given(beyond.min())} a year" if len(beyond) else "Not in this range",
            )
        )
    shown = pd.DataFrame(rows, columns=["method", "cells", "flagged", "with_no_solution", "sound_from"])
    report.show(
        shown,
        f"Cells where an approximation misses by more than {level(TOLERANCE)}, or the series does not converge. "
        "The workbook marks each in the column 'reliable'.",
    )
    report.text(
        "No figure in the findings rests on these approximations. They use the "
        f"{'exact distribution' if benchmark == 'exact' else word(benchmark, False)},",
        f"whose estimated numerical error is at most {percent((firm.error / firm.capital.abs()).max(), 1)} of the "
        "capital.",
    )


def _company(report: Report, row: Any, smallest: float) -> None:
    answer = _answer(report, row.status, row.retention, smallest)
    varying = (
        _answer(report, row.fluctuating_status, row.fluctuating_retention, smallest)
        if isinstance(row.fluctuating_status, str)
        else answer
    )
    report.finding(
        f"{row.company} may keep {answer}{'' if row.status == 'no_cover_needed' else ' per risk'}.",
        f"That is with capital of {report.amount(row.capital, True)}, {given(row.expected_claims)} expected claims a "
        f"year, and a {level(row.ruin_probability)} chance of losing the capital in a year.",
        f"If the claim rate fluctuates from year to year, it is {varying}." if varying != answer else "",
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
    for row in asked[asked.ruin_probability == chance].head(2).itertuples():
        _company(report, row, min(retained.moments))
    for row in asked[asked.ruin_probability == chance].head(5).itertuples():
        report.headline(
            f"retention:{row.company}",
            row.retention if row.status != "at_least" else float("nan"),
            f"Retention of {row.company}",
        )
    every = curves[(curves.method == retained.benchmark) & (curves.ruin_probability == chance)]
    own = every.dropna(subset="k")
    if len(own):
        middle = own.iloc[len(own) // 2]
        points = own.iloc[sorted({0, len(own) // 2, len(own) - 1})]
        small = sorted(retained.moments)[:4]
        report.finding(
            f"With {figures.count(middle.expected_claims, 'claim')} a year, "
            f"keep about {percent(middle.k)} of the capital per risk.",
            f"At a {level(chance)} chance of losing the capital, the share is "
            f"{listing(f'{percent(row.k)} with {given(row.expected_claims)}' for row in points.itertuples())} "
            "claims a year."
            if len(points) > 1
            else f"That is at a {level(chance)} chance of losing the capital.",
            f"This holds for retentions of {report.amount(small[0], True)}"
            + (f" to {report.amount(small[-1], True)}." if len(small) > 1 else "."),
        )
    else:
        report.finding(
            "No share of capital limits the retention here.",
            "At the smallest retentions the premium alone meets the claims of a bad year.",
        )
    bands = rule[rule.method == retained.benchmark]
    report.finding(
        "For a cautious rule, use the table below.",
        "It gives the lowest share found for each size of insurer, over all the retentions tried.",
    )
    if (own.k > 1).any() or (bands.ratio > 1).any():
        report.warning(
            "A share above 100% means that one total loss could exceed the capital. "
            "The rule allows it only because such a loss is rare in these data."
        )
    bands = bands.assign(band=[f"{given(row.claims_from)}–{given(row.claims_to)}" for row in bands.itertuples()])
    shown = bands.pivot(index="ruin_probability", columns="band", values="ratio")[bands.band.unique()].sort_index(
        ascending=False
    )
    texts = shown.map(lambda share: percent(share)).reset_index()
    report.table(
        "rule_of_thumb",
        rule,
        "The retention per risk as a share of capital, by expected claims a year.",
        texts,
        dict.fromkeys(shown.columns, "number"),
        lead=True,
    )
    if (
        varying is not None
        and isfinite(worst := varying.increase[varying.ruin_probability == chance].max())
        and worst > 0.25
    ):
        large = varying.expected_claims[(varying.ruin_probability == chance) & (varying.increase > 0.25)].min()
        report.warning(
            f"These shares assume a steady claim rate. If it fluctuates, an insurer with {given(large)} or more "
            f"claims a year can need over 25% more capital, and at worst {percent(worst)} more."
        )
    for row in every.iloc[sorted({0, len(every) // 2, len(every) - 1})].itertuples():
        report.headline(
            f"k:{row.expected_claims:g}",
            row.k,
            f"Retention over capital, {given(row.expected_claims)} a year",
            "percent",
        )
