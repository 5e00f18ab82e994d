"""The cover to buy: the best of the quotes, or else of what the market could be asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import isnan, nan
from typing import Any

import pandas as pd

from cedent.loss import Layer, Line
from cedent.loss.programmes import Outcome, Programme
from cedent.showing import Shown
from cedent.studies.reinsurance.buyer import Buyer
from cedent.studies.reinsurance.market import to_ask_for
from cedent.studies.reinsurance.quotes import Comparison, compare_programmes, terms_of


@dataclass(frozen=True)
class Advice(Shown):
    """`options` are the quotes, if `is_quoted`, and else one of each kind of treaty. Row 0 of them is no cover."""

    options: Comparison
    is_quoted: bool
    instead: "Advice | None" = None  # what to ask the market for, if no quote is safe enough

    @property
    def is_possible(self) -> bool:
        """Whether any option, no cover included, is acceptable."""
        return bool(self.options.ranking)

    @property
    def row(self) -> int:
        return self.options.ranking[0] if self.is_possible else 0

    @property
    def outcome(self) -> Outcome:
        return self.options.outcomes[self.row]

    @property
    def layer(self) -> Layer | None:
        """The advised cover's first layer, in terms of the gross claim."""
        kept = 1.0
        for treaty in self.outcome.programme.treaties:
            if isinstance(treaty, Layer) and kept:
                return treaty.per_claim.scaled(1 / kept)
            kept *= treaty.share_left
        return None

    @cached_property
    def table(self) -> pd.DataFrame:
        """The rows `none` and `advised`. `most_worth_paying` is for the whole of a cover that is to be asked for."""
        found, terms = self.outcome, dict.fromkeys(("retention", "limit", "lines", "ceded", "most_worth_paying"), nan)
        advised = dict(terms)
        if found.uses and not self.is_quoted:
            for treaty in range(len(found.uses)):
                advised |= {key: value for key, value in terms_of(found, treaty).items() if not isnan(value)}
            last = len(found.uses) - 1
            advised["most_worth_paying"] = sum(found.premiums[:last]) + self.options.highest_price(self.row, last)
        figures = self.options.programmes.iloc[[0, self.row]].rename(columns={"programme": "treaty"})
        cases = pd.DataFrame([{"case": "none", **terms}, {"case": "advised", **advised}])
        table = pd.concat([cases, figures.reset_index(drop=True)], axis=1)
        return table[["case", "treaty", *table.columns.drop(["case", "treaty"])]]

    _shown = "is_possible is_quoted layer options table"

    def _facts(self) -> dict[str, Any]:
        if not self.is_possible:
            return {"advised": "nothing is safe enough"}
        row = self.options.programmes.iloc[self.row]
        return {
            "advised": self.outcome.programme.in_words(),
            "price": row.reinsurance_premium,
            "expected result": row.expected_result,
        }

    def _table(self) -> pd.DataFrame | None:
        return self.options._table()


def advise(buyer: Buyer, programmes: Sequence[Programme] = ()) -> Advice:
    """The acceptable quote with the highest value or, with no quotes, the acceptable cover that costs least.

    Value would favour sharing a tail beyond any limit that is sold, so it does not choose what to ask for.
    """
    if programmes:
        quotes = compare_programmes(buyer, programmes)
        return Advice(quotes, is_quoted=True, instead=None if quotes.ranking else advise(buyer))
    return Advice(compare_programmes(replace(buyer, cost_of_capital=0), to_ask_for(buyer)), is_quoted=False)


def survives(advice: Advice, line: Line) -> bool:
    """Whether the advised cover, at the same premium and prices, is still safe enough on another claims model."""
    buyer = advice.options.buyer
    other = replace(buyer, book=replace(buyer.book, line=line, accuracy=1e-4))
    return bool(other.judged(other.outcomes([advice.outcome.as_quoted])[0])["acceptable"])
