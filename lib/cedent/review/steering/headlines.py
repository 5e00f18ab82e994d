"""Each study's headlines, from a review's stages alone: what its notebook would give, with no report."""

from collections.abc import Callable, Collection, Iterable
from math import isfinite, nan
from typing import Any, NamedTuple

import pandas as pd

from cedent import inputs
from cedent.inputs.schema import CompanyFile
from cedent.loss import Line
from cedent.prose import alm as say_alm
from cedent.prose import reinsurance as say_reinsurance
from cedent.prose import reserving as say_reserving
from cedent.prose.plan import on_findings as say_plan
from cedent.prose.retention_maxima import on_findings as say_retention_maxima
from cedent.prose.solvency import on_findings as say_solvency
from cedent.prose.xl_aggregate import on_findings as say_xl_aggregate
from cedent.studies import reinsurance, reserving, retention_maxima, xl_aggregate
from cedent.studies.reinsurance.advice import Advice


class Headline(NamedTuple):
    value: float
    label: str
    kind: str


class Headlines(dict[str, Headline]):
    """As much of a report as takes headlines."""

    def headline(self, name: str, value: float, label: str, kind: str = "amount") -> None:
        self[name] = Headline(float(value) if isfinite(value) else nan, label, kind)


def _for_study(review: Any, study: str) -> Any:
    p = review.parameters
    return p.model_copy(update={"study": study}) if isinstance(p, CompanyFile) else p


def _reserving(report: Any, review: Any) -> None:
    stylised = None
    if line := review.lines.get(""):
        keys = line.past.p
        multiples = keys.reinsurance.retention_multiples if keys.reinsurance else []
        stylised = reserving.net_reserve([line.estimate.lead], inputs.cover_severities(keys), multiples)
    say_reserving.headlines(report, review.reserve, stylised)


def advice(review: Any) -> Advice:
    """For a file of one line's reinsurance."""
    line, p = review.line(), review.parameters
    chance, capital = p.leading_case
    buyer = reinsurance.Buyer(line.book(line.claims), chance, capital, p.expense_ratio, p.cost_of_capital, p.seed)
    return reinsurance.advise(buyer, inputs.programmes(p))


def _reinsurance(report: Any, review: Any) -> None:
    if isinstance(review.parameters, CompanyFile):
        return say_reinsurance.choice_headlines(report, review.choice)
    advised, (chance, capital) = advice(review), review.parameters.leading_case
    book = advised.options.buyer.book
    case = reinsurance.leading_case(book, reinsurance.optimal(book, [chance], [capital]), chance, capital)
    say_reinsurance.headlines(report, advised, case)


def _leading_pair(lines: list[Line], options: Any) -> pd.DataFrame:
    covered = xl_aggregate.covered(lines, options.retentions, options.limit)
    pairs = xl_aggregate.tails(covered, xl_aggregate.equivalents(covered, options.retentions), options.level)
    pairs = xl_aggregate.priced(pairs, options.sd_loading, options.cost_of_capital)
    lower, upper = options.leading_pair
    return pairs[(pairs.lower == lower) & (pairs.upper == upper)]


def _xl_aggregate(report: Any, review: Any) -> None:
    p = _for_study(review, "xl_aggregate")
    say_xl_aggregate.headlines(report, p.source.stages("pair", _leading_pair, inputs.lines(p), inputs.options(p)))


def _retention_maxima(report: Any, review: Any) -> None:
    options = inputs.options(p := _for_study(review, "retention_maxima"))
    retained = retention_maxima.Retained(inputs.moments(p) if options.moments else inputs.line(p), options.retentions)
    chances, loading = options.ruin_probability, options.loading
    curves = retention_maxima.k_curves(retention_maxima.capital(retained, options.expected_claims, chances, loading))
    asking = [(company.name, company.capital, company.expected_claims) for company in options.companies]
    asked = retention_maxima.companies(retained, asking, chances, loading, options.rate_fluctuation)
    say_retention_maxima.headlines(report, retained, curves, asked, chances[0])


OF_STUDY: dict[str, Callable[[Any, Any], None]] = {
    "reserving": _reserving,
    "reinsurance": _reinsurance,
    "alm": lambda report, review: say_alm.headlines(report, review.insurer),
    "solvency": lambda report, review: say_solvency.headlines(report, review.position),
    "plan": lambda report, review: say_plan.headlines(report, review.plan),
    "xl_aggregate": _xl_aggregate,
    "retention_maxima": _retention_maxima,
}
ON_THE_COVER = ("reinsurance", "alm", "solvency", "plan")  # a company's studies that assume its choice of cover


def leading(studies: Collection[str]) -> list[str]:
    """Of a company's reports, those that give its headlines. That on capital has those of reinsurance too."""
    wanted = "reserving", "alm" if "alm" in studies else "reinsurance", "solvency", "plan"
    return [study for study in wanted if study in studies]


def studies(p: Any) -> list[str]:
    """Those that a review has the headlines of. The two on retentions only inform, and count where a file asks."""
    if not isinstance(p, CompanyFile):
        return [study for study, schema in inputs.schema.STUDIES.items() if isinstance(p, schema)]
    allowed = [study for study, lacking in p.lacks.items() if not lacking]
    return leading(allowed) + [study for study in p.asks_for if study in allowed]


def of_studies(review: Any, names: Iterable[str]) -> Headlines:
    found = Headlines()
    for study in names:
        OF_STUDY[study](found, review)
    return found
