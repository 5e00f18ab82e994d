"""The board's eight questions, answered from the reports in a folder."""

from collections.abc import Iterator, Sequence
from typing import Any

from cedent.compat import formats
from cedent.figures import count, listing
from cedent.report import terms
from cedent.report.blocks import Block
from cedent.review.board.belonging import mismatches
from cedent.vocabulary import COMPANY, REPORTS

Results = dict[str, Any]
_MOST_ANSWERS, _MOST_DECISIONS = 3, 6
# Each topic's question, and what to say if no report answers it.
QUESTIONS = {
    "reserve": ("What should we book as the reserve?", "This review has no reserving report."),
    "booked": ("How does that compare with what is booked, and with last year?", "There is no reserve to compare."),
    "cover": ("Which cover do we sign?", "This review has no reinsurance report."),
    "capital": ("Is the capital enough?", "This review has no report on capital."),
    "risk": ("What is the largest risk?", "Only a report on capital can rank the risks."),
    "assumptions": ("Which assumptions matter most?", "Only a report on capital can rank the assumptions."),
    "data": ("Do the data agree with the accounts?", ""),
    "decide": ("What are we asked to decide?", "Nothing."),
}
MAIN_TOPIC = {"reserving": "reserve", "reinsurance": "cover", "alm": "capital"}


def place(results: Results) -> int:
    """Reports come in the order of the questions."""
    return [*MAIN_TOPIC, results["study"]].index(results["study"])


def decision(results: Results) -> tuple[str, str]:
    """Its lead and the rest. A report of format 1 has no decision apart from its first finding."""
    first = str((results.get("findings") or [""])[0])
    lead = str(results.get("decision") or first.partition(". ")[0].rstrip(".") + "." * bool(first))
    return lead, first[len(lead) + 1 :]


def _answers(results: Results) -> list[dict[str, str]]:
    """A report that gives none, as an earlier release's, answers with its decision and first warning."""
    own, (lead, text) = list(results.get("answers") or []), decision(results)
    topics, main = {answer["topic"] for answer in own}, MAIN_TOPIC.get(results["study"])
    if main and main not in topics:
        own.append({"topic": main, "lead": lead, "text": text})
    # A company's cover is chosen once, in its reinsurance report. The two studies of retentions only inform that.
    if "decide" not in topics and lead and COMPANY not in results["params"]:
        own.append({"topic": "decide", "lead": lead, "text": ""})
    if "answers" not in results:
        doubts = [finding for finding in results.get("findings", [])[1:] if " not firm." in finding]
        own += [{"topic": "doubt", "lead": "", "text": doubt} for doubt in doubts]
        own += [
            {"topic": "warning", "lead": "", "text": formats.fact_of(str(text))} for text in results["warnings"][:1]
        ]
    return own


def _on(results: Results, topic: str) -> list[dict[str, str]]:
    return [answer for answer in _answers(results) if answer["topic"] == topic]


def _said(answers: Sequence[dict[str, str]], title: str = "") -> Block:
    first, *rest = answers
    text = " ".join(filter(None, [first["text"], *(part for each in rest for part in (each["lead"], each["text"]))]))
    return {
        "kind": "finding",
        "lead": f"{title}: {first['lead']}" if title else first["lead"],
        "text": text,
        "tight": True,
    }


def _topic(reports: Sequence[Results], topic: str) -> Iterator[Block]:
    answering, is_decision = [results for results in reports if _on(results, topic)], topic == "decide"
    most = _MOST_DECISIONS if is_decision else _MOST_ANSWERS
    warned: set[str] = set()
    for results in answering[:most]:
        has_siblings = sum(other["study"] == results["study"] for other in answering) > 1
        title = str(results.get("title", "")) if has_siblings or results["study"] not in MAIN_TOPIC else ""
        yield _said(_on(results, topic) + (_on(results, "doubt") if is_decision else []), title)
        if is_decision:
            warnings = [answer["text"] for answer in _on(results, "warning") if answer["text"] not in warned]
            yield from ({"kind": "warning", "text": text} for text in warnings)
            warned.update(warnings)
    if len(answering) > most:
        yield {"kind": "note", "text": f"See also {count(len(answering) - most, 'more report')}, listed below."}
    if not answering:
        is_unsaid = any(results["study"] == {"booked": "reserving"}.get(topic, "alm") for results in reports)
        why = (
            "The reports do not say."
            if is_unsaid and topic in ("booked", "risk", "assumptions")
            else QUESTIONS[topic][1]
        )
        yield {"kind": "text", "text": why}


def _data(reports: Sequence[Results]) -> Block:
    titles: dict[str, list[str]] = {"all": [], "some": [], "none": []}
    for results in reports:
        agreed = [row.get("accounts") is not None for row in results["tables"].get("reconciliation", [])]
        titles["none" if not any(agreed) else "all" if all(agreed) else "some"].append(f"'{results.get('title')}'")
    if not (titles["all"] or titles["some"]):
        return _said([{"lead": "That has not been checked.", "text": "No report was given a total from the accounts."}])
    sentences = {
        "all": "All the amounts read for {} agree within 0.1%.",
        "some": "For {}, those with a total from the accounts agree, and the others were not checked.",
        "none": "The data for {} were not checked.",
    }
    text = " ".join(sentences[key].format(listing(own, 4)) for key, own in titles.items() if own)
    return _said(
        [{"lead": "Yes, as far as they were checked." if titles["some"] or titles["none"] else "Yes.", "text": text}]
    )


def _left_out(reports: Sequence[Results]) -> Block:
    lacking = dict.fromkeys(answer["lead"] for results in reports for answer in _on(results, "lacking"))
    absent = [REPORTS[study] for study in MAIN_TOPIC if all(results["study"] != study for results in reports)]
    absent = [name for name in absent if not any(f" on {name}," in text for text in lacking)]
    own = dict.fromkeys(answer["lead"] for results in reports for answer in _on(results, "left_out"))
    sentences = [
        f"There is no report on {listing(absent)}." if absent else "",
        *lacking,
        *list(own)[:_MOST_ANSWERS],
        "Tax, operational risk and the failure of a reinsurer are not modelled, and the reserve has no provision for",
        "handling claims. No figure here is a Solvency II figure.",
    ]
    return {"kind": "text", "text": " ".join(filter(None, sentences))}


def paper(reports: Sequence[Results], movements: Sequence[Results]) -> list[Block]:
    """`movements` are comparisons of these reports with earlier ones."""
    blocks: list[Block] = [
        {"kind": "warning", "text": f"These reports do not belong together. {text}"} for text in mismatches(reports)
    ]
    for number, (topic, (question, _)) in enumerate(QUESTIONS.items(), 1):
        blocks.append({"kind": "question", "text": f"{number}. {question}"})
        blocks += [_data(reports)] if topic == "data" else _topic(reports, topic)
        moved = [answer for results in movements for answer in results.get("answers", []) if answer["topic"] == topic]
        blocks += [_said([answer]) for answer in moved[:_MOST_ANSWERS]]
        if topic == "booked" and not moved and any(results["study"] == "reserving" for results in reports):
            blocks.append({"kind": "text", "text": "No comparison with last year has been made."})
    blocks += [{"kind": "question", "text": "What this review leaves out"}, _left_out(reports)]
    authors = listing(dict.fromkeys(filter(None, (results["params"].get("author") for results in reports))), 3)
    signature = {"kind": "signature", "labels": ["Signature", authors or "Name and position", "Date"]}
    return [*blocks, signature, *filter(None, [terms.used_in(blocks)])]
