"""The reserving study's data: paid and incurred triangles and premiums, with the actuary's choices."""

from dataclasses import replace

import numpy as np

from cedent.figures import decimals_for
from cedent.inputs.files import finish
from cedent.inputs.schema import Reserving
from cedent.inputs.schema.reserving import TriangleFile
from cedent.inputs.source import Source
from cedent.inputs.triangles.cells import read_cells
from cedent.inputs.triangles.choices import with_choices
from cedent.inputs.triangles.layout import laid_out
from cedent.inputs.triangles.ledger import coarser, from_ledger, is_ledger
from cedent.inputs.triangles.premium import with_premium
from cedent.studies.reserving.grain import period_word
from cedent.studies.reserving.triangle import Triangle


def triangle(p: Reserving) -> Triangle:
    """The cumulative paid triangle, with any incurred claims and premiums, and the actuary's choices."""
    paid = _read(p.source, "triangle", p.triangle)
    if p.premium:
        paid = with_premium(p, paid)
    if p.incurred:
        paid = replace(paid, incurred=_incurred(p, p.incurred, paid))
    return with_choices(p, replace(paid, decay=p.cape_cod_decay))


def _read(source: Source, key: str, spec: TriangleFile) -> Triangle:
    cells = read_cells(source, key, spec)
    built, left_out = (from_ledger if is_ledger(cells, spec) else laid_out)(source, cells, spec)
    finish(source, spec, cells.columns, left_out)
    built = coarser(source, key, built, spec)
    if source.record_format == 1 or not built.scale:
        return built
    # The order of adding leaves errors in the last digits, which would send a simulation down another path.
    return replace(built, amounts=built.amounts.round(decimals_for(built.scale, 13)))


def _incurred(p: Reserving, spec: TriangleFile, paid: Triangle) -> Triangle:
    """The incurred triangle on the paid one's origins and ages."""
    shared = {key: getattr(p.triangle, key) for key in ("valuation", "period", "development_period", "year_start")}
    if p.triangle.sum_rows:
        shared["valuation"] = paid.valuation
    spec = spec.model_copy(update={key: value for key, value in shared.items() if getattr(spec, key) is None})
    own = _read(p.source, "incurred", spec)
    for what, mine, theirs in (
        ("origins", own.grain.origin_months, paid.grain.origin_months),
        ("ages", own.grain.step_months, paid.grain.step_months),
    ):
        if mine != theirs:
            raise p.source.error(
                "incurred",
                f"its {what} are a {period_word(mine)} apart, and those of `triangle` a {period_word(theirs)}. "
                "Give both the same `period` and `development_period`.",
            )
    missing = [origin for i, origin in enumerate(paid.origins) if origin not in own.origins and paid.latest[i]]
    extra = [origin for origin in own.origins if origin not in paid.origins]
    if missing or extra:
        lacks, has = ("incurred", "triangle") if missing else ("triangle", "incurred")
        raise p.source.error(
            "incurred", f"`{has}` has the origin {(missing or extra)[0]} and `{lacks}` does not. Give both the same."
        )
    if len(own.ages) != len(paid.ages) or own.month_after(own.now) != paid.month_after(paid.now):
        raise p.source.error(
            "incurred",
            f"it has {len(own.ages)} ages and ends in {own.valuation or own.last_year}, where `triangle` has "
            f"{len(paid.ages)} and ends in {paid.valuation or paid.last_year}. Give both the same valuation and ages.",
        )
    amounts = np.where(paid.known, 0.0, np.nan)
    amounts[[paid.origins.index(origin) for origin in own.origins]] = own.amounts
    incurred = Triangle(amounts, paid.origins, paid.ages, np.zeros_like(paid.excluded), grain=paid.grain)
    if incurred.latest.sum() < 0.9 * paid.latest.sum():
        raise p.source.error(
            "incurred",
            f"its latest amounts sum to {incurred.latest.sum():,.0f}, far below the {paid.latest.sum():,.0f} paid. "
            "Give paid claims plus case reserves, in one unit, and check `cumulative`.",
        )
    return incurred
