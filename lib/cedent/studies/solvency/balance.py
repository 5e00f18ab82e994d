"""All that the standard formula asks of a company, under one choice of cover."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cedent.curve import spot_of_year
from cedent.holdings import Holding
from cedent.loss.numerics import Array
from cedent.showing import Shown

Rules = Mapping[str, Any]


@dataclass(frozen=True)
class Reinsurer:
    """Those with no name are taken as one for each rating. A name may be `written` in several ways."""

    name: str = ""
    step: int | None = None
    solvency_ratio: float | None = None
    written: str = field(default="", compare=False)


Shares = Mapping[Reinsurer, float]


@dataclass(frozen=True)
class Options:
    """The company's own figures. None stands for one that is not given."""

    rules: Rules
    later_rules: Rules | None = None
    claims_expenses: float | None = None
    symmetric_adjustment: float | None = None
    tax_rate: float | None = None
    receivables: float | None = None
    overdue_receivables: float = 0.0
    mcr_floor: float | None = None
    euro: float | None = None
    natural: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # the specified loss, by peril and line
    given: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Business:
    """One line. Its claims provision's `gross` and `net` payments fall at `times`, and new claims' by the `pattern`.

    The two ratios are to next year's gross premium: claims and expenses, and what cover gives back of those.
    """

    name: str
    kind: str
    times: Array
    gross: Array
    net: Array
    pattern: tuple[Array, Array]
    premium: float = 0.0
    net_premium: float = 0.0
    earned: float = 0.0  # gross, last year
    earned_before: float = 0.0
    written: float = 0.0
    kept_last_year: float = 1.0  # of the premium
    unearned: float | None = None
    cost_ratio: float = 0.0
    ceded_ratio: float = 0.0
    has_layers: bool = False  # or any other cover that is not proportional
    past_reinsurers: Shares = field(default_factory=dict)
    new_reinsurers: Shares = field(default_factory=dict)

    @property
    def net_unearned(self) -> float:
        return (self.unearned or 0) * (self.net_premium / self.premium if self.premium else self.kept_last_year)


class Scenario(NamedTuple):
    """A catastrophe. With no `gross` loss it cannot be computed, for want of the key that it `lacks`."""

    name: str
    gross: float | None = None
    net: float = 0.0
    lacks: str = ""


@dataclass(frozen=True)
class Balance(Shown):
    """`booked` is the net claims reserve in the accounts, and `asset_gain` a stress's change in the holdings."""

    options: Options
    capital: float
    booked: float
    lines: Sequence[Business]
    curve: Sequence[float]
    holdings: Sequence[Holding] = ()
    scenarios: Sequence[Scenario] = ()
    new_reinsurers: Shares = field(default_factory=dict)  # their parts in what next year's cover saves
    asset_gain: float = 0.0
    dividend: float = 0.0  # that has already left the capital

    @property
    def rules(self) -> Rules:
        return self.options.rules

    def rates(self, times: Array) -> Array:
        return spot_of_year(self.curve, times)

    _shown = "booked capital curve holdings lines scenarios"

    def _facts(self) -> dict[str, Any]:
        return {"capital": self.capital, "booked": self.booked, "rules from": self.rules["from"]}
