"""The histories in a claims file: the date they run to, their checks, and each claim's movements."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from cedent.inputs import meaning
from cedent.inputs.meaning import of_ledgers, of_rows, of_triangles
from cedent.inputs.running_totals import movements
from cedent.inputs.schema.loss import ClaimsFile
from cedent.inputs.source import Source, base_name
from cedent.inputs.triangles import ledger
from cedent.loss.numerics import Array
from cedent.reading.periods import Periods
from cedent.studies.reserving.grain import Grain
from cedent.studies.reserving.regroup import from_payments

_BUSY = 120  # payments a year, from which a ledger shows that it stops within a month
_SLACK = 1  # month; the latest year's claims are then some per cent short


@dataclass(frozen=True)
class Movements:
    """Each row's claim, as its label among the claims, with its month and the change in the claim's total."""

    claim: Array
    month: Array
    amount: Array
    valuation: date

    @property
    def now(self) -> int:
        return 12 * self.valuation.year + self.valuation.month - 1


@dataclass(frozen=True)
class DatedAmounts:
    """Each row's `amounts` as a movement, or NaN. `later` marks the rows after the valuation date."""

    amounts: Array
    later: Array
    moves: Movements | None


def _valuation(spec: ClaimsFile, when: Periods) -> date:
    end = int((when.start + np.maximum(when.months, 1)).max())
    if spec.valued or when.days is None:
        return ledger.day_before(end)
    if (year_end := ledger.last_whole_period(when, 12, 0)) >= when.days.max().item():
        return year_end
    is_busy = (when.start >= end - 12).sum() >= _BUSY and when.start.min() < end - 1
    return ledger.last_whole_period(when, 1, 0) if is_busy else ledger.day_before(end)


def _comparable(source: Source, spec: ClaimsFile, month: Array, totals: Array) -> Array:
    """The valuations, less a last one that no earlier year can be set against."""
    earlier, latest = np.unique(month[month < month.max()]), month == month.max()
    if len(earlier) < 2 or len(set(earlier % 12)) > 1 or earlier[0] % 12 == month.max() % 12:
        return np.ones(len(month), bool)
    source.warn(
        f"{base_name(spec.file)}: its latest valuation falls at another time of year than all the others, so no year "
        "can be compared with it, and it is left out. Add the same month's valuations of earlier years to use it.",
        at_stake=max(float(np.nansum(totals[latest]) - np.nansum(totals[month == earlier[-1]])), 0),
    )
    return ~latest


def _check(source: Source, spec: ClaimsFile, dated: of_ledgers.DatedRows, moves: Movements, counted: Array) -> None:
    """The checks of a reserving ledger, and those of its triangle."""
    table, money = dated.rows.table, float(np.abs(moves.amount).sum())
    meaning.judge(source, spec, table.request.key, money, of_ledgers.RULES, dated)
    origins = dated.origins.start[counted] // 12 * 12
    if not (used := dated.origins.known[counted] & (origins <= moves.now)).any():
        return
    grain, paid_by = Grain(12, 12, start=int(origins[used].min())), moves.month[used] + 1
    triangle = from_payments(origins[used], paid_by, moves.amount[used], grain, moves.now + 1)
    # A first valuation holds all that went before it, so only payments can start too late.
    yearly = of_triangles.Dated(triangle, dated, not dated.are_totals, source.as_of)
    meaning.judge(source, spec, table.request.key, money, of_triangles.OF_ANY_FILE, yearly)


def read(
    source: Source, spec: ClaimsFile, rows: of_rows.Rows, claims: Array, origins: Periods, when: Periods
) -> DatedAmounts:
    """`claims` numbers each row's claim, and `when` is the date of its payment or valuation."""
    name, valuation = base_name(spec.file), spec.valuation or _valuation(spec, when)
    month = ledger.months_after(when, valuation) - 1
    later = month >= 12 * valuation.year + valuation.month
    if later.all():
        raise source.error(f"{rows.table.request.key}.valuation", f"{name} has no row that early. Set a later one.")
    if spec.valued:
        later[~later] = ~_comparable(source, spec, month[~later], rows.amounts[~later])
        valuation = min(valuation, ledger.day_before(int(when.start[~later].max() + max(when.months.max(), 1))))
        month = np.minimum(month, 12 * valuation.year + valuation.month - 1)
    amounts = np.where(later, np.nan, rows.amounts)
    if not (counted := ~np.isnan(amounts)).any():
        return DatedAmounts(amounts, later, None)
    if spec.valued:
        amounts = movements(claims, month if when.days is None else when.days.astype(int), amounts, not when.is_daily)
    if spec.valued and np.ptp(month[counted]) < 12 and np.ptp(origins.start) >= 12:
        what = f"{name} has under a year of valuations, which shows no development. Its claims are taken as settled."
        source.warn(f"{what} Add the valuations of earlier years.", grave=True)
        return DatedAmounts(amounts, later, None)
    moves = Movements(claims[counted], month[counted], amounts[counted], valuation)
    column, is_dated = str(spec.paid_on or spec.valued), bool(spec.valuation)
    by_claim = replace(rows, claims=claims)
    dated = of_ledgers.DatedRows(by_claim, column, origins, when, valuation, is_dated, _SLACK, bool(spec.valued))
    _check(source, spec, dated, moves, counted)
    return DatedAmounts(amounts, later, moves)
