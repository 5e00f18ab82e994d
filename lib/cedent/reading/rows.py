"""A table to the rows that are data and are wanted: without its furniture, its totals, and what `where` leaves out."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cedent.errors import FileError, suggest
from cedent.figures import count, given
from cedent.reading import totals
from cedent.reading.block import blocks_hint
from cedent.reading.cells import Array, Broken, Table
from cedent.reading.numbers import decimal_evidence, is_blank, is_unit, number
from cedent.vocabulary import name_key, plain


def data_rows(table: Table) -> Table:
    """Without empty rows, repeated headers, a row of units and notes under the table."""
    cells_in_row = np.sum([column.filled for column in table.columns], axis=0)
    repeats = np.ones(len(table), bool)
    for name, column in zip(table.headers, table.columns, strict=True):
        if repeats.any():
            repeats &= (column.distinct == name)[column.codes]
    reasons = {"repeated header": repeats}
    left = np.flatnonzero((cells_in_row > 0) & ~repeats)
    units = [i for i in left[:1] if _is_units([column[i] for column in table.columns])]
    notes = []
    for i in left[len(units) :][::-1][:20]:
        if cells_in_row[i] > 1 or not _is_note(table, i, bool((cells_in_row[max(i - 3, 0) : i] == 0).any())):
            break
        notes.append(i)
    for why, rows in (("row of units", units), ("note under the table", notes)):
        reasons[why] = np.isin(np.arange(len(table)), rows)
    kept = table.keeping((cells_in_row > 0) & ~np.any(list(reasons.values()), axis=0))
    if not len(kept):
        raise FileError(f"{table.label}: has no rows under its header. Add the data.")
    if repeats.any() and (hint := blocks_hint(table.request, table.sheet)):
        kept = kept.warning(f"All of {table.request.name} was read as one table.", mend=hint)
    title = " ".join([table.title, *(str(column[i]) for i in units for column in table.columns)])
    return replace(kept, title=title, left_out={why: int(rows.sum()) for why, rows in reasons.items() if rows.any()})


def _is_units(row: list[Any]) -> bool:
    wordy = all(isinstance(cell, str) and not any(map(str.isdigit, cell)) for cell in row)
    if not wordy:
        return False
    # A holding that has a name, a class and a currency, but no value, is no row of units.
    units, words = sum(map(is_unit, row)), sum(not (is_unit(cell) or is_blank(cell)) for cell in row)
    has_a_gap = not all(cell.strip() for cell in row)
    return not row[0].strip() or (units > 0 and not (has_a_gap and words > units))


def _is_note(table: Table, row: int, after_gap: bool) -> bool:
    text = table.columns[0][row]
    if not (isinstance(text, str) and sum(map(str.isalpha, text)) > 5 and (" " in text.strip() or ":" in text)):
        return False
    return after_gap or (len(table.columns) > 1 and ":" in text) or text.lstrip()[:1] in "#*"


def _without_marks(cell: Any) -> str:
    """A label without the marks between its words. Those at its end may matter, as in A+ and A-, and a number's do."""
    text = plain(cell).rstrip(".,;:")
    words = "".join(filter(str.isalnum, text))
    ending = "" if text[-1:].isalnum() else text[-1:]
    return "" if words.isdigit() else words + ending


def matching(names: Iterable[Any], wanted: Any) -> list[Any]:
    """The names that are the `wanted` one. Failing that, the one of its value: a workbook drops the 0 of 1.10."""
    names, key = list(names), name_key(wanted)
    if same := [name for name in names if name_key(name) == key]:
        return same
    value = number(key, ".") if key[-1:].isdigit() and key[0] != "0" else np.nan
    equal = [name for name in names if np.isfinite(value) and number(name, ".") == value and str(name)[0] != "0"]
    return equal if len(equal) == 1 else []


def _of_near_misses(table: Table, name: str, values: Sequence[str], matches: Array) -> Table:
    """Warn of rows that `where` leaves out and may have been meant to take."""
    column, file = table.column(name), table.request.name
    if (blanks := int((~column.filled).sum())) and "" not in map(name_key, values):
        table = table.warning(
            f"In {file}, column '{name}' is blank in {count(blanks, 'row')}, which `where` leaves out. "
            "If a label is meant to run down, write it in every row."
        )
    if alike := near_misses(column.distinct[~matches], values):
        table = table.warning(
            f"In {file}, rows whose '{name}' is '{alike[0]}' were left out, though it is nearly a label "
            "that was selected.",
            mend="If it is the same, correct it or list it under `where`.",
        )
    return table


def near_misses(labels: Iterable[Any], names: Iterable[Any]) -> list[str]:
    """The labels that differ from one of the names only in their punctuation."""
    spellings = set(map(_without_marks, names)) - {""}
    return [str(label) for label in labels if _without_marks(label) in spellings]


