"""The ratio after a shock, and under the rules to come."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from cedent.holdings import LISTED, OTHER_EQUITY, Holding
from cedent.loss.numerics import Array, Numbers
from cedent.studies.solvency.balance import Balance
from cedent.studies.solvency.market import has_spread_risk
from cedent.studies.solvency.position import Position


def _revalued(balance: Balance, change: Callable[[Holding], Holding]) -> Balance:
    holdings = list(map(change, balance.holdings))
    gain = sum(own.value for own in holdings) - sum(own.value for own in balance.holdings)
    return replace(balance, holdings=holdings, asset_gain=balance.asset_gain + gain)


def _shares(balance: Balance, fall: float) -> Balance:
    kinds = LISTED, OTHER_EQUITY
    return _revalued(balance, lambda own: replace(own, value=own.value * (1 - fall)) if own.kind in kinds else own)


def _rates(balance: Balance, rise: float) -> Balance:
    moved = _revalued(balance, lambda own: own.yielding_more(rise))
    return replace(moved, curve=[rate + rise for rate in balance.curve])


def _spreads(balance: Balance, rise: float) -> Balance:
    return _revalued(balance, lambda own: own.yielding_more(rise, is_spread=True) if has_spread_risk(own) else own)


def _dearer(balance: Balance, factor: Callable[[Array], Numbers]) -> Balance:
    """Cover takes the same share of the claims as before."""
    lines = [
        replace(own, gross=own.gross * factor(own.times), net=own.net * factor(own.times)) for own in balance.lines
    ]
    return replace(balance, lines=lines)


def stresses(found: Position) -> pd.DataFrame:
    """The own funds, the SCR and their ratio after each of the usual shocks to a `position`, on its own."""
    balance = found.balance
    shocked = {
        "Shares fall 25%": _shares(balance, 0.25),
        "Rates rise 1 point": _rates(balance, 0.01),
        "Rates fall 1 point": _rates(balance, -0.01),
        "Spreads widen 1 point": _spreads(balance, 0.01),
    } if balance.holdings else {}  # fmt: skip
    shocked["Reserves are 10% short"] = _dearer(balance, lambda _: 1.1)
    shocked["Reserves inflate 2 points more a year"] = _dearer(balance, lambda times: 1.02**times)
    after = {name: Position(own) for name, own in shocked.items()}
    rows = [(name, own.own_funds, own.scr, own.ratio, own.ratio - found.ratio) for name, own in after.items()]
    return pd.DataFrame(rows, columns=["stress", "own_funds", "scr", "scr_ratio", "ratio_change"])


def with_holdings(found: Position, some: Sequence[Holding], change: Mapping[str, Any]) -> Position:
    """The same position, if `some` of its holdings were otherwise."""
    changed = set(map(id, some))
    return Position(_revalued(found.balance, lambda own: replace(own, **change) if id(own) in changed else own))


def under_later_rules(found: Position) -> Position | None:
    """The same company as in a `position`, under the next edition of the rules; None if there is none."""
    options = found.balance.options
    if not options.later_rules:
        return None
    return Position(replace(found.balance, options=replace(options, rules=options.later_rules, later_rules=None)))
