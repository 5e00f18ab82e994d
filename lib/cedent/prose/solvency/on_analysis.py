"""The analysis of the report on Solvency II."""

from collections.abc import Mapping

import pandas as pd

from cedent.figures import decimals_for, listing, ratio
from cedent.prose.left_out import left_out
from cedent.report.writer import Report
from cedent.studies.solvency.position import Position
from cedent.vocabulary import word

_STEPS = {
    "capital": "Capital in the accounts", "reserve_margin": "Booked reserve less best estimate",
    "reinsurers_default": "Expected default of reinsurers", "unearned_profit": "Profit in the unearned premium",
}  # fmt: skip
_TOTALS = {"non_life", "health", "market", "default", "bscr", "operational", "tax", "scr", "mcr"}
_LARGE_GAP = 0.1  # of the SCR
# Why the standard formula asks more than our model, and why it asks less.
_REASONS = {
    "premium": (
        "The formula takes the market's spread of loss ratios, on last year's premium if that is larger, and gives "
        "layers a flat credit. Ours takes this company's own past and its real cover.",
        "Ours takes this company's own loss ratios and large claims, and allows for worse years than a short past "
        "can show. The formula takes the market's spread, whatever the book.",
    ),
    "reserves": (
        "This company's reserves have run off more steadily than the market's, which the formula takes.",
        "This company's reserves are less sure than the market's, which the formula takes whatever the book's size.",
    ),
    "catastrophe": (
        "The formula has fixed man-made scenarios. Ours has only the catastrophes given, and counts large claims "
        "under premium risk.",
        "Ours takes the company's own model of catastrophes. The formula's natural perils are lower, or not all in it.",
    ),
    "market": (
        "The formula adds a charge for large single holdings, and takes its shocks as happening largely together.",
        "Ours gives shares and rates heavier tails than the formula's fixed shocks.",
    ),
    "default": ("Our model has no default of banks, reinsurers or debtors.", ""),
    "operational": ("Our model has no operational risk, and no lapses.", ""),
    "tax": ("", "Our model is before tax."),
    "expected_profit": (
        "Ours lets next year's expected profit meet the first losses. The formula does not.",
        "Ours adds next year's expected loss. The formula does not.",
    ),
}


def provisions(report: Report, found: Position) -> None:
    """The tables `provisions` and `own_funds`."""
    shown = ["line", "claims_gross", "claims_net", "premium_gross", "premium_net", "risk_margin", "total"]
    caption = "The technical provisions. The total is net, with the risk margin."
    report.table("provisions", found.provisions, caption, shown)
    bridge = found.bridge
    names = [_STEPS.get(step, step if step == "total" else word(step)) for step in bridge.step]
    amounts = bridge.amount.round(decimals_for(bridge.amount.abs().max(), 7))
    view = pd.DataFrame({"item": names, "amount": amounts})[(amounts != 0) | (bridge.step == "total")]
    report.table("own_funds", bridge, "From the accounts to the own funds.", view, {"amount": "amount"})


def _charges(report: Report, found: Position, items: Mapping[str, str]) -> None:
    sources, values = found.charges.sources, found.charges.values
    parts = [f"{report.amount(values[item])} {words}" for item, words in items.items() if values[item]]
    given = " Some of that is as given." if any(sources[item] == "given" for item in items) else ""
    report.text(f"The charge is {listing(parts)}.{given}" if parts else "")


def underwriting(report: Report, found: Position, volumes: pd.DataFrame, scenarios: pd.DataFrame) -> None:
    """The tables `volumes` and `catastrophe_scenarios`, and their charges."""
    report.table("volumes", volumes, "Net premium and net claims provision by class, and their joint sigma.")
    if found.charges.sources["catastrophe"] != "given":
        caption = (
            "The catastrophe scenarios. Net is what the treaties leave, with reinstatement premiums. A storm, a flood "
            "or hail is two events."
        )
        report.table("catastrophe_scenarios", scenarios, caption, formats={"source": "code"})
    items = {"premium_reserve": "for premium and reserves", "catastrophe": "for catastrophes", "lapse": "for lapses"}
    _charges(report, found, items | {"non_life": "for all non-life risk", "health": "for health"})


