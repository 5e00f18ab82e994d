"""Quoted programmes side by side, and how firmly the best one leads."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss import Line
from cedent.loss.frequency import Frequency
from cedent.loss.numerics import stream
from cedent.loss.programmes import Outcome, Programme, past_years
from cedent.loss.programmes.years import cede
from cedent.showing import Shown
from cedent.studies.reinsurance.buyer import NO_COVER, Buyer
from cedent.studies.reinsurance.uncertainty import resampled


def terms_of(found: Outcome, treaty: int) -> dict[str, float]:
    """A treaty's retention or priority, its limit or lines, and its ceded share; NaN for those that it lacks."""
    return dict.fromkeys(("retention", "limit", "lines", "ceded"), nan) | found.programme.treaties[treaty].terms


@dataclass(frozen=True)
class Comparison(Shown):
    """`outcomes` starts with no cover."""

    buyer: Buyer
    outcomes: list[Outcome]

    @cached_property
    def programmes(self) -> pd.DataFrame:
        rows = [
            {"programme": each.programme.name, **self.buyer.judged(each), **self.buyer.errors(each)}
            for each in self.outcomes
        ]
        table = pd.DataFrame(rows)
        table["value_se"] = self.buyer.cost_of_capital * table.tvar_se
        return table.assign(method=["exact" if each.exact else "simulation" for each in self.outcomes])

    @property
    def ranking(self) -> list[int]:
        """The acceptable rows, the best value first."""
        table = self.programmes
        return table[table.acceptable].sort_values("value", ascending=False, kind="stable").index.tolist()

    def highest_price(self, row: int, treaty: int) -> float:
        rival = next((self.programmes.value[other] for other in self.ranking if other != row), -inf)
        return self.buyer.highest_price(self.outcomes[row], treaty, rival)

    @cached_property
    def treaties(self) -> pd.DataFrame:
        """A row a treaty. `break_even_price` is the highest `premium` at which its programme is the best."""
        rows = []
        for row, each in enumerate(self.outcomes):
            for i, (quote, use, premium) in enumerate(
                zip(each.programme.quotes, each.uses, each.premiums, strict=True)
            ):
                expected = premium * (1 + use.reinstated)
                rows.append(
                    {
                        "programme": each.programme.name,
                        "order": i + 1,
                        "treaty": quote.kind,
                        **terms_of(each, i),
                        "premium": premium,
                        "reinsurance_premium": expected,
                        "expected_recovery": use.recovery,
                        "price_over_recovery": expected / use.recovery if use.recovery else nan,
                        "attach_probability": use.attaches,
                        "exhaust_probability": use.exhausts,
                        "break_even_price": self.highest_price(row, i),
                        "by_loading": each.by_loading[i],
                    }
                )
        return pd.DataFrame(rows)

    @cached_property
    def past_years(self) -> pd.DataFrame:
        """What each programme would have paid and cost in each past year, at today's prices."""
        line, frames = self.buyer.book.line, []
        if line.years is None or line.span is None:
            return pd.DataFrame(columns=["programme", "year", "claims", "recovery", "reinsurance_premium"])
        for each in self.outcomes[1:]:
            ceded = cede(past_years(line), each.programme)
            premium = each.upfront + each.adjustments(ceded)
            columns = {"claims": ceded.gross, "recovery": ceded.gross - ceded.net, "reinsurance_premium": premium}
            frames.append(pd.DataFrame({"programme": each.programme.name, "year": line.span, **columns}))
        return pd.concat(frames, ignore_index=True)

    _shown = "past_years programmes treaties"

    def _facts(self) -> dict[str, Any]:
        return {"programmes": ", ".join(each.programme.name for each in self.outcomes)}

    def _table(self) -> pd.DataFrame | None:
        columns = ["reinsurance_premium", "expected_recovery", "expected_result", "var", "value", "acceptable"]
        return self.programmes.set_index("programme")[columns]


def compare_programmes(buyer: Buyer, programmes: Sequence[Programme]) -> Comparison:
    return Comparison(buyer, buyer.outcomes([NO_COVER, *programmes]))


def _possible_truth(line: Line, rng: np.random.Generator) -> Line | None:
    """A model that the data leave possible, taken as known: resampled claims, and a drawn level of counts."""
    known = replace(line.model, uncertain_size=False, uncertain_count=False)
    frequency = line.frequency
    if line.counts is not None and line.count_is_estimated:
        sure, unsure = (
            replace(known, uncertain_count=flag).fit_count(line.counts, line.counts.exposure.iloc[-1])
            for flag in (False, True)
        )
        variance = max(unsure.contagion - sure.contagion, 1e-12)
        mean = frequency.mean * rng.gamma(1 / variance, variance)
        frequency = Frequency(
            mean, max(sure.contagion, 0) if line.model.uncertain_count else max(frequency.contagion, 0)
        )
    line = replace(line, model=known, frequency=frequency)
    return resampled(line, rng) if line.is_estimated else line


def wins(comparison: Comparison, resamples: int = 100) -> pd.DataFrame:
    """The share of possible models on which each programme is the one to sign, at the same prices.

    Empty if nothing was estimated. The shares fall short of 1 by that of the models on which none is acceptable.
    """
    buyer, line = comparison.buyer, comparison.buyer.book.line
    programmes, winners = [each.as_quoted for each in comparison.outcomes[1:]], []
    rng = stream(buyer.seed, "possible models")
    for _ in range(resamples if line.is_estimated or line.count_is_estimated else 0):
        if (truth := _possible_truth(line, rng)) and truth.mean < inf:
            rough = replace(buyer, book=replace(buyer.book, line=truth, price_on="fitted"), points=2**10, exactly=False)
            judged = [rough.judged(each) for each in rough.outcomes([NO_COVER, *programmes])]
            values = [row["value"] if row["acceptable"] else -inf for row in judged]
            winners.append(int(np.argmax(values)) if max(values) > -inf else -1)
    counts, names = Counter(winners), comparison.programmes.programme if winners else []
    rows = [(name, counts[row] / len(winners), len(winners)) for row, name in enumerate(names)]
    return pd.DataFrame(rows, columns=["programme", "win_share", "resamples"])
