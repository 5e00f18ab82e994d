"""Blocks to a report's sections, in the reader's order."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from urllib.parse import unquote

from cedent.report import page_one, terms
from cedent.report.blocks import REWORDED, Block
from cedent.report.markup import tree

_OPENING = ["Findings", "The company", "Inputs", "Analysis"]
_CLOSING = ["Checks", "Published figures", "Provenance"]
_DOUBT_KEYS = ("fact", "mend", "at_stake", "reader")
_HEADLINE_KEYS = ("name", "label", "format", "value")


@dataclass
class Document:
    """`front` is page 1 and `body` the rest; `tables` is all that results.json and the workbook hold."""

    meta: Block
    front: list[Block] = field(default_factory=list)
    body: list[Block] = field(default_factory=list)
    tables: dict[str, Block] = field(default_factory=dict)
    sheets: list[Block] = field(default_factory=list)  # of the workbook alone
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[dict] = field(default_factory=list)  # the warnings as data
    notices: list[str] = field(default_factory=list)
    date: str = ""
    answers: list[dict[str, str]] = field(default_factory=list)
    exhibits: list[Block] = field(default_factory=list)  # charts for the board's paper
    index: str = ""  # the address of the review that it is part of

    @property
    def byline(self) -> str:
        params = self.meta["params"]
        as_of = f"As of {params['as_of']}" if params.get("as_of") else ""
        made = f"Made on {self.date}" if as_of and self.date else self.date
        return " · ".join(filter(None, [params.get("organisation"), params.get("author"), as_of, made]))


def heading(text: str, level: int = 2) -> Block:
    return {"kind": "heading", "level": level, "text": text}


def text_table(caption: str, header: list[str], rows: list[list[str]]) -> Block:
    view = {"header": header, "rows": rows, "numeric": [False] * len(header), "total": False, "note": ""}
    return {"kind": "table", "caption": caption, "view": view, "lead": False}


def _steps(blocks: Iterable[Block]) -> Iterator[list[Block]]:
    """Each run of blocks from one heading to the next."""
    step: list[Block] = []
    for block in blocks:
        if block["kind"] == "heading":
            yield step
            step = []
        step.append(block)
    yield step


def _shown_in_place(step: list[Block]) -> list[Block]:
    """What a step shows where it stands. An optional step with nothing but its own words shows nothing."""
    kinds = ("heading", "rich", "text", "figure")
    shown = [block for block in step if (block["kind"] in kinds or block.get("view")) and not block.get("lead")]
    if any(block["kind"] == "optional" for block in step):
        opening_cell = step[0].get("cell")
        has_content = any(block.get("cell") != opening_cell or "nodes" not in block for block in shown)
    else:
        has_content = any(not block.get("optional") for block in shown)
    return shown if has_content else []


def _sections(blocks: list[Block]) -> dict[str, list[Block]]:
    """Each section's content. One that an analyst has added comes after the analysis."""
    sections: dict[str, list[Block]] = {name: [] for name in _OPENING}
    name, said = "Analysis", set[str]()
    for step in _steps(heading(block["text"]) if block["kind"] == "chapter" else block for block in blocks):
        shown = [block for block in _shown_in_place(step) if block.get("once") not in said]
        said.update(block["once"] for block in shown if "once" in block)
        opens_section = bool(step) and step[0].get("level") == 2
        if opens_section:
            name = step[0]["text"]
            if shown and name not in _CLOSING:
                sections.setdefault(name, [])
            shown = shown[1:]
        if name == "Findings":
            # What is appended to a notebook follows its findings, but belongs to the analysis.
            cells = [block.get("cell", 0) for block in step if block["kind"] == "finding"] if opens_section else []
            sections[name] += [block for block in shown if block.get("cell", 0) < min(cells, default=0)]
            sections["Analysis"] += [block for block in shown if block.get("cell", 0) >= min(cells, default=0)]
        elif shown:
            sections.setdefault(name, []).extend(shown)
    return sections | {name: sections.pop(name, []) for name in _CLOSING}


def _numbered(sections: dict[str, list[Block]]) -> list[list[Block]]:
    numbered, counts = [], {"table": 0, "figure": 0}
    for number, (name, content) in enumerate(sections.items(), 1):
        steps, blocks = 0, [heading(name) | {"number": str(number)}]
        for block in content:
            if block["kind"] == "heading":
                steps += 1
                block = block | {"number": f"{number}.{steps}"}
            elif block["kind"] in counts:
                counts[block["kind"]] += 1
                block = block | {"number": counts[block["kind"]]}
            blocks.append(block)
        numbered.append(blocks)
    return numbered


