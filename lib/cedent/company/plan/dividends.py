"""What can be paid out now."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from cedent.company.limits import Limit
from cedent.company.plan.outlook import EXPECTED, Outlook, Year
from cedent.company.plan.scenarios import ONE_IN_200
from cedent.company.plan.search import furthest
from cedent.shocks import Shock


class Dividend(NamedTuple):
    """It includes any that is declared. It is set by a `limit` in a `year` of a `scenario`, or else by the holdings."""

    amount: float
    limit: Limit | None
    scenario: str = ""
    year: int = 0


def _room(year: Year) -> float:
    return -year.on_losses if year.on_losses else year.limit.room


def largest_dividend(outlook: Outlook) -> Dividend:
    """The most that can be declared now, with the appetite and the law still met today under the cover as chosen.

    >>> import cedent
    >>> largest_dividend(cedent.Review("params/examples/company.yml").plan).limit.name
    'scr_ratio'
    """
    assert outlook.company.before_dividend
    held = outlook.company.before_dividend.total * (1 - 1e-6)
    amount = furthest(lambda dividend: _room(outlook.declaring(dividend)), held, 1e-6)
    return Dividend(held, None) if amount > held else Dividend(amount, outlook.declaring(amount).limit)


def _last_resort(year: Year) -> Limit:
    """The SCR, or the capital needed, is there to be used in 1 year in 200."""
    return (
        Limit("mcr", year.position.own_funds, year.position.mcr)
        if year.position
        else Limit("ruin", year.end.capital, 0)
    )


def _tightest(outlook: Outlook, shock: Shock, dividend: float) -> tuple[float, Limit, int]:
    """The least room, with its limit and its year: to the appetite as expected, and to the law after a shock."""
    years = outlook.course(shock, None if dividend == outlook.company.dividend else outlook.declaring(dividend))
    if shock is EXPECTED:
        return min((_room(year), year.limit, year.end.year) for year in years)
    floors = [_last_resort(year) if shock.name == ONE_IN_200 and shock.returns else year.floor for year in years]
    return min((floor.room, floor, year) for year, floor in enumerate(floors))


def prudent_dividend(outlook: Outlook, shocks: Sequence[Shock]) -> Dividend:
    """The most that also keeps the `outlook` within the appetite in every year, and within the law under the `shocks`.

    Outside Solvency II, the capital needed stands for the law. Our own 1-in-200 year need only leave the MCR.
    """

    def room(shock: Shock, dividend: float) -> float:
        return _tightest(outlook, shock, dividend)[0]

    found = largest_dividend(outlook)
    rooms = (
        [(room(shock, found.amount), i, shock) for i, shock in enumerate([EXPECTED, *shocks])] if found.amount else []
    )
    # The tightest comes first, so that the others seldom need a search.
    for _, _, shock in sorted(own for own in rooms if own[0] < 0):
        if found.amount and (amount := furthest(partial(room, shock), found.amount)) < found.amount:
            _, limit, year = _tightest(outlook, shock, amount)
            found = Dividend(amount, limit, shock.name, year)
    return found
