"""Page 1: the decision, the key figures, the chart, how sure we are, and the warnings with most at stake."""

import re

from cedent.figures import count
from cedent.report.blocks import Block

MOST_WARNINGS = 3
# A parameter's key: two_words, one.two or `key: value`, but not a file's name.
_KEY = re.compile(r"\b[a-z]{2,}[_.](?!(?:csv|tsv|txt|xls|ods|ya?ml))[a-z_]{2,}\b(?![\w-]*\.\w)|`|^Set\b|[:;,] set\b")
_TECHNICAL = re.compile(r"^The key \S+ has no effect|was read as (cp|iso|mac|utf|windows)", re.IGNORECASE)


def findings(blocks: list[Block]) -> list[Block]:
    """The decision first, and last how sure we are of the model and the data."""
    once = {(block["lead"], block["text"]): block for block in blocks if block["kind"] == "finding"}
    return sorted(once.values(), key=lambda block: (bool(block.get("role")), block.get("role") == "data"))


def warnings(blocks: list[Block]) -> list[str]:
    """The most money at stake first. Those that name no amount follow in their own order."""
    raised = [block for block in blocks if block["kind"] == "warning" and block["text"]]
    raised.sort(key=lambda block: -(block.get("at_stake") or 0))
    return list(dict.fromkeys(block["text"] for block in raised))


def gravest(blocks: list[Block]) -> list[str]:
    """The warnings for page 1. One with nothing at stake, or on keys and encodings alone, is for the actuary only."""

    def is_for_the_actuary(block: Block) -> bool:
        if block["kind"] == "warning" and block.get("at_stake") is None:
            return bool(_TECHNICAL.search(for_the_board(block["text"])))
        return block.get("at_stake") == 0

    return warnings([block for block in blocks if not is_for_the_actuary(block)])[:MOST_WARNINGS]


def for_the_board(warning: str) -> str:
    """A warning without its sentences on which key to set, which the actuary finds under Checks."""
    first, *rest = re.split(r"(?<=[.?]) (?=[A-Z])", re.sub(r"^From \S+\.ya?ml: ", "", warning))
    return " ".join([first, *(sentence for sentence in rest if not _KEY.search(sentence))])


def page(blocks: list[Block], remarks: list[Block], in_brief: list[str], more_warnings: int) -> list[Block]:
    """`remarks` is what the analyst wrote under the heading Findings."""
    found = findings(blocks)
    content = [block | {"kind": "decision"} for block in found[:1]]
    content += [block for block in blocks if block["kind"] == "key_figures"]
    content += [block for block in blocks if block["kind"] == "figure" and block["lead"]]
    content += [block for block in found[1:] if not block.get("role")]
    content += [block for block in blocks if block["kind"] == "table" and block["lead"] and block["view"]]
    content += [block for block in found[1:] if block.get("role")]
    content += remarks
    content += [{"kind": "warning", "text": text} for text in in_brief]
    if more_warnings:
        content.append({"kind": "note", "text": f"See Checks for {count(more_warnings, 'more warning')}."})
    return content
