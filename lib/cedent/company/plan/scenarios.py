"""The plan's scenarios: ours, what each does to the limits, and how much of each shock can be borne."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd

from cedent.company.plan.accounts import move_in_value
from cedent.company.plan.outlook import Outlook, Year
from cedent.company.plan.search import furthest
from cedent.figures import listing
from cedent.loss.catastrophes import FURTHEST, largest_in
from cedent.notices import Notice
from cedent.shocks import Shock
from cedent.studies.alm.drivers import years_at
from cedent.studies.alm.insurer import TAIL

_OURS = [
    Shock("Bad underwriting year", loss_ratio=0.15, reserves=0.1),
    Shock("Markets fall", shares=-0.3, property=-0.15, spreads=0.015),
    Shock("Burst of inflation", inflation=0.05),
]
ONE_IN_200 = "1 year in 200"
# The furthest that a reverse stress looks.
MOST = {
    "loss_ratio": 1.0, "reserves": 2.0, "inflation": 0.3,
    "shares": -1.0, "property": -1.0, "rates": 0.1, "spreads": 0.1,
}  # fmt: skip
_MOST_CATASTROPHES = 2


def _one_in_200(outlook: Outlook) -> Shock:
    """The average of our own model's years that lose just the capital needed."""
    insurer, owed = outlook.choice.insurer, outlook.today.end.reserves.sum()
    result, weights = years_at(insurer, TAIL)
    returns = np.average(insurer.unit_returns, axis=0, weights=weights)
    run_off = float(np.average(insurer.total_run_off, weights=weights)) * (owed > 0)
    on_assets = insurer.portfolio.mean - float(returns @ insurer.portfolio.values)
    by_name, loss = (
        dict(zip(insurer.portfolio.names, returns, strict=True)),
        insurer.mean - result - run_off - on_assets,
    )
    return Shock(ONE_IN_200, reserves=run_off / (owed or 1), returns=by_name, loss=loss)


def bites(outlook: Outlook, key: str) -> bool:
    """Whether the company has anything that this kind of shock would meet."""
    start, has_premium = outlook.today.end, outlook.book.premium.any()
    has_reserves = start.reserves.any()
    on_claims = {
        "loss_ratio": has_premium,
        "reserves": has_reserves,
        "inflation": has_premium or has_reserves,
        "rates": True,
    }
    shock: dict[str, Any] = {key: MOST[key]}
    return bool(on_claims[key] if key in on_claims else abs(move_in_value(start.mix, Shock(**shock))) > 1e-12)


def scenarios(outlook: Outlook) -> list[Shock]:
    """Those of the plan in this `outlook`, or else ours."""
    if outlook.plan.scenarios is not None:
        return list(outlook.plan.scenarios)
    ours = [shock for shock in _OURS if any(getattr(shock, key) and bites(outlook, key) for key in MOST)]
    return [*ours, _one_in_200(outlook)]


def doubts(outlook: Outlook) -> list[Notice]:
    """The shocks of the plan in this `outlook` that would meet nothing."""
    found, events = [], {each.name: each for each in outlook.company.catastrophes}
    for shock in outlook.plan.scenarios or []:
        is_later = {"reserves"} if shock.year > 1 else set()
        idle = [f"`{key}`" for key in MOST if getattr(shock, key) and key not in is_later and not bites(outlook, key)]
        idle += [
            f"{name} at {period:g} years"
            for name, period in shock.catastrophes.items()
            if not largest_in(events[name], period)
        ]
        if idle:
            mend = "Only a custodian's list, assets.list, shows property and credit risk." * (
                not outlook.today.end.mix.holdings
            )
            found.append(Notice(f"In '{shock.name}', nothing is lost to {listing(idle)}.", mend, reader="actuary"))
    return found


def _first(years: Sequence[Year], shortfall: Callable[[Year], float]) -> tuple[float, float]:
    return next(((year.end.year, gap) for year in years if (gap := shortfall(year)) > 0), (nan, nan))


def summary(courses: Mapping[str, Sequence[Year]]) -> pd.DataFrame:
    """For each of the `courses`: when the appetite and the law are first missed, by how much, and the years to recover.

    That is until the appetite is met to the plan's end. Outside Solvency II, the capital needed stands for the law.
    """
    rows = []
    for name, years in courses.items():
        missed = [year.end.year for year in years if not year.meets_appetite]
        recovery = missed[-1] + 1 - missed[0] if missed and years[-1].meets_appetite else nan
        appetite = _first(years, lambda year: max(-year.limit.room, 0) + year.on_losses)
        rows.append((name, *appetite, *_first(years, lambda year: -year.floor.room), recovery))
    columns = ["appetite_missed_in", "appetite_shortfall", "law_missed_in", "law_shortfall", "years_to_recover"]
    return pd.DataFrame(rows, columns=["scenario", *columns])


def _borne(outlook: Outlook, shock_at: Callable[[float], Shock]) -> Iterator[float]:
    """As a share of the most that is tried: within the appetite, and within the law."""
    course = cache(lambda share: outlook.course(shock_at(share)) if share else outlook.expected)
    yield furthest(lambda share: min(-year.on_losses or year.limit.room for year in course(share)), 1.0, 0.01)
    yield furthest(lambda share: min(year.floor.room for year in course(share)), 1.0, 0.01)


def reverse_stresses(outlook: Outlook) -> pd.DataFrame:
    """How much of each shock alone, next year, the `outlook` bears in all its years.

    A catastrophe's is a return period. It is infinite where the `most` that was tried is borne, and 0 where the limit
    is missed with no shock.
    """
    rows = []
    tried = [(key, most) for key, most in MOST.items() if bites(outlook, key)] + [("rates", -0.03)]
    for key, most in sorted(tried, key=lambda each: list(MOST).index(each[0])):
        shares = _borne(outlook, lambda share: Shock(**{key: share * most}))  # type: ignore[arg-type] # noqa: B023
        rows.append((key, "", most, *(share * most if share < inf else inf for share in shares)))
    for event in sorted(outlook.company.catastrophes, key=lambda each: -largest_in(each, FURTHEST))[
        :_MOST_CATASTROPHES
    ]:
        shares = _borne(outlook, lambda share: Shock(catastrophes={event.name: FURTHEST**share}))  # noqa: B023
        rows.append(("catastrophes", event.name, FURTHEST, *(share and FURTHEST**share for share in shares)))
    return pd.DataFrame(rows, columns=["shock", "catastrophe", "most", "within_appetite", "within_law"])
