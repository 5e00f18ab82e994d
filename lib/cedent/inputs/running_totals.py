"""Claims' running totals, paid or incurred to date, as the movements that made them."""

import numpy as np

from cedent.loss.numerics import Array


def _order_within_a_day(claim: Array, when: Array, totals: Array) -> Array:
    """By the file's order if its dates run one way in it. Else totals are taken to rise."""
    order = np.argsort(claim, kind="stable")
    steps = np.diff(when[order])[np.diff(claim[order]) == 0]
    forwards, backwards = (steps > 0).sum(), (steps < 0).sum()
    if backwards <= 0.1 * forwards:
        return np.arange(len(claim))
    return -np.arange(len(claim)) if forwards <= 0.1 * backwards else totals


def movements(claim: Array, when: Array, totals: Array, are_snapshots: bool) -> Array:
    """Each row's change in its claim's total; NaN for a blank.

    A snapshot's rows of one claim and date are its parts, and are added. In a log, the day's last row stands.
    """
    rows = np.flatnonzero(~np.isnan(totals))
    found = np.full(len(totals), np.nan)
    if not len(rows):
        return found
    within_a_day = rows if are_snapshots else _order_within_a_day(claim[rows], when[rows], totals[rows])
    rows = rows[np.lexsort((within_a_day, when[rows], claim[rows]))]
    is_new_claim = np.r_[True, np.diff(claim[rows]) != 0]
    is_new_day = is_new_claim | np.r_[True, np.diff(when[rows]) != 0]
    starts = np.flatnonzero(is_new_day) if are_snapshots else np.arange(len(rows))
    standing = np.add.reduceat(totals[rows], starts)
    found[rows] = 0.0
    found[rows[starts]] = standing - np.where(is_new_claim[starts], 0, np.r_[0, standing[:-1]])
    return found
