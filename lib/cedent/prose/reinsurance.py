"""The sentences of the reinsurance report."""

from math import inf, isfinite, isnan
from typing import Any

import pandas as pd

from cedent import figures
from cedent.figures import level, one_in, percent
from cedent.prose.experience import past_years, tail
from cedent.prose.lines import assumptions, fit_verdict, fit_view
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.reinsurance import Book
from cedent.vocabulary import word

__all__ = [
    "checks",
    "findings",
    "fits",
    "gross",
    "individual",
    "inputs",
    "past_years",
    "tail",
    "intervals",
    "lundberg",
    "optimal",
    "result",
    "several_lines",
    "shortcuts",
]
_TERM = {"quota_share": "retained share", "stop_loss": "level"}


def _parameter(report: Report, treaty: str, value: float) -> str:
    return percent(value, 3) if treaty == "quota_share" else report.amount(value)


def _treaty(report: Report, row: Any) -> str:
    if row.treaty == "quota_share" or isnan(row.parameter):
        return f"a quota share that keeps {percent(row.parameter if row.treaty == 'quota_share' else row.share, 3)}"
    at = report.amount(row.parameter)
    if row.treaty == "stop_loss":
        return f"a stop loss that pays the year's claims above {at}"
    if row.treaty == "surplus":
        return f"a surplus treaty with a retention of {at} per risk"
    return f"excess of loss with a retention of {at} per claim" + (
        f", keeping {percent(row.share, 3)} of the rest" if row.share < 1 else ""
    )


def _with_terms(report: Report, table: pd.DataFrame) -> pd.DataFrame:
    """With a column of terms in words. They carry their own unit wherever the table's amounts may be in millions."""
    size = table[["risk_capital", "net_premium", "reinsurance_premium"]].abs().max().max()
    scaled = figures.scale_for(size, report.unit, thousands=False)[0] > 1

    def cell(row: Any) -> str:
        if row.status != "optimal":
            return word(row.status)
        if row.treaty == "quota_share":
            return percent(row.parameter, 3)
        retention = (
            "No XL"
            if isnan(row.parameter)
            else report.amount(row.parameter)
            if scaled
            else figures.number(row.parameter, 4)
        )
        return retention if isnan(row.share) else f"{retention}, keep {percent(row.share, 3)}"

    return table.assign(terms=[cell(row) for row in table.itertuples()])


def inputs(report: Report, book: Book) -> None:
    line = book.line
    report.files()
    assumptions(report, [line])
    own = book.stop_loss_loading
    report.text(
        f"The {len(line.claims):,} claims used average {report.amount(line.claims.mean())}, "
        f"and the largest is {report.amount(line.claims.max())}."
        if line.claims is not None
        else "",
        f"The premium left for claims is {report.amount(book.premium)} a year.",
        f"The reinsurer charges its expected payments plus {level(book.reinsurer_loading)}"
        + ("." if own is None else f", or plus {level(own)} for a stop loss."),
        "Those payments are scaled to the mean of the past claims." if book.price_on == "sample" else "",
        "A quota share shares the premium and the claims alike.",
    )


def fits(report: Report, book: Book, table: pd.DataFrame, ratios: pd.DataFrame) -> None:
    shown = fit_view(table[table.method == "ml"], ["family", "parameters", "aic", "ks_p", "chi_square_p", "evc"])
    report.table(
        "fits", table, "Each family fitted by likelihood, best first. The workbook has the other three methods.", shown
    )
    report.data("likelihood_ratios", ratios)
    fit_verdict(report, book.line, table)
    earned = [
        f"the {word(row.richer, False)} over the {word(row.simpler, False)}"
        for row in ratios.itertuples()
        if row.p_value < 0.05
    ]
    if len(ratios):
        report.text(
            f"Likelihood-ratio tests at 5% prefer {figures.listing(earned)}."
            if earned
            else "No likelihood-ratio test at 5% supports an extra parameter."
        )


def gross(report: Report, book: Book, quantiles: pd.DataFrame) -> None:
    exact = quantiles[
        (quantiles.method == "exact") & ((quantiles.basis == "fitted") | (book.line.family != "empirical"))
    ]
    report.table(
        "gross_quantiles",
        quantiles,
        "The amount that a year's claims stay within, at each level.",
        wide(exact, "basis", "level", "value"),
    )
    top = exact[exact.level == exact.level.max()].set_index("basis")
    report.text(
        f"A year's claims average {report.amount(book.gross.mean)}, and exceed {report.amount(top.value['fitted'])} "
        f"in {one_in(1 - exact.level.max())}.",
        f"Drawing from the past claims alone gives {report.amount(top.value['sample'])} for that year, "
        "but allows no claim larger than those seen."
        if "sample" in top.index
        else "",
    )


