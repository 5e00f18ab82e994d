"""Page 1 of the ALM report."""

import numpy as np
import pandas as pd

from cedent import figures
from cedent.company.choice import Choice
from cedent.company.limits import Limit, binding
from cedent.figures import decimals_for, listing, one_in, percent
from cedent.prose import limits, restating
from cedent.prose.alm.on_company import bridge, footing
from cedent.prose.alm.on_result import RISKS
from cedent.prose.company import before_what_is_left_out
from cedent.prose.experience import track_record
from cedent.report.writer import Report
from cedent.studies.alm.allocation import Frontier
from cedent.studies.alm.assumptions import RETURNS_MODEL, capital_sensitivity
from cedent.studies.alm.capital import needed, reverse_stresses
from cedent.studies.alm.insurer import TAIL, Insurer
from cedent.studies.alm.joint import reserve_correlations

_TOO_CLOSE = 0.03  # of the need: less than any one assumption moves it


def _reverse_stress(report: Report, insurer: Insurer, reverse: pd.DataFrame, limit: Limit | None) -> str:
    """What would use up the room to the `limit` that binds or, with none, to the need."""
    if reverse.empty:
        return ""
    room = limit.room if limit else reverse.margin[0]
    share, ways = room / reverse.set_index("stress").base, []
    volatile = np.array(insurer.portfolio.names)[insurer.portfolio.is_volatile]
    shares = listing(volatile) if len(volatile) < 4 else "shares and other volatile holdings"
    if share.get("shares", 1) < 1:
        ways.append(f"a fall of {percent(share.shares)} in {shares}")
    if "reserves" in share:
        ways.append(f"a reserve deficit of {percent(share.reserves)}")
    if "premium" in share:
        expected = insurer.expected_claims / insurer.premium
        ways.append(f"a net loss ratio of {percent(expected + share.premium)}, where {percent(expected)} is expected")
    if not ways:
        return ""
    either = ways[0] if len(ways) == 1 else f"{', '.join(ways[:-1])} or {ways[-1]}"
    even = f" It would outlast the loss of all our {shares}." * bool(share.get("shares", 0) >= 1)
    if limit:
        spare = f"On the capital, the limit that binds is {limits.named(limit)}, with {report.amount(room)} to spare."
        return f"{spare} Before any profit or change in the requirement, that would be used up by {either}.{even}"
    return f"The {report.amount(room)} held above the need would be used up by {either}.{even}"


def _to_decide(report: Report, held: float, effect: pd.Series, choice: Choice | None) -> None:
    why = (
        f"By our own model 1 year in 200 needs {report.amount(max(effect.needed, 0))}, and we hold "
        f"{report.amount(held)}."
    )
    if effect.needed > held:
        report.answer("decide", f"Add {report.amount(effect.needed - held)} of capital, or take less risk.", why)
    else:
        rests = "It is enough only if next year's profit is earned." * bool(effect.needed_without_profit > held)
        report.answer(
            "accept",
            "Accept that the capital is enough.",
            why,
            rests,
            before_what_is_left_out(report, choice) if choice else "",
        )


def _decision(
    report: Report,
    insurer: Insurer,
    effect: pd.Series,
    solvency: pd.Series,
    reverse: pd.DataFrame,
    choice: Choice | None,
) -> None:
    held, need, misses_appetite = insurer.capital, effect.needed, bool(choice and choice.lacks_capital)
    limit = binding(choice.figures.limits) if choice and choice.chooser else None
    ours = f"1 year in 200 needs {report.amount(need)}, and we hold {report.amount(held)}"
    if limit and misses_appetite and need <= held:
        lead = f"The capital is enough for our own model, but not for {limits.named(limit)}."
        first = f"By our own model {ours}." * bool(need > 0)
    elif need <= min(held, 0):
        lead, first = (
            f"The capital is enough: even the worst year in 200 makes a profit, of {report.amount(-need)}.",
            "",
        )
    else:
        verdict = "not enough" if need > held else "enough"
        lead, first = f"The capital is {verdict}: {ours}.", ""
    profit = f"The capital needed includes an expected loss of {report.amount(-insurer.mean)}."
    if insurer.mean >= 0:
        short = ", more than we hold" if need <= held < effect.needed_without_profit else ""
        profit = (
            f"The capital needed counts on next year's expected profit of {report.amount(insurer.mean)}; without "
            "it, the need is "
            f"{report.amount(effect.needed_without_profit)}{short}."
        )
    lacking = f"The capital is {report.amount(need - held)} short."
    margin = "" if misses_appetite else lacking if need > held else _reverse_stress(report, insurer, reverse, limit)
    close = "The two are too close for a model to tell apart." * bool(abs(held - need) < _TOO_CLOSE * need)
    report.finding(lead, first, close, profit, margin, *footing(report, choice))
    if close:
        report.answer("doubt", "", "The capital held and the capital needed are too close for a model to tell apart.")
    report.answer("capital", lead if misses_appetite else profit, first, bridge(report, choice), margin)
    cover = {"Capital cover": figures.times(effect.cover)} if min(need, held) > 0 else {}
    report.key_figures(
        {
            "Capital held": report.amount(held),
            "Capital needed": report.amount(max(need, 0)),
            **cover,
            "Expected result": report.amount(insurer.mean),
        }
    )
    if need > held > 0:
        report.warning(
            f"The capital does not survive a 1-in-200 year: it is all lost in {one_in(solvency.ruin_probability)}.",
            at_stake=need - held,
        )


