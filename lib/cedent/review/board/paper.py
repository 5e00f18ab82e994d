"""The board's paper: the decisions, the key figures and charts, and what stands behind them."""

from collections.abc import Iterator, Sequence

from cedent.figures import count, listing
from cedent.report import terms
from cedent.report.blocks import Block
from cedent.review.board import answers, key_figures
from cedent.review.board.answers import MAIN_TOPIC, Answer, Results
from cedent.review.board.belonging import mismatches
from cedent.review.board.exhibits import exhibits
from cedent.review.board.headlines import value_of
from cedent.vocabulary import REPORTS, word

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


def _finding(own: Sequence[Answer], prefix: str = "") -> Iterator[Block]:
    """The first answer's lead in bold, and all the rest after it."""
    if own:
        rest = [own[0]["text"], *(each[key] for each in own[1:] for key in ("lead", "text"))]
        yield {
            "kind": "finding",
            "lead": (prefix + own[0]["lead"]).strip(),
            "text": " ".join(filter(None, rest)),
            "tight": True,
        }


def _whose(reports: Sequence[Results], results: Results) -> str:
    """Its title, if its study alone would not say which report it is."""
    is_plain = results["study"] in MAIN_TOPIC and answers.only(reports, results["study"])
    return "" if is_plain else f"{results.get('title')}: "


def _decisions(reports: Sequence[Results]) -> Iterator[Block]:
    """The board is not asked to accept its capital while the law asks for more."""
    is_short = any(value_of(own, "own_funds") < max(value_of(own, "scr"), value_of(own, "mcr")) for own in reports)
    topics: tuple[str, ...] = ("decide",) if is_short else ("accept", "decide")
    if not answers.only(reports, "reinsurance"):  # or else that report says how to close a gap
        topics += ("remedy",)
    asked = [(own, answer) for own in reports for answer in answers.on(own, *topics)]
    yield _heading("What the board is asked to decide")
    for number, (results, answer) in enumerate(asked[:_MOST_DECISIONS], 1):
        is_first = number == 1 or asked[number - 2][0] is not results
        yield from _finding([answer, *answers.on(results, "doubt") * is_first], f"{number}. {_whose(reports, results)}")
    if len(asked) > _MOST_DECISIONS:
        yield {"kind": "note", "text": f"The reports ask for {count(len(asked) - _MOST_DECISIONS, 'more decision')}."}
    if not asked:
        yield {"kind": "text", "text": "Nothing."}
    yield from ({"kind": "warning", "text": text} for text in answers.grave_warnings(reports)[:_MOST_WARNINGS])


def _opinion(reports: Sequence[Results]) -> Iterator[Block]:
    """As one text, or in the parts of an actuarial function's report."""
    parts: list[tuple[str, str]] = []
    for results in reports:
        given = results["params"].get("opinion", "")
        parts += (
            [(f"{word(part)}.", text) for part, text in given.items()]
            if isinstance(given, dict)
            else [("", str(given))]
        )
    parts += [("", f"{each['lead']} {each['text']}") for own in reports for each in answers.on(own, "opinion")]
    blocks: list[Block] = []
    for lead, text in dict.fromkeys(parts):
        for place, paragraph in enumerate(" ".join(own.split()) for own in text.split("\n\n") if own.strip()):
            blocks.append({"kind": "finding", "lead": "" if place else lead, "text": paragraph, "tight": True})
    yield from [_heading("The actuary's opinion"), *blocks] if blocks else []


def _paragraphs(own: Sequence[Answer]) -> list[list[Answer]]:
    """Each answer with a lead starts one."""
    found: list[list[Answer]] = []
    for answer in own:
        found += [[]] if answer["lead"] or not found else []
        found[-1].append(answer)
    return found


def _background(reports: Sequence[Results], movements: Sequence[Results]) -> Iterator[Block]:
    for title, topics in _BACKGROUND.items():
        answering = [results for results in reports if answers.on(results, *topics)]
        moved = [each for own in movements for each in own.get("answers", []) if each["topic"] in topics]
        blocks: list[Block] = []
        for results in answering[:_MOST_REPORTS]:
            for place, own in enumerate(_paragraphs(answers.on(results, *topics) + moved * (len(answering) == 1))):
                blocks += _finding(own, "" if place else _whose(reports, results))
        if len(answering) > _MOST_REPORTS:
            blocks.append({"kind": "note", "text": f"See also {count(len(answering) - _MOST_REPORTS, 'more report')}."})
        yield from [_heading(title), *blocks] if blocks else []
    further = [block for own in reports for each in answers.on(own, "finding") for block in _finding([each])]
    yield from [_heading("Further findings"), *further] if further else []


def _data(reports: Sequence[Results]) -> str:
    rows = [row for own in reports for row in own["tables"].get("reconciliation", [])]
    agreed = dict.fromkeys(row["file"] for row in rows if row.get("accounts") is not None)
    if not agreed:
        return "The data have not been set against the accounts."
    others = "; the other amounts were not checked" * any(row.get("accounts") is None for row in rows)
    return f"The amounts in {listing(agreed, 4)} agree with the accounts{others}."


def _limits(reports: Sequence[Results], movements: Sequence[Results]) -> Iterator[Block]:
    studies = {results["study"] for results in reports}
    lacking = list(dict.fromkeys(answer["lead"] for results in reports for answer in answers.on(results, "lacking")))
    absent = [REPORTS[study] for study in list(MAIN_TOPIC)[:3] if study not in studies]
    absent *= not lacking  # a company says itself why it has none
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
    charts, background = list(exhibits(reports, movements)), list(_background(reports, movements))
    apart = mismatches(reports)
    blocks: list[Block] = [
        {"kind": "warning", "text": f"These reports do not belong together. {text}"} for text in apart
    ]
    blocks += [*_decisions(reports), *_opinion(reports)]
    blocks += [*key_figures.key_figures(reports, movements), *key_figures.by_line(reports, movements), *charts[:1]]
    # The first topic comes before the other charts, and so fills the rest of page 1.
    second = next((i for i, block in enumerate(background) if i and block["kind"] == "question"), len(background))
    blocks += [*background[:second], *charts[1:], *background[second:], *_limits(reports, movements)]
    authors = listing(dict.fromkeys(filter(None, (results["params"].get("author") for results in reports))), 3)
    signature: Block = {"kind": "signature", "labels": ["Signature", authors or "Name and position", "Date"]}
    if apart:
        signature = {
            "kind": "warning",
            "text": "This paper is not to be signed, since its reports do not belong together.",
        }
    return [*blocks, signature, *filter(None, [terms.used_in(blocks, terms.FOR_THE_BOARD)])]
