"""Page 1 of the reinsurance report."""

from math import inf, isfinite

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import level, one_in
from cedent.prose import restating
from cedent.prose.experience import track_record
from cedent.prose.reinsurance.on_cover import the_rule
from cedent.prose.reinsurance.on_optimum import in_units
from cedent.report.writer import Report
from cedent.studies.reinsurance.advice import Advice, survives

_TIE = 0.002  # of the premium: values closer than this are no ground for a choice


def _key_figures(report: Report, advice: Advice) -> None:
    uncovered, advised = advice.table.iloc[0], advice.table.iloc[1]
    if not advice.row:
        report.key_figures(
            {
                "Expected result": report.amount(uncovered.expected_result),
                "Loss in a bad year": report.amount(max(uncovered["var"], 0)),
                "Loss limit passed in": one_in(uncovered.ruin_probability),
            }
        )
        return
    report.key_figures(
        {
            "Price, a year": report.amount(advised.reinsurance_premium),
            "Expected result": report.amount(advised.expected_result),
            "Loss limit passed, with it": one_in(advised.ruin_probability),
            "Loss limit passed, without": one_in(uncovered.ruin_probability),
        }
    )


def _effect(report: Report, advice: Advice) -> None:
    uncovered, advised = advice.table.iloc[0], advice.table.iloc[1]
    cost, freed = uncovered.expected_result - advised.expected_result, uncovered.tvar - advised.tvar
    report.finding(
        f"After recoveries it {'costs' if cost >= 0 else 'gains'} {report.amount(abs(cost))} a year.",
        f"It {'takes' if freed >= 0 else 'adds'} {report.amount(abs(freed))} {'off' if freed >= 0 else 'to'} the mean "
        f"loss of the worst {level(advice.options.buyer.chance)} of years.",
        f"The line comes near its loss limit in {one_in(advised.near_ruin_probability)}, against "
        f"{one_in(uncovered.near_ruin_probability)} without cover.",
    )


def _no_cover(report: Report, advice: Advice) -> None:
    buyer, uncovered = advice.options.buyer, advice.table.iloc[0]
    why = "No quote that meets it is worth its price." if advice.is_quoted else "We meet it without cover."
    report.finding("Buy no reinsurance.", f"The rule is {the_rule(report, buyer)}.", why)
    spare = "The premium alone meets such a year's claims."
    if uncovered["var"] > 0:
        spare = f"Cover would be needed if the loss limit were below {report.amount(uncovered['var'])}."
    report.finding(f"The expected result is {report.amount(uncovered.expected_result)}.", spare)


def _nothing_will_do(report: Report, advice: Advice) -> None:
    buyer, table = advice.options.buyer, advice.options.programmes
    if not advice.is_quoted:
        report.finding(
            "No treaty on offer is enough.",
            f"No terms give {the_rule(report, buyer)}: cover costs more premium than the risk that it removes.",
        )
        report.finding(
            "Raise the loss limit, or allow a quota share.",
            f"Without cover, it would have to be {report.amount(table['var'][0])}.",
        )
        return
    nearest = table.iloc[1:].sort_values("ruin_probability").iloc[0]
    report.finding("Sign none of the quotes: none is safe enough.", f"The rule is {the_rule(report, buyer)}.")
    report.finding(
        f"The nearest is {nearest.programme}.",
        f"It passes the loss limit in {one_in(nearest.ruin_probability)}, and comes near it in "
        f"{one_in(nearest.near_ruin_probability)}. It would need a limit of {report.amount(nearest['var'])}.",
    )
    if (instead := advice.instead) and instead.row:
        report.finding(
            f"Ask the market for {instead.outcome.programme.in_words(report.unit)}.", "That would meet the rule."
        )


def _to_ask_for(report: Report, advice: Advice) -> None:
    buyer, found, advised = advice.options.buyer, advice.outcome, advice.table.iloc[1]
    last, use = found.programme.quotes[-1].treaty, found.uses[-1]
    terms = []
    if found.programme.quotes[0].kind == "quota_share":
        terms.append(f"The quota share is costed at a commission of {level(buyer.expense_ratio)}.")
    if last.kind == "xl":
        terms.append(f"The layer pays in {one_in(use.attaches)}, and needs free reinstatements.")
    if last.kind == "stop_loss":
        loss = last.terms["retention"] + found.upfront - buyer.book.premium
        terms.append(f"It pays in {one_in(use.attaches)}, and such a year loses {report.amount(max(loss, 0))}.")
    report.finding(
        f"Ask the market for {found.programme.in_words(report.unit)}.",
        f"That leaves {the_rule(report, buyer)}.",
        *terms,
    )
    most = advised.most_worth_paying
    if isfinite(most) and last.kind == "quota_share":
        least_commission = 1 - most / (advised.ceded * buyer.prices.gross_premium)
        report.finding(
            f"Accept no commission below {figures.percent(max(least_commission, 0), 3)}.",
            f"That is a price of at most {report.amount(most)} a year, after commission.",
        )
    elif isfinite(most):
        is_combined = len(found.uses) > 1
        others = found.upfront - found.premiums[-1]
        report.finding(
            f"Pay at most {report.amount(most - others)} a year for {'the layer' if is_combined else 'it'}.",
            f"We expect a quote near {report.amount(found.premiums[-1])}. Above our ceiling, these terms "
            "are no longer safe enough, or other cover is cheaper.",
        )


