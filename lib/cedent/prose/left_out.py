"""What the standard formula's figures leave out, and whether that could matter."""

from cedent.company import Company
from cedent.figures import level, listing
from cedent.report.writer import Report
from cedent.studies.solvency.charges import OF_HEALTH
from cedent.studies.solvency.market import RISKS
from cedent.studies.solvency.position import Position
from cedent.vocabulary import PERILS

_PERILS = {
    **{peril: peril for peril in PERILS}, "accepted_reinsurance": "catastrophes on accepted marine reinsurance",
    OF_HEALTH: "health catastrophes",
}  # fmt: skip


def left_out(found: Position) -> dict[str, str]:
    """What makes the ratio too high, each with the key that would bring it in."""
    balance, sources, given = found.balance, found.charges.sources, found.balance.options.given
    missing = {}
    for own in balance.scenarios:
        above = {"health"} if own.name == OF_HEALTH else {"catastrophe", "non_life"}
        if own.gross is None and not {own.name, *above} & set(given):
            missing[_PERILS.get(own.name, f"the {own.name} catastrophe")] = own.lacks
    if sources["lapse"] == "left_out" and "non_life" not in given:
        missing["lapses"] = "solvency.given.lapse"
    if (risks := [risk for risk in RISKS if sources[risk] == "left_out"]) and "market" not in given:
        missing["market risk" if len(risks) == len(RISKS) else f"{listing(risks)} risk"] = "assets.list"
    if not (balance.holdings or {"default", "default_1"} & set(given)):
        missing["the default of banks"] = "assets.list"
    if sources["default_2"] == "left_out" and "default" not in given:
        missing["unpaid receivables"] = "solvency.receivables"
    if {"bscr", "scr"} & set(given):
        missing = {}
    if balance.options.claims_expenses is None:
        missing["the cost of handling claims"] = "solvency.claims_expenses"
    return missing


def caveat(report: Report, company: Company, found: Position) -> str:
    """For wherever a solvency ratio is said to meet the appetite. Empty if nothing is left out, or it is not met."""
    least, missing = company.appetite.scr_ratio, left_out(found)
    if not (least and missing and found.ratio >= least):
        return ""
    return (
        f"The SCR leaves out {listing(missing, 9)}. If that adds over "
        f"{report.amount(found.own_funds / least - found.scr)} "
        f"to it, the solvency ratio is below the appetite of {level(least)}."
    )
