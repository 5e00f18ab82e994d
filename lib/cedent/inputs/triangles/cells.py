"""A wide or long triangle file, or a ledger, to a list of cells."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cedent.errors import FileError
from cedent.inputs.cells import Cells
from cedent.inputs.files import claim_numbers, open_table, signed, typed
from cedent.inputs.schema.extracts import Extract
from cedent.inputs.schema.reserving import TriangleFile
from cedent.inputs.source import Source, base_name
from cedent.inputs.triangles import extracts, forms
from cedent.loss.numerics import Array
from cedent.reading import dates, rows, totals
from cedent.reading.block import blocks_hint
from cedent.reading.cells import Broken, Table, letters
from cedent.reading.columns import Columns
from cedent.reading.dates import month_number
from cedent.reading.numbers import LONGEST_VALUE, is_blank, numbers
from cedent.reading.periods import Periods, labelled_periods, whole_number
from cedent.reading.stack import in_each_part
from cedent.vocabulary import plain

_LABELLED = re.compile(r"[^\W\d]*+[\s._+-]*+(?:[^\W\d]++[\s._+-]*+)?(\d{1,4})\s*+(?:& ?)?[^\W\d]*+ ?\+?")
_BARE_LETTERS = "n|t|[au]y|y"  # the first age beside N+1, or else the heading of the origins
_FIRST_AGE = re.compile(
    rf"{_BARE_LETTERS}|\W*(?:estimate |as )?(?:at |in )?(?:the )?(?:end of |same )(?:the )?(?:\w+ )?year\b[a-z ]*"
)
_NUMBERS = (
    "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve", "thirteen",
    "fourteen", "fifteen",
)  # fmt: skip
_SHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")
_PRIOR = re.compile(r"\b(prior|earlier|before|older|previous|pre|tidigare|früher|vorher|antérieures?)(\b|\d)|^[<≤]")
_NO_HEADER = (
    "has no header row of development ages, such as 0, 1, 2. Add one or, for a file with a row a cell or a payment, "
    "name its columns with `origin`, `development` and `amount` under `{key}`."
)


def read_cells(source: Source, key: str, spec: TriangleFile) -> Cells:
    last_year = spec.valuation.year if spec.valuation else None
    if spec.origin and spec.development and spec.amount:
        extract = spec.extract or Extract()
        wanted = [spec.origin, spec.development, *extract.columns(spec.amount), *(spec.id or [])]
        table = open_table(source, key, spec, wanted + ([extract.kind.column] if extract.kind else []))
        table = forms.with_plain_origins(extracts.of_listed_kinds(table, extract.kind), spec.origin, last_year)
        cells = _long_cells(
            _from_the_first_origin(source, table, spec.origin, spec), spec, spec.origin, spec.development, spec.amount
        )
        cells.columns.check()
        cells = extracts.with_movements(source, cells, spec) if spec.extract else cells
    else:
        wanted = [spec.origin] if spec.origin else []
        table = open_table(source, key, spec, wanted, _heads_development, no_header=_NO_HEADER.format(key=key))
        cells = _wide_cells(source, _under_its_ages(table), spec, last_year)
    cells.columns.check()
    if spec.cumulative is False or cells.origins.months.max() == 1:
        return _in_whole_periods(cells, are_payments=spec.cumulative is False and spec.sum_rows)
    return cells


def _from_the_first_origin(source: Source, table: Table, column: str | int, spec: TriangleFile) -> Table:
    """Before any check, since the rows that go may be just those that would fail one."""
    if not spec.first_origin:
        return table
    first, key = labelled_periods([spec.first_origin]), f"{table.request.key}.first_origin"
    if not first.known[0]:
        raise source.error(key, f"'{spec.first_origin}' is no year or period. Write it as 2016, or 2016Q3.")
    periods, is_prior = read_origins(Columns(table), column)
    in_a_financial_year = (spec.year_start or 1) - 1 if first.months[0] == 12 > periods.months.max() else 0
    is_early = is_prior | (periods.known & (periods.start < first.start[0] + in_a_financial_year))
    if is_early.all() or (is_early | ~periods.known).all():
        raise source.error(
            key, f"{table.label} has no origin from {spec.first_origin} on, down the page. Name an earlier one."
        )
    if is_early.any():
        source.warn(f"The origins before {spec.first_origin} are left out, and nothing is reserved for them.")
    return table.keeping(~is_early, "outside the years")


def _in_whole_periods(cells: Cells, are_payments: bool) -> Cells:
    """Months that are 3, 6 or 12 apart, and in step with the origins, name the periods that they start."""
    valued, starts = cells.valued, cells.origins.start
    if not valued or not cells.columns.table.request.strict:
        return cells
    if valued.months.max() != 1 and not (are_payments and valued.on_month_starts):
        return cells
    step = int(np.gcd.reduce(np.diff(np.unique(valued.start))))
    if step not in (3, 6, 12):
        return cells
    is_in_step = not ((valued.start - starts) % step)[~cells.is_prior].any() and (valued.start == starts).any()
    # A payment dated before its own claim can only stand for a longer period.
    if not (is_in_step or (are_payments and (valued.start < starts).any())):
        return cells
    if step == 12 and (valued.start % 12).any():
        return cells
    cells.columns.notes.append("periods named by their first month")
    return replace(cells, valued=Periods(valued.start, np.full(len(starts), step), valued.known))


def _age(cell: Any) -> float:
    """The number in 3, "Dev 3", "36 months", "N+3" or "Three years later"; else NaN."""
    if len(plain(cell)) > LONGEST_VALUE:
        return np.nan
    if forms.is_column_code(cell):
        return forms.coded_age(cell)
    if _FIRST_AGE.fullmatch(plain(cell)):
        return 0.0
    if later := re.fullmatch(r"\W*(?:after )?(\w+) years?(?: later| after| on)?", plain(cell)):
        return float(_NUMBERS.index(later[1]) + 1) if later[1] in _NUMBERS else whole_number(later[1])
    match = _LABELLED.fullmatch(plain(cell))
    return float(match[1]) if match else whole_number(cell)


def _are_times(cells: Sequence[Any] | Array) -> Array:
    """Which cells are dates, or labels of calendar periods."""
    periods = labelled_periods(cells)
    is_date = [any(dates.read_date(cell, order) for order in dates.ORDERS) for cell in cells]
    return np.where(periods.known, periods.start >= 12 * 1000, np.array(is_date, bool))


def _heads_development(row: Sequence[Any]) -> bool:
    cells = [cell for cell in row if not is_blank(cell)]
    if len(cells) > 2 and sum(_age(cell) == 0 for cell in cells[:5]) > 1:
        cells.remove(next((cell for cell in cells if re.fullmatch(_BARE_LETTERS, plain(cell))), cells[-1]))
    ages = sorted(age for cell in cells if not np.isnan(age := _age(cell)))
    steps = set(np.diff(ages))
    if len(ages) >= max(2, len(cells) - 4) and 0 < min(steps) <= 12 and (ages[0] <= 24 or max(steps) == 1):
        return True
    times = [cell for cell, is_time in zip(cells, _are_times(cells), strict=True) if is_time]
    if len(times) < max(3, len(cells) - 4):
        return False
    # Amounts can pass for Excel's day numbers or for years, but they are not evenly spaced.
    labels = labelled_periods(times)
    readings = [[dates.read_date(cell, order) for cell in times] for order in dates.ORDERS]
    starts = (
        [labels.start]
        if labels.known.all()
        else [Periods.of_days(np.array(r, "datetime64[D]")).start for r in readings]
    )
    return any(0 < np.median(np.abs(np.diff(months))) <= 12 for months in starts)


def _under_its_ages(table: Table) -> Table:
    """A form may number or code its columns, in a row above their ages or below."""
    first = [column[0] for column in table.columns]
    are_coded = any(map(forms.is_column_code, table.headers))
    are_years = np.isin([_age(cell) for cell in first], np.arange(1900, 2200)).sum() > 2
    if len(table) > 1 and forms.only_numbers_columns(table.headers) and (are_coded or are_years):
        ages = [age for cell in first if not np.isnan(age := _age(cell))]
        if len(ages) > 2 and set(np.diff(ages)) == {1}:
            table = forms.under_its_first_row(table)
    return forms.without_column_codes(table)


def read_origins(columns: Columns, column: str | int) -> tuple[Periods, Array]:
    """Each row's origin, and whether it is an "and prior" row."""
    table = columns.table
    is_prior = table.column(column).map(lambda cell: isinstance(cell, str) and bool(_PRIOR.search(plain(cell))), bool)
    if is_prior.all():
        raise FileError(f"{table.label}: has no origin but an 'and prior' row. Add the later origins.")
    return columns.periods(column, years_only=not table.request.strict, unless=is_prior), is_prior


