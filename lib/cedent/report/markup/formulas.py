"""TeX formulas to MathML and to Typst, by pandoc."""

import os
import re
import subprocess
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from cedent.report import typesetting
from cedent.report.markup.tree import Element

_BREAK = "CEDENTFORMULABREAK"
_MACRO = re.compile(r"\\(?:re)?newcommand\s*\{?\\\w+\}?(?:\[\d\])?\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}")
# Names that pandoc writes and Typst has dropped. The character itself is understood by every Typst.
_SYMBOLS = {
    "sect": "∩",
    "sect.big": "⋂",
    "sect.sq": "⊓",
    "sect.sq.big": "⨅",
    "sect.double": "⋒",
    "dash.circle": "⊝",
    "bracket.l.double": "⟦",
    "bracket.r.double": "⟧",
    "brace.l.double": "⦃",
    "brace.r.double": "⦄",
    "diff": "∂",
    "angle.l": "⟨",
    "angle.r": "⟩",
    "planck.reduce": "ℏ",
    "plus.circle": "⊕",
    "plus.circle.big": "⨁",
    "minus.circle": "⊖",
    "times.circle": "⊗",
    "times.circle.big": "⨂",
    "dot.circle": "⊙",
    "dot.circle.big": "⨀",
}
_NAME = re.compile(r'"(?:\\.|[^"\\])*"|[A-Za-z]+(?:\.[A-Za-z]+)*')
_converted: dict[str, tuple[str, str] | None] = {}


def _bundled_pandoc() -> str:
    """pypandoc would search the PATH, and hand other threads the wrong one while it does."""
    package = find_spec("pypandoc")
    assert package and package.origin
    return str(Path(package.origin).with_name("files") / ("pandoc.exe" if os.name == "nt" else "pandoc"))


def _pandoc(sources: Sequence[str], target: str) -> list[str]:
    reader = "markdown_strict+tex_math_dollars+latex_macros-raw_html"
    options = ["--wrap=none", "--quiet", "--sandbox", "--mathml"]
    command, source = [_bundled_pandoc(), "--from", reader, "--to", target, *options], f"\n\n{_BREAK}\n\n".join(sources)
    text = subprocess.run(command, input=source, capture_output=True, encoding="utf-8", check=True).stdout
    parts = [re.sub("^<p>|</p>$", "", part.strip()) for part in re.split(rf"(?:<p>)?{_BREAK}(?:</p>)?", text)]
    if len(parts) == len(sources):
        return parts
    # An unclosed brace has swallowed a break.
    return [_pandoc([source], target)[0] for source in sources] if len(sources) > 1 else [""]


def _convert(sources: Sequence[str]) -> None:
    pairs = {}
    for source, mathml, typst in zip(sources, _pandoc(sources, "html"), _pandoc(sources, "typst"), strict=True):
        if re.fullmatch(r"(?s)<math.*</math>", mathml) and re.fullmatch(r"(?s)\$.*\$", typst):
            pairs[source] = mathml, _NAME.sub(lambda name: _SYMBOLS.get(name[0], name[0]), typst)
    if not typesetting.accepts("\n\n".join(typst for _, typst in pairs.values())):
        pairs = {source: pair for source, pair in pairs.items() if typesetting.accepts(pair[1])}
    _converted.update({source: pairs.get(source) for source in sources})


def typeset(formulas: Sequence[Element]) -> None:
    """Give each formula its `mathml` and `typst`. One that cannot be set becomes code that shows its source."""
    macros, sources = "", []
    for formula in formulas:
        tex = " ".join(re.sub(r"(?<!\\)%.*", "", formula["tex"]).split())
        macros += "".join(_MACRO.findall(tex))
        dollars = "$$" if formula["display"] else "$"
        sources.append(f"{dollars}{macros}{_MACRO.sub('', tex).strip() or '{}'}{dollars}")
    if new := [source for source in dict.fromkeys(sources) if source not in _converted]:
        _convert(new)
    for formula, source in zip(formulas, sources, strict=True):
        if pair := _converted[source]:
            formula["mathml"], formula["typst"] = pair
        else:
            formula.update(tag="code", children=[formula["source"]])
