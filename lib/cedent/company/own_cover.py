"""The older files' cover: each line's own, applied before the lines are joined."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import inf, isfinite, nan

from cedent.company.description import Business, Company, OwnCover
from cedent.company.steps import with_loss_ratios
from cedent.errors import InputError
from cedent.figures import percent
from cedent.loss import Line
from cedent.loss.numerics import stream
from cedent.loss.programmes import Outcome, Prices, outcome, simulate_years
from cedent.notices import Notice
from cedent.studies import alm, reinsurance
from cedent.studies.alm.claims import RetainedLine
from cedent.studies.alm.cover import GrossYears, placing
from cedent.studies.alm.insurer import Insurer


def _advised(name: str, cover: OwnCover, line: Line, notices: list[Notice]) -> Outcome | None:
    own = cover.advised_by
    premium = reinsurance.premium(line, **own.premium.model_dump())
    book = reinsurance.Book(line, premium, own.reinsurer_loading, own.stop_loss_loading, own.price_on, own.treaties)
    chance, capital = own.leading_case
    buyer = reinsurance.Buyer(book, chance, capital, own.expense_ratio, own.cost_of_capital, own.seed)
    advice = reinsurance.advise(buyer, cover.quotes)
    if not advice.is_possible:
        fact = f"The reinsurance report of {name} finds no cover safe enough, so the line has none."
        notices.append(Notice(fact, "Give the line the `programme` that was signed.", inf))
    return advice.outcome if advice.row else None


def _priced(company: Company, cover: OwnCover, line: Line, premium: float) -> Outcome:
    assert cover.programme and company.totals
    if (past := company.lines[line.name].past) and any(treaty.index_clause for treaty in cover.programme.treaties):
        line = replace(line, pattern=past.pattern)
    if line.mean == inf and (company.totals.premium_before_cover or not cover.programme.only_caps):
        raise InputError(f"lines.{line.name}: cover cannot be priced on claims with no mean. Set `severity.limit`.")
    years = partial(
        simulate_years, line, cover.programme.lowest_retention, stream(company.seed, "programme", line.name)
    )
    return outcome(line, cover.programme, Prices(premium, cover.loading), years)


def _doubts(company: Company, business: Business, found: Outcome, share: float) -> Iterator[Notice]:
    assert company.totals
    key, before_cover = f"lines.{business.name}", company.totals.premium_before_cover
    rests_on_premium = any(
        quote.rate or quote.has_commission or quote.kind == "quota_share" or getattr(quote.treaty, "in_ratios", ())
        for quote in found.programme.quotes
    )
    if rests_on_premium and not business.premium:
        if not isfinite(share):
            raise InputError(f"{key}: its share of the premium is unknown, as a line has no mean. Give its `premium`.")
        if not (before_cover and len(company.lines) == 1):
            fact = f"The cover of {business.name} is priced on {percent(share)} of the company's premium, its share of "
            yield Notice(f"{fact}expected claims.", f"Set {key}.premium to its gross premium.")
    if before_cover and any(found.by_loading) and not found.prices.loading:
        fact = f"Some cover of {business.name} has no price, and is charged with no margin."
        yield Notice(fact, f"Give its premium, or set {key}.reinsurer_loading.")


def _on_its_gross_premium(company: Company, business: Business, gross: Insurer) -> tuple[Line, float]:
    """A triangle's loss ratios are of the gross premium: the one that leaves the company's once the cover is paid."""
    claims = business.claims
    assert business.own_cover and claims
    cover, past, net = business.own_cover, gross.loss_ratios[business.name], company.premium

    def left(premium: float) -> float:
        return premium - _priced(company, cover, with_loss_ratios(claims, past, premium), premium).upfront

    low, high = (net, left(net)), (2 * net, left(2 * net))
    for _ in range(8):
        if high[1] == low[1] or abs(high[1] - net) < 1e-7 * net:
            break
        premium = high[0] + (net - high[1]) * (high[0] - low[0]) / (high[1] - low[1])
        low, high = high, (premium, left(max(premium, net)))
    if not (high[0] >= net and abs(high[1] - net) < 1e-3 * net):
        raise InputError(f"lines.{business.name}: its cover leaves no premium to go by. Give its gross `premium`.")
    return with_loss_ratios(claims, past, high[0]), high[0]


def _on_joint_years(company: Company, gross: Insurer, lines: list[Line], covers: list[Outcome | None]) -> Insurer:
    """A line's cover meets its catastrophes too, so it is placed as a company's is."""
    every, on_events = [*lines, *company.catastrophes], [None] * len(company.catastrophes)
    premiums = [each.prices.gross_premium if each else 0.0 for each in (*covers, *on_events)]
    lowest = [each.programme.lowest_retention if each else inf for each in (*covers, *on_events)]
    years, placements = GrossYears(every, premiums, lowest, company.seed).simulated(company.stages), []
    for (name, business), found in zip(company.lines.items(), covers, strict=True):
        if found and (own := business.own_cover):
            placements.append(
                placing(
                    [(line.name, line.strikes) for line in every],
                    name,
                    [name],
                    own.programme or found.as_quoted,
                    own.loading,
                )
            )
    kept = [RetainedLine.capping(line, is_event=line.is_event) for line in every]
    insurer = replace(gross, lines=kept, gross=years).under(placements)
    return insurer if company.premium_is_gross else replace(insurer, premium=gross.premium)


def with_own_cover(company: Company, gross: Insurer) -> tuple[Insurer, list[Notice]]:
    assert company.totals
    lines, notices = [each.line for each in gross.lines if not each.is_event], list[Notice]()
    expected, covers = sum(line.mean for line in lines), list[Outcome | None]()
    for i, business in enumerate(company.lines.values()):
        cover, share = business.own_cover, lines[i].mean / expected if isfinite(expected) else nan
        if not cover or cover.advised_by:
            covers.append(_advised(business.name, cover, lines[i], notices) if cover else None)
            continue
        if business.follows_loss_ratios and not (business.premium or company.totals.premium_before_cover):
            lines[i], premium = _on_its_gross_premium(company, business, gross)
            business = replace(business, premium=premium)
        covers.append(found := _priced(company, cover, lines[i], business.premium or share * company.premium))
        notices += _doubts(company, business, found, share)
    if any(event.strikes for event in company.catastrophes):
        return _on_joint_years(company, gross, lines, covers), notices
    price = sum(each.upfront for each in covers if each) if company.totals.premium_before_cover else 0
    kept = alm.retained_lines(lines, [None] * len(lines), covers=covers)
    events = [each for each in gross.lines if each.is_event]
    return replace(gross, lines=[*kept, *events], premium=gross.premium - price), notices
