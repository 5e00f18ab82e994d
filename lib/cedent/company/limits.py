"""The limits on the capital: the board's appetite, and the law."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import pandas as pd

from cedent.company.description import Appetite
from cedent.studies.solvency.position import Position


class Limit(NamedTuple):
    """What is `held` must be at least a `multiple` of a `need`."""

    name: str
    held: float
    need: float
    multiple: float = 1.0

    @property
    def room(self) -> float:
        return self.held - self.multiple * self.need

    @property
    def ratio(self) -> float:
        return self.held / self.need if self.need > 0 else inf


def floors(held: float, needed: float, position: Position | None) -> list[Limit]:
    """The law's limits or, outside Solvency II, our own model's need."""
    if not position:
        return [Limit("capital_needed", held, needed)]
    return [Limit("scr", position.own_funds, position.scr), Limit("mcr", position.own_funds, position.mcr)]


def limits(appetite: Appetite, held: float, needed: float, position: Position | None) -> list[Limit]:
    """The appetite's, and then the law's."""
    found = [Limit("capital_cover", held, needed, appetite.capital_cover)]
    if position and appetite.scr_ratio:
        found.append(Limit("scr_ratio", position.own_funds, position.scr, appetite.scr_ratio))
    return found + (floors(held, needed, position) if position else [])


def binding(found: Sequence[Limit]) -> Limit:
    """The one with the least room, which is the one to name."""
    return min(found, key=lambda limit: limit.room)


def table(found: Sequence[Limit]) -> pd.DataFrame:
    """The table `limits`."""
    rows = [(*limit, limit.room, limit is binding(found)) for limit in found]
    return pd.DataFrame(rows, columns=["limit", "held", "need", "multiple", "room", "binds"])
