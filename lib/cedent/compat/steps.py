"""The steps that the notebooks of version 0.4 take for all of a company's lines at once."""

from typing import Any

from cedent.company import optimum
from cedent.company.description import Company
from cedent.compat.by_line import ByLine
from cedent.studies.alm.insurer import Insurer


def of_each_line(company: Company, part: str = "") -> Any:
    """Each line's `Segment`, or a part of it such as `triangle`: `ByLine`, or as it is if there is one with no name."""
    found = ByLine({name: getattr(each, part) if part else each for name, each in company.segments.items()})
    return found.get("", found)


def books(company: Company, gross: Insurer, loss_limit: float | None = None) -> tuple[ByLine, ByLine]:
    """The books of the largest lines that have single claims, and each one's loss limit."""
    lines = optimum.with_an_optimum([each.line for each in gross.lines])
    found = ByLine({line.name: optimum.book(company, line) for line in lines})
    return found, ByLine({name: loss_limit or optimum.loss_limit(company, gross, own) for name, own in found.items()})
