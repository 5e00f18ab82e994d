"""Signs that a claims file is not what it is taken for."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cedent.figures import listing
from cedent.inputs.meaning.of_rows import Rows
from cedent.loss.numerics import Array
from cedent.reading.cells import Table
from cedent.reading.dates import read_date
from cedent.vocabulary import plain

_CLAIM_NUMBER = re.compile(
    r"(claim|clm|loss|event|case|file|skade|skada|schaden|sinistre|sinistro|vahinko)s?\W*(id|no|nr|num\w*|ref\w*|key)?\W*"
    r"|id|ref|reference"
)


def repeated_claims(table: Table, in_use: Sequence[str], days: pd.Series | None) -> str | None:
    """A column that looks like claim numbers and repeats: by its name, or since each value has one date of loss."""
    used = {table.place(name) for name in in_use}
    for place, column in enumerate(table.columns):
        if (
            place in used
            or not 0.02 * len(table) < len(column.distinct) < 0.95 * len(table)
            or len(column.distinct) < 5
        ):
            continue
        if _CLAIM_NUMBER.fullmatch(plain(table.headers[place])):
            return table.heading(place)
        is_text = all(isinstance(cell, str) and not read_date(cell, "day_first") for cell in column.distinct[:20])
        if is_text and days is not None and days.nunique() > 40 and days.groupby(column.codes).nunique().max() == 1:
            return table.heading(place)
    return None


def likely_claims(rows: Rows) -> Array | None:
    """Each row's claim by such a column, where no key names one."""
    name = repeated_claims(rows.table, rows.in_use, None)
    return rows.table.column(name).codes if name else None


def _thin_years(counts: Array, exposure: Array) -> int:
    """How many years at the end have far fewer claims than the three before them, beyond chance."""
    thin = 0
    for last in range(len(counts) - 1, 1, -1):
        before = slice(max(last - 3, 0), last)
        expected = np.median(counts[before] / exposure[before]) * exposure[last]
        if counts[last] > (0.75 if thin else 0.55) * expected or expected - counts[last] < 3 * expected**0.5:
            break
        thin += 1
    return thin


def _is_part_year(days: pd.Series, from_the_end: bool) -> bool:
    """Whether the last or first year has a stretch of over a month with no claims, where many were due."""
    edge = days.max() if from_the_end else days.min()
    empty = (366 - edge.day_of_year if from_the_end else edge.day_of_year) / 366
    rate = (days.dt.year == edge.year).sum() / max(1 - empty, 0.02)
    return days.dt.month.nunique() > 4 and empty > 0.1 and rate * empty > 10


def incomplete_years(counts: pd.DataFrame, days: pd.Series | None) -> tuple[str, tuple[int, int]] | None:
    """What is odd about the first or last years, and the years that look whole; None if all do."""
    numbers, exposure = counts["count"].to_numpy(), counts.exposure.to_numpy()
    early, late = _thin_years(numbers[::-1], exposure[::-1]), _thin_years(numbers, exposure)
    if days is not None:
        early, late = max(early, int(_is_part_year(days, False))), max(late, int(_is_part_year(days, True)))
    whole = counts.iloc[early : len(counts) - late]
    if not 0 < len(whole) < len(counts):
        return None
    odd = counts.drop(whole.index)
    found = listing(f"{year} ({count:,})" for year, count in zip(odd.year, odd["count"], strict=True))
    text = (
        f"the number of claims in {found} is low beside the usual {whole['count'].median():,.0f}. "
        "Such years look incomplete, and would lower the forecast."
    )
    return text, (int(whole.year.iloc[0]), int(whole.year.iloc[-1]))
