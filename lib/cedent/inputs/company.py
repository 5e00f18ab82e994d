"""The ALM study's insurer, with what it takes from the reserving and reinsurance studies."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cedent.figures import number, percent
from cedent.inputs import cover
from cedent.inputs.assets import portfolio
from cedent.inputs.correlations import contradiction, correlation_matrix
from cedent.inputs.lines_of_business import build_line
from cedent.inputs.other_reports import ReservingFiles, named_parameters, unreserved
from cedent.inputs.schema import Alm, Reinsurance
from cedent.inputs.schema.alm import RetainedLine
from cedent.loss import Line
from cedent.loss.numerics import stream
from cedent.loss.programmes import Outcome, Prices, Programme, outcome, simulate_years
from cedent.studies import alm, reinsurance
from cedent.studies.alm.liabilities import rate_loadings
from cedent.studies.alm.loss_ratios import LossRatios, with_all_claims
from cedent.studies.alm.sources import Dependence, equal_correlations

_USUAL_DEGREES = 4


def dependence(p: Alm) -> Dependence | None:
    if not (keys := p.dependence):
        return Dependence(np.where(np.eye(len(p.lines) + 2), 1, p.correlation)) if p.correlation else None
    names = [*(line.name for line in p.lines), "run_off", "investments"]
    if keys.correlations:
        matrix = correlation_matrix(p.source, "dependence.correlations", keys.correlations, names)
    else:
        matrix = equal_correlations(len(p.lines), keys.between_lines or 0)
        if contradiction(matrix, names):
            raise p.source.error(
                "dependence.correlations",
                f"{len(p.lines)} lines cannot all be so opposed: the matrix is not positive semi-definite. "
                f"The nearest valid correlation is {np.ceil(-1e3 / (len(p.lines) - 1)) / 1e3:g}.",
            )
    if not p.run_off and np.count_nonzero(matrix[-2]) > 1:
        p.source.warn(
            "The correlations name the reserves' run-off, but no such risk is given.", mend="Add the key run_off."
        )
    return Dependence(matrix, keys.degrees or _USUAL_DEGREES if keys.copula == "t" else None)


def _advised(p: Alm, block: RetainedLine, own: Reinsurance, line: Line) -> Outcome | None:
    """The cover that the line's own reinsurance report advises."""
    premium = reinsurance.premium(line, **own.premium.model_dump())
    book = reinsurance.Book(line, premium, own.reinsurer_loading, own.stop_loss_loading, own.price_on, own.treaties)
    buyer = reinsurance.Buyer(book, *own.leading_case, own.expense_ratio, own.cost_of_capital, own.seed)
    advice = reinsurance.advise(buyer, cover.programmes(own))
    if not advice.is_possible:
        p.source.warn(f"The reinsurance report of {block.name} finds no cover safe enough, so the line has none.", True)
    return advice.outcome if advice.row else None


def _own_cover(p: Alm, block: RetainedLine, model: Any, line: Line, share: float) -> Outcome | None:
    """The line's programme, or its retention as a programme of one layer."""
    key, retention = f"lines.{block.name}", block.retention or (None if block.reinsurance else p.retention)
    layers = block.retention or any(each.type in ("xl", "surplus") for each in block.programme or [])
    if layers and not model.has_single_claims:
        p.source.warn(f"The cover of single claims meets none in {block.name}. Give the line its large claims too.")
    if block.programme:
        programme = cover.programme(p.source, f"{key}.programme", block.name, block.programme, model, bool(line.small))
    elif retention and model.has_single_claims:
        programme = Programme.capping(retention)
    else:
        return None
    if line.mean == np.inf and (p.premium_before_cover or not programme.only_caps):
        raise p.source.error(key, "cover cannot be priced on claims with no mean. Set `severity.limit`.")
    prices = Prices(block.premium or share * p.premium, block.reinsurer_loading)
    years = partial(simulate_years, line, programme.lowest_retention, stream(p.seed, "programme", block.name))
    found = outcome(line, programme, prices, years)
    rests_on_premium = any(quote.rate or quote.commission or quote.kind == "quota_share" for quote in programme.quotes)
    if rests_on_premium and not block.premium and not np.isfinite(share):
        raise p.source.error(key, "its share of the premium is unknown, as a line has no mean. Give its `premium`.")
    if rests_on_premium and not block.premium and not (p.premium_before_cover and len(p.lines) == 1):
        p.source.warn(
            f"The cover of {block.name} is priced on {percent(share)} of the company's premium, its share of "
            "expected claims.",
            mend=f"Set {key}.premium to its gross premium.",
        )
    if p.premium_before_cover and any(found.by_loading) and not block.reinsurer_loading:
        p.source.warn(
            f"Some cover of {block.name} has no price, and is charged with no margin.",
            mend=f"Give its premium, or set {key}.reinsurer_loading.",
        )
    return found


