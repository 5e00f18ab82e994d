"""The board's paper: the decisions, the key figures and charts, and what stands behind them."""

import re
from collections.abc import Iterator, Sequence

from cedent.figures import count, listing
from cedent.report import terms
from cedent.report.blocks import Block
from cedent.review.board import answers, key_figures
from cedent.review.board.answers import MAIN_TOPIC, Answer, Results
from cedent.review.board.belonging import mismatches
from cedent.review.board.exhibits import exhibits
from cedent.review.board.headlines import value_of
from cedent.vocabulary import REPORTS

_MOST_REPORTS, _MOST_DECISIONS, _MOST_WARNINGS = 3, 8, 3
_BACKGROUND = {
    "The reserve": ("reserve", "booked"),
    "Reinsurance": ("cover",),
    "Capital": ("capital", "risk", "assumptions"),
    "Solvency II": ("solvency",),
    "The plan": ("plan",),
}


def _heading(text: str) -> Block:
    return {"kind": "question", "text": text}


class _Writer:
    """Says no sentence twice."""

    def __init__(self, reports: Sequence[Results]) -> None:
        self.reports, self.said = reports, set[str]()

    def _new(self, text: str) -> str:
        sentences = [each for each in re.split(r"(?<=\.) (?=[A-Z])", text) if each not in self.said]
        self.said.update(sentences)
        return " ".join(sentences)

    def finding(self, own: Sequence[Answer], results: Results | None = None, prefix: str = "") -> Iterator[Block]:
        """Under its report's title, if that alone would not say which it is."""
        if not own:
            return
        if results and (results["study"] not in MAIN_TOPIC or not answers.only(self.reports, results["study"])):
            prefix += f"{results.get('title')}: "
            self.said = set()
        lead = self._new(own[0]["lead"])
        text = self._new(
            " ".join(filter(None, [own[0]["text"], *(each[key] for each in own[1:] for key in ("lead", "text"))]))
        )
        if lead or text:
            yield {"kind": "finding", "lead": (prefix + lead).strip(), "text": text, "tight": True}


def _decisions(reports: Sequence[Results], writer: _Writer) -> Iterator[Block]:
    """The board is not asked to accept its capital while the law asks for more."""
    is_short = any(value_of(own, "own_funds") < max(value_of(own, "scr"), value_of(own, "mcr")) for own in reports)
    topics: tuple[str, ...] = ("decide",) if is_short else ("accept", "decide")
    if not answers.only(reports, "reinsurance"):  # or else that report says how to close a gap
        topics += ("remedy",)
    asked = [(own, answer) for own in reports for answer in answers.on(own, *topics)]
    yield _heading("What the board is asked to decide")
    for number, (results, answer) in enumerate(asked[:_MOST_DECISIONS], 1):
        yield from writer.finding([answer, *answers.on(results, "doubt")], results, f"{number}. ")
    if len(asked) > _MOST_DECISIONS:
        yield {"kind": "note", "text": f"The reports ask for {count(len(asked) - _MOST_DECISIONS, 'more decision')}."}
    if not asked:
        yield {"kind": "text", "text": "Nothing."}
    yield from ({"kind": "warning", "text": text} for text in answers.grave_warnings(reports)[:_MOST_WARNINGS])


def _opinion(reports: Sequence[Results]) -> Iterator[Block]:
    written = [str(own["params"].get("opinion", "")) for own in reports]
    written += [f"{each['lead']} {each['text']}" for own in reports for each in answers.on(own, "opinion")]
    if paragraphs := [part.strip() for text in dict.fromkeys(written) for part in text.split("\n\n") if part.strip()]:
        yield _heading("The actuary's opinion")
        yield from ({"kind": "text", "text": " ".join(text.split())} for text in paragraphs)


def _paragraphs(own: Sequence[Answer]) -> list[list[Answer]]:
    """Each answer with a lead starts one."""
    found: list[list[Answer]] = []
    for answer in own:
        found += [[]] if answer["lead"] or not found else []
        found[-1].append(answer)
    return found


