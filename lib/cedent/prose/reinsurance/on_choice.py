"""Page 1 of a company's reinsurance report."""

import numpy as np
import pandas as pd

from cedent import figures
from cedent.company import Company
from cedent.company.choice import Choice
from cedent.company.description import NO_COVER
from cedent.company.limits import binding
from cedent.company.market import DEAREST
from cedent.figures import listing
from cedent.prose import restating
from cedent.prose.company import (
    appetite_in_words,
    before_what_is_left_out,
    misses,
    quotes_in_words,
    terms_in_words,
    under_cover,
)
from cedent.prose.experience import track_record
from cedent.prose.limits import ON_LOSSES, named
from cedent.prose.reinsurance import on_market
from cedent.report.writer import Report

_MOST_RENEWALS = 4
_TIE = 0.0005  # of the premium: values closer than this are no ground for a choice


def _effect(report: Report, choice: Choice) -> str:
    """Of all the cover, against none."""
    if not choice.insurer.placements:
        return ""
    assert choice.chooser
    found, bare = choice.figures, choice.chooser.figures((0,) * len(choice.chooser.renewals))
    cost, freed = bare.expected_result - found.expected_result, bare.capital_needed - found.capital_needed
    closed = bare.capital_gap - found.capital_gap
    is_dear = found.capital_gap and cost > DEAREST * closed
    return (
        f"After recoveries, all the reinsurance {'costs' if cost >= 0 else 'gains'} {report.amount(abs(cost))} a "
        "year, and it "
        f"{'frees' if freed >= 0 else 'ties up'} {report.amount(abs(freed))} of capital."
    ) + " That is dear: if capital can be raised, it is the cheaper remedy." * bool(is_dear)


def _missed(choice: Choice) -> str:
    limit = binding(choice.figures.limits)
    return named(limit) if limit.room < 0 else ON_LOSSES


def _lead(company: Company, choice: Choice, is_close: bool) -> tuple[str, str]:
    quoted = [renewal for renewal in company.renewals if renewal.quotes]
    to_sign = {each.name: choice.signed[each.name] for each in quoted if not each.signed}
    signed = {each.name: choice.signed[each.name] for each in company.renewals if each.signed}
    already = f"Already signed: {quotes_in_words(signed)}." if signed else ""
    if not to_sign:
        return (
            "The reinsurance that is signed "
            f"{f'misses {_missed(choice)}' if choice.figures.shortfall else 'meets the appetite'}.",
            already,
        )
    declined = [name for name, quote in to_sign.items() if quote == NO_COVER]
    what = quotes_in_words({name: quote for name, quote in to_sign.items() if name not in declined})
    what = (what + f", and nothing for {listing(declined)}" * bool(declined)) if what else "none of the quotes"
    if choice.figures.shortfall:
        return (
            f"Sign {what}, though that misses {_missed(choice)}.",
            f"No choice meets it, and this comes nearest. {already}",
        )
    if is_close:
        return f"Sign {what}.", f"That meets the appetite. {already}"
    if what == "none of the quotes":
        return f"Sign {what}.", f"The company meets its appetite without them, and none is worth its price. {already}"
    return f"Sign {what}.", f"Of the choices that meet the appetite, it is the best value. {already}"


def _remedy(report: Report, company: Company, choice: Choice, further: Choice | None) -> tuple[str, str]:
    found, ask = choice.figures, listing(on_market.advised(report, further), _MOST_RENEWALS)
    missed = list(misses(report, company, choice))
    capital = f"add {report.amount(found.capital_gap)} of capital" if found.capital_gap and len(missed) == 1 else ""
    why = (
        f"{'With only the reinsurance above' if choice.insurer.placements else 'With no reinsurance'}, "
        f"{listing(missed)}."
    )
    if found.capital_gap and company.capital is not None and choice.insurer.capital < company.capital:
        why += " That already counts the shortfall in the booked reserve."
    if not (ask and further and further.figures.shortfall < found.shortfall):
        lead = f"{capital}, or take less risk" if capital else "take less risk, or set another appetite"
        return f"{lead[0].upper()}{lead[1:]}.", f"{why} No usual further reinsurance would help at a fair price."
    cost = report.amount(found.expected_result - further.figures.expected_result)
    rated = ", from a reinsurer rated A" * bool(company.solvency)
    why += f" We expect the further reinsurance to cost {cost} a year after recoveries{rated}."
    why += f" With it the solvency ratio is {figures.ratio(further.figures.scr_ratio)}." if company.solvency else ""
    if not further.figures.shortfall:
        return f"Ask the market for {ask}{f', or {capital}' if capital else ''}.", why
    if further.figures.shortfall == (left := further.figures.capital_gap):
        return (
            f"Ask the market for {ask}, and add {report.amount(left)} of capital.",
            f"{why} The capital is for {_missed(further)}.",
        )
    return f"Ask the market for {ask}.", f"{why} Even then {listing(misses(report, company, further))}."


