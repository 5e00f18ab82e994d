"""The page that says what moved between two reports, and why."""

from collections.abc import Sequence
from datetime import date
from math import isfinite

import pandas as pd

from cedent import charts, figures
from cedent.compat import results as stored
from cedent.inputs.source import base_name
from cedent.prose.company import quotes_in_words
from cedent.report.document import Document, assemble, heading
from cedent.report.writer import Report
from cedent.review.board.headlines import (
    MOST_CHARTS,
    Results,
    cover_of,
    doubts,
    headlines,
    start_page,
    value_of,
    written,
)
from cedent.review.compare import movement, solvency_movement
from cedent.review.compare.changes import Change
from cedent.review.record.values import as_text


def attribution(old: Results, steps: Sequence[tuple[str, Results | None]], name: str) -> list[tuple[str, float]]:
    """Each step's part of a headline's move. A step without a figure joins the next, so the parts sum to the move."""
    parts, waiting, before = [], [], value_of(old, name)
    for step, results in steps:
        waiting.append(step)
        if results and isfinite(now := value_of(results, name)):
            if step != "Not attributed" or len(waiting) > 1 or abs(now - before) > 1e-9 * abs(now):
                parts.append((" with ".join(waiting), now - before))
            waiting, before = [], now
    return parts if isfinite(value_of(old, name)) and not waiting else []


def _other_cover(old: Results, steps: Sequence[tuple[str, Results | None]]) -> str:
    """A small change can tip a close choice of cover, and its step then holds the whole effect of that."""
    tipping, before = [], cover_of(old)
    for step, results in steps:
        now = cover_of(results) if results else before
        if before and now != before:
            tipping.append(_in_a_sentence(step))
        before = now
    if not tipping:
        return ""
    parts = "its part includes" if len(tipping) == 1 else "their parts include"
    return f"The cover that is assumed changes with {figures.listing(tipping, 4)}, and {parts} that."


def _in_a_sentence(step: str) -> str:
    return "new data" if step == "New data" else step


def _advised(report: Report, results: Results) -> tuple[str, str]:
    """The cover that a reinsurance report advises, and the clause on its price if it has one."""
    if "company_quotes" in results["tables"]:
        chosen = {row["renewal"]: row["quote"] for row in results["tables"]["company_quotes"] if row["chosen"]}
        price = report.amount(value_of(results, "reinsurance_premium"))
        if set(chosen.values()) - {"none"}:
            return quotes_in_words(chosen), f", for a premium of {price} a year"
        return "to buy no reinsurance", ""
    row, terms = (
        results["tables"]["advice"][1],
        [each for each in results.get("answers", []) if each["topic"] == "terms"],
    )
    if not row["acceptable"]:
        return "that nothing on offer is safe enough", ""
    if row["treaty"] == "none":
        return "to buy no reinsurance", ""
    name = f"the quote '{row['treaty']}'" if "programmes" in results["tables"] else "reinsurance to ask for"
    words = f" ({terms[0]['lead']})" if terms else ""
    return f"{name}{words}", f", at {report.amount(row['reinsurance_premium'])} a year"


def _cover(report: Report, old: Results, new: Results, is_later: bool) -> None:
    (old_cover, old_price), (cover, price) = _advised(report, old), _advised(report, new)
    then, now = old_cover + old_price, cover + price
    if then != now:
        lead = (
            "The advised reinsurance is the same, at another price."
            if cover == old_cover
            else "The advised reinsurance has changed."
        )
        report.finding(lead, f"The advice was {then}.", f"It is now {now}.")
    if is_later:
        report.answer("cover", "", f"At {old['params']['as_of']}, the advice was {then}.")