def _long_cells(table: Table, spec: TriangleFile, origin: str, development: str, amount: str) -> Cells:
    columns = typed(table, spec.extract.columns(amount) if spec.extract else [amount], [origin, development])
    column, ages, valued = columns.table.column(development), None, None
    if _are_times(list(column.distinct[:200])).mean() > 0.5:
        valued = columns.periods(development, years_only=not table.request.strict)
    else:
        ages = column.map(_age, float)
        columns.fault(np.isnan(ages), development, "is not a development age or a date. Correct it.")
    origins, is_prior = read_origins(columns, origin)
    unavailable, count = columns.not_available(amount), len(columns.table)
    amounts = signed(columns, spec, columns.amounts(amount, unless=unavailable))
    places = np.full(count, table.place(amount))
    found = Cells(
        columns, origins, is_prior, ages, valued, amounts, unavailable, np.arange(count), places, origin, development
    )
    return replace(found, claims=claim_numbers(columns, spec.id)) if spec.id else found


def _without_other_figures(headers: list[Any], across: list[int]) -> list[int]:
    """A column such as "Premium 2024" has a year in its header, but not the words of the columns beside it."""
    words = {i: re.sub(r"[\W\d]+|^[qhm]$", "", plain(headers[i])) for i in across}
    usual = Counter(words.values()).most_common(1)[0][0]
    return [
        i
        for i in across
        if words[i] == usual or len(words[i]) < 3 or not _age(headers[i]) > 1000 or month_number(words[i])
    ]