def _decision(report: Report, company: Company, choice: Choice, further: Choice | None, is_close: bool) -> None:
    said: list[tuple[str, str]] = []
    if any(renewal.quotes for renewal in company.renewals):
        lead, text = _lead(company, choice, is_close)
        said.append((lead, f"{text} {_effect(report, choice)}".replace("  ", " ").strip()))
    if choice.figures.shortfall:
        said.append(_remedy(report, company, choice, further))
    elif further and (ask := listing(on_market.advised(report, further), _MOST_RENEWALS)):
        worth = report.amount(further.figures.worth - choice.figures.worth)
        why = (
            f"The appetite is met without it, but the capital that it frees is worth {worth} a year more than it costs."
        )
        said.append((f"Ask the market for {ask}.", why))
    elif not said:
        why = (
            "The company meets its appetite without it, and at the prices that we expect no layer that we tried is "
            "worth its cost."
        )
        said.append(("Buy no reinsurance.", why))
    said[-1] = said[-1][0], f"{said[-1][1]} {on_market.unjudged(further)}".strip()
    for place, (lead, text) in enumerate(said):
        appetite = [*appetite_in_words(report, company), before_what_is_left_out(report, choice)]
        report.finding(lead, text, *(() if place else appetite))
        report.answer("decide", lead, text)


def _terms(report: Report, company: Company, choice: Choice) -> None:
    """In full, of what is still to be signed."""
    to_sign = {renewal.name for renewal in company.renewals if not renewal.signed}
    own = [each for each in choice.insurer.placements if each.renewal in to_sign][:_MOST_RENEWALS]
    if terms := [f"For {each.renewal}: {each.programme.in_full(report.unit)}." for each in own]:
        report.finding("The terms to sign.", *terms, topic="cover")


def _capitalised(renewal: object, quote: str) -> str:
    words = quotes_in_words({str(renewal): quote})
    return words[0].upper() + words[1:]


def _alternatives(report: Report, company: Company, choice: Choice) -> tuple[list[str], list[str]]:
    """Of each open renewal's best rival: the close calls, which another seed could reverse, and the others."""
    close, others, table = list[str](), list[str](), choice.quotes
    limit, is_open = binding(choice.figures.limits), {own.name for own in company.renewals if not own.signed}
    for name, rows in table[table.renewal.isin(is_open)].groupby("renewal", sort=False):
        chosen = rows[rows.chosen].iloc[0]
        # Only the limit on our own model has a simulation error.
        noise = 2 * limit.multiple * chosen.capital_needed_se * (limit.name == "capital_cover")
        nearly = rows[~rows.chosen & (rows.shortfall > 0) & (rows.shortfall < noise) & (rows.value > chosen.value)]
        for rival in nearly.nlargest(1, "value").itertuples() if chosen.acceptable else ():
            close.append(
                f"{_capitalised(name, rival.quote)} is worth {report.amount(rival.value - chosen.value)} a year "
                "more, and "
                f"misses the appetite by only {report.amount(rival.shortfall)}."
            )
        for rival in rows[~rows.chosen & rows.acceptable].nlargest(1, "value").itertuples():
            gap, errors = chosen.value - rival.value, chosen.expected_recovery_se + rival.expected_recovery_se
            is_close = abs(gap) < _TIE * company.premium + 2 * errors
            by = f"{'only ' * bool(is_close)}{report.amount(abs(gap))} a year {'less' if gap >= 0 else 'more'}"
            (close if is_close else others).append(f"{_capitalised(name, rival.quote)} is worth {by}.")
            if not is_close and 0 <= limit.room < noise and rival.capital_needed < chosen.capital_needed:
                close.append(
                    f"{_capitalised(name, chosen.quote)} meets the appetite by only {report.amount(limit.room)}, "
                    f"and '{rival.quote}' is safer."
                )
    return close[:_MOST_RENEWALS], others[:_MOST_RENEWALS]


