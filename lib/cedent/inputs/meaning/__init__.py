"""Checks on what data mean, after reading and before any model.

A rule is a function named as in `vocabulary.CHECKS`. It takes a file's rows or its triangle, and returns a `Doubt` or
None. To add one, write it in the module for what it takes, list it there and in CHECKS, and add it to the manual.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import TypeVar

import numpy as np

from cedent.errors import refuse
from cedent.figures import listing
from cedent.inputs.schema.common import AmountsFile
from cedent.inputs.source import Source, base_name
from cedent.reading.cells import Array, Table

STOPS_AT = 0.01  # of the file's money
T = TypeVar("T")


@dataclass(frozen=True)
class Doubt:
    """`at_stake` is in money, and infinite if all the result is. One that `may_be_right` never stops a run."""

    what: str
    mend: str
    at_stake: float = inf
    may_be_right: bool = False


def rows_named(table: Table, marked: Array) -> str:
    return listing([table.row_name(i) for i in np.flatnonzero(marked)[:4]] + ["others"] * bool(marked.sum() > 4))


def judge(
    source: Source,
    spec: AmountsFile,
    key: str,
    money: float,
    rules: Sequence[Callable[[T], Doubt | None]],
    data: T,
    since_format: int = 3,
) -> None:
    """Stop at the first doubt that could move the result by much, and warn of the others."""
    for rule in rules:
        if not (doubt := rule(data)):
            continue
        name, said = rule.__name__, f"In {base_name(spec.file)}, {doubt.what}"
        # A stored report from before these checks must still open.
        if name in spec.accept or source.record_format < since_format:
            source.warn(f"{said} That was accepted as it is.", at_stake=0)
        elif doubt.at_stake > STOPS_AT * abs(money) and not doubt.may_be_right:
            accept = f"If the data are right, add `accept: {name}` under `{key}`."
            refuse(source.name(spec.file), [f"{doubt.what} {doubt.mend} {accept}"])
        else:
            source.warn(said, at_stake=doubt.at_stake, mend=doubt.mend)
