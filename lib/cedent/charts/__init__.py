"""Data frames to matplotlib figures, in one style."""

from cedent.charts.basic import bars, lines, waterfall
from cedent.charts.style import canvas

__all__ = ["bars", "canvas", "lines", "waterfall"]


def __dir__() -> list[str]:
    return __all__
