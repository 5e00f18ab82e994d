"""The reports in the folder that `last_review` names, as what they held and expected."""

import json
from math import nan
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cedent.company import Company
from cedent.company.last_review import LastReview
from cedent.compat import results as stored
from cedent.figures import listing, number
from cedent.inputs.source import Source
from cedent.vocabulary import COMPANY, name_key, plain

Results = dict[str, Any]
_KEY, _KEYS = "last_review", ["segment", "origin"]


def _read(source: Source, written: str) -> Results:
    try:
        results = json.loads((source.locate(written) or Path()).read_text(encoding="utf-8-sig"))
        if all(isinstance(results[key], dict) for key in ("params", "tables")) and results["study"]:
            return results
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise source.error(_KEY, f"{source.name(written)} is damaged. Restore it, or run that review again.")


def reports(p: Any) -> dict[str, Results]:
    """Those that are used, by the path of their results: the reserving report first."""
    folder = p.last_review.replace("\\", "/").removesuffix("results.json").rstrip("/") or "."
    paths = [f"{folder}/results.json"]
    if not p.source.locate(paths[0]):
        paths = [path for path in p.source.expand(f"{folder}/*/results.json") if p.source.locate(path)]
    found = {path: _read(p.source, path) for path in paths}
    ours = {path: own for path, own in found.items() if own["params"].get(COMPANY) == getattr(p, COMPANY, None)}
    found = ours if any(own["study"] == "reserving" for own in ours.values()) else found
    reserving = {path: own for path, own in found.items() if own["study"] == "reserving"}
    if len(reserving) != 1:
        holds = f"several reserving reports: {listing(Path(path).parent.name for path in reserving)}"
        fact = f"{p.source.name(folder)} holds {holds if reserving else 'no reserving report'}."
        raise p.source.error(_KEY, f"{fact} Name the folder that `cedent run` wrote for last year's.")
    return reserving | {
        path: own for path, own in found.items() if COMPANY in own["params"] and stored.key_figures(own)
    }


def _months_since(p: Any, results: Results, company: Company) -> int:
    triangle = next(iter(company.segments.values())).triangle
    if (then := stored.month_after_valuation(results)) is None or triangle.valuation is None:
        raise p.source.error(_KEY, "needs origins that are years or dates, in both reviews.")
    if (months := int(triangle.month_after(triangle.now)) - then) <= 0:
        mend = "Name an earlier review, and write this one to another folder."
        raise p.source.error(_KEY, f"its valuation date is not before ours, {triangle.valuation}. {mend}")
    return months


def _expected(results: Results, months: int) -> pd.DataFrame:
    """Within so many months: between two steps, in proportion; and past the last, unknown."""
    table, rows = stored.expected(results), []
    for key, own in table.groupby(_KEYS, sort=False):
        within = [np.interp(months, [0, *own.months], [0, *own[name]], right=nan) for name in ("paid", "incurred")]
        rows.append((*key, *within))
    return pd.DataFrame(rows, columns=[*_KEYS, "expected_paid", "expected_incurred"])


def _as_named_now(p: Any, origins: pd.DataFrame, company: Company) -> pd.DataFrame:
    names = {name_key(name): name for name in company.segments}
    if len(names) == origins.segment.nunique() == 1:
        names = {name_key(origins.segment[0]): next(iter(company.segments))}
    origins = origins.assign(segment=[names.get(name_key(name), name) for name in origins.segment])
    kept = {(name, str(origin)) for name, own in company.segments.items() for origin in own.triangle.origins}
    gone = origins[[key not in kept for key in zip(origins.segment, origins.origin, strict=True)]]
    if len(gone) == len(origins):
        fact = f"its lines and origins, such as {origins.segment[0]} {origins.origin[0]}, are none of ours."
        raise p.source.error(_KEY, f"{fact} Give both reviews the same names and `period`.")
    if abs(amount := gone.best_estimate.sum()) > 0.001 * abs(origins.best_estimate.sum()):
        lost = [f"{row.segment} {row.origin}".strip() for row in gone.itertuples() if row.best_estimate]
        fact = f"The last review held {number(amount)} for {listing(lost, 4)}, which this one leaves out."
        p.source.warn(f"{fact} That counts as a gain in the run-off.", at_stake=amount)
    return origins


def read_last_review(p: Any, company: Company) -> LastReview | None:
    if not getattr(p, _KEY, None):
        return None
    reserving, *others = reports(p).values()
    if plain(unit := reserving["params"].get("unit", "")) != plain(p.unit):
        fact = f"The last review's unit is '{unit}', and ours '{p.unit}'. Amounts are compared as they stand."
        p.source.warn(fact, grave=True)
    months = _months_since(p, reserving, company)
    origins = stored.origins(reserving).merge(_expected(reserving, months), "left", _KEYS)
    figures = {name: value for own in (reserving, *others) for name, value in stored.key_figures(own).items()}
    return LastReview(months, _as_named_now(p, origins, company), figures)
