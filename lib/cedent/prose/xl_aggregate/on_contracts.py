"""The two contracts, from each side, and their prices."""

import pandas as pd

from cedent import figures
from cedent.figures import level, percent
from cedent.report.views import wide
from cedent.report.writer import Report

PAIR = ["line", "lower", "upper"]


def pair_named(report: Report, lead: pd.DataFrame) -> str:
    return f"{report.amount(lead.lower.iloc[0], True)} against {report.amount(lead.upper.iloc[0], True)}"


def excess(report: Report, table: pd.DataFrame, lead: pd.DataFrame) -> None:
    """Show the table of `excess_claims`, for the leading pair."""
    own = table[table.retention.isin([lead.lower.iloc[0], lead.upper.iloc[0]])]
    report.table(
        "excess_claims",
        table,
        "A year's claims above the two leading retentions.",
        own.rename(columns={"claims": "expected_claims"}),
    )
    report.text("A dash means that the skewness does not exist." if own.skewness.isna().any() else "")


def deductibles(report: Report, pairs: pd.DataFrame, lead: pd.DataFrame) -> None:
    """Show the leading pair's deductible, and store all the pairs."""
    lower = lead.lower.iloc[0]
    own = pairs[(pairs.lower == lower) & pairs.line.isin(lead.line[:8])]
    caption = (
        f"The aggregate deductible that makes a retention of {report.amount(lower, True)} recover as much as "
        f"each higher one. The workbook has every pair."
    )
    report.table("equivalents", pairs, caption, wide(own, "upper", "line", "aggregate_deductible"))
    report.text(
        "A dash means that practically no claim reaches that retention, so there is nothing to match."
        if own.aggregate_deductible.isna().any()
        else ""
    )


def _moves(ratios: pd.Series, whose: str) -> str:
    ratios = ratios.dropna()
    if ratios.empty:
        return ""
    if len(ratios) == 1:
        change = ratios.iloc[0] - 1
        return (
            f"The deductible {'raises' if change > 0 else 'lowers'} {whose} standard deviation by "
            f"{percent(abs(change))}."
        )
    up, down = int((ratios > 1 + 1e-4).sum()), int((ratios < 1 - 1e-4).sum())
    parts = []
    if up:
        parts.append(f"raises {whose} standard deviation in {up}, by up to {percent(ratios.max() - 1)}")
    if down:
        what = "it" if up else f"{whose} standard deviation"
        parts.append(f"lowers {what} in {down}, by up to {percent(1 - ratios.min())}")
    moves = ", and ".join(parts) or f"changes {whose} standard deviation in none"
    return f"Of {figures.count(len(ratios), 'comparison')}, the deductible {moves}."


def reinsurer(report: Report, pairs: pd.DataFrame, lead: pd.DataFrame) -> None:
    """Show the reinsurer's side of the leading pair."""
    measures = ["sd", "quantile", "tvar"]
    report.show(
        lead[["line", *(f"reinsurer_{m}_{deal}" for m in measures for deal in ("xl", "aggregate"))]],
        f"The reinsurer's year, for {pair_named(report, lead)}.",
    )
    report.text(_moves(pairs.reinsurer_sd_ratio, "the reinsurer's"))


def cedent(report: Report, pairs: pd.DataFrame, lead: pd.DataFrame, at: float) -> None:
    """Show our side of the leading pair, with its bad year at the level `at`."""
    measures = ["sd", "quantile", "tvar"]
    caption = f"Our year, for {pair_named(report, lead)}. "
    caption += f"A bad year is the {level(at)} quantile, and TVaR the mean beyond it."
    report.show(lead[["line", *(f"cedent_{m}_{deal}" for m in measures for deal in ("xl", "aggregate"))]], caption)
    report.text(_moves(pairs.cedent_sd_ratio, "our"))


def prices(report: Report, pairs: pd.DataFrame, lead: pd.DataFrame) -> None:
    """Show the premiums of the leading pair."""
    columns = ["line", "ceded_mean", "premium_xl", "premium_aggregate", "extra_premium", "capital_freed", "advantage"]
    report.show(
        lead[columns], f"Price and value, for {pair_named(report, lead)}. A positive advantage favours the deductible."
    )
    if len(known := pairs.advantage.dropna()):
        report.text(
            f"The deductible has the advantage in {(known > 0).sum()} of {figures.count(len(known), 'comparison')}."
        )
    if lead.advantage.isna().any():
        report.text(
            "A dash means that there is no price: the reinsurer's side is too heavy-tailed to have a standard "
            "deviation, "
            "or no claim reaches the retention."
        )


def burning_cost(report: Report, table: pd.DataFrame, pairs: pd.DataFrame, lead: pd.DataFrame) -> None:
    """Show the table of `burning_cost` against the modelled pairs."""
    names = {"ceded_mean": "Recovery, {}", "aggregate_deductible": "Deductible, {}"}
    seen, model = (
        frame.rename(columns={key: text.format(side) for key, text in names.items()})
        for frame, side in ((table, "observed"), (pairs, "model"))
    )
    columns = [text.format(side) for text in names.values() for side in ("observed", "model")]
    both = seen[seen.lower == lead.lower.iloc[0]].merge(model, on=PAIR)
    report.table(
        "burning_cost",
        table,
        "The mean yearly recovery and the matching deductible, on the observed years and on the model.",
        both[[*PAIR, "years", *columns]],
        dict.fromkeys(columns, "amount"),
    )
    report.text(
        "Where no observed claim passed the higher retention, the deductible shown is the least that would have "
        "recovered nothing."
        if (both[columns[0]] == 0).any()
        else ""
    )


def layers(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `layers`."""
    report.table("layers", table, "The layers. Rate on line is the pure premium over the limit.")