def _background(reports: Sequence[Results], movements: Sequence[Results], writer: _Writer) -> Iterator[Block]:
    for title, topics in _BACKGROUND.items():
        answering = [results for results in reports if answers.on(results, *topics)]
        moved = [each for own in movements for each in own.get("answers", []) if each["topic"] in topics]
        blocks: list[Block] = []
        for results in answering[:_MOST_REPORTS]:
            for place, own in enumerate(_paragraphs(answers.on(results, *topics) + moved * (len(answering) == 1))):
                blocks += writer.finding(own, None if place else results)
        if len(answering) > _MOST_REPORTS:
            blocks.append({"kind": "note", "text": f"See also {count(len(answering) - _MOST_REPORTS, 'more report')}."})
        yield from [_heading(title), *blocks] if blocks else []
    further = [block for own in reports for each in answers.on(own, "finding") for block in writer.finding([each])]
    yield from [_heading("Further findings"), *further] if further else []


def _data(reports: Sequence[Results]) -> str:
    rows = {row["file"]: row.get("accounts") for own in reports for row in own["tables"].get("reconciliation", [])}
    agreed, others = ([name for name in rows if (rows[name] is not None) == is_so] for is_so in (True, False))
    if not agreed:
        return "The data have not been set against the accounts."
    return (
        f"The amounts in {listing(agreed, 4)} agree with the accounts"
        + "; the others were not checked" * bool(others)
        + "."
    )


def _limits(reports: Sequence[Results], movements: Sequence[Results]) -> Iterator[Block]:
    studies = {results["study"] for results in reports}
    lacking = list(dict.fromkeys(answer["lead"] for results in reports for answer in answers.on(results, "lacking")))
    absent = [REPORTS[study] for study in list(MAIN_TOPIC)[:3] if study not in studies]
    absent = [name for name in absent if not any(f" on {name}," in text for text in lacking)]
    own = dict.fromkeys(answer["lead"] for results in reports for answer in answers.on(results, "left_out"))
    sentences = [
        _data(reports),
        "No comparison with last year has been made." * (not movements),
        f"There is no report on {listing(absent)}." if absent else "",
        *lacking,
        *list(own)[:_MOST_REPORTS],
        "Our own model leaves out tax, operational risk, the failure of a reinsurer and the cost of handling claims.",
    ]
    yield _heading("What has not been checked or counted")
    yield {"kind": "text", "text": " ".join(filter(None, sentences))}


def _since_the_last_review(reports: Sequence[Results]) -> list[Results]:
    """A reserving report with a `last_review` has the tables that a comparison would."""
    results = answers.only(reports, "reserving")
    return [results | {"answers": []}] if results and "roll_forward" in results["tables"] else []


def paper(reports: Sequence[Results], movements: Sequence[Results]) -> list[Block]:
    """`movements` are comparisons of these reports with earlier ones."""
    movements = [*movements, *_since_the_last_review(reports)]
    writer, charts = _Writer(reports), list(exhibits(reports, movements))
    apart = mismatches(reports)
    blocks: list[Block] = [
        {"kind": "warning", "text": f"These reports do not belong together. {text}"} for text in apart
    ]
    blocks += [*_decisions(reports, writer), *_opinion(reports)]
    blocks += [*key_figures.key_figures(reports, movements), *key_figures.by_line(reports, movements), *charts]
    writer.said.update(chart["caption"] for block in charts for chart in block.get("charts", []))
    blocks += [*_background(reports, movements, writer), *_limits(reports, movements)]
    authors = listing(dict.fromkeys(filter(None, (results["params"].get("author") for results in reports))), 3)
    signature: Block = {"kind": "signature", "labels": ["Signature", authors or "Name and position", "Date"]}
    if apart:
        signature = {
            "kind": "warning",
            "text": "This paper is not to be signed, since its reports do not belong together.",
        }
    return [*blocks, signature, *filter(None, [terms.used_in(blocks, terms.FOR_THE_BOARD)])]
