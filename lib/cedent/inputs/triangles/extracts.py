"""A claims system's extract, as each row's payment and its change in the case reserve."""

from dataclasses import replace

import numpy as np

from cedent.errors import FileError
from cedent.figures import count, listing, number
from cedent.inputs.cells import Cells
from cedent.inputs.files import NOT_SELECTED, signed
from cedent.inputs.running_totals import movements
from cedent.inputs.schema.extracts import Kinds
from cedent.inputs.schema.reserving import TriangleFile
from cedent.inputs.source import Source, base_name
from cedent.loss.numerics import Array
from cedent.reading import rows, totals
from cedent.reading.cells import Table
from cedent.vocabulary import plain

IGNORED = "of an ignored type"


def _are(table: Table, kinds: Kinds, labels: list[str]) -> Array:
    listed = set(map(plain, labels))
    return table.column(kinds.column).map(lambda cell: plain(cell) in listed, bool)


def of_listed_kinds(table: Table, kinds: Kinds | None) -> Table:
    """Without the rows that are to be ignored. A row with no type is left for the search for totals."""
    if not kinds:
        return table
    column = table.column(kinds.column)
    is_listed = _are(table, kinds, [*kinds.paid, *kinds.recovered, *kinds.case_change, *kinds.ignored])
    others = np.flatnonzero(~is_listed & column.filled & ~column.map(totals.says_total, bool))
    if len(others):
        firsts = np.sort(others[np.unique(column.codes[others], return_index=True)[1]])
        named = listing(f"'{str(column[row]).strip()}' ({table.row_name(row)})" for row in firsts)
        raise FileError(
            f"{table.label}: column '{kinds.column}' has {named}, which `kind` does not list. Add each to `paid`, "
            "`recovered`, `case_change` or `ignored`."
        )
    return table.keeping(~_are(table, kinds, kinds.ignored), IGNORED)


def counted_as_paid(table: Table, spec: TriangleFile) -> Array | int:
    """1 for a payment and 0 for what is none. A recovery comes off by the sign that most in the file have."""
    if not (spec.extract and (kinds := spec.extract.kind)):
        return 1
    whole = next((before for why, before, _ in table.dropped if why == NOT_SELECTED), table)
    whole = replace(whole, decimal=table.decimal)
    columns = [str(spec.amount), *spec.extract.more_amounts]
    recovered = sum(np.nan_to_num(rows.amounts_in(whole, name)) for name in columns) * _are(
        whole, kinds, kinds.recovered
    )
    usual = np.sign(np.sign(recovered).sum() or recovered.sum() or 1) * (-1 if spec.reverse_signs else 1)
    is_other = _are(table, kinds, [*kinds.case_change, *kinds.ignored])
    return np.where(_are(table, kinds, kinds.recovered), -usual, ~is_other)


def _of_dropped_claims(source: Source, spec: TriangleFile, cells: Cells, paid: Array, case: Array) -> None:
    """Snapshots repeat claims that have not moved. One that has since dropped out is closed, though no row says so."""
    claims, when = cells.claims_by_origin, cells.when
    if ((paid == 0) & (case == 0)).mean() < 0.2 or len(np.unique(when)) > 240:
        return
    is_gone = np.bincount(claims, when == when.max()) == 0
    if (left := np.bincount(claims, case)[is_gone]).sum() > 0:
        source.warn(
            f"In {base_name(spec.file)}, {count(int((left > 0).sum()), 'claim')} with case reserves of "
            f"{number(left.sum())} no longer appear at the latest date. Those reserves still count.",
            at_stake=left.sum(),
            mend="If the claims are closed, give each a last row with no reserve.",
        )


def with_movements(source: Source, cells: Cells, spec: TriangleFile) -> Cells:
    """The cells' amounts as payments, and their `case` as changes in the case reserve."""
    assert spec.extract
    keys, columns = spec.extract, cells.columns
    if not cells.valued:
        raise FileError(f"{columns.table.label}: column '{cells.development}' needs each row's date. Name that column.")

    def read(name: str) -> Array:
        return signed(columns, spec, columns.amounts(name))

    def changes(balances: Array) -> Array:
        return np.nan_to_num(movements(cells.claims_by_origin, cells.when, balances, False))

    amounts = np.nansum([cells.amounts, *map(read, keys.more_amounts)], axis=0)
    paid, case = changes(cells.amounts) if keys.is_to_date else amounts * counted_as_paid(columns.table, spec), None
    if keys.kind:
        columns.fault(~columns.table.column(keys.kind.column).filled, keys.kind.column, "is no type. Fill it in.")
        case = amounts * _are(columns.table, keys.kind, keys.kind.case_change) if keys.kind.case_change else None
    if keys.case_change:
        case = np.nan_to_num(read(keys.case_change))
    elif keys.case_reserve:
        case = changes(read(keys.case_reserve))
    elif keys.incurred:
        case = changes(read(keys.incurred)) - paid
    columns.check()
    if case is not None and (keys.case_reserve or keys.incurred):
        _of_dropped_claims(source, spec, cells, paid, case)
    is_blank = np.all([np.isnan(columns.numbers(name)) for name in keys.columns(str(spec.amount))], axis=0)
    return replace(cells, amounts=np.where(is_blank, np.nan, paid), case=case)
