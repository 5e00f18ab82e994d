"""The risk-free curve: a plain file of spot rates, or EIOPA's workbook as it is published."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from cedent.errors import FileError
from cedent.figures import listing
from cedent.inputs.files import finish, open_table, typed
from cedent.inputs.schema.company_data import CurveFile
from cedent.inputs.series import names_columns
from cedent.inputs.source import Source
from cedent.loss.numerics import Array
from cedent.reading.cells import Table
from cedent.reading.columns import FILL, Columns
from cedent.reading.numbers import is_blank, number
from cedent.vocabulary import in_words

_KEY, _EIOPAS_SHEET, _EIOPAS_YEARS = "risk_free_rate", "RFR_spot_no_VA", "Main menu"
_TERM, _IN_A_YEAR = (
    re.compile(r"(\d+(?:\.\d+)?) ?-?([dwmy])[a-z]*", re.IGNORECASE),
    {"d": 365, "w": 52, "m": 12, "y": 1},
)
_OF_TERMS, _OF_RATES = r"(years?|months?|terms?|tenor|maturity)\b.*", r"(spot )?(rates?|yields?|spot)"
_HIGHEST_FRACTION = 0.08  # under a heading in per cent, a column with more is in per cent
_SAME_DATE = 20  # days; EIOPA publishes a curve for each month's end


def _has_cells(row: Sequence[Any]) -> bool:
    return sum(not is_blank(cell) for cell in row) > 1


def _table(source: Source, spec: CurveFile) -> Table:
    wanted, is_header = ([spec.column], _has_cells) if spec.column else ([], names_columns)
    if not spec.sheet and str(spec.file).lower().endswith((".xlsx", ".zip")):
        with suppress(FileError):
            return open_table(source, _KEY, spec.model_copy(update={"sheet": _EIOPAS_SHEET}), [_EIOPAS_YEARS])
    return open_table(source, _KEY, spec, wanted, is_header)


def _headed(table: Table, pattern: str) -> list[int]:
    return [place for place, header in enumerate(table.headers) if re.fullmatch(pattern, in_words(header))]


def _check_date(source: Source, code: str, valuation: date) -> None:
    """EIOPA's code for a curve has its date, as in EUR_31_12_2025_SWP."""
    if found := re.search(r"_(\d\d?)_(\d\d?)_(\d{4})_", code):
        with suppress(ValueError):
            if abs(((own := date(*map(int, found.groups()[::-1]))) - valuation).days) > _SAME_DATE:
                fact = f"The risk-free curve is that of {own}, and the valuation date is {valuation}."
                source.warn(fact, grave=True, mend="Take EIOPA's workbook of that month.")


def _years(columns: Columns, column: int) -> Array:
    """From numbers of years or of months, or from terms such as 6M and 10Y."""
    terms = [_TERM.fullmatch(text) for text in columns.texts(column)]
    if all(terms):
        return np.array([float(term[1]) / _IN_A_YEAR[term[2].lower()] for term in terms if term])
    values, heading = columns.positive(column), columns.table.heading(column)
    all_whole_years = (
        len(values) > 2 and not (values % 12).any() and not re.search("year|jahr|ann|år", heading, re.IGNORECASE)
    )
    if all_whole_years or re.search(r"month|\bmths?\b|monat|mois|\(m\)", heading, re.IGNORECASE):
        columns.notes.append("terms in months")
        return values / 12
    return values


def spot_rates(source: Source, spec: CurveFile, valuation: date) -> list[float]:
    """For 1, 2, … years. A year that is left out lies on the line between its neighbours."""
    table = _table(source, spec)
    is_eiopas = table.has(_EIOPAS_YEARS)
    first = table.place(_EIOPAS_YEARS) if is_eiopas else [*_headed(table, _OF_TERMS), 0][0]
    others = [place for place in range(len(table.headers)) if place != first]
    of_rates = others if len(others) == 1 else [place for place in _headed(table, _OF_RATES) if place != first]
    if not table.has(spec.column) if spec.column else len(of_rates) != 1:
        choices = listing(filter(None, (table.headers[place] for place in others[first * is_eiopas :])), 60)
        raise source.error(_KEY, f"{table.label} has the columns {choices}. Name one with `column`.")
    column = table.place(spec.column) if spec.column else of_rates[0]
    if is_eiopas:
        _check_date(source, str(table.column(column)[0]), valuation)
        table = table.keeping(table.column(first).map(lambda cell: np.isfinite(number(cell, ".")), bool), "parameters")
    columns = typed(table, [column], [first], summed=False)
    years, rates = _years(columns, first), columns.numbers(column, FILL)
    is_bare = np.array(["%" not in text for text in columns.texts(column)])
    says_per_cent = re.search(r"%|per ?cent|\bpct\b", f"{table.title} {table.heading(column)}", re.IGNORECASE)
    # A spreadsheet keeps a cell that it shows as 2.5% as 0.025.
    if says_per_cent and (np.abs(rates[is_bare]) > _HIGHEST_FRACTION).any():
        rates = np.where(is_bare, rates / 100, rates)
        columns.notes.append("rates in per cent")
    columns.fault(years > 200, first, "is not a number of years to maturity. Put those in the first column.")
    columns.fault(np.abs(rates) > 0.5, column, "is not a rate. Write 2.5% or 0.025.")
    columns.once(first, years)
    finish(source, spec, columns)
    order = np.argsort(years)
    return np.interp(np.arange(1, int(np.ceil(years.max())) + 1), years[order], rates[order]).tolist()
