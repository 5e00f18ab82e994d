"""Which of a folder's reports do not belong together."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import combinations
from math import isclose, isfinite
from typing import Any

from cedent.compat import formats
from cedent.figures import listing
from cedent.inputs.meaning.of_triangles import last_day_of
from cedent.inputs.source import base_name
from cedent.review.board.headlines import value_of, written
from cedent.review.record.values import flattened
from cedent.vocabulary import COMPANY

Results = dict[str, Any]
_SAME_DATE = 45  # days
_OF_ONE_REPORT = ("study", "title", "notebook", "published", "xl_aggregate", "retention_maxima")
_RATIO = "the solvency ratio"


def _leads(results: Results, topic: str) -> list[str]:
    own = [answer["lead"] for answer in results.get("answers") or [] if answer["topic"] == topic]
    return [formats.terms_as_today(lead) for lead in own]


def _title(results: Results) -> str:
    return f"'{results.get('title')}'"


def _dates(reports: Sequence[Results]) -> Iterator[str]:
    by_date: dict[date, list[str]] = {}
    for results in reports:
        if own := last_day_of([*_leads(results, "valued"), results["params"].get("as_of")][0]):
            by_date.setdefault(own, []).append(_title(results))
    if by_date and (max(by_date) - min(by_date)).days > _SAME_DATE:
        dated = (f"{listing(titles, 3)} at {own}" for own, titles in sorted(by_date.items()))
        yield f"The reports are valued at different dates: {listing(dated, 4)}."


def _by_name(results: Results) -> dict[str, set[str]]:
    files: dict[str, set[str]] = {}
    for path, digest in results["inputs"].items():
        files.setdefault(base_name(path), set()).add(digest)
    return files


def _data(first: Results, second: Results) -> Iterator[str]:
    ours, theirs = _by_name(first), _by_name(second)
    both = f"{_title(first)} and {_title(second)}"
    if changed := [name for name in ours if name in theirs and ours[name].isdisjoint(theirs[name])]:
        yield f"{both} were made from different versions of {listing(changed, 3)}."


def _figures(results: Results) -> dict[str, float]:
    """Those of a company's report that another of its reports rests on too."""
    tables, found = results["tables"], dict[str, float]()

    def amounts(table: str, key: str, column: str) -> dict[str, float]:
        return {row[key]: row[column] for row in tables.get(table, []) if row.get(column) is not None}

    owed = {name.removesuffix(" reserve"): own for name, own in amounts("liabilities", "item", "best_estimate").items()}
    for line, amount in (owed | amounts("segments", "segment", "net_reserve")).items():
        found |= {} if line == "total" else {f"the net reserve of {line}": amount}
    margins = [row["amount"] for row in tables.get("capital_held", []) if row["step"] == "reserve_margin"]
    margins += [row["margin"] for row in tables.get("booked", [])]
    margins += [amounts("own_funds", "step", "amount").get("reserve_margin")] if "own_funds" in tables else []
    if margins:
        found["the margin in the booked reserve"] = sum(margins)
    needed = amounts("both_models", "risk", "own_model").get("total", value_of(results, "capital_needed"))
    needed = next((row["capital_needed"] for row in tables.get("plan", [])), needed)
    chosen = [row.get("scr_ratio") for row in tables.get("company_quotes", []) if row["chosen"]]
    chosen += [row.get("scr_ratio") for row in tables.get("plan", [])[:1]]
    found |= {"the capital needed": needed, _RATIO: next(filter(None, chosen), value_of(results, "scr_ratio"))}
    return {name: value for name, value in found.items() if isfinite(value)}


def _keys(first: Results, second: Results) -> list[str]:
    """Those that differ, but for what only words a report, or is one report's own."""
    ours, theirs = (flattened(results["params"]) for results in (first, second))
    differing = [key for key in ours | theirs if ours.get(key) != theirs.get(key)]
    return [key for key in differing if key.partition(".")[0] not in _OF_ONE_REPORT]


def _company(first: Results, second: Results) -> Iterator[tuple[bool, str]]:
    """Whether only their keys differ, and the words."""
    if not (COMPANY in first["params"] and COMPANY in second["params"]) or first["study"] == second["study"]:
        return
    ours, theirs, unit = _figures(first), _figures(second), first["params"].get("unit", "")
    noise = 1e-9 * max(map(abs, [1, *ours.values(), *theirs.values()]))
    sentences = []
    for name in (name for name in ours if name in theirs):
        kind = "percent" if name == _RATIO else "amount"
        if not isclose(ours[name], theirs[name], rel_tol=1e-6, abs_tol=0 if name == _RATIO else noise):
            one, other = (written(own[name], kind, unit) for own in (ours, theirs))
            sentences.append(f"{name} is {one} in the first and {other} in the second")
    keys, both = _keys(first, second), f"{_title(first)} and {_title(second)}"
    cause = f"They differ in {listing(keys, 4)}." if keys else "Their keys are the same."
    mend = "Run the whole review again, with any edit of a notebook kept in the file of judgement."
    if sentences:
        yield False, f"{both} rest on different figures: {listing(sentences, 3)}. {cause} {mend}"
    elif keys:
        yield True, f"{both} describe the company differently, in {listing(keys, 4)}. {mend}"


def _cover(advising: Results, assuming: Results) -> Iterator[str]:
    advised, assumed = _leads(advising, "terms"), _leads(assuming, "assumed")
    # An older capital report may have lines that the reinsurance report is not about.
    is_whole = COMPANY in advising["params"] or len(assuming["params"].get("lines") or []) == 1
    missing = [terms for terms in advised if terms not in assumed and (is_whole or terms != "no cover")]
    if advised and assumed and (missing or (COMPANY in advising["params"] and set(advised) != set(assumed))):
        yield (
            f"{_title(assuming)} assumes other cover than {_title(advising)} chooses: it has {listing(assumed, 2)}, "
            f"where that has {listing(advised, 2)}."
        )


def mismatches(reports: Sequence[Results]) -> list[str]:
    """Other figures, dates or data, or other cover than the capital assumes; one of each kind."""
    pairs = list(combinations(reports, 2))
    data = (text for pair in pairs for text in _data(*pair))
    # A pair that can name the figures is told before one that can only name the keys.
    company = (text for _, text in sorted((own for pair in pairs for own in _company(*pair)), key=lambda own: own[0]))
    advising, assuming = ([each for each in reports if each["study"] == study] for study in ("reinsurance", "alm"))
    cover = (text for first in advising for second in assuming for text in _cover(first, second))
    return [text for kind in (_dates(reports), company, data, cover) if (text := next(kind, ""))]
