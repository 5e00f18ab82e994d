"""The plan's assumptions, its accounts, its scenarios and its lines."""

from collections.abc import Sequence
from math import inf

import pandas as pd

from cedent import figures
from cedent.charts.plan import ratio_of
from cedent.company.plan import Outlook
from cedent.figures import count, given, level, listing, percent
from cedent.prose.company import quotes_in_words
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.shocks import Shock
from cedent.vocabulary import BASE

_MOVES = {"shares": "shares", "property": "property", "reserves": "reserves"}
_POINTS = {
    "rates": "rates",
    "spreads": "spreads",
    "inflation": "yearly claims inflation",
    "loss_ratio": "the loss ratio",
}
_HELD_FIXED = [
    "Each line keeps next year's loss ratio and expense ratio, also after a shock. Nobody reacts: rates, cover, "
    "holdings and dividends stay as planned.",
    "The cover is renewed on today's terms. In our own model and in the scenarios, growth scales a line whole, "
    "with its catastrophes and its cover.",
    "The holdings are brought back to today's mix and durations at each year's end. The year's return is on what "
    "is held at its start.",
    "The risk-free curve stays as it is today, but for a shock.",
    "Reserves run off at their best estimate. Each keeps today's risk for its size, and any margin that is booked "
    "stays as it is.",
    "A shock to the reserves leaves the reinsurers their usual share.",
    "Premium is received, and tax is paid, within the year. A loss earns no tax back.",
]  # fmt: skip
_IN_THE_FORMULA = [
    "The formula's catastrophes grow with the premium, and meet today's retentions and limits. The largest risks "
    "stay as they are.",
    "Receivables, the symmetric adjustment and the MCR's floor stay as they are. So do given charges, but those "
    "for catastrophes and lapses follow the premium.",
]  # fmt: skip
_ACCOUNTS = {
    "premium": "Gross premium", "reinsurance": "Price of reinsurance", "expenses": "Expenses", "claims": "Net claims",
    "investment_return": "Investment return", "result": "Result before tax", "tax": "Tax", "dividend": "Dividend",
    "paid": "Net claims paid", "assets": "Holdings", "reserve": "Net reserve", "capital_held": "Capital held",
    "capital_needed": "Capital needed", "own_funds": "Own funds", "scr": "SCR", "mcr": "MCR",
}  # fmt: skip


def floor_in_words(outlook: Outlook) -> str:
    return "the law" if outlook.position else "the capital needed"


def _points(move: float) -> str:
    return f"{given(round(100 * abs(move), 6))} point{'s' * (abs(move) != 0.01)}"


def in_words(report: Report, shock: Shock) -> str:
    if shock.returns:
        return (
            f"the average of our own model's years that lose the capital needed, with {report.amount(shock.loss)} "
            "more in net claims "
            f"and reserves {percent(abs(shock.reserves))} {'higher' if shock.reserves >= 0 else 'lower'}"
        )
    parts = [
        f"{name} {'up' if move > 0 else 'down'} {level(abs(move))}"
        for key, name in _MOVES.items()
        if (move := getattr(shock, key))
    ]
    parts += [
        f"{name} {'up' if move > 0 else 'down'} {_points(move)}"
        for key, name in _POINTS.items()
        if (move := getattr(shock, key))
    ]
    parts += [f"{name} at 1 in {given(period)} years" for name, period in shock.catastrophes.items()]
    return listing(parts, 12)


def inputs(report: Report, outlook: Outlook) -> None:
    """The plan of this `outlook` in words, and the table `held_fixed`."""
    plan, company = outlook.plan, outlook.company
    rates = {name: rate for name, rate in plan.growth.items() if company.lines[name].premium}
    growth = listing(f"{level(rate)} a year in {name}" for name, rate in rates.items())
    if len(set(rates.values())) == 1:
        growth = f"{level(next(iter(rates.values())))} a year"
    report.files()
    report.text(
        f"The plan runs for {count(plan.years, 'year')}. Year 1 is next year as the other reports have it.",
        f"After that the premium grows by {growth}." * bool(rates and plan.years > 1),
        f"A dividend of {report.amount(company.dividend, True)} is declared now." * bool(company.dividend),
        f"A dividend of {report.amount(plan.dividend, True)} is paid at each year's end." * bool(plan.dividend),
        f"Profit is taxed at {level(plan.tax_rate)}." if plan.tax_rate else "There is no tax.",
        f"The cover is {quotes_in_words(outlook.choice.signed)}."
        if outlook.choice.insurer.covers
        else "There is no reinsurance.",
    )
    fixed = pd.DataFrame({"assumption": _HELD_FIXED + _IN_THE_FORMULA * bool(outlook.position)})
    report.table("held_fixed", fixed, "What the projection holds fixed.", formats={"assumption": "text"})


