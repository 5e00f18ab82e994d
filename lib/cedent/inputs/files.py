"""A file that the parameters name, through the reader's stages, and what the report says of it."""

import re
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cedent import limits
from cedent.errors import FileError, suggest
from cedent.inputs.given import FRAME
from cedent.inputs.joining import joined
from cedent.inputs.schema.common import AmountsFile, DataFile, Reading, as_list
from cedent.inputs.source import FileNote, Source, base_name
from cedent.reading import rows
from cedent.reading.block import HeaderTest, find_table
from cedent.reading.cells import Array, Column, Request, Table
from cedent.reading.columns import FILL, Columns
from cedent.reading.file import file_bytes, read_sheets
from cedent.reading.numbers import scale_in
from cedent.reading.stack import in_each_part, stacked
from cedent.vocabulary import plain

Names = Sequence[str | int]
_KEPT_TABLES = 4
NOT_SELECTED = "not selected by `where`"
HEADING = "heading"  # a row whose numbers are no amounts
IN_FILE, USED, REPEATS, EARLIER = "in the file", "used", "repeats of a premium", "at earlier valuations"


_last_read: dict[tuple, Table] = {}


def _data_rows(
    request: Request, wanted: Sequence[str], is_header: HeaderTest | None, expected: Sequence[str], no_header: str
) -> Table:
    """The last few tables are kept by their file's content, since segments and alternatives read one many times."""
    data = file_bytes(request)
    key = (
        len(data),
        zlib.crc32(data),
        replace(request, where=None, scale=None, split_by=()),
        frozenset(wanted),
        is_header,
        *expected,
    )
    if key not in _last_read:
        sheets = read_sheets(data, request, [*wanted, *expected])
        _last_read[key] = rows.data_rows(find_table(request, sheets, wanted, is_header, no_header))
    table = _last_read[key] = _last_read.pop(key)
    for old in list(_last_read)[:-_KEPT_TABLES]:
        _last_read.pop(old, None)
    return replace(table, request=request)


def _register(source: Source, key: str, spec: Any) -> tuple[Table | None, list[str]]:
    """A ledger's register of claims, if it has one, and the columns that come from there."""
    if not (keys := getattr(getattr(spec, "extract", None), "claims", None)):
        return None, []
    named = list(filter(None, [keys.origin, keys.line, keys.sum_insured]))
    table = open_table(source, f"{key}.claims", keys, [*(keys.id or spec.id), *named])
    others = [
        name
        for name in (spec.origin, spec.line, spec.sum_insured, *source.split_by, *(spec.where or {}))
        if name and table.has(name)
    ]
    if not (named or others):
        raise source.error(
            f"{key}.claims", f"{table.label} has none of the columns in use. Name its `origin` or `line`."
        )
    finish(source, keys, Columns(table))
    return table, list(dict.fromkeys([*named, *others]))


_last_joined: list[tuple] = []


def _with_register(ledger: Table, spec: Any, register: Table, wanted: list[str]) -> Table:
    """The last one is kept, since each line asks for it again."""
    parts = ledger.columns, register.columns, spec.id, spec.extract.claims.id or spec.id, wanted
    if not (
        _last_joined
        and all(a is b for a, b in zip(parts[:2], _last_joined[0], strict=False))
        and parts[2:] == _last_joined[0][2:5]
    ):
        _last_joined[:] = [(*parts, joined(ledger, parts[2], register, parts[3], wanted))]
    return replace(_last_joined[0][-1], request=ledger.request)