def _evidence(report: Report, choice: Choice) -> str:
    """How many past claims stand behind the layers that are signed or advised."""
    assert choice.chooser
    titles, counts = {own.name: own.title for own in choice.chooser.renewals}, []
    for place, own in enumerate(choice.insurer.placements):
        lines = [choice.insurer.lines[i].line for i in own.lines]
        layers = [each for each in own.programme.treaties if each.kind == "xl"]
        if layers and (past := [line.claims for line in lines if line.claims is not None and not line.is_event]):
            earlier = [each.programme for each in choice.insurer.placements[:place] if set(each.lines) & set(own.lines)]
            claims = np.concatenate(past)
            for programme in earlier:
                claims = claims - sum(programme.takes(claims))
            taken = zip(own.programme.treaties, own.programme.takes(claims), strict=True)
            above = np.count_nonzero(sum(amounts for treaty, amounts in taken if treaty.kind == "xl"))
            counts.append(
                f"{figures.count(int(above), 'past claim') if above else 'no past claim'} for {titles[own.renewal]}"
            )
    return f"The lowest retention was passed by {listing(counts, _MOST_RENEWALS)}." if counts else ""


def choice_headlines(report: Report, choice: Choice) -> None:
    """The figures that `compare` and `vary` follow."""
    found, held = choice.figures, choice.insurer.capital
    report.headline("capital_needed", found.capital_needed, "Capital needed")
    cover = held / found.capital_needed if found.capital_needed > 0 else np.nan
    report.headline("capital_cover", cover, "Capital cover", "number")
    report.headline("expected_result", found.expected_result, "Expected result")
    report.headline("reinsurance_premium", sum(each.cost for each in choice.insurer.covers), "Price of reinsurance")


def choice_page_one(
    report: Report, company: Company, choice: Choice, further: Choice | None, backtest: pd.DataFrame | None = None
) -> None:
    """The cover to sign or to ask for, what it does for the company, and how sure that is."""
    close, others = _alternatives(report, company, choice)
    _decision(report, company, choice, further, bool(close))
    found, insurer = choice.figures, choice.insurer
    shown = {
        "Price of reinsurance, a year": report.amount(sum(each.cost for each in insurer.covers)),
        "Expected result": report.amount(found.expected_result),
        "Capital needed": report.amount(max(found.capital_needed, 0)),
    }
    if found.capital_needed > 0:
        shown["Capital cover"] = figures.times(insurer.capital / found.capital_needed)
    if not insurer.covers:
        shown = {f"{label}, with no reinsurance": text for label, text in list(shown.items())[1:]}
    report.key_figures(shown)
    _terms(report, company, choice)
    if close:
        report.finding("It is a close call.", *close, *others)
        report.answer("doubt", "It is a close call.", *close)
    elif others:
        report.finding("Other choices meet the appetite too.", *others)
    evidence = _evidence(report, further or choice)
    lead = "The recoveries rest on our model of next year's claims."
    sure = f"The capital needed has a simulation error of about {report.amount(found.error)}."
    report.certainty(lead, evidence, track_record(backtest) or sure)
    report.answer("cover", "", evidence and f"{lead} {evidence}")
    for terms in terms_in_words(report, choice) or ["no cover"]:
        report.answer("terms", terms)
    lines = [each.line for each in insurer.lines if not each.is_event]
    restating.basis(report, lines, restating.at_trial_inflation(lines))
    under_cover(report, company, choice)