def selected(table: Table) -> Table:
    """The rows that have one of the values of `where` in each of its columns."""
    request = table.request
    for name, values in (request.where or {}).items():
        column = table.column(name)
        broken = np.flatnonzero(column.map(lambda cell: isinstance(cell, Broken), bool))
        if len(broken):
            raise FileError(
                f"{table.label}: cell {table.address(broken[0], name)} holds {column[broken[0]]}, so `where` cannot "
                "tell whether to take its row. Mend the cell, and save the workbook."
            )
        wanted = set()
        for value in values:
            if not (found := matching(column.distinct, value)):
                present = (str(cell).strip().removesuffix(".0") for cell in column.distinct)
                raise FileError(
                    f"{table.label}: column '{name}' has no '{value}' among the rows selected. "
                    f"{suggest(value, filter(None, present))} Mend `where` under `{request.key}`."
                )
            wanted.update(found)
        matches = np.array([cell in wanted for cell in column.distinct])
        if name not in request.split_by:
            table = _of_near_misses(table, name, values, matches)
        table = table.keeping(matches[column.codes], "not selected by `where`")
    return table


def with_decimal_mark(table: Table, columns: Sequence[str | int]) -> Table:
    """Decide the decimal mark from these columns, or else from the rest of the file."""
    request, sheet = table.request, table.sheet
    if request.decimal:
        return replace(table, decimal={"point": ".", "comma": ","}.get(request.decimal, request.decimal))
    own = [table.column(column) for column in columns]
    cells: Array = np.concatenate([column.distinct for column in own]) if own else np.empty(0)
    mark, doubtful = decimal_evidence(cells)
    if mark is not None or doubtful is None:
        return replace(table, decimal=mark)
    by_commas = sheet.separator == "," and (len(table.headers) > 1 or sheet.quoted)
    others = [cell for column in sheet.columns for cell in column.distinct[:500]]
    mark, cell = decimal_evidence(others)[0] or ("." if by_commas else None), cells[doubtful]
    if mark is None:
        row = min(table.rows[holds][0] for c in own if (holds := (c.distinct == cell)[c.codes]).any())
        raise FileError(
            f"{table.label}: row {row + 1}: '{cell.strip()}' is {number(cell, '.'):.12g} with a decimal point and "
            f"{number(cell, ','):.12g} with a decimal comma, and nothing in the file says which. "
            f"Add `decimal: point` or `decimal: comma` under `{request.key}`."
        )
    if mark == "." and "," in cell:
        table = table.warning(
            f"In {request.name}, '{cell.strip()}' was read as {number(cell, '.'):.12g}.",
            mend="If its comma is a decimal mark, set decimal: comma.",
        )
    return replace(table, decimal=mark)


def amounts_in(table: Table, column: str | int) -> Array:
    values = table.column(column).numbers(table.decimal or ".")
    return np.where(np.isinf(values), np.nan, values)


def _hidden(table: Table) -> Array:
    return np.isin(table.rows, list(table.sheet.marks.hidden_rows))


def without_totals(table: Table, amount: str | int | None, keys: Sequence[str | int] = ()) -> Table:
    """`keys` are the columns where a row of data has its year or name."""
    in_use = {table.place(column) for column in (*keys, *([] if amount is None else [amount]))}
    total, mentions = np.zeros(len(table), bool), np.zeros(len(table), bool)
    for place, column in enumerate(table.columns):
        if totals.may_be_in(column.distinct):
            mentions |= column.map(totals.mentions_total, bool)
            if place in in_use:
                total |= column.map(totals.says_total, bool)
    if amount is not None:
        own = table.places[table.place(amount)]
        total |= np.isin(table.rows, [row for row, place in table.sheet.marks.subtotals if place == own])
        total = _with_sums(table, total, mentions, amounts_in(table, amount), keys)
    if total.all():
        raise FileError(f"{table.label}: has no rows but totals. Add the data.")
    if not total.any():
        return table
    rows = ", ".join(map(str, table.rows[total][:5] + 1)) + (" and others" if total.sum() > 5 else "")
    table = table.warning(f"In {table.request.name}, totals were left out of the data: row {rows}.", grave=False)
    return table.keeping(~total, "totals row")


def _with_sums(table: Table, total: Array, mentions: Array, values: Array, keys: Sequence[str | int]) -> Array:
    """A word alone may be a kind of damage ("total loss"), so elsewhere a total must also add up."""
    total, block = total.copy(), 0
    for i in np.flatnonzero(mentions | total).tolist() if mentions.sum() <= 2000 else []:
        total[i] |= i - block > 1 and totals.adds_up(values[i], values[block:i], rounded=mentions.sum() < 100)
        block = i + 1 if total[i] else block
    for i in (len(table) - 1, 0):
        rest = ~total & (np.arange(len(table)) != i)
        unlabelled = all(is_blank(table.column(key)[i]) for key in keys) and rest.sum() >= 4
        if mentions[i] or unlabelled:
            for parts in (rest, rest & ~_hidden(table)):
                total[i] |= parts.sum() > 1 and totals.adds_up(values[i], values[parts], bool(mentions[i] or keys))
        if mentions[i] and not mentions[rest].any() and any(totals.says_total(column[i]) for column in table.columns):
            total[i] |= not values[i] < np.nanmax(values[rest], initial=0)
    return total


def noting_hidden_rows(table: Table, amounts: Sequence[str | int]) -> Table:
    """Hidden and filtered rows are read like the rest, which the one who hid them may not expect."""
    hidden = _hidden(table)
    if not hidden.any():
        return table
    total = sum(np.nansum(amounts_in(table, column)[hidden]) for column in amounts)
    return table.warning(
        f"In {table.request.name}, {count(int(hidden.sum()), 'hidden row')} with amounts that sum to "
        f"{given(total)} counted like the rest.",
        mend="To leave rows out, use `where` or delete them.",
    )