def _tied(advice: Advice, wins: pd.DataFrame) -> list[int]:
    """The rows that cannot be told from the best: within simulation error, or winning nearly as often."""
    table, best = advice.options.programmes, advice.row
    slack = 2 * np.hypot(table.value_se, table.value_se[best]) + _TIE * advice.options.buyer.book.premium
    close = table.value[best] - table.value <= slack
    if len(wins):
        close |= (wins.win_share >= wins.win_share[best] - 0.1) & (wins.win_share > 0.2)
    return [row for row in advice.options.ranking[1:] if close[row]]


def _to_sign(report: Report, advice: Advice, wins: pd.DataFrame) -> None:
    table, ranking = advice.options.programmes, advice.options.ranking
    names, best = table.programme.replace("none", "no cover"), advice.row
    rule = f"Of the quotes that leave {the_rule(report, advice.options.buyer)},"
    if tied := _tied(advice, wins):
        report.finding(
            f"It is a tie: choose {' or '.join(names[[best, *tied]])}.",
            f"{rule} these are the best value, and the data cannot tell them apart. The figures are for {names[best]}.",
        )
    else:
        report.finding(
            f"Sign the quote '{names[best]}'.",
            f"{rule} it is the {'best value' if len(ranking) > 1 else 'only one'}.",
            f"It is {advice.outcome.programme.in_full(report.unit)}.",
        )
    if best:
        _effect(report, advice)
    if len(ranking) > 1 and not tied:
        gap = table.value[best] - table.value[ranking[1]]
        report.finding(f"Next best is '{names[ranking[1]]}'.", f"It is worth {report.amount(gap)} a year less.")


def _how_sure(report: Report, advice: Advice, ranges: pd.DataFrame, wins: pd.DataFrame) -> tuple[str, str]:
    line = advice.options.buyer.book.line
    if len(wins):
        share, none_does = wins.win_share[advice.row], 1 - wins.win_share.sum()
        if not advice.is_possible:
            return (
                "The data leave some doubt.",
                f"Had the past claims fallen otherwise, no quote would be safe enough in {none_does:.0%} of cases.",
            )
        sentences = [f"Had the past claims fallen otherwise, it would still be the best in {share:.0%} of cases."]
        rival = wins.win_share.drop(advice.row).idxmax()
        if wins.win_share[rival] > 0.2:
            name = f"'{advice.options.programmes.programme[rival]}'" if rival else "buying no reinsurance"
            sentences.append(f"In {wins.win_share[rival]:.0%} {name} would be.")
        if none_does > 0.05:
            sentences.append(f"In {none_does:.0%} no quote would be safe enough.")
        return "The choice is firm." if share >= 0.8 else "The choice is not firm.", " ".join(sentences)
    if ranges.empty or line.claims is None or not advice.is_possible:
        why = "The figures are as sound as the claims model that they rest on."
        return "How sure this is has not been measured.", why
    first = advice.outcome.programme.quotes[0].kind if advice.row else "xl"
    row = ranges.sort_values("treaty", key=lambda treaty: treaty != first, kind="stable").iloc[0]
    sample = f"When the {len(line.claims):,} claims are resampled,"
    if not advice.row:
        lead = "This is firm." if row.no_cover_share >= 0.95 else "This is not certain."
        return lead, f"{sample} cover is needed in {1 - row.no_cover_share:.0%} of cases."
    if not (row.low > 0 and row.high < inf):
        shares = {"no cover is needed": row.no_cover_share, "no terms are safe enough": row.infeasible_share}
        found = figures.listing(f"{words} in {share:.0%} of cases" for words, share in shares.items() if share)
        return "The terms are a starting point.", f"{sample} {found}."
    what, ends = "the highest safe retention", [in_units(report, row.treaty, end) for end in (row.low, row.high)]
    if row.treaty == "quota_share":
        what, ends = "the share to cede, with a quota share alone,", ends[::-1]
    return (
        "The terms are well determined." if row.high / row.low < 1.25 else "The terms are uncertain.",
        f"{sample} {what} lies between {ends[0]} and {ends[1]} in 9 cases of 10.",
    )


