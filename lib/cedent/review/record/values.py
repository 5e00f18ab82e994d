"""Parameter values as text."""

import re
from typing import Any

from cedent.figures import given


def as_typed(name: Any) -> str:
    """One step of a dotted key. JSON writes a return period of 200 as 200.0, which would read as two."""
    return re.sub(r"^(\d+)\.0$", r"\1", str(name))


def flattened(value: Any, key: str = "") -> dict[str, str]:
    """Parameters as dotted keys, in the form that --set takes, with their values as text."""
    if isinstance(value, list) and value and all(isinstance(item, dict) and "name" in item for item in value):
        value = {item["name"]: {k: v for k, v in item.items() if k != "name"} for item in value}
    if not isinstance(value, dict):
        return {key: as_text(value)}
    return {k: v for name, inner in value.items() for k, v in flattened(inner, f"{key}.{name}".lstrip(".")).items()}


def as_text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {text}" for key, text in flattened(value).items())
    if isinstance(value, list):
        return "; ".join(map(as_text, value))
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "not set"}[value]
    if not isinstance(value, int | float):
        return str(value)
    is_year = 1800 < value < 2200
    return f"{value}".removesuffix(".0") if is_year else given(value)
