"""Fit the calibrated range's constants to books whose outcome is known, and print them as a parameter.

    python scripts/calibrate.py squares.csv

The file has a row a cell of each book's full square: book, origin, age and cumulative paid, and optionally incurred
and premium. Each book is cut to its upper triangle, and its forecast is set against what was paid up to the last age.
The tail's constants come from each book cut to its first years, against its last known cost.
The cross-validation holds out a group of books at a time: those named alike up to a `_`, or else a tenth of them.
"""

import sys
from dataclasses import asdict, astuple, dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from scipy import optimize, special

from cedent.loss.numerics import Numbers
from cedent.loss.surprises import DEGREES
from cedent.studies.reserving.blend import blend
from cedent.studies.reserving.calibrated import Calibration, Spread, deviations
from cedent.studies.reserving.triangle import Selection, Triangle

LEVELS = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99])
DECAYS, WEIGHTS = (3.0, 3.5, 4.0), (0.3, 0.6, 0.9, 1.2)
STUDENTS = special.stdtrit(DEGREES, LEVELS)


@dataclass(frozen=True)
class Case:
    """One forecast. `a_year_on` is the next year's payments plus the reserve as estimated then."""

    book: str
    given: str
    reserve: float
    spread: Spread
    one_year_share: float
    actual: float
    a_year_on: float
    floor: float

    def quantiles(self, constants: Calibration) -> np.ndarray:
        return self.reserve + self.spread.base * deviations(self.spread.scale(constants), STUDENTS)


def pinball_loss(quantiles: Numbers, actual: Numbers, floor: Numbers) -> float:
    """On log amounts."""
    miss = np.log(np.maximum(actual, 0) + floor) - np.log(np.maximum(quantiles, 0) + floor)
    return float(np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean())


def triangle_of(cells: pd.DataFrame, with_all: bool, later: int = 0) -> Triangle:
    def upper(column: str) -> Triangle:
        square = cells.pivot(index="origin", columns="age", values=column)
        known = np.add.outer(np.arange(square.shape[0]), np.arange(square.shape[1])) < square.shape[0] + later
        amounts, nothing = square.where(known).to_numpy(float), np.zeros_like(known[:, 1:])
        return Triangle(
            amounts, list(square.index), list(square.columns), nothing, selection=Selection(tail_rule="factor")
        )

    paid = upper("paid")
    if with_all and "premium" in cells:
        paid = replace(paid, premium=cells.groupby("origin").premium.first().to_numpy(float))
    return replace(paid, incurred=upper("incurred")) if with_all and "incurred" in cells else paid


def cases(squares: pd.DataFrame) -> list[Case]:
    found = []
    for book, cells in squares.groupby("book"):
        for given in ["paid alone", *(["all data"] if {"incurred", "premium"} & set(cells) else [])]:
            now, then = (triangle_of(cells, given == "all data", later) for later in (0, 1))
            forecast, paid = blend(now), now.latest.sum()
            actual = cells.paid[cells.age == cells.age.max()].sum() - paid
            a_year_on = then.latest.sum() - paid + blend(then).reserves.sum()
            reserve, spread = forecast.reserves.sum(), Spread.of(now, forecast)
            found.append(
                Case(str(book), given, reserve, spread, forecast.one_year_share, actual, a_year_on, paid / 100)
            )
    return found


def fit(some: list[Case]) -> Calibration:
    columns = [(case.reserve, case.spread.base, case.actual, case.floor) for case in some]
    reserves, bases, actuals, floors = np.array(columns).T[:, :, None]

    def loss(point: np.ndarray) -> float:
        constants = Calibration(*point)
        scales = np.array([[case.spread.scale(constants)] for case in some])
        return pinball_loss(reserves + bases * deviations(scales, STUDENTS), actuals, floors)

    start = [0.7, 0.7, 0.15, 0.5]
    found = optimize.minimize(loss, start, method="Nelder-Mead", options={"xatol": 5e-3, "fatol": 1e-6})
    if not found.success:
        sys.exit(f"The fit did not converge: {found.message}")
    return Calibration(*np.abs(found.x).round(2).tolist())


def verdict(case: Case, constants: Calibration) -> dict:
    quantiles = case.quantiles(constants)
    next_year = case.reserve + case.one_year_share * (quantiles - case.reserve)
    return {
        "given": case.given,
        "loss": pinball_loss(quantiles, case.actual, case.floor),
        "inside_90": quantiles[1] <= case.actual <= quantiles[-2],
        "above_99": case.actual > quantiles[-1],
        "one_year_inside_90": next_year[1] <= case.a_year_on <= next_year[-2],
        "one_year_above_99": case.a_year_on > next_year[-1],
    }


