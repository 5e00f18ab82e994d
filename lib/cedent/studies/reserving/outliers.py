"""Link ratios that lie far outside all those round them."""

from dataclasses import replace

import numpy as np

from cedent.loss.numerics import Array
from cedent.studies.reserving.triangle import Triangle

# Real books are lumpy. These keep the warning to under 1 in 50 of them.
_LEAST = np.log(1.5)
_TIMES = 20  # the furthest that the other origins stray, at that age and all later ones
_SLIP = 4  # times; a digit too many or too few gives 10
_FEWEST = 3  # ratios to judge by


def _excess(logs: Array) -> Array:
    """Each log ratio over the usual one of its age. The last ages have few, and borrow those of the ages before."""
    usual = np.zeros(logs.shape[1])
    for age in range(logs.shape[1]):
        own = logs[:, age] if np.isfinite(logs[:, age]).sum() >= _FEWEST else logs[:, max(age - 1, 0) : age + 2]
        usual[age] = np.nanmedian(own) if np.isfinite(own).any() else 0
    return logs - usual


def stray_ratios(triangle: Triangle) -> Array:
    """Marks the ratios in use that stray. Once an origin has one, a step of its own that undoes it is marked too."""
    is_used = triangle.averaged & (triangle.link_ratios > 0)
    is_used[:, list(triangle.selection.by_hand)] = False
    excess = _excess(np.log(np.where(is_used, triangle.link_ratios, np.nan)))
    stray = np.zeros(excess.shape, bool)
    for row, age in np.argwhere(np.abs(excess) > _LEAST):
        others = np.abs(np.delete(excess, row, axis=0))
        first = age if np.isfinite(others[:, age:]).sum() >= _FEWEST else max(age - 2, 0)
        if np.isfinite(others[:, first:]).sum() < _FEWEST:
            continue
        # A leap that comes back is no large claim, so it needs less to stand out.
        undoing = np.abs(excess[row] + excess[row, age]) < 0.2 * abs(excess[row, age])
        if abs(excess[row, age]) > _TIMES / (2 if undoing.any() else 1) * np.nanmax(others[:, first:]):
            stray[row] |= undoing
            stray[row, age] = True
    return stray


def reserve_without(triangle: Triangle, ratios: Array) -> float:
    """The chain ladder's, with these ratios left out too."""
    return float(replace(triangle, excluded=triangle.excluded | ratios).payments.sum())


def stray_premiums(triangle: Triangle) -> dict[int, float]:
    """The rows whose premium is far from that of the origins beside them, though their claims are not.

    Each comes with what those origins suggest.
    """
    premium, found = triangle.premium, {}
    assert premium is not None
    rows = np.flatnonzero(triangle.earned >= 1)[int(triangle.has_prior_row) :]
    ultimates = triangle.latest * triangle.to_ultimate()
    for row in rows if len(rows) > _FEWEST else []:
        others = rows[rows != row]
        beside = others[np.argsort(np.abs(others - row), kind="stable")[:2]]
        if not (premium[beside].min() > 0 and ultimates[beside].min() > 0):
            continue
        is_low = _SLIP * premium[row] < premium[beside].min() and 2 * ultimates[row] > ultimates[beside].min()
        is_high = premium[row] > _SLIP * premium[beside].max() and ultimates[row] < 2 * ultimates[beside].max()
        # The latest origin of a book that grows fast has not shown its claims yet.
        if (is_low or (is_high and row != rows[-1])) and premium[beside].max() < 2 * premium[beside].min():
            found[int(row)] = float(premium[beside].mean())
    return found
