"""Any parameter file to the one `Company` that it describes, and to each report's options."""

from dataclasses import replace
from typing import Any

from cedent.company import Company, doubts
from cedent.company.choice import choose_cover
from cedent.company.plausibility import implausible
from cedent.company.selection import with_percentiles_booked
from cedent.company.steps import gross_year
from cedent.errors import suggest
from cedent.inputs import cover, lines_of_business
from cedent.inputs.describing import company_file, older, views
from cedent.inputs.schema import Alm, CompanyFile, Reinsurance, Reserving
from cedent.inputs.staging import stage_of
from cedent.loss import Layer
from cedent.reading.rows import matching
from cedent.studies.alm import Insurer


def company(p: Any) -> Company:
    """The company that some parameters describe, with its data read and checked, and its claims fitted.

    An older file describes the part that its report needs.

    >>> import pandas as pd
    >>> from cedent import inputs
    >>> paid = pd.DataFrame({1: [100, 110, 120], 2: [150, 165, None], 3: [150, None, None]}, [2022, 2023, 2024])
    >>> keys = {"company": "Mutual", "valuation": "2024-12-31", "lines": {"home": {"triangle": {"file": paid}}}}
    >>> float(company(inputs.load(keys)).lines["home"].past.triangle.latest.sum())
    435.0
    """
    return described(p, with_next_year=p.study != "reserving")


def _read(p: Any, with_next_year: bool, *_: Any) -> Company:
    if isinstance(p, CompanyFile):
        return company_file.company(p, with_next_year)
    readers: dict[Any, Any] = {Alm: older.of_alm, Reserving: older.of_reserving, Reinsurance: older.of_reinsurance}
    return next((read(p) for kind, read in readers.items() if isinstance(p, kind)), Company())


def described(p: Any, with_next_year: bool) -> Company:
    """The company, which shares its later stages with those of the parameters that `p` was changed from."""
    found = stage_of(p, ("company", with_next_year), _read, with_next_year, p.source.values)
    found = with_percentiles_booked(replace(found, stages=p.source.stages))
    for notice in implausible(found):
        p.source.notice(notice)
    return found


def _for_line(p: Any, name: str | None) -> Any:
    if not (name and isinstance(p, CompanyFile)):
        return p
    return p.model_copy(update={"retention_maxima": p.retention_maxima.model_copy(update={"line": name})})


def options(p: Any, line: str | None = None) -> Any:
    """The options of the report that is being made. In an older file those are the parameters themselves."""
    return views.options(_for_line(p, line), company(p)) if isinstance(p, CompanyFile) else p


def insurer(p: Any) -> Insurer:
    """The next year of the company that the parameters `p` describe, under its cover.

    It takes the steps of `cedent.company`, one after another.

    >>> from cedent import inputs
    >>> [own.renewal for own in inputs.insurer(inputs.load("params/examples/company.yml")).placements][0]
    'Motor'
    """
    own = described(p, with_next_year=True)
    choice = choose_cover(own, gross_year(own))
    for notice in doubts(own, choice):
        p.source.notice(notice)
    return choice.insurer


def lines(p: Any, line: str | None = None) -> list:
    """The lines of business under `lines`; of a company, those whose single claims are modelled. Or just one `line`."""
    is_company = isinstance(p, CompanyFile)
    found = views.with_single_claims(p, company(p)) if is_company else lines_of_business.lines(p)
    if line:
        names = [own.name for own in found]
        if not (found := [own for own in found if matching([own.name], line)]):
            raise p.source.error("lines", f"there is no line '{line}' with single claims. {suggest(line, names)}")
    inflates, has_pattern = any(own.inflation for own in found), all(own.pattern for own in found)
    for keys in getattr(p.xl_aggregate if is_company else p, "layers", []):
        cover.check_index_clauses(p.source, keys.name, [Layer.of(vars(keys))], inflates, has_pattern)
    return found


def line(p: Any, name: str | None = None) -> Any:
    """The line that the loss keys of `p` describe; of a company, its one for retention maxima.

    >>> from cedent import inputs
    >>> size = {"family": "exponential", "params": {"scale": 50}}
    >>> keys = {"study": "reinsurance", "frequency": {"mean": 10}, "severity": size, "premium": 600}
    >>> round(inputs.line(inputs.load(keys, {"risk_capital": 300, "reinsurer_loading": 0.3})).mean)
    500
    """
    if isinstance(p, CompanyFile):
        return views.with_sums_insured(_for_line(p, name), company(p))
    return company(p).lines[""].claims if isinstance(p, Reinsurance) else lines_of_business.line(p)
