"""A report's last section: what it was made from."""

from datetime import date
from typing import Any

from cedent.inputs.source import base_name
from cedent.report.blocks import Block
from cedent.report.document import heading, text_table
from cedent.review.record.sources import versions
from cedent.review.record.values import as_text


def provenance(meta: Block, manifest: dict[str, Any], hashes: dict[str, str], notebook: str) -> list[Block]:
    def shown(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: shown(inner) for key, inner in value.items() if inner not in ([], {}, "")}
        if isinstance(value, list):
            return [item["name"] if isinstance(item, dict) and "name" in item else shown(item) for item in value]
        return base_name(value) if value in hashes else value

    values = {key: as_text(value) for key, value in shown(meta["params"]).items() if key not in ("title", "study")}
    single = {key: text for key, text in values.items() if len(text) < 30 and not {";", " "} & set(text)}
    rows = [[key, text if len(text) < 600 else f"{text[:600]}…"] for key, text in values.items() if key not in single]
    rows.append(["others", "; ".join(f"{key} {text}" for key, text in single.items())])
    files = [[base_name(written), digest] for written, digest in hashes.items()]
    software = ", ".join(f"{name.replace('_', ' ')} {number}" for name, number in versions().items())
    text = (
        f"Made on {date.today()} from {base_name(manifest['label'])}, with seed {meta['params'].get('seed', 0)}. "
        f"Software: {software}. The report's folder holds every parameter and input file, and the command "
        "'cedent verify' recomputes its figures from them."
    )
    return [
        heading("Provenance"),
        {"kind": "text", "text": text, "fine": True},
        text_table(
            "The parameters, defaults included. Lists of named entries are in full in results.json.",
            ["Key", "Value"],
            rows,
        )
        | {"fine": True},
        text_table(
            "Fingerprints of the notebook and the input files.",
            ["File", "SHA-256"],
            [[manifest["notebook"], notebook], *files[:40]],
        )
        | {"fine": True},
    ]
