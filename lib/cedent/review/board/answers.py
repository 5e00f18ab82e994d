"""What each report has to say to the board, by topic."""

from collections.abc import Sequence
from typing import Any

from cedent.compat import formats
from cedent.report.page_one import LEADING, MATERIAL
from cedent.review.board.headlines import doubts, value_of
from cedent.vocabulary import COMPANY

Results = dict[str, Any]
Answer = dict[str, str]
MAIN_TOPIC = {"reserving": "reserve", "reinsurance": "cover", "alm": "capital", "solvency": "solvency", "plan": "plan"}


def place(results: Results) -> int:
    """Reports come in the order of the paper."""
    return [*MAIN_TOPIC, results["study"]].index(results["study"])


def decision(results: Results) -> tuple[str, str]:
    """Its lead and the rest. A report of format 1 has no decision apart from its first finding."""
    first = str((results.get("findings") or [""])[0])
    lead = str(results.get("decision") or first.partition(". ")[0].rstrip(".") + "." * bool(first))
    return lead, first[len(lead) + 1 :]


def _answers(results: Results) -> list[Answer]:
    """A report that gives none, as an earlier release's, answers with its decision."""
    own, (lead, text) = list(results.get("answers") or []), decision(results)
    topics, main = {answer["topic"] for answer in own}, MAIN_TOPIC.get(results["study"])
    if main and main not in topics:
        own.append({"topic": main, "lead": lead, "text": text})
    # A company's reinsurance is chosen once, in its own report. The two studies of retentions only inform that.
    if not topics & {"decide", "accept"} and lead and COMPANY not in results["params"]:
        own.append({"topic": "decide", "lead": lead, "text": ""})
    if "answers" not in results:
        unsure = [finding for finding in results.get("findings", [])[1:] if " not firm." in finding]
        own += [{"topic": "doubt", "lead": "", "text": doubt} for doubt in unsure]
    return own


def on(results: Results, *topics: str) -> list[Answer]:
    said = [answer for answer in _answers(results) if answer["lead"] or answer["text"]]
    return [answer for topic in topics for answer in said if answer["topic"] == topic]


def only(reports: Sequence[Results], study: str) -> Results | None:
    """The folder's report of a study, if it has just one."""
    own = [results for results in reports if results["study"] == study]
    return own[0] if len(own) == 1 else None


def grave_warnings(reports: Sequence[Results]) -> list[str]:
    """Those that could change a decision, by the share of their report's figure that is at stake.

    One that names no amount comes last, and only from a report that a decision rests on.
    """
    stakes: dict[str, float] = {}
    for results in reports:
        if results["study"] not in MAIN_TOPIC and COMPANY in results["params"]:
            continue
        size = next((abs(value) for name in LEADING if abs(value := value_of(results, name)) > 0), 0)
        for notice in doubts(results).values():
            share = notice.at_stake / size if size and notice.at_stake else MATERIAL
            if notice.reader == "board" and notice.at_stake != 0 and share >= MATERIAL:
                fact = notice.fact if results.get("doubts") else formats.fact_of(notice.fact)
                stakes[fact] = max(stakes.get(fact, 0), share)
    return sorted(stakes, key=lambda fact: -stakes[fact])
