"""Parameter and data files in, checked objects out. The only place that reads users' data."""

from importlib import import_module
from typing import Any

_HOMES = {
    "load": "params", "line": "describing", "lines": "describing", "table": "series",
    "triangle": "triangles", "scenarios": "assumptions", "cover_severities": "assumptions", "portfolio": "assets",
    "insurer": "describing", "company": "describing", "options": "describing",
    "programmes": "cover", "treaties": "cover", "segments": "segmenting",
    "policies": "series", "moments": "series", "published": "series",
    "Parameters": "schema", "DataFile": "schema", "Number": "schema", "Reinsurance": "schema", "Reserving": "schema",
    "XlAggregate": "schema", "RetentionMaxima": "schema", "Alm": "schema", "Solvency": "schema", "Plan": "schema",
}  # fmt: skip
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    # On demand, so that checking parameters does not load pandas and scipy.
    if name not in _HOMES:
        raise AttributeError(f"module 'cedent.inputs' has no attribute '{name}'")
    return getattr(import_module(f"cedent.inputs.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
