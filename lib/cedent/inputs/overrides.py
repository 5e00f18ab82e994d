"""Changing one key of the parameters, as `--set` and a notebook's `overrides` do."""

from copy import deepcopy
from typing import Any

from cedent.errors import FileError, suggest

_ALTERNATIVE_KEYS = {"amount", "loading", "quantile"}  # a premium is given in one of these ways


def overridden(values: dict[str, Any], overrides: dict[str, Any], label: str) -> dict[str, Any]:
    """A copy with each dotted key set. A mapping merges into a mapping, and None removes a key."""
    values = deepcopy(values)
    for key, value in overrides.items():
        try:
            _set(values, str(key), value)
        except LookupError as error:
            raise FileError(f"{label}: cannot set {key}: {error.args[0]}") from None
    return values


def _set(holder: Any, path: str, value: Any) -> None:
    slot, rest = _step(holder, path)
    current = holder.get(slot) if isinstance(holder, dict) else holder[slot]
    if rest:
        if not isinstance(current, dict | list):
            # A path alone is short for {file: path}.
            is_path = isinstance(current, str) and current[-1:].isalpha()
            holder[slot] = current = {"file": current} if is_path else {}
        if slot == "premium" and rest in _ALTERNATIVE_KEYS and rest not in current:
            current.clear()
        _set(current, rest, value)
    elif isinstance(value, dict) and isinstance(current, dict):
        for key, inner in value.items():
            _set(holder, f"{path}.{key}", inner)
    elif value is not None:
        holder[slot] = deepcopy(value)
    elif isinstance(holder, list) or slot in holder:
        del holder[slot]


def _step(holder: Any, path: str) -> tuple[Any, str]:
    """The key or list position that the path starts with, and the rest of it. A name may itself hold dots."""
    if isinstance(holder, dict):
        slots = {str(key): key for key in holder}
    else:
        named = {str(item["name"]): i for i, item in enumerate(holder) if isinstance(item, dict) and "name" in item}
        slots = {str(i): i for i in range(len(holder))} | named
    for name in sorted(slots, key=len, reverse=True):
        if path == name or path.startswith(f"{name}."):
            return slots[name], path[len(name) + 1 :]
    first, _, rest = path.partition(".")
    if isinstance(holder, list):
        raise LookupError(f"the list has no entry '{first}'. {suggest(first, named or slots)}")
    return first, rest
