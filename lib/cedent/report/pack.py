"""A company's report as it is bound behind the board's paper. What its reports share goes once, at the pack's end."""

from collections.abc import Iterable, Sequence

from cedent.report.blocks import Block
from cedent.report.document import heading

_TITLES = {"data": "The data", "provenance": "Provenance"}


def own_part(blocks: Sequence[Block]) -> list[Block]:
    """Without what is `shared`, the warnings that only Checks would give, and the steps that are `workings`."""
    shared, found, is_left_out = (
        {block["text"] for block in blocks if block["kind"] == "warning" and "shared" in block},
        [],
        False,
    )
    for block in blocks:
        if block["kind"] in ("heading", "chapter"):
            is_left_out = bool(block.get("workings"))
        is_shown = block["kind"] in ("heading", "rich", "text", "table", "figure") and not block.get("lead")
        is_shared = "shared" in block or (block["kind"] == "warning" and block["text"] in shared)
        is_section = block["kind"] == "heading" and block["level"] == 2 and not is_shared
        if is_section or not (is_shared or (is_left_out and is_shown)):
            found.append(block | {"optional": True} if is_section and is_left_out else block)
    return found


def shared_part(blocks: Iterable[Block]) -> list[Block]:
    """As plain data, for `appendix`."""
    kept = "kind", "shared", "text", "caption", "view", "fine", "terms"
    shown = (
        block for block in blocks if "shared" in block and (block["kind"] in ("text", "terms") or block.get("view"))
    )
    return [{key: block[key] for key in kept if key in block} for block in shown]


def _merged(blocks: Iterable[Block]) -> list[Block]:
    """Each text once, and tables of the same heading as one."""
    found: dict[object, Block] = {}
    for block in blocks:
        view = block.get("view")
        first = found.setdefault(tuple(view["header"][:2]) if view else block["text"], block | {"number": None})
        if view and (view["header"], view["note"]) == (first["view"]["header"], first["view"]["note"]):
            known = {row[0] for row in first["view"]["rows"]}
            first["view"] = first["view"] | {
                "rows": first["view"]["rows"] + [row for row in view["rows"] if row[0] not in known]
            }
    return list(found.values())


def appendix(shared: Sequence[Block], warnings: Iterable[str]) -> list[Block]:
    """From the `shared` parts of all the reports, and all their `warnings`."""
    parts = {title: _merged(block for block in shared if block["shared"] == name) for name, title in _TITLES.items()}
    terms = dict(
        sorted((pair for block in shared for pair in block.get("terms", [])), key=lambda pair: pair[0].lower())
    )
    sections = {
        "Warnings in full": [{"kind": "warning", "text": text} for text in dict.fromkeys(warnings)],
        **parts,
        "Terms": [{"kind": "terms", "terms": list(terms.items())}] * bool(terms),
    }
    filled = [(title, blocks) for title, blocks in sections.items() if blocks]
    return [
        block
        for number, (title, blocks) in enumerate(filled, 1)
        for block in (heading(title) | {"number": str(number)}, *blocks)
    ]
