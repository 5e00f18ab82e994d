"""The reserving report's warnings."""

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import listing, percent
from cedent.report.writer import Report
from cedent.studies.reserving.cases import case_level
from cedent.studies.reserving.methods import reserves_by
from cedent.studies.reserving.scenarios import Simulated
from cedent.studies.reserving.triangle import Triangle
from cedent.vocabulary import word

_WIDE_DISAGREEMENT = 0.75  # from the lowest method to the highest, as a share of the reserve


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
    if signs and triangle.ending.is_chosen:
        report.warning(
            f"The tail is {report.amount(signs['case reserves'])} less than the open case reserves imply, going "
            "by the oldest origin.",
            at_stake=signs["case reserves"],
            mend="Set tail: auto, or a higher factor, unless they will not be paid.",
        )
    elif signs:
        evidence = ", and ".join(wording[sign].format(report.amount(amount)) for sign, amount in signs.items())
        report.warning(
            f"Development has not ended at the last age: {evidence}.",
            at_stake=max(signs.values()),
            mend="Set tail: auto with a calibrated scenario, or a factor, or tail: 1 if nothing more is paid.",
        )


def _disagreement(report: Report, lead: Simulated) -> None:
    """Between the blend's methods, on the origins for which the actuary has chosen none."""
    scenario = lead.scenario
    if not scenario.is_calibrated:
        return
    found = scenario.calibrated.blend
    is_open = ~np.isin(np.arange(len(found.reserves)), list(scenario.given.selection.reserves))
    totals = pd.Series({name: np.where(is_open, own, found.reserves).sum() for name, own in found.members.items()})
    gap = totals.max() - totals.min()
    if gap > _WIDE_DISAGREEMENT * scenario.calibrated.spread.base:
        low, high = (
            f"{report.amount(totals[name])} ({word(name, False)})" for name in (totals.idxmin(), totals.idxmax())
        )
        report.warning(
            f"The methods disagree widely: from {low} to {high}. The best estimate lies between.",
            at_stake=gap / 2,
            mend="See where they part in the table methods, and choose for those origins with select_methods.",
        )


def _negative_ibnr(report: Report, lead: Simulated) -> None:
    given, best = lead.scenario.given, lead.cells.sum(axis=1)
    ibnr, whole = best - given.case_reserves, abs(best.sum())
    rounding, in_one_origin = 1e-9 * given.scale, ibnr.min() < -0.1 * whole
    if not (ibnr.sum() < -rounding or in_one_origin) or ibnr.min() > -rounding:
        return
    worst = [i for i in np.argsort(ibnr)[:3] if ibnr[i] < 0.2 * ibnr.min()]
    origins, short = listing(str(given.origins[i]) for i in sorted(worst)), -ibnr[worst].sum()
    if reserves_by("incurred_chain_ladder", given)[worst].sum() > best[worst].sum():
        mend = "If they will, choose incurred_chain_ladder for those origins with select_methods."
    else:
        mend = "In earlier years, claims were settled for less than their case reserves."
    report.warning(
        f"The IBNR of {origins} is negative: the best estimate is {report.amount(short)} below the case reserves.",
        at_stake=short if in_one_origin else -ibnr.sum(),
        mend=f"Ask whether the open claims will cost that much. {mend}",
    )


def _case_level(report: Report, triangle: Triangle) -> None:
    if (level := case_level(triangle)) > 0 and level != 1:
        more, result = ("higher", "high") if level > 1 else ("lower", "low")
        report.warning(
            f"Case reserves stand {percent(abs(level - 1))} {more} than in earlier years at the same ages. If they are "
            f"now set in another way, the methods on incurred claims come out too {result}.",
            at_stake=triangle.case_reserves.sum() * abs(1 - 1 / level),
            mend="Ask the claims department. If so, choose paid_chain_ladder for the open origins with select_methods.",
        )


def _doubts(report: Report, lead: Simulated, margins: pd.DataFrame, spread: pd.DataFrame | None) -> None:
    scenario, best, own_top = lead.scenario, margins.best_estimate[0], margins.value.iloc[-1]
    top = None if spread is None else spread[spread.level == 0.99].sort_values("value").iloc[-1]
    if top is not None and top.value > (1.1 if scenario.is_calibrated else 1.02) * own_top > 0:
        report.warning(
            f"Another scenario has a higher 99% figure: {report.amount(top.value)}.",
            at_stake=top.value - own_top,
            mend=f"It is '{top.scenario}', which `decision` would put first.",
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
    percentiles: pd.DataFrame | None,
    unfinished: dict[str, float],
) -> None:
    """The warnings on the reserve."""
    given = lead.scenario.given
    _thin_factors(report, given, factors, given.future.sum())
    if not (lead.scenario.is_calibrated and given.ending.rule == "auto"):
        _unfinished(report, given, unfinished)
    _disagreement(report, lead)
    if given.incurred:
        _negative_ibnr(report, lead)
        if len(given.selection.reserves) < len(given.origins) / 2:
            _case_level(report, given)
    _doubts(report, lead, margins, percentiles)
