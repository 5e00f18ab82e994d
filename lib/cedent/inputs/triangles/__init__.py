"""The reserving study's data: paid and incurred triangles and premiums, with the actuary's choices."""

from dataclasses import replace

import numpy as np

from cedent.errors import FileError
from cedent.figures import decimals_for, number
from cedent.inputs import claim_checks, meaning
from cedent.inputs.cells import Cells
from cedent.inputs.files import IN_FILE, USED, bridge, finish
from cedent.inputs.meaning import of_ledgers, of_rows, of_triangles
from cedent.inputs.running_totals import movements
from cedent.inputs.schema import Reserving
from cedent.inputs.schema.reserving import TriangleFile
from cedent.inputs.source import Source, base_name
from cedent.inputs.staging import stage
from cedent.inputs.triangles import extracts, listed, times
from cedent.inputs.triangles.cells import read_cells
from cedent.inputs.triangles.choices import with_choices
from cedent.inputs.triangles.layout import laid_out
from cedent.inputs.triangles.ledger import coarser, from_ledger, is_ledger
from cedent.inputs.triangles.premium import with_premium
from cedent.loss.numerics import Array
from cedent.studies.reserving.grain import period_word
from cedent.studies.reserving.rates import Rates
from cedent.studies.reserving.regroup import from_payments
from cedent.studies.reserving.triangle import Triangle

_TOTALS = "running totals by claim"


def triangle(p: Reserving) -> Triangle:
    """The cumulative paid triangle of the parameters `p`, with any incurred claims, premiums and judgement.

    >>> import pandas as pd
    >>> from cedent import inputs
    >>> paid = pd.DataFrame({1: [100, 110, 120], 2: [150, 165, None], 3: [150, None, None]}, [2022, 2023, 2024])
    >>> inputs.triangle(inputs.load({"study": "reserving", "triangle": {"file": paid}})).factors.tolist()
    [1.5, 1.0]
    """
    if p.by:
        raise p.source.error(
            "by", "needs today's reserving notebook or, in Python, `inputs.segments`. Run `cedent init --update`."
        )
    paid = _read(p.source, "triangle", p.triangle)
    if p.premium:
        paid = with_premium(p, paid)
    if p.incurred:
        paid = replace(paid, incurred=_beside(p, "incurred", paid))
    elif paid.incurred:
        paid = replace(paid, incurred=_on_the_origins_of(paid, paid.incurred))
    if paid.incurred:
        _check_incurred(p, paid, paid.incurred)
    if paid.incurred and p.robust and np.nanmax(np.abs(paid.incurred.amounts - paid.amounts)) <= 1e-9 * paid.scale:
        paid = replace(paid, incurred=None)
        fact = (
            f"In {base_name((p.incurred or p.triangle).file)}, every case reserve is 0, so only the payments are used."
        )
        p.source.warn(fact, mend="Name the column that holds the case reserves, or remove the key.")
    if p.net_paid:
        net = _beside(p, "net_paid", paid)
        _check_net(p, paid, net)
        paid = replace(
            paid,
            net=replace(net, incurred=_beside(p, "net_incurred", paid) if p.net_incurred and paid.incurred else None),
        )
    if p.large_claims:
        paid = replace(paid, listed=listed.of_triangle(p.source, p.large_claims, paid, p.treaties))
    return _judged(p, paid)


