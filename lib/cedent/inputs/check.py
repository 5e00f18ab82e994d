"""Reading all that a parameter file names, and building its model as a run would, with no report."""

from collections.abc import Callable, Iterator
from functools import partial

from cedent.company import Company, steps
from cedent.company.choice import Chooser
from cedent.errors import FileError, InputError
from cedent.inputs import assets, assumptions, cover, describing, lines_of_business, params, series
from cedent.inputs.describing import views
from cedent.inputs.describing.older import named_parameters
from cedent.inputs.images import logo
from cedent.inputs.last_review import read_last_review
from cedent.inputs.read_back import read_back
from cedent.inputs.schema import Alm, CompanyFile, Parameters, Reinsurance, Reserving, RetentionMaxima
from cedent.studies import reinsurance
from cedent.vocabulary import COMPANY


def _read_named(p: Alm, key: str, written: str, study: str) -> None:
    with named_parameters(p, key, written, study) as named:
        read_everything(named.model_copy(update={"published": None, "logo": None}))


def _whole_company(p: CompanyFile) -> None:
    company = describing.company(p)
    for study in [study for study in p.lacks if study not in company.lacks] if p.study == COMPANY else [p.study]:
        views.options(p.model_copy(update={"study": study}), company)
    read_last_review(p, company)
    for segment in company.segments.values():
        assumptions.cover_severities(segment.p)


def _with_premium(p: Reinsurance) -> None:
    reinsurance.premium(lines_of_business.line(p), **p.premium.model_dump())


def _steps(p: Parameters) -> Iterator[Callable[[], object]]:
    yield from (partial(series.published, p), partial(logo, p))
    if isinstance(p, CompanyFile):
        yield partial(_whole_company, p)
        return
    if isinstance(p, Reinsurance):
        yield from (partial(_with_premium, p), partial(series.policies, p), partial(cover.programmes, p))
    for block in getattr(p, "lines", []):
        if block.has_own_model:
            yield partial(lines_of_business.build_line, p.source, block, block.name, p)
    if isinstance(p, Reserving):
        yield lambda: read_last_review(p, describing.company(p))
        yield partial(assumptions.cover_severities, p)
    if isinstance(p, RetentionMaxima):
        yield partial(series.moments if p.moments else lines_of_business.line, p)
    if isinstance(p, Alm):
        yield partial(assets.portfolio, p)
        yield from (partial(_read_named, p, *reference) for reference in params.named_parameter_files(p))


def _with_its_quotes(p: CompanyFile, company: Company) -> Chooser | None:
    """Only a quote's price needs simulated years."""
    if not (company.has_next_year and company.capital is not None and any(each.quotes for each in company.renewals)):
        return None
    chooser = Chooser(company, steps.gross_year(company), company.renewals)
    for notice in chooser.notices:
        p.source.notice(notice)
    return chooser


def read_everything(p: Parameters) -> list[str]:
    """Raise one error for the faults of all the files, or else read the company back."""
    faults = []
    for step in _steps(p):
        try:
            step()
        except InputError as error:
            faults.append(str(error) if isinstance(error, FileError) else f"{p.source.label}: {error}")
    if faults:
        raise FileError("\n".join(dict.fromkeys(faults)))
    if isinstance(p, Alm):
        describing.insurer(p)
    if not isinstance(p, CompanyFile | Reserving | Alm):
        return []
    company = describing.company(p)
    return read_back(company, _with_its_quotes(p, company) if isinstance(p, CompanyFile) else None)
