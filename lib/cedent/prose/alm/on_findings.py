"""Page 1 of the ALM report."""

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import decimals_for, level, listing, one_in
from cedent.prose.experience import track_record
from cedent.report.writer import Report
from cedent.studies.alm.allocation import Frontier
from cedent.studies.alm.capital import TRIAL_CORRELATION
from cedent.studies.alm.insurer import TAIL, Insurer


def _ratio(value: float) -> str:
    return figures.fixed(100 * value, 0) + "%"


def _exact(table: pd.DataFrame, quantity: str) -> pd.Series:
    return table[(table.quantity == quantity) & (table.method == "exact")].set_index("level").value


def _decision(report: Report, insurer: Insurer, need: float, solvency: pd.Series) -> None:
    held = insurer.capital
    if need <= 0:
        lead = f"The capital is enough: even the worst year in 200 makes a profit, of {report.amount(-need)}."
    else:
        verdict = "enough" if need <= held else "not enough"
        lead = (
            f"The capital is {verdict}: 1 year in 200 needs {report.amount(need)}, and we hold {report.amount(held)}."
        )
    report.finding(
        lead,
        f"The solvency ratio, capital over written premium, is expected to go from {_ratio(solvency.today)} to "
        f"{_ratio(solvency.expected)}.",
        f"It ends below {level(solvency.floor)} in {one_in(solvency.floor_probability)}."
        if solvency.floor <= solvency.today
        else f"It is already below the floor of {level(solvency.floor)}.",
    )
    report.key_figures(
        {
            "Needed for 1 year in 200": report.amount(max(need, 0)),
            "Capital held": report.amount(held),
            "Expected result": report.amount(insurer.mean),
            "The year ends in a loss in": one_in(solvency.loss_probability),
        }
    )
    if need > held:
        report.warning(
            f"The capital does not survive a 1-in-200 year: it is all lost in {one_in(solvency.ruin_probability)}.",
            at_stake=need - held,
        )


def _split(report: Report, capital: pd.DataFrame) -> None:
    alone = capital.set_index("risk").alone
    risks = alone[["underwriting", "reserves", "investments"]].sort_values(ascending=False)
    needs = [f"{risk} {report.amount(amount)}" for risk, amount in risks.items() if amount]
    report.finding(
        f"The largest risk is in {risks.index[0]}.",
        f"On their own they would need: {listing(needs)}.",
        f"They seldom go wrong together, and that diversification takes off {report.amount(-alone.diversification)}."
        if alone.diversification < -0.005 * risks.abs().sum()
        else "Diversification takes nothing off.",
    )


def _reinsurance(report: Report, insurer: Insurer, frees: float) -> None:
    if np.isnan(frees):
        report.finding(
            "What reinsurance frees cannot be measured.", "Before it, a line's modelled claims have no finite mean."
        )
    elif frees:
        unpriced = any(any(each.cover.by_loading) and not each.cover.prices.loading for each in insurer.lines)
        report.finding(
            f"Reinsurance {'frees' if frees > 0 else 'ties up'} {report.amount(abs(frees))} of capital.",
            "That is before the reinsurer's margin on cover that has no price."
            if unpriced
            else "That is after its price.",
        )


def _allocation(report: Report, insurer: Insurer, found: Frontier) -> None:
    points = found.points.set_index("allocation")
    outside = "" if points.within_bounds["today"] else "Today's allocation lies outside the bounds."
    if "same risk" not in points.index:
        report.finding("No allocation within the bounds was found with as little risk as today's.", outside)
        return
    best, shift = points.loc["same risk"], found.shares("same risk") - found.shares("today")
    if best.gain <= 1e-3 * insurer.portfolio.total:
        report.finding(
            "Keep the investments as they are.", "No allocation would earn noticeably more at today's risk.", outside
        )
        return
    names = pd.Series(shift, insurer.portfolio.names)
    more, less = (
        listing(moves.nlargest(2)[lambda top: top >= min(0.02, top.max())].index) for moves in (names, -names)
    )
    gain = f"More {more} and less {less} might earn {report.amount(best.gain)} more at today's risk"
    error = f"standard error of {report.amount(best.gain_se)}"
    if best.gain > 2 * best.gain_se:
        why = f"{gain}, over twice its {error}. The best-looking allocation is always flattered by luck."
        report.finding("Consider another allocation of the investments.", why, outside)
    else:
        why = f"{gain}, but with a {error} that could be chance."
        report.finding("There is no ground to change the investments.", why, outside)


def _certainty(report: Report, insurer: Insurer, adds: float, backtest: pd.DataFrame | None) -> None:
    if insurer.is_dependent:
        dependence = "It rests on the correlations that were set, which data can seldom confirm."
    elif np.isfinite(adds):
        rough = round(abs(adds), decimals_for(adds, 2)) if adds else 0.0  # it is sampled
        change = f"{'add' if adds >= 0 else 'take off'} about {report.amount(rough, exact=True)}"
        dependence = (
            f"Risks are taken as independent: a {TRIAL_CORRELATION:.0%} correlation between lines would {change}."
        )
    else:
        dependence = "Risks are taken as independent."
    report.certainty(
        "This is our own model, not the Solvency II standard formula.",
        dependence,
        "" if insurer.reserves or insurer.run_off_sd else "It leaves out the risk in old reserves.",
        track_record(backtest),
    )


def page_one(
    report: Report,
    insurer: Insurer,
    solvency: pd.DataFrame,
    found: Frontier,
    capital: pd.DataFrame,
    effects: pd.DataFrame,
    backtest: pd.DataFrame | None = None,
) -> None:
    """Whether the capital is enough, what drives the need, and how sure that is."""
    effect = effects.iloc[0]
    _decision(report, insurer, effect.needed, solvency.iloc[0])
    _split(report, capital)
    _reinsurance(report, insurer, effect.reinsurance_frees)
    _allocation(report, insurer, found)
    _certainty(report, insurer, effect.correlation_adds, backtest)


def headlines(report: Report, insurer: Insurer, percentiles: pd.DataFrame) -> None:
    """The figures that `compare` and `vary` follow."""
    result, ratio = _exact(percentiles, "result"), _exact(percentiles, "solvency_ratio")
    report.headline("expected_result", insurer.mean, "Expected result")
    for at, name in ((TAIL, "200"), (0.05, "20")):
        report.headline(f"result_1_in_{name}", result[at], f"Result, 1 year in {name}")
        report.headline(f"solvency_1_in_{name}", ratio[at], f"Solvency ratio, 1 year in {name}", "percent")