def _largest_risk(report: Report, insurer: Insurer, capital: pd.DataFrame, frees: float) -> None:
    shares = capital.set_index("risk").share[list(RISKS)].rename(RISKS).sort_values(ascending=False)
    parts = [f"{risk} {figures.fixed(100 * share, 0)}%" for risk, share in shares.items() if abs(share) >= 0.005]
    report.finding(
        f"The largest risk is in {shares.index[0]}.",
        f"The worst years' shortfall comes from {listing(parts)}." if len(parts) > 1 else "",
        _reinsurance(report, insurer, frees),
        topic="risk",
    )


def _reinsurance(report: Report, insurer: Insurer, frees: float) -> str:
    if np.isnan(frees):
        return "What reinsurance frees cannot be measured, since a line's claims have no ceiling without it."
    if not frees:
        return ""
    unpriced = any(any(each.by_loading) and not each.prices.loading for each in insurer.covers)
    price = "before the reinsurer's margin" if unpriced else "after its price"
    return f"Reinsurance {'frees' if frees > 0 else 'ties up'} {report.amount(abs(frees))} of capital, {price}."


def _roughly(report: Report, amount: float) -> str:
    return report.amount(round(abs(amount), decimals_for(amount, 2)) if amount else 0.0, exact=True)


def _assumptions(report: Report, moved: pd.DataFrame) -> None:
    top = moved[moved.assumption != RETURNS_MODEL].head(3)
    names = [name[0].lower() + name[1:] for name in top.assumption]
    effects = [
        f"{'rises' if row.effect > 0 else 'falls'} by {_roughly(report, row.effect)} with {name} {row.change}"
        for name, row in zip(names, top.itertuples(), strict=True)
    ]
    effects[1:] = [effect.removeprefix("rises ") if top.effect.min() > 0 else effect for effect in effects[1:]]
    report.finding(
        f"{listing(names).capitalize()} matter most.", f"The capital needed {listing(effects)}.", topic="assumptions"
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
    if found.is_better:
        why = f"{gain}, over twice its {error}. The best-looking allocation is always flattered by luck."
        report.finding("Consider another allocation of the investments.", why, outside, topic="decide")
    else:
        why = f"{gain}, but with a {error} that could be chance."
        report.finding("There is no ground to change the investments.", why, outside)


def _dependence(insurer: Insurer) -> str:
    """From the matrix in use, less the reserves where there are none."""
    count = sum(not each.is_event for each in insurer.lines)
    matrix = insurer.dependence.correlations if insurer.dependence else np.eye(count + 2)
    lines, owed = matrix[:count], [each for each in insurer.reserves if each.sd]
    pairs = {"lines": lines[:, :count][np.triu_indices(count, 1)], "claims and investments": lines[:, -1]}
    if owed or insurer.run_off_sd:
        among = reserve_correlations(
            [each.family for each in owed] + [None] * bool(insurer.run_off_sd), insurer.reserve_correlation
        )
        pairs |= {"claims and reserves": lines[:, -2], "reserves and investments": matrix[-2, -1:]}
        pairs["reserves"] = among[np.triu_indices(len(among), 1)]
    groups: dict[str, list[str]] = {}
    for name, values in pairs.items():
        if len(values):
            span = " to ".join(dict.fromkeys(percent(end) for end in (values.min(), values.max())))
            groups.setdefault(span if values.any() else "", []).append(name)
    joined = "Very bad years also come together." if insurer.dependence and insurer.dependence.degrees else ""
    if len(groups) == 1:
        span = next(iter(groups))
        apart = "Risks are taken as uncorrelated." if joined else "Risks are taken as independent."
        return f"{f'All risks have a correlation of {span}.' if span else apart} {joined}".strip()
    parts = [f"{span} between {', and between '.join(names)}" for span, names in groups.items() if span]
    return f"The correlation is {'; '.join(parts)}{'; and none elsewhere' * ('' in groups)}. {joined}".strip()


def _certainty(report: Report, insurer: Insurer, moved: pd.DataFrame, backtest: pd.DataFrame | None) -> None:
    returns = "".join(
        f"Returns are lognormal; on the calibrated model the need is {report.amount(max(need, 0))}."
        for need in moved.needed[moved.assumption == RETURNS_MODEL]
    )
    bare = listing(insurer.unreserved, 4)
    if insurer.reserves:
        reserves = f"No reserve is named after {bare}, so that reserve risk may be missing." if bare else ""
    else:
        whose = f" of {bare}" * bool(bare and len(insurer.unreserved) <= 4)
        reserves = "" if insurer.run_off_sd else f"The capital needed leaves out the risk in old reserves{whose}."
    report.certainty(
        "This is our own model, not the Solvency II standard formula.",
        reserves,
        _dependence(insurer),
        returns,
        track_record(backtest),
    )
    report.answer("assumptions", "", _dependence(insurer), returns)
    if reserves:
        report.answer("left_out", reserves)
    if insurer.lines and not any(each.is_event for each in insurer.lines):
        report.answer("left_out", "The capital needed holds no catastrophe beyond those in the past claims.")


def _basis(report: Report, insurer: Insurer) -> None:
    own = [each for each in insurer.lines if not each.is_event]
    # A line with a triangle has its level from there.
    own = [each for each in own if each.line.name not in insurer.loss_ratios]
    lines, verdict = [each.line for each in own], ""
    inflated = restating.at_trial_inflation(lines)
    if any(line.is_in_old_money for line in lines) and needed(insurer) <= insurer.capital:
        dearer = {line.name: line for line in inflated}
        then = insurer.with_lines([dearer.get(each.line.name, each.line) for each in insurer.lines])
        holds = np.isfinite(then.mean) and needed(then) <= insurer.capital
        verdict = f"The capital would {'still' if holds else 'then not'} be enough."
    restating.basis(report, lines, inflated, verdict)
    if insurer.lines:
        restating.loss_ratio(report, insurer.expected_claims, insurer.premium)


def page_one(
    report: Report,
    insurer: Insurer,
    solvency: pd.DataFrame,
    found: Frontier,
    capital: pd.DataFrame,
    effects: pd.DataFrame,
    backtest: pd.DataFrame | None = None,
    moved: pd.DataFrame | None = None,
    choice: Choice | None = None,
) -> None:
    """Whether the capital is enough, what drives the need, and how sure that is. `moved` is `capital_sensitivity`."""
    effect, moved = effects.iloc[0], capital_sensitivity(insurer) if moved is None else moved
    _decision(report, insurer, effect, solvency.iloc[0], reverse_stresses(insurer, effects), choice)
    if not (choice and choice.lacks_capital):  # or else that is what the board must decide on
        _to_decide(report, insurer.capital, effect, choice)
    _largest_risk(report, insurer, capital, effect.reinsurance_frees)
    _assumptions(report, moved)
    _allocation(report, insurer, found)
    _certainty(report, insurer, moved, backtest)
    _basis(report, insurer)


def headlines(report: Report, insurer: Insurer, percentiles: pd.DataFrame | None = None) -> None:
    """The figures that `compare` and `vary` follow. They are the insurer's own, whatever the `percentiles`."""
    result = {level: insurer.quantile(insurer.gains, level)[0] for level in (TAIL, 0.05)}
    need = -result[TAIL]
    report.headline("capital_needed", need, "Capital needed")
    report.headline("capital_cover", insurer.capital / need if need > 0 else np.nan, "Capital cover", "number")
    report.headline("expected_result", insurer.mean, "Expected result")
    if insurer.gross:
        report.headline("reinsurance_premium", sum(each.cost for each in insurer.covers), "Price of reinsurance")
    for at, name in ((TAIL, "200"), (0.05, "20")):
        report.headline(f"result_1_in_{name}", result[at], f"Result, 1 year in {name}")
        report.headline(
            f"solvency_1_in_{name}",
            float(insurer.ratio(result[at])),
            f"Capital to premium, 1 year in {name}",
            "percent",
        )