def _heavy_tail(report: Report, advice: Advice) -> None:
    line = advice.options.buyer.book.line
    is_heavy = line.params["tail_index"] >= 0.5 if line.splice else True
    if is_heavy and line.severity.moment(2) == inf and line.claims is not None:
        unseen = line.frequency.mean * (line.severity.mean - float(line.severity.limited(line.claims.max())))
        report.warning(
            f"The largest claims have a heavy tail. {report.amount(unseen)} of the expected claims a year comes from "
            f"beyond the largest seen so far, {report.amount(line.claims.max())}.",
            at_stake=unseen,
        )


def _for_the_index(report: Report, advice: Advice, wins: pd.DataFrame, how_sure: str) -> None:
    if not (advice.is_possible and advice.row):
        report.answer("terms", "no cover")
        return
    uncovered, advised, found = advice.table.iloc[0], advice.table.iloc[1], advice.outcome
    terms, buyer = found.programme.in_words(report.unit), advice.options.buyer
    report.answer("terms", terms)
    lead = f"The quote '{found.programme.name}': {terms}." if advice.is_quoted else f"To ask for: {terms}."

    def result(loss: float) -> str:
        return f"{'loses' if loss >= 0 else 'still gains'} {report.amount(abs(loss))}"

    report.answer(
        "cover",
        lead,
        "Another choice is as good, on these data." if advice.is_quoted and _tied(advice, wins) else "",
        f"Its {'price' if advice.is_quoted else 'expected price'} is {report.amount(advised.reinsurance_premium)} a "
        "year,",
        f"or {report.amount(uncovered.expected_result - advised.expected_result)} after expected recoveries.",
        f"In {one_in(buyer.chance)} the line {result(advised['var'])} with it, and {result(uncovered['var'])} without.",
        f"Its loss limit is {report.amount(buyer.capital, True)}.",
        how_sure,
    )


def _basis(report: Report, advice: Advice) -> None:
    book, verdict = advice.options.buyer.book, ""
    inflated = restating.at_trial_inflation([book.line])[0]
    if book.line.is_in_old_money and advice.is_possible:
        holds = inflated.mean < inf and survives(advice, inflated)
        verdict = f"The advice would {'still' if holds else 'then not'} be safe enough."
    restating.basis(report, [book.line], [inflated], verdict)
    restating.loss_ratio(report, book.line.mean, book.premium)


def headlines(report: Report, advice: Advice, case: pd.DataFrame) -> None:
    """The figures that `compare` and `vary` follow."""
    report.headline("advised_result", advice.table.expected_result[1], "Expected result with the advised cover")
    report.headline("advised_premium", advice.table.reinsurance_premium[1], "Price of the advised cover")
    book = advice.options.buyer.book
    need, options = book.gross_need(case.ruin_probability[0]), case[case.comparable & (case.status == "optimal")]
    result = (options if len(options) else case).expected_result.iloc[0]
    if need <= case.risk_capital[0]:
        result = book.premium - book.gross.mean
    report.headline("expected_result", result, "Expected result at the theoretical optimum")
    labels = {
        "xl": "Excess of loss retention",
        "stop_loss": "Stop loss priority",
        "surplus": "Surplus retention",
        "quota_share": "Quota share, the share not ceded",
    }
    terms = case.set_index("treaty").parameter
    for treaty in (treaty for treaty in labels if treaty in terms):
        kind = "percent" if treaty == "quota_share" else "amount"
        report.headline(f"{treaty}_parameter", terms[treaty], labels[treaty], kind)
    report.headline("expected_claims", book.gross.mean, "Expected claims")
    report.headline("gross_capital", need, "Loss in a bad year, without cover")


def page_one(
    report: Report, advice: Advice, ranges: pd.DataFrame, wins: pd.DataFrame, backtest: pd.DataFrame | None = None
) -> None:
    """The cover to buy, what it costs and does, and how sure that is."""
    if not advice.is_possible:
        _nothing_will_do(report, advice)
    elif not advice.row and not (advice.is_quoted and _tied(advice, wins)):
        _no_cover(report, advice)
    elif advice.is_quoted:
        _to_sign(report, advice, wins)
    else:
        _to_ask_for(report, advice)
        _effect(report, advice)
    _key_figures(report, advice)
    how_sure = _how_sure(report, advice, ranges, wins)
    report.certainty(*how_sure, track_record(backtest))
    report.answer("doubt", *how_sure)
    _for_the_index(report, advice, wins, how_sure[0])
    _heavy_tail(report, advice)
    _basis(report, advice)