def _holds_origins(table: Table, place: int) -> bool:
    """Whether a column headed AY or N lists periods, one after another, and not the first age's amounts."""
    if not re.fullmatch(_BARE_LETTERS, plain(table.headers[place])):
        return False
    cells = forms.with_plain_origins(table, place, None).columns[place].distinct
    if _are_times(cells)[np.isinf(numbers(cells, "."))].sum() > len(cells) / 2:
        return True
    periods = labelled_periods(cells)
    steps = np.diff(np.sort(periods.start[periods.known]))
    return periods.known.mean() >= 0.5 and len(steps) > 0 and bool(np.median(steps) == periods.months.max())


def _wide_columns(table: Table, spec: TriangleFile) -> tuple[int, list[int], bool]:
    """The column of origins, the columns of development, and whether those are headed by times."""
    is_time = _are_times(table.headers)
    by_time = is_time.sum() >= 2
    across = [i for i, name in enumerate(table.headers) if (is_time[i] if by_time else not np.isnan(_age(name)))]
    across = [i for i in _without_other_figures(table.headers, across) if not _holds_origins(table, i)]
    selectors = [table.place(name) for name in spec.where or {}]
    others = [i for i in range(len(table.headers)) if i not in across and i not in selectors]
    if not others:
        raise FileError(f"{table.label}: has no column of origins. Put one, headed `origin`, left of the ages.")
    # A nameless first column beside a named one is a row number, and a column of words names segments.
    named = [i for i in others if plain(table.headers[i]) and i < min(across)]
    labels = [i for i in others if i < min(across) and not forms.holds_only_row_codes(table.columns[i])] or others
    named = [i for i in named if i in labels]
    dated = [i for i in named if re.search(r"\d", str(table.columns[i][len(table) // 2]))]
    of_years = [i for i in labels if _are_times([table.columns[i][len(table) // 2]])[0]]
    origin = table.place(spec.origin or (dated or named or of_years or labels)[0])
    return origin, [i for i in across if i != origin], bool(by_time)


def _are_turned(down: Periods, across: Periods, amounts: Array) -> bool:
    """With times on both sides, the origins are those that no amount comes before."""
    later = (across.start // 12 - down.start // 12)[np.nan_to_num(amounts) != 0]
    return bool((later < 0).sum() > 2 and (later <= 0).all())


def _without_sums_below(table: Table, origin: int, across: list[int]) -> Table:
    """A form's last row may total its columns of sums alone, with the word beside them."""
    is_empty = ~np.any([table.columns[i].filled for i in (origin, *across)], axis=0)
    says_total = np.any([column.map(totals.says_total, bool) for column in table.columns], axis=0)
    is_coded = np.any([column.map(lambda cell: plain(cell) == "r0260", bool) for column in table.columns], axis=0)
    return table.keeping(~((is_empty & says_total) | is_coded), "totals row")


def _wide_cells(source: Source, table: Table, spec: TriangleFile, last_year: int | None) -> Cells:
    origin, across, by_time = _wide_columns(table, spec)
    table = forms.with_plain_origins(_without_sums_below(table, origin, across), origin, last_year)
    table = _from_the_first_origin(source, table, origin, spec)

    def cleaned(part: Table) -> Table:
        part = rows.without_totals(rows.with_decimal_mark(part, across), across[0], [origin])
        return rows.noting_hidden_rows(part, across)

    table = in_each_part(table, cleaned)
    columns = Columns(table)
    _unused_columns(source, columns, spec, [i for i in range(len(table.headers)) if i not in (origin, *across)], origin)
    headers = [table.headers[i] for i in across]
    if len(set(map(plain, headers))) < len(headers) and table.request.strict:
        columns.faults.append("has the same development age in two columns. Keep one.")
    if spec.sum_rows and blocks_hint(table.request, table.sheet):
        columns.faults.append("`sum_rows` would add blocks that may not belong together.")
    unavailable = [columns.not_available(i) for i in across]
    by_age = (columns.amounts(i, unless=flags) for i, flags in zip(across, unavailable, strict=True))
    amounts = np.concatenate([signed(columns, spec, each) for each in by_age])
    row, header = np.tile(np.arange(len(table)), len(across)), np.repeat(np.arange(len(across)), len(table))
    ages, valued = None, None
    if not by_time:
        ages = np.array([_age(name) for name in headers])[header]
    elif (labels := labelled_periods(headers)).known.all():
        valued = labels[header]
    else:
        valued = Periods.of_days(columns.read_dates(headers, "the header"))[header]
    rest = amounts, np.concatenate(unavailable), row, np.array(across)[header], origin
    down = table.column(origin).map(_age, float)
    if valued and (down < 1000).mean() > 0.6 and not _are_times(list(table.column(origin).distinct)).all():
        columns.notes.append("origins across the top")
        columns.fault(
            ~(down < 1000), origin, "is not a development age. Correct it, or leave the row out with `range`."
        )
        is_prior = np.array([bool(_PRIOR.search(plain(name))) for name in headers])
        return Cells(columns, valued, is_prior[header], down[row], None, *rest, is_turned=True)
    origins, is_prior = read_origins(columns, origin)
    if valued and not is_prior.any() and _are_turned(origins[row], valued, amounts):
        columns.notes.append("origins across the top")
        return Cells(columns, valued, is_prior[row], None, origins[row], *rest, is_turned=True)
    return Cells(columns, origins[row], is_prior[row], ages, valued, *rest)


def _unused_columns(source: Source, columns: Columns, spec: TriangleFile, unused: list[int], origin: int) -> None:
    table = columns.table
    unused = [i for i in unused if plain(table.headers[i]) not in map(plain, spec.where or {})]
    furniture = [i for i in unused if forms.is_furniture(table, i)]
    for i in (i for i in unused if i > origin and is_blank(table.headers[i]) and i not in furniture):
        columns.faults.append(
            f"column {i + 1} has values but no development age in its header. Add the age, or remove the column."
        )
    for i in (i for i in unused if i > origin and table.request.strict):
        if isinstance(table.headers[i], Broken) or _SHEET_ERROR.fullmatch(str(table.headers[i]).strip()):
            columns.faults.append(
                f"the header of column {letters(table.places[i])} holds {table.headers[i]}. Write its age there."
            )
    if names := [str(table.headers[i]).strip() or "(no name)" for i in unused]:
        columns.notes.append(f"columns not used: {', '.join(names)}")
        names = [name for i, name in zip(unused, names, strict=True) if i not in furniture]
        if not all(totals.says_total(name) or name == "(no name)" for name in names):
            source.warn(
                f"In {base_name(spec.file)}, these columns are no development ages and were not used: "
                f"{', '.join(names)}."
            )
