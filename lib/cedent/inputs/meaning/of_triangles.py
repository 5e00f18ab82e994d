"""Rules on a cumulative triangle."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from cedent.figures import count, fixed, listing, number, percent
from cedent.inputs.cells import Cells
from cedent.inputs.meaning import Doubt, of_rows
from cedent.inputs.meaning.of_ledgers import DatedRows
from cedent.inputs.schema.common import as_date
from cedent.inputs.schema.reserving import TriangleFile
from cedent.reading.dates import read_date
from cedent.studies.reserving.grain import period_word
from cedent.studies.reserving.outliers import reserve_without, stray_ratios
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.triangle import Triangle

_FIRST_PAYMENT = 3  # months
_SLIP = 4  # times; a digit too many or too few gives 10
_RATIO_MATTERS = 0.1  # of the reserve
_LOSS_RATIOS = 0.15, 5
_BEYOND_CHANCE = 8  # payments


@dataclass(frozen=True)
class Dated:
    """Amounts by origin and age, from any file, and the `ledger` behind them if there is one."""

    triangle: Triangle
    ledger: DatedRows | None
    is_paid: bool
    as_of: str | None


@dataclass(frozen=True)
class Built(Dated):
    cells: Cells
    spec: TriangleFile


def _by_diagonal(triangle: Triangle) -> np.ndarray:
    """How much the amounts moved in each period."""
    moves = np.nan_to_num(np.abs(np.diff(triangle.amounts, axis=1, prepend=0)))
    return np.bincount(triangle.calendar.ravel(), moves.ravel())[: triangle.now + 1]


def _month_end(triangle: Triangle, period: int) -> str:
    year, month = divmod(int(triangle.month_after(period)) - 1, 12)
    return f"{year}-{month + 1:02}"


def still_diagonals(built: Dated) -> Doubt | None:
    """A book that has run off goes quiet by degrees."""
    triangle, moves = built.triangle, _by_diagonal(built.triangle)
    if not moves.any() or (built.ledger and built.ledger.ends_by_key and not built.ledger.are_totals):
        return None
    last, a_year = int(np.flatnonzero(moves)[-1]), triangle.periods_a_year
    recent = moves[max(last - 3 * a_year + 1, 0) : last + 1]
    is_abrupt = (recent > 0).mean() > 0.9 and moves[last] > 0.25 * np.median(moves[moves > 0])
    moving = ((triangle.calendar == last) & (np.nan_to_num(np.diff(triangle.amounts, prepend=0)) != 0)).sum()
    if last == triangle.now or not is_abrupt or moving < 3:
        return None
    what = f"nothing moves after {_month_end(triangle, last)}, as when future cells repeat the latest amount."
    # Padding starts with the newest origin's first cell. Where business had stopped before, claims may just be closed.
    is_padded = triangle.latest[-1] != 0 and last < triangle.calendar[-1, 0] + a_year
    return Doubt(
        f"{what} What is still to come would then be far too low.",
        f"If so, clear them, or set `valuation` to {_month_end(triangle, last)}.",
        may_be_right=not is_padded and not built.ledger,
    )


def last_day_of(as_of: str | None) -> date | None:
    try:
        return as_date(as_of)
    except ValueError:
        readings = [read_date(as_of, order) for order in ("day_first", "month_first")]
        return max(filter(None, readings), default=None)


def valuation(built: Dated) -> Doubt | None:
    triangle, mend = built.triangle, "Make `valuation` the date that the data run to."
    if triangle.valuation is None:
        return None
    for name, latest in (("today", date.today()), (f"`as_of`, {built.as_of}", last_day_of(built.as_of))):
        if latest and triangle.valuation.replace(day=1) > latest:
            return Doubt(f"the valuation date, {triangle.valuation}, lies after {name}.", mend)
    on_last, before = ((triangle.known & (triangle.calendar == triangle.now - back)).sum() for back in (0, 1))
    if before >= 5 and on_last <= before / 4:
        origin = triangle.origins[np.argwhere(triangle.known & (triangle.calendar == triangle.now))[0, 0]]
        what = f"the valuation date, {triangle.valuation}, rests on {count(on_last, 'cell')}, as of origin {origin}."
        return Doubt(what, f"Fill in the others, or clear it. {mend}")
    return None


def early_end(built: Built) -> Doubt | None:
    """A triangle whose last diagonal is older than the date that the keys give."""
    triangle, wanted = built.triangle, built.spec.valuation
    if not (wanted and triangle.valuation) or (wanted - triangle.valuation).days < 28:
        return None
    what = f"the latest amounts are of {triangle.valuation}, so the reserve is of that date and not of {wanted}."
    return Doubt(what, "Add the later amounts, or correct `valuation`.", may_be_right=True)


def running_totals(built: Built) -> Doubt | None:
    """Payments die away with age. Totals to date never do."""
    yearly = in_years(built.triangle)[0]
    payments = np.diff(yearly.amounts, axis=1, prepend=0)
    steps, slack = np.diff(payments, axis=1), 1e-9 * yearly.scale
    rises, falls = (steps > slack).sum(), (steps < -0.02 * np.abs(payments[:, 1:]) - slack).sum()
    oldest = payments[yearly.known[:, -1]].sum(axis=0)
    is_long = len(yearly.ages) * yearly.grain.step_months > 48 and len(yearly.origins) > 2
    if built.spec.cumulative or "cumulative" in built.cells.columns.notes or not is_long:
        return None
    is_thin = (payments[yearly.known] != 0).mean() < 0.5  # as with the payments of one year alone
    if rises < 4 or falls > rises / 10 or oldest[-1] < 0.9 * oldest.max() or is_thin:
        return None
    if built.ledger and not built.ledger.has_several_rows_a_claim:
        return None
    what = "the amounts never die away with age, so they look like running totals, paid to date, and were added up."
    needs_id = built.cells.valued and built.cells.valued.is_daily and not built.spec.id
    return Doubt(what, "Set `cumulative: true`" + (", and name the claims' column as `id`." if needs_id else "."))


def missing_history(built: Dated) -> Doubt | None:
    """Payments start well after the first origins, though later origins paid much at those ages."""
    yearly = in_years(built.triangle)[0]
    payments, moves = np.nan_to_num(np.diff(yearly.amounts, axis=1, prepend=0)), _by_diagonal(yearly)
    first = int((moves > 0).argmax())
    whole, missing = yearly.calendar[:, 0] >= first, 0.0
    older = ~whole & (yearly.latest != 0) & yearly.known[:, 0]
    if first == yearly.now and built.is_paid and older.sum() >= 2:
        what = f"it has the payments of {yearly.last_year} alone, on claims from {yearly.origins[older.argmax()]} on."
        mend = "A reserve needs each origin's payments from its start: add those of the earlier years."
        return Doubt(what, mend, may_be_right=not built.ledger)
    if not (first and built.is_paid) or whole.sum() < 2 or (payments[whole, 0] > 0).mean() < 0.7:
        return None
    # A new line's first months may bring no payment, and its first period may lie before its first claim.
    if built.ledger and built.ledger.first_claim >= yearly.month_after(first - 1) - _FIRST_PAYMENT:
        return None
    for row in np.flatnonzero(~whole & (yearly.amounts[:, 0] == 0)):
        age = int((yearly.calendar[row] < first).sum())
        like = whole & (yearly.reached >= age)
        if like.any() and (then := payments[like, age].sum()) > 0:
            missing += payments[row, age] * payments[like, :age].sum() / then
    year = yearly.year_of(first)
    what = f"nothing is paid before {year}, though there are older claims: about {number(missing)} seems to be missing."
    is_doubtful = True  # a triangle's zeros may be true: only a ledger shows that the claims were there
    if built.ledger:
        years_missed = (yearly.month_after(first - 1) - built.ledger.first_claim) / 12
        is_doubtful = years_missed < 0.75 or years_missed * built.ledger.early_rows < _BEYOND_CHANCE
    mend = f"Add the early payments, or leave out the older claims with `first_origin: {year}`."
    return Doubt(what, mend, missing, may_be_right=is_doubtful) if missing > 0 else None


def vanishing_claims(built: Built) -> Doubt | None:
    """Snapshots from which closed claims drop out make a cell's rows, and its total, fall with age."""
    cells = built.cells
    if (
        built.triangle.ledger
        or built.ledger
        or "incremental" in cells.columns.notes
        or not (built.spec.sum_rows and cells.development)
    ):
        return None
    when = cells.valued.start if cells.valued else cells.ages
    rows = pd.Series(1, index=[cells.origins.start // 12, when]).groupby(level=[0, 1]).size().groupby(level=0)
    gone = (rows.max() - rows.last()).sum()
    fall = float((np.nan_to_num(np.fmax.reduce(built.triangle.amounts, axis=1)) - built.triangle.latest).sum())
    if gone < max(0.05 * rows.max().sum(), 3) or fall <= 0:
        return None
    what = f"{count(int(gone), 'row')} drop out of later valuations, and the totals fall by {number(fall)}, "
    what += f"as when closed claims leave a snapshot taken each {period_word(built.triangle.grain.step_months)}."
    return Doubt(what, "Name the claims' column as `id`, with `cumulative: true`, and each is carried on.", fall)


def stray_amount(built: Built) -> Doubt | None:
    """A running total that leaps and comes back, or a latest one far from how the other origins moved."""
    triangle, amounts = built.triangle, built.triangle.amounts
    if built.ledger or amounts.shape[1] < 3:
        return None
    positive = pd.DataFrame(np.where(amounts > 0, amounts, np.nan))
    before, after = positive.shift(1, axis=1), positive.shift(-1, axis=1)
    growth = positive / before
    is_latest = np.equal.outer(triangle.reached, np.arange(amounts.shape[1]))
    earlier = growth.mask(is_latest).dropna(axis=1, thresh=3).reindex(columns=growth.columns)
    lowest = np.where(is_latest, before * earlier.min(), np.minimum(before, after))
    highest = np.where(is_latest, before * earlier.max(), np.maximum(before, after))
    off = np.select([amounts > _SLIP * highest, amounts < lowest / _SLIP], [amounts - highest, lowest - amounts])
    if off.max() <= 0.02 * abs(triangle.latest.sum()):
        return None
    row, age = divmod(int(off.argmax()), off.shape[1])
    what = f"origin {triangle.origins[row]} stands at {number(amounts[row, age])} at age {triangle.ages[age]}, where "
    what += f"the cells beside it suggest {number(lowest[row, age])} to {number(highest[row, age])}."
    return Doubt(what, "Check it for a slip.", off.max(), may_be_right=True)


def reserve_rows(built: Built) -> Doubt | None:
    """A claims system's transactions hold changes of case reserves beside the payments."""
    spec, table = built.spec, built.cells.columns.table
    is_plain = built.is_paid and spec.sum_rows and not (spec.extract and spec.extract.kind)
    if not (is_plain and (found := of_rows.transaction_types(table))):
        return None
    name, paid, what = found
    return Doubt(f"{what} All would count as paid.", f"Add `where: {{{name}: {paid}}}`.")


def stray_ratio(triangle: Triangle) -> Doubt | None:
    """The origin whose stray link ratios move the reserve most, once the actuary's choices are made."""
    stray, reserve = stray_ratios(triangle), triangle.payments.sum()
    rows = np.arange(len(stray))[:, None]
    effects = {
        row: reserve_without(triangle, stray & (rows == row)) - reserve for row in np.flatnonzero(stray.any(axis=1))
    }
    row = max(effects, key=lambda row: abs(effects[row]), default=None)
    if row is None or abs(effects[row]) <= _RATIO_MATTERS * abs(reserve):
        return None
    origin, columns, effect = triangle.origins[row], np.flatnonzero(stray[row]), effects[row]
    found = listing(f"{fixed(triangle.link_ratios[row, j], 2)} from age {triangle.ages[j]}" for j in columns)
    what = f"origin {origin} has a link ratio of {found}, far from those of the other origins. Leaving "
    what += f"{'it' if len(columns) == 1 else 'them'} out would {'raise' if effect > 0 else 'lower'} the chain ladder "
    what += f"reserve by {number(abs(effect))}" + (f", or {percent(abs(effect) / reserve)}." if reserve > 0 else ".")
    keys = ", ".join(f"{{origin: {origin}, development: {triangle.ages[j]}}}" for j in columns)
    return Doubt(what, f"Check that row; if it will not recur, add `exclude: [{keys}]`.", abs(effect), True)


def loss_ratio(triangle: Triangle) -> Doubt | None:
    """Over the years, no line's claims are so small a part of its premium, or so many times it."""
    assert triangle.premium is not None
    priced = triangle.premium > 0
    priced[0] &= not triangle.has_prior_row
    if triangle.is_young or not priced.any():
        return None
    ratio = (triangle.latest * triangle.to_ultimate())[priced].sum() / triangle.premium[priced].sum()
    if _LOSS_RATIOS[0] < ratio < _LOSS_RATIOS[1]:
        return None
    what = f"the claims come to {percent(ratio)} of the premium, by the chain ladder."
    mend = (
        "Check that both are of one business and in one unit; a file in thousands needs `scale: 1000`. If it is "
        "exposure, add `accept: loss_ratio`."
    )
    return Doubt(what, mend, triangle.payments.sum(), may_be_right=True)


OF_ANY_FILE = [still_diagonals, valuation, missing_history]
RULES = [
    reserve_rows,
    still_diagonals,
    valuation,
    early_end,
    running_totals,
    missing_history,
    vanishing_claims,
    stray_amount,
]
