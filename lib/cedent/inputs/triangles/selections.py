"""The actuary's own ultimates: by methods of their choice, typed, or from a file."""

from collections.abc import Sequence

import numpy as np

from cedent.errors import InputError
from cedent.figures import given, listing, number, percent
from cedent.inputs.files import finish, open_table, typed
from cedent.inputs.schema import Reserving
from cedent.inputs.schema.judgement import ChosenMethod, ChosenUltimate
from cedent.reading.columns import FILL
from cedent.reading.periods import labelled_periods
from cedent.studies.reserving.methods import reserves_by
from cedent.studies.reserving.triangle import Triangle
from cedent.vocabulary import METHOD_NEEDS, name_key, plain, word

_TAIL_MATTERS = 0.01  # of the reserve
_FAR_ABOVE = 20  # times the highest ultimate of any origin
_NAMES = {"ultimate": "ultimate", "ibnr": "IBNR", "loss_ratio": "loss ratio"}


def row_of(triangle: Triangle, origin: str) -> int:
    """An origin's row, from any label for it: 2021Q3 or 2021 Q3, 2017/18 or 2017."""
    if name_key(origin) in (names := [name_key(name) for name in triangle.origins]):
        return names.index(name_key(origin))
    periods = labelled_periods([origin, *triangle.origins])
    wanted, *own = zip(periods.start, periods.months, strict=True)
    for row, (name, period) in enumerate(zip(triangle.origins, own, strict=True)):
        if (period == wanted and period[1]) or plain(origin)[:5] == f"{name}/":
            return row
    raise InputError(f"there is no origin {origin}. Origins run from {triangle.origins[0]} to {triangle.origins[-1]}.")


def _rows(triangle: Triangle, origins: Sequence[str]) -> tuple[list[int], str]:
    """And the origins in words."""
    if list(map(plain, origins)) == ["all"]:
        return list(range(len(triangle.origins))), "All origins"
    rows = [row_of(triangle, origin) for origin in origins]
    if len(set(rows)) < len(rows):
        raise InputError(f"origin {triangle.origins[max(rows, key=rows.count)]} stands twice. Keep one.")
    return rows, f"Origin {listing(origins)}"


def _selecting(
    triangle: Triangle, reserves: dict[int, float], how: str, reason: str | None, methods: dict[str, float]
) -> Triangle:
    """In place of any earlier choice for these origins."""
    before = triangle.selection
    behind = {row: own for row, own in before.methods.items() if row not in reserves}
    return triangle.selecting(
        reserves={**before.reserves, **reserves},
        methods=behind | dict.fromkeys(reserves if methods and triangle.is_robust else (), methods),
        notes={**before.notes, **dict.fromkeys(reserves, (how, reason or ""))},
    )


def with_methods(choice: ChosenMethod, triangle: Triangle) -> tuple[str, Triangle]:
    (rows, origins), shares = _rows(triangle, choice.origin), choice.shares
    if not triangle.incurred and (lacking := [name for name in shares if "incurred" in METHOD_NEEDS[name]]):
        raise InputError(f"the method {lacking[0]} needs case reserves, and the data hold none. Choose another.")
    reserves = np.sum([share * reserves_by(name, triangle) for name, share in shares.items()], axis=0)
    how = listing(f"{percent(share)} " * (share < 1) + word(name, False) for name, share in shares.items())
    chosen = {row: float(reserves[row]) for row in rows}
    return f"{origins}: {how}", _selecting(triangle, chosen, how, choice.reason, shares)


