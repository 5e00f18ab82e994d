"""The text of the company file."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from cedent.errors import FileError, InputError
from cedent.figures import listing
from cedent.inputs.drafting import guesses
from cedent.inputs.drafting.columns import recognised, rivals
from cedent.inputs.drafting.guesses import File
from cedent.reading import rows
from cedent.reading.block import find_table
from cedent.reading.cells import Request
from cedent.reading.file import file_bytes, read_sheets
from cedent.reading.numbers import is_blank, scale_in
from cedent.vocabulary import name_key

PASSED_OVER = "# TO GIVE, since it was passed over: "
_OPENING = """\
# Drafted from the files' headers. Confirm each line marked GUESS, and fill in those marked TO GIVE that you can.
# Then `cedent check company.yml` says how the files are read, and `cedent run company.yml` makes the review.
"""
_NAMES = {
    "ledger": "a ledger of claims", "triangles": "triangles", "premiums": "past premiums",
    "large_claims": "a list of large claims", "list": "a custodian's list",
}  # fmt: skip
_WHY = {
    "kind": "a type that is not listed stops the run",
    "date_order": "the dates could also have the month first",
    "case_reserve": "the balance after each row; for changes, write case_change",
    "amount": "each row's own amount",
}


def _text(value: Any) -> str:
    """On one line, and quoted where YAML would read it as something else."""
    return yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=10_000).strip()[
        1:-1
    ]


def _guess(key: str, value: Any, why: str = "", indent: int = 0) -> str:
    return f"{'  ' * indent}{key}: {_text(value)}".ljust(38) + "  # GUESS" + f": {why}" * bool(why)


def _to_give(key: str, what: str, indent: int = 0) -> str:
    return f"{'  ' * indent}# {key}:".ljust(38) + f"  # TO GIVE: {what}"


def _is_header(row: Sequence[Any]) -> bool:
    cells = [cell for cell in row if not is_blank(cell)]
    return len(cells) > 1 and all(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in cells)


def _files_in(path: Path, folder: Path) -> list[File]:
    """One for each sheet that we recognise."""
    request, found, headers = Request(path, str(path), "--from"), [], []
    try:
        written = Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        written = path.resolve().as_posix()
    for sheet in read_sheets(file_bytes(request), request, []):
        try:
            table = rows.data_rows(find_table(request, [sheet], [], _is_header, ""))
        except FileError:
            continue
        headers += table.headers
        if kind := recognised(table):
            found.append(guesses.completed(File(kind[0], written, table, kind[1])))
    if not found:
        has = f"Its columns are {listing(headers, 12)}." if headers else "It has no row of column names."
        raise FileError(
            f"{path}: is none of {listing(_NAMES.values())}, as far as its headers say. {has} Add it to the "
            "company file by hand."
        )
    return found


def _block(file: File, indent: int = 0) -> Iterator[str]:
    yield f"{'  ' * indent}{file.kind}:".ljust(38) + f"  # GUESS: {_NAMES[file.kind]}"
    yield f"{'  ' * (indent + 1)}file: {_text(file.path)}"
    for key, value in file.keys.items():
        yield _guess(key, value, _WHY.get(key, "") * (file.kind == "ledger" or key == "date_order"), indent + 1)
    if file.kind in ("ledger", "triangles"):
        yield _to_give("total", "paid to date in the accounts, to check the file against", indent + 1)
    if file.kind == "large_claims":
        yield _to_give("threshold", "the amount from which claims are listed", indent + 1)
    if file.kind == "list":
        yield from _classes(guesses.classes(file), indent + 1)
        if others := rivals(file.table, "list", "value", list(file.keys.values())):
            doubt = f"`value` must be in our own currency, and could also be {listing(others)}"
            yield f"{'  ' * (indent + 1)}# TO GIVE: {doubt}"
    if (scale := scale_in(file.table.title)) > 1:
        yield _to_give("scale", f"{scale:.0f}, if it is as its title says and the others are not", indent + 1)


def _classes(found: dict[str, str], indent: int) -> Iterator[str]:
    if found:
        yield f"{'  ' * indent}{'' if any(found.values()) else '# '}classes:"
    for label, kind in found.items():
        known = "cash, government bonds, corporate bonds, covered bonds, listed equity, other equity or property"
        yield (
            _guess(_text(label), kind, "from its words and rows", indent + 1)
            if kind
            else _to_give(_text(label), known, indent + 1)
        )


def _lines(claims: File, premiums: File | None) -> Iterator[str]:
    yield "lines:"
    latest = _latest_premiums(premiums) if premiums else {}
    for name in claims.labels("line") or ["all"]:
        yield f"  {_text(name)}:"
        if premiums and not {"written", "expenses"} & set(premiums.keys):
            own = latest.get(name_key(name), latest.get(""))
            yield (
                _guess("premium", own, "next year's, gross; this is the latest", 2)
                if own
                else _to_give("premium", "next year's, gross", 2)
            )
        elif not premiums:
            yield _to_give("premium", "next year's, gross; and its loss_ratio", 2)
        if not (premiums and "expenses" in premiums.keys):
            yield _to_give("expense_ratio", "such as 25%", 2)
        yield _to_give("booked", "its gross reserve in the accounts", 2)
        yield _to_give("class", "for Solvency II, such as motor_liability or fire", 2)


def _latest_premiums(file: File) -> dict[str, float]:
    """By line, where they are by year."""
    table = rows.with_decimal_mark(file.table, [file.keys["amount"]])
    years, amounts = (rows.amounts_in(table, file.keys[key]) for key in ("origin", "amount"))
    last, found = file.last_day("origin").year, dict[str, float]()
    for row in (years == last).nonzero()[0]:
        line = name_key(table.column(file.keys["line"])[row]) if "line" in file.keys else ""
        found[line] = round(found.get(line, 0) + float(amounts[row]), 2)
    return found


def _by_kind(paths: Sequence[Path], folder: Path) -> tuple[dict[str, File], list[str]]:
    """And why any was passed over."""
    found, files, passed_over = dict[str, File](), list[File](), list[str]()
    for path in paths:
        try:
            files += _files_in(path, folder)
        except FileError as error:
            if not path.is_file():
                raise
            passed_over.append(str(error))
    for file in files:
        if (other := found.setdefault(file.kind, file)) is not file:
            raise InputError(f"{other.path} and {file.path} both look like {_NAMES[file.kind]}. Name one of them.")
    if len({"ledger", "triangles"} & set(found)) != 1:
        raise InputError(
            "--from: name one file of claims. That is a ledger, with each row's accident date, own date and amount, "
            "or triangles, with each cell's origin, age and paid amount.\n" + "\n".join(passed_over)
        )
    return found, passed_over


def draft(paths: Sequence[Path], folder: Path) -> str:
    """For a company file in this `folder`. Its last lines say why any file was passed over."""
    files, passed_over = _by_kind(paths, folder)
    claims, holdings = files.get("ledger") or files["triangles"], files.pop("list", None)
    holdings, currency = guesses.home_value(holdings) if holdings else (None, "")
    parts = [
        [
            _guess("company", "Our company", "its name"),
            _guess("valuation", *guesses.valuation(claims)),
            _guess("unit", currency, "from the holdings") if currency else _to_give("unit", "such as EUR"),
            _to_give("capital", "in the accounts; without it there is only the report on reserves"),
            _to_give("risk_free_rate", "such as 2%, or {file: EIOPA's workbook, column: Euro}"),
            _to_give("inflation", "of claims, such as 3%") if "id" in claims.keys or "large_claims" in files else "",
        ],
        *(_block(file) for file in files.values()),
        _lines(claims, files.get("premiums")),
        ["assets:", *_block(holdings, 1)] if holdings else [_to_give("assets", "the investments")],
        [_to_give("bought", "past years' reinsurance"), _to_give("renewals", "next year's quotes")],
        [PASSED_OVER + " ".join(why.split()) for why in passed_over],
    ]
    return _OPENING + "\n\n".join("\n".join(filter(None, part)) for part in parts if part) + "\n"
