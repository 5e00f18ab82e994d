"""The defaults that a stored report was made with, so that a later change of default leaves its figures alone.

They are held by block: {"Size": {"family": "spliced", ...}, ...}.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, get_args

from pydantic import BaseModel

from cedent.inputs.schema import STUDIES

Defaults = dict[str, dict[str, Any]]

# Records of format 1 hold no defaults. These are the ones of their time that differ from those of format 2.
FORMAT_1: Defaults = {
    "Size": {"family": "auto", "finite_mean": False},
    "Counts": {"family": "poisson"},
    "Reserving": {"calibrated": False, "timing": "year_end"},
}
# What records up to format 2 did with no key, in the names that it has now.
FORMAT_2: Defaults = {
    "Reserving": {"tail": "case_reserves"},
    "ClaimsFile": {"projected": False},
    "Size": {"below_threshold": "left_out"},
    "Alm": {"correlation": 0},
    "Assets": {"model": "lognormal"},
    "RunOff": {"correlation": 0},
}


def blocks_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The blocks of keys that a type names, also inside lists, mappings and unions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from blocks_in(inner)


def all_blocks() -> list[type[BaseModel]]:
    """The blocks of all the studies."""
    found: list[type[BaseModel]] = list(STUDIES.values())
    for block in found:
        inner = (each for field in block.model_fields.values() for each in blocks_in(field.annotation))
        found += [each for each in dict.fromkeys(inner) if each not in found]
    return found


@cache
def current() -> Defaults:
    """Today's defaults for the blocks of all the studies, since one parameter file may name another."""
    found = {
        block.__name__: {
            key: field.default
            for key, field in block.model_fields.items()
            if isinstance(field.default, str | int | float | list) and field.default not in ("", [])
        }
        for block in all_blocks()
    }
    return {name: values for name, values in sorted(found.items()) if values}


def of_record(manifest: dict[str, Any]) -> Defaults:
    own = FORMAT_1 if manifest["format"] == 1 else manifest["defaults"]
    if manifest["format"] < 4:  # these pin a rate of 0, which meant that none was given
        own = own | {"Alm": {key: value for key, value in own.get("Alm", {}).items() if key != "risk_free_rate"}}
    if manifest["format"] > 2:
        return own
    return {block: own.get(block, {}) | FORMAT_2.get(block, {}) for block in own | FORMAT_2}
