"""Score the constants of the calibrated returns and loss ratios, each chosen with one country or line held out.

    python scripts/calibrate_capital.py markets.csv squares.csv

markets.csv has a row a period: market, a_year (periods in one), period, shares, bonds and rate. Each year's return on
shares and on bonds is forecast from the ten years before it. squares.csv is as for calibrate.py, and each book's
last origin is forecast from the others. The error is the pinball loss over that of a lognormal through the past.
"""

import sys
from collections.abc import Iterator
from dataclasses import asdict
from itertools import product

import numpy as np
import pandas as pd
from calibrate import LEVELS, pinball_loss, triangle_of
from scipy import special, stats

from cedent.loss.surprises import DEGREES, growth
from cedent.studies.alm.loss_ratios import LossRatios
from cedent.studies.alm.markets import Beliefs, PriceHistory, calibrated
from cedent.studies.alm.returns import estimate
from cedent.studies.reserving.blend import blend


def verdict(ours: np.ndarray, logs: tuple[float, float], actual: float, floor: float) -> dict:
    plain = np.exp(logs[0] + logs[1] * special.ndtri(LEVELS))
    losses = {"loss": pinball_loss(ours, actual, floor), "plain": pinball_loss(plain, actual, floor)}
    return losses | {"inside_90": ours[1] <= actual <= ours[-2]}


def returns(markets: pd.DataFrame) -> Iterator[dict]:
    beliefs = [Beliefs(*pair) for pair in product((0.2, 0.3, 0.4), (15, 25, 50))]
    for (market, a_year), rows in markets.groupby(["market", "a_year"]):
        for asset, now in product(("shares", "bonds"), range(10 * a_year, len(rows) - a_year, a_year)):
            window = rows.iloc[now - 10 * a_year : now + a_year + 1]
            if window[asset].isna().any() or (a_year == 1 and np.ptp(window.period) != 11):
                continue
            steps = np.diff(np.log(window[[asset]]), axis=0)
            past, actual = PriceHistory(steps[:-a_year], np.ones(10 * a_year), a_year), np.exp(steps[-a_year:].sum())
            plain = estimate([asset], np.ones(1), past.returns, past.spans, a_year)
            for each in beliefs:
                held = calibrated(plain, max(rows.rate.iloc[now], 0), 10 * a_year, past, each)
                ours = np.exp(held.log_mean) * growth(held.log_sd * special.stdtrit(DEGREES, np.r_[LEVELS, 0.005]))
                row = verdict(ours[:-1], (plain.log_mean[0], plain.log_sd[0]), actual, 0)
                yield row | {"group": market[:3], "constants": str(asdict(each)), "beyond_200": actual < ours[-1]}


def loss_ratios(squares: pd.DataFrame) -> Iterator[dict]:
    for book, cells in squares.groupby("book"):
        known = cells[(cells.origin < cells.origin.max()) & (cells.age < cells.age.max())]
        triangle, last = (
            triangle_of(known, True),
            cells.sort_values(["origin", "age"]).iloc[-1],
        )
        assert triangle.premium is not None
        ultimate, actual = triangle.latest + blend(triangle).reserves, last.incurred / last.premium
        logs = np.log(np.maximum(triangle.fitted[:, -1] / triangle.premium, 0.01))
        for memory, floor in product((0.6, 0.7, 0.8, 0.9), (0.08, 0.12, 0.16)):
            ours = LossRatios([], triangle.premium, ultimate, memory, floor).quantile(LEVELS)
            row = verdict(ours, (logs.mean(), logs.std(ddof=1)), actual, 0.05)
            constants = str({"memory": memory, "floor": floor})
            yield row | {"group": str(book).partition("_")[0], "constants": constants, "above_99": actual > ours[-1]}


def classes(markets: pd.DataFrame) -> str:
    """What is assumed of shares and government bonds where there is no history: from all the yearly markets."""
    yearly = markets[markets.a_year == 1]
    logs = np.log(yearly[["shares", "bonds"]]).groupby(yearly.market).diff().dropna()
    logs -= logs.groupby(yearly.market).transform("mean")
    scales = {name: round(float(stats.t.fit(own, fix_df=DEGREES, floc=0)[2]), 3) for name, own in logs.items()}
    return f"Scales of Student's t: {scales}; correlation {logs.corr().iloc[0, 1]:.2f}; {len(logs)} years"


def held_out(cases: Iterator[dict]) -> str:
    rows, kept = pd.DataFrame(cases), []
    for group in rows.group.unique():
        best = rows[rows.group != group].groupby("constants").loss.mean().idxmin()
        kept.append(rows[(rows.group == group) & (rows.constants == best)])
    scored = pd.concat(kept).drop(columns="constants")
    table = pd.concat([scored, scored.assign(group="all")]).groupby("group", sort=False).mean()
    table["error"] = table.pop("loss") / table.pop("plain")
    return f"{table.round(3).to_string()}\nLeast loss on all: {rows.groupby('constants').loss.mean().idxmin()}\n"


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    print(held_out(returns(pd.read_csv(sys.argv[1]))))
    print(classes(pd.read_csv(sys.argv[1])))
    print(held_out(loss_ratios(pd.read_csv(sys.argv[2]))))