def market(report: Report, found: Position, table: pd.DataFrame) -> None:
    """The table `market_risks`, and their joint charge."""
    formats = {"risk": "code", "exposed": "amount", "charge": "amount"}
    report.table("market_risks", table, "The holdings that each shock meets, and the loss.", formats=formats)
    if len(table):
        up, down = found.charges.rate_losses
        report.text(f"A {'fall' if down > up else 'rise'} in rates is the worse for the company.")
        _charges(report, found, {"market": "for all market risk"})


def default(report: Report, found: Position, table: pd.DataFrame) -> None:
    """The table `counterparties`, and the charges for default."""
    shown = table.assign(counterparty=table.counterparty.replace("", "Not named"))
    formats = {"kind": "code", "probability": "level", "loss": "amount"}
    report.table("counterparties", table, "The chance that each fails in a year, and our loss then.", shown, formats)
    _charges(report, found, {"default_1": "for these", "default_2": "for receivables", "default": "for all default"})


def requirements(report: Report, found: Position, templates: Mapping[str, pd.DataFrame]) -> None:
    """The table `scr`, and for the workbook the `templates`."""
    table = found.items
    names = [word(item) if item in _TOTALS else f"\u2003{word(item)}" for item in table["item"]]
    view = table.assign(item=names, value=table.value.where(table.source != "left_out"), code=table.code.fillna(""))
    caption = "The SCR and the MCR. The parts of each module stand above it."
    report.table("scr", table, caption, view.drop(columns="contribution"), {"source": "code"})
    if missing := left_out(found):
        report.text(f"To bring in what is left out, give {listing(dict.fromkeys(missing.values()), 12)}.")
    for name, own in templates.items():
        report.data(name, own)


def _is_left_out(table: pd.DataFrame) -> pd.Series:
    return table.risk.isin(["market", "catastrophe"]) & (table.standard_formula == 0)


def large_gaps(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of `both_models` that differ most, the largest first, each with its `gap` and `reason`."""
    own = table.assign(gap=table.standard_formula - table.own_model)
    large = own[own.risk.isin(_REASONS) & (own.gap.abs() > _LARGE_GAP * own.standard_formula.iloc[-1])]
    reasons = [_REASONS[row.risk][int(row.gap < 0)] for row in large.itertuples()]
    large = large.assign(reason=reasons)
    large.loc[_is_left_out(large), "reason"] = "It is left out of the SCR."
    return large.sort_values("gap", key=abs, ascending=False)


def both_models(report: Report, table: pd.DataFrame, sigmas: pd.DataFrame) -> None:
    """The tables `both_models` and `reserve_sigmas`."""
    gaps = large_gaps(table)
    caption = "Each risk's loss in 1 year in 200, above its mean. Any charge for lapses counts with operational risk."
    shown = table.assign(standard_formula=table.standard_formula.mask(_is_left_out(table)))
    report.table("both_models", table.join(gaps.reason), caption, shown, {"risk": "code"})
    for row in gaps.itertuples():
        report.text(f"{word(row.risk)}: {row.reason}")
    caption = "One-year reserve risk, as a share of the net reserve. The company's own needs the supervisor's approval."
    report.table("reserve_sigmas", sigmas, caption, sigmas.rename(columns={"sigma": "model_sigma"}))


def stresses(report: Report, table: pd.DataFrame) -> None:
    """The table `stresses`."""
    caption = "After each shock on its own, with the SCR worked out again."
    report.table("stresses", table, caption, ["stress", "own_funds", "scr", "scr_ratio"])


def later_rules(report: Report, found: Position, later: Position | None) -> None:
    """The table `later_rules`."""
    if not later:
        return

    def figures(own: Position) -> dict[str, float]:
        items = [item for item in ("premium_reserve", "interest", "market", "scr") if found.charges.values[item]]
        charges = {item: own.charges.values[item] for item in items}
        return {"risk_margin": own.risk_margin, "own_funds": own.own_funds, **charges, "mcr": own.mcr}

    table = pd.DataFrame({"today": figures(found), "then": figures(later)}).rename_axis("item").reset_index()
    table["provisional"] = table["item"] != "premium_reserve"
    start, formats = later.balance.rules["from"], {"item": "code", "today": "amount", "then": "amount"}
    report.table("later_rules", table, f"Today, and under the rules from {start:%B %Y}.", formats=formats)
    report.text(
        f"The ratio would be {ratio(later.ratio)}, where it is {ratio(found.ratio)} today.",
        f"These are provisional: {'; '.join(later.balance.rules['provisional'])}.",
    )
