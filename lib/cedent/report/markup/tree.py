"""HTML to a tree of known elements. A node is plain text, or a dictionary with a `tag` and `children`."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from bs4 import BeautifulSoup, NavigableString, Tag
from PIL import ImageColor

Element = dict[str, Any]
Node = Any  # text or an element

HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_SAME_AS = {
    **dict.fromkeys(("b",), "strong"),
    **dict.fromkeys(("i", "cite", "var"), "em"),
    **dict.fromkeys(("del", "strike"), "s"),
    **dict.fromkeys(("ins",), "u"),
    **dict.fromkeys(("tt", "kbd", "samp"), "code"),
    **dict.fromkeys(("font", "small", "big", "abbr", "q"), "span"),
    **dict.fromkeys(("center", "section", "details", "summary", "figure", "figcaption", "dl", "dt", "dd"), "div"),
}
_KEPT = {
    *HEADINGS,
    *[
        "p",
        "div",
        "span",
        "strong",
        "em",
        "s",
        "u",
        "mark",
        "sub",
        "sup",
        "code",
        "pre",
        "blockquote",
        "ul",
        "ol",
        "li",
        "a",
        "img",
        "br",
        "hr",
        "table",
    ],
}
KNOWN = {*_KEPT, *_SAME_AS, "thead", "tbody", "tfoot", "tr", "th", "td", "caption", "colgroup", "col"}
_BLOCKS = {*HEADINGS, "p", "div", "pre", "blockquote", "ul", "ol", "li", "hr", "table"}
_PLACEHOLDER = re.compile("\ue000([0-9]+)\ue001")
_DEEPEST = 12  # Typst limits how deeply calls may nest


def placeholder(number: int) -> str:
    return f"\ue000{number}\ue001"


def elements(nodes: Sequence[Node]) -> Iterator[Element]:
    """Every element, however deep."""
    for node in nodes:
        if isinstance(node, dict):
            yield node
            yield from elements(node["children"])


def plain_text(nodes: Sequence[Node]) -> str:
    return "".join(node if isinstance(node, str) else node.get("tex") or plain_text(node["children"]) for node in nodes)


def parse(html: str, formulas: Sequence[Element] = ()) -> list[Node]:
    """`formulas` are the elements that the placeholders in the text stand for."""
    with warnings.catch_warnings(action="ignore"):  # about text that looks like a file's name
        soup = BeautifulSoup(html, "html.parser")
    return _Reader(soup, formulas).children(soup, 0)


def _number(text: Any, otherwise: int) -> int:
    found = re.fullmatch(r"\s*([0-9]{1,4})(px)?\s*", str(text))
    return int(found[1]) if found else otherwise


def _without_gaps(nodes: list[Node]) -> list[Node]:
    """A space beside a paragraph or the like would be set as an empty line."""
    is_block = [False, *(isinstance(node, dict) and node["tag"] in _BLOCKS for node in nodes), False]
    return [node for i, node in enumerate(nodes) if node != " " or not (is_block[i] or is_block[i + 2])]


class _Reader:
    def __init__(self, soup: BeautifulSoup, formulas: Sequence[Element]) -> None:
        self.formulas = formulas
        # A pandas Styler colours its cells by their ids.
        self.rules: dict[str, str] = {}
        for sheet in soup.find_all("style"):
            for selectors, rule in re.findall(r"(?<![^{}])([^{}]*)\{([^{}]*)\}", sheet.extract().get_text()):
                for selector in map(str.strip, selectors.split(",")):
                    self.rules[selector] = f"{self.rules.get(selector, '')};{rule}"

    def children(self, parent: Tag, depth: int) -> list[Node]:
        nodes: list[Node] = []
        for child in parent.children:
            if isinstance(child, Tag):
                nodes += self.text(child.get_text()) if depth > _DEEPEST else [self.element(child, depth + 1)]
            elif type(child) is NavigableString:
                nodes += self.text(re.sub(r"[ \t\r\n]+", " ", child))
        return _without_gaps(nodes)

    def text(self, text: str) -> list[Node]:
        parts = _PLACEHOLDER.split(text)
        nodes: list[Node] = [parts[0]]
        for number, after in zip(map(int, parts[1::2]), parts[2::2], strict=True):
            nodes += [*self.formulas[number : number + 1], after]
        return [node for node in nodes if node]

    def verbatim(self, text: Any) -> str:
        return "".join(node if isinstance(node, str) else node["source"] for node in self.text(str(text)))

    def look(self, tag: Tag) -> dict[str, Any]:
        """Colours and bold type, which often carry meaning. No other style is kept."""
        rule = f"color: {tag.get('color')};{self.rules.get('#' + str(tag.get('id')), '')};{tag.get('style')}"
        style = {key.lower(): value.strip() for key, value in re.findall(r"(?<![\w-])([\w-]+)\s*:([^;]*)", rule)}
        look: dict[str, Any] = {"bold": True} if style.get("font-weight") in ("bold", "700") else {}
        for key, name in (("color", "ink"), ("background", "fill"), ("background-color", "fill")):
            with suppress(KeyError, ValueError):
                look[name] = "#" + bytes(ImageColor.getrgb(style[key])[:3]).hex()
        return look

    def element(self, tag: Tag, depth: int) -> Element:
        name = _SAME_AS.get(tag.name, tag.name)
        if name == "table":
            return self.table(tag, depth)
        if name in ("pre", "code"):
            return {"tag": name, "children": [self.verbatim(tag.get_text()).rstrip("\n")]}
        element = {"tag": name if name in _KEPT else "span", "children": self.children(tag, depth), **self.look(tag)}
        if name == "img":
            element |= {key: self.verbatim(tag.get(key, "")) for key in ("src", "alt")}
            element["width"] = _number(tag.get("width"), 0)
        elif name == "a":
            element["href"] = self.verbatim(tag.get("href", ""))
        elif name in ("ul", "ol"):
            element["children"] = [child for child in element["children"] if child != " "]
            element["start"] = _number(tag.get("start"), 1)
        return element

    def table(self, tag: Tag, depth: int) -> Element:
        """A full grid: a cell that spans others is followed by empty ones."""
        rows = [row for row in tag.find_all("tr") if row.find_parent("table") is tag]
        grid: dict[tuple[int, int], Element] = {}
        for y, row in enumerate(rows):
            x = 0
            for cell in row.find_all(["th", "td"], recursive=False):
                while (y, x) in grid:
                    x += 1
                for down in range(_number(cell.get("rowspan"), 1)):
                    for across in range(min(_number(cell.get("colspan"), 1), 100)):
                        grid[y + down, x + across] = {"tag": "td", "children": []}
                bold = {"bold": True} if cell.name == "th" else {}
                grid[y, x] = {"tag": "td", "children": self.children(cell, depth + 1), **bold, **self.look(cell)}
        width = max((x + 1 for _, x in grid), default=1)
        cells = [[grid.get((y, x), {"tag": "td", "children": []}) for x in range(width)] for y in range(len(rows))]
        caption = tag.find("caption", recursive=False)
        return {
            "tag": "table",
            "children": [{"tag": "tr", "children": row} for row in cells],
            "caption": " ".join(self.verbatim(caption.get_text()).split()) if caption else "",
            "head": sum(row.parent is not None and row.parent.name == "thead" for row in rows),
        }
