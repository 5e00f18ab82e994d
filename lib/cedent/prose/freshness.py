"""Findings give no figure on results that are out of date."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from cedent import lineage
from cedent.report.writer import Report

_OF_PAGE_1 = ("headlines", "doubts", "page_one", "findings", "basis", "one_in_200", "assumed")


def checked(function: Callable[..., Any], package: str) -> Callable[..., Any]:
    if not function.__name__.endswith(_OF_PAGE_1):
        return function

    @wraps(function)
    def if_fresh(report: Report, *args: Any, **kwargs: Any) -> Any:
        if not lineage.is_stale([*args, *kwargs.values()], report.mark):
            return function(report, *args, **kwargs)
        return report.finding(
            "There is no finding: these results come from different parameters.",
            "The parameters have changed since some of them were computed. Run all the cells again, from the top.",
        )

    return if_fresh