def result(report: Report, book: Book, summary: pd.DataFrame) -> None:
    shown = summary if book.line.family != "empirical" else summary.head(1)
    columns = ["basis", "mean", "sd", "loading", "expected_result", "loss_probability", "solvency_i_margin"]
    report.table("premium", summary, "Annual claims and the result without reinsurance.", shown[columns])
    row = summary.iloc[0]
    report.text(
        f"The premium is {percent(abs(row.loading), 3)} {'above' if row.loading >= 0 else 'below'} expected claims, "
        f"and the line makes a loss in {one_in(row.loss_probability)}.",
        "The model's tail is so heavy that the standard deviation is infinite; quantiles and TVaR still exist."
        if row.sd == inf
        else "",
        "The Solvency I margin is historical, shown for reference: the higher of 18% of gross premium and 26% "
        "of claims.",
    )
    if row.loading <= 0:
        report.warning(
            "The premium does not cover expected claims. Reinsurance can limit the loss of a bad year, "
            "but cannot make this line profitable."
        )


def optimal(report: Report, table: pd.DataFrame, case: pd.DataFrame) -> None:
    columns = ["treaty", "terms", "reinsurance_premium", "cost", "expected_result", "full_loss_probability", "tvar"]
    first = case.iloc[0]
    caption = (
        f"The best terms of each treaty, for risk capital of {report.amount(first.risk_capital, True)} and a "
        f"{level(first.ruin_probability)} chance of ruin."
    )
    report.table(
        "optimal",
        table,
        f"{caption} TVaR is the mean loss in that share of years.",
        _with_terms(report, case)[columns],
        {"terms": "number"},
    )
    report.data("decision", case)
    if not case.comparable.all():
        report.text(
            "The surplus is worked out on the past claims, which alone carry sums insured, "
            "and the others on the model. Its result is not comparable with theirs."
        )
    exact = _with_terms(report, table[table.method == "exact"])
    if len(exact) > exact.treaty.nunique():
        grid = wide(exact, ["ruin_probability", "risk_capital"], "treaty", "terms", "number")
        report.show(
            grid, "The best retained share, retention or priority in every case. The workbook has each one's result."
        )


def shortcuts(report: Report, table: pd.DataFrame, case: pd.DataFrame) -> None:
    first = case.iloc[0]
    own = table[(table.ruin_probability == first.ruin_probability) & (table.risk_capital == first.risk_capital)]
    own = own[own.treaty.isin(own.treaty[own.method != "exact"])]
    columns = ["treaty", "method", "terms", "true_ruin_probability", "cost_against_exact"]
    if own.empty:
        return
    report.show(
        _with_terms(report, own)[columns],
        "The shortcuts in the leading case, each judged by the exact model.",
        {"terms": "number"},
    )
    quick = own[own.method != "exact"]
    unsafe = quick[quick.true_ruin_probability > 1.05 * first.ruin_probability]
    dear = quick.cost_against_exact.max()
    report.text(
        f"{len(unsafe)} of the {len(quick)} shortcut answers would leave the chance of ruin above the accepted "
        f"{level(first.ruin_probability)}, at worst {percent(unsafe.true_ruin_probability.max())}."
        if len(unsafe)
        else "No shortcut leaves the chance of ruin noticeably above the accepted level.",
        f"The most cautious gives up {report.amount(dear)} of expected result a year." if dear > 0 else "",
    )


def lundberg(report: Report, table: pd.DataFrame, case: pd.DataFrame) -> None:
    first = case.iloc[0]
    own = table[
        (table.ruin_probability == first.ruin_probability)
        & (table.risk_capital == first.risk_capital)
        & table.treaty.isin(case.treaty)
    ]
    report.table(
        "lundberg",
        table,
        "Lundberg's bound net of each optimal treaty, in the leading case.",
        own[["treaty", "adjustment_coefficient", "bound"]],
    )
    if own.bound.isna().any():
        report.text(
            "A dash means that no bound exists: the retained claims have a heavy tail, "
            "or the net premium has no margin."
        )


def _bound(report: Report, treaty: str, value: float) -> str:
    return (
        "no cover needed" if value == inf else "no cover is enough" if value == 0 else _parameter(report, treaty, value)
    )


