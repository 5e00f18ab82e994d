"""A vendor's table of events, or of simulated years, to each event's rate and loss."""

import re

import numpy as np
import pandas as pd

from cedent.figures import given, listing
from cedent.inputs import meaning
from cedent.inputs.files import bridge, claim_numbers, finish, open_table, signed, typed
from cedent.inputs.meaning import Doubt, of_rows
from cedent.inputs.schema.catastrophes import EventsFile
from cedent.inputs.source import Source, base_name
from cedent.loss.numerics import Array
from cedent.reading import totals
from cedent.reading.cells import Table
from cedent.reading.columns import FILL, Columns
from cedent.vocabulary import in_words

_MOST_A_YEAR = 100
_EVENT, _YEAR = r"(event|storm|cat)? ?(id|no|nr|num|number|code|key)|event", r"(\w+ )?(year|period)( id| no| number)?"
_OF_ONE_LOSS = r".*\b(sample|type|perspective|persp\w*|basis|kind|view|statistic)\b.*"
_DEVIATION = r".*\b(sd\w?|std\w*|stdev\w*|sigma|deviation|cv)\b.*"


def _headed(table: Table, pattern: str) -> list[str]:
    return [str(header) for header in table.headers if re.fullmatch(pattern, in_words(header))]


def _stand_twice(keys: list[Array]) -> Array:
    return pd.DataFrame(dict(enumerate(keys))).duplicated(keep=False).to_numpy()


def split_events(found: tuple[of_rows.Rows, EventsFile, Array, list[Array]]) -> Doubt | None:
    """Rows that are parts of one event, or one loss reckoned in two ways, would each count as an event."""
    rows, spec, rates, year = found
    table = rows.table
    numbers = [table.column(name).codes for name in spec.id or _headed(table, _EVENT)[:1]]
    if not numbers and len(np.unique(rates)) < max(3, len(rates) / 200):
        return None
    event = [*(numbers or [rates]), *year]
    if not (is_repeated := _stand_twice(event)).any():
        return None
    for name, column in rows.unused():
        tells_apart = not _stand_twice([*event, column.codes]).any() and 1 < len(column.distinct) < len(table)
        if tells_apart and name in _headed(table, _OF_ONE_LOSS):
            what = (
                f"events stand once for each of {listing(column.distinct)} in column '{name}', and would count as "
                "often."
            )
            return Doubt(what, f"Select one with `where: {{{name}: {str(column.distinct[0]).removesuffix('.0')}}}`.")
        if tells_apart and not numbers and is_repeated.mean() > 0.9 and len(column.distinct) <= len(table) / 3:
            what = f"the same rates come for each value of column '{name}', as if the rows were parts of one event."
            return Doubt(what, "Add a column that numbers the events, and name it as `id`.")
    if spec.id or not numbers:
        return None
    name = _headed(table, _EVENT)[0]
    what = (
        f"column '{name}' has the same event in {meaning.rows_named(table, is_repeated)}. Each row would be a smaller "
        "event of its own."
    )
    return Doubt(what, f"To add an event's rows, name that column as `id`: `id: {name}`.")


def _rates(columns: Columns, spec: EventsFile) -> Array:
    if not spec.years:
        rates = columns.numbers(spec.rate, FILL)
        columns.fault(rates < 0, spec.rate, "is negative. Give the number of such events a year.")
        return rates
    for name in _headed(columns.table, _YEAR)[:1]:
        if (count := len(columns.table.column(name).distinct)) > spec.years:
            columns.faults.append(
                f"column '{name}' has {count:,} years, and `years` is {spec.years:,}. Give all that were simulated."
            )
    return np.full(len(columns.table), 1 / spec.years)


def read(source: Source, key: str, spec: EventsFile) -> tuple[Array, Array]:
    """Of the events that have a loss."""
    named = [spec.loss, *([] if spec.years else [spec.rate])]
    table = open_table(source, key, spec, [spec.loss, *(spec.id or [])])
    if not (spec.years or table.has(spec.rate)):
        mend = "Name the column of yearly rates as `rate` or, for simulated years, give their number as `years`."
        raise source.error(key, f"{table.label} has no column '{spec.rate}'. {mend}")
    says_total = np.any(
        [column.map(totals.says_total, bool) for column in table.columns if totals.may_be_in(column.distinct)]
        or [np.zeros(len(table), bool)],
        axis=0,
    )
    columns = typed(
        table.keeping(~says_total | says_total.all(), "totals row"),
        named,
        spec.id or _headed(table, _EVENT)[:1] or named[1:],
    )
    rates, losses = _rates(columns, spec), signed(columns, spec, columns.amounts(spec.loss, FILL))
    columns.fault(losses < 0, spec.loss, "is negative. Give the event's gross loss.")
    year = [columns.table.column(name).codes for name in _headed(table, _YEAR)[:1] if spec.years]
    events = pd.DataFrame({"rate": rates, "loss": losses})
    columns.check()
    if spec.id:
        own = events.groupby([claim_numbers(columns, spec.id), *year], sort=False)
        columns.fault(
            (own.rate.transform("first") != rates).to_numpy(),
            spec.id[0],
            "has another rate in an earlier row. Give an event one rate.",
        )
        events = own.agg({"rate": "first", "loss": "sum"})
    columns.check()
    rows = of_rows.Rows(columns.table, losses, [*named, *(spec.id or [])], spec)
    meaning.judge(source, spec, key, losses.sum(), [of_rows.currencies, of_rows.repeated_rows], rows, since_format=5)
    meaning.judge(source, spec, key, losses.sum(), [split_events], (rows, spec, rates, year), since_format=5)
    events = events[(events.rate > 0) & (events.loss > 0)]
    if not 0 < events.rate.sum() <= _MOST_A_YEAR:
        mend = (
            "Give all the `years`"
            if spec.years
            else "Give each event's yearly rate, as 0.01 for once in a hundred years"
        )
        columns.faults.append(f"comes to {given(events.rate.sum())} events with a loss a year. {mend}.")
    is_nil = (rates <= 0) | (losses <= 0)
    money = bridge(columns, spec, [spec.loss], float(losses[~is_nil].sum()), {"no loss": losses[is_nil].sum()})
    finish(source, spec, columns, {"no loss": is_nil.sum()}, money if spec.total is not None else None)
    if deviations := [name for name in _headed(table, _DEVIATION) if name != spec.loss]:
        source.warn(
            f"{base_name(spec.file)} has standard deviations ({listing(deviations)}) that we do not use. Each "
            "event is taken at its mean "
            "loss, so the rarest years come out too low.",
            mend="Give the vendor's simulated years, or its `return_periods`, which hold that spread.",
        )
    return events.rate.to_numpy(), events.loss.to_numpy()
