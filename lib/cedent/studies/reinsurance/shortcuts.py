"""The thesis's quick ways to a retention. Each returns None where it does not apply."""

from math import isfinite, isnan, log

from scipy import special

from cedent.loss import Aggregate
from cedent.loss.approximations import normal_power as normal_power_quantile
from cedent.loss.numerics import rising_root
from cedent.loss.retention import largest_feasible
from cedent.studies.reinsurance.book import INFEASIBLE, NO_COVER, Book, Optimum


def normal_power(book: Book, treaty: str, chance: float, capital: float) -> Optimum | None:
    """Eq. 4.20, on the model's claim size."""

    def need(total: Aggregate) -> float:
        return normal_power_quantile(1 - chance, total.mean, total.sd, total.skewness) - book.net_premium(
            treaty, total.mean
        )

    if treaty not in ("quota_share", "xl", "surplus"):
        return None
    gross = need(book.before(treaty))
    if treaty == "quota_share":
        if isnan(gross):
            return None
        return NO_COVER if gross <= capital else Optimum("optimal", capital / gross)
    if (book.gross_need(chance, treaty) if isnan(gross) else gross) <= capital:
        return NO_COVER
    retention = largest_feasible(lambda m: need(book.net(treaty, m)), capital, book.trial_retentions(treaty, chance))
    return INFEASIBLE if isnan(retention) else Optimum("optimal", retention)


def cramer(book: Book, treaty: str, chance: float, capital: float) -> Optimum | None:
    """Eq. 4.14 gives a retained share, and eq. 4.15 the retention that keeps that share of expected claims."""
    if (
        treaty not in ("quota_share", "xl", "surplus")
        or not book.sample.variance > 0
        or not isfinite(book.sample.variance)
    ):
        return None
    share = -2 * capital * (book.premium - book.sample.mean) / (book.sample.variance * log(chance))
    if not 0 < share < 1:
        return NO_COVER if share >= 1 else INFEASIBLE
    if treaty == "quota_share":
        return Optimum("optimal", share)
    whole = (book.before(treaty).mean - book.line.small_mean) / book.line.frequency.mean
    return Optimum("optimal", rising_root(lambda m: book.retained(treaty, m).mean / whole - share, whole))


def rule_of_thumb(book: Book, treaty: str, chance: float, capital: float) -> Optimum | None:
    """Eq. 4.21 with k = 0.7."""
    if treaty not in ("xl", "surplus"):
        return None
    loading = book.premium / book.sample.mean - 1
    return Optimum("optimal", 4 * loading * capital / (0.7 * special.ndtri(chance)) ** 2) if loading > 0 else INFEASIBLE


SHORTCUTS = {method.__name__: method for method in (normal_power, cramer, rule_of_thumb)}
