"""A list of large claims."""

from collections.abc import Sequence
from math import inf

import numpy as np
import pandas as pd

from cedent.figures import given
from cedent.inputs.files import finish, open_table, signed, typed
from cedent.inputs.schema.extracts import LargeClaimsFile, ListedFile
from cedent.inputs.schema.programmes import BoughtKeys
from cedent.inputs.source import Source, base_name
from cedent.reading.rows import matching
from cedent.studies.reserving.triangle import Listed, Triangle


def read(source: Source, file: LargeClaimsFile, line: str | None, is_noted: bool = False) -> pd.DataFrame:
    """All its rows, with their year, month, amount and any amount paid, and whether each `is_own` to the line."""
    clock, money = str(file.year or file.date), [file.amount, *filter(None, [file.paid])]
    table = open_table(source, "large_claims", file, [*money, clock, *filter(None, [file.line])])
    columns = typed(table, money, [clock])
    periods = columns.periods(clock, years_only=True)
    rows = pd.DataFrame({"year": periods.start // 12, "month": periods.start + periods.months // 2, "is_own": True})
    for name, column in zip(("amount", "paid"), money, strict=False):
        rows[name] = np.nan_to_num(signed(columns, file, columns.amounts(column)))
    if file.line:
        labels = columns.table.column(file.line)
        rows["is_own"] = labels.map(matching(labels.distinct, line).__contains__, bool)
    finish(source, file, columns) if is_noted else columns.check()
    return rows


def of_triangle(source: Source, file: ListedFile, triangle: Triangle, bought: Sequence[BoughtKeys]) -> Listed:
    rows = read(source, file, file.of, is_noted=True)
    listed_from = rows.amount[rows.amount > 0].min() if file.threshold is None else file.threshold
    layers = [each for keys in bought for each in keys.programme if each.type == "xl"]
    if (lowest := min((each.retention or 0 for each in layers), default=inf)) < 0.9 * listed_from:
        source.warn(
            f"A layer starts at {given(lowest)}, and {base_name(file.file)} only at {given(listed_from)}, so the ceded "
            "reserve is too low.",
            mend="List the smaller claims too or, if there were none, give its `threshold`.",
        )
    if file.year and triangle.grain.origin_months < 12:
        raise source.error(
            "large_claims", "its claims have only a year, and the origins are shorter. Give their `date`."
        )
    is_by_name = file.year and triangle.is_yearly
    row = (
        rows.year - triangle.origins[0] if is_by_name else (rows.month - triangle.start) // triangle.grain.origin_months
    )
    own = rows[rows.is_own & row.between(0, len(triangle.origins) - 1) & (rows.amount > 0)]
    return Listed(row[own.index].to_numpy(), own.amount.to_numpy(), own.paid.to_numpy() if file.paid else None)
