"""A treaty with its price."""

from dataclasses import dataclass

import numpy as np

from cedent import figures
from cedent.loss.numerics import Array, Numbers
from cedent.loss.treaties import Treaty


@dataclass(frozen=True)
class Prices:
    """The gross premium, and the reinsurer's margins on a treaty that has no price of its own."""

    gross_premium: float
    loading: float = 0.0
    stop_loss_loading: float | None = None
    spent: float = 0.0  # what earlier programmes on the same lines have taken of the premium

    def loaded(self, kind: str, recovery: float) -> float:
        """The price of an expected recovery (Komelj 2004, eq. 4.19)."""
        own = self.stop_loss_loading if kind == "stop_loss" else None
        return (1 + (self.loading if own is None else own)) * recovery


@dataclass(frozen=True)
class Quote:
    """A treaty with its price for 100%: an amount, a `rate` of the gross premium, a `rate_on_line`, or none."""

    treaty: Treaty
    premium: float | None = None
    rate: float | None = None
    rate_on_line: float | None = None
    commission: float | None = None
    minimum_premium: float = 0.0
    sliding_commission: tuple[tuple[float, ...], ...] = ()  # points of (loss ratio, commission)
    profit_commission: tuple[float, float] | None = None  # the share, and the reinsurer's expenses
    reinsurer: str = ""
    credit_step: int | None = None
    solvency_ratio: float | None = None  # of a reinsurer with no rating

    @property
    def kind(self) -> str:
        return self.treaty.kind

    @property
    def commission_varies(self) -> bool:
        return bool(self.sliding_commission or self.profit_commission)

    @property
    def has_commission(self) -> bool:
        return self.commission is not None or self.commission_varies

    def ceded_premium(self, gross: Numbers, left: Numbers, share_of_claims: float) -> Numbers:
        """Before commission and reinstatements, where earlier treaties have `left` some of the `gross` premium.

        None if the loadings must price it.
        """
        if self.premium is not None:
            return self.treaty.placed * self.premium
        if self.rate is not None:
            return self.treaty.placed * np.maximum(self.rate * gross, self.minimum_premium)
        if self.rate_on_line is not None:
            return self.treaty.placed * self.rate_on_line * self.treaty.terms["limit"]
        share = self.treaty.premium_share(share_of_claims, self.has_commission)
        return None if share is None else share * np.maximum(left, 0)

    def commission_at(self, loss_ratios: Array) -> Array:
        """As a share of the ceded premium, when the treaty's recoveries are these shares of it."""
        commission = np.full(len(loss_ratios), self.commission or 0.0)
        if self.sliding_commission:
            commission = np.interp(loss_ratios, *np.transpose(self.sliding_commission))
        if self.profit_commission:
            share, expenses = self.profit_commission
            commission += share * np.maximum(1 - loss_ratios - commission - expenses, 0)
        return commission

    def price_in_words(self, unit: str = "") -> list[str]:
        words, level = [], figures.level
        if self.premium is not None:
            words.append(f"a premium of {figures.amount(self.premium, unit, True)}")
        if self.rate is not None:
            least = f" and at least {figures.amount(self.minimum_premium, unit, True)}" * bool(self.minimum_premium)
            words.append(f"a rate of {level(self.rate)} of the premium{least}")
        if self.rate_on_line is not None:
            words.append(f"a rate on line of {level(self.rate_on_line)}")
        if words and self.treaty.placed < 1:
            words[0] += " for 100%"
        if self.commission is not None:
            words.append(f"a commission of {level(self.commission)}")
        if self.sliding_commission:
            points = [f"{level(commission)} at {level(ratio)}" for ratio, commission in self.sliding_commission]
            words.append(f"a commission that slides with the loss ratio from {' to '.join(points)}")
        if self.profit_commission:
            share, expenses = map(level, self.profit_commission)
            words.append(f"a profit commission of {share} after {expenses} for expenses")
        return words

    def in_words(self, unit: str = "") -> str:
        """All its terms, as on a slip."""
        terms = figures.listing([*self.treaty.clauses(unit), *self.price_in_words(unit)], 12)
        return self.treaty.in_words(unit) + f" ({terms})" * bool(terms)
