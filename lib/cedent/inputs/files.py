"""A file that the parameters name, through the reader's stages, and what the report says of it."""

from collections.abc import Mapping, Sequence

from cedent.inputs.schema.common import DataFile, Reading
from cedent.inputs.source import FileNote, Source, base_name
from cedent.reading import rows
from cedent.reading.block import HeaderTest, find_table
from cedent.reading.cells import Request, Table
from cedent.reading.columns import Columns
from cedent.reading.file import read_sheets

Names = Sequence[str | int]


def open_table(
    source: Source,
    key: str,
    spec: DataFile,
    wanted: Sequence[str],
    is_header: HeaderTest | None = None,
    expected: Sequence[str] = (),
    no_header: str = "",
) -> Table:
    """The selected rows of the table that has the `wanted` columns. `key` is the parameter that names the file."""
    path, label = source.locate(spec.file), source.name(spec.file)
    if path is None:
        raise source.error(key, f"there is no file {label}. Paths are relative to the parameter file.")
    if spec.file.lower().endswith(".xlsb"):
        source.warn(f"In {base_name(spec.file)}, error cells and hidden rows cannot be seen. Save it as xlsx.")
    options = spec.model_dump(include=set(Reading.model_fields))
    request = Request(path, label, key, strict=source.record_format > 1, **options)
    wanted = [*wanted, *(spec.where or {})]
    sheets = read_sheets(request, [*wanted, *expected])
    return rows.selected(rows.data_rows(find_table(request, sheets, wanted, is_header, no_header)))


def typed(table: Table, numeric: Names, keys: Names | None = None, summed: bool = True) -> Columns:
    """The table's columns, with one decimal mark for the `numeric` ones.

    With `keys`, the columns that name a row, totals rows are left out; if `summed`, also those that only add up in
    the first numeric column.
    """
    table = rows.with_decimal_mark(table, numeric)
    if keys is not None:
        table = rows.without_totals(table, numeric[0] if summed else None, keys)
    return Columns(rows.noting_hidden_rows(table, numeric[:1]))


def finish(source: Source, spec: DataFile, columns: Columns, left_out: Mapping[str, int] | None = None) -> None:
    """Raise the faults, or record how the file was read and how many more rows were left out, and why."""
    columns.check()
    table, more = columns.table, {why: int(rows) for why, rows in (left_out or {}).items() if rows}
    for text, grave in table.warnings:
        source.warn(text, grave)
    used = len(table) - sum(more.values())
    source.note(FileNote(base_name(spec.file), columns.read_as, used, {**table.left_out, **more}))
