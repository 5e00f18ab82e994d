"""Any parameter file to the one `Company` that it describes, and to each report's options."""

from typing import Any

from cedent import company as model
from cedent.company import Company
from cedent.inputs import cover, lines_of_business
from cedent.inputs.describing import company_file, older, views
from cedent.inputs.schema import Alm, CompanyFile, Reinsurance, Reserving
from cedent.loss import Layer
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
    if not (p.source.company and p.source.company[0] == p.digest):
        readers: dict[Any, Any] = {
            CompanyFile: company_file.company, Alm: older.of_alm, Reserving: older.of_reserving,
            Reinsurance: older.of_reinsurance,
        }  # fmt: skip
        read = next((read for kind, read in readers.items() if isinstance(p, kind)), lambda _: Company())
        p.source.company = p.digest, read(p)
    return p.source.company[1]


def options(p: Any) -> Any:
    """The options of the report that is being made. In an older file those are the parameters themselves."""
    return views.options(p, company(p)) if isinstance(p, CompanyFile) else p


def insurer(p: Any) -> Insurer:
    """The next year of the company that the parameters `p` describe, under its cover.

    It takes the steps of `cedent.company`, one after another.

    >>> from cedent import inputs
    >>> [own.renewal for own in inputs.insurer(inputs.load("params/examples/company.yml")).placements][0]
    'Motor'
    """
    own = company(p)
    ratios = model.loss_ratios(own)
    choice = model.choose_cover(
        own, model.gross_insurer(own, model.next_year(own, ratios), model.reserves(own), ratios)
    )
    for notice in model.doubts(own, choice):
        p.source.notice(notice)
    return choice.insurer


def lines(p: Any) -> list:
    """The lines of business under `lines`; of a company, those whose single claims are modelled."""
    is_company = isinstance(p, CompanyFile)
    found = views.with_single_claims(p, company(p)) if is_company else lines_of_business.lines(p)
    inflates, has_pattern = any(line.inflation for line in found), all(line.pattern for line in found)
    for keys in getattr(p.xl_aggregate if is_company else p, "layers", []):
        cover.check_index_clauses(p.source, keys.name, [Layer.of(vars(keys))], inflates, has_pattern)
    return found


def line(p: Any) -> Any:
    """The line that the loss keys of `p` describe; of a company, its one for retention maxima.

    >>> from cedent import inputs
    >>> size = {"family": "exponential", "params": {"scale": 50}}
    >>> keys = {"study": "reinsurance", "frequency": {"mean": 10}, "severity": size, "premium": 600}
    >>> round(inputs.line(inputs.load(keys, {"risk_capital": 300, "reinsurer_loading": 0.3})).mean)
    500
    """
    if isinstance(p, CompanyFile):
        return views.with_sums_insured(p, company(p))
    return company(p).lines[""].claims if isinstance(p, Reinsurance) else lines_of_business.line(p)
