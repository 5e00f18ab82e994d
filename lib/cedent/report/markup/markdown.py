"""Markdown to a tree, by Jupyter's rules: GitHub's Markdown, some HTML, and TeX formulas."""

import re
from html import escape
from typing import Any

from markdown_it import MarkdownIt

from cedent.report.markup import tree
from cedent.report.markup.tree import Node

# Code comes first, so that a dollar sign in it starts no formula. "$5 and $10" is money.
_FORMULA = re.compile(
    r"""
      (?P<code> ^[ >]*(?P<fence>`{3,}+|~{3,}+)[^`\n]*\n .*? (?:^[ >]*(?P=fence)|\Z)
              | (?<!`)(?P<ticks>`++) (?:(?!\n\n).)+? (?P=ticks) | \\\$ )
    | \$\$ (?P<display>.+?) \$\$
    | \\\\\[ (?P<bracketed>.+?) \\\\\]
    | (?P<environment> \\begin\{(?P<name>[A-Za-z]+\*?)\} .*? \\end\{(?P=name)\} )
    | \\\\\( (?P<parenthesised>.+?) \\\\\)
    | \$ (?!\d[^$]*\s\$) (?P<inline>(?:\\.|(?!\n\s*\n)[^$\\])+) \$ (?!\d)
    """,
    re.VERBOSE | re.MULTILINE | re.DOTALL,
)
_TAG = re.compile(r"</?([A-Za-z][\w:-]*)[^<>]*>")


def known_html(html: str) -> str:
    """A tag that a report does not carry, such as <script> or <limit>, stays as text."""
    return _TAG.sub(lambda tag: tag[0] if tag[1].lower() in tree.KNOWN else escape(tag[0]), html)


def _render_html(_renderer: Any, tokens: Any, index: int, *_: Any) -> str:
    return known_html(tokens[index].content)


_PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])
_PARSER.add_render_rule("html_inline", _render_html)
_PARSER.add_render_rule("html_block", _render_html)


def parse(source: str) -> list[Node]:
    """Formulas are lifted out first, since Markdown would take their stars and underscores for emphasis."""
    formulas: list[dict[str, Any]] = []

    def lift(found: re.Match[str]) -> str:
        if found["code"]:
            return found[0]
        alone = found["display"] or found["bracketed"] or found["environment"]
        tex = alone or found["inline"] or found["parenthesised"]
        formulas.append({"tag": "math", "tex": tex, "display": bool(alone), "source": found[0], "children": []})
        return tree.placeholder(len(formulas) - 1)

    return tree.parse(_PARSER.render(_FORMULA.sub(lift, source)), formulas)
