"""One output of a code cell as blocks: what it shows, or a notice that it cannot be carried."""

import base64
import re
from collections.abc import Iterator
from typing import Any

from cedent.report import typesetting
from cedent.report.blocks import MIME, Block
from cedent.report.markup import markdown, tree
from cedent.vocabulary import PEEK

_MOST_LINES = 300
_NEEDS_A_BROWSER = re.compile(r"<(script|iframe|object|embed|video|audio|canvas|svg|form)\b", re.IGNORECASE)
# What matplotlib's calls return, and other objects that have nothing to show.
_ECHO = re.compile(r"(array)?[\[(]*(<[\w.]+[ :].*>|Text\(.*)[\])]*(,\s+dtype=object\))?", re.DOTALL)


def rich(nodes: list[tree.Node]) -> Block:
    return {"kind": "rich", "nodes": nodes}


def notice(text: str, in_report: bool = True) -> Block:
    """For the person who runs the report: something that the notebook showed is not in it."""
    return {"kind": "notice", "text": text, "in_report": in_report}


def _printed(text: str) -> Iterator[Block]:
    lines = re.sub(r"\x1b\[[0-9;]*[A-Za-z]|(?<![^\n])[^\n]*\r(?!\n)", "", text).rstrip().splitlines()
    if lines:
        yield rich([{"tag": "pre", "children": ["\n".join(lines[:_MOST_LINES])]}])
    if len(lines) > _MOST_LINES:
        yield notice(f"only the first {_MOST_LINES} of {len(lines):,} printed lines are shown. Use report.table.")


def picture_in(data: dict[str, Any]) -> str | None:
    if "image/svg+xml" in data:
        return "data:image/svg+xml;base64," + base64.b64encode(data["image/svg+xml"].encode()).decode()
    kind = next((kind for kind in ("image/png", "image/jpeg", "image/gif") if kind in data), None)
    return kind and f"data:{kind};base64,{''.join(data[kind].split())}"


def _displayed(data: dict[str, Any], is_last_value: bool) -> Iterator[Block]:
    html = data.get("text/html", "")
    # A Styler does not escape its cells, so a tag inside a table is a user's text.
    is_table = "<table" in html and not _NEEDS_A_BROWSER.search(re.sub(r"(?s)<table.*</table>", "", html))
    picture = picture_in(data)
    is_bare = html.startswith(PEEK) or set(data) == {"text/plain"}
    if MIME in data:
        yield dict(data[MIME])
    elif is_last_value and is_bare:
        if html or not _ECHO.fullmatch(data["text/plain"]):
            yield notice("its last value is not in the report. To have it there, use `display` or `print`.", False)
    elif "text/markdown" in data:
        yield rich(markdown.parse(data["text/markdown"]))
    elif html and (is_table or not _NEEDS_A_BROWSER.search(html)):
        yield rich(tree.parse(re.sub(r"(?s)<table.*</table>", lambda table: markdown.known_html(table[0]), html)))
    elif picture and typesetting.accepts_picture(picture):
        yield {"kind": "figure", "uri": picture, "caption": "", "alt": "A picture from the notebook.", "lead": False}
    elif "text/latex" in data:
        yield rich(markdown.parse(data["text/latex"]))
    elif kinds := sorted(set(data) - {"text/plain"}):
        yield notice(f"its output ({', '.join(kinds)}) cannot be put on paper. Show it as a table or a picture.")
    else:
        yield from _printed(data.get("text/plain", ""))


def blocks_of(output: Any) -> Iterator[Block]:
    if output["output_type"] == "error":
        yield notice(f"it raised {output['ename']}, and the run went on, as the cell's tag allows.")
    elif output["output_type"] != "stream":
        yield from _displayed(output["data"], output["output_type"] == "execute_result")
    elif output["name"] == "stdout":
        yield from _printed(output["text"])
    elif shortfalls := re.findall(r"AccuracyWarning: (.*)", output["text"]):
        yield from ({"kind": "shortfall", "text": text} for text in shortfalls)
    elif text := output["text"].strip():
        said = [*re.findall(r"\b\w*Warning: .*", text), text.splitlines()[0]][0]
        yield notice(f"its message is not in the report: {said[:200]}", in_report=False)
