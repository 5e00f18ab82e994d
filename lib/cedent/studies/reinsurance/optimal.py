"""The optimal treaties as tables: what each earns, costs and risks."""

from collections.abc import Sequence
from itertools import product
from math import inf, isnan, nan
from typing import Any

import numpy as np
import pandas as pd
import scipy

from cedent.loss import Aggregate
from cedent.loss.numerics import rising_root
from cedent.loss.programmes import Programme, Quote, outcome
from cedent.loss.treaties import Treaty
from cedent.studies.reinsurance.book import Book, Optimum
from cedent.studies.reinsurance.shortcuts import SHORTCUTS

_COLUMNS = [
    "treaty", "method", "ruin_probability", "risk_capital", "status", "parameter", "share", "basis", "net_premium",
    "reinsurance_premium", "expected_claims", "expected_result", "cost", "sd", "tvar", "true_ruin_probability",
    "full_loss_probability", "parameter_error",
]  # fmt: skip


def _cover(book: Book, treaty: str, terms: Optimum) -> tuple[Aggregate, float, float]:
    """Under any treaty but a stop loss: claims and premium before the quota share, and the share then kept."""
    share = terms.parameter if treaty == "quota_share" else terms.share
    kind = "surplus" if treaty == "surplus" else "xl"
    total = (
        book.before(treaty) if treaty == "quota_share" or isnan(terms.parameter) else book.net(kind, terms.parameter)
    )
    return total, book.net_premium(kind, total.mean), 1.0 if isnan(share) else share


def _outcome(book: Book, treaty: str, terms: Optimum, chance: float, capital: float, exact: bool) -> dict[str, float]:
    gross = book.before(treaty)
    if treaty == "stop_loss" and terms.status == "optimal":
        priority = terms.parameter
        mean = float(gross.limited(priority))
        premium, reached = book.net_premium(treaty, mean), 1 - float(gross.cdf(priority))
        sd = max(float(gross.limited(priority, 2)) - mean**2, 0) ** 0.5
        # Cover is needed, so the gross quantile is above the priority and the worst years all end there.
        tvar, ruin, error = priority - premium, 0.0, book.accuracy * priority
    else:
        total, premium, share = _cover(book, treaty, terms)
        quantile, slack = total.quantile_with_error(1 - chance)
        # An exact optimum has the accepted chance by construction (or less, at an atom).
        ruin = reached = (
            chance if exact and terms.status == "optimal" else 1 - float(total.cdf(premium + capital / share))
        )
        tvar, error = share * (float(total.tvar(1 - chance)) - premium), nan
        if exact and terms.status == "optimal" and treaty in ("xl", "surplus"):
            slope = (book.need(treaty, 1.01 * terms.parameter, chance) - capital) / (0.01 * terms.parameter)
            error = book.net(treaty, terms.parameter, book.fine_accuracy(capital)).quantile_with_error(1 - chance)[
                1
            ] / max(slope, 1e-12)
        elif exact and terms.status == "optimal" and treaty == "quota_share":
            error = share * slack / (quantile - premium)
        premium, mean, sd = share * premium, share * total.mean, share * total.sd
    return {
        "net_premium": premium,
        "reinsurance_premium": book.premium - premium,
        "expected_claims": mean,
        "expected_result": premium - mean,
        "cost": book.premium - gross.mean - (premium - mean),
        "sd": sd,
        "tvar": tvar,
        "true_ruin_probability": ruin,
        "full_loss_probability": reached,
        "parameter_error": error,
    }


def optimal(book: Book, ruin_probabilities: Sequence[float], risk_capitals: Sequence[float]) -> pd.DataFrame:
    """Each treaty by each method. Whatever the method, a row's outcomes are exact for its parameter."""
    rows: list[dict[str, Any]] = []
    for chance, capital, treaty in product(sorted(ruin_probabilities), sorted(risk_capitals), book.treaties):
        found = {"exact": book.best(treaty, chance, capital)}
        found |= {name: terms for name, method in SHORTCUTS.items() if (terms := method(book, treaty, chance, capital))}
        for method, terms in found.items():
            row = {
                "treaty": treaty,
                "method": method,
                "ruin_probability": chance,
                "risk_capital": capital,
                **vars(terms),
            }
            row["basis"] = "sample" if treaty == "surplus" or book.line.family == "empirical" else "fitted"
            rows.append(
                row
                | (
                    {}
                    if terms.status == "infeasible"
                    else _outcome(book, treaty, terms, chance, capital, method == "exact")
                )
            )
    table = pd.DataFrame(rows, columns=_COLUMNS)
    exact = table.expected_result.where(table.method == "exact")
    best = exact.groupby([table.treaty, table.ruin_probability, table.risk_capital]).transform("max")
    return table.assign(cost_against_exact=best - table.expected_result)


def evaluate(book: Book, treaty: Treaty, ruin_probability: float) -> dict[str, float]:
    """What any treaty earns and what capital it needs, at the price that the book's report would give it."""
    found = outcome(book.line, Programme("", [Quote(treaty)]), book.prices())
    income = book.premium - found.upfront
    capital = float(found.net.quantile(1 - ruin_probability)) - income
    return {"expected_result": income - found.net_mean, "capital": capital}


