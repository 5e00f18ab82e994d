"""Page 1 of the report on the plan."""

from collections.abc import Mapping, Sequence

import pandas as pd

from cedent import figures
from cedent.company.plan import Outlook, largest_dividend
from cedent.company.plan.dividends import Dividend
from cedent.company.plan.outlook import Year
from cedent.company.plan.scenarios import ONE_IN_200
from cedent.figures import count, level, listing, percent
from cedent.prose import limits
from cedent.prose.company import rests_on
from cedent.prose.left_out import caveat
from cedent.prose.plan.on_analysis import floor_in_words
from cedent.report.writer import Report
from cedent.vocabulary import BASE


def headlines(report: Report, outlook: Outlook) -> None:
    last = outlook.expected[-1].row
    report.headline("largest_dividend", largest_dividend(outlook).amount, "Largest dividend")
    report.headline("final_capital_cover", last["capital_cover"], "Capital cover at the plan's end", "number")
    if outlook.position:
        report.headline("final_scr_ratio", last["scr_ratio"], "Solvency ratio at the plan's end", "percent")


def _at_most(report: Report, amount: float) -> str:
    """Rounded down, so that the figure that is read can be paid."""
    return report.amount(-figures.round_up(-amount) if amount else 0.0)


def _when(year: int) -> str:
    return f"in year {year}" if year else "today"


def _miss(report: Report, year: Year) -> str:
    if year.limit.room >= 0:
        return f"misses {limits.ON_LOSSES} {_when(year.end.year)}"
    limit = year.floor if year.floor.room < 0 else year.limit
    return f"is {report.amount(-limit.room)} short of {limits.named(limit)} {_when(year.end.year)}"


def _decision(report: Report, outlook: Outlook, largest: Dividend, prudent: Dividend) -> None:
    declared, span = outlook.company.dividend, count(outlook.plan.years, "year")
    missed = [year for year in outlook.expected if not year.meets_appetite]
    course = (
        f"As expected, the company {_miss(report, missed[0])}."
        if missed
        else f"As expected, the appetite is met in each of the plan's {span}."
    )
    if missed and not missed[0].end.year:
        after = missed[-1].end.year + 1
        then = f"is met from year {after}" if after <= outlook.plan.years else "is still missed when the plan ends"
        course = f"The company {_miss(report, missed[0])}. As expected, the appetite {then}."
    if outlook.plan.years == 1 and not missed:
        course = "As expected, the appetite is met in a year's time."
    most = ""
    if largest.amount:
        by = f"to {limits.named(largest.limit)}" if largest.limit else "that the holdings allow"
        is_the_same = prudent.amount == largest.amount and not declared
        most = "That" if is_the_same else f"A dividend of {_at_most(report, largest.amount)}"
        most += f" would use up all the room {by}"
        most += (
            ", allowing for the smaller risk in what stays invested."
            if largest.amount - declared > 1.005 * outlook.today.limit.room > 0
            else "."
        )
    tighter = ""
    if prudent.limit and prudent.scenario:
        where = "as expected" if prudent.scenario == BASE else f"under '{prudent.scenario}'"
        above = f"above {_at_most(report, prudent.amount)}" if prudent.amount else "even with none"
        tighter = f"But {above}, {limits.named(prudent.limit)} is missed {_when(prudent.year)} {where}."
        if prudent.scenario == BASE and not prudent.amount and not declared:
            tighter = ""  # the course has said it
    if declared > prudent.amount:
        instead = f"cut it to {_at_most(report, prudent.amount)}" if prudent.amount else "withdraw it"
        lead = (
            f"The dividend of {report.amount(declared, True)} is more than is "
            f"{'allowed' if declared > largest.amount else 'prudent'}: {instead}."
        )
    elif declared:
        lead = (
            f"Pay the dividend of {report.amount(declared, True)}. Up to {_at_most(report, prudent.amount)} would be "
            "prudent."
        )
    else:
        lead = (
            f"Keep any dividend now within {_at_most(report, prudent.amount)}."
            if prudent.amount
            else "Declare no dividend now."
        )
    left_out = caveat(report, outlook.company, outlook.position) if outlook.position and largest.amount else ""
    report.finding(lead, most, tighter, course, left_out)
    why_none = "Today's limits allow none."
    if outlook.today.on_losses and outlook.today.limit.room >= 0:
        why_none = f"The company {_miss(report, outlook.today)}."
    report.answer("decide", lead, most or why_none, tighter)
    report.answer("plan", course)