def _from_its_triangle(p: Alm, block: RetainedLine, line: Line, past: LossRatios) -> Line:
    if line.mean == np.inf:
        raise p.source.error(
            f"lines.{block.name}", "its large claims have no mean to take out of the triangle's. Set `severity.limit`."
        )
    whole = with_all_claims(line, past, block.premium or p.premium)
    if not whole.small:
        p.source.warn(
            f"The single claims of {block.name} come to {number(line.mean)} a year, which is more than its triangle "
            "forecasts for all its claims. They are used alone. Check that both are for the same business.",
            grave=True,
        )
    return whole


def _lines_with_cover(p: Alm, ratios: dict[str, LossRatios]) -> tuple[list[Line], list[Outcome | None]]:
    lines, models, covers = [], list[Any](), list[Outcome | None]()
    for block in p.lines:
        if not block.reinsurance:
            line = build_line(p.source, block, block.name, p)
            lines.append(_from_its_triangle(p, block, line, ratios[block.name]) if block.triangle else line)
            models.append(block)
            covers.append(None)
            continue
        with named_parameters(p, f"lines.{block.name}.reinsurance", block.reinsurance, "reinsurance") as own:
            line = build_line(own.source, own)
            covers.append(None if block.programme or block.retention else _advised(p, block, own, line))
        lines.append(replace(line, name=block.name))
        models.append(own)
    expected = sum(line.mean for line in lines)
    for i, block in enumerate(p.lines):
        share = lines[i].mean / expected if np.isfinite(expected) else np.nan
        covers[i] = covers[i] or _own_cover(p, block, models[i], lines[i], share)
    return lines, covers


def _check_premiums(p: Alm, covers: list[Outcome | None]) -> None:
    """Claims follow the lines' premiums and income the company's, so a gap between them would pass for profit."""
    if not (any(block.triangle for block in p.lines) and all(block.premium for block in p.lines)):
        return
    price = 0 if p.premium_before_cover else sum(each.upfront for each in covers if each)
    of_lines = sum(block.premium or 0 for block in p.lines) - price
    if abs(of_lines - p.premium) > 0.1 * p.premium:
        p.source.warn(
            f"The lines' premiums come to {number(of_lines)}{', after cover' * bool(price)}, and the company's is "
            f"{number(p.premium)}. Add any line that is missing, or correct one of them.",
            at_stake=abs(of_lines - p.premium),
        )


def insurer(p: Alm) -> alm.Insurer:
    """The company: its lines under their cover, its reserves, its investments, and how they go together."""
    files = ReservingFiles(p)
    ratios = {block.name: files.loss_ratios(block) for block in p.lines if block.triangle}
    (lines, covers), held, joining = _lines_with_cover(p, ratios), portfolio(p), dependence(p)
    owed = files.reserves(held.risk_free_rate)
    _check_premiums(p, covers)
    events = [(event.name, event.frequency, event.loss) for event in p.catastrophes]
    price = sum(each.upfront for each in covers if each) if p.premium_before_cover else 0
    if p.rates.sd and (explained := rate_loadings(held, p.rates.sd)[1]) > 1.1:
        p.source.warn(
            "The bonds' returns vary less than their durations imply, so they offset only "
            f"{percent(explained ** (-0.5))} of the move in rates that they should.",
            mend="Check assets.durations and rates.sd.",
        )
    return alm.Insurer(
        lines=alm.retained_lines(lines, [None] * len(lines), events, covers),
        portfolio=held,
        premium=p.premium - price,
        expenses=p.expenses,
        capital=p.capital,
        written_premium=p.written_premium or p.premium,
        risk_free_rate=held.risk_free_rate,
        run_off_mean=p.run_off.mean if p.run_off else 0,
        run_off_sd=(p.run_off and p.run_off.sd) or 0,
        seed=p.seed,
        rarest=min(p.levels),
        reserves=owed,
        dependence=joining,
        reserve_correlation=p.run_off.correlation if p.run_off else 0,
        rate_sd=p.rates.sd,
        loss_ratios=ratios,
        unreserved=unreserved(p, owed),
    )
