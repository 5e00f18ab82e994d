"""A wide or long triangle file to a cumulative triangle."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cedent.errors import InputError
from cedent.inputs import limits, series, totals
from cedent.inputs.numbers import is_blank
from cedent.inputs.schema import Reserving
from cedent.inputs.schema.reserving import TriangleFile
from cedent.inputs.source import base_name
from cedent.inputs.tables import Table, open_table, year_number
from cedent.loss.numerics import Array
from cedent.studies.reserving.triangle import Triangle
from cedent.vocabulary import plain

_LABELLED = re.compile(r"[^\W\d]*[\s._+-]*(?:[^\W\d]+[\s._+-]*)?(\d{1,4})\s*[^\W\d]*\+?")


def _age(cell: Any) -> float:
    """The number in 3, "Dev 3" or "36 months"; else NaN."""
    match = _LABELLED.fullmatch(plain(cell))
    return float(match[1]) if match else year_number(cell)


def _heads_ages(row: Sequence[Any]) -> bool:
    cells = [cell for cell in row if not is_blank(cell)]
    ages = sorted(age for cell in cells if not np.isnan(age := _age(cell)))
    steps = set(np.diff(ages))
    return bool(
        len(ages) >= max(2, len(cells) - 4)
        and len(steps) > 0
        and 0 < min(steps) <= 12
        and (ages[0] <= 24 or max(steps) == 1)
    )


def triangle(p: Reserving) -> Triangle:
    """The cumulative triangle, with its tail factor and excluded link ratios."""
    spec = p.triangle
    if spec.origin and spec.development and spec.amount:
        table = open_table(p.source, "triangle", spec, [spec.origin, spec.development, spec.amount])
        cells = _long_cells(table, spec.origin, spec.development, spec.amount)
    else:
        no_header = (
            "has no header row of development ages, such as 0, 1, 2. Add one or, for a file with a row a cell, "
            "name its columns with `origin`, `development` and `amount` under `triangle`."
        )
        wanted = [spec.origin] if spec.origin else []
        table = open_table(p.source, "triangle", spec, wanted, _heads_ages, no_header=no_header)
        cells = _wide_cells(table, spec)
    table.check()
    amounts, origins, ages = _laid_out(table, cells.dropna())
    amounts = _cumulative(table, spec, _without_future_zeros(table, amounts), origins, ages)
    table.done()
    excluded = np.zeros((len(origins), len(ages) - 1), bool)
    for ratio in p.exclude:
        names = [plain(origin) for origin in origins], [str(age) for age in ages[:-1]]
        found = plain(ratio.origin) in names[0] and ratio.development in names[1]
        row, column = (names[0].index(plain(ratio.origin)), names[1].index(ratio.development)) if found else (0, 0)
        if not found or np.isnan(amounts[row, column : column + 2]).any():
            raise p.source.error(
                "exclude", f"origin {ratio.origin} has no link ratio from age {ratio.development}. "
                f"Origins run from {origins[0]} to {origins[-1]}, and ages from {ages[0]} to {ages[-1]}.",
            )  # fmt: skip
        excluded[row, column] = True
    result = Triangle(amounts, origins, ages, excluded, p.tail)
    if not result.is_yearly and (p.index or p.discount):
        raise p.source.error(
            "triangle",
            f"`index` and `discount` need origins that are years, not '{origins[0]}'. Sum the triangle by year.",
        )
    return result


def _origins(table: Table, column: str | int) -> list[Any]:
    """Years where they are years or one date a year; else labels that end in a period, such as 2021Q3."""
    texts = table.texts(column)
    periods = [re.fullmatch(r"(\d{4})\s?[-/]?\s?([QHM])(\d\d?)", text, re.IGNORECASE) for text in texts]
    if all(periods):
        return [
            f"{match[1]} {match[2].upper()}{match[3]:0>{2 if match[2] in 'Mm' else 1}}" for match in periods if match
        ]
    labelled = [re.fullmatch(r"[^\W\d]+[\s._-]*(\d{1,4})|(\d{4})/\d\d(?:\d\d)?", text) for text in texts]
    if all(labelled):
        return [int(match[1] or match[2]) for match in labelled if match]
    return table.years(column).tolist()


def _long_cells(table: Table, origin: str, development: str, amount: str) -> pd.DataFrame:
    table.drop_totals(amount, [origin, development])
    ages = np.array([_age(cell) for cell in table.columns[table.place(development)]])
    if np.isnan(ages).all():
        ages = table.years(development).astype(float)
    table.fault(np.isnan(ages), development, "is not a development age or a year. Correct it.")
    cells = pd.DataFrame({"origin": _origins(table, origin), "age": ages, "amount": table.numbers(amount)})
    table.check()
    table.fault(
        cells.duplicated(["origin", "age"]).to_numpy(),
        development,
        "is there twice for this origin. Sum the rows, or keep one.",
    )
    return cells


def _wide_cells(table: Table, spec: TriangleFile) -> pd.DataFrame:
    ages = {i: age for i, name in enumerate(table.headers) if not np.isnan(age := _age(name))}
    others = [i for i in range(len(table.headers)) if i not in ages]
    if not others:
        raise InputError(f"{table.label}: has no column of origins. Put one, headed `origin`, left of the ages.")
    # A nameless first column beside a named one is a row number.
    named = [i for i in others if plain(table.headers[i]) and i < min(ages)]
    origin = table.place(spec.origin or (named or others)[0])
    ages.pop(origin, None)
    for i in (i for i in others if i > origin and is_blank(table.headers[i])):
        table.faults.append(
            f"column {i + 1} has values but no development age in its header. Add the age, or remove the column."
        )
    if ignored := [str(table.headers[i]).strip() or "(no name)" for i in others if i != origin]:
        table.read_as.append(f"columns not used: {', '.join(ignored)}")
        if not all(totals.says_total(name) or name == "(no name)" for name in ignored):
            table.source.warn(
                f"In {base_name(spec.file)}, these columns are no development ages and were not used: "
                f"{', '.join(ignored)}."
            )
    table.settle_decimal(list(ages))
    table.drop_totals(min(ages), [origin])
    origins = _origins(table, origin)
    if not table.faults:
        series.once(table, origins, origin)
    columns = [pd.DataFrame({"origin": origins, "age": age, "amount": table.numbers(i)}) for i, age in ages.items()]
    return pd.concat(columns, ignore_index=True)


def _laid_out(table: Table, cells: pd.DataFrame) -> tuple[Array, list[Any], list[int]]:
    """A row for every origin and a column for every age, from the first to the last."""
    if cells.empty:
        raise InputError(f"{table.label}: holds no amounts. Fill in the triangle.")
    yearly = not isinstance(cells.origin.iloc[0], str)
    if yearly and cells.age.min() >= max(cells.origin.min(), 1000):
        cells = cells.assign(age=cells.age - cells.origin)
        if len(early := cells[(cells.age < 0) & (cells.amount != 0)]):
            raise InputError(
                f"{table.label}: origin {early.origin.iloc[0]} has an amount before that year. Move or remove it."
            )
        cells = cells[cells.age >= 0]
        table.read_as.append("development by calendar year")
    present = np.unique(cells.age).astype(int)
    step = int(np.gcd.reduce(np.diff(present))) if len(present) > 1 else 1
    if yearly and step not in (1, 12):
        raise InputError(
            f"{table.label}: the ages {present[0]}, {present[1]}, … are not a year apart. Give a column for each year."
        )
    origins = list(range(cells.origin.min(), cells.origin.max() + 1)) if yearly else sorted(set(cells.origin))
    ages = list(range(present[0], present[-1] + 1, step))
    if max(len(origins), len(ages)) > limits.TRIANGLE_SIDE:
        raise InputError(
            f"{table.label}: is {len(origins)} by {len(ages)}; the limit is {limits.TRIANGLE_SIDE} each way. "
            "Group the periods."
        )
    if min(len(origins), len(ages)) < 2:
        raise InputError(f"{table.label}: needs at least two origins and two development ages. Add the earlier years.")
    return (
        cells.pivot(index="origin", columns="age", values="amount")
        .reindex(origins, columns=ages)
        .to_numpy(float, copy=True),
        origins,
        ages,
    )


def _calendar(amounts: Array) -> Array:
    return np.add.outer(np.arange(amounts.shape[0]), np.arange(amounts.shape[1]))


def _without_future_zeros(table: Table, amounts: Array) -> Array:
    """Spreadsheets often fill the years to come with 0, which would read as a fall to nothing."""
    calendar = _calendar(amounts)
    future = calendar > max(calendar[np.nan_to_num(amounts) != 0].max(initial=0), len(amounts) - 1)
    if future.any() and (amounts[future] == 0).all():
        table.source.warn(
            f"In {base_name(table.spec.file)}, the {future.sum()} zeros after the last diagonal were read as blanks."
        )
        return np.where(future, np.nan, amounts)
    return amounts


def _cumulative(table: Table, spec: TriangleFile, amounts: Array, origins: list[Any], ages: list[int]) -> Array:
    steps, name = np.diff(amounts, axis=1), base_name(spec.file)
    falls, rises = int((steps < 0).sum()), int((steps > 0).sum())
    if spec.cumulative is None and falls > rises / 4:
        raise InputError(
            f"{table.label}: {falls} of its {falls + rises} changes along a row are falls, so it may hold increments. "
            "Add `cumulative: true` or `cumulative: false` under `triangle`."
        )
    if spec.cumulative is not False:
        if falls > rises * 0.75:
            table.source.warn(
                f"{name} is said to be cumulative but looks incremental: {falls} of its {falls + rises} changes along "
                "a row are falls. If it holds increments, set cumulative: false."
            )
        table.read_as.append("cumulative")
        return amounts
    if falls <= rises / 5 and rises > 2:
        table.source.warn(
            f"{name} is said to be incremental but looks cumulative: "
            f"{rises} of its {falls + rises} changes along a row "
            "are rises. If it is cumulative, set cumulative: true; the reserve is otherwise far too high."
        )
    calendar = _calendar(amounts)
    past = calendar <= calendar[~np.isnan(amounts)].max()
    holes = past & np.isnan(amounts)
    if holes.any() and spec.blanks != "zero" and not spec.development:
        row, column = np.argwhere(holes)[0]
        raise InputError(
            f"{table.label}: origin {origins[row]}, age {ages[column]} is blank, so the later totals are unknown. "
            "Fill it "
            "in or, if a blank means no payment, add `blanks: zero` under `triangle`."
        )
    if holes.any() and spec.blanks != "zero":
        table.source.warn(f"{name} has no amount for {holes.sum()} past cells, which count as years with no payment.")
    table.read_as.append("incremental")
    return np.where(past, np.nancumsum(amounts, axis=1), np.nan)
