"""A company file's plan, and its dividend."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from cedent.company.description import Plan
from cedent.errors import suggest
from cedent.figures import number
from cedent.inputs import solvency_rules
from cedent.inputs.schema import CompanyFile
from cedent.inputs.schema.plan import PlanScenario
from cedent.loss import Line
from cedent.reading.rows import matching
from cedent.shocks import Shock
from cedent.studies.alm.returns import Portfolio


def after_dividend(p: CompanyFile, held: Portfolio | None) -> Portfolio | None:
    if held and p.dividend >= held.total:
        raise p.source.error("dividend", f"is more than the holdings of {number(held.total)}. Check its unit.")
    return held and held.paying_out(p.dividend)


def _shock(p: CompanyFile, keys: PlanScenario, events: Sequence[Line]) -> Shock:
    names, periods = [each.name for each in events], {}
    for written, period in keys.catastrophes.items():
        if not (found := matching(names, written)):
            fault = (
                f"'{written}' is none of the `catastrophes`. {suggest(written, names) if names else 'Add it there.'}"
            )
            raise p.source.error(f"plan.scenarios.{keys.name}", fault)
        periods[found[0]] = period
    return replace(Shock(**dict(keys)), catastrophes=periods)


def plan(p: CompanyFile, names: Sequence[str], events: Sequence[Line]) -> Plan | None:
    """For the lines of these `names`."""
    if not (keys := p.plan):
        return None
    own = {name: line.growth for name, line in p.lines.items() if line.growth is not None}
    pinned = date(p.solvency.rules or 1, 12, 31)
    ends = [date(p.valuation.year + year, p.valuation.month, 28) for year in range(1, keys.years + 1)]
    return Plan(
        keys.years,
        dict.fromkeys(names, keys.growth) | own,
        keys.dividend,
        p.solvency.tax_rate if keys.tax_rate is None else keys.tax_rate,
        None if keys.scenarios is None else [_shock(p, each, events) for each in keys.scenarios],
        [solvency_rules.in_force(max(end, pinned)) for end in ends],
    )
