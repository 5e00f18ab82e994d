"""Fit the calibrated range's constants to books whose outcome is known, and print them as a parameter.

    python scripts/calibrate.py squares.csv [more.csv ...]

A file has a row a cell of each book's full square: book, origin, age and cumulative paid, and optionally incurred
and premium. Each book gives three kinds of forecast: what is paid up to the last age, from its upper triangle; the
whole reserve, from its first years, against their last known cost; and the next year's loss, at three year ends.
The cross-validation holds out a group of books at a time: those named alike up to a `_`, or else a tenth of them.
Books named alike after the `_` are one company's lines, and score the correlation between lines.
"""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, astuple, fields, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize, special

from cedent.loss.numerics import Array, Numbers
from cedent.loss.surprises import growth, mean_growth
from cedent.studies.reserving.blend import blend
from cedent.studies.reserving.calibrated import STEADINESS
from cedent.studies.reserving.spread import Calibration, Spread, Weights, late_claim
from cedent.studies.reserving.tail import Tail
from cedent.studies.reserving.triangle import Triangle

LEVELS = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99])
ONE_YEAR_LEVELS = np.r_[LEVELS[1:], 0.995]
# A decade or two understate how far books stray, so the weights are widened as far as costs about 0.5% of the score.
WHOLE_WIDENING, ONE_YEAR_WIDENING = 1.1, 1.05
_SCALES = np.linspace(0, 1.5, 301)
_MEANS = np.asarray(mean_growth(_SCALES, Calibration.students))
_ALL_LINES = "all lines"


def pinball_loss(quantiles: Numbers, actual: Numbers, floor: Numbers, levels: Array = LEVELS) -> Array:
    """On log amounts."""
    miss = np.log(np.maximum(actual, 0) + floor) - np.log(np.maximum(quantiles, 0) + floor)
    return np.maximum(levels * miss, (levels - 1) * miss).mean(axis=-1)


def triangle_of(cells: pd.DataFrame, with_all: bool, size: int | None = None) -> Triangle:
    """The upper triangle of the first so many years."""

    def upper(column: str) -> Triangle:
        square = cells.pivot(index="origin", columns="age", values=column).iloc[:size, :size]
        known = np.add.outer(np.arange(square.shape[0]), np.arange(square.shape[1])) < square.shape[0]
        amounts, nothing = square.where(known).to_numpy(float), np.zeros_like(known[:, 1:])
        return Triangle(amounts, list(square.index), list(square.columns), nothing)

    paid = upper("paid")
    if with_all and "premium" in cells:
        paid = replace(paid, premium=cells.groupby("origin").premium.first().to_numpy(float)[:size])
    return replace(paid, incurred=upper("incurred")) if with_all and "incurred" in cells else paid


def _forecast(kind: str, triangle: Triangle, cost: float) -> dict:
    """`cost` is what the triangle's origins came to."""
    found, paid = blend(triangle), triangle.latest.sum()
    own = {"forecast": kind, "years": len(triangle.ages), "paid": paid, "reserve": found.reserves.sum()}
    return own | {"actual": cost - paid} | asdict(Calibration().spread(triangle, found))


