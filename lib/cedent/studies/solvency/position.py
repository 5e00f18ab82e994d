"""The solvency position: provisions, own funds, SCR and MCR, and their tables."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from math import inf, nan
from typing import Any

import pandas as pd

from cedent.showing import Shown
from cedent.studies.solvency import market, underwriting, whole
from cedent.studies.solvency.balance import Balance
from cedent.studies.solvency.charges import MODULES, Charges
from cedent.studies.solvency.provisions import Provision, margin_on

BEST_ESTIMATES = ["claims_gross", "claims_ceded", "claims_net", "premium_gross", "premium_ceded", "premium_net"]
CODES = {
    "market": "R0010", "default": "R0020", "health": "R0040", "non_life": "R0050", "bscr": "R0100",
    "operational": "R0130", "tax": "R0150", "scr": "R0220", "mcr_linear": "R0300", "mcr": "R0400",
}  # fmt: skip


@dataclass(frozen=True)
class Position(Shown):
    balance: Balance

    @cached_property
    def lines(self) -> list[Provision]:
        return [Provision(line, self.balance) for line in self.balance.lines]

    @cached_property
    def risk_margin(self) -> float:
        charges = Charges(self.balance, self.lines)
        unearned, premium = (
            sum(getattr(line, name) or 0 for line in self.balance.lines) for name in ("unearned", "premium")
        )
        first_year = charges.of_a_run_off(min(unearned / premium, 1)) if unearned and premium else None
        return margin_on(self.lines, charges.of_a_run_off(), first_year)

    @cached_property
    def _revaluation(self) -> dict[str, float]:
        """From the accounts' net reserves and unearned premium to the technical provisions, as gains."""
        lines, undiscounted = self.lines, sum(line.net.sum() for line in self.balance.lines)
        return {
            "reserve_margin": self.balance.booked - undiscounted,
            "discounting": undiscounted - sum(own.line.net @ own.discounts for own in lines),
            "claims_expenses": -sum(float(own.expenses @ own.discounts) for own in lines),
            "reinsurers_default": -sum(float(own.unpaid_by_reinsurers @ own.discounts) for own in lines),
            "unearned_profit": sum(own.line.net_unearned - own.premium_net for own in lines),
            "risk_margin": -self.risk_margin,
        }

    @cached_property
    def _gain(self) -> float:
        return float(sum(self._revaluation.values())) + self.balance.asset_gain

    @property
    def deferred_tax(self) -> float:
        return (self.balance.options.tax_rate or 0) * max(self._gain, 0)

    @property
    def own_funds(self) -> float:
        return self.balance.capital + self._gain - self.deferred_tax

    @cached_property
    def charges(self) -> Charges:
        return Charges(self.balance, self.lines, self.deferred_tax).worked_out()

    @property
    def scr(self) -> float:
        return self.charges.values["scr"]

    @property
    def ratio(self) -> float:
        return self.own_funds / self.scr if self.scr else inf

    @cached_property
    def minimum(self) -> whole.Minimum:
        options, rules = self.balance.options, self.balance.rules
        provisions, written = defaultdict[str, float](float), defaultdict[str, float](float)
        for own in self.lines:
            provisions[own.line.kind] += own.claims_net + own.premium_net
            written[own.line.kind] += own.line.written * own.line.kept_last_year
        linear, floor = self.charges.put("mcr_linear", whole.linear_mcr(provisions, written, rules)), options.mcr_floor
        if floor is None:
            floor = whole.floor_in_euros(list(provisions), rules) * (options.euro or nan)
        found = whole.minimum(linear, self.scr, floor, rules)
        return found._replace(mcr=self.charges.put("mcr", found.mcr))

    @property
    def mcr(self) -> float:
        return self.minimum.mcr

    @cached_property
    def provisions(self) -> pd.DataFrame:
        """By line, and `total`. The risk margin is shared by what each line's would be alone."""
        rows = [[own.line.name, own.line.kind, *(getattr(own, name) for name in BEST_ESTIMATES)] for own in self.lines]
        table = pd.DataFrame(rows, columns=["line", "class", *BEST_ESTIMATES])
        alone = pd.Series([margin_on([own], Charges(self.balance, [own]).of_a_run_off()) for own in self.lines])
        table["risk_margin"] = self.risk_margin * alone / (alone.sum() or 1)
        table["total"] = table.claims_net + table.premium_net + table.risk_margin
        table.loc[len(table)] = ["total", "", *table.iloc[:, 2:].sum()]
        return table

    @property
    def bridge(self) -> pd.DataFrame:
        """From the capital in the accounts to the own funds, which are its `total`."""
        dividend = self.balance.dividend
        steps = {"capital": self.balance.capital + dividend} | ({"dividend": -dividend} if dividend else {})
        steps |= {**self._revaluation, "deferred_tax": -self.deferred_tax}
        rows = [(step, amount + 0.0) for step, amount in (steps | {"total": self.own_funds}).items()]
        return pd.DataFrame(rows, columns=["step", "amount"])

    @property
    def volumes(self) -> pd.DataFrame:
        rows = []
        for kind, own in self.charges.volumes.items():
            deviation, volume = underwriting.deviation(kind, own, self.balance.rules), own.premium + own.reserve
            rows.append((kind, own.premium, own.reserve, deviation / volume if volume else nan))
        return pd.DataFrame(rows, columns=["class", "premium", "reserve", "sigma"])

    @property
    def scenarios(self) -> pd.DataFrame:
        """The catastrophes that the company's classes call for."""
        given, rows = self.balance.options.given, []
        for own in self.balance.scenarios:
            source = "given" if own.name in given else "left_out" if own.gross is None else "computed"
            rows.append((own.name, own.gross, given.get(own.name, nan if own.gross is None else own.net), source))
        return pd.DataFrame(rows, columns=["peril", "gross", "net", "source"]).astype({"gross": float, "net": float})

    @property
    def market(self) -> pd.DataFrame:
        """Each market risk: the holdings that are `exposed` to it, and its `charge`."""
        exposed = market.exposed(self.balance.holdings) if self.balance.holdings else {}
        rows = [(risk, value, self.charges.values[risk]) for risk, value in exposed.items()]
        return pd.DataFrame(rows, columns=["risk", "exposed", "charge"])

    @property
    def counterparties(self) -> pd.DataFrame:
        """The banks and the reinsurers."""
        return pd.DataFrame(self.charges.counterparties, columns=["counterparty", "kind", "probability", "loss"])

    @cached_property
    def items(self) -> pd.DataFrame:
        """The table `scr`. `contribution` is a part of the SCR, after diversification."""
        values, sources = self.charges.values | {"mcr": self.mcr}, self.charges.sources
        modules = {name: values[name] for name in MODULES}
        parts = whole.contributions(modules, whole.correlations(self.balance.rules["bscr"]))
        parts |= {name: values[name] for name in ("operational", "tax")}
        rows = [(item, values[item], sources[item], CODES.get(item), parts.get(item, nan)) for item in sources]
        return pd.DataFrame(rows, columns=["item", "value", "source", "code", "contribution"])

    _shown = "bridge counterparties items market mcr own_funds provisions ratio scenarios scr volumes"

    def _facts(self) -> dict[str, Any]:
        return {"own funds": self.own_funds, "SCR": self.scr, "ratio": self.ratio}


def position(balance: Balance) -> Position:
    """Work the standard formula on a `balance`, which `cedent.company.balance` gives.

    The result has `own_funds`, `scr`, `mcr` and `ratio`, and the tables `provisions`, `bridge`, `volumes` and `items`.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> found = position(model.balance(inputs.company(p), inputs.insurer(p)))
    >>> found.mcr < found.scr < found.own_funds
    True
    """
    return Position(balance)