def with_nothing_paid(p: Reserving, other: Triangle) -> Triangle:
    """For a line that has premium and no claim yet: the latest year of another's triangle, with nothing in it."""
    count = min(max(12 // other.grain.origin_months, 1), len(other.origins))
    start = other.start + other.grain.origin_months * (len(other.origins) - count)
    starts, now = start + other.grain.origin_months * np.arange(count), other.month_after(other.now)
    empty = from_payments(starts, np.full(count, now), np.zeros(count), replace(other.grain, start=start), now)
    return _judged(p, with_premium(p, _with_a_second_age(replace(empty, origins=other.origins[-count:]))))


def _rates(p: Reserving, paid: Triangle) -> Rates | None:
    if not (p.rate_changes or p.claims_trend):
        return None
    first, next_year = int(paid.origin_years[0]), paid.last_year + 1
    if paid.valuation is None:
        raise p.source.error("rate_changes", "needs origins that are years or dates, as `claims_trend` does.")
    if later := [year for year in p.rate_changes or {} if year > next_year]:
        raise p.source.error(
            "rate_changes", f"{later[0]} is after next year, {next_year}, and has no effect. Remove it."
        )
    if p.rate_changes and max(p.rate_changes) <= first:
        raise p.source.error("rate_changes", f"has no effect, since the origins start in {first}. Add later years.")
    if p.claims_trend is None:
        fact = "Past loss ratios follow the changes in rates, but no rise in the cost of claims."
        p.source.warn(fact, mend="Set `claims_trend`, to 0 if that is meant.")
    return Rates(p.rate_changes or {}, p.claims_trend or 0.0, next_year)


def _judged(p: Reserving, paid: Triangle) -> Triangle:
    if not (paid.known[:, 1:].any() or p.expected_loss_ratio or p.expected_loss_ratios):
        raise FileError(
            f"{p.source.name(p.triangle.file)}: needs at least two development ages. Add the earlier years or, if the "
            "business is new, give its `premium` and an `expected_loss_ratio`."
        )
    paid = replace(paid, decay=p.cape_cod_decay, yields_to_cases=p.large_case_reserves == "in_full", is_robust=p.robust)
    chosen = with_choices(p, replace(paid, rates=_rates(p, paid)))
    meaning.judge(p.source, p.triangle, "triangle", chosen.latest.sum(), [of_triangles.stray_ratio], chosen)
    return chosen


def _with_a_second_age(built: Triangle) -> Triangle:
    """A first year's claims need a later age to be paid at."""
    if len(built.ages) > 1:
        return built
    amounts = np.c_[built.amounts, np.full(len(built.origins), np.nan)]
    ages = [*built.ages, built.ages[0] + (built.grain.step_months if built.ages[0] > 1 else 1)]
    incurred = built.incurred and _with_a_second_age(built.incurred)
    return replace(built, incurred=incurred, amounts=amounts, ages=ages, excluded=np.zeros((len(amounts), 1), bool))


def _row_rules(cells: Cells, spec: TriangleFile) -> tuple[list, of_rows.Rows]:
    table = cells.columns.table
    if not (spec.amount and spec.origin and spec.development):
        return [of_rows.signs], of_rows.Rows(table, cells.amounts, [], spec)
    dates = {spec.origin: cells.origins}
    if cells.valued and not spec.valuation:
        dates[spec.development] = cells.valued
    rows = of_rows.Rows(
        table, cells.amounts, [spec.amount, spec.origin, spec.development], spec, dates, when=cells.when
    )
    if not spec.sum_rows:
        return [of_rows.signs, of_rows.currencies, of_rows.stray_dates], rows
    if spec.cumulative:
        return of_rows.RULES, rows
    claims = None if cells.claims is None else cells.claims_by_origin
    if extract := spec.extract:
        in_use = [*rows.in_use, *extract.columns(spec.amount)[1:], *([extract.kind.column] if extract.kind else [])]
        # Rows that only move a reserve say nothing of how payments go.
        rows = replace(rows, in_use=in_use, amounts=np.where(cells.amounts == 0, np.nan, cells.amounts))
        if extract.is_to_date:
            return [rule for rule in of_rows.RULES if rule is not of_rows.running_totals], replace(rows, claims=claims)
    return of_rows.RULES, replace(rows, claims=claim_checks.likely_claims(rows) if claims is None else claims)


def _as_meant(cells: Cells, spec: TriangleFile) -> tuple[Cells, TriangleFile]:
    """The cells and keys that say the same in the plainest way: by calendar, and with a log's totals as payments."""
    if spec.has_totals_by_claim:
        spec = spec.model_copy(update={"sum_rows": True})
    if spec.has_totals_by_claim and cells.valued and cells.valued.is_daily:
        cells.columns.notes.append(_TOTALS)
        cells = replace(cells, amounts=movements(cells.claims_by_origin, cells.when, cells.amounts, False))
        spec = spec.model_copy(update={"cumulative": False})
    return times.from_their_own_start(cells, spec)


def _read(source: Source, key: str, spec: TriangleFile) -> Triangle:
    return stage(source, (key, repr(spec.where), repr(spec.file)), _from_the_file, key, spec)


def _judge_case_reserves(
    source: Source, key: str, spec: TriangleFile, ledger: of_ledgers.DatedRows, moves: Array, held: float
) -> None:
    """The rows that move a case reserve meet the checks of those that pay."""
    rows = replace(ledger.rows, amounts=moves)
    meaning.judge(source, spec, key, held, [of_rows.repeated_rows], rows, since_format=5)
    own = replace(ledger, rows=rows, nothing="no case reserve moves")
    meaning.judge(source, spec, key, held, [of_ledgers.early_end, of_ledgers.gaps], own, since_format=5)


def _from_the_file(source: Source, key: str, spec: TriangleFile) -> Triangle:
    cells, spec = _as_meant(read_cells(source, key, spec), spec)
    of_payments, money = is_ledger(cells, spec), float(np.nansum(np.abs(cells.amounts)))
    rules, rows = _row_rules(cells, spec)
    meaning.judge(source, spec, key, money, rules, rows)
    built, left_out = (from_ledger if of_payments else laid_out)(source, cells, spec)
    built = _with_a_second_age(built)
    used = float(built.latest.sum())
    ledger = None
    if of_payments:
        assert cells.valued and built.valuation
        dates = (str(spec.development), cells.origins, cells.valued, built.valuation)
        ledger = of_ledgers.DatedRows(rows, *dates, bool(spec.valuation), slack=built.grain.step_months / 2)
        meaning.judge(source, spec, key, used, of_ledgers.RULES, ledger)
        if cells.case is not None:
            _judge_case_reserves(source, key, spec, ledger, cells.case, float(built.case_reserves.sum()))
    whole = of_triangles.Built(built, ledger, key == "triangle", source.as_of, cells, spec)
    meaning.judge(source, spec, key, used, of_triangles.RULES, whole)
    built = _with_a_second_age(coarser(source, key, built, spec))
    # Of running totals only the latest count, so there is nothing to bridge.
    money_bridge = dict.fromkeys((IN_FILE, USED), used)
    if not ({"cumulative", _TOTALS} & set(cells.columns.notes) or (spec.extract and spec.extract.is_to_date)):
        later = {"after the valuation date": round(np.nansum(cells.amounts) - used, decimals_for(money, 10))}
        places = [*np.unique(cells.place).tolist(), *(spec.extract.more_amounts if spec.extract else [])]
        money_bridge = bridge(cells.columns, spec, places, used, later, lambda own: extracts.counted_as_paid(own, spec))
    finish(source, spec, cells.columns, left_out, money_bridge, built.in_words)
    built = replace(built, has_financial_years=cells.origins.financial or bool(spec.year_start and spec.year_start > 1))
    return built if source.record_format == 1 else _rounded(built)


def _rounded(built: Triangle) -> Triangle:
    """The order of adding leaves errors in the last digits, which would send a simulation down another path."""
    amounts = built.amounts.round(decimals_for(built.scale, 13)) if built.scale else built.amounts
    return replace(built, amounts=amounts, incurred=built.incurred and _rounded(built.incurred))


def _beside(p: Reserving, name: str, paid: Triangle) -> Triangle:
    """The triangle under another key, on the paid one's origins and ages."""
    spec = getattr(p, name)
    shared = {
        key: getattr(p.triangle, key)
        for key in ("valuation", "period", "development_period", "year_start", "first_origin")
    }
    if p.triangle.adds_rows:
        shared["valuation"] = paid.valuation
    if spec.file == p.triangle.file and spec.sum_rows and not spec.cumulative and p.treaties:
        shared["id"] = p.triangle.id
    spec = spec.model_copy(update={key: value for key, value in shared.items() if getattr(spec, key) is None})
    own = _read(p.source, name, spec)
    for what, mine, theirs in (
        ("origins", own.grain.origin_months, paid.grain.origin_months),
        ("ages", own.grain.step_months, paid.grain.step_months),
    ):
        if mine != theirs:
            raise p.source.error(
                name,
                f"its {what} are a {period_word(mine)} apart, and those of `triangle` a {period_word(theirs)}. "
                "Give both the same `period` and `development_period`.",
            )
    missing = [origin for i, origin in enumerate(paid.origins) if origin not in own.origins and paid.latest[i]]
    extra = [origin for origin in own.origins if origin not in paid.origins]
    if missing or extra:
        lacks, has = (name, "triangle") if missing else ("triangle", name)
        raise p.source.error(
            name, f"`{has}` has the origin {(missing or extra)[0]} and `{lacks}` does not. Give both the same."
        )
    if len(own.ages) != len(paid.ages) or own.month_after(own.now) != paid.month_after(paid.now):
        raise p.source.error(
            name,
            f"it has {len(own.ages)} ages and ends in {own.valuation or own.last_year}, where `triangle` has "
            f"{len(paid.ages)} and ends in {paid.valuation or paid.last_year}. Give both the same valuation and ages.",
        )
    return _on_the_origins_of(paid, own)


def _on_the_origins_of(paid: Triangle, own: Triangle) -> Triangle:
    amounts, rows = np.where(paid.known, 0.0, np.nan), np.array([paid.origins.index(each) for each in own.origins])
    amounts[rows] = own.amounts
    ledger = own.ledger and replace(own.ledger, row=rows[own.ledger.row])
    return Triangle(amounts, paid.origins, paid.ages, np.zeros_like(paid.excluded), grain=paid.grain, ledger=ledger)


def _check_net(p: Reserving, paid: Triangle, net: Triangle) -> None:
    if net.latest.sum() > 1.02 * paid.latest.sum() or net.latest.sum() <= 0 < paid.latest.sum():
        raise p.source.error(
            "net_paid",
            f"its latest amounts sum to {net.latest.sum():,.0f}, against {paid.latest.sum():,.0f} gross. "
            "Check that the "
            "two are not swapped, and are in one unit.",
        )


def _check_incurred(p: Reserving, paid: Triangle, incurred: Triangle) -> None:
    case = paid.case_reserves.sum()
    if not p.incurred and case < -0.01 * paid.latest.sum():
        mend = "A change must be positive where a reserve rises, and a balance goes under `case_reserve`."
        raise p.source.error("triangle", f"its case reserves come to {number(case)}. {mend}")
    short = paid.latest.sum() - incurred.latest.sum()
    if 0.1 * paid.latest.sum() < short <= 0.5 * paid.latest.sum():
        p.source.warn(
            f"Incurred claims are {number(short)} below the paid ones, which is right only if that much salvage is "
            "expected. They must be paid claims plus case reserves, in the same unit.",
            at_stake=short,
        )
    elif short > 0.5 * paid.latest.sum():
        raise p.source.error(
            "incurred",
            f"its latest amounts sum to {incurred.latest.sum():,.0f}, far below the {paid.latest.sum():,.0f} paid. "
            "Give paid claims plus case reserves, in one unit, and check `cumulative`.",
        )
