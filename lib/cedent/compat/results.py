"""What a stored report says, in the same form whichever release wrote it."""

from math import nan
from typing import Any

import pandas as pd

Results = dict[str, Any]


def _table(results: Results, *names: str) -> pd.DataFrame:
    """The first of these that it has, with a `segment`, and its origins as text."""
    table = pd.DataFrame(next(filter(None, map(results["tables"].get, names)), []))
    table = table.assign(segment=table.get("segment", ""))
    return table.astype({"origin": str}) if "origin" in table else table


def key_figures(results: Results) -> dict[str, float]:
    """Those of the board's key figures that one report gives."""
    tables, study = results["tables"], results["study"]
    headlines, found = {row["headline"]: row["value"] for row in tables.get("headlines", [])}, {}
    if study == "reserving":
        booked, lines = ((tables.get(name) or [{}])[-1] for name in ("booked", "line_summary"))
        found = {"best_estimate": headlines.get("best_estimate"), "booked_margin": booked.get("margin")}
        found["combined_ratio"] = lines.get("combined_ratio")
    elif study == "alm" or "company_quotes" in tables:
        found = {name: headlines.get(name) for name in ("expected_result", "capital_cover")}
    elif study == "solvency":
        found = {"scr_ratio": headlines.get("scr_ratio")}
    return {name: value for name, value in found.items() if value is not None}


def origins(results: Results) -> pd.DataFrame:
    """Of a reserving report: each segment's and origin's latest, case_reserves, best_estimate and earned."""
    rows = _table(results, "segment_origins", "by_origin").query("origin != 'total'")
    if "earned" not in rows:
        running = {str(row["origin"]): row["earned"] for row in results["tables"].get("part_period", [])}
        rows = rows.assign(earned=[running.get(origin, 1.0) for origin in rows.origin])
    amounts = ["latest", "case_reserves", "best_estimate", "earned"]
    return rows.reindex(columns=["segment", "origin", *amounts]).astype(dict.fromkeys(amounts, float))


def month_after_valuation(results: Results) -> int | None:
    """Counted from the year 0; None if the report does not say."""
    params = results["params"]
    valued = [answer["lead"] for answer in results.get("answers") or [] if answer["topic"] == "valued"]
    if day := next(filter(None, [*valued, params.get("valuation"), params.get("triangle", {}).get("valuation")]), None):
        return 12 * int(day[:4]) + int(day[5:7])
    year = results["tables"].get("cash_flows", [{}])[0].get("year", 0)
    return 12 * year if year > 1000 else None


def expected(results: Results) -> pd.DataFrame:
    """The table `expected`. Up to format 4 there is none, and each line's cash flows are shared out in its place.

    An origin then pays its best estimate at the pace of its chain ladder.
    """
    if "expected" in results["tables"]:
        return _table(results, "expected").astype({"paid": float, "incurred": float})
    keys, flows = ["segment", "origin"], _table(results, "segment_cash_flows", "cash_flows")
    rows, cells = origins(results).set_index(keys), _table(results, "segment_projection", "development")
    ahead = cells[cells.projected] if "months" in cells else pd.DataFrame(columns=[*keys, "months", "amount"])
    ahead = ahead.set_index(keys).astype({"amount": float})
    steps, frames = ahead.groupby(keys).cumcount() + 1, []
    a_year = 12 / ahead.months.astype(float).groupby(keys).diff().fillna(12).min()
    for year in (1, 2, 3):
        reached, last = (
            own.groupby(keys).amount.last() - rows.latest for own in (ahead[steps <= year * a_year], ahead)
        )
        paid = rows.best_estimate * (reached / last).clip(0, 1).reindex(rows.index).fillna(1)
        of_line = flows.groupby("segment").head(year).groupby("segment").payment.sum()
        paid = paid.mul((of_line / paid.groupby("segment").sum()).fillna(1), level="segment")
        frames.append(paid.rename("paid").reset_index().assign(months=12 * year, incurred=nan))
    return pd.concat(frames)
