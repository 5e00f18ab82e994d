"""Holdings with their return estimates or price histories to a portfolio."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cedent.errors import InputError, refuse, suggest
from cedent.inputs import limits
from cedent.inputs.numbers import is_blank, numbers
from cedent.inputs.schema import Alm, DataFile
from cedent.inputs.schema.common import Reading
from cedent.inputs.series import once
from cedent.inputs.source import base_name
from cedent.inputs.tables import FILL, Table, open_table
from cedent.loss.numerics import Array
from cedent.studies.alm.returns import Portfolio, estimate
from cedent.vocabulary import plain

_ASSUMED_YEARS = 5


def portfolio(p: Alm) -> Portfolio:
    """The investments, with yearly means and covariances of log returns, and the bounds on their shares."""
    held = _from_prices(p) if p.assets.prices else _from_estimates(p)
    names = held.names
    if wild := [
        name for name, sd, mean in zip(names, held.log_sd, held.log_mean, strict=True) if sd > 3 or abs(mean) > 3
    ]:
        raise p.source.error(
            "assets",
            f"'{wild[0]}' would move by over 300% a year. Give returns as fractions (0.02, or 2%), "
            "and check `periods_per_year`.",
        )
    named: dict[str, Any] = {
        "assets.expected_returns": p.assets.expected_returns,
        "assets.standard_errors": p.assets.standard_errors,
        "bounds": p.bounds,
    }
    named |= {f"allocations.{allocation.name}.weights": allocation.weights for allocation in p.allocations}
    named |= {f"stresses.{stress.name}.assets": stress.assets for stress in p.stresses}
    refuse(
        p.source.label,
        [
            f"{key}: there is no asset '{name}'. {suggest(name, names)}"
            for key, given in named.items()
            for name in given
            if plain(name) not in map(plain, names)
        ],
    )
    wanted = held.by_name(p.assets.expected_returns, np.nan)
    errors = held.by_name(p.assets.standard_errors, np.nan)
    low = held.by_name({name: bounds.min for name, bounds in p.bounds.items()}, 0)
    high = held.by_name({name: bounds.max for name, bounds in p.bounds.items()}, 1)
    if low.sum() > 1 + 1e-9 or high.sum() < 1 - 1e-9:
        side = (
            f"least shares sum to {low.sum():.1%}. Lower"
            if low.sum() > 1
            else f"largest shares sum to {high.sum():.1%}. Raise"
        )
        raise p.source.error("bounds", f"no allocation meets them: the {side} some.")
    return replace(
        held, low=low, high=high,
        log_mean=np.where(np.isnan(wanted), held.log_mean, np.log1p(wanted) - held.log_sd**2 / 2),
        mean_error=np.where(np.isnan(errors), held.mean_error, errors),
    )  # fmt: skip


def _spec(p: Alm, file: DataFile | str) -> DataFile:
    """A file under `assets`, which inherits the reading keys set there."""
    inherited = p.assets.model_dump(include=set(Reading.model_fields), exclude_none=True)
    return DataFile(**inherited | ({"file": file} if isinstance(file, str) else file.model_dump(exclude_none=True)))


def _holdings(table: Table) -> tuple[list[str], Array]:
    table.drop_totals("value", ["asset"])
    names, values = table.texts("asset"), table.numbers("value", FILL)
    table.fault(np.array([not name for name in names]), "asset", f"is not allowed. {FILL}")
    table.fault(values < 0, "value", "is negative. Short positions are not modelled; remove the row.")
    once(table, [plain(name) for name in names], "asset")
    return names, values


def _check_size(p: Alm, names: Iterable[str], values: Array) -> None:
    if not values.sum() > 0 or len(values) > limits.ASSETS or "total" in names:
        raise p.source.error("assets", f"needs 1 to {limits.ASSETS} holdings with a value above 0, none named 'total'.")


def _from_estimates(p: Alm) -> Portfolio:
    assets = p.assets
    assert assets.file and assets.correlations and assets.periods_per_year
    table = open_table(p.source, "assets", _spec(p, assets.file), ["asset", "value", "mean", "sd"])
    table.settle_decimal(["mean", "sd", "value"])
    names, values = _holdings(table)
    mean, sd = table.numbers("mean", FILL), table.numbers("sd", FILL)
    table.fault(sd < 0, "sd", "is negative. Correct it.")
    table.done()
    _check_size(p, names, values)
    years = assets.observations / assets.periods_per_year if assets.observations else _ASSUMED_YEARS
    if not assets.observations and len(assets.standard_errors) < len(names):
        p.source.warn(
            f"The data do not say how long a history the mean returns rest on, so their standard errors assume "
            f"{_ASSUMED_YEARS} years. Set assets.observations."
        )
    yearly_sd = sd * assets.periods_per_year**0.5
    correlation = _correlations(p, _spec(p, assets.correlations), names, table.label)
    return Portfolio(
        names, values, mean * assets.periods_per_year, yearly_sd, correlation, yearly_sd / years**0.5, years
    )


def _correlations(p: Alm, spec: DataFile, names: list[str], other: str) -> Array:
    known = set(map(plain, names))

    def is_header(row: Sequence[Any]) -> bool:
        return sum(plain(cell) in known for cell in row[1:]) > 0

    no_header = f"its header names none of the assets in {other}. Use the same names."
    table = open_table(p.source, "assets.correlations", spec, [], is_header, names, no_header)
    rows = table.texts(0)
    for side, found in (("column", [str(name).strip() for name in table.headers[1:]]), ("row", rows)):
        absent = [name for name in names if plain(name) not in map(plain, found)]
        table.faults += [f"has no {side} for '{name}', which {other} holds. {suggest(name, found)}" for name in absent]
    once(table, [plain(name) for name in rows], 0)
    table.check()
    table.settle_decimal(names)
    order = [list(map(plain, rows)).index(plain(name)) for name in names]
    matrix = np.column_stack([table.numbers(name)[order] for name in names])
    table.check()
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)  # half a matrix will do
    for i, j in zip(*np.triu_indices(len(names)), strict=True):
        pair, value = f"'{names[i]}' with '{names[j]}'", matrix[i, j]
        if not abs(value) <= 1 or (i == j and abs(value - 1) > 1e-9):
            table.faults.append(
                f"{pair} is {'blank' if np.isnan(value) else value}. It must be {1 if i == j else 'between -1 and 1'}."
            )
        elif abs(value - matrix[j, i]) > 1e-9:
            table.faults.append(
                f"is not symmetric: {pair} is {value:g} one way and {matrix[j, i]:g} the other. Make them equal."
            )
    table.check()
    roots, vectors = np.linalg.eigh(matrix)
    if roots[0] < -1e-8:
        worst = ", ".join(f"'{names[i]}'" for i in np.argsort(-np.abs(vectors[:, 0]))[:3])
        table.faults.append(
            f"is not positive semi-definite (eigenvalue {roots[0]:.3g}): some mix of assets would have a negative "
            f"variance. The correlations among {worst} contradict each other most; estimate them from one period."
        )
    table.keep(np.isin(np.arange(len(table)), order), "not held")
    table.done()
    return matrix


def _from_prices(p: Alm) -> Portfolio:
    assets = p.assets
    assert assets.prices
    names, values = list(assets.holdings or {}), np.array(list((assets.holdings or {}).values()))
    if assets.holdings_file:
        holdings = open_table(p.source, "assets.holdings", _spec(p, assets.holdings_file), ["asset", "value"])
        names, values = _holdings(holdings)
        holdings.done()
    _check_size(p, names, values)
    table = open_table(p.source, "assets.prices", _spec(p, assets.prices), names)
    clock = _clock(table, names)
    table.drop_totals(None, [0 if clock is None else clock])
    table.settle_decimal(names)
    prices = np.column_stack([table.positive(name, None) for name in names])
    periods, per_year = _periods(p, table, clock)
    table.check()
    whole = ~np.isnan(prices).any(axis=1)
    if whole.sum() < 4:
        raise InputError(
            f"{table.label}: only {whole.sum()} rows have a price for every holding. At least 4 are needed."
        )
    table.keep(whole, "a price is missing")
    table.done()
    order = np.argsort(periods[whole])
    spans, returns = np.diff(periods[whole][order]), np.diff(np.log(prices[whole][order]), axis=0)
    if gaps := int((spans > 1).sum()):
        p.source.warn(
            f"{base_name(assets.prices.file)} has {gaps} gap{'s' * (gaps > 1)} in its prices, "
            f"of {int((spans - 1).sum())} "
            "periods in all. The return across a gap counts as that of several periods."
        )
    if (jump := np.abs(returns).max(axis=0)).max() > np.log(4):
        p.source.warn(
            f"The price of '{names[jump.argmax()]}' moves more than fourfold in one step. "
            "Check for a split or a typing error."
        )
    return estimate(names, values, returns, spans, per_year)


def _clock(table: Table, names: list[str]) -> int | None:
    """The column of dates or period numbers, if there is one."""
    held = {table.place(name) for name in names}
    for word in ("date", "datum", "day", "week", "month", "year", "period"):
        if table.has(word) and table.place(word) not in held:
            return table.place(word)
    values = numbers(table.columns[0][:200], table.decimal or ".")
    is_price = (values[np.isfinite(values)] % 1 > 0).any() and np.isfinite(values).mean() > 0.9
    return None if 0 in held or is_price else 0


def _periods(p: Alm, table: Table, clock: int | None) -> tuple[Array, float]:
    """Each row's number in time, and the periods in a year."""
    given, implied = p.assets.periods_per_year, None
    if clock is None:
        periods = np.arange(len(table), dtype=float)
        table.read_as.append("no dates, so oldest first")
    else:
        cells = table.columns[clock]
        periods = numbers(cells, ".")
        counted = (
            np.isfinite(periods).mean() > 0.5
            and np.nanmedian(periods[np.isfinite(periods)]) < 10_000
            or periods.min() in (0, 1)
        )
        if counted:
            table.fault(
                ~np.isfinite(periods) | np.array([is_blank(cell) for cell in cells]),
                clock,
                "is not a period number. Correct it.",
            )
            once(table, periods, clock)
            table.check()
            periods = np.round(periods / np.median(np.diff(np.sort(periods)))) if len(periods) > 1 else periods
        else:
            days = table.dates(clock)
            table.check()
            once(table, days, clock)
            table.check()
            periods, implied = _dated_periods(days)
    if not (given or implied):
        raise p.source.error(
            "assets", "add `periods_per_year`: 260 for daily prices, 52 for weekly and 12 for monthly ones."
        )
    if given and implied and not 0.8 < given / implied < 1.25:
        raise p.source.error(
            "assets.periods_per_year",
            f"is {given:g}, but the dates in {table.label} give about {implied:.0f} a year. Correct it, "
            "or leave it out.",
        )
    return periods, float(given or implied or 0)


def _dated_periods(days: Array) -> tuple[Array, float]:
    order = np.argsort(days)
    apart = np.diff(days[order]).astype(float)
    if not len(apart):
        return np.zeros(1), 1.0
    usual = float(np.median(apart))
    if usual == 1 and np.is_busday(days).all():
        # Weekends and short holidays are no gaps in daily prices.
        spans = np.where(apart > 5, np.busday_count(days[order][:-1], days[order][1:]), 1)
    else:
        spans = np.maximum(np.round(apart / usual), 1)
    periods = np.empty(len(days))
    periods[order] = np.r_[0, np.cumsum(spans)]
    per_year = spans.sum() / apart.sum() * 365.25
    return periods, float(next((whole for whole in (1, 4, 12, 52) if abs(per_year / whole - 1) < 0.02), per_year))