def open_table(
    source: Source,
    key: str,
    spec: DataFile,
    wanted: Sequence[str],
    is_header: HeaderTest | None = None,
    expected: Sequence[str] = (),
    no_header: str = "",
    reshaped: Callable[[Table], Table] = lambda table: table,
) -> Table:
    """The selected rows of the table that has the `wanted` columns. `key` is the parameter that names the file."""
    options = spec.model_dump(include=set(Reading.model_fields) - {"sheet"})
    sign, parts = getattr(spec, "sign", None), []
    wanted = [*wanted, *(spec.where or {}), *([sign.column] if sign else [])]
    register, from_it = _register(source, key, spec)
    wanted = [name for name in wanted if name not in from_it]
    for written in dict.fromkeys(each for named in as_list(spec.file) for each in source.expand(named) or [named]):
        path, label = source.locate(written), source.name(written)
        if path is None:
            raise source.error(key, f"there is no file {label}. Paths are relative to the parameter file.")
        if written.lower().endswith(".xlsb"):
            source.warn(f"In {base_name(written)}, error cells and hidden rows cannot be seen. Save it as xlsx.")
        for sheet in as_list(spec.sheet):
            request = Request(
                path, label, key, sheet, strict=source.record_format > 1, split_by=source.split_by, **options
            )
            if written.endswith(FRAME):  # format 3 stored a frame as plain CSV
                request = replace(request, separator=",", encoding="utf-8", decimal=request.decimal or ".")
            parts.append(reshaped(_data_rows(request, wanted, is_header, expected, no_header)))
            if register:
                parts[-1] = _with_register(parts[-1], spec, register, from_it)
    return rows.selected(stacked(replace(parts[0].request, label=source.name(spec.file)), parts))


def typed(table: Table, numeric: Names, keys: Names | None = None, summed: bool = True) -> Columns:
    """The table's columns, with one decimal mark for the `numeric` ones.

    With `keys`, the columns that name a row, totals rows are left out; if `summed`, also those that only add up in
    the first numeric column.
    """

    def cleaned(part: Table) -> Table:
        part = rows.with_decimal_mark(part, numeric)
        if keys is not None:
            part = rows.without_totals(part, numeric[0] if summed else None, keys)
        return rows.noting_hidden_rows(part, numeric[:1])

    return Columns(in_each_part(table, cleaned))


def _signs(table: Table, spec: AmountsFile) -> Array:
    signs = np.full(len(table), -1.0 if spec.reverse_signs else 1.0)
    if spec.sign:
        negative = set(map(plain, spec.sign.negative))
        signs[table.column(spec.sign.column).map(lambda cell: plain(cell) in negative, bool)] *= -1
    return signs


def signed(columns: Columns, spec: AmountsFile, amounts: Array) -> Array:
    """A column of amounts with the signs that the keys give it."""
    signs = _signs(columns.table, spec)
    if (is_vast := np.abs(amounts) > limits.AMOUNT).any():
        vast = f"{columns.table.row_name(int(is_vast.argmax()))} has {amounts[is_vast][0]:g}"
        columns.faults.append(f"{vast}, which is no amount of money. Correct it, or remove the row.")
    if spec.sign and (amounts[signs != (-1 if spec.reverse_signs else 1)] < 0).any():
        columns.faults.append(f"rows that column '{spec.sign.column}' marks have a minus already. Remove `sign`.")
    if spec.sign and np.ptp(signs) == 0 and len(signs) > 1:
        present = [str(cell) for cell in columns.table.column(spec.sign.column).distinct]
        hint = suggest(spec.sign.negative[0], present)
        columns.faults += [f"`sign.negative` marks no row, or every row. {hint}"] * (len(present) > 1)
    return amounts * signs


def bridge(
    columns: Columns,
    spec: AmountsFile,
    amount: Names,
    used: float,
    later: Mapping[str, float],
    counted: Callable[[Table], Any] = lambda _: 1,
) -> dict[str, float]:
    """From all the money in the `amount` columns to what is used. `later` is what was left out after reading.

    `counted` gives the sign with which each row counts.
    """
    left_out: dict[str, float] = {}
    for why, before, marked in columns.table.dropped:
        before = replace(before, decimal=before.decimal or columns.table.decimal)
        signs = _signs(before, spec) * counted(before)
        money = sum(np.nansum((rows.amounts_in(before, column) * signs)[marked]) for column in amount)
        left_out[why] = left_out.get(why, 0.0) + float(money) * columns.scale
    left_out = {why: float(money) for why, money in (left_out | dict(later)).items() if money and why != HEADING}
    return {IN_FILE: used + sum(left_out.values()), **left_out, USED: used}


