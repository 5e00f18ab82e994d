"""What a notebook calls to write its report, and the HTML, PDF, workbook and JSON made of that."""

from typing import Any

__all__ = ["Report", "wide"]


def __getattr__(name: str) -> Any:
    # On demand, so that rendering a finished notebook does not load pandas and matplotlib.
    if name == "Report":
        from cedent.report.writer import Report

        return Report
    if name == "wide":
        from cedent.report.views import wide

        return wide
    raise AttributeError(f"module 'cedent.report' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
