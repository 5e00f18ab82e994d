"""A tree as HTML. All text is escaped."""

from collections.abc import Sequence
from html import escape

from cedent.report.markup.tree import Element, Node


def to_html(nodes: Sequence[Node]) -> str:
    return "".join(escape(node) if isinstance(node, str) else _element(node) for node in nodes)


def _attributes(element: Element) -> str:
    styles = [f"{css}:{element[key]}" for key, css in (("ink", "color"), ("fill", "background")) if key in element]
    if element.get("bold"):
        styles.append("font-weight:bold")
    attributes = {key: element.get(key) for key in ("href", "src", "alt", "width", "start")}
    attributes["style"] = ";".join(styles)
    return "".join(f' {key}="{escape(str(value))}"' for key, value in attributes.items() if value)


def _element(element: Element) -> str:
    tag = element["tag"]
    if tag == "math":
        return element["mathml"]
    if tag == "table":
        head, body = element["children"][: element["head"]], element["children"][element["head"] :]
        return (
            f"<figure><figcaption>{escape(element['caption'])}</figcaption><div class=scroll tabindex=0>"
            f"<table><thead>{to_html(head)}</thead><tbody>{to_html(body)}</tbody></table></div></figure>"
        )
    if tag in ("br", "hr", "img"):
        return f"<{tag}{_attributes(element)}>"
    return f"<{tag}{_attributes(element)}>{to_html(element['children'])}</{tag}>"
