"""Page 1 of the reserving report."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import level, listing, percent
from cedent.report.writer import Report
from cedent.studies.reserving.calibrated import BOOKS, TRACK_RECORD, Calibration
from cedent.studies.reserving.scenarios import Scenario, Simulated
from cedent.studies.reserving.triangle import Triangle


def _left_out(scenario: Scenario) -> list[str]:
    """The risks that a range which is not calibrated does not hold."""
    risks = ["that the chain ladder is the wrong model"]
    if scenario.factors != "bootstrap":
        risks.append("that its factors are misestimated")
    if scenario.factors == "fixed":
        risks.append("that claims develop by chance otherwise than in the past")
    if not (scenario.inflation and scenario.inflation.varies):
        risks.append("that inflation changes")
    return risks


def _has_range(margins: pd.DataFrame) -> bool:
    return bool(margins.margin.abs().max() > 1e-9 * abs(margins.best_estimate[0]))


def _decision(report: Report, lead: Simulated, margins: pd.DataFrame) -> None:
    scenario, best, top = lead.scenario, margins.best_estimate[0], margins.value.iloc[-1]
    valuation = scenario.triangle.valuation
    claims = f"claims up to {valuation}" if valuation else "past claims"
    what = f"That is for future payments on {claims}, undiscounted and before reinsurance."
    if scenario.is_calibrated and _has_range(margins):
        low, high = np.quantile(lead.reserves, [0.05, 0.95])
        report.finding(
            f"The best estimate of the reserve is {report.amount(best)}, and {report.amount(top)} is enough in 99% of "
            "cases.",
            what,
            f"In 9 cases of 10 they come to between {report.amount(low)} and {report.amount(high)}.",
        )
    else:
        mean = lead.reserves.mean()
        differs = report.amount(mean) != report.amount(best) and scenario.factors != "fixed"
        simulated = f"It uses the factors as they stand; the simulations average {report.amount(mean)}."
        report.finding(
            f"The best estimate of the reserve is {report.amount(best)}.", what, simulated if differs else ""
        )
    shown = {"Best estimate": report.amount(best)}
    label = "Enough in {} of cases" if scenario.is_calibrated else "At {} of a narrow range"
    for row in margins.itertuples() if _has_range(margins) else []:
        shown[label.format(level(row.level))] = report.amount(row.value)
    report.key_figures(shown)


def _part_period(report: Report, split: pd.DataFrame) -> None:
    if len(split):
        total = split.iloc[-1]
        report.finding(
            f"Claims that have not yet happened are left out: {report.amount(total.after_valuation)}.",
            f"Origin {split.origin.iloc[0]} has run {percent(split.earned.iloc[0])} of its course. The chain ladder "
            f"projects all of it, to a reserve of {report.amount(total.reserve)}, of which "
            f"{report.amount(total.before_valuation)} is for claims before the valuation date.",
        )


def _textbook(report: Report, lead: Simulated, spread: pd.DataFrame, runs: Sequence[Simulated]) -> None:
    scenario, tops = lead.scenario, spread[spread.level == 0.99].set_index("scenario").value
    if not (scenario.is_calibrated or scenario.inflation):
        return
    given = scenario.given
    plain, textbook = given.payments.sum(), (given.history[0][2] if given.history else given).payments.sum()
    bootstraps = [run.scenario.name for run in runs if run.scenario.factors == "bootstrap"]
    name = next((name for name in bootstraps or ["bootstrap"] if name in tops), None)
    sentence = ""
    if name and scenario.is_calibrated:
        margin, own_margin = tops[name] - plain, tops[scenario.name] - lead.expected_payments.sum()
        is_narrower = margin < own_margin and tops[name] < tops[scenario.name]
        sentence = (
            f"Its bootstrap puts the 99% figure at {report.amount(tops[name])}. That range takes the chain ladder to "
            f"be the right model{', and is narrower' if is_narrower else ''}."
        )
    judged = f"With the actuary's judgement it gives {report.amount(plain)}." if plain != textbook else ""
    report.finding(f"The textbook chain ladder gives {report.amount(textbook)}.", judged, sentence)


def _middle_retention(lead: Simulated, net: pd.DataFrame | None) -> pd.DataFrame:
    """The stylised cover's rows that page 1 gives, a row a claim size."""
    if net is None or (own := net[(net.scenario == lead.scenario.name) & (net.clause == "fixed")]).share.isna().any():
        return pd.DataFrame()
    multiples = own.retention_multiple.unique()
    return own[own.retention_multiple == multiples[(len(multiples) - 1) // 2]]


def _prices_and_cover(report: Report, lead: Simulated, net: pd.DataFrame | None) -> None:
    scenario, best = lead.scenario, lead.expected_payments.sum()
    real = scenario.payments.sum()
    if scenario.inflation:
        report.finding(
            f"Future inflation {'adds' if best >= real else 'takes off'} {report.amount(abs(best - real))}.",
            f"In today's money the payments come to {report.amount(real)}.",
        )
    else:
        report.finding("Inflation is not shown apart.", "It is taken to go on as it did in the years of the triangle.")
    if len(own := _middle_retention(lead, net)):
        row, ceded = own.iloc[0], best * (1 - own.share)
        least, most = report.amount(ceded.min()), report.amount(ceded.max())
        amounts = least if least == most else f"between {least} and {most}"
        report.finding(
            f"Excess of loss cover takes off {amounts}.",
            f"That is with a fixed retention of {figures.given(row.retention_multiple)} times the mean claim"
            + (", and depends on how much claims vary in size." if len(ceded) > 1 else "."),
        )


def _track_record(scenario: Scenario) -> str:
    if scenario.calibration != Calibration():
        return "It uses constants of your own, so our record on real outcomes does not apply to it."
    inside, above = TRACK_RECORD[scenario.calibrated.spread.has_incurred]
    return (
        f"On {BOOKS} real US books whose later payments are known, such 90% ranges held {inside:.0%} of the outcomes, "
        f"and the 99% figure was exceeded in {percent(above, 1)} of them."
    )


def _certainty(report: Report, lead: Simulated, margins: pd.DataFrame) -> None:
    scenario = lead.scenario
    if margins.margin.isna().any():
        why = "The scenario does not vary, and the triangle gives no standard error to stand in."
        report.certainty("No margin can be given.", why)
    elif not _has_range(margins):
        why = "The past link ratios show no spread, which is no proof that the future has none."
        report.certainty("No margin can be measured.", why)
    elif scenario.is_calibrated:
        report.certainty("The range allows for the methods themselves being wrong.", _track_record(scenario))
    else:
        risks = _left_out(scenario if lead.varies else replace(scenario, factors="bootstrap"))
        report.certainty(
            f"The 99% figure, {report.amount(margins.value.iloc[-1])}, comes from a narrow range.",
            "" if lead.varies else "It rests on Mack's standard error and a lognormal curve.",
            f"It leaves out the risk {listing(risks)}. Real outcomes exceed such figures far more often than 1 time "
            "in 100.",
        )


def _thin_factors(report: Report, triangle: Triangle, table: pd.DataFrame, reserve: float) -> None:
    thin = table[(table.ratios == 1) & (table.reserve_effect.abs() > 0.01 * abs(reserve))]
    thin = thin.drop(index=list(triangle.selection.by_hand), errors="ignore")
    for row in thin.tail(2).itertuples() if reserve > 0 else []:
        name = "The last factor" if row.Index == len(table) - 1 else f"The factor from age {row.development}"
        report.warning(
            f"{name}, {figures.fixed(row.factor, 3)}, rests on a single link ratio. Were it 1, the chain ladder "
            f"reserve would be {report.amount(abs(row.reserve_effect))} "
            f"{'lower' if row.reserve_effect > 0 else 'higher'}, or {percent(abs(row.reserve_effect) / reserve)}.",
            at_stake=row.reserve_effect,
        )


def _unfinished(report: Report, triangle: Triangle, signs: dict[str, float]) -> None:
    wording = {
        "factors": "the last factors, carried on, would add about {} to the chain ladder",
        "case reserves": "case reserves like those of the oldest origin point to about {} of later payments",
    }
    if signs and triangle.selection.tail_rule != "auto":
        report.warning(
            f"The tail is {report.amount(signs['case reserves'])} less than the open case reserves imply, going by the "
            "oldest origin. Set tail: auto, or a higher factor, unless they will not be paid.",
            at_stake=signs["case reserves"],
        )
    elif signs:
        evidence = ", and ".join(wording[sign].format(report.amount(amount)) for sign, amount in signs.items())
        report.warning(
            f"Development has not ended at the last age: {evidence}. "
            "Set tail: fitted, or a factor, or tail: 1 if nothing more is paid.",
            at_stake=max(signs.values()),
        )


def _doubts(report: Report, lead: Simulated, margins: pd.DataFrame, spread: pd.DataFrame) -> None:
    scenario, best, own_top = lead.scenario, margins.best_estimate[0], margins.value.iloc[-1]
    top = spread[spread.level == 0.99].sort_values("value").iloc[-1]
    if top.value > (1.1 if scenario.is_calibrated else 1.02) * own_top > 0:
        report.warning(
            f"Another scenario has a higher 99% figure: {report.amount(top.value)}. "
            f"It is '{top.scenario}', which `decision` would put first.",
            at_stake=top.value - own_top,
        )
    if lead.has_too_few_cells:
        report.warning("The triangle has too few cells for a bootstrap, so the scenario's development does not vary.")
    elif lead.varies and not scenario.is_calibrated and abs(miss := lead.reserves.mean() - best) > 0.05 * abs(best):
        report.warning(
            f"The simulated mean, {report.amount(lead.reserves.mean())}, is far from the best estimate: "
            "a few small or erratic cells drive the simulation. Treat the margins with caution.",
            at_stake=miss,
        )
    years = len(scenario.triangle.origins) * scenario.triangle.grain.origin_months / 12
    if scenario.is_calibrated and years < 5:
        report.warning(
            f"The triangle spans {figures.count(round(years, 1), 'year')}, and the range is calibrated on ten. "
            "Treat it as a rough guide."
        )
    given = scenario.given
    is_paying = np.nansum(np.diff(given.amounts, prepend=0)[given.calendar > given.now - 2 * given.periods_a_year]) > 0
    if best < 0 or (is_paying and best <= 1e-9 * given.scale):
        cause = "the triangle's amounts fall with age" if (given.factors < 1).any() else "no amount grows with age"
        cause = cause if given.payments.sum() <= 1e-9 * given.scale else "the incurred claims lie below the paid ones"
        report.warning(
            f"The reserve is {'negative' if best < 0 else 'nil'}, because {cause}. "
            "Check that the data hold cumulative amounts, closed claims included, up to the valuation date only.",
            at_stake=np.inf,
        )


def doubts(
    report: Report,
    lead: Simulated,
    margins: pd.DataFrame,
    factors: pd.DataFrame,
    percentiles: pd.DataFrame,
    unfinished: dict[str, float],
) -> None:
    """The warnings on the reserve."""
    given = lead.scenario.given
    _thin_factors(report, given, factors, given.future.sum())
    _unfinished(report, given, unfinished)
    _doubts(report, lead, margins, percentiles)


def page_one(
    report: Report,
    lead: Simulated,
    margins: pd.DataFrame,
    part_period: pd.DataFrame,
    percentiles: pd.DataFrame,
    net: pd.DataFrame | None = None,
    runs: Sequence[Simulated] = (),
) -> None:
    """The reserve, what it includes, and how sure it is."""
    _decision(report, lead, margins)
    _part_period(report, part_period)
    _textbook(report, lead, percentiles, runs)
    _prices_and_cover(report, lead, net)
    _certainty(report, lead, margins)


def headlines(
    report: Report, lead: Simulated, margins: pd.DataFrame, ladder: pd.DataFrame, net: pd.DataFrame | None = None
) -> None:
    """The figures that `compare` and `vary` follow."""
    report.headline("best_estimate", margins.best_estimate[0], "Best estimate")
    for row in margins.itertuples():
        report.headline(f"reserve_{100 * row.level:.0f}", row.value, f"Reserve at {level(row.level)}")
    report.headline("chain_ladder", ladder.reserve.iloc[-1], "Chain ladder")
    if len(own := _middle_retention(lead, net)):
        report.headline("net_best_estimate", margins.best_estimate[0] * own.share.iloc[0], "Best estimate net of cover")
