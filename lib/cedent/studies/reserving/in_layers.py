"""How much of each origin's reserve lies above any amount in a claim. A layer takes a slice of that curve.

The curve does not depend on the layer's limit, and never rises, so more cover never cedes less.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.studies.reserving.blend import blend, unseen_by_payments
from cedent.studies.reserving.deflation import uplift_at
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.triangle import Triangle, ratio

_DEVELOPED_AT = 12  # caps at which the triangles are developed; the IBNR is interpolated between them
_KNOWN_AT = 400  # the largest claims, whose amounts are points of the curve


@dataclass(frozen=True)
class Claims:
    """Large claims at every age. An index clause moves a layer by their `indexation`."""

    origins: Array
    amounts: Array
    indexation: Array

    @property
    def real(self) -> Array:
        """At the prices of the treaty's inception."""
        return self.amounts / self.indexation

    def in_cells(self, amounts: Array, origins: int) -> Array:
        cells = np.zeros((origins, amounts.shape[1]))
        np.add.at(cells, self.origins, amounts)
        return cells

    def above(self, caps: Array | float, origins: int) -> Array:
        return self.in_cells(np.maximum(self.amounts - caps * self.indexation, 0), origins)

    def latest(self, triangle: Triangle) -> "Claims":
        now = np.arange(len(self.origins)), triangle.reached[self.origins]
        return Claims(self.origins, self.amounts[now][:, None], self.indexation[now][:, None])


