"""The small tables: an index, exposures, counts, policies, moments and published figures."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cedent.errors import InputError
from cedent.inputs.numbers import is_blank, number
from cedent.inputs.schema import DataFile, Parameters, Reinsurance, RetentionMaxima
from cedent.inputs.schema.common import IndexFile
from cedent.inputs.schema.loss import CountsFile
from cedent.inputs.source import Source
from cedent.inputs.tables import FILL, Table, open_table
from cedent.loss.numerics import Array
from cedent.studies.retention_maxima.matching import possible_moments

_YEAR_WORDS = ("year", "år", "jahr", "année", "vuosi", "leto", "rok", "jaar", "anno", "año", "date")


def names_columns(row: Sequence[Any]) -> bool:
    """Whether a row could head a table of numbers whose column names are not known."""
    cells = [cell for cell in row if not is_blank(cell)]
    return len(cells) > 1 and np.isinf(number(cells[-1], ".")) and np.isinf(number(cells[-1], ","))


def once(table: Table, values: Any, column: str | int) -> None:
    table.fault(pd.Series(values).duplicated().to_numpy(), column, "is there twice. Keep one row.")


def by_year(source: Source, key: str, spec: IndexFile, needed: Iterable[int]) -> pd.Series:
    """One positive value a year, which must cover the `needed` years."""
    wanted = [name for name in (spec.year, spec.column) if name]
    table = open_table(
        source, key, spec, wanted, (lambda row: sum(not is_blank(c) for c in row) > 1) if wanted else names_columns
    )
    year = table.place(spec.year or next((name for name in _YEAR_WORDS if table.has(name)), 0))
    others = [i for i in range(len(table.headers)) if i != year]
    if not spec.column and len(others) != 1:
        choices = ", ".join(str(table.headers[i]) for i in others)
        raise source.error(key, f"{table.label} has the columns {choices}. Name one with `column`.")
    column = table.place(spec.column or others[0])
    table.drop_totals(None, [year])
    table.settle_decimal([column])
    years, values = table.years(year), table.positive(column, None)
    table.check()
    once(table, years, year)
    series = pd.Series(values, years, name=str(table.headers[column]).strip()).dropna().sort_index()
    if missing := sorted(set(map(int, needed)) - set(series.index)):
        table.faults.append(
            f"column '{series.name}' has no value for {', '.join(map(str, missing[:15]))}. Add the missing years."
        )
    table.keep(~np.isnan(values), "no value")
    table.done()
    return series


def price_index(source: Source, key: str, spec: IndexFile, needed: Iterable[int]) -> pd.Series:
    index = by_year(source, key, spec, needed)
    ratios = (index / index.shift()).dropna()
    if len(odd := ratios[(ratios > 1.5) | (ratios < 0.8)]):
        source.warn(
            f"The index '{index.name}' moves by {odd.iloc[0] - 1:+.0%} in {odd.index[0]}. "
            "Check that it holds price levels on one base, and not yearly rates."
        )
    return index


def yearly_counts(source: Source, key: str, spec: CountsFile) -> pd.DataFrame:
    table = open_table(source, key, spec, [spec.year, spec.count, *([spec.exposure] if spec.exposure else [])])
    table.drop_totals(spec.count, [spec.year])
    years, counts = table.years(spec.year), table.numbers(spec.count, FILL)
    table.fault((counts < 0) | (counts % 1 > 0), spec.count, "is not a whole number of claims. Correct it.")
    column = spec.exposure or "exposure"
    exposure = table.positive(column) if table.has(column) else 1.0
    once(table, years, spec.year)
    table.done()
    return pd.DataFrame({"year": years, "count": counts, "exposure": exposure}).sort_values("year", ignore_index=True)


def policies(p: Reinsurance) -> pd.DataFrame | None:
    """The policies of the individual model: sum_at_risk, probability and count."""
    if not (spec := p.policies):
        return None
    table = open_table(p.source, "policies", spec, [spec.sum_at_risk, spec.probability])
    table.drop_totals(spec.sum_at_risk, [spec.probability])
    table.settle_decimal([spec.probability, spec.sum_at_risk])
    sums, chances = table.positive(spec.sum_at_risk), table.numbers(spec.probability, FILL)
    table.fault((chances < 0) | (chances > 1), spec.probability, "is not a probability. Write 0.5% or 0.005.")
    column = spec.count or "count"
    counts = table.positive(column) if spec.count or table.has(column) else np.ones(len(table))
    if (counts % 1 > 0).any():
        table.fault(counts % 1 > 0, column, "is not a whole number of policies. Correct it.")
    if not table.faults and not chances.any():
        table.faults.append(f"column '{spec.probability}' is 0 throughout. Give the policies' claim probabilities.")
    table.done()
    return pd.DataFrame({"sum_at_risk": sums, "probability": chances, "count": counts})


def moments(p: RetentionMaxima) -> pd.DataFrame | None:
    """The retained claim's first four raw moments, indexed by retention."""
    if not p.moments:
        return None
    columns = ["retention", "m1", "m2", "m3", "m4"]
    table = open_table(p.source, "moments", p.moments, columns)
    table.drop_totals(None, ["retention"])
    table.settle_decimal(columns)
    frame = pd.DataFrame({column: table.positive(column) for column in columns})
    table.check()
    once(table, frame.retention, "retention")
    impossible: Array = np.array([not possible_moments(row[0], row[1:]) for row in frame.to_numpy()])
    table.fault(
        impossible,
        "retention",
        "has moments that no claim between 0 and that retention can have. Check that they are raw moments, "
        "all in one unit.",
    )
    table.done()
    frame = frame.set_index("retention").sort_index()
    if absent := sorted(set(p.retentions or []) - set(frame.index)):
        raise p.source.error("retentions", f"{table.label} has no moments for {absent[0]:g}. Remove it, or add them.")
    return frame.loc[sorted(p.retentions)] if p.retentions else frame


def published(p: Parameters) -> pd.DataFrame | None:
    """Published figures: table, where, column and value; optionally tolerance, source, label and reason."""
    if not p.published:
        return None
    table = open_table(p.source, "published", p.published, ["table", "where", "column", "value"])
    frame = pd.DataFrame(
        {
            name: table.texts(name) if table.has(name) else ""
            for name in ("table", "where", "column", "source", "label", "reason")
        }
    )
    frame["value"] = table.numbers("value", FILL)
    frame["tolerance"] = table.numbers("tolerance") if table.has("tolerance") else np.nan
    malformed = [not all("=" in pair for pair in where.split(";")) for where in frame["where"]]
    table.fault(np.array(malformed), "where", "does not pick a row. Write it as key=value;key=value.")
    table.done()
    return frame


def table(p: Parameters, file: DataFile | str, numbers: Sequence[str], texts: Sequence[str] = ()) -> pd.DataFrame:
    """Columns of any other file that the parameters name, read and recorded like the rest."""
    spec = DataFile(file=file) if isinstance(file, str) else file
    if not numbers:
        raise InputError("Name at least one column of numbers.")
    found = open_table(p.source, "file", spec, [*numbers, *texts])
    found.drop_totals(numbers[0], texts)
    found.settle_decimal(numbers)
    frame = pd.DataFrame({name: found.texts(name) for name in texts} | {name: found.numbers(name) for name in numbers})
    found.done()
    return frame
