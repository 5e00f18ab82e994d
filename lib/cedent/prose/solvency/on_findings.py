"""Page 1 of the report on Solvency II."""

import pandas as pd

from cedent.company import Company
from cedent.company.choice import Choice
from cedent.figures import level, listing, ratio
from cedent.holdings import GOVERNMENT, IN_THE_EEA
from cedent.prose.company import rests_on
from cedent.prose.left_out import caveat, left_out
from cedent.prose.solvency.on_analysis import large_gaps
from cedent.report.writer import Report
from cedent.studies.solvency.position import Position
from cedent.studies.solvency.stresses import with_holdings
from cedent.vocabulary import word


def headlines(report: Report, found: Position) -> None:
    report.headline("scr_ratio", found.ratio, "Solvency ratio", "percent")
    report.headline("own_funds", found.own_funds, "Own funds")
    report.headline("scr", found.scr, "SCR")
    report.headline("mcr", found.mcr, "MCR")
    report.headline("technical_provisions", found.provisions.total.iloc[-1], "Technical provisions, net")


def _breach(report: Report, choice: Choice, found: Position) -> None:
    name, gap = "MCR" if found.mcr > found.scr else "SCR", max(found.scr, found.mcr) - found.own_funds
    why = ["The supervisor must be told of such a shortfall."]
    if found.own_funds < found.mcr:
        why.append(f"Below the MCR of {report.amount(found.mcr)}, the licence is at stake.")
    if choice.figures.capital_gap:
        why.append("Capital that is added to meet the appetite counts towards this too.")
    report.answer("decide", f"Restore the own funds, which are {report.amount(gap)} short of the {name}.", *why)


def _decision(report: Report, company: Company, choice: Choice, found: Position) -> None:
    least, funds, missing = company.appetite.scr_ratio, found.own_funds, left_out(found)
    lead, required = f"The solvency ratio is {ratio(found.ratio)}", max(found.scr, found.mcr)
    if funds < required:
        lead += f", and the own funds are {report.amount(required - funds)} short of what the law requires"
        _breach(report, choice, found)
    elif least:
        lead += f", which {'meets' if found.ratio >= least else 'misses'} the appetite of {level(least)}"
        lead += ", before what is left out" * bool(missing and found.ratio >= least)
    estimate = "This is an estimate for the board, and not a filing."
    too_high = f"The SCR leaves out {listing(missing, 9)}, so the ratio is too high." if missing else ""
    too_high = caveat(report, company, found) or too_high
    amounts = f"The own funds are {report.amount(funds)}, and the SCR is {report.amount(found.scr)}."
    report.finding(f"{lead}.", amounts, too_high, estimate)
    report.answer("solvency", f"{lead}.", too_high, estimate)


def _minimum(report: Report, found: Position) -> None:
    if found.mcr > found.scr:
        lead = f"The MCR of {report.amount(found.mcr)} is above the SCR, and is the figure to meet."
        text = f"The own funds are {ratio(found.own_funds / found.mcr)} of it."
        report.finding(lead, "It is the least that the law asks of such an insurer, however small.", text)
        report.answer("solvency", "", lead, text)
    elif found.own_funds < found.mcr:
        lead = f"The own funds are also below the MCR of {report.amount(found.mcr)}."
        report.finding(lead, "That puts the licence at stake.")


def _for_want_of_data(report: Report, company: Company, found: Position) -> None:
    """What the formula charges the most for, because it knows too little of it."""
    funds = [own for own in found.balance.holdings if own.is_fund]
    unrated = [own for own in found.balance.holdings if own.step is None and own.has_spread_risk]
    for held, what, instead, change in (
        (funds, "funds that are not looked through", "cash", {"kind": GOVERNMENT, "standing": IN_THE_EEA}),
        (unrated, "bonds with no rating", "bonds rated A", {"step": 2}),
    ):
        if value := sum(own.value for own in held):
            better = with_holdings(found, held, change)
            names = listing(dict.fromkeys(own.name for own in held), 3)
            report.finding(
                f"{report.amount(value)} is in {what}: {names}.",
                f"They add {report.amount(max(found.scr - better.scr, 0))} to the SCR. As {instead} they would leave a "
                f"ratio of {ratio(better.ratio)}.",
            )
    exposed = [own for own in company.lines.values() if own.premium and own.exposure.liability != "personal"]
    unlimited = [
        own.name
        for own in exposed
        if own.solvency_class in ("general_liability", "np_casualty") and not own.exposure.policy_limit
    ]
    if unlimited and not {"liability", "catastrophe"} & set(found.balance.options.given):
        report.finding(
            f"No policy limit is given for {listing(unlimited)}, so the liability scenario is one claim.",
            "With a limit it would be several, each with its own retention.",
        )


def _against_our_model(report: Report, found: Position, models: pd.DataFrame) -> None:
    ours, gaps = models.own_model.iloc[-1], large_gaps(models)
    gaps = gaps.head(2)
    lead = f"Our own model needs {report.amount(max(ours, 0))}, where the SCR is {report.amount(found.scr)}."
    why = [
        f"For {word(row.risk, False)} it counts {report.amount(abs(row.gap))} {'less' if row.gap > 0 else 'more'}. "
        f"{row.reason}"
        for row in gaps.itertuples()
    ]
    report.finding(lead, *why)
    if found.charges.sources["market"] == "left_out":
        market = models.set_index("risk").own_model["market"]
        size = f" Our own model puts it at {report.amount(market)}." * bool(market > 1e-6 * found.scr)
        fact = f"The SCR has no market risk, so the solvency ratio may be far too high.{size}"
        report.warning(fact, at_stake=max(market, found.scr), mend="Give the custodian's list as assets.list.")
    if len(gaps):
        names = listing(word(risk, False) for risk in gaps.risk)
        report.answer("solvency", "", f"The SCR and our own model differ most in the risks of {names}.")


def page_one(
    report: Report,
    company: Company,
    choice: Choice,
    found: Position,
    models: pd.DataFrame,
    stresses: pd.DataFrame,
    later: Position | None,
) -> None:
    """The headlines; the ratio and what it leaves out; and the ratio by our model, under stress and by later rules."""
    headlines(report, found)
    _decision(report, company, choice, found)
    amounts = {"Own funds": found.own_funds, "SCR": found.scr, "MCR": found.mcr}
    report.key_figures(
        {"Solvency ratio": ratio(found.ratio)} | {key: report.amount(own) for key, own in amounts.items()}
    )
    _minimum(report, found)
    _for_want_of_data(report, company, found)
    _against_our_model(report, found, models)
    worst = stresses.loc[stresses.scr_ratio.idxmin()]
    report.finding(
        f"The worst of the usual stresses leaves {ratio(worst.scr_ratio)}.", f"That is if {worst.stress.lower()}."
    )
    if later:
        when = f"{later.balance.rules['from']:%B %Y}"
        report.finding(f"The rules from {when} would give {ratio(later.ratio)}.", "Some of them are provisional.")
    if provisional := found.balance.rules["provisional"]:
        report.warning(f"Some of these rules are provisional: {'; '.join(provisional)}.", at_stake=found.scr)
    report.certainty(
        "The figures rest on assumptions that the data cannot confirm.",
        "They are listed under Inputs.",
    )
    rests_on(report, company, choice)
