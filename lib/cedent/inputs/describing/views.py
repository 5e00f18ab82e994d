"""A company, as the studies of single claims take it."""

from dataclasses import replace
from typing import Any

from cedent.company import Company, capital_held, steps
from cedent.errors import NotEnoughData, suggest
from cedent.figures import number
from cedent.inputs.schema import CompanyFile, Reinsurance, RetentionMaxima, XlAggregate
from cedent.inputs.schema.retention_maxima import AskingCompany
from cedent.loss import Empirical, Line
from cedent.reading.rows import matching
from cedent.studies.reinsurance.market import round_figures

_CLAIMS_A_YEAR = (3, 1)  # above the retentions that are compared by default


def _without_bulk(line: Line) -> Line:
    return replace(line, small=None)


def with_single_claims(p: CompanyFile, company: Company) -> list[Line]:
    if lacking := company.lacks.get("retention_maxima" if p.study == "retention_maxima" else "xl_aggregate"):
        raise NotEnoughData(f"{p.source.label}: the report '{p.study}' needs {lacking}. Add that.")
    lines = steps.next_year(company, steps.loss_ratios(company))
    return [company.stages(("large", line.name), _without_bulk, line) for line in lines if line.frequency.mean]


def with_sums_insured(p: CompanyFile, company: Company) -> Line:
    lines = {line.name: line for line in with_single_claims(p, company) if line.sums_insured is not None}
    wanted = p.retention_maxima.line
    if not (names := matching(lines, wanted) if wanted else list(lines)):
        raise p.source.error(
            "retention_maxima", f"there is no such line with sums insured. {suggest(wanted or '', lines)}"
        )
    line = lines[names[0]]
    assert line.claims is not None
    return replace(line, severity=Empirical(line.claims), family="empirical")


def _usual_retentions(lines: list[Line]) -> list[float]:
    lowest = max(line.threshold for line in lines)
    levels = [
        max(float(line.severity.isf(min(count / line.frequency.mean, 0.5))) for line in lines)
        for count in _CLAIMS_A_YEAR
    ]
    lower = round_figures(max(levels[0], lowest), 2 * max(levels[0], lowest))[-1]
    return [lower, round_figures(max(levels[1], 1.5 * lower), 3 * max(levels[1], lower))[-1]]


def _of_xl(p: CompanyFile, company: Company) -> XlAggregate:
    own, lines = p.xl_aggregate, with_single_claims(p, company)
    retentions = own.retentions or _usual_retentions(lines)
    lowest, highest = (
        min(retentions + [layer.retention for layer in own.layers]),
        max(lines, key=lambda line: line.threshold),
    )
    if lowest < highest.threshold:
        mend = f"Raise it, or lower lines.{highest.name}.severity.threshold."
        raise p.source.error(
            "xl_aggregate", f"the retention {number(lowest)} is below the single claims of {highest.name}. {mend}"
        )
    if own.decision and not (
        own.decision.lower < own.decision.upper and {own.decision.lower, own.decision.upper} <= set(retentions)
    ):
        raise p.source.error("xl_aggregate.decision", "needs a lower and an upper retention from `retentions`.")
    keys: dict[str, Any] = dict(own) | {"retentions": retentions, "cost_of_capital": p.cost_of_capital}
    return XlAggregate.model_construct(**keys)


def _of_retention_maxima(p: CompanyFile, company: Company) -> RetentionMaxima:
    """The company asks with the capital that its appetite lets it risk."""
    line, held = with_sums_insured(p, company), capital_held(company).amount.iloc[-1]
    at_risk = max(held, 1e-6 * company.premium) / company.appetite.capital_cover
    asking = AskingCompany(
        name=f"{company.name}, {line.name}", capital=float(f"{at_risk:.3g}"), expected_claims=line.frequency.mean
    )
    return RetentionMaxima.model_construct(**dict(p.retention_maxima), companies=[asking])


def _of_reinsurance(p: CompanyFile, company: Company) -> Reinsurance:
    return Reinsurance.model_construct(**dict(p.reinsurance), cost_of_capital=p.cost_of_capital, seed=p.seed)


def options(p: CompanyFile, company: Company) -> Any:
    views = {"reinsurance": _of_reinsurance, "xl_aggregate": _of_xl, "retention_maxima": _of_retention_maxima}
    return views[p.study](p, company) if p.study in views else getattr(p, p.study, p)
