"""Last year's reserve against what has happened since."""

import numpy as np
import pandas as pd

_COLUMNS = ["origin", "periods", "old_reserve", "expected", "actual", "new_reserve", "run_off_result"]


def _by_origin(cells: pd.DataFrame) -> dict:
    """With ages by position too, since one year's file may count from 0 and the next from 1."""
    return dict(list(cells.assign(step=cells.development.rank(method="dense")).groupby("origin")))


def _expected(then: pd.DataFrame, now: pd.DataFrame, ultimate: float) -> tuple[float, float]:
    """The old projection of one origin at its new latest age, and the old triangle's steps since its old one."""
    clock = "months" if "months" in then and "months" in now else "step"
    was, has = (cells[clock][~cells.projected].max() for cells in (then, now))
    step = then[clock].diff().min() if len(then) > 1 else 1
    return float(np.interp(has, then[clock], then.amount, right=ultimate)), (has - was) / step


def _as_now_known(then: pd.DataFrame, now: pd.DataFrame, latest: float) -> float:
    """What the new data say of the old latest amount, if they have its age."""
    if "months" not in then or "months" not in now:
        return latest
    same = now.amount[(now.months == then.months[~then.projected].max()) & ~now.projected]
    return float(same.iloc[0]) if len(same) else latest


def run_off(old: pd.DataFrame, old_cells: pd.DataFrame, new: pd.DataFrame, new_cells: pd.DataFrame) -> pd.DataFrame:
    """From two reports' `chain_ladder` and `development` tables, for the origins that both have.

    Where both give ages in months, the reports may differ in their grain of development and their valuation month.
    """
    then, now = _by_origin(old_cells), _by_origin(new_cells)
    before, after = old.set_index("origin"), new.set_index("origin")
    rows = []
    for origin in (origin for origin in then if origin in now):
        if then[origin].projected.all() or now[origin].projected.all():
            continue
        was, has = before.loc[origin], after.loc[origin]
        projected, periods = _expected(then[origin], now[origin], was.ultimate)
        expected, actual = projected - was.latest, has.latest - _as_now_known(then[origin], now[origin], was.latest)
        rows.append((origin, periods, was.reserve, expected, actual, has.reserve, was.reserve - actual - has.reserve))
    table = pd.DataFrame(rows, columns=_COLUMNS)
    if not rows:
        return table
    total = {"origin": "total", "periods": table.periods.max()} | table[_COLUMNS[2:]].sum().to_dict()
    return pd.DataFrame([*table.to_dict("records"), total])


def roll_forward(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """From two reports' segment, origin, latest, best_estimate and earned, for each segment and origin:

    opening - paid - run_off_result + new_origins = closing. Of an origin that was still running, the claims that have
    happened since are new. One that the new report has dropped is released.
    `then` is what the new data say had been paid by the old date. Where it is not what the old data said, the
    difference is `restated`, and is no payment of the year.
    """
    both = old.merge(new, "outer", on=["segment", "origin"], suffixes=("_old", ""))
    both["latest"] = both.latest.fillna(both.latest_old)
    new_share = 1 - both.earned_old.fillna(0) / both.earned.fillna(both.earned_old)
    then = both.get("then", both.latest_old).fillna(both.latest_old).fillna(0)
    both = both.fillna(0)
    table = both[["segment", "origin"]].assign(opening=both.best_estimate_old, paid=both.latest - then)
    cost = both.latest + both.best_estimate - then.where(both.earned_old == 0, 0)
    new_origins = new_share.fillna(1).clip(0, 1) * cost
    result = table.opening - table.paid + new_origins - both.best_estimate
    table = table.assign(run_off_result=result, new_origins=new_origins, closing=both.best_estimate)
    return table.assign(restated=(then - both.latest_old).where(~np.isclose(then, both.latest_old, rtol=1e-9), 0))
