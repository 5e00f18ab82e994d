"""Page 1: the decision, the key figures, the chart, how sure we are, and the warnings with most at stake."""

from cedent.figures import count
from cedent.report.blocks import Block

MOST_WARNINGS = 3
MATERIAL = 0.02  # of a report's leading figure: with less at stake, a warning could hardly change a decision
LEADING = "best_estimate", "capital_needed", "scr", "expected_claims"


def findings(blocks: list[Block]) -> list[Block]:
    """The decision first, and last how sure we are of the model and the data."""
    once = {(block["lead"], block["text"]): block for block in blocks if block["kind"] == "finding"}
    return sorted(once.values(), key=lambda block: (bool(block.get("role")), block.get("role") == "data"))


def warnings(blocks: list[Block]) -> list[Block]:
    """Each once, the most money at stake first. Those that name no amount follow in their own order."""
    raised = [block for block in blocks if block["kind"] == "warning" and block["text"]]
    raised.sort(key=lambda block: -(block.get("at_stake") or 0))
    once: dict[str, Block] = {}
    for block in raised:
        once.setdefault(block["text"], block)
    return list(once.values())


def gravest(blocks: list[Block]) -> list[str]:
    """The facts for page 1. One with little at stake, or on keys and housekeeping, is for the actuary only."""
    figures = {block["name"]: abs(block["value"] or 0) for block in blocks if block["kind"] == "headline"}
    least = MATERIAL * next(filter(None, map(figures.get, LEADING)), 0)
    own = [block for block in warnings(blocks) if block.get("reader") != "actuary" and block.get("at_stake") != 0]
    own = [block for block in own if not (block.get("shared") and (block.get("at_stake") or least) < least)]
    return [block.get("fact") or block["text"] for block in own[:MOST_WARNINGS]]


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
