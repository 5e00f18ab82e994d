"""Last year's reserve against what has happened since."""

import pandas as pd

_COLUMNS = ["origin", "periods", "old_reserve", "expected", "actual", "new_reserve", "run_off_result"]


def run_off(old: pd.DataFrame, old_cells: pd.DataFrame, new: pd.DataFrame, new_cells: pd.DataFrame) -> pd.DataFrame:
    """From two reports' `chain_ladder` and `development` tables, for the origins that both have.

    Ages are matched by position, since one year's file may count from 0 and the next from 1.
    """
    then, now = (cells.assign(step=cells.development.rank(method="dense")) for cells in (old_cells, new_cells))
    reached_then, reached_now = (cells[~cells.projected].groupby("origin").step.max() for cells in (then, now))
    projection, before, after = (
        then.set_index(["origin", "step"]).amount,
        old.set_index("origin"),
        new.set_index("origin"),
    )
    rows: list[tuple] = []
    for origin in reached_then.index.intersection(reached_now.index):
        was, has = before.loc[origin], after.loc[origin]
        expected = projection.get((origin, reached_now[origin]), was.ultimate) - was.latest
        periods = reached_now[origin] - reached_then[origin]
        rows.append(
            (origin, periods, was.reserve, expected, has.latest - was.latest, has.reserve, was.ultimate - has.ultimate)
        )
    if rows:
        rows.append(("total", max(row[1] for row in rows), *(sum(row[i] for row in rows) for i in range(2, 7))))
    return pd.DataFrame(rows, columns=_COLUMNS)