def _year(year: int) -> str:
    return f"Year {year}" if year else "Today"


def course(report: Report, outlook: Outlook, table: pd.DataFrame) -> None:
    """Store the `table` of the plan in this `outlook`, and show its expected course."""
    base = table[table.scenario == BASE].set_index("year")
    shown = base[[name for name in _ACCOUNTS if name in base and base[name].any()]].T.rename(
        index=_ACCOUNTS, columns=_year
    )
    formats = dict.fromkeys(shown.columns, "cell")
    report.table("plan", table, "The expected course.", shown.rename_axis("item", axis=0).reset_index(), formats)
    if outlook.position:
        starts = [outlook.position.balance.rules["from"], *(rules["from"] for rules in outlook.plan.rules)]
        for year in (year for year in range(1, len(starts)) if starts[year] != starts[year - 1]):
            unsure = " Some of them are provisional." * bool(outlook.plan.rules[year - 1]["provisional"])
            report.text(
                f"From the end of year {year}, Solvency II's figures follow the rules of {starts[year]:%B %Y}.{unsure}"
            )


def scenarios(
    report: Report, outlook: Outlook, shocks: Sequence[Shock], table: pd.DataFrame, summary: pd.DataFrame
) -> None:
    """Show the `shocks`, their ratios in the plan's `table`, and their `summary`, which is `plan_scenarios`."""
    if outlook.plan.scenarios is None:
        report.text(
            "The plan gives no scenarios, so these are ours. They are round figures, and not the company's own."
        )
    described = [(shock.name, shock.year, in_words(report, shock)) for shock in shocks]
    described = [(name, year, words[:1].upper() + words[1:]) for name, year, words in described]
    report.show(pd.DataFrame(described, columns=["scenario", "year", "What happens"]), "The scenarios.")
    named = {"scenario": {BASE: "As expected"}}
    values, label, kind = ratio_of(table)
    ratios = table.assign(ratio=values, year=table.year.map(_year)).replace(named)
    report.show(
        wide(ratios, "scenario", "year", "ratio", "ratio" if kind == "percent" else "times"),
        f"{label} at each year's end.",
    )
    law = "Law" if outlook.position else "Need"
    headings = {
        "appetite_missed_in": "Appetite first missed",
        "appetite_shortfall": "By",
        "law_missed_in": f"{law} first missed",
        "law_shortfall": "By ",
    }
    shown = summary.replace(named).rename(columns=headings)
    for column in ("Appetite first missed", f"{law} first missed"):
        shown[column] = [_year(int(year)) if year >= 0 else "Never" for year in shown[column]]
    shown["years_to_recover"] = [
        f"{years:.0f}" if years > 0 else "Not within the plan" if missed >= 0 else figures.MISSING
        for years, missed in zip(summary.years_to_recover, summary.appetite_missed_in, strict=True)
    ]
    caption = f"When the appetite and {floor_in_words(outlook)} are missed, on any of their limits."
    report.table(
        "plan_scenarios", summary, caption, shown, {"By": "amount", "By ": "amount", "years_to_recover": "text"}
    )


def _borne(row: pd.Series, size: float) -> str:
    if not size:
        return "None"
    figure = row.most if size == inf else float(f"{size:.2g}")
    words = (
        f"1 in {given(figure)} years"
        if row.catastrophe
        else _points(figure)
        if row.shock in _POINTS
        else level(abs(figure))
    )
    return ("All" if figure == -1 else f"Over {words}") if size == inf else words


def reverse_stresses(report: Report, outlook: Outlook, table: pd.DataFrame) -> None:
    """Show the `table` of what the `outlook` can bear, which is `plan_reverse_stresses`."""
    rows = []
    for _, row in table.iterrows():
        name = row.catastrophe or f"A {'rise' if row.most > 0 else 'fall'} in {(_MOVES | _POINTS)[row.shock]}"
        rows.append((name, _borne(row, row.within_appetite), _borne(row, row.within_law)))
    shown = pd.DataFrame(rows, columns=["Shock", "Within the appetite", f"Within {floor_in_words(outlook)}"])
    report.table("plan_reverse_stresses", table, "The most that the plan bears of each shock alone, next year.", shown)


def line_returns(report: Report, table: pd.DataFrame, cost_of_capital: float) -> None:
    """Show the `table` `line_returns`, whose rates would earn the `cost_of_capital`."""
    caption = "Next year's expected result, net and before tax, on each part's share of the capital."
    report.table("line_returns", table, caption, table.replace({"line": {"investments": "Investments"}}))
    report.text(
        f"The last column is the change in rates at which the line would just earn {level(cost_of_capital)} on its "
        "capital, with the same claims.",
        "Expenses, and cover that is priced on the premium, rise with the rates.",
        "All the investment return stands apart, so a line that pays slowly gets no credit for the interest on "
        "its reserve.",
    )
