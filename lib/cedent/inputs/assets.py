"""Holdings with their return estimates or price histories to a portfolio."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cedent import figures, limits
from cedent.errors import FileError, InputError, refuse, suggest
from cedent.inputs.correlations import correlation_matrix
from cedent.inputs.files import IN_FILE, USED, finish, open_table, reconcile, typed
from cedent.inputs.schema import Alm, DataFile
from cedent.inputs.schema.common import Reading
from cedent.inputs.source import FileNote, base_name
from cedent.loss.numerics import Array
from cedent.reading.cells import Table
from cedent.reading.columns import FILL, Columns
from cedent.reading.numbers import numbers
from cedent.studies.alm import markets
from cedent.studies.alm.markets import PriceHistory
from cedent.studies.alm.returns import Portfolio, estimate
from cedent.vocabulary import plain

_ASSUMED_YEARS = 5


def portfolio(p: Any, curve: Sequence[float] | None = None) -> Portfolio:
    """The investments, with yearly means and covariances of log returns, and the bounds on their shares.

    `p` is an ALM file, which has its own risk-free rate, or a company file with its `curve` of spot rates.
    """
    options, rate = (p, p.given_rate) if isinstance(p, Alm) else (p.alm, curve[0] if curve else None)
    held, history = _from_prices(p) if p.assets.prices else (_from_estimates(p), None)
    names = held.names
    if p.assets.total:
        money = dict.fromkeys((IN_FILE, USED), held.total)
        reconcile(p.source.label, "assets", p.assets.total, money)
        p.source.note(FileNote("the holdings", "as listed", len(names), {}, money, p.assets.total))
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
        "assets.durations": p.assets.durations,
        "bounds": options.bounds,
    }
    named |= {f"allocations.{allocation.name}.weights": allocation.weights for allocation in options.allocations}
    named |= {f"stresses.{stress.name}.assets": stress.assets for stress in options.stresses}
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
    low = held.by_name({name: bounds.min for name, bounds in options.bounds.items()}, 0)
    high = held.by_name({name: bounds.max for name, bounds in options.bounds.items()}, 1)
    if low.sum() > 1 + 1e-9 or high.sum() < 1 - 1e-9:
        side = (
            f"least shares sum to {low.sum():.1%}. Lower"
            if low.sum() > 1
            else f"largest shares sum to {high.sum():.1%}. Raise"
        )
        raise p.source.error("bounds", f"no allocation meets them: the {side} some.")
    if p.assets.move:
        try:
            held = held.moved(**p.assets.move.model_dump())
        except InputError as error:
            raise p.source.error("assets.move", str(error)) from None
    held = replace(held, low=low, high=high, durations=held.by_name(p.assets.durations, 0))
    observations = len(history.spans) if history else held.years_observed * (p.assets.periods_per_year or 1)
    believed = markets.calibrated(held, rate, observations, history, None, curve, p.assets.bond_returns == "yield")
    lognormal, calibrated = (
        replace(each.expecting(wanted), mean_error=np.where(np.isnan(errors), each.mean_error, errors))
        for each in (held, believed)
    )
    model = p.assets.model or ("calibrated" if p.assets.prices else "lognormal")
    return (
        calibrated if model == "calibrated" else replace(lognormal, calibrated=calibrated, risk_free_rate=rate or 0.0)
    )


def _spec(p: Any, file: DataFile | str, is_main: bool = True) -> DataFile:
    """A file under `assets`, which inherits the reading keys set there; `where` and `range` only if `is_main`."""
    keys = set(Reading.model_fields) - (set() if is_main else {"where", "range"})
    inherited = p.assets.model_dump(include=keys, exclude_none=True)
    return DataFile(**inherited | ({"file": file} if isinstance(file, str) else file.model_dump(exclude_none=True)))


def _holdings(columns: Columns) -> tuple[list[str], Array]:
    names, values = columns.texts("asset"), columns.numbers("value", FILL)
    columns.fault(np.array([not name for name in names]), "asset", f"is not allowed. {FILL}")
    columns.fault(values < 0, "value", "is negative. Short positions are not modelled; remove the row.")
    columns.once("asset", [plain(name) for name in names], others=["value"])
    return names, values


def _check_size(p: Any, names: Iterable[str], values: Array) -> None:
    if not values.sum() > 0 or len(values) > limits.ASSETS or "total" in names:
        raise p.source.error("assets", f"needs 1 to {limits.ASSETS} holdings with a value above 0, none named 'total'.")


def _from_estimates(p: Any) -> Portfolio:
    assets = p.assets
    assert assets.file and assets.correlations and assets.periods_per_year
    spec = _spec(p, assets.file)
    table = open_table(p.source, "assets", spec, ["asset", "value", "mean", "sd"])
    columns = typed(table, ["value", "mean", "sd"], ["asset"])
    names, values = _holdings(columns)
    mean, sd = columns.numbers("mean", FILL), columns.numbers("sd", FILL)
    columns.fault(sd < 0, "sd", "is negative. Correct it.")
    finish(p.source, spec, columns)
    _check_size(p, names, values)
    years = assets.observations / assets.periods_per_year if assets.observations else _ASSUMED_YEARS
    if not assets.observations and len(assets.standard_errors) < len(names):
        p.source.warn(
            "The data do not say how long a history the mean returns rest on, so their standard errors assume "
            f"{_ASSUMED_YEARS} years.",
            mend="Set assets.observations.",
        )
    yearly_sd = sd * assets.periods_per_year**0.5
    correlation = correlation_matrix(
        p.source, "assets.correlations", _spec(p, assets.correlations, False), names, table.label
    )
    return Portfolio(
        names, values, mean * assets.periods_per_year, yearly_sd, correlation, yearly_sd / years**0.5, years
    )


def _from_prices(p: Any) -> tuple[Portfolio, PriceHistory]:
    assets = p.assets
    assert assets.prices
    names, values = list(assets.holdings or {}), np.array(list((assets.holdings or {}).values()))
    if assets.holdings_file:
        spec = _spec(p, assets.holdings_file, False)
        holdings = typed(open_table(p.source, "assets.holdings", spec, ["asset", "value"]), ["value"], ["asset"])
        names, values = _holdings(holdings)
        finish(p.source, spec, holdings)
    _check_size(p, names, values)
    spec = _spec(p, assets.prices)
    table = open_table(p.source, "assets.prices", spec, names)
    clock = _clock(table, names)
    columns = typed(table, names, [0 if clock is None else clock], summed=False)
    prices = np.column_stack([columns.positive(name, None) for name in names])
    periods, per_year = _periods(p, columns, clock)
    columns.check()
    whole = ~np.isnan(prices).any(axis=1)
    if whole.sum() < 4:
        raise FileError(
            f"{table.label}: only {whole.sum()} rows have a price for every holding. At least 4 are needed."
        )
    finish(p.source, spec, columns, {"a price is missing": (~whole).sum()})
    order = np.argsort(periods[whole])
    spans, returns = np.diff(periods[whole][order]), np.diff(np.log(prices[whole][order]), axis=0)
    if gaps := int((spans > 1).sum()):
        p.source.warn(
            f"{base_name(assets.prices.file)} has {figures.count(gaps, 'gap')} in its prices, "
            f"of {int((spans - 1).sum())} "
            "periods in all. The return across a gap counts as that of several periods."
        )
    if (jump := np.abs(returns).max(axis=0)).max() > np.log(4):
        p.source.warn(
            f"The price of '{names[jump.argmax()]}' moves more than fourfold in one step. "
            "Check for a split or a typing error.",
            grave=True,
        )
    return estimate(names, values, returns, spans, per_year), PriceHistory(returns, spans, per_year)


def _clock(table: Table, names: list[str]) -> int | None:
    """The column of dates or period numbers, if there is one."""
    held = {table.place(name) for name in names}
    for word in ("date", "datum", "day", "week", "month", "year", "period"):
        if table.has(word) and table.place(word) not in held:
            return table.place(word)
    values = numbers(table.columns[0].distinct[:200], "," if table.request.decimal in (",", "comma") else ".")
    is_price = (values[np.isfinite(values)] % 1 > 0).any() and np.isfinite(values).mean() > 0.9
    return None if 0 in held or is_price else 0


def _periods(p: Any, columns: Columns, clock: int | None) -> tuple[Array, float]:
    """Each row's number in time, and the periods in a year."""
    table, given, implied = columns.table, p.assets.periods_per_year, None
    if clock is None:
        periods = np.arange(len(table), dtype=float)
        columns.notes.append("no dates, so oldest first")
    elif (counted := _period_numbers(columns, clock)) is not None:
        periods = counted
    else:
        days = columns.dates(clock)
        columns.check()
        columns.once(clock, days)
        columns.check()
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


def _period_numbers(columns: Columns, clock: int) -> Array | None:
    """The column as periods a step apart, unless it holds dates."""
    cells = columns.table.column(clock)
    periods = numbers(cells.distinct, ".")[cells.codes]
    known = np.isfinite(periods)
    if not ((known.mean() > 0.5 and np.median(periods[known]) < 10_000) or periods.min() in (0, 1)):
        return None
    columns.fault(~known, clock, "is not a period number. Correct it.")
    columns.once(clock, periods)
    columns.check()
    return np.round(periods / np.median(np.diff(np.sort(periods)))) if len(periods) > 1 else periods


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
