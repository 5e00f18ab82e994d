"""A ledger's rows, with the columns that a register of claims has for each claim."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cedent.errors import FileError
from cedent.figures import count, listing
from cedent.reading import totals
from cedent.reading.cells import Array, Column, Table
from cedent.vocabulary import name_key


def _claims(table: Table, names: Sequence[str]) -> Column:
    """Each row's claim, as a text that is the same however a file spells its number."""
    codes, parts = np.zeros(len(table), np.int64), []
    for column in map(table.column, names):
        codes = pd.factorize(codes * len(column.distinct) + column.codes)[0]
        parts.append(column)
    firsts = np.unique(codes, return_index=True)[1]
    texts = [np.array(list(map(name_key, column.distinct)), object)[column.codes[firsts]] for column in parts]
    return Column(codes, np.array([", ".join(own) for own in zip(*texts, strict=True)], object))


def _rows_in(register: Table, names: Sequence[str], wanted: Sequence[str]) -> pd.Series:
    """Each claim's row."""
    claims = _claims(register, names)
    rows = pd.DataFrame({name: register.column(name).codes for name in wanted}).assign(
        claim=claims.distinct[claims.codes]
    )
    rows = rows[rows.claim != ""].drop_duplicates()
    if (twice := rows.claim.duplicated()).any():
        row = int(rows.index[twice][0])
        raise FileError(
            f"{register.label}: {register.row_name(row)}: the claim '{register.column(names[0])[row]}' is there "
            f"twice, and the rows differ in {listing(wanted)}. Keep one."
        )
    return pd.Series(rows.index, rows.claim.to_numpy())


def _refuse_unmatched(ledger: Table, register: Table, name: str, marked: Array) -> None:
    ids, rows = ledger.column(name), np.flatnonzero(marked)
    rows = rows[np.unique(ids.codes[rows], return_index=True)[1]]
    unknown = sorted([row for row in rows.tolist() if str(ids[row]).strip() and not totals.says_total(ids[row])])
    if unknown:
        named = listing((f"'{ids[row]}' ({ledger.row_name(row)})" for row in unknown[:50]), 5)
        raise FileError(
            f"{ledger.label}: {count(len(unknown), 'claim')} not in {register.label}: {named}. Add them "
            "there, or remove "
            "their rows."
        )


def joined(ledger: Table, ids: Sequence[str], register: Table, own_ids: Sequence[str], wanted: Sequence[str]) -> Table:
    """The `wanted` columns are the register's, also where the ledger has one of the name."""
    claims = _claims(ledger, ids)
    rows = _rows_in(register, own_ids, wanted).reindex(claims.distinct).to_numpy()[claims.codes]
    is_known = np.isfinite(rows)
    _refuse_unmatched(ledger, register, ids[0], ~is_known)
    headers, columns, places = list(ledger.headers), list(ledger.columns), list(ledger.places)
    for name in wanted:
        own = register.column(name)
        codes = np.where(is_known, own.codes[np.nan_to_num(rows).astype(int)], len(own.distinct))
        column = Column(codes, np.append(own.distinct, "")).take(slice(None))
        if ledger.has(name):
            columns[ledger.place(name)] = column
        else:
            headers, columns, places = [*headers, name], [*columns, column], [*places, max(places) + 1]
    return replace(ledger, headers=headers, columns=columns, places=places)
