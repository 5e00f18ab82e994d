"""Write the reference pages on keys from the schema: `make docs`."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from cedent.inputs.schema import STUDIES, CompanyFile, Parameters
from cedent.inputs.schema.common import Reading
from cedent.inputs.schema.loss import Loss
from cedent.inputs.schema.reserving import ReservingKeys
from cedent.vocabulary import FAMILIES

DOCS = Path(__file__).resolve().parents[1] / "docs"
INTRO = """\
Generated from the schema by `make docs`. Paths are relative to the parameter file, and an unknown key is an error.
A number may be written `1500000`, `1.5e6`, `1_500_000`, `1 500 000` or `0.5%`, and one value will do for a list."""
COMPANY_PAGE, STUDIES_PAGE = "company-keys.md", "parameters.md"
MOST_NEEDED = {
    "The company": "company valuation unit capital dividend risk_free_rate inflation judgement last_review opinion",
    "Its data": "ledger triangles premiums large_claims assets.list assets.funds",
    "Each line": "lines.premium lines.expense_ratio lines.loss_ratio lines.booked lines.class lines.rate_changes",
    "The reserve, on a line or under `reserving`": "lines.tail lines.average lines.select_factors lines.select_methods "
    "lines.select_ultimates lines.book_at",
    "Cover and risk": "bought renewals catastrophes appetite.capital_cover appetite.scr_ratio extra_inflation",
    "Solvency II and the plan": "lines.vehicles lines.largest_exposure lines.unearned_premium solvency.natural "
    "solvency.claims_expenses solvency.tax_rate plan",
}
_TYPES = {"string": "text", "integer": "whole number", "boolean": "true or false"}


def kind(node: dict[str, Any]) -> str:
    if "$ref" in node:
        name = node["$ref"].rsplit("/", 1)[-1]
        return f"[{name}](#{name.lower()})"
    if "anyOf" in node:
        return kind(node["anyOf"][0])
    if "enum" in node:
        return ", ".join(f"`{choice}`".replace("|", "\\|") for choice in node["enum"])
    if node["type"] == "array":
        return f"list of {kind(node['items'])}"
    if node["type"] == "object":
        values = node["additionalProperties"]
        return "keys" if values is True else f"mapping to {kind(values)}"
    return _TYPES.get(node["type"], node["type"])


def meaning(node: dict[str, Any], blocks: dict[str, Any]) -> str:
    """Pydantic leaves out a key's description where it repeats that of its block."""
    text = node.get("description") or blocks[node.get("anyOf", [node])[0]["$ref"].rsplit("/", 1)[-1]]["description"]
    return " ".join(text.split())


def most_needed(company: dict[str, Any], blocks: dict[str, Any]) -> list[str]:
    parts = ["## What most reviews need"]
    for title, keys in MOST_NEEDED.items():
        rows = []
        for key in keys.split():
            node = company
            for step in key.split("."):
                block = re.search(r"\[(\w+)\]", kind(node)) if node is not company else None
                node = (blocks[block[1]] if block else node)["properties"][step]
            link = re.search(r"\[\w+\](\(.*\))", kind(node))
            name = f"`{key.removeprefix('lines.')}`"
            rows.append(f"| {f'[{name}]{link[1]}' if link else name} | {meaning(node, blocks)} |")
        parts.append("\n".join([f"| {title} | |", "| --- | --- |", *rows]))
    return parts


def section(
    title: str, schema: dict[str, Any], shared: dict[str, Any], blocks: dict[str, Any], stated: dict[str, str]
) -> str:
    """A table of a block's keys, less those of any shared group that it has in full, and those already `stated`."""
    keys, notes = dict(schema["properties"]), [schema.get("description", "").strip()]
    for name, model in shared.items():
        if set(model.model_fields) <= set(keys) and name != title.lstrip("# "):
            keys = {key: node for key, node in keys.items() if key not in model.model_fields}
            notes.append(f"It also takes the [{name.lower()}](#{name.lower().replace(' ', '-')}).")
    rows, same, own = [], dict[str, list[str]](), title.lstrip("# ")
    for key, node in keys.items():
        default = node.get("default")
        shown = (
            "required"
            if key in schema.get("required", [])
            else ""
            if default in (None, [], "") or isinstance(default, dict)
            else f"`{default}`"
        )
        row = f"| `{key}` | {kind(node)} | {shown} | {meaning(node, blocks)} |"
        if stated.setdefault(row, own) == own:
            rows.append(row)
        else:
            same.setdefault(stated[row], []).append(f"`{key}`")
    notes += [f"As in [{name}](#{name.lower().replace(' ', '-')}): {', '.join(keys)}." for name, keys in same.items()]
    head = "| key | value | default | meaning |\n| --- | --- | --- | --- |"
    return "\n\n".join(filter(None, [title, " ".join(notes).strip(), "\n".join([head, *rows]) * bool(rows)]))


def pages() -> dict[str, str]:
    """A company's page has all that it needs. The other links to it for what the two share."""
    shared: dict[str, Any] = {
        "Common keys": Parameters,
        "Loss keys": Loss,
        "Reading keys": Reading,
        "Reserving keys": ReservingKeys,
    }
    schemas = {name: model.model_json_schema() for name, model in ({"company": CompanyFile} | shared | STUDIES).items()}
    blocks = {name: block for schema in schemas.values() for name, block in schema.get("$defs", {}).items()}
    of_a_company = [name for own in ("company", *shared) for name in schemas[own].get("$defs", {})]

    stated: dict[str, str] = {}

    def sections(level: str, of: dict[str, Any], names: Iterable[str]) -> list[str]:
        return [section(f"{level} {name}", of[name], shared, blocks, stated) for name in names]

    families = "\n".join(f"| `{name}` | {', '.join(keys)} |" for name, keys in FAMILIES.items())
    company = [
        "# A company's keys",
        f"The keys of a [company file](company.md): first those that most reviews need, and then all. {INTRO}",
        *most_needed(schemas["company"], blocks),
        *sections("##", schemas, ["company"]),
        "## The company's blocks",
        *sections("###", blocks, first := _named_by(schemas["company"], blocks, shared)),
        *sections("##", schemas, shared),
        "## Families\n\n[The loss engine](methods/engine.md) defines them.\n\n| family | params |\n| --- | --- |\n"
        + families,
        "## Further blocks",
        *sections("###", blocks, sorted(set(of_a_company) - set(first))),
    ]
    studies = [
        "# The keys of a file for one report",
        f"A whole company has [its own]({COMPANY_PAGE}). {INTRO}",
        *sections("##", schemas, STUDIES),
        "## Blocks",
        *sections("###", blocks, sorted(set(blocks) - set(of_a_company))),
    ]
    elsewhere = "|".join(name.lower().replace(" ", "-") for name in ("company", *shared, *of_a_company))
    linked = re.sub(rf"\]\(#({elsewhere})\)", rf"]({COMPANY_PAGE}#\1)", "\n\n".join(studies))
    return {COMPANY_PAGE: "\n\n".join(company) + "\n", STUDIES_PAGE: linked + "\n"}


def _named_by(schema: dict[str, Any], blocks: dict[str, Any], shared: dict[str, Any]) -> list[str]:
    """The blocks that a schema's own keys take, in their order."""
    text = section("", schema, shared, blocks, {})
    return [name for name in dict.fromkeys(re.findall(r"\[(\w+)\]\(#", text)) if name in blocks]


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8")
