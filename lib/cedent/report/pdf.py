"""A document as PDF. The template reads it as JSON, so users' text never passes through Typst's markup."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cedent.report import typesetting
from cedent.report.blocks import Block, image_uri, number_and_unit
from cedent.report.document import Document
from cedent.report.markup import tree

_TEMPLATE = Path(__file__).with_name("templates") / "report.typ"
_MOST_COLUMNS, _CHARACTERS_A_LINE = 12, 125


def _breakable(text: str) -> str:
    """Let a very long word, such as a hash, wrap inside its cell."""
    return re.sub(r"\S{25,}", lambda long: re.sub(r"([^._/]{16}|[._/])", "\\1\u200b", long[0]), text)


def _column_groups(rows: Sequence[Sequence[str]]) -> list[list[int]]:
    """A table too wide for the page goes in parts, which each repeat its first column."""
    longest_words = [max(map(len, " ".join(column).split()), default=0) for column in zip(*rows, strict=True)]
    widths = [3 + min(length, 16) for length in longest_words]
    groups = [[0]]
    for i in range(1, len(widths)):
        if len(groups[-1]) >= _MOST_COLUMNS or sum(widths[j] for j in groups[-1]) + widths[i] > _CHARACTERS_A_LINE:
            groups.append([0])
        groups[-1].append(i)
    return groups


def _parts(cells: list[list[Any]], texts: list[list[str]], head: int, numeric: list[bool]) -> list[Block]:
    parts = []
    for group in _column_groups(texts):
        rows = [[row[i] for i in group] for row in cells]
        characters = sum(len(row[i]) for row in texts for i in group)
        is_small = len(rows) <= 18 and characters < 2500
        parts.append({"rows": rows, "head": head, "numeric": [numeric[i] for i in group], "small": is_small})
    return parts


class _Content:
    """Blocks in the form that the template reads, and the files of their pictures."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def picture(self, uri: str) -> str:
        name, content = typesetting.picture_file(uri, len(self.files))
        self.files[name] = content
        return name

    def node(self, node: tree.Node, in_cell: bool = False) -> tree.Node:
        if isinstance(node, str):
            return _breakable(node) if in_cell else node
        if node["tag"] == "img":
            return node | {"src": self.picture(node["src"])}
        if node["tag"] != "table":
            return node | {"children": [self.node(child, in_cell) for child in node["children"]]}
        rows = [row["children"] for row in node["children"]]
        texts = [[tree.plain_text([cell]).strip() for cell in row] for row in rows]
        columns = list(zip(*texts, strict=True))
        numeric = [not re.search(r"[^\W\d_]{4}", " ".join(column[node["head"] :])) for column in columns]
        cells = [[self.node(cell, True) for cell in row] for row in rows]
        return node | {"children": [], "parts": _parts(cells, texts, node["head"], numeric) if rows else []}

    def block(self, block: Block) -> Block:
        if block["kind"] == "figure":
            kept = {key: block.get(key) for key in ("kind", "caption", "alt", "number")}
            return kept | {"file": self.picture(image_uri(block)), "is_chart": "svg" in block}
        if block["kind"] == "charts":
            return block | {"charts": list(map(self.block, block["charts"]))}
        if block["kind"] == "table":
            view = block["view"]
            texts = [view["header"], *view["rows"]]
            parts = _parts([list(map(_breakable, row)) for row in texts], texts, 1, view["numeric"])
            kept = {key: block[key] for key in ("kind", "caption", "number")}
            return (
                kept
                | {"note": view["note"], "total": view["total"], "parts": parts}
                | {look: look in block for look in ("fine", "large")}
            )
        if block["kind"] == "key_figures":
            return block | {"figures": [[label, *number_and_unit(text)] for label, text in block["figures"]]}
        if "nodes" in block:
            return block | {"nodes": [self.node(node) for node in block["nodes"]]}
        return block


def write_pdf(document: Document, path: Path, text_size: float = 10) -> None:
    content, logo = _Content(), document.meta.get("logo")
    report = {
        "title": document.meta["title"],
        "size": text_size,
        "subtitle": document.byline,
        "logo": logo and content.picture(logo),
        "front": [content.block(block) for block in document.front],
        "body": [content.block(block) for block in document.body],
    }
    files = content.files | {"report.json": json.dumps(report).encode()}
    path.write_bytes(typesetting.compile_pdf(_TEMPLATE.read_text(encoding="utf-8"), files))
