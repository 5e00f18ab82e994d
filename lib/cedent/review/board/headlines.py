"""Headline figures, for the pages that set reports against each other."""

import hashlib
import json
from math import isfinite, nan
from typing import Any

from cedent import figures
from cedent.inputs.schema import Parameters
from cedent.notices import Notice
from cedent.prose.company import quotes_in_words
from cedent.report.writer import Report

Results = dict[str, Any]
MOST_CHARTS = 3
COMPARED = "the new report"  # under a comparison's `inputs`, with that report's digest


def digest(results: Results) -> str:
    """Tells a report from a rerun with other figures."""
    return hashlib.sha256(json.dumps([results["inputs"], results["tables"].get("headlines")]).encode()).hexdigest()


def headlines(results: Results) -> dict[str, dict[str, Any]]:
    rows = results["tables"].get("headlines", [])
    return {row["headline"]: row | {"value": nan if row["value"] is None else row["value"]} for row in rows}


def doubts(results: Results) -> dict[str, Notice]:
    """Its warnings by their text. A report from before they were data has only that."""
    texts, stored = list(map(str, results["warnings"])), results.get("doubts") or []
    found = {text: Notice(text) for text in texts}
    for text, own in zip(texts, stored, strict=False):
        found[text] = Notice(own["fact"], own.get("mend") or "", own.get("at_stake"), own.get("reader") or "board")
    return found


def value_of(results: Results, name: str) -> float:
    return headlines(results).get(name, {}).get("value", nan)


def cover_of(results: Results) -> str:
    """The quotes that a company's report assumes, in words."""
    return quotes_in_words({row["renewal"]: row["quote"] for row in results["tables"].get("cover", [])})


def written(value: float, kind: str, unit: str, move: bool = False) -> str:
    if not isfinite(value):
        return figures.MISSING
    sign = "+" if move and value > 0 else ""
    if kind == "percent":
        return sign + (f"{figures.number(100 * value)} points" if move else figures.percent(value, 3 + (value >= 1)))
    divisor, name = figures.scale_for(value, unit) if kind == "amount" and value else (1, "")
    return f"{sign}{figures.number(value / divisor, 3 if move else 4)} {name}".strip()


def start_page(study: str, title: str, results: Results) -> Report:
    return Report(Parameters(study=study, title=title[:500], unit=results["params"].get("unit", "")))
