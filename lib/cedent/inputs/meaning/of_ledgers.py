"""Rules on rows that each have a date of payment or valuation, whichever study reads them."""

from dataclasses import dataclass
from datetime import date
from math import inf

import numpy as np
import pandas as pd
from scipy import special

from cedent.figures import count, number, percent
from cedent.inputs.meaning import Doubt, of_rows, rows_named
from cedent.reading.cells import Array
from cedent.reading.periods import Periods

_MISSED_ROWS = 30  # that a pause would have held; payments come in clusters, so chance needs much room
_HOLIDAY = 10  # days
_BY_CHANCE = 1e-3


@dataclass(frozen=True)
class DatedRows:
    """`paid` dates the rows in `column`, and `slack` is how many months the `valuation` may lie past the busy ones."""

    rows: of_rows.Rows
    column: str
    origins: Periods
    paid: Periods
    valuation: date
    ends_by_key: bool
    slack: float
    are_totals: bool = False
    nothing: str = "nothing is paid"

    @property
    def has_several_rows_a_claim(self) -> bool:
        """With no claim's number to go by, rows that are dated month by month or more finely are single payments."""
        if self.rows.claims is not None:
            return len(pd.unique(self.rows.claims)) < len(self.rows.claims)
        months, cells = pd.unique(self.paid.start), pd.unique(self.origins.start * 10**6 + self.paid.start)
        is_by_cell = len(cells) == len(self.paid.start)
        return is_by_cell or len(months) <= 4 * len(np.unique(months // 12))

    @property
    def now(self) -> int:
        """The month after the valuation date."""
        return 12 * self.valuation.year + self.valuation.month

    @property
    def ends(self) -> Array:
        """The month after each row."""
        return self.paid.start + np.maximum(self.paid.months, 1)

    @property
    def counted(self) -> Array:
        return (self.paid.start < self.now) & (np.nan_to_num(self.rows.amounts) != 0) & self.origins.known

    @property
    def first_claim(self) -> int:
        """The month in which the earliest claim, or its period, began."""
        arose = self.origins if self.origins.days is None else Periods.of_days(self.origins.days)
        return int(arose.start[self.counted].min(initial=self.now))

    @property
    def early_rows(self) -> float:
        """The usual number of payments in their claims' own year."""
        years = self.paid.start[self.counted] // 12
        own = years[years == self.origins.start[self.counted] // 12]
        return len(own) / max(len(np.unique(own)), 1)


def _month(month: int) -> str:
    return f"{month // 12}-{month % 12 + 1:02}"


def late_rows(ledger: DatedRows) -> Doubt | None:
    """A ledger that is busy up to some day, and then has a row or two that alone set the valuation date."""
    if ledger.ends_by_key:
        return None
    ends = ledger.ends
    few = min(max(3, len(ends) // 500), len(ends) - 1)
    busy_until = int(np.partition(ends, -few - 1)[-few - 1])
    pause, late = ledger.now - busy_until, ends > busy_until
    # A book in run-off is quieter in its last quarter than in its last year.
    a_month = min((~late & (ends > busy_until - months)).sum() / months for months in (3, 12))
    if pause < ledger.slack or pause * a_month < 12 * (1 + late.sum()):
        return None
    what = f"the valuation date, {ledger.valuation}, rests on {rows_named(ledger.rows.table, late)}: "
    return Doubt(f"{what}the others end {count(pause, 'month')} before it.", "Correct the date, or set `valuation`.")


def _days_of_payment(ledger: DatedRows) -> tuple[Array, int]:
    """How many days before the valuation each payment, or its period's end, lies; and the days in such a period."""
    paid, counted = ledger.paid, ledger.counted
    if paid.days is not None and not paid.on_month_starts:
        days, length = paid.days[counted], 1
    else:
        days = (ledger.ends[counted] - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]") - 1
        length = 30 * max(int(paid.months.max()), 1)
    return (np.datetime64(ledger.valuation) - days).astype(int), length


def early_end(ledger: DatedRows) -> Doubt | None:
    """A silence before the valuation date, but for a stray row or two, that is too long for so busy a ledger."""
    if not ledger.ends_by_key or ledger.are_totals:
        return None
    ago, length = _days_of_payment(ledger)
    ago = np.sort(ago[ago >= 0])
    for strays, silence in enumerate(ago[: min(4, len(ago) // 30 + 1)].tolist()):
        before = ago[strays:] - silence
        # Payments come in batches, so days count and not rows. A book in run-off is quieter of late.
        events = np.unique(before) if length == 1 else before
        a_day = min((events < days).sum() / days for days in (max(91, length), 365))
        longest_pause = np.diff(np.unique(before[before <= 730])).max(initial=0)
        is_closed = ledger.now - silence / 30 > ledger.origins.start.max() + 24
        due = a_day * min(silence, 365) / (2 if is_closed else 1)
        is_usual = silence <= max(_HOLIDAY, min(longest_pause + 3, 100))
        if is_usual or special.pdtr(strays, due) > _BY_CHANCE:
            continue
        last = np.datetime64(ledger.valuation) - silence
        whole_month = (last + _HOLIDAY).astype("datetime64[M]").astype("datetime64[D]") - 1
        missed = (before < 365).sum() * min(silence, 365) / 365
        but = f" but for {count(strays, 'row')}" if strays else ""
        what = f"{ledger.nothing} after {last}{but}, though the valuation date is {ledger.valuation} and about "
        what += f"{number(missed, 2)} rows were due by then. If the file stops early, what is still to come is too low."
        money = missed * ledger.rows.money(ledger.counted) / ledger.counted.sum()
        mend = f"Add the missing rows, or set `valuation` to {whole_month}."
        return Doubt(what, mend, inf if silence > 31 else money, may_be_right=True)
    return None


def gaps(ledger: DatedRows) -> Doubt | None:
    """Empty months between busy ones, where the same months of other years are busy: a file is missing."""
    counted = ledger.counted
    # Valuations are compared a year apart, so only a year with none is a gap.
    months = ledger.paid.start[counted] // 12 * 12 if ledger.are_totals else ledger.paid.start[counted]
    if not len(months):
        return None
    first = int(months.min())
    rows = np.bincount(months - first)
    usual = pd.Series(rows).groupby(np.arange(len(rows)) % 12).transform("median").to_numpy()
    busy = np.flatnonzero(rows)
    pauses = [(before + 1, after) for before, after in zip(busy, busy[1:], strict=False) if after > before + 1]
    missed = {(a, b): np.minimum(usual[a:b], min(rows[a - 1], rows[b])).sum() for a, b in pauses}
    if max(missed.values(), default=0) < _MISSED_ROWS:
        return None
    start, end = max(missed, key=missed.__getitem__)
    due = first + start + np.flatnonzero(usual[start:end])
    length = 12 if ledger.are_totals else max(int(ledger.paid.months.max()), 1)
    money = missed[start, end] * ledger.rows.money(counted) / counted.sum()
    what = f"column '{ledger.column}' has no amount from {_month(due[0])} to {_month(due[-1] + length - 1)}, "
    what += f"where about {missed[start, end]:,.0f} rows with {number(money)} were due."
    # Payments that miss a month or two may just have been booked later.
    return Doubt(what, "Add the missing rows.", money, may_be_right=due[-1] + length - due[0] < 3)


def thin_start(ledger: DatedRows) -> Doubt | None:
    """The oldest year alone tells how all the others end. A few rows there are a slip, or tell nothing."""
    counted, years = ledger.counted, ledger.origins.start // 12
    if not counted.any():
        return None
    year = years[counted].min()
    oldest, following = counted & (years == year), counted & (years == year + 1)
    if oldest.sum() > min(0.02 * following.sum(), 20):
        return None
    is_apart = False
    if (days := ledger.origins.days) is not None and len(np.unique(days[following])) > 24:
        is_apart = days[following].min() - days[oldest].max() > np.timedelta64(90, "D")
    what = f"the claims of {year} are only {rows_named(ledger.rows.table, oldest)}, against {following.sum():,} rows "
    what += "for the next year. The oldest year sets how all the others end."
    return Doubt(
        what, f"Correct the date, or leave that year out with `first_origin: {year + 1}`.", may_be_right=not is_apart
    )


def changed_units(ledger: DatedRows) -> Doubt | None:
    counted, amounts, years = ledger.counted, ledger.rows.amounts, ledger.paid.start // 12
    # Old claims may bring only recoveries, but a year's own claims do not.
    new = counted & (years == ledger.origins.start // 12)
    negative = pd.Series(amounts[new] < 0).groupby(years[new]).agg(["mean", "size"])
    if len(odd := negative.query("mean > 0.9 and size >= 10")):
        marked = counted & (years == odd.index[0])
        what = f"the amounts of {odd.index[0]} are negative, as in {rows_named(ledger.rows.table, marked)}."
        return Doubt(what, "Give payments the same sign in every year.")
    return of_rows.leap_in_size(ledger.rows, years, counted)


def running_totals(ledger: DatedRows) -> Doubt | None:
    """A claim's total seldom halves. Its next payment often is under half of the last."""
    claims, amounts = ledger.rows.claims, ledger.rows.amounts
    if not ledger.are_totals or claims is None:
        return None
    order = np.lexsort((ledger.paid.start if ledger.paid.days is None else ledger.paid.days, claims))
    before, after = amounts[order][:-1], amounts[order][1:]
    steps = (np.diff(claims[order]) == 0) & (before > 0) & (after > 0)
    if steps.sum() < 30 or (halved := (after < before / 2)[steps].mean()) < 0.2:
        return None
    what = f"a claim's total falls by over half in {percent(halved)} of its steps, so the rows look like payments."
    return Doubt(what, f"If they are, name column '{ledger.column}' as `paid_on`.", may_be_right=True)


RULES = [late_rows, early_end, gaps, thin_start, changed_units, running_totals]
