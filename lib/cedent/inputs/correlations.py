"""A file with names across and down, to a correlation matrix."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from cedent.errors import suggest
from cedent.figures import listing
from cedent.inputs.files import finish, open_table, typed
from cedent.inputs.schema import DataFile
from cedent.inputs.source import Source
from cedent.loss.numerics import Array, nearest_correlations
from cedent.reading.cells import Table
from cedent.vocabulary import plain

_SHOWN_IN_FULL = 8


def correlation_matrix(
    source: Source, key: str, spec: DataFile, names: list[str], other: str | None = None, unnamed: float = 0.0
) -> Array:
    """In the order of `names`. Half the matrix will do.

    With `other`, the file that lists the names, all must be there and the rest is not used. Without it, a pair that is
    left out is `unnamed` and an unknown name is an error.
    """
    known = {plain(name): i for i, name in enumerate(names)}

    def is_header(row: Sequence[Any]) -> bool:
        return any(plain(cell) in known for cell in row[1:])

    whose = f"the assets in {other}" if other else listing(names, 12)
    table = open_table(
        source, key, spec, [], is_header, names, f"its header names none of {whose}. Use the same names."
    )
    across = [i for i, name in enumerate(table.headers) if i and plain(name) in known]
    columns = typed(table, across)
    down = columns.texts(0)
    columns.faults += _name_faults(table, down, names, other)
    columns.once(0, [plain(name) for name in down])
    columns.check()
    held = np.array([plain(name) in known for name in down])
    rows = [known[plain(name)] for name in down if plain(name) in known]
    matrix = np.full((len(names), len(names)), np.nan)
    for place in across:
        name = str(table.headers[place])
        matrix[rows, known[plain(table.headers[place])]] = columns.numbers(name if other else place, unless=~held)[held]
    columns.check()
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    if not other:
        matrix = np.where(np.isnan(matrix), np.where(np.eye(len(names)), 1, unnamed), matrix)
    columns.faults += _value_faults(matrix, names)
    columns.check()
    if clash := contradiction(matrix, names):
        columns.faults.append(clash)
    finish(source, spec, columns, {"not held": (~held).sum()})
    return matrix


def _name_faults(table: Table, down: list[str], names: list[str], other: str | None) -> list[str]:
    faults = []
    for side, found in (("column", [str(name).strip() for name in table.headers[1:]]), ("row", down)):
        if other:
            absent = [name for name in names if plain(name) not in map(plain, found)]
            faults += [f"has no {side} for '{name}', which {other} holds. {suggest(name, found)}" for name in absent]
        else:
            unknown = [name for name in found if plain(name) not in map(plain, names)]
            faults += [f"the {side} '{name}' is no source of risk here. {suggest(name, names)}" for name in unknown]
    return faults


def _value_faults(matrix: Array, names: list[str]) -> list[str]:
    faults = []
    for i, j in combinations_with_replacement(range(len(names)), 2):
        pair, value = f"'{names[i]}' with '{names[j]}'", matrix[i, j]
        if not abs(value) <= 1 or (i == j and abs(value - 1) > 1e-9):
            allowed = 1 if i == j else "between -1 and 1"
            faults.append(f"{pair} is {'blank' if np.isnan(value) else value}. It must be {allowed}.")
        elif abs(value - matrix[j, i]) > 1e-9:
            faults.append(
                f"is not symmetric: {pair} is {value:g} one way and {matrix[j, i]:g} the other. Make them equal."
            )
    return faults


def contradiction(matrix: Array, names: list[str]) -> str:
    """Names the correlations that cannot all hold, and offers the nearest that can; empty for a valid matrix."""
    roots, vectors = np.linalg.eigh(matrix)
    if roots[0] >= -1e-8:
        return ""
    worst = listing(f"'{names[i]}'" for i in sorted(np.argsort(-np.abs(vectors[:, 0]))[:3]))
    # Drawn in a little, so that it stays valid when rounded.
    nearest = (nearest_correlations(matrix) * (1 - 5e-4 * len(names) ** 0.5)).round(3) + 0.0
    np.fill_diagonal(nearest, 1)
    if len(names) <= _SHOWN_IN_FULL:
        rows = [",".join([name, *(f"{value:g}" for value in row)]) for name, row in zip(names, nearest, strict=True)]
        offer = "\n".join(["is:", ",".join(["name", *names]), *rows])
    else:
        moved = np.argwhere(np.triu(np.abs(nearest - matrix) > 0.005, 1))
        offer = f"has {listing((f'{nearest[i, j]:g} for {names[i]} with {names[j]}' for i, j in moved), 40)}."
    return (
        f"is not positive semi-definite (eigenvalue {roots[0]:.3g}): some mix would have a negative variance. "
        f"The correlations among {worst} contradict each other most. The nearest valid matrix {offer}"
    )