def inceptions(triangle: Triangle) -> Array:
    """When each origin's treaty year began, in years."""
    starts = triangle.start + triangle.grain.origin_months * np.arange(len(triangle.origins))
    return (starts if triangle.grain.origin_months == 12 else starts // 12 * 12) / 12


def of_ledger(triangle: Triangle, lowest: float, index: pd.Series | None = None) -> Claims:
    """The claims that have passed the `lowest` retention.

    Under an index clause a layer grows as the payments do over their value at the treaty's inception. Each payment is
    valued at its own date, and a case reserve at the date on which it is held.
    """
    ledger, ages = triangle.ledger, len(triangle.ages)
    assert ledger
    paid = ledger.amount - (0 if ledger.case is None else ledger.case)
    to_inception = np.ones(len(paid))
    if index is not None:
        when = triangle.middles[ledger.row, ledger.column] if ledger.when is None else ledger.when
        to_inception = uplift_at(index, when, inceptions(triangle)[ledger.row])
    largest = np.bincount(ledger.claim, np.maximum(ledger.amount, 0) * np.maximum(to_inception, 1))
    large = largest[ledger.claim] > lowest
    _, firsts, claim = np.unique(ledger.claim[large], return_index=True, return_inverse=True)
    origins = ledger.row[large][firsts]

    def to_date(amounts: Array) -> Array:
        cells = np.bincount(claim * ages + ledger.column[large], amounts[large], len(firsts) * ages)
        return cells.reshape(-1, ages).cumsum(axis=1, dtype=float)  # of no claims, the count gives whole numbers

    amounts = to_date(ledger.amount)
    if index is None:
        return Claims(origins, amounts, np.ones_like(amounts))
    held_on = triangle.month_after(np.minimum(triangle.calendar, triangle.now)) / 12
    case = (amounts - to_date(paid)) * uplift_at(index, held_on, inceptions(triangle)[:, None])[origins]
    return Claims(
        origins, amounts, np.clip(ratio(amounts, to_date(paid * to_inception) + case, triangle.scale), 0.1, 100)
    )


def developed(gross: Triangle, paid: Array, incurred: Array | None = None) -> Array:
    """The blend's reserves on other amounts, with the gross triangle's averages, exclusions and tail."""
    plain = gross.with_tail.with_nothing_by_hand.selecting(methods={})
    own = replace(plain, amounts=paid, incurred=None, expected_ratios=None)
    if incurred is None or not plain.incurred:
        return blend(own.ended(rule="factor")).reserves
    yielding = unseen_by_payments(in_years(gross)[0].with_tail)
    return blend(replace(own, incurred=replace(plain.incurred, amounts=incurred), yielding=yielding)).reserves


def never_negative(ceded: Array, gross: Array, covers: Array) -> Array:
    """Noise in the factors can leave an origin more net than gross. The others then give up as much."""
    own = np.clip(ceded, 0, np.maximum(gross, 0))
    return own * min(max(ceded[covers].sum(), 0) / own[covers].sum(), 1) if own[covers].any() else own


class Large:
    """A triangle's claims above the `lowest` retention: each as `paid` now and, where that is known, as `incurred`."""

    def __init__(self, triangle: Triangle, best: Array, lowest: float, index: pd.Series | None = None) -> None:
        self.triangle, self.best, self.lowest, self.count = triangle, best, lowest, len(best)
        self.histories: list[Claims] = []
        if triangle.listed:
            self.paid, self.incurred = self._of_list(index)
            return
        with_ledger = [own for own in (triangle, triangle.incurred) if own and own.ledger]
        self.histories = [of_ledger(own, lowest, index) for own in with_ledger]
        self.paid, self.incurred = (self.histories[which].latest(triangle) for which in (0, -1))

    def _of_list(self, index: pd.Series | None) -> tuple[Claims, Claims]:
        """A list has no dates of payment, so each claim is taken to have been paid as its origin was."""
        t, listed = self.triangle, self.triangle.listed
        assert listed
        whole = t.incurred.latest if t.incurred else t.latest + self.best
        paid = listed.cost * np.clip(ratio(t.latest, whole), 0, 1)[listed.row] if listed.paid is None else listed.paid
        then = now = np.ones(self.count)
        if index is not None:
            payments = np.abs(np.nan_to_num(np.diff(t.amounts, axis=1, prepend=0)))
            real = payments * uplift_at(index, t.middles, inceptions(t)[:, None])
            then = ratio(real.sum(axis=1), payments.sum(axis=1))
            now = uplift_at(index, np.array(t.month_after(t.now) / 12), inceptions(t))
        real_cost = paid * then[listed.row] + (listed.cost - paid) * now[listed.row]
        return (
            Claims(listed.row, paid[:, None], 1 / then[listed.row, None]),
            Claims(listed.row, listed.cost[:, None], ratio(listed.cost, real_cost)[:, None]),
        )

    def _cases_above(self, caps: Array) -> Array:
        return self.incurred.above(caps, self.count) - self.paid.above(caps, self.count)

    def _by_development(self, caps: Array) -> tuple[Array, Array]:
        """The reserve, and its part above each cap: by how much it falls when all claims, always, are capped there."""
        t = self.triangle
        amounts = [t.amounts, *([t.incurred.amounts] if t.incurred else [])][: len(self.histories)]
        gross, at = developed(t, *amounts), np.geomspace(max(caps[0], caps[-1] * 1e-6), caps[-1], _DEVELOPED_AT)
        at[0], falls = caps[0], []
        for cap in at:
            capped = [own - each.above(cap, self.count) for own, each in zip(amounts, self.histories, strict=True)]
            falls.append(gross - developed(t, *capped))
        ibnr = np.transpose(falls) - self._cases_above(at)
        return gross, self._cases_above(caps) + [np.interp(caps, at, own) for own in ibnr]

    def _by_burning_cost(self, caps: Array) -> tuple[Array, Array]:
        """With no histories, the IBNR is ceded as the origin's known claims are, and at least as all origins' are."""
        t = self.triangle
        cases = t.case_reserves if t.incurred else self._cases_above(np.zeros(1))[:, 0]
        ibnr, known, above = np.maximum(self.best - cases, 0), t.latest + cases, self.incurred.above(caps, self.count)
        own = above / np.where(known > 0, known, np.inf)[:, None]
        shares = np.minimum(np.maximum(own, above.sum(axis=0) / max(known.sum(), 1e-300)), 1)
        return cases + ibnr, self._cases_above(caps) + ibnr[:, None] * shares

    def curve(self, covers: Array) -> tuple[Array, Array]:
        """Some caps, and the part of each origin's best estimate above each."""
        top = max(own.real.max(initial=self.lowest) for own in (self.paid, self.incurred, *self.histories))
        if top <= self.lowest:
            return np.array([self.lowest]), np.zeros((self.count, 1))
        known = np.unique(np.r_[self.paid.real, self.incurred.real])[-_KNOWN_AT:]
        caps = np.unique(np.r_[np.geomspace(max(self.lowest, top * 1e-6), top, 100), self.lowest, known])
        caps = caps[caps >= self.lowest]
        gross, above = self._by_development(caps) if self.histories else self._by_burning_cost(caps)
        is_open = np.abs(gross) > 1e-9 * self.triangle.scale
        shares = np.clip(above / np.where(is_open, gross, np.inf)[:, None], -1, 1)
        above = np.transpose([never_negative(self.best * own, self.best, covers) for own in shares.T])
        return caps, np.minimum.accumulate(above, axis=1)