def reconcile(label: str, key: str, total: float | None, money: Mapping[str, float]) -> None:
    """The accounts may or may not hold the rows that lie outside the dates asked for."""
    selected = money[IN_FILE] - sum(money.get(why, 0) for why in ("totals row", NOT_SELECTED, REPEATS, EARLIER))
    in_time = selected - sum(money.get(why, 0) for why in ("after the valuation date", "outside the years"))
    if total is not None and min(abs(selected - total), abs(in_time - total)) > 0.001 * abs(total):
        dated = f", or {in_time:,.2f} within the dates asked for" if in_time != selected else ""
        raise FileError(
            f"{label}: the selected amounts sum to {selected:,.2f}{dated}, and `total` under `{key}` is {total:,.2f}: "
            f"a difference of {in_time - total:,.2f}. Look for rows that are missing or doubled, or correct `total`."
        )


def _hint_at_the_scale(source: Source, spec: DataFile, columns: Columns) -> None:
    """A title may be old, or speak of other columns, so it converts nothing."""
    unit, named = str(source.values.get("unit") or ""), scale_in(" ".join([columns.table.title, *columns.of_money]))
    if unit and columns.of_money and not spec.scale and named not in (1, scale_in(unit)):
        source.warn(
            f"{base_name(spec.file)} says that it is in {'thousands' if named == 1e3 else 'millions'}, and the "
            f"unit is {unit}.",
            grave=True,
            mend=(
                f"If so, add `scale: {named / scale_in(unit):.10g}` under `{columns.table.request.key}`; if not, "
                "`scale: 1`."
            ),
        )


def finish(
    source: Source,
    spec: DataFile,
    columns: Columns,
    left_out: Mapping[str, int] | None = None,
    money: dict[str, float] | None = None,
    found: str = "",
) -> None:
    """Raise the faults, or record how the file was read, what more was left out and why, and its `bridge` in money."""
    columns.check()
    if spec.scale and not columns.of_money:
        raise source.error(
            f"{columns.table.request.key}.scale", "has no effect, since no amount is read there. Remove it."
        )
    _hint_at_the_scale(source, spec, columns)
    table, more = columns.table, {why: int(rows) for why, rows in (left_out or {}).items() if rows}
    for notice in table.warnings:
        source.notice(notice)
    used, total = len(table) - sum(more.values()), getattr(spec, "total", None)
    if money:
        reconcile(table.label, table.request.key, total, money)
    left_out = {**table.left_out, **more}
    read_as = re.sub(r"^[^;]*text[^;]*", "Data frame", columns.read_as) if FRAME in table.label else columns.read_as
    source.note(FileNote(base_name(spec.file), read_as, used, left_out, money or {}, total, found, table.request.key))


def claim_numbers(columns: Columns, names: Sequence[str]) -> Array:
    """Each row's claim, numbered from 0."""
    numbers = np.zeros(len(columns.table), np.int64)
    for name in names:
        column = columns.table.column(name)
        texts = [
            cell.casefold() if cell.__class__ is str and cell.isascii() and cell.isalnum() else plain(cell)
            for cell in column.distinct.tolist()
        ]
        own = Column.of(texts)
        unnamed = own.distinct == "" if name == names[0] else np.zeros(len(own.distinct), bool)
        columns.fault(unnamed[own.codes][column.codes], name, f"names no claim. {FILL}")
        if columns.table.sheet.marks.broken:
            columns.texts(name)  # which finds the error cells
        numbers = pd.factorize(numbers * len(own.distinct) + own.codes[column.codes])[0]
    return numbers
