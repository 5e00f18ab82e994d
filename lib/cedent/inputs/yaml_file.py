"""YAML to plain values with their line numbers. Every scalar stays text, and the schema decides what it means."""

import re
from functools import lru_cache
from typing import Any

import yaml

from cedent import limits
from cedent.errors import FileError, refuse

Place = tuple[str | int, ...]
_QUOTED_PATH = re.compile(r'"([^"\n\\]*\\[^"\n]*\.(?:csv|tsv|txt|xlsx|xlsm|xls|ods|ipynb))"', re.IGNORECASE)


def _as_single_quoted(match: re.Match[str]) -> str:
    # In double quotes YAML would read the \n of "data\new.csv" as a line break.
    if re.search(r"\\(x[0-9A-F]{2}|u[0-9A-Fa-f]{4})", match[1]):
        return match[0]
    return "'" + match[1].replace("\\\\", "\\").replace("'", "''") + "'"


def _split_amount(node: yaml.SequenceNode) -> str | None:
    """Two items that look like an amount with a thousands comma, as in [1,250, 2,500] or [1,500] but not [50,100]."""
    items = node.value
    pairs = list(zip(items, items[1:], strict=False))
    tight = [(left, right) for left, right in pairs if right.start_mark.index == left.end_mark.index + 1]
    for left, right in tight if node.flow_style else []:
        plain_scalars = all(isinstance(item, yaml.ScalarNode) and not item.style for item in (left, right))
        if plain_scalars and re.fullmatch(r"-?[1-9]\d{0,2},\d{3}(\.\d+)?", amount := f"{left.value},{right.value}"):
            is_a_leap = float(right.value) > 20 * abs(float(left.value)) or right.value[0] == "0"
            if len(tight) < len(pairs) or is_a_leap:
                return amount
    return None


@lru_cache(4)
def _composed(text: str) -> yaml.Node | None:
    """Each change to a review reads its file again."""
    return yaml.compose(text, yaml.BaseLoader)


class _Builder:
    def __init__(self, label: str, strict: bool) -> None:
        self.label, self.strict, self.values = label, strict, 0
        self.lines: dict[Place, int] = {}
        self.faults: list[str] = []

    def build(self, node: yaml.Node, place: Place) -> Any:
        self.values += 1
        if self.values > limits.PARAMETER_VALUES or len(place) > limits.PARAMETER_DEPTH:
            raise FileError(
                f"{self.label}: line {node.start_mark.line + 1}: its aliases or nesting go past the limit of "
                f"{limits.PARAMETER_VALUES:,} values and {limits.PARAMETER_DEPTH} levels. Write the values out."
            )
        self.lines.setdefault(place, node.start_mark.line + 1)
        if isinstance(node, yaml.ScalarNode):
            return None if not node.style and node.value in ("", "~", "null", "Null", "NULL") else node.value
        if isinstance(node, yaml.SequenceNode):
            if self.strict and (amount := _split_amount(node)):
                self.faults.append(
                    f"line {node.start_mark.line + 1}: '{amount}' looks like one amount, but a comma separates "
                    f"the items of a list. Write {amount.replace(',', '')} for one amount, or put a space after the "
                    "comma for two."
                )
            return [self.build(item, (*place, i)) for i, item in enumerate(node.value)]
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                self.faults.append(f"line {line}: a key must be a word. Check the brackets and colons.")
            elif (key := key_node.value) == "<<":
                bases = self.build(value_node, (*place, key))
                for base in bases if isinstance(bases, list) else [bases]:
                    merged = (base if isinstance(base, dict) else {key: base}) | merged
            elif key in own:
                self.faults.append(
                    f"line {line}: the key '{key}' is also on line {self.lines[(*place, key)]}. Keep one."
                )
            else:
                self.lines[(*place, key)] = line
                own[key] = self.build(value_node, (*place, key))
        return merged | own


def parse(text: str, label: str, strict: bool = True) -> tuple[Any, dict[Place, int]]:
    """The document's values, and the line of each. If `strict`, a list like [1,250, 2,500] is refused."""
    text = _QUOTED_PATH.sub(_as_single_quoted, text.rstrip("\x1a"))
    # Tabs and no-break spaces arrive by copy and paste, and YAML takes neither as a space.
    text = re.sub(
        r"(?m)^[ \t\xa0]+|(?<=[:,-])[ \t\xa0]+|(?<![ \t\xa0])[ \t\xa0]++(?=#|\r?$)",
        lambda m: m[0].replace("\xa0", " ").expandtabs(2),
        text,
    )
    try:
        node = _composed(text)
    except yaml.MarkedYAMLError as error:
        marks = [mark.line + 1 for mark in (error.context_mark, error.problem_mark) if mark]
        lines = " to ".join(map(str, dict.fromkeys(marks)))
        raise FileError(
            f"{label}: line {lines}: this is not valid YAML ({error.problem}). Check the indentation and brackets, "
            "and put quotes round text that holds a colon, # or *."
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise FileError(
            f"{label}: this is not a YAML text file, or it is nested too deeply. Save it as plain text."
        ) from None
    builder = _Builder(label, strict)
    values = None if node is None else builder.build(node, ())
    refuse(label, builder.faults)
    return values, builder.lines