def _mend_links(blocks: list[Block]) -> None:
    """A link leads to a heading, the web or an e-mail address. Any other is left as its text."""

    def slug(text: str) -> str:
        return re.sub(r"[\W_]+", "", unquote(text)).casefold()

    targets = {slug(block["text"]): f"#s{block['number']}" for block in blocks if block["kind"] == "heading"}
    for block in blocks:
        for link in (element for element in tree.elements(block.get("nodes", [])) if element["tag"] == "a"):
            address = link.pop("href")
            if address.startswith("#") and slug(address) in targets:
                link["href"] = targets[slug(address)]
            elif re.fullmatch(r"(https?://|mailto:).{1,2000}", address, re.IGNORECASE):
                link["href"] = address
            else:
                link["tag"] = "span"


def _stored_tables(blocks: list[Block]) -> dict[str, Block]:
    tables = {block["name"]: block for block in blocks if block["kind"] == "table" and "name" in block}
    headlines = {block["name"]: block for block in blocks if block["kind"] == "headline"}
    if headlines:
        tables["headlines"] = {
            "caption": "The headline figures.",
            "columns": ["headline", *_HEADLINE_KEYS[1:]],
            "rows": [[block[key] for key in _HEADLINE_KEYS] for block in headlines.values()],
        }
    return tables


def _reworded(blocks: Iterable[Block]) -> list[Block]:
    found: list[Block] = []
    for block in blocks:
        for i, own in enumerate(found if block["kind"] == "reword" else []):
            if own["kind"] in REWORDED:
                found[i] = own | {key: own[key].replace(block["old"], block["new"]) for key in ("lead", "text")}
        found.append(block)
    return found


def assemble(blocks: Iterable[Block], date: str = "", is_bound: bool = False) -> Document:
    """Findings, key figures, lead charts and the gravest warnings go first, wherever they were made.

    One that `is_bound` into a pack leaves its warnings in full to that.
    """
    blocks = _reworded(blocks)
    untitled = {"study": "", "title": "Report", "unit": "", "params": {}}
    meta = next((block for block in reversed(blocks) if block["kind"] == "meta"), untitled)
    document = Document(meta, tables=_stored_tables(blocks), date=date)
    notices = {f"In {b['where']}, {b['text']}": b["in_report"] for b in blocks if b["kind"] == "notice"}
    document.notices = list(notices)
    document.sheets = list({block["title"]: block for block in blocks if block["kind"] == "sheet"}.values())
    document.findings = [f"{block['lead']} {block['text']}".strip() for block in page_one.findings(blocks)]
    raised = page_one.warnings(blocks)
    document.doubts = [
        {key: block.get(key) for key in _DOUBT_KEYS} | {"fact": block.get("fact") or block["text"]} for block in raised
    ]
    document.warnings = [block["text"] for block in raised] + [text for text, in_report in notices.items() if in_report]

    sections = _sections(blocks)
    in_brief = page_one.gravest(blocks)
    answers = [block for block in blocks if block.get("topic")]
    for_the_board = [block for block in blocks if block["kind"] == "figure" and block.get("board")]
    document.exhibits = [{key: block[key] for key in ("svg", "narrow", "caption", "alt")} for block in for_the_board]
    found = dict.fromkeys((block["topic"], block["lead"], block["text"]) for block in answers)
    document.answers = [dict(zip(("topic", "lead", "text"), answer, strict=True)) for answer in found]
    further = [{"kind": "warning", "text": text} for text in document.warnings if text not in in_brief]
    more = (len(document.warnings) - len(in_brief)) * (not is_bound)
    sections["Findings"] = page_one.page(blocks, sections["Findings"], in_brief, more)
    if further and not is_bound:
        sections["Checks"] += [heading("Warnings in full", 3), *further]
    sections = {name: content for name, content in sections.items() if content or name not in _OPENING + _CLOSING}
    if "Provenance" in sections and (used := terms.used_in(block for own in sections.values() for block in own)):
        sections["Terms"] = [*sections.pop("Terms", []), used | {"shared": "terms"}]
    numbered = _numbered(sections)
    if "Findings" in sections:
        document.front = numbered.pop(0)
    document.body = [block for section in numbered for block in section]
    if len(sections) > 2 + 2 * is_bound:
        document.body.insert(0, {"kind": "contents"})
    _mend_links(document.front + document.body)
    return document