def leading_case(book: Book, table: pd.DataFrame, ruin_probability: float, risk_capital: float) -> pd.DataFrame:
    """The exact rows of one case, best first, with the margin at which a leading stop loss would lose its lead.

    A combination that is really one treaty is left out, and a surplus on another basis than the rest comes last.
    """
    case = table[
        (table.method == "exact") & (table.ruin_probability == ruin_probability) & (table.risk_capital == risk_capital)
    ]
    mixed, offered = case.treaty == "xl_quota_share", set(case.treaty)
    repeats = ((case.share == 1) & ("xl" in offered)) | (case.parameter.isna() & ("quota_share" in offered))
    case = case[~(mixed & repeats)].assign(break_even_loading=nan)
    case = case.assign(comparable=(case.treaty != "surplus") | (book.line.family == "empirical") | (len(case) == 1))
    case = case.sort_values(["comparable", "expected_result"], ascending=False, kind="stable", ignore_index=True)
    rivals = case[case.comparable & (case.status == "optimal")]
    if len(rivals) > 1 and rivals.treaty.iloc[0] == "stop_loss":
        # At the rival's cost the worst year is known: priority + expected recovery = premium + capital - cost.
        cost = rivals.cost.iloc[1]
        target = book.premium + risk_capital - cost
        if target > book.gross.mean and book.gross.stop_loss(target) > 0:
            priority = scipy.optimize.brentq(
                lambda d: d + book.gross.stop_loss(d) - target, 0, target, xtol=1e-6 * target
            )
            recovery = float(book.gross.stop_loss(priority))
            rescale = book.sample.mean / book.gross.mean if book.price_on == "sample" else 1
            case.loc[0, "break_even_loading"] = (1 + cost / recovery) / rescale - 1
    return case


def frontier(book: Book, ruin_probability: float) -> pd.DataFrame:
    """Expected result against the capital needed, along each treaty; only points that no other of it beats."""
    rows = []
    for treaty in book.treaties:
        gross, need = book.before(treaty), book.gross_need(ruin_probability, treaty)
        points = [(nan, need, book.premium - gross.mean)]
        if treaty == "quota_share":
            points += [(share, share * need, share * points[0][2]) for share in np.linspace(0, 0.95, 20)]
        elif treaty == "stop_loss":
            priorities = np.linspace(min(gross.quantile(0.3), gross.mean), need + book.premium, 60)
            for priority, mean in zip(priorities, gross.limited(priorities), strict=True):
                points.append(
                    (priority, priority - book.net_premium(treaty, mean), book.net_premium(treaty, mean) - mean)
                )
        elif treaty != "xl_quota_share":
            for retention in book.trial_retentions(treaty, ruin_probability):
                mean = book.net(treaty, retention).mean
                needed = book.rough_need(treaty, retention, ruin_probability, inf)
                points.append((retention, needed, book.net_premium(treaty, mean) - mean))
                if needed < 0 or points[-1][2] < min(0, points[0][2] * 2):
                    break
        best = -inf
        for parameter, capital, result in sorted(points, key=lambda point: point[1]) if len(points) > 1 else []:
            if result > best or treaty == "quota_share":
                best = result
                rows.append(
                    {"treaty": treaty, "parameter": parameter, "risk_capital": capital, "expected_result": result}
                )
    return pd.DataFrame(rows, columns=["treaty", "parameter", "risk_capital", "expected_result"]).assign(
        ruin_probability=ruin_probability
    )


def lundberg(book: Book, table: pd.DataFrame) -> pd.DataFrame:
    """The adjustment coefficient net of each exact optimum, and its bound on ever losing the capital (4.3)."""
    rows = []
    for row in table[(table.method == "exact") & (table.status != "infeasible")].itertuples():
        terms = Optimum(row.status, row.parameter, row.share)
        if row.treaty == "stop_loss" and row.status == "optimal":
            coefficient = (
                _stop_loss_coefficient(book.gross, row.parameter, row.net_premium) if row.expected_result > 0 else nan
            )
        else:
            total, premium, share = _cover(book, row.treaty, terms)
            coefficient = total.adjustment_coefficient(premium) / share
        rows.append(
            (row.treaty, row.ruin_probability, row.risk_capital, coefficient, np.exp(-coefficient * row.risk_capital))
        )
    return pd.DataFrame(rows, columns=["treaty", "ruin_probability", "risk_capital", "adjustment_coefficient", "bound"])


def _stop_loss_coefficient(gross: Aggregate, priority: float, premium: float) -> float:
    grid = gross.settle(priority, lambda g: g.limited(np.array([priority]), 2), lambda value: 1e-7 * value)[2]
    values, masses = grid.capped(priority)

    def growth(r: float) -> float:
        return float(np.log1p(masses @ np.expm1(np.minimum(r * (values - premium), 600)))) / r

    return rising_root(growth, 1 / (priority - premium))
