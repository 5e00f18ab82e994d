"""What any report says about how past claims became next year's."""

from collections.abc import Sequence

import pandas as pd

from cedent import figures, loss
from cedent.charts import experience as chart
from cedent.loss import Line
from cedent.report.writer import Report

TRIAL_INFLATION = 0.03
_USUAL_LOSS_RATIOS = (0.4, 1.3)
_HANDFUL = 5
_CAPTION = "From the past years' mean to next year's expected claims."
_STEPS = {
    "past_mean": "Mean of the past years", "development": "Open claims develop", "late_claims": "Late claims",
    "inflation": "Inflation", "exposure_and_trend": "Exposure and trend", "tail": "The model's tail",
    "small_claims": "Small claims", "expected": "Expected next year",
}  # fmt: skip


def _of(lines: Sequence[Line]) -> str:
    return f" of {figures.listing((line.name for line in lines), 3)}" if lines[0].name else ""


def _money(line: Line) -> str:
    done = line.restatement
    assert done
    rate = figures.percent(done.rate)
    return {
        "index": f"The index brings them to the money of {done.forecast_year}.",
        "rate": f"Past any index, they rise by {rate} a year." if done.rate else "No further inflation is added.",
        "recent_rate": f"Past the end of the index, they rise at its recent rate of {rate} a year.",
        "none": "They are in the money of their own years.",
    }[done.money]


def _when(lines: Sequence[Line]) -> str:
    done = [line.restatement for line in lines if line.restatement]
    years = figures.listing(dict.fromkeys(each.forecast_year for each in done))
    dates = dict.fromkeys(each.valuation for each in done if each.valuation)
    return f"The claims are forecast for {years}" + (
        f", from histories up to {figures.listing(dates)}." if dates else "."
    )


def bridge(report: Report, line: Line, steps: pd.DataFrame) -> None:
    """The table `bridge` and its chart, less the steps that add nothing."""
    if steps.empty or not line.restatement:
        return
    report.text(_when([line]), _money(line))
    shown = _moving(steps.rename(columns={"claims": "all_claims", "layer": "advised_layer"}))
    report.table("bridge", steps, _CAPTION, shown, dict.fromkeys(shown.columns[1:], "amount"))
    if line.mean < float("inf"):
        report.figure(chart.bridge(shown, report.unit), "What each step adds.")


def bridges(report: Report, lines: Sequence[Line]) -> None:
    """The table `bridge` of several lines, with a column `line`."""
    steps = {line.name: table for line in lines if len(table := loss.bridge(line))}
    if not steps:
        return
    dated = [line for line in lines if line.name in steps and line.restatement]
    moneys = dict.fromkeys(map(_money, dated))
    report.text(_when(dated), *(moneys if len(moneys) == 1 else []))
    by_line = pd.DataFrame({name: table.set_index("step").claims for name, table in steps.items()})
    shown = _moving(by_line.iloc[:, :8].rename(columns=lambda name: f"{name} ").reset_index())
    table = pd.concat(steps, names=["line", None]).reset_index("line").drop(columns="layer")
    report.table("bridge", table, _CAPTION, shown, dict.fromkeys(shown.columns[1:], "amount"))


def _moving(steps: pd.DataFrame) -> pd.DataFrame:
    amounts = steps.drop(columns="step")
    moves = (amounts.abs() > 1e-9 * amounts.iloc[0].max()).any(axis=1)
    return steps[moves].dropna(axis=1, how="all").assign(step=steps.step.map(_STEPS))


def at_trial_inflation(lines: Sequence[Line]) -> list[Line]:
    return [line.at_inflation(TRIAL_INFLATION) if line.is_in_old_money else line for line in lines]


def basis(report: Report, lines: Sequence[Line], inflated: Sequence[Line], verdict: str = "") -> None:
    """Page 1's finding on what the claims leave out. `inflated` are the same lines at the trial inflation."""
    dated = [line for line in lines if line.restatement and line.is_estimated]
    done = {line.name: line.restatement for line in dated if line.restatement}
    sentences = []
    if settled := [line for line in dated if not done[line.name].valuation]:
        sentences.append(f"The claims{_of(settled)} were taken as settled and all reported.")
    if old := [line for line in lines if line.is_in_old_money]:
        added = sum(line.mean for line in inflated) - sum(line.mean for line in lines)
        effect = f"add {report.amount(added)} a year" if 0 < added < float("inf") else "raise them"
        sentences += [
            f"No inflation is allowed for{_of(old).replace(' of', ' on', 1)}: 3% a year would {effect}.",
            verdict,
        ]
    if extended := [line for line in dated if done[line.name].money == "recent_rate"]:
        rate = figures.percent(done[extended[0].name].rate)
        sentences.append(f"Past the end of the index, inflation is taken to go on at its recent {rate} a year.")
    if sentences:
        lead = "Next year's claims may be higher than shown." if settled or old else "Inflation is assumed to go on."
        report.certainty(lead, *sentences, topic="doubt")
    for line in dated:
        _few_events(report, line)


def _few_events(report: Report, line: Line) -> None:
    assert line.claims is not None and line.span
    largest = sum(sorted(line.claims)[-_HANDFUL:])
    share = largest / (line.claims.sum() + line.small_mean * len(line.span))
    if share > 0.5 and len(line.claims) > 2 * _HANDFUL:
        report.warning(
            f"Five events make {figures.percent(share)} of the past claims{_of([line])}. "
            f"{figures.count(len(line.span), 'year')} of such claims cannot give a 1-in-200 figure: on real files "
            "like this, our 1-in-100 figure was exceeded in 5 of 72 years.",
            at_stake=largest,
            mend="Set it against a catastrophe model.",
        )


def loss_ratio(report: Report, expected: float, premium: float) -> None:
    """Doubt expected claims that are far from the premium."""
    low, high = _USUAL_LOSS_RATIOS
    if not premium or low <= expected / premium <= high:
        return
    mend = "If the file has large claims only, add the small claims as attritional."
    if expected > premium:
        mend = "Check that both are for the same business, and that no attritional claims are counted twice."
    report.warning(
        f"Expected claims are {figures.percent(expected / premium)} of the premium, which is hard to believe. {mend}",
        at_stake=abs(premium - expected),
    )