def _forecasts(cells: pd.DataFrame, with_all: bool, with_one_year: bool) -> Iterator[dict]:
    years, last = cells.age.nunique(), cells[cells.age == cells.age.max()].sort_values("origin")
    yield _forecast("to the last age", replace(triangle_of(cells, with_all), ending=Tail("factor")), last.paid.sum())
    if years > (size := max(6, (years + 1) // 2)):
        cost = last.get("incurred", last.paid).iloc[:size].sum()
        yield _forecast("whole", triangle_of(cells, with_all, size), cost)
    for size in range(max(years - 3, 3), years) if with_one_year else ():
        later = triangle_of(cells, with_all, size + 1)
        yield _forecast(
            "one year", triangle_of(cells, with_all, size), (later.latest + blend(later).reserves)[:-1].sum()
        )


def _cases_of(with_one_year: bool, named: tuple[str, pd.DataFrame]) -> list[dict]:
    book, cells = named
    data = ["paid alone", *(["all data"] if {"incurred", "premium"} & set(cells) else [])]
    return [
        {"book": book, "given": given} | forecast
        for given in data
        for forecast in _forecasts(cells, given == "all data", with_one_year)
    ]


def cases(squares: pd.DataFrame, with_one_year: bool = True) -> pd.DataFrame:
    """A row a forecast. Those of one year take longest, and are also made of each company's lines added up."""
    books = {str(book): cells for book, cells in squares.groupby("book")}
    for company, cells in squares.groupby(squares.book.astype(str).str.partition("_")[2]):
        if with_one_year and company and cells.book.nunique() > 1:
            books[f"{_ALL_LINES}_{company}"] = (
                cells.drop(columns="book").groupby(["origin", "age"], as_index=False).sum()
            )
    with ProcessPoolExecutor() as pool:
        by_book = pool.map(partial(_cases_of, with_one_year), books.items(), chunksize=8)
        table = pd.DataFrame([row for rows in by_book for row in rows])
    table[["line", "company"]] = table.book.str.partition("_")[[0, 2]]
    return table


def quantiles(some: pd.DataFrame, constants: Calibration, levels: Array) -> Array:
    """Of the outcome; a row a forecast, all of which are for one year or none."""
    spread = Spread(*(some[field.name].to_numpy()[:, None] for field in fields(Spread)))
    scale, base, late = constants.scale(spread), constants.base(spread), constants.late(spread)
    if (some.forecast == "one year").all():
        scale, base, late = constants.one_year_scale(spread), spread.base, constants.one_year_late(spread)
    moves = growth(scale * constants.at(levels)) / np.interp(scale, _SCALES, _MEANS) - 1
    return some.reserve.to_numpy()[:, None] + base * moves + late * late_claim(constants.at(levels))


def verdicts(some: pd.DataFrame, found: Array) -> dict[str, Array]:
    """Of forecasts of one kind, from their quantiles. A year's loss is judged as a share of the reserve."""
    is_one_year = bool((some.forecast == "one year").all())
    actual, reserve, base, paid = (some[name].to_numpy()[:, None] for name in ("actual", "reserve", "base", "paid"))
    levels = ONE_YEAR_LEVELS if is_one_year else LEVELS
    shift, floor = (base - reserve, 0.1 * base) if is_one_year else (0, 0.01 * paid)
    below = dict(zip(levels.tolist(), (actual <= found).T, strict=True))
    return {
        "error": pinball_loss(found + shift, actual + shift, floor, levels),
        "inside_50": below[0.75] & ~below[0.25],
        "inside_90": below[0.95] & ~below[0.05],
        "beyond": ~below[levels[-1]],
        "top": ((found[:, -1:] - reserve) / base)[:, 0],
    }


def judged(some: pd.DataFrame, constants: Calibration) -> dict[str, Array]:
    levels = ONE_YEAR_LEVELS if (some.forecast == "one year").all() else LEVELS
    return verdicts(some, quantiles(some, constants, levels))


def _best(some: pd.DataFrame, constants_at: Callable[[Array], Calibration], start: tuple) -> Array:
    """Each kind of forecast and of data counts alike."""
    groups = [own for _, own in some.groupby(["forecast", "given"])]

    def loss(point: Array) -> float:
        return sum(np.log(judged(own, constants_at(np.abs(point)))["error"].mean()) for own in groups)

    return np.abs(
        optimize.minimize(
            loss, start, method="BFGS", jac="3-point", options={"finite_diff_rel_step": 0.01, "gtol": 1e-3}
        ).x
    )


def _widened(weights: Weights, by: float) -> Weights:
    """All but the floor and the late claim."""
    own = {name: value * (1 if name in ("floor", "late") else by) for name, value in asdict(weights).items()}
    return Weights(**{name: round(float(value), 2) for name, value in own.items()})


def fit(some: pd.DataFrame) -> Calibration:
    """The size of a late claim stays as it is: it shows in a handful of outcomes, too few for the score to set it."""
    start, is_one_year = Calibration(), some.forecast == "one year"

    def of_the_whole(point: Array) -> Calibration:
        return replace(start, whole=replace(Weights(*point[:-1]), late=start.whole.late), unseen_tail=point[-1])

    whole = _best(some[~is_one_year], of_the_whole, (*astuple(start.whole)[:-1], start.unseen_tail))
    fitted = Calibration(_widened(of_the_whole(whole).whole, WHOLE_WIDENING), unseen_tail=round(float(whole[-1]), 2))

    def of_a_year(point: Array) -> Calibration:
        return replace(fitted, one_year=replace(Weights(*point), late=start.one_year.late))

    one_year = of_a_year(_best(some[is_one_year], of_a_year, astuple(start.one_year)[:-2])).one_year
    return replace(fitted, one_year=_widened(one_year, ONE_YEAR_WIDENING))


def scored(some: pd.DataFrame, constants: Calibration) -> pd.DataFrame:
    return pd.concat(own.assign(**judged(own, constants)) for _, own in some.groupby("forecast"))


def held_out(every: pd.DataFrame) -> pd.DataFrame:
    groups = every.line if 2 < every.line.nunique() <= 20 else every.book.rank(method="dense") % 10
    return pd.concat(scored(every[groups == own], fit(every[groups != own])) for own in groups.unique())


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    """For all books, and for the smallest and the largest third by claims paid."""
    kinds = ["forecast", "given"]
    third = rows.groupby([*kinds, "file"]).paid.transform(lambda paid: pd.qcut(paid, 3, labels=False))
    parts = {"all": rows, "smallest": rows[third == 0], "largest": rows[third == 2]}
    figures = dict.fromkeys(["error", "inside_50", "inside_90", "beyond"], "mean") | {"top": "median"}
    table = pd.concat({name: own.groupby(kinds).agg(figures) for name, own in parts.items()}, names=["books"])
    return table.reorder_levels([*kinds, "books"]).sort_index().round(4)


def track_record(rows: pd.DataFrame) -> dict[tuple[bool, bool, int], tuple[int, float, int]]:
    """As page 1 quotes it."""
    rows = rows[rows.forecast != "one year"]
    kinds = [rows.forecast == "whole", rows.has_incurred, np.searchsorted(STEADINESS, rows.mack)]
    return {
        (bool(tail), bool(incurred), int(steadiness)): (
            len(own),
            round(float(own.inside_90.mean()), 2),
            int(own.beyond.sum()),
        )
        for (tail, incurred, steadiness), own in rows.groupby(kinds)
    }


def _joined(lines: pd.DataFrame, constants: Calibration, correlation: float) -> Array:
    normals = np.random.default_rng(0).standard_normal((len(lines) + 1, 8000))
    levels = special.ndtr(correlation**0.5 * normals[0] + (1 - correlation) ** 0.5 * normals[1:])
    return np.quantile(quantiles(lines, constants, levels).sum(axis=0), ONE_YEAR_LEVELS)


def correlations(every: pd.DataFrame, sums: pd.DataFrame, constants: Calibration) -> pd.DataFrame:
    """Next year's loss on all a company's lines, and its 1-in-200 figure over that of the lines as one book."""
    keys, rows = ["company", "given", "years", "file"], []
    lines = every[every.forecast == "one year"].groupby(keys)
    for key, one in sums[sums.forecast == "one year"].groupby(keys):
        own = lines.get_group(key)
        total = own.groupby("forecast", as_index=False)[["actual", "reserve", "base", "paid"]].sum()
        as_one = judged(one, constants)["top"] * one.base.item()
        for correlation in (0, 0.25, 0.5):
            found = verdicts(total, _joined(own, constants, correlation)[None])
            found["top"] = found["top"] * total.base.item() / as_one
            rows.append({"given": key[1], "correlation": correlation} | {name: own[0] for name, own in found.items()})
    figures = dict.fromkeys(["error", "inside_50", "inside_90", "beyond"], "mean") | {"top": "median"}
    return pd.DataFrame(rows).groupby(["given", "correlation"]).agg(figures).rename(columns={"top": "split"}).round(4)


def _read(path: str) -> pd.DataFrame:
    squares = pd.read_csv(path)
    if missing := {"book", "origin", "age", "paid"} - set(squares):
        sys.exit(f"{path}: has no column '{min(missing)}'. Add it.")
    if squares.book.nunique() < 10:
        sys.exit(f"{path}: has {squares.book.nunique()} books. The constants need ten, and far more to be trusted.")
    return squares


def main(paths: list[str]) -> None:
    table = pd.concat([cases(_read(path)).assign(file=path) for path in paths], ignore_index=True)
    every, sums = table[table.line != _ALL_LINES], table[table.line == _ALL_LINES]
    shipped = scored(every, Calibration())
    for title, rows in (("With the shipped constants", shipped), ("Refitted, on books held out", held_out(every))):
        for path, own in rows.groupby("file", sort=False):
            print(f"{title}, {path}:\n{summary(own).to_string()}\n")
    print(f"Track record: {track_record(shipped)}\n")
    if len(sums):
        print(f"The lines of {sums.company.nunique()} companies:\n{correlations(every, sums, Calibration())}\n")
    keys = asdict(fit(every))
    del keys["one_year"]["tail"]
    print(f"calibration: {keys}".replace("'", ""))


if __name__ == "__main__":
    main(sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
