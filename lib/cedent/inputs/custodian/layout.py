"""A statement's rows that are no holdings: headings, and the totals of its sections."""

import re
from dataclasses import replace

import numpy as np

from cedent.figures import listing
from cedent.inputs.custodian.words import kind_of
from cedent.inputs.files import HEADING
from cedent.inputs.schema.assets import HoldingsFile
from cedent.loss.numerics import Array
from cedent.reading import rows, totals
from cedent.reading.cells import Column, Table
from cedent.reading.numbers import is_blank
from cedent.vocabulary import word_key

_ABOUT_THE_STATEMENT = re.compile(r"\s*(account|portfolio|mandate|depot|client|date|as (of|at))\b", re.IGNORECASE)


def _texts(table: Table, column: str) -> Array:
    return table.column(column).map(lambda cell: "" if is_blank(cell) else str(cell).strip().removesuffix(".0"))


def _without_headings(table: Table, spec: HoldingsFile, words: dict[str, str]) -> Table:
    """A holding with no class takes that of the heading above it."""
    names, labels, has_value = (
        _texts(table, spec.name),
        _texts(table, spec.kind),
        ~np.isnan(rows.amounts_in(table, spec.value)),
    )
    is_heading, section = np.zeros(len(table), bool), ""
    for row, (name, label) in enumerate(zip(names, labels, strict=True)):
        is_holding = bool(name and label and name != label and kind_of(label, words))
        cells = [str(column[row]) for column in table.columns if not is_blank(column[row])]
        is_about = len(cells) <= 3 and bool(cells and _ABOUT_THE_STATEMENT.match(cells[0]))
        if not is_holding and (is_about or (not has_value[row] and len(cells) <= 2)):
            is_heading[row], section = True, next((cell for cell in cells if kind_of(cell.strip(), words)), "")
        elif not label and not totals.mentions_total(name):
            labels[row] = section if name else ""
    columns = list(table.columns)
    if (labels != _texts(table, spec.kind)).any():
        columns[table.place(spec.kind)] = Column.of(labels.tolist())
    return replace(table, columns=columns).keeping(~is_heading, HEADING)


def _adds_up(row: int, values: Array, is_total: Array, is_alike: Array) -> bool:
    """Whether a value is the sum of several holdings just above it, or just below, as far as the next total.

    One of them must be alike, since round amounts often add up by chance.
    """
    slack = max(1e-5 * abs(values[row]), 1.0 * (abs(values[row]) > 1000))
    for run in (np.arange(row)[::-1], np.arange(row + 1, len(values))):
        parts = run[np.cumsum(is_total[run]) == 0]
        is_sum = np.abs(np.nancumsum(values[parts]) - values[row]) <= slack
        if (is_sum & np.logical_or.accumulate(is_alike[parts]))[1:].any():
            return True
    return False


def _without_subtotals(table: Table, spec: HoldingsFile, words: dict[str, str]) -> Table:
    """A company may be called Total, so the word is not enough: the row must also add up, or name a class."""
    names, labels, values = _texts(table, spec.name), _texts(table, spec.kind), rows.amounts_in(table, spec.value)
    mentions = np.any([column.map(totals.mentions_total, bool) for column in table.columns], axis=0)
    rests = [totals.without_the_word(name) for name in names]
    names_a_class = np.array(
        [
            not rest or bool(words.get(word_key(rest))) or rest == label
            for rest, label in zip(rests, labels, strict=True)
        ]
    )
    is_total = mentions & (names_a_class | (labels == ""))
    kinds = np.array([kind_of(label, words) for label in labels])
    for row in np.flatnonzero((mentions | names_a_class) & ~is_total).tolist():
        is_alike = (kinds == kinds[row]) | (not kinds[row])
        is_total[row] = _adds_up(row, values, is_total, is_alike)
    if not is_total.any() or is_total.all():
        return table
    listed = listing(table.rows[is_total] + 1, 5)
    table = table.warning(f"In {table.request.name}, totals were left out of the data: row {listed}.", grave=False)
    return table.keeping(~is_total, "totals row")


def holdings_only(table: Table, spec: HoldingsFile, words: dict[str, str]) -> Table:
    """The accounts of one statement count together, each under its own header."""
    warnings = tuple(each for each in table.warnings if "`range" not in each.mend)
    table = rows.with_decimal_mark(replace(table, warnings=warnings), [spec.value])
    return replace(_without_subtotals(_without_headings(table, spec, words), spec, words), decimal=None)
