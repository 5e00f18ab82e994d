"""A report's last section: what it was made from."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from cedent.inputs.source import base_name
from cedent.report.blocks import Block
from cedent.report.document import heading, text_table
from cedent.review.record.sources import versions
from cedent.review.record.values import as_text, as_typed

_MOST_KEYS = 100
_SHOWN_ELSEWHERE = ("title", "study", "organisation", "author", "as_of", "opinion")


def _rows(value: Any, key: str, hashes: dict[str, str]) -> Iterator[list[str]]:
    """A row for each key, as --set takes it. An entry of a list with no name, such as a treaty, has one row."""
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        for number, item in enumerate(value, 1):
            if "name" in item:
                yield from _rows({own: item[own] for own in item if own != "name"}, f"{key}.{item['name']}", hashes)
            else:
                yield [f"{key} {number}" if len(value) > 1 else key, as_text(item)]
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield from _rows(inner, f"{key}.{as_typed(name)}".lstrip("."), hashes)
    elif key.partition(".")[0] not in _SHOWN_ELSEWHERE and value not in ([], ""):
        yield [key, base_name(value) if isinstance(value, str) and value in hashes else as_text(value)[:300]]


def provenance(meta: Block, manifest: dict[str, Any], hashes: dict[str, str], notebooks: list[str]) -> list[Block]:
    rows = list(_rows(meta.get("given", meta["params"]), "", hashes))
    first = f"The first {_MOST_KEYS} of the" if len(rows) > _MOST_KEYS else "The"
    files = [[base_name(written), digest] for written, digest in hashes.items()]
    software = ", ".join(f"{name.replace('_', ' ')} {number}" for name, number in versions().items())
    text = (
        f"Made on {date.today()} from {base_name(manifest['label'])}, with seed {meta['params'].get('seed', 0)}. "
        f"Software: {software}. The report's folder holds every parameter and input file, and the command "
        "'cedent verify' recomputes its figures from them."
    )
    blocks = [
        heading("Provenance"),
        {"kind": "text", "text": text, "fine": True},
        text_table(
            f"{first} parameters that differ from their defaults. All are in results.json.",
            ["Key", "Value"],
            rows[:_MOST_KEYS],
        )
        | {"fine": True},
        text_table(
            "Fingerprints of the notebook and the input files.",
            ["File", "SHA-256"],
            [*map(list, zip([manifest["notebook"], "The chapters' notebook"], notebooks, strict=False)), *files[:40]],
        )
        | {"fine": True},
    ]
    return [block | {"shared": "provenance"} for block in blocks]