def groups_of(books: list[str]) -> dict[str, str]:
    groups = {book: book.partition("_")[0] for book in books}
    if not 2 < len(set(groups.values())) <= 20:
        groups = {book: str(i % 10) for i, book in enumerate(books)}
    return groups


def cross_validated(every: list[Case]) -> pd.DataFrame:
    groups, rows = groups_of(sorted({case.book for case in every})), []
    for group in sorted(set(groups.values())):
        constants = fit([case for case in every if groups[case.book] != group])
        rows += [verdict(case, constants) for case in every if groups[case.book] == group]
    return pd.DataFrame(rows).groupby("given").mean()


def cut_short(squares: pd.DataFrame) -> list[tuple[str, str, Triangle, float]]:
    """Each book's first years with `tail: auto`, and what those origins were last known to cost beyond that."""
    found = []
    for book, cells in squares.groupby("book"):
        size = max(6, (cells.age.nunique() + 1) // 2)
        cells = cells[cells.origin < cells.origin.min() + size]
        last = cells[cells.age == cells.age.max()]
        cost = (last.incurred if "incurred" in last else last.paid).sum()
        for given in ["paid alone", *(["all data"] if {"incurred", "premium"} & set(cells) else [])]:
            young = triangle_of(cells[cells.age < cells.age.min() + size], given == "all data")
            found.append((str(book), given, young.selecting(tail_rule="auto"), cost - young.latest.sum()))
    return found


def tail_verdicts(books: list[tuple[str, str, Triangle, float]], constants: Calibration) -> pd.DataFrame:
    """A row for each book and each pair of the tail's constants."""
    rows = []
    for (book, given, young, actual), decay in product(books, DECAYS):
        triangle = young.selecting(tail_decay=decay)
        forecast = blend(triangle)
        spread, floor = Spread.of(triangle, forecast), young.latest.sum() / 100
        case = Case(book, given, forecast.reserves.sum(), spread, 0, actual, 0, floor)
        for weight in WEIGHTS:
            pair = {"tail_decay": decay, "tail_weight": weight}
            rows.append({"book": book} | pair | verdict(case, replace(constants, tail_weight=weight)))
    return pd.DataFrame(rows).drop(columns=["one_year_inside_90", "one_year_above_99"])


def fit_tail(verdicts: pd.DataFrame) -> dict[str, float]:
    """One decade understates how far books stray, so of the pairs within 3% of the least loss take the widest."""
    losses = verdicts.groupby(["tail_weight", "tail_decay"]).loss.mean()
    close = losses[losses < 1.03 * losses.min()]
    widest = close.index.max()[0]
    return {"tail_decay": float(close[widest].idxmin()), "tail_weight": float(widest)}


def at(verdicts: pd.DataFrame, pair: dict[str, float]) -> pd.DataFrame:
    return verdicts[(verdicts[list(pair)] == pd.Series(pair)).all(axis=1)].drop(columns=["book", *pair])


def tail_held_out(verdicts: pd.DataFrame) -> pd.DataFrame:
    group = verdicts.book.map(groups_of(sorted(set(verdicts.book))))
    rows = [at(verdicts[group == own], fit_tail(verdicts[group != own])) for own in group.unique()]
    return pd.concat(rows).groupby("given").mean()


def main(path: str) -> None:
    squares = pd.read_csv(path)
    if missing := {"book", "origin", "age", "paid"} - set(squares):
        sys.exit(f"{path}: has no column '{min(missing)}'. Add it.")
    if squares.book.nunique() < 10:
        sys.exit(f"{path}: has {squares.book.nunique()} books. Four constants need ten, and far more to be trusted.")
    every = cases(squares)
    fitted = fit(every)
    if not any(case.spread.has_incurred for case in every):
        fitted = replace(fitted, incurred=Calibration().incurred)
    shipped = pd.DataFrame([verdict(case, Calibration()) for case in every]).groupby("given").mean()
    print(f"With the shipped constants {astuple(Calibration())}:\n{shipped.round(4).to_string()}\n")
    print(f"Refitted, on books held out:\n{cross_validated(every).round(4).to_string()}\n")
    tail = {}
    if squares.age.nunique() > 6:
        verdicts = tail_verdicts(cut_short(squares), fitted)
        tail = fit_tail(verdicts)
        print(
            f"Cut short, with the tail refitted without each group:\n{tail_held_out(verdicts).round(4).to_string()}\n"
        )
    print(f"calibration: {asdict(fitted) | tail}".replace("'", ""))


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
