"""An executed notebook, or a list of blocks, to a report's sections in the reader's order."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from cedent.report.blocks import MIME, Block

SECTIONS = ["Findings", "Inputs", "Analysis", "Checks", "Published figures", "Provenance"]
_HEADING = re.compile(r"^(#{2,3}) +(.+?) *$", re.MULTILINE)


@dataclass
class Document:
    """`body` is what shows, in order; `tables` is all that results.json and the workbook hold."""

    meta: Block
    body: list[Block] = field(default_factory=list)
    tables: dict[str, Block] = field(default_factory=dict)
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    date: str = ""


def heading(text: str, level: int = 2) -> Block:
    return {"kind": "heading", "level": level, "text": text}


def text_table(caption: str, header: list[str], rows: list[list[str]]) -> Block:
    view = {"header": header, "rows": rows, "numeric": [False] * len(header), "total": False, "note": ""}
    return {"kind": "table", "caption": caption, "view": view, "lead": False}


def notebook_blocks(notebook: Any) -> Iterator[Block]:
    """Headings, Markdown and what the code put in the report. Prints and reprs stay in the notebook."""
    shortfalls: list[str] = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            first, *rest = _HEADING.split(cell.source)
            yield {"kind": "markdown", "text": first.strip()}
            for marks, title, text in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
                yield from (heading(title, len(marks)), {"kind": "markdown", "text": text.strip()})
        elif cell.cell_type == "code":
            yield {"kind": "code"}
            for output in cell.outputs:
                data = output.get("data", {})
                if MIME in data:
                    yield dict(data[MIME])
                elif "image/png" in data:
                    yield {
                        "kind": "figure",
                        "png": data["image/png"],
                        "caption": "",
                        "alt": "A chart from the notebook.",
                        "lead": False,
                    }
                shortfalls += re.findall(r"AccuracyWarning: (.*)", output.get("text", ""))
    if shortfalls:
        worst = max(shortfalls, key=lambda text: float([*re.findall(r"accurate to (\S+)", text), "inf"][0]))
        yield {"kind": "warning", "text": f"The numerical method fell short of its aim. {worst}"}


def _steps(blocks: Iterable[Block]) -> Iterator[tuple[str, list[Block]]]:
    """Each run of blocks from one heading to the next, with the section that it is in."""
    section = ""
    step: list[Block] = []
    for block in blocks:
        if block["kind"] == "heading":
            yield section, step
            section, step = block["text"] if block["level"] == 2 else section, []
        if block["kind"] != "heading" or block["level"] > 2:
            step.append(block)
    yield section, step


def assemble(blocks: Iterable[Block], date: str = "") -> Document:
    """Findings, warnings and lead charts go first. A step whose code showed nothing is left out, heading and all."""
    document = Document({"study": "", "title": "Report", "unit": "", "params": {}}, date=date)
    sections: dict[str, list[Block]] = {name: [] for name in SECTIONS}
    front: dict[str, list[Block]] = {"finding": [], "warning": [], "figure": [], "table": []}
    headlines = {}
    for section, step in _steps(blocks):
        shown = []
        for block in step:
            kind = block["kind"]
            if kind == "table" and "name" in block:
                document.tables[block["name"]] = block
            if kind == "meta":
                document.meta = block
            elif kind == "headline":
                headlines[block["name"]] = [block[key] for key in ("name", "label", "format", "value")]
            elif kind == "code" or not (block.get("text") or block.get("view") or kind in ("figure", "finding")):
                continue
            elif kind in ("finding", "warning") or block.get("lead"):
                front[kind] += [] if block in front[kind] else [block]
            elif section or kind != "markdown":
                shown.append(block)
        ran = any(block["kind"] == "code" for block in step)
        if any(block["kind"] not in ("heading", "markdown") for block in shown) or (section != "Findings" and not ran):
            # What an analyst appends at the end of a notebook follows its findings, but belongs to the analysis.
            sections.setdefault("Analysis" if section in ("", "Findings") else section, []).extend(shown)
    sections["Findings"] = [block for group in front.values() for block in group]
    sections["Provenance"] = sections.pop("Provenance")
    document.findings = [f"{block['lead']} {block['text']}".strip() for block in front["finding"]]
    document.warnings = [block["text"] for block in front["warning"]]
    if headlines:
        columns = ["headline", "label", "format", "value"]
        document.tables["headlines"] = {
            "caption": "The headline figures.",
            "columns": columns,
            "rows": list(headlines.values()),
        }
    document.body = _numbered({name: content for name, content in sections.items() if content})
    return document


def _numbered(sections: dict[str, list[Block]]) -> list[Block]:
    body, counts = [], {"table": 0, "figure": 0}
    for number, (name, content) in enumerate(sections.items(), 1):
        steps = 0
        body.append(heading(name) | {"number": str(number)})
        for block in content:
            if block["kind"] == "heading":
                steps += 1
                block = block | {"number": f"{number}.{steps}"}
            elif block["kind"] in counts:
                counts[block["kind"]] += 1
                block = block | {"number": counts[block["kind"]]}
            body.append(block)
        if number == 1 and len(sections) > 2:
            body.append({"kind": "contents"})
    return body
