"""The small tables: an index, exposures, counts, policies, moments and published figures."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cedent.errors import InputError
from cedent.inputs.files import finish, open_table, typed
from cedent.inputs.schema import DataFile, Parameters, Reinsurance, RetentionMaxima
from cedent.inputs.schema.common import IndexFile
from cedent.inputs.schema.loss import CountsFile
from cedent.inputs.source import Source
from cedent.loss.numerics import Array
from cedent.reading.columns import FILL
from cedent.reading.numbers import is_blank, number
from cedent.studies.retention_maxima.matching import possible_moments

_YEAR_WORDS = ("year", "år", "jahr", "année", "vuosi", "leto", "rok", "jaar", "anno", "año", "date")


def names_columns(row: Sequence[Any]) -> bool:
    """Whether a row could head a table of numbers whose column names are not known."""
    cells = [cell for cell in row if not is_blank(cell)]
    return len(cells) > 1 and np.isinf(number(cells[-1], ".")) and np.isinf(number(cells[-1], ","))


def by_year(source: Source, key: str, spec: IndexFile, needed: Iterable[int], may_end_early: bool = False) -> pd.Series:
    """One positive value a year, which must cover the `needed` years."""
    named = [name for name in (spec.year, spec.column) if name]
    is_header = (lambda row: sum(not is_blank(cell) for cell in row) > 1) if named or spec.where else names_columns
    table = open_table(source, key, spec, named, is_header)
    selectors = {table.place(name) for name in spec.where or {}}
    free = [i for i in range(len(table.headers)) if i not in selectors] or [0]
    year = table.place(spec.year or next((name for name in _YEAR_WORDS if table.has(name)), free[0]))
    others = [i for i in free if i != year]
    if not spec.column and len(others) != 1:
        choices = ", ".join(str(table.headers[i]) for i in others)
        raise source.error(key, f"{table.label} has the columns {choices}. Name one with `column`.")
    column = table.place(spec.column or others[0])
    columns = typed(table, [column], [year], summed=False)
    years, values = columns.years(year), columns.positive(column, None)
    columns.check()
    columns.once(year, years, others=[column], mend="Keep one row a year.")
    series = pd.Series(values, years, name=str(table.headers[column]).strip()).dropna().sort_index()
    if may_end_early and len(series):
        needed = [year for i, year in enumerate(needed) if not i or year <= series.index[-1]]
    if missing := sorted(set(map(int, needed)) - set(series.index)):
        columns.faults.append(
            f"column '{series.name}' has no value for {', '.join(map(str, missing[:15]))}. Add the missing years."
        )
    finish(source, spec, columns, {"no value": np.isnan(values).sum()})
    return series


def price_index(
    source: Source, key: str, spec: IndexFile, needed: Iterable[int], may_end_early: bool = False
) -> pd.Series:
    index = by_year(source, key, spec, needed, may_end_early)
    ratios = (index / index.shift()).dropna()
    if len(odd := ratios[(ratios > 1.5) | (ratios < 0.8)]):
        source.warn(
            f"The index '{index.name}' moves by {odd.iloc[0] - 1:+.0%} in {odd.index[0]}. "
            "Check that it holds price levels on one base, and not yearly rates.",
            grave=True,
        )
    return index


def yearly_counts(source: Source, key: str, spec: CountsFile) -> pd.DataFrame:
    table = open_table(source, key, spec, [spec.year, spec.count, *([spec.exposure] if spec.exposure else [])])
    volume = [name] if table.has(name := spec.exposure or "exposure") else []
    columns = typed(table, [spec.count, *volume], [spec.year])
    years, counts = columns.years(spec.year), columns.numbers(spec.count, FILL)
    columns.fault((counts < 0) | (counts % 1 > 0), spec.count, "is not a whole number of claims. Correct it.")
    exposure = columns.positive(name) if volume else 1.0
    columns.once(spec.year, years, others=[spec.count, *volume])
    finish(source, spec, columns)
    return pd.DataFrame({"year": years, "count": counts, "exposure": exposure}).sort_values("year", ignore_index=True)


def policies(p: Reinsurance) -> pd.DataFrame | None:
    """The policies of the individual model: sum_at_risk, probability and count."""
    if not (spec := getattr(p, "policies", None)):
        return None
    table = open_table(p.source, "policies", spec, [spec.sum_at_risk, spec.probability])
    columns = typed(table, [spec.sum_at_risk, spec.probability], [spec.probability])
    sums, chances = columns.positive(spec.sum_at_risk), columns.numbers(spec.probability, FILL)
    columns.fault((chances < 0) | (chances > 1), spec.probability, "is not a probability. Write 0.5% or 0.005.")
    name = spec.count or "count"
    counts = columns.positive(name) if spec.count or table.has(name) else np.ones(len(sums))
    if (counts % 1 > 0).any():
        columns.fault(counts % 1 > 0, name, "is not a whole number of policies. Correct it.")
    if not columns.faults and not chances.any():
        columns.faults.append(f"column '{spec.probability}' is 0 throughout. Give the policies' claim probabilities.")
    finish(p.source, spec, columns)
    return pd.DataFrame({"sum_at_risk": sums, "probability": chances, "count": counts})


def moments(p: RetentionMaxima) -> pd.DataFrame | None:
    """The retained claim's first four raw moments, indexed by retention."""
    if not p.moments:
        return None
    names = ["retention", "m1", "m2", "m3", "m4"]
    table = open_table(p.source, "moments", p.moments, names)
    columns = typed(table, names, ["retention"], summed=False)
    frame = pd.DataFrame({name: columns.positive(name) for name in names})
    columns.check()
    columns.once("retention", frame.retention, others=names)
    impossible: Array = np.array([not possible_moments(row[0], row[1:]) for row in frame.to_numpy()])
    columns.fault(
        impossible,
        "retention",
        "has moments that no claim between 0 and that retention can have. Check that they are raw moments, "
        "all in one unit.",
    )
    finish(p.source, p.moments, columns)
    frame = frame.set_index("retention").sort_index()
    if absent := sorted(set(p.retentions or []) - set(frame.index)):
        raise p.source.error("retentions", f"{table.label} has no moments for {absent[0]:g}. Remove it, or add them.")
    return frame.loc[sorted(p.retentions)] if p.retentions else frame


