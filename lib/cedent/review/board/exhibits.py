"""The paper's charts. Each is captioned with the one point that it makes."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cedent import figures
from cedent.charts import board as chart
from cedent.charts import plan as plan_chart
from cedent.charts.drawing import to_svg
from cedent.report.blocks import Block, image_uri
from cedent.report.typesetting import accepts_picture
from cedent.review.board.answers import Results, only
from cedent.review.board.headlines import value_of

Exhibit = tuple[Figure, str]


def _unit(results: Results) -> str:
    return results["params"].get("unit", "")


def _reserve(results: Results | None) -> Iterator[Exhibit]:
    rows = results["tables"].get("margins", []) if results else []
    if not (results and rows and all(row.get("value") for row in rows)):
        return
    booked: dict[str, Any] = next(iter(results["tables"].get("booked", [])), {})
    is_net = bool(booked.get("is_net") and rows[0].get("net_value"))
    best = booked["best_estimate"] if is_net else rows[0]["best_estimate"]
    enough = {f"Enough in {figures.level(row['level'])}": row["net_value" if is_net else "value"] for row in rows}
    point = (
        "To be enough in 99% of cases, the reserve needs "
        f"{figures.amount(max(enough.values()) - best, _unit(results))} more."
    )
    if booked:
        point = f"The booked reserve is {'above' if booked['margin'] >= 0 else 'below'} the best estimate"
        point += f", and enough in {figures.share_of_cases(booked['level'])} of cases." if booked.get("level") else "."
    label = "Net reserve" if is_net else "Gross reserve"
    yield chart.reserve({"Best estimate": best, **enough}, booked.get("booked"), label, _unit(results)), point


def _choices(results: Results) -> pd.DataFrame:
    """The choice, and each alternative to one part of it. What is already signed has none."""
    table = pd.DataFrame(results["tables"]["company_quotes"])
    signed = [own["name"] for own in results["params"].get("renewals", []) if own.get("signed")]
    others = table[~table.chosen & ~table.renewal.isin(signed)]
    names = others.quote.replace("none", "No reinsurance")
    if others.renewal.nunique() > 1:
        names = others.renewal + ": " + others.quote.replace("none", "no reinsurance")
    rows = [table[table.chosen].head(1).assign(name="Advised"), others.assign(name=names)]
    return pd.concat(rows).rename(columns={"capital_needed": "need"})


def _quotes(results: Results | None) -> Iterator[Exhibit]:
    tables = results["tables"] if results else {}
    if results and tables.get("company_quotes"):
        table, need = _choices(results), "Capital needed"
    elif results and tables.get("programmes") and tables.get("advice"):
        table, need = pd.DataFrame(tables["programmes"]).rename(columns={"var": "need"}), "Loss in a bad year"
        table = table.assign(name=table.programme.replace("none", "No reinsurance"))
        table["chosen"] = table.programme == tables["advice"][1]["treaty"]
    else:
        return
    if len(table := table.dropna(subset=["need", "expected_result"])) > 1:
        point = "The quotes: higher earns more, and further left is safer."
        point += " Hollow marks are not safe enough." * (not table.acceptable.all())
        yield chart.quotes(table, need, _unit(results)), point


def _capital(ours: Results | None, formula: Results | None) -> Iterator[Exhibit]:
    groups, multiples = {}, []
    if ours and (effects := ours["tables"].get("capital_effects")) and (effects[0].get("needed") or 0) > 0:
        groups["ours"] = {"Capital held": effects[0]["held"], "Our model needs": effects[0]["needed"]}
        multiples.append(f"{figures.times(effects[0]['held'] / effects[0]['needed'])} what our model needs")
    if formula and value_of(formula, "scr") > 0:
        funds, scr, mcr = (value_of(formula, name) for name in ("own_funds", "scr", "mcr"))
        groups["formula"] = {"Own funds": funds, "SCR": scr, "MCR": mcr}
        required = "the law's minimum, the MCR" if mcr > scr else "what we estimate that the law requires"
        multiples.append(f"{figures.times(funds / max(scr, mcr))} {required}")
    if groups and (results := ours or formula):
        yield chart.capital(groups, _unit(results)), f"We hold {figures.listing(multiples)}."


def _plan(results: Results | None) -> Iterator[Exhibit]:
    if results and (rows := results["tables"].get("plan")):
        appetite = (results["tables"].get("appetite") or [{}])[0]
        yield (
            plan_chart.ratios(pd.DataFrame(rows), appetite, is_small=True),
            "The plan, as expected and under its scenarios.",
        )


def _movement(movements: Sequence[Results]) -> Iterator[Exhibit]:
    rolled = [own for own in movements if own["tables"].get("roll_forward")]
    rolled = [own for own in rolled if own["study"] == "reserving"] or rolled
    if len(rolled) != 1:
        return
    total = rolled[0]["tables"]["roll_forward"][-1]
    result = "gain" if total["run_off_result"] >= 0 else "loss"
    steps = {
        "Last year": total["opening"],
        "New claims": total["new_origins"],
        f"Run-off {result}": -total["run_off_result"],
        "Paid since": -total["paid"],
    }
    amount = figures.amount(abs(total["run_off_result"]), _unit(rolled[0]))
    yield chart.movement(steps, _unit(rolled[0])), f"Last year's reserve has run off at a {result} of {amount}."


def exhibits(reports: Sequence[Results], movements: Sequence[Results]) -> Iterator[Block]:
    """Ours two by two, and then any that a notebook has added."""
    drawn = [
        *_reserve(only(reports, "reserving")),
        *_movement(movements),
        *_quotes(only(reports, "reinsurance")),
    ]
    # The plan's chart starts from today's capital, so it can stand for that chart where the rows are full.
    plan = list(_plan(only(reports, "plan")))
    drawn += [] if plan and len(drawn) % 2 else _capital(only(reports, "alm"), only(reports, "solvency"))
    drawn += plan
    charts = [{"kind": "figure", "svg": to_svg(figure), "caption": point, "alt": point} for figure, point in drawn]
    for first in range(0, len(charts), 2):
        yield {"kind": "charts", "charts": charts[first : first + 2]}
    for results in reports:
        for own in results.get("exhibits", []):
            if accepts_picture(image_uri(own)):
                yield own | {"kind": "figure", "number": None}
