"""A document to HTML (nbconvert) and PDF (Typst). Neither needs TeX, a browser or the network."""

import base64
import json
import re
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from cedent.report.blocks import Block, to_html
from cedent.report.document import Document

TEMPLATES = Path(__file__).with_name("templates")
_BREAK = "CEDENTBLOCKBREAK"
_MOST_COLUMNS = 12


@cache
def _pandoc(texts: tuple[str, ...], target: str) -> list[str]:
    """Convert all of a notebook's Markdown in one call. Raw code and images are dropped, so nothing is fetched."""
    import pypandoc

    source = re.sub(r"!\[([^\]]*)\]\([^)]*\)", r"\1", f"\n\n{_BREAK}\n\n".join(texts))
    reader = "markdown-raw_html-raw_tex-raw_attribute-citations-auto_identifiers-yaml_metadata_block"
    options = ["--wrap=none", "--quiet", "--sandbox", *(["--mathml"] if target == "html" else [])]
    converted = pypandoc.convert_text(source, target, reader, options, verify_format=False) if texts else ""
    return re.split(rf"(?:<p>)?{_BREAK}(?:</p>)?", converted)


def _with_markup(document: Document, target: str) -> list[Block]:
    converted = iter(_pandoc(tuple(block["text"] for block in document.body if block["kind"] == "markdown"), target))
    return [
        block | {"markup": next(converted, "").strip()} if block["kind"] == "markdown" else block
        for block in document.body
    ]


def html_page(template: str, **resources: Any) -> str:
    """One of our templates, as a single file that loads nothing."""
    import nbformat
    from nbconvert.exporters import TemplateExporter

    exporter = TemplateExporter(
        template_file=template, template_paths=[str(TEMPLATES)], default_preprocessors=[], exclude_input=True
    )
    # The notebook's outputs are already in `resources`; copying and validating them again would only cost time.
    return exporter.from_notebook_node(nbformat.v4.new_notebook(), {"page": resources})[0]


def write_html(document: Document, path: Path) -> None:
    body = [block | {"html": block.get("markup") or to_html(block)} for block in _with_markup(document, "html")]
    page = html_page("report.html.j2", title=document.meta["title"], subtitle=document.date, body=body)
    path.write_text(page, encoding="utf-8")


def _breakable(text: str) -> str:
    """Let a very long word, such as a hash, wrap inside its cell."""
    return re.sub(r"\S{25,}", lambda long: re.sub(r"([^._/]{16}|[._/])", "\\1\u200b", long[0]), text)


def _parts(view: Block) -> list[Block]:
    """A table too wide for the page, in parts that each repeat its first column."""
    count = len(view["header"])
    rows = [view["header"], *view["rows"]]
    needs = [3 + min(max(len(word) for row in rows for word in [*row[i].split(), ""]), 16) for i in range(count)]
    groups = [[0]]
    for i in range(1, count):
        if len(groups[-1]) >= _MOST_COLUMNS or sum(needs[j] for j in groups[-1]) + needs[i] > 125:
            groups.append([0])
        groups[-1].append(i)
    return [
        {"header": [_breakable(view["header"][i]) for i in group], "numeric": [view["numeric"][i] for i in group],
         "rows": [[_breakable(row[i]) for i in group] for row in view["rows"]]}
        for group in groups
    ]  # fmt: skip


def write_pdf(document: Document, path: Path) -> None:
    """The template reads the report as JSON, so users' text never passes through Typst's markup."""
    import typst

    matplotlib = find_spec("matplotlib")
    assert matplotlib and matplotlib.origin
    with tempfile.TemporaryDirectory() as folder:
        body = []
        for i, block in enumerate(_with_markup(document, "typst")):
            if block["kind"] == "figure":
                name, data = (
                    (f"{i}.png", base64.b64decode(block["png"]))
                    if "png" in block
                    else (f"{i}.svg", block["svg"].encode())
                )
                Path(folder, name).write_bytes(data)
                block = {key: block[key] for key in ("kind", "caption", "alt", "number")} | {"file": name}
            elif block["kind"] == "table":
                view = block["view"]
                block = {key: block[key] for key in ("kind", "caption", "number")} | {
                    "note": view["note"],
                    "total": view["total"],
                    "parts": _parts(view),
                }
            body.append(block)
        report = {"title": document.meta["title"], "subtitle": document.date, "body": body}
        Path(folder, "report.json").write_text(json.dumps(report), encoding="utf-8")
        main = Path(folder, "report.typ")
        main.write_bytes((TEMPLATES / "report.typ").read_bytes())
        fonts = Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf"
        path.write_bytes(typst.compile(str(main), root=folder, font_paths=[str(fonts)]))
