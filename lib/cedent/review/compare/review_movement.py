"""The page that says how a whole review moved."""

from collections.abc import Mapping, Sequence
from datetime import date
from math import nan

import pandas as pd

from cedent.figures import listing
from cedent.report.document import Document, assemble
from cedent.review.board import answers
from cedent.review.board.headlines import Results, start_page, written

_LEADING_FIGURES = 2


def page(
    compared: Mapping[str, tuple[Results, Results, Results]], gone: Sequence[Results], added: Sequence[Results]
) -> Document:
    """`compared` has each folder's old report, its new one, and their comparison."""
    names = sorted(compared, key=lambda name: answers.place(compared[name][1]))
    report, rows, shown = start_page("comparison", "What moved in the review", compared[names[0]][1]), [], []
    titles: dict[tuple[str, str], list[str]] = {}
    for name in names:
        _, new, moved = compared[name]
        titles.setdefault(answers.decision(moved), []).append(f"'{new.get('title')}'")
        for i, row in enumerate(moved["tables"]["headlines"]):
            rows.append({"report": name} | row)
            ends = {end: nan if row[end] is None else row[end] for end in ("before", "after", "change")}
            unit = new["params"].get("unit", "")
            if i < _LEADING_FIGURES:
                texts = {end: written(value, row["format"], unit, end == "change") for end, value in ends.items()}
                shown.append({"report": "" if i else new.get("title"), "figure": row["label"]} | texts)
    for (lead, text), own in titles.items():
        report.finding(lead, text, f"See {listing(own)}.")
    for reports, words in ((gone, "Only in the old review"), (added, "Only in the new review")):
        if reports:
            report.finding(f"{words}:", f"{listing(results.get('title') for results in reports)}.")
    caption = "The leading figures. Each report's own comparison, in a folder beside this page, says why they moved."
    formats = dict.fromkeys(("before", "after", "change"), "number")
    report.table("review_movement", pd.DataFrame(rows), caption, pd.DataFrame(shown), formats, lead=True)
    return assemble(report.blocks, str(date.today()))
