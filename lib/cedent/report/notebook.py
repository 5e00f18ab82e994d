"""An executed notebook as blocks, in its own order."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby
from math import inf
from types import SimpleNamespace
from typing import Any
from urllib.parse import unquote

from cedent.report import outputs, typesetting
from cedent.report.blocks import MIME, Block
from cedent.report.document import heading
from cedent.report.markup import formulas, markdown, tree
from cedent.report.outputs import notice, rich

Pictures = Callable[[str], str | None]  # a path as written, to the picture's data address
_HIDDEN = {"hidden", "hide", "hide-cell", "hide-output", "remove-cell", "remove-output"}
_LEVELS = {"h1": 2, "h2": 2, "h3": 3}


def own_cells(cells: list[Any]) -> list[Any]:
    """The cells as their author counts them, without the one that papermill adds."""
    return [cell for cell in cells if "injected-parameters" not in cell.metadata.get("tags", [])]


def describe(cell: Any, number: int) -> str:
    first_line = cell.source.strip().partition("\n")[0]
    return f"cell {number} ({first_line[:70]})"


def _at_headings(nodes: list[tree.Node]) -> Iterator[Block]:
    def is_heading(node: tree.Node) -> bool:
        return isinstance(node, dict) and node["tag"] in _LEVELS

    for are_headings, group in groupby(nodes, is_heading):
        run = list(group)
        if are_headings:
            for node in run:
                title = tree.plain_text(node["children"]).strip()
                yield heading(title, _LEVELS[node["tag"]]) | {"nodes": node["children"]}
        elif any(node != " " for node in run):
            yield rich(run)


def _embed(image: tree.Element, cell: Any, pictures: Pictures) -> Iterator[Block]:
    """Put the picture itself in place of its address, or else a line that names it."""
    written, uri = image["src"], None
    if written.startswith("attachment:"):
        attached = cell.attachments.get(unquote(written.removeprefix("attachment:")), {})
        uri, why = outputs.picture_in(attached), "is not attached. Paste it again"
    elif written.startswith("data:image/"):
        uri, written, why = written, "in the text", "is damaged. Paste it again"
    elif re.match(r"[A-Za-z][\w+.-]+:|//|\\\\", written):
        why = "is never fetched. Save it beside the notebook"
    else:
        uri, why = pictures(unquote(written)), "is missing or is no PNG, JPEG, GIF or SVG. Save it beside the notebook"
    if uri and typesetting.accepts_picture(uri):
        image.update(src=uri, alt=image["alt"] or "A picture from the notebook.")
        return
    words = f"[Picture: {image['alt'] or written.rsplit('/', 1)[-1]}]"
    image.clear()
    image.update(tag="em", children=[words])
    yield notice(f"the picture {written[:100]} {why}.")


def _when_hidden(block: Block) -> Block | None:
    """A hidden cell still stores its figures and raises its warnings."""
    if block["kind"] == "table" and "name" in block:
        return block | {"view": None}
    return block if block["kind"] in ("meta", "headline", "warning", "shortfall", "reword") else None


def _cell_blocks(cell: Any, pictures: Pictures) -> Iterator[Block]:
    tags = {tag.lower().replace("_", "-") for tag in cell.metadata.get("tags", [])}
    if cell.cell_type == "code":
        blocks = [block for output in cell.outputs for block in outputs.blocks_of(output)]
    elif cell.cell_type == "markdown":
        blocks = [rich(markdown.parse(cell.source))]
    else:
        blocks = [rich([{"tag": "pre", "children": [cell.source]}])] if cell.source.strip() else []
    if tags & _HIDDEN:
        yield from filter(None, map(_when_hidden, blocks))
        return
    if "optional" in tags and cell.cell_type == "code":
        yield {"kind": "optional"}
    for block in blocks:
        if block["kind"] != "rich":
            yield block
            continue
        for image in [element for element in tree.elements(block["nodes"]) if element["tag"] == "img"]:
            yield from _embed(image, cell, pictures)
        is_optional = "optional" in tags and cell.cell_type == "markdown"
        yield from (
            part | {"optional": is_optional, "workings": "workings" in tags} for part in _at_headings(block["nodes"])
        )


def _worst_shortfall(blocks: list[Block]) -> list[Block]:
    def error(text: str) -> float:
        stated = re.search(r"accurate to (\S+)", text)
        return float(stated[1]) if stated else inf

    texts = [block["text"] for block in blocks if block["kind"] == "shortfall"]
    if not texts:
        return []
    return [{"kind": "warning", "text": f"The numerical method fell short of its aim. {max(texts, key=error)}"}]


def _with_chapters(cells: list[Any]) -> Iterator[tuple[Any, str]]:
    """Each cell, and where it stands.

    One that ran a line's notebook has marked where each of that one's cells began.
    """
    for number, cell in enumerate(own_cells(cells), 1):
        own, where = SimpleNamespace(**{"attachments": {}, **cell, "outputs": []}), describe(cell, number)
        found = [(own, where)]
        for output in cell.get("outputs", []):
            mark = output.get("data", {}).get(MIME, {})
            if mark.get("kind") == "cell":
                found.append((SimpleNamespace(**vars(own) | mark["cell"] | {"outputs": []}), mark["where"] or where))
            else:
                found[-1][0].outputs.append(output)
        yield from found


def _in_a_chapter(block: Block, cell: Any, name: str) -> Block:
    """The notebook's sections become steps. Its own words are the same for every line, and are said `once`."""
    if block["kind"] == "heading":
        return block | {"level": 3, "optional": block["level"] == 2 or block.get("optional")}
    return block | {"once": name} if cell.cell_type == "markdown" else block


def notebook_blocks(notebook: Any, pictures: Pictures = lambda _: None) -> list[Block]:
    """All that the notebook says and shows, and a notice for whatever a report cannot carry."""
    blocks: list[Block] = []
    for number, (cell, where) in enumerate(_with_chapters(notebook.cells), 1):
        own = _cell_blocks(cell, pictures)
        if in_chapter := getattr(cell, "in_chapter", None):
            own = (_in_a_chapter(block, cell, f"{in_chapter} {place}") for place, block in enumerate(own))
        blocks += [block | {"cell": number, "where": where} for block in own]
    found = [
        (element, block["where"])
        for block in blocks
        for element in tree.elements(block.get("nodes", []))
        if element["tag"] == "math"
    ]
    formulas.typeset([formula for formula, _ in found])
    for formula, where in found:
        if formula["tag"] != "math":
            text = f"the formula {formula['source'][:60]} cannot be typeset, and is shown as written."
            blocks.append(notice(text) | {"where": where})
    return blocks + _worst_shortfall(blocks)