def comparison(
    old: Results,
    new: Results,
    found: Sequence[Change],
    steps: Sequence[tuple[str, Results | None]],
    corrected: Sequence[str],
) -> Document:
    report = start_page("comparison", f"What moved: {new.get('title', new['study'])}", new)
    if old["params"].get("unit") != new["params"].get("unit"):
        report.warning(
            f"The unit was '{old['params'].get('unit')}' and is now '{report.unit}'. "
            "Amounts are compared as they stand."
        )
    rolled = movement.rolled_forward(old, new)
    if rolled is not None and movement.has_aged(rolled):
        movement.lead_with(report, rolled)
    then = old["params"].get("as_of")
    is_later = bool(then) and then != new["params"].get("as_of")
    if all({"advice", "company_quotes"} & set(results["tables"]) for results in (old, new)):
        _cover(report, old, new, is_later)
    if is_later:
        before = stored.key_figures(old)
        report.data("key_figures", pd.DataFrame({"figure": list(before), "before": list(before.values())}))
    heads = pd.DataFrame(
        [
            (name, row["label"], row["format"], value_of(old, name), value_of(new, name))
            for name, row in (headlines(new) | headlines(old) | headlines(new)).items()
        ],
        columns=["headline", "label", "format", "before", "after"],
    ).assign(change=lambda table: table.after - table.before)
    parts = {name: attribution(old, steps, name) for name in heads.headline}
    moved = heads[heads.change.abs() > 1e-9 * heads.after.abs()]
    other_cover = _other_cover(old, steps)
    for row in moved.head(4).itertuples():
        causes = sorted(
            (part for part in parts[row.headline] if abs(part[1]) > 1e-9 * abs(row.change)),
            key=lambda part: -abs(part[1]),
        )
        named = figures.listing(
            [f"{_in_a_sentence(step)} ({written(move, row.format, report.unit, True)})" for step, move in causes],
            4,
        )
        start, end = (written(value, row.format, report.unit) for value in (row.before, row.after))
        way = "up" if row.change > 0 else "down"
        move = f"{way} from {start} to {end}" if start != end else f"{way} a little, and still {end}"
        report.finding(f"{row.label}: {move}.", f"The move comes from {named}.", other_cover)
        other_cover = ""
    for row in heads[heads.before.isna() != heads.after.isna()].head(2).itertuples():
        now = "has no figure now" if pd.isna(row.after) else "had no figure before"
        report.finding(f"{row.label} {now}.", "The two reports' own findings say why; the move cannot be attributed.")
    if moved.empty:
        report.finding("No headline figure that both reports have has moved.")
    _changed_inputs(report, old, new, found)
    report.blocks.append(heading("Analysis"))
    if rolled is not None:
        movement.tables(report, rolled)
    solvency_movement.explain(report, old, new)
    _moves(report, heads, moved, parts, [name for name, _ in steps if name != "Not attributed"])
    if corrected:
        report.finding("The step 'Method and software' includes corrections.", *corrected)
    movement.on_the_chain_ladder(report, old, new)
    report.notices([own.about("In the new report") for text, own in doubts(new).items() if text not in old["warnings"]])
    report.blocks.append(heading("Provenance"))
    differing = [
        f"{name} {number} to {new['versions'].get(name)}"
        for name, number in old["versions"].items()
        if new["versions"].get(name) != number
    ]
    report.text(
        f"The old report was made on {old.get('date')} and the new one on {new.get('date')}.",
        f"The software changed: {figures.listing(differing, 9)}."
        if differing
        else "Both were made with the same software.",
    )
    return assemble(report.blocks, str(date.today()))


def _changed_inputs(report: Report, old: Results, new: Results, found: Sequence[Change]) -> None:
    report.blocks.append(heading("Inputs"))
    paths = old["inputs"] | new["inputs"]

    def shown(value: object) -> str:
        text = as_text(value)
        for path in paths:
            text = text.replace(path, base_name(path))
        return text[:300]

    rows = [(change.key, change.kind, shown(change.old), shown(change.new)) for change in found]
    report.table(
        "changed_parameters",
        pd.DataFrame(rows, columns=["key", "kind", "before", "after"]),
        "The parameters that changed.",
    )
    report.text("" if rows else "No parameter changed.")

    def described(results: Results, name: str) -> str:
        if name not in results["inputs"]:
            return "not used"
        used = [row["rows_used"] for row in results["tables"].get("files", []) if row["file"] == base_name(name)]
        return (
            f"{figures.count(used[0], 'row')} used; " if used else ""
        ) + f"fingerprint {results['inputs'][name][:10]}"

    names = [name for name in paths if old["inputs"].get(name) != new["inputs"].get(name)]
    files = pd.DataFrame(
        [(base_name(name), described(old, name), described(new, name)) for name in names],
        columns=["file", "before", "after"],
    )
    report.table("changed_files", files, "The data that changed.")
    report.text("" if names else "No data file changed.")


def _moves(report: Report, heads: pd.DataFrame, moved: pd.DataFrame, parts: dict[str, list], order: list[str]) -> None:
    report.blocks.append(heading("Before and after", 3))
    shown = pd.DataFrame(
        [
            {"figure": row.label}
            | {
                end: written(getattr(row, end), row.format, report.unit, end == "change")
                for end in ("before", "after", "change")
            }
            for row in heads.itertuples()
        ]
    )
    report.table(
        "headlines", heads, "The headline figures.", shown, dict.fromkeys(("before", "after", "change"), "number")
    )
    rows = [(name, i, step, move) for name, moves in parts.items() for i, (step, move) in enumerate(moves, 1)]
    report.data("attribution", pd.DataFrame(rows, columns=["headline", "order", "step", "change"]))
    if moved.empty:
        return
    report.blocks.append(heading("Why they moved", 3))
    report.text(
        f"The old report was rerun with one more change at a time, in this order: {'; '.join(order) or 'none'}.",
        "Each step is the difference between two such runs, so the steps sum to the whole move. Where changes act on",
        "each other, another order would share the same total differently. "
        "A change that cannot be run on its own is shown with the next.",
    )
    for row in moved.head(MOST_CHARTS).itertuples():
        steps, moves = zip(*parts[row.headline], strict=True)
        chart = charts.waterfall(
            ["Old report", *steps], [row.before, *moves], "New report", row.label, row.format, report.unit
        )
        report.figure(
            chart,
            f"{row.label}: from the old report to the new.",
            lead=not any(block.get("lead") is True for block in report.blocks),
        )
    lines = [
        (row.label if not i else "", step, written(move, row.format, report.unit, True))
        for row in moved.itertuples()
        for i, (step, move) in enumerate(parts[row.headline])
    ]
    report.show(
        pd.DataFrame(lines, columns=["figure", "step", "change"]),
        "Each step's part of each move.",
        {"change": "number"},
    )