def intervals(report: Report, table: pd.DataFrame) -> None:
    shown = pd.DataFrame([
        {"treaty": row.treaty, "Estimate": _bound(report, row.treaty, inf if isnan(row.parameter) else row.parameter),
         "Lowest 5%": _bound(report, row.treaty, row.low), "Highest 5%": _bound(report, row.treaty, row.high),
         "No cover needed": row.no_cover_share, "No cover is enough": row.infeasible_share}
        for row in table.itertuples()
    ])  # fmt: skip
    caption = (
        f"The best terms on {figures.count(table.resamples.max(), 'resample')} of the claims. "
        "The last two columns are shares of the resamples."
    )
    report.table(
        "retention_intervals",
        table,
        caption,
        shown,
        dict.fromkeys(["No cover needed", "No cover is enough"], "percent"),
    )


def individual(report: Report, table: pd.DataFrame) -> None:
    report.table(
        "individual_model", table, "The policies' annual claims at each level.", ["level", "individual", "collective"]
    )
    row = table.iloc[-1]
    report.text(
        f"Both have a mean of {report.amount(row['mean'])}. The standard deviation is "
        f"{report.amount(row.individual_sd)} policy by policy, and",
        f"{report.amount(row.collective_sd)} in the collective model, which lets a policy claim twice. "
        f"Sums are taken in steps of {report.amount(row.step)}.",
    )


def several_lines(report: Report, table: pd.DataFrame) -> None:
    retentions = ["No cover needed" if isnan(value) else report.amount(value) for value in table.retention]
    shown = table[["line", "mean", "sd", "loading", "share"]].assign(retention=retentions)
    report.table(
        "de_finetti", table, "Each line's retained share, and the excess of loss retention that keeps as much.", shown
    )
    sampled, common = table.line[table.basis == "sample"], table.common_share.iloc[0]
    report.text(
        f"One share for all lines would be {percent(common, 3)}. These shares earn as much with the least variance."
        if common < 1
        else "Together the lines need no cover by this rule.",
        f"The model of {figures.listing(sampled)} has no variance, so that of the past claims is used."
        if len(sampled)
        else "",
    )


def checks(report: Report, book: Book, quantiles: pd.DataFrame, table: pd.DataFrame) -> None:
    own = quantiles[(quantiles.method != "exact") & ((quantiles.basis == "fitted") | (book.line.family != "empirical"))]
    shown = own.groupby(["basis", "method"], sort=False).filter(lambda rows: rows.against_exact.notna().any())
    shown = shown.assign(against_exact=shown.against_exact.round(5))
    report.show(
        wide(shown, ["basis", "method"], "level", "against_exact"),
        "How far each method's quantile of annual claims is from the exact one.",
    )
    absent = own.drop(shown.index).groupby("basis", sort=False).method.unique()
    missing = "; ".join(
        f"on the {word(basis, False)}, {figures.listing(word(name, False) for name in names)}"
        for basis, names in absent.items()
    )
    exact = quantiles[(quantiles.method == "exact") & (quantiles.value > 0)]
    optimum = (table.parameter_error / table.parameter).max()
    report.text(
        f"Some methods give no figure, because the moments do not exist or are beyond the method: {missing}."
        if missing
        else "",
        f"The exact quantiles' estimated numerical error is at most {percent((exact.error / exact.value).max(), 1)}."
        if len(exact)
        else "",
        f"That of the optimal terms is at most {percent(optimum, 1)}." if isfinite(optimum) else "",
    )


def _certainty(report: Report, book: Book, lead: Any, table: pd.DataFrame) -> None:
    own = table[table.treaty == ("xl" if lead.treaty == "xl_quota_share" else lead.treaty)]
    if book.line.claims is None or table.empty:
        report.finding(
            "How sure this is has not been measured.",
            "The claim size was given, or resampling was turned off, so the figures are as sound as the assumptions.",
        )
        return
    row = (own if len(own) else table).iloc[0]
    sample = f"When the {len(book.line.claims):,} claims are resampled,"
    if lead.status == "no_cover_needed":
        report.finding(
            "This is firm." if row.no_cover_share >= 0.95 else "This is not certain.",
            f"{sample} cover is needed in {1 - row.no_cover_share:.0%} of cases.",
        )
        return
    term = f"{word(row.treaty, False)} {_TERM.get(row.treaty, 'retention')}"
    if row.low > 0 and row.high < inf:
        spread = row.high / row.low
        verdict = "The terms are well determined." if spread < 1.25 else "The terms are uncertain."
        report.finding(
            verdict,
            f"{sample} the best {term} lies between {_parameter(report, row.treaty, row.low)} and "
            f"{_parameter(report, row.treaty, row.high)} in 9 cases of 10.",
        )
        return
    ends = [f"no cover is needed in {row.no_cover_share:.0%} of cases"] * bool(row.no_cover_share)
    ends += [f"no {term} is enough in {row.infeasible_share:.0%} of cases"] * bool(row.infeasible_share)
    report.finding(
        "The claims leave the answer very uncertain.",
        f"{sample} {figures.listing(ends)}. Treat the terms as a starting point.",
    )


