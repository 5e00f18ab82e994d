"""The reinsurance report's analysis of cover that can be bought."""

import pandas as pd

from cedent import figures
from cedent.figures import level
from cedent.notices import of_an_odd_quote
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.reinsurance.advice import Advice
from cedent.studies.reinsurance.buyer import NEAR_RUIN, Buyer
from cedent.vocabulary import word


def the_rule(report: Report, buyer: Buyer) -> str:
    return f"at most a {level(buyer.chance)} chance of losing more than {report.amount(buyer.capital, True)} in a year"


def options(report: Report, advice: Advice) -> None:
    """The tables `advice`, and `programmes` for quotes or else `options`."""
    comparison, buyer = advice.options, advice.options.buyer
    table = comparison.programmes
    names = table.programme.map(lambda name: name if advice.is_quoted and name != "none" else word(name))
    figures_shown = ["reinsurance_premium", "expected_recovery", "expected_result", "tvar"]
    shown = table[figures_shown].assign(
        true_ruin_probability=table.ruin_probability,
        near_ruin_probability=table.near_ruin_probability,
        value=table.value,
    )
    shown = shown if advice.is_quoted else shown.drop(columns="value")
    shown.insert(0, "programme", names)
    caption = f"Each option against no cover. TVaR is the mean loss in the worst {level(buyer.chance)} of years."
    report.table("programmes" if advice.is_quoted else "options", table, caption, shown)
    report.data("advice", advice.table)
    for name, each in zip(names[1:], comparison.outcomes[1:], strict=True):
        report.text(f"{name}: {each.programme.in_full(report.unit)}.")
        if each.oddity and advice.is_quoted:
            report.notices([of_an_odd_quote(name, each.oddity, False)])
    errors = table[table.method == "simulation"]
    report.text(
        f"To be acceptable, an option must leave {the_rule(report, buyer)}, the loss limit, and make a loss of "
        f"{NEAR_RUIN:.0%} of "
        "that less likely than no cover does.",
        f"Capital costs {level(buyer.cost_of_capital)} a year."
        if advice.is_quoted
        else "The advice is the acceptable option that costs least, at the reinsurer's assumed margin.",
        f"The tails of {figures.listing(names[errors.index])} are simulated, with a standard error of at most "
        f"{report.amount(errors.tvar_se.max())} in TVaR and "
        f"{figures.number(100 * errors.ruin_probability_se.max(), 1)} points in the chance of passing the limit."
        if len(errors)
        else "",
    )


def treaties(report: Report, advice: Advice) -> None:
    """Show each quoted treaty of the advice, and what it would have paid in past years."""
    if not advice.is_quoted:
        return
    table = advice.options.treaties
    columns = ["programme", "treaty", "premium", "price_over_recovery", "attach_probability", "exhaust_probability"]
    report.table(
        "programme_treaties",
        table,
        "Each treaty. The premium is after commission and before reinstatements, which the next column includes.",
        [*columns, "break_even_price"],
    )
    report.text(
        "The last column is the highest premium at which the treaty's programme would be the one to sign, with all "
        "other prices as they stand. A dash there means that no price would do."
    )
    if len(unpriced := table[table.by_loading]):
        report.warning(
            f"{figures.listing(unpriced.programme.unique())}: {figures.count(len(unpriced), 'cover')} had no quoted "
            f"price, so the reinsurer's assumed margin set one, {report.amount(unpriced.premium.sum())} in all.",
            at_stake=unpriced.premium.sum(),
        )
    if len(past := advice.options.past_years):
        shown = wide(past, ["year", "claims"], "programme", "recovery")
        report.table("programme_years", past, "What each programme would have paid in each past year.", shown.tail(25))


def wins(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `wins`."""
    if len(table):
        shown = table[["programme", "win_share"]].replace({"programme": {"none": word("none")}})
        caption = f"How often each is the one to sign, on {table.resamples[0]} models that the data leave possible."
        report.table("programme_wins", table, caption, shown)
