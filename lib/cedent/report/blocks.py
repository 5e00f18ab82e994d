"""Blocks are the pieces of a report: plain dictionaries that travel in a notebook's outputs."""

import base64
import os
import re
from contextvars import ContextVar
from dataclasses import dataclass, field
from html import escape
from typing import Any

Block = dict[str, Any]
MIME = "application/vnd.cedent+json"
REWORDED = ("finding", "answer")  # the kinds of block that `reword` reaches
FORMATS_VARIABLE = "CEDENT_FORMATS"  # tells a kernel what will be written, so that it draws no chart in vain

# Without colours of its own, so that it suits a light and a dark theme.
NOTEBOOK_STYLE = """<style>
.cedent .decision { font-size: 1.35em; font-weight: bold; margin-bottom: .3em }
.cedent .key-figures { display: flex; flex-wrap: wrap; gap: .6em; margin: .6em 0 }
.cedent .key-figures > div { padding: .5em .9em; background: rgba(86, 180, 233, .15); border-radius: 4px }
.cedent .key-figures > div > b { display: block } .cedent .large { font-size: 1.4em }
.cedent .warning { border-left: 4px solid #E69F00; background: rgba(230, 159, 0, .12); padding: .4em .7em }
.cedent figure { margin: .5em 0 } .cedent img { max-width: 100% } .cedent table { margin-left: 0 }
.cedent th, .cedent td { text-align: left } .cedent .n { text-align: right }
</style>"""


@dataclass
class Collector:
    """Takes a notebook's blocks in place of the display, when it runs in this process."""

    draws_lead: bool
    blocks: list[Block] = field(default_factory=list)


COLLECTOR: ContextVar[Collector | None] = ContextVar("collector", default=None)


def is_in_a_run() -> bool:
    """Whether cedent is running the notebook, and not an analyst."""
    return bool(COLLECTOR.get()) or FORMATS_VARIABLE in os.environ


def _svg_uri(svg: str) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def image_uri(block: Block) -> str:
    return block.get("uri") or _svg_uri(block["svg"])


def number_and_unit(text: str) -> tuple[str, str]:
    """A key figure's number stands large, and its unit small beneath it."""
    found = re.fullmatch(r"(.*[0-9]%?(?: million| billion)?+) (\D+)", text)
    return (found[1], found[2]) if found else (text, "")


def _key_figures(block: Block) -> str:
    cards = []
    for label, text in block["figures"]:
        number, unit = number_and_unit(text)
        cards.append(f"<div>{escape(label)} <b><b class=large>{escape(number)}</b> {escape(unit)}</b></div>")
    return f"<div class=key-figures>{''.join(cards)}</div>"


def _figure(block: Block) -> str:
    """On a phone a chart is shown in its narrow form, or else scrolls sideways at a size that can be read."""
    look = " class=chart" if "svg" in block else ""
    image = f'<img{look} src="{escape(image_uri(block))}" alt="{escape(block["alt"])}">'
    if block.get("narrow"):
        image = f'<picture><source media="(max-width: 36rem)" srcset="{_svg_uri(block["narrow"])}">{image}</picture>'
    else:
        image = f"<div class=scroll>{image}</div>"
    return f"<figure>{image}<figcaption>{_caption(block, 'Figure')}</figcaption></figure>"


def _small_chart(block: Block) -> str:
    image = f'<img class=chart src="{escape(image_uri(block))}" alt="{escape(block["alt"])}">'
    return f"<figure><figcaption>{escape(block['caption'])}</figcaption>{image}</figure>"


def _caption(block: Block, kind: str, note: str = "") -> str:
    number = f"<b>{kind} {block['number']}.</b> " if block.get("number") else ""
    return number + escape(f"{block['caption']} {note}".strip())


def _table(block: Block) -> str:
    view = block["view"]

    def row(cells: list[str], tag: str) -> str:
        written = []
        for cell, numeric in zip(cells, view["numeric"], strict=True):
            look = " class=long" if len(cell) > 36 else ""
            written.append(f"<{tag}{' class=n' if numeric else look}>{escape(cell)}</{tag}>")
        return f"<tr>{''.join(written)}</tr>"

    looks = ["total"] * view["total"] + ["brief"] * ("large" in block)
    look = f' class="{" ".join(looks)}"' if looks else ""
    body = "\n".join(row(cells, "td") for cells in view["rows"])
    return (
        f"<figure><figcaption>{_caption(block, 'Table', view['note'])}</figcaption><div class=scroll tabindex=0>"
        f"<table{look}><thead>{row(view['header'], 'th')}</thead>"
        f"<tbody>{body}</tbody></table></div></figure>"
    )


def to_html(block: Block) -> str:
    """A block as it shows in JupyterLab and in the HTML report. All text is escaped."""
    match block["kind"]:
        case "heading" | "question":
            return f"<h3>{escape(block['text'])}</h3>"
        case "chapter":
            return f"<h2>{escape(block['text'])}</h2>"
        case "text":
            return f"<p>{escape(block['text'])}</p>"
        case "finding":
            return f"<p class=finding><b>{escape(block['lead'])}</b> {escape(block['text'])}</p>"
        case "reword":
            return f"<p class=finding><s>{escape(block['old'])}</s> {escape(block['new'])}</p>"
        case "warning":
            return f"<p class=warning><b>Warning.</b> {escape(block['text'])}</p>"
        case "decision":
            return f"<p class=decision>{escape(block['lead'])}</p><p>{escape(block['text'])}</p>"
        case "key_figures":
            return _key_figures(block)
        case "terms":
            entries = (f"<p><b>{escape(term)}.</b> {escape(meaning)}</p>" for term, meaning in block["terms"])
            return f"<div class=terms>{''.join(entries)}</div>"
        case "signature":
            return f"<div class=signature>{''.join(f'<div>{escape(label)}</div>' for label in block['labels'])}</div>"
        case "note":
            return f"<p class=subtitle>{escape(block['text'])}</p>"
        case "figure":
            return _figure(block)
        case "charts":
            return f"<div class=charts>{''.join(map(_small_chart, block['charts']))}</div>"
        case "table" if block["view"]:
            return _table(block)
    return ""


def for_jupyter(block: Block) -> str:
    html = to_html(block | {"narrow": None})
    # JupyterLab would take text between two dollar signs for a formula.
    html = html if block["kind"] == "figure" else html.replace("$", "<span>$</span>")
    return NOTEBOOK_STYLE if block["kind"] == "meta" else html and f"<div class=cedent>{html}</div>"