def findings(report: Report, book: Book, case: pd.DataFrame, ranges: pd.DataFrame) -> None:
    options = case[case.comparable & (case.status == "optimal")]
    lead = (options if len(options) else case).iloc[0]
    chance, capital, bare = lead.ruin_probability, lead.risk_capital, book.premium - book.gross.mean
    rule = (
        f"at most a {level(chance)} chance of losing more than the risk capital of {report.amount(capital, True)} "
        "in a year"
    )
    gross_ruin, need = 1 - float(book.gross.cdf(book.premium + capital)), book.gross_need(chance)
    if need <= capital:
        lead = case[case.comparable].iloc[0]
        report.finding(
            "Buy no reinsurance.",
            f"The rule is {rule}. Without cover that happens in {one_in(gross_ruin)}, so cover would only cost money.",
        )
        spare = (
            f"Cover would be needed if the risk capital fell below {report.amount(need)}."
            if need > 0
            else "The premium alone meets such a year's claims."
        )
        report.finding(f"The expected result is {report.amount(bare)}.", spare)
    elif options.empty:
        report.finding(
            "No treaty on offer is enough.",
            f"No terms give {rule}: cover costs more premium than the risk that it removes. Add capital, "
            "or allow a quota share.",
        )
    else:
        report.finding(
            f"Buy {_treaty(report, lead)}.", f"Of the treaties that give {rule}, it has the highest expected result."
        )
        report.finding(
            f"It costs {report.amount(lead.cost)} a year on average."
            if lead.cost >= 0
            else f"It gains {report.amount(-lead.cost)} a year on average.",
            f"That is the reinsurance premium of {report.amount(lead.reinsurance_premium)} less the expected "
            f"recoveries. The expected result goes from {report.amount(bare)} to "
            f"{report.amount(lead.expected_result)}.",
            f"Without cover, the capital is lost in {one_in(gross_ruin)}.",
        )
        _alternative(report, book, options)
    if need <= capital or len(options):
        _certainty(report, book, lead, ranges)
    if book.gross.sd == inf:
        report.warning(
            "The claim size has so heavy a tail that its variance may be infinite. "
            "The results rest on claims larger than any seen so far."
        )
    best = {row.treaty: row for row in case.itertuples()}
    report.headline(
        "expected_result", bare if need <= capital else lead.expected_result, "Expected result with the best cover"
    )
    for treaty, label in (
        ("xl", "Excess of loss retention"),
        ("stop_loss", "Stop loss priority"),
        ("surplus", "Surplus retention"),
        ("quota_share", "Retained quota share"),
    ):
        if treaty in best:
            report.headline(
                f"{treaty}_parameter", best[treaty].parameter, label, "percent" if treaty == "quota_share" else "amount"
            )
    report.headline("expected_claims", book.gross.mean, "Expected claims")
    report.headline("gross_capital", need, "Capital needed without cover")


def _alternative(report: Report, book: Book, options: pd.DataFrame) -> None:
    lead = options.iloc[0]
    if len(options) > 1:
        second = options.iloc[1]
        margin = book.reinsurer_loading if book.stop_loss_loading is None else book.stop_loss_loading
        report.finding(
            f"Next best is {_treaty(report, second)}.",
            f"It costs {report.amount(second.cost)} a year.",
            "It becomes the better buy if the stop loss is quoted at a margin above "
            f"{percent(lead.break_even_loading)}, where {level(margin)} is assumed."
            if isfinite(lead.break_even_loading)
            else "",
        )
    if lead.treaty == "stop_loss":
        report.warning(
            "Under this stop loss no year loses more than the risk capital, "
            f"but all of it is lost in {one_in(lead.full_loss_probability)}. If that is too often, buy other cover."
        )
