"""One kind of shock, for the plan's scenarios and for the stresses of Solvency II and of our own model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from cedent.holdings import LISTED, OTHER_EQUITY, PROPERTY, Holding
from cedent.loss.numerics import Array


@dataclass(frozen=True)
class Shock:
    """All that strikes at the start of one `year`.

    `shares`, `property` and `reserves` are relative moves. `rates`, `spreads` and yearly claims `inflation` are added,
    and stay. The rest is for that year alone: `loss_ratio` is added, `catastrophes` strike at their return periods,
    `returns` take the place of some holdings' expected ones, its claims are so much `dearer`, and `loss` is one more,
    net.
    """

    name: str = ""
    year: int = 1
    shares: float = 0.0
    property: float = 0.0
    rates: float = 0.0
    spreads: float = 0.0
    reserves: float = 0.0
    inflation: float = 0.0
    loss_ratio: float = 0.0
    catastrophes: Mapping[str, float] = field(default_factory=dict)
    returns: Mapping[str, float] = field(default_factory=dict)
    dearer: float = 0.0
    loss: float = 0.0

    def on_holding(self, own: Holding) -> Holding:
        if move := {LISTED: self.shares, OTHER_EQUITY: self.shares, PROPERTY: self.property}.get(own.kind):
            return replace(own, value=own.value * (1 + move))
        if self.rates:
            own = own.yielding_more(self.rates)
        return own.yielding_more(self.spreads, is_spread=True) if self.spreads and own.has_spread_risk else own

    def on_curve(self, curve: Sequence[float]) -> list[float]:
        return [rate + self.rates for rate in curve]

    def on_reserve(self, times: Array) -> Array:
        """The factor on the payments that fall so many years ahead. Cover takes the same share as before."""
        return (1 + self.reserves) * (1 + self.inflation) ** times
