"""Holdings with their return estimates or price histories to a portfolio."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cedent import figures, limits
from cedent.errors import InputError, refuse, suggest
from cedent.holdings import BONDS, Holding
from cedent.inputs import custodian, prices
from cedent.inputs.correlations import correlation_matrix
from cedent.inputs.custodian.words import class_words
from cedent.inputs.files import IN_FILE, USED, finish, open_table, reconcile, typed
from cedent.inputs.meaning.of_triangles import last_day_of
from cedent.inputs.schema import Alm, DataFile
from cedent.inputs.schema.common import Reading
from cedent.inputs.series import names_columns
from cedent.inputs.source import FileNote
from cedent.loss.numerics import Array
from cedent.reading.columns import FILL, Columns
from cedent.studies.alm import classes, markets
from cedent.studies.alm.markets import PriceHistory
from cedent.studies.alm.returns import Portfolio, estimate
from cedent.vocabulary import plain, word_key

_ASSUMED_YEARS = 5


def _check_names(p: Any, options: Any, held: Portfolio) -> None:
    keys = ("expected_returns", "volatilities", "standard_errors", "durations")
    named: dict[str, Any] = {f"assets.{key}": getattr(p.assets, key) for key in keys} | {"bounds": options.bounds}
    named |= {f"allocations.{allocation.name}.weights": allocation.weights for allocation in options.allocations}
    named |= {f"stresses.{stress.name}.assets": stress.assets for stress in options.stresses}
    refuse(
        p.source.label,
        [
            f"{key}: there is no asset '{name}'. {suggest(name, held.names)}"
            for key, given in named.items()
            for name in given
            if not held.own_name(name)
        ],
    )


def _bounds(p: Any, options: Any, held: Portfolio) -> tuple[Array, Array]:
    low = held.by_name({name: bounds.min for name, bounds in options.bounds.items()}, 0)
    high = held.by_name({name: bounds.max for name, bounds in options.bounds.items()}, 1)
    if low.sum() > 1 + 1e-9 or high.sum() < 1 - 1e-9:
        side = (
            f"least shares sum to {low.sum():.1%}. Lower"
            if low.sum() > 1
            else f"largest shares sum to {high.sum():.1%}. Raise"
        )
        raise p.source.error("bounds", f"no allocation meets them: the {side} some.")
    return low, high


def _moved(p: Any, held: Portfolio) -> Portfolio:
    try:
        return held.moved(**p.assets.move.model_dump()) if p.assets.move else held
    except InputError as error:
        raise p.source.error("assets.move", str(error)) from None


def _with_own_figures(p: Any, options: Any, held: Portfolio) -> Portfolio:
    keys = p.assets.expected_returns, p.assets.volatilities, p.assets.standard_errors
    (means, sds, errors), (low, high) = (held.by_name(key, np.nan) for key in keys), _bounds(p, options, held)
    held = _moved(p, held).expecting(means).varying(sds)
    replaced = np.array(held.names)[np.isfinite(means + sds)]
    assumed = [name for name in held.assumed if name not in replaced]
    return replace(
        held, low=low, high=high, mean_error=np.where(np.isnan(errors), held.mean_error, errors), assumed=assumed
    )


def portfolio(p: Any, curve: Sequence[float] | None = None) -> Portfolio:
    """The investments, with yearly means and covariances of log returns, and the bounds on their shares.

    `p` is an ALM file, which has its own risk-free rate, or a company file with its `curve` of spot rates.
    """
    options, rate = (p, p.given_rate) if isinstance(p, Alm) else (p.alm, curve[0] if curve else None)
    if p.assets.is_by_class:
        models = _by_class(p, curve or (None if rate is None else [rate]), options.rates.sd)
    else:
        models = _as_given(p, curve, rate)
    if p.assets.total:
        money = dict.fromkeys((IN_FILE, USED), models[0].total)
        reconcile(p.source.label, "assets", p.assets.total, money)
        p.source.note(FileNote("the holdings", "as listed", len(models[0].names), {}, money, p.assets.total))
    _check_names(p, options, models[0])
    lognormal, calibrated = (_with_own_figures(p, options, each) for each in models)
    if (p.assets.model or ("lognormal" if p.assets.file else "calibrated")) == "calibrated":
        return calibrated
    return replace(lognormal, calibrated=calibrated, risk_free_rate=rate or 0.0)


def _spec(p: Any, file: DataFile | str, is_main: bool = True, has_values: bool = False) -> DataFile:
    """A file under `assets`, which inherits the reading keys set there; `where` and `range` only if `is_main`."""
    keys = set(Reading.model_fields) - (set() if is_main else {"where", "range"}) - (set() if has_values else {"scale"})
    inherited = p.assets.model_dump(include=keys, exclude_none=True)
    return DataFile(**inherited | ({"file": file} if isinstance(file, str) else file.model_dump(exclude_none=True)))


def _holdings(columns: Columns) -> tuple[list[str], Array]:
    names, values = columns.texts("asset"), columns.amounts("value", FILL)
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
    spec = _spec(p, assets.file, has_values=True)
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
        spec = _spec(p, assets.holdings_file, False, has_values=True)
        holdings = typed(open_table(p.source, "assets.holdings", spec, ["asset", "value"]), ["value"], ["asset"])
        names, values = _holdings(holdings)
        finish(p.source, spec, holdings)
    _check_size(p, names, values)
    spec = _spec(p, assets.prices)
    table = open_table(p.source, "assets.prices", spec, names)
    seen = prices.history(p, spec, table, names)
    return estimate(names, values, seen.returns, seen.spans, seen.periods_per_year), seen


def _class_history(p: Any, ours: Portfolio) -> tuple[Portfolio, PriceHistory]:
    """A class has a history if a column is named for it, or for each of its holdings."""
    spec = _spec(p, p.assets.prices)
    table = open_table(p.source, "assets.prices", spec, [], names_columns)
    weights: dict[str, pd.Series] = {}
    for kind in ours.names:
        own = pd.Series([each.value for each in ours.holdings], [each.name for each in ours.holdings])
        own = own[[each.kind == kind for each in ours.holdings]].groupby(level=0).sum()
        if all(map(table.has, own.index)):
            weights[kind] = own / own.sum()
        elif named := [str(header) for header in table.headers if ours.aliases.get(word_key(header)) == kind]:
            weights[kind] = pd.Series({named[0]: 1.0})
    if not weights:
        mend = f"Head a column with one of {figures.listing(ours.names, 7)}, or give one for each holding of a class."
        raise p.source.error("assets.prices", f"{table.label} has prices for no class of the list. {mend}")
    shares = pd.DataFrame(weights).fillna(0)
    seen = prices.history(p, spec, table, list(shares.index))
    seen = replace(seen, returns=np.log1p(np.expm1(seen.returns) @ shares.to_numpy()))
    places = [ours.names.index(kind) for kind in weights]
    held = estimate(list(weights), ours.values[places], seen.returns, seen.spans, seen.periods_per_year)
    return replace(held, durations=np.asarray(ours.durations)[places]), seen


def _listed(p: Any, curve: Sequence[float]) -> tuple[list[Holding], dict[str, str]]:
    """The custodian's holdings, and the words for their classes."""
    inherited = p.assets.model_dump(include=set(Reading.model_fields) - {"where", "range"}, exclude_none=True)
    spec = p.assets.list.model_copy(update=inherited | {key: own for key, own in vars(p.assets.list).items() if own})
    words = class_words(p.source, spec.classes)
    valuation = last_day_of(p.as_of) if isinstance(p, Alm) else p.valuation
    found = custodian.read(p.source, spec, custodian.Setting(words, p.unit, valuation, curve), p.assets.funds)
    _check_size(p, [], np.array([sum(own.value for own in found)]))
    return found, words


