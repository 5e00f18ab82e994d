"""The ratio after a shock, and under the rules to come."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from cedent.holdings import Holding
from cedent.shocks import Shock
from cedent.studies.solvency.balance import Balance
from cedent.studies.solvency.position import Position

_OF_MARKETS = [
    Shock("Shares fall 25%", shares=-0.25),
    Shock("Rates rise 1 point", rates=0.01),
    Shock("Rates fall 1 point", rates=-0.01),
    Shock("Spreads widen 1 point", spreads=0.01),
]
_OF_RESERVES = [
    Shock("Reserves are 10% short", reserves=0.1),
    Shock("Reserves inflate 2 points more a year", inflation=0.02),
]


def _revalued(balance: Balance, change: Callable[[Holding], Holding]) -> Balance:
    holdings = list(map(change, balance.holdings))
    gain = sum(own.value for own in holdings) - sum(own.value for own in balance.holdings)
    return replace(balance, holdings=holdings, asset_gain=balance.asset_gain + gain)


def _shocked(balance: Balance, shock: Shock) -> Balance:
    lines = []
    for own in balance.lines:
        factor = shock.on_reserve(own.times)
        lines.append(replace(own, gross=own.gross * factor, net=own.net * factor))
    return replace(_revalued(balance, shock.on_holding), lines=lines, curve=shock.on_curve(balance.curve))


def stresses(found: Position) -> pd.DataFrame:
    """The own funds, the SCR and their ratio after each of the usual shocks to a `position`, on its own."""
    shocks = [*(_OF_MARKETS if found.balance.holdings else []), *_OF_RESERVES]
    after = {shock.name: Position(_shocked(found.balance, shock)) for shock in shocks}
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
