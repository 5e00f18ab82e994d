"""Changing one key of the parameters, as `--set` and a notebook's `overrides` do."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from cedent.errors import FileError, suggest
from cedent.inputs.defaults import blocks_in
from cedent.inputs.schema import STUDIES, CompanyFile, Reserving
from cedent.vocabulary import FAMILIES, name_key

_ALTERNATIVE_KEYS = {"amount", "loading", "quantile"}  # a premium is given in one of these ways


@dataclass(frozen=True)
class _Place:
    """Where a mapping stands in the schema: the blocks that it or its entries may be, and if it holds users' names."""

    blocks: tuple[Any, ...] = (*STUDIES.values(), CompanyFile)
    holds_names: bool = False

    @property
    def keys(self) -> set[str]:
        return {key for block in self.blocks for key in block.model_fields}

    def under(self, key: Any) -> "_Place":
        if self.holds_names:
            return _Place(self.blocks)
        if key == "segments":
            return _Place((Reserving,), True)
        kinds = [block.model_fields[key].annotation for block in self.blocks if key in block.model_fields]
        is_mapping = any(get_origin(each) is dict for kind in kinds for each in (kind, *get_args(kind)))
        return _Place(tuple(block for kind in kinds for block in blocks_in(kind)), is_mapping)


def overridden(values: dict[str, Any], overrides: dict[str, Any], label: str) -> dict[str, Any]:
    """A copy with each dotted key set. A mapping merges into a mapping, and None removes a key."""
    values = deepcopy(values)
    for key, value in overrides.items():
        try:
            _set(values, str(key), value, _Place())
        except LookupError as error:
            raise FileError(f"{label}: cannot set {key}: {error.args[0]}") from None
    return values


def followed_by(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    """The overrides that do what these do, one after the other."""
    both = dict(earlier)
    for key, value in later.items():
        if value and isinstance(value, dict) and isinstance(both.get(key, ""), dict | None):
            both = followed_by(both, {f"{key}.{name}": inner for name, inner in value.items()})
        else:
            both.pop(key, None)
            both[key] = value
    return both


def _set(holder: Any, path: str, value: Any, place: _Place) -> None:
    place = _Place(place.blocks, True) if isinstance(holder, list) else place
    slot, rest = _step(holder, path, place)
    current = holder.get(slot) if isinstance(holder, dict) else holder[slot]
    if rest:
        if not isinstance(current, dict | list):
            # A path alone is short for {file: path}.
            is_path = isinstance(current, str) and current[-1:].isalpha()
            holder[slot] = current = {"file": current} if is_path else {}
        if slot == "premium" and rest in _ALTERNATIVE_KEYS and rest not in current:
            current.clear()
        _set(current, rest, value, place.under(slot))
    elif isinstance(value, dict) and isinstance(current, dict):
        for key, inner in value.items():
            _set(holder, f"{path}.{key}", inner, place)
    elif value is not None:
        holder[slot] = deepcopy(value)
        if slot == "family" and str(value) in FAMILIES and isinstance(holder.get("params"), dict):
            holder["params"] = {key: own for key, own in holder["params"].items() if key in FAMILIES[value]}
    elif isinstance(holder, list) or slot in holder:
        del holder[slot]


def _step(holder: Any, path: str, place: _Place) -> tuple[Any, str]:
    """The key or list position that the path starts with, and the rest of it. A name may itself hold dots."""
    words = path.split(".")
    if not place.holds_names:
        return words[0], ".".join(words[1:])
    if isinstance(holder, dict):
        slots = named = {str(key): key for key in holder}
    else:
        named = {str(item["name"]): i for i, item in enumerate(holder) if isinstance(item, dict) and "name" in item}
        slots = {str(i): i for i in range(len(holder))} | named
    alike = {name_key(name): slot for name, slot in slots.items()}
    # A name runs up to the first of our own keys, so that 1.1.tail is the tail of 1.1 and nothing of 1.
    shortest = next((i for i in range(1, len(words)) if words[i] in place.keys), len(words))
    is_listed = isinstance(holder, list)
    for end in range(len(words), 0, -1):
        name = ".".join(words[:end])
        if name_key(name) not in alike:
            continue
        slot = slots.get(name, alike[name_key(name)])
        goes_on = shortest == len(words) and isinstance(holder[slot], dict | list)
        if is_listed or end >= shortest or goes_on:
            return slot, ".".join(words[end:])
    if is_listed:
        raise LookupError(f"the list has no entry '{words[0]}'. {suggest(words[0], named or slots)}")
    return ".".join(words[:shortest]), ".".join(words[shortest:])
