"""The defaults that a stored report was made with, so that a later change of default leaves its figures alone.

They are held by block: {"Size": {"family": "spliced", ...}, ...}.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, get_args

from pydantic import BaseModel

from cedent.compat import formats
from cedent.inputs.schema import STUDIES, CompanyFile

Defaults = dict[str, dict[str, Any]]


def blocks_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The blocks of keys that a type names, also inside lists, mappings and unions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from blocks_in(inner)


def all_blocks() -> list[type[BaseModel]]:
    """The blocks of all the studies."""
    found: list[type[BaseModel]] = [*STUDIES.values(), CompanyFile]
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
    return formats.defaults(manifest["format"], {} if manifest["format"] == 1 else manifest["defaults"])
