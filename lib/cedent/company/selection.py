"""The actuary's reserve beside our default, and what is booked of it."""

from collections.abc import Iterable
from dataclasses import replace
from math import nan

import numpy as np
import pandas as pd

from cedent.company.description import BookAt, Company
from cedent.company.steps import total_reserve
from cedent.errors import InputError
from cedent.loss.numerics import Array
from cedent.studies.reserving.summaries import margin_shares
from cedent.studies.reserving.total import Estimate

_AMOUNTS = ["default", "selected", "booked"]


def _percentile(outcomes: Array, at: BookAt) -> float:
    if not np.isfinite(outcomes).all():
        raise InputError("book_at: the reserve has no range to take a percentile of. Give what is `booked`.")
    return float(np.quantile(outcomes, at.level))


def with_percentiles_booked(company: Company) -> Company:
    """With an amount for each `book_at`."""
    lines = dict(company.lines)
    for name, line in lines.items():
        if line.book_at and line.past:
            outcomes = line.past.estimate().draws(line.booked_is_net)
            lines[name] = replace(
                line, booked=_percentile(outcomes, line.book_at) if line.past.estimate().best else 0.0
            )
    if not company.book_at:
        return replace(company, lines=lines)
    total = total_reserve(company)
    outcomes = total.net_reserves if company.booked_is_net else total.reserves
    return replace(company, booked=_percentile(outcomes, company.book_at))


def _margin(company: Company, name: str, estimate: Estimate) -> float:
    """A line's own or, by its reserve, its part of the company's. NaN if nothing is booked."""
    if company.booked is None:
        line = company.lines[name]
        return (
            nan if line.booked is None else line.booked - (estimate.net_best if line.booked_is_net else estimate.best)
        )
    every = [segment.estimate() for segment in company.segments.values()]
    margin = company.booked - sum(own.net_best if company.booked_is_net else own.best for own in every)
    return margin * abs(estimate.best) / (sum(abs(own.best) for own in every) or 1)


def _of_a_line(company: Company, name: str) -> pd.DataFrame:
    segment = company.segments[name]
    estimate, triangle = segment.estimate(), segment.triangle
    best = estimate.lead.cells.sum(axis=1)
    default, selected = triangle.latest + segment.default_reserves, triangle.latest + best
    unchosen = np.where(np.isclose(default, selected, rtol=1e-9), "default", "default, on the actuary's assumptions")
    how, reasons = zip(
        *(triangle.selection.notes.get(row, (str(own), "")) for row, own in enumerate(unchosen)), strict=True
    )
    table = pd.DataFrame({"origin": triangle.origins, "default": default, "selected": selected, "how": how})
    table = table.assign(reason=reasons, booked=best + _margin(company, name, estimate) * margin_shares(estimate.lead))
    total = {"origin": "total", "how": "", "reason": ""} | table[_AMOUNTS].sum(skipna=False).to_dict()
    return pd.DataFrame([{"segment": name} | row for row in (*table.to_dict("records"), total)])


def selection(company: Company, lines: Iterable[str] | None = None) -> pd.DataFrame:
    """For these `lines` of a `company`, by default all: each origin's `default` and `selected` ultimate.

    `booked` is its part of the booked reserve, gross.
    """
    return pd.concat([_of_a_line(company, name) for name in lines or company.segments], ignore_index=True)
