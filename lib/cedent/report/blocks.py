"""Blocks are the pieces of a report: plain dictionaries that travel in a notebook's outputs."""

import base64
from html import escape
from typing import Any

Block = dict[str, Any]
MIME = "application/vnd.cedent+json"


def image_uri(block: Block) -> str:
    if "png" in block:
        return f"data:image/png;base64,{block['png']}"
    return f"data:image/svg+xml;base64,{base64.b64encode(block['svg'].encode()).decode()}"


def _caption(block: Block, kind: str, note: str = "") -> str:
    number = f"<b>{kind} {block['number']}.</b> " if "number" in block else ""
    return number + escape(f"{block['caption']} {note}".strip())


def _table(block: Block) -> str:
    view = block["view"]

    def row(cells: list[str], tag: str) -> str:
        pairs = zip(cells, view["numeric"], strict=True)
        return (
            "<tr>"
            + "".join(f"<{tag}{' class=n' * numeric}>{escape(cell)}</{tag}>" for cell, numeric in pairs)
            + "</tr>"
        )

    body = "\n".join(row(cells, "td") for cells in view["rows"])
    return (
        f"<figure><figcaption>{_caption(block, 'Table', view['note'])}</figcaption><div class=scroll tabindex=0>"
        f"<table{' class=total' * view['total']}><thead>{row(view['header'], 'th')}</thead>"
        f"<tbody>{body}</tbody></table></div></figure>"
    )


def to_html(block: Block) -> str:
    """A block as it shows in JupyterLab and in the HTML report. All text is escaped."""
    match block["kind"]:
        case "text":
            return f"<p>{escape(block['text'])}</p>"
        case "finding":
            return f"<p class=finding><b>{escape(block['lead'])}</b> {escape(block['text'])}</p>"
        case "warning":
            return f"<p class=warning><b>Warning.</b> {escape(block['text'])}</p>"
        case "figure":
            image = f'<img src="{escape(image_uri(block))}" alt="{escape(block["alt"])}">'
            return f"<figure>{image}<figcaption>{_caption(block, 'Figure')}</figcaption></figure>"
        case "table" if block["view"]:
            return _table(block)
    return ""