def published(p: Parameters) -> pd.DataFrame | None:
    """Published figures: table, where, column and value; optionally tolerance, source, label and reason."""
    if not p.published:
        return None
    table = open_table(p.source, "published", p.published, ["table", "where", "column", "value"])
    columns = typed(table, [name for name in ("value", "tolerance") if table.has(name)])
    texts = ("table", "where", "column", "source", "label", "reason")
    frame = pd.DataFrame({name: columns.texts(name) if table.has(name) else "" for name in texts})
    frame["value"] = columns.numbers("value", FILL)
    frame["tolerance"] = columns.numbers("tolerance") if table.has("tolerance") else np.nan
    malformed = [not all("=" in pair for pair in where.split(";")) for where in frame["where"]]
    columns.fault(np.array(malformed), "where", "does not pick a row. Write it as key=value;key=value.")
    finish(p.source, p.published, columns)
    return frame


def table(p: Parameters, file: DataFile | str, numbers: Sequence[str], texts: Sequence[str] = ()) -> pd.DataFrame:
    """The columns `numbers` and `texts` of a `file` that the parameters `p` name, read and recorded like the rest.

    >>> from cedent import inputs
    >>> p = inputs.load("params/reserving.yml")
    >>> list(inputs.table(p, "../data/synthetic/accounts.csv", numbers=["earned"], texts=["line"]))
    ['line', 'earned']
    """
    spec = DataFile(file=file) if isinstance(file, str) else file
    if not numbers:
        raise InputError("Name at least one column of numbers.")
    found = typed(open_table(p.source, "file", spec, [*numbers, *texts]), numbers, texts)
    frame = pd.DataFrame({name: found.texts(name) for name in texts} | {name: found.numbers(name) for name in numbers})
    finish(p.source, spec, found)
    return frame
