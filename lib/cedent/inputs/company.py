"""The ALM study's insurer, with what it takes from the reserving and reinsurance studies."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from cedent.figures import percent
from cedent.inputs import cover, params
from cedent.inputs.assets import portfolio
from cedent.inputs.correlations import contradiction, correlation_matrix
from cedent.inputs.lines_of_business import build_line
from cedent.inputs.schema import Alm, Reinsurance
from cedent.inputs.schema.alm import RetainedLine
from cedent.inputs.segmenting import segments
from cedent.inputs.source import base_name
from cedent.loss import Line
from cedent.loss.numerics import stream
from cedent.loss.programmes import Outcome, Prices, Programme, outcome, simulate_years
from cedent.studies import alm, reinsurance
from cedent.studies.alm.liabilities import Family, Reserve, rate_loadings
from cedent.studies.alm.sources import Dependence, equal_correlations
from cedent.studies.reserving.summaries import discount_rates, one_year_losses, payment_times
from cedent.vocabulary import plain

_USUAL_DEGREES = 4


@contextmanager
def named_parameters(p: Alm, key: str, written: str, study: str) -> Iterator[Any]:
    """A named file's parameters. What reading its data shows is passed on to this report."""
    named = params.checked(params.read_named(p.source, key, written, study))
    if plain(named.unit) != plain(p.unit):
        raise p.source.error(
            key,
            f"the unit of {named.source.label} is '{named.unit}', and here it is '{p.unit}'. Nothing is converted, so "
            "give both files the same `unit`, with their amounts in it.",
        )
    yield named
    for note in named.source.notes:
        p.source.note(note)
    for text in named.source.warnings:
        p.source.warn(f"From {base_name(written)}: {text}", at_stake=named.source.stakes.get(text))


def dependence(p: Alm) -> Dependence | None:
    if not (keys := p.dependence):
        return None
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
        p.source.warn("The correlations name the reserves' run-off, but no such risk is given. Add the key run_off.")
    return Dependence(matrix, keys.degrees or _USUAL_DEGREES if keys.copula == "t" else None)


def reserves(p: Alm) -> list[Reserve]:
    """Each reserving file's segments, net of their treaties, discounted as in their own report or else risk-free."""
    found, files = [], p.run_off.reserving if p.run_off else []
    stems = [PurePosixPath(base_name(written)).stem for written in files]
    for written, stem in zip(files, stems, strict=True):
        with named_parameters(p, "run_off.reserving", written, "reserving") as own:
            parts = segments(own)
        for segment, part in parts.items():
            file = stem if stems.count(stem) == 1 else written
            name = file if not segment else f"{segment} reserve" if len(files) == 1 else f"{file}: {segment}"
            estimate = part.estimate()
            run, losses = estimate.lead, one_year_losses(estimate.lead, estimate.draws(is_net=True))
            if not np.isfinite(losses).all() and estimate.best:
                raise p.source.error(
                    "run_off.reserving", f"{written} gives no range. Lead with a calibrated scenario there."
                )
            if not run.scenario.is_calibrated:
                p.source.warn(
                    f"The reserve risk of {name} leaves out model error, since its scenario is not calibrated."
                )
            rates = discount_rates(run, part.p.discount or [p.risk_free_rate])
            payments = estimate.net.payments if estimate.net else run.expected_payments
            family = Family(written, segment, own.segment_correlation)
            found.append(Reserve(name, np.nan_to_num(losses), payment_times(run), payments, rates, family))
    return found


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
    if block.programme:
        programme = cover.programme(p.source, f"{key}.programme", block.name, block.programme, model)
    elif retention:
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
            f"The cover of {block.name} is priced on {percent(share)} of the company's premium, its share of expected "
            f"claims. Set {key}.premium to its gross premium."
        )
    if p.premium_before_cover and any(found.by_loading) and not block.reinsurer_loading:
        p.source.warn(
            f"Some cover of {block.name} has no price, and is charged with no margin. "
            f"Give its premium, or set {key}.reinsurer_loading."
        )
    return found


def _lines_with_cover(p: Alm) -> tuple[list[Line], list[Outcome | None]]:
    lines, models, covers = [], list[Any](), list[Outcome | None]()
    for block in p.lines:
        if not block.reinsurance:
            lines.append(build_line(p.source, block, block.name, p))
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


def insurer(p: Alm) -> alm.Insurer:
    """The company: its lines under their cover, its reserves, its investments, and how they go together."""
    (lines, covers), held, owed, joining = _lines_with_cover(p), portfolio(p), reserves(p), dependence(p)
    events = [(event.name, event.frequency, event.loss) for event in p.catastrophes]
    price = sum(each.upfront for each in covers if each) if p.premium_before_cover else 0
    if p.rates.sd and (explained := rate_loadings(held, p.rates.sd)[1]) > 1.1:
        p.source.warn(
            f"The bonds' returns vary less than their durations imply, so they offset only {percent(explained**-0.5)} "
            "of the move in rates that they should. Check assets.durations and rates.sd."
        )
    return alm.Insurer(
        lines=alm.retained_lines(lines, [None] * len(lines), events, covers),
        portfolio=held,
        premium=p.premium - price,
        expenses=p.expenses,
        capital=p.capital,
        written_premium=p.written_premium or p.premium,
        risk_free_rate=p.risk_free_rate,
        run_off_mean=p.run_off.mean if p.run_off else 0,
        run_off_sd=(p.run_off and p.run_off.sd) or 0,
        seed=p.seed,
        rarest=min(p.levels),
        reserves=owed,
        dependence=joining,
        reserve_correlation=p.run_off.correlation if p.run_off else 0,
        rate_sd=p.rates.sd,
    )