def with_ultimates(choice: ChosenUltimate, triangle: Triangle) -> tuple[str, Triangle]:
    (rows, origins), ((kind, values),) = _rows(triangle, choice.origin), choice.given.items()
    if len(values) not in (1, len(rows)):
        raise InputError(f"`{kind}` has {len(values)} values for {len(rows)} origins. Give one, or one for each.")
    # A triangle's reserves are for whole periods, of which only the part before the valuation date counts.
    earned = np.where(triangle.earned > 0, triangle.earned, 1)[rows]
    if kind == "ultimate":
        ultimates = np.array(values) / earned
    elif kind == "ibnr":
        if not triangle.incurred:
            raise InputError("`ibnr` comes on top of case reserves, and there are none. Give the `ultimate`.")
        ultimates = (triangle.incurred.latest[rows] + values) / earned
    elif triangle.premium is None:
        raise InputError("`loss_ratio` needs each origin's premium. Add that, or give the `ultimate`.")
    else:
        ultimates = triangle.premium[rows] * values
    how = f"{_NAMES[kind]} set by hand"
    if len(values) == 1:
        how = f"{_NAMES[kind]} of {percent(values[0], 3) if kind == 'loss_ratio' else given(round(values[0], 2))}"
    reserves = dict(zip(rows, (ultimates - triangle.latest[rows]).tolist(), strict=True))
    return f"{origins}: {how}", _selecting(triangle, reserves, how, choice.reason, {})


def from_the_file(p: Reserving) -> list[ChosenUltimate]:
    """A row with no amount leaves its origin to the default."""
    if not (spec := p.ultimates_file):
        return []
    table = open_table(p.source, "select_ultimates", spec, list(filter(None, [spec.origin, spec.ultimate])))
    origin = spec.origin or 0
    amount = spec.ultimate or (1 - table.place(origin) if len(table.columns) == 2 else "ultimate")
    columns = typed(table, [amount], [origin], summed=False)
    ultimates, origins = columns.amounts(amount), np.array(columns.texts(origin))
    is_given = ~np.isnan(ultimates)
    columns.fault(is_given & (origins == ""), origin, f"names no origin. {FILL}")
    columns.faults += [f"holds no ultimate. {FILL}"] * (not is_given.any())
    finish(p.source, spec, columns, {"no ultimate": int((~is_given).sum())})
    return [
        ChosenUltimate(origin=origins[is_given].tolist(), ultimate=ultimates[is_given].tolist(), reason=spec.reason)
    ]


def name_the_gaps(p: Reserving, triangle: Triangle) -> None:
    """Warn of a selection that looks like a slip, and of what the selections leave out."""
    chosen, origins = triangle.selection, np.array(triangle.origins)
    if not chosen.notes:
        return
    reserves, is_open = triangle.with_chosen(np.full(len(origins), np.nan)), triangle.reached < len(triangle.ages) - 1
    is_typed = np.isin(np.arange(len(origins)), list(chosen.notes.keys() - chosen.methods.keys()))
    unit = "Check that it is the whole cost, in the triangle's unit, and no reserve or loss ratio."
    if (below := is_typed & (reserves < -0.01 * np.abs(triangle.latest))).any():
        fact = f"The selected ultimate of origin {listing(origins[below])} is {number(-reserves[below].sum())} below "
        p.source.warn(f"{fact}what has been paid.", at_stake=-reserves[below].sum(), mend=unit)
    highest = np.abs(triangle.latest * triangle.to_ultimate()).max()
    if highest and (above := is_typed & (reserves > _FAR_ABOVE * highest)).any():
        fact = f"The selected ultimate of origin {listing(origins[above])} is over {_FAR_ABOVE} times that of any "
        p.source.warn(f"{fact}origin by the chain ladder.", at_stake=reserves[above].sum(), mend=unit)
    if (left := np.isnan(reserves) & (is_open | (triangle.case_reserves > 0))).any():
        p.source.warn(f"The selections leave origin {listing(origins[left], 12)} to our default.", reader="actuary")
    on_paid = [
        sum(share for name, share in chosen.methods.get(row, {}).items() if "incurred" not in METHOD_NEEDS[name])
        for row in range(len(origins))
    ]
    tail = float((triangle.with_tail.future.sum(axis=1) - triangle.future.sum(axis=1)) @ on_paid)
    if tail > _TAIL_MATTERS * abs(triangle.reserves.sum()):
        p.source.warn(
            f"The chosen methods on paid claims stop at the last age, which leaves out a tail of about {number(tail)}.",
            at_stake=tail,
            mend=f"Our estimate is `tail: {number(triangle.with_tail.tail, 4)}`. Set that, or 1 if no more is paid.",
        )
