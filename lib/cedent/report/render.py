"""A document as HTML, by nbconvert. It needs no script and no network."""

from pathlib import Path
from typing import Any

from cedent.report.blocks import Block, to_html
from cedent.report.document import Document
from cedent.report.markup import html

TEMPLATES = Path(__file__).with_name("templates")


def html_page(template: str, **resources: Any) -> str:
    """One of our templates, as a single file that loads nothing."""
    import nbformat
    from nbconvert.exporters import TemplateExporter

    exporter = TemplateExporter(
        template_file=template, template_paths=[str(TEMPLATES)], default_preprocessors=[], exclude_input=True
    )
    # The notebook's outputs are already in `resources`; copying and validating them again would only cost time.
    return exporter.from_notebook_node(nbformat.v4.new_notebook(), {"page": resources})[0]


def _markup(block: Block) -> str:
    if block["kind"] == "heading":
        return html.to_html(block.get("nodes", [block["text"]]))
    return f"<div>{html.to_html(block['nodes'])}</div>" if block["kind"] == "rich" else to_html(block)


def write_html(document: Document, path: Path) -> None:
    body = [block | {"html": _markup(block)} for block in document.front + document.body]
    title, logo = document.meta["title"], document.meta.get("logo")
    page = html_page(
        "report.html.j2", title=title, subtitle=document.byline, logo=logo, body=body, index=document.index
    )
    path.write_text(page, encoding="utf-8")
