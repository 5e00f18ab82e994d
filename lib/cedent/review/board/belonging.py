"""Which of a folder's reports do not belong together."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import combinations
from typing import Any

from cedent.compat import formats
from cedent.figures import listing
from cedent.inputs.meaning.of_triangles import last_day_of
from cedent.inputs.source import base_name
from cedent.vocabulary import COMPANY

Results = dict[str, Any]
_SAME_DATE = 45  # days
_OF_ONE_REPORT = ("study", "title", "notebook", "published")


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
    for written, digest in results["inputs"].items():
        files.setdefault(base_name(written), set()).add(digest)
    return files


def _data(first: Results, second: Results) -> Iterator[str]:
    ours, theirs = _by_name(first), _by_name(second)
    both = f"{_title(first)} and {_title(second)}"
    if changed := [name for name in ours if name in theirs and ours[name].isdisjoint(theirs[name])]:
        yield f"{both} were made from different versions of {listing(changed, 3)}."
    elif COMPANY in first["params"] and COMPANY in second["params"] and first["study"] != second["study"]:
        keys = [key for key in first["params"] | second["params"] if key not in _OF_ONE_REPORT]
        if other := [key for key in keys if first["params"].get(key) != second["params"].get(key)]:
            yield f"{both} describe the company differently, in {listing(other, 3)}."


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
    """Other dates, other data, or other cover than the capital assumes; the first of each kind."""
    data = (text for pair in combinations(reports, 2) for text in _data(*pair))
    advising, assuming = ([each for each in reports if each["study"] == study] for study in ("reinsurance", "alm"))
    cover = (text for first in advising for second in assuming for text in _cover(first, second))
    return [text for kind in (_dates(reports), data, cover) if (text := next(kind, ""))]