def _scenarios(report: Report, outlook: Outlook, courses: Mapping[str, Sequence[Year]], summary: pd.DataFrame) -> None:
    own = summary[summary.scenario != BASE]
    if own.empty:
        return
    missing, breaking = own[own.appetite_missed_in.notna()], own[own.law_missed_in.notna()]
    if not outlook.today.meets_appetite:  # and then so do they all
        missing, breaking = (
            own[[any(map(fails, courses[name][1:])) for name in own.scenario]]
            for fails in (lambda year: not year.meets_appetite, lambda year: year.floor.room < 0)
        )
    lead = f"Of {count(len(own), 'scenario')}, {len(missing) or 'none'} miss{'es' * (len(missing) < 2)} the appetite"
    lead += (
        f", and {len(breaking) or 'none'} fall{'s' * (len(breaking) < 2)} short of {floor_in_words(outlook)}."
        if len(missing)
        else "."
    )
    worst = {name: min(years[1:], key=lambda year: year.limit.room) for name, years in courses.items() if name != BASE}
    name = min(worst, key=lambda name: worst[name].limit.room)
    year, recovery = worst[name], own.set_index("scenario").years_to_recover[name]
    text = (
        f"The worst is '{name}', which leaves {report.amount(year.limit.room)} above {limits.named(year.limit)} "
        f"{_when(year.end.year)}."
    )
    if not year.meets_appetite:
        back = (
            f"It takes {count(recovery, 'year')} to meet the appetite again."
            if recovery > 0
            else "It still misses the appetite when the plan ends."
        )
        text = f"The worst is '{name}': the company {_miss(report, year)}. {back}"
    if outlook.plan.scenarios is None and ONE_IN_200 in set(breaking.scenario) and outlook.today.meets_appetite:
        used, left = ("SCR", "the MCR") if outlook.position else ("capital needed", "some capital")
        text += f" The {used} is there to be used in 1 year in 200, so a prudent dividend need only leave {left} then."
    report.finding(lead, text)
    report.answer("plan", "", lead, text)


def _lines(report: Report, returns: pd.DataFrame, cost: float) -> None:
    lines = returns.iloc[:-2][lambda own: own.premium > 0]
    if lines.empty:
        return
    short = lines[lines.expected_result < cost * lines.capital].sort_values("rate_change_needed", ascending=False)
    if short.empty:
        least = lines.return_on_capital.min()
        lowest = (
            f"The lowest return is {percent(least)}, in {lines.line[lines.return_on_capital.idxmin()]}."
            if len(lines) > 1 and least > 0
            else ""
        )
        report.finding(
            f"{'Each' if len(lines) > 1 else 'The'} line earns its cost of capital of {level(cost)}.",
            lowest,
            topic="plan",
        )
        return
    rises = [
        f"{percent(row.rate_change_needed)} in {row.line}" for row in short.itertuples() if row.rate_change_needed > 0
    ]
    lead = f"The cost of capital of {level(cost)} is not earned in {listing(short.line, 4)}."
    report.finding(lead, f"Rates would have to rise by {listing(rises, 4)}." * bool(rises), topic="plan")


def page_one(
    report: Report,
    outlook: Outlook,
    courses: Mapping[str, Sequence[Year]],
    summary: pd.DataFrame,
    largest: Dividend,
    prudent: Dividend,
    returns: pd.DataFrame,
) -> None:
    """The `largest` and the `prudent` dividend of an `outlook`, its `courses` and their `summary`, and the
    `returns`."""
    headlines(report, outlook)
    rows = [
        (name, own.amount, own.limit and own.limit.name, own.scenario, own.year)
        for name, own in (("largest", largest), ("prudent", prudent))
    ]
    report.data("dividends", pd.DataFrame(rows, columns=["dividend", "amount", "limit", "scenario", "year"]))
    _decision(report, outlook, largest, prudent)
    last, when = outlook.expected[-1], f"in year {outlook.plan.years}, as expected"
    final = {f"Capital cover {when}": figures.times(last.end.capital / last.needed)} if last.needed > 0 else {}
    final |= {f"Solvency ratio {when}": figures.ratio(last.position.ratio)} if last.position else {}
    report.key_figures(
        {"Prudent dividend": _at_most(report, prudent.amount), "Largest dividend": _at_most(report, largest.amount)}
        | final
    )
    _scenarios(report, outlook, courses, summary)
    _lines(report, returns, outlook.company.cost_of_capital)
    report.certainty(
        "This is a projection of stated assumptions, and no forecast.",
        "It gives no chance of ruin over the years, since we have not scored one. What it holds fixed is listed "
        "under Inputs.",
    )
    report.answer("left_out", "The plan is a projection of stated assumptions, and gives no chance of ruin.")
    rests_on(report, outlook.company, outlook.choice)