def _by_class(p: Any, curve: Sequence[float] | None, rate_sd: float) -> tuple[Portfolio, Portfolio]:
    """The lognormal model, and the calibrated one."""
    if not curve:
        p.source.warn(
            "No risk-free rate is given, so cash and bonds earn next to nothing.", mend="Set `risk_free_rate`."
        )
    holdings, words = _listed(p, curve or [0.0])
    ours, counts = classes.assumed(holdings, curve or [0.0], rate_sd), Counter(own.kind for own in holdings)
    words |= {word_key(own.name): own.kind for own in holdings if counts[own.kind] == 1}
    if len(bonds := [kind for kind in BONDS if kind in ours.names]) == 1:
        words.setdefault("bond", bonds[0])
    ours = replace(ours, aliases={word: kind for word, kind in words.items() if kind in ours.names})
    if not p.assets.prices:
        return classes.as_lognormal(ours), ours
    held, seen = _class_history(p, ours)
    believed = markets.calibrated(
        held, ours.risk_free_rate, len(seen.spans), seen, None, curve, p.assets.bond_returns == "yield"
    )
    return classes.with_history(classes.as_lognormal(ours), held), classes.with_history(ours, believed)


def _as_given(p: Any, curve: Sequence[float] | None, rate: float | None) -> tuple[Portfolio, Portfolio]:
    """The lognormal model, and the calibrated one."""
    held, history = _from_prices(p) if p.assets.prices else (_from_estimates(p), None)
    sizes = zip(held.names, held.log_sd, held.log_mean, strict=True)
    if wild := [name for name, sd, mean in sizes if sd > 3 or abs(mean) > 3]:
        raise p.source.error(
            "assets",
            f"'{wild[0]}' would move by over 300% a year. Give returns as fractions (0.02, or 2%), "
            "and check `periods_per_year`.",
        )
    if p.assets.list:
        held = replace(held, holdings=_listed(p, curve or [rate or 0.0])[0])
        if abs((listed := sum(own.value for own in held.holdings)) - held.total) > 0.01 * held.total:
            fact = (
                f"The list of holdings comes to {figures.number(listed)}, and the model of returns has "
                f"{figures.number(held.total)}."
            )
            p.source.warn(fact, at_stake=listed - held.total, mend="Bring both to one date.")
    held = replace(held, durations=held.by_name(p.assets.durations, 0))
    observations = len(history.spans) if history else held.years_observed * (p.assets.periods_per_year or 1)
    moved = _moved(p, held)  # the largest holding of cash may give the risk-free rate
    believed = markets.calibrated(moved, rate, observations, history, None, curve, p.assets.bond_returns == "yield")
    return held, replace(believed, values=held.values, holdings=held.holdings)
