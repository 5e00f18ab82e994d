"""Reading all that a parameter file names, and building its model as a run would, with no report."""

from collections.abc import Callable, Iterator
from functools import partial

from cedent.errors import FileError, InputError
from cedent.inputs import assets, assumptions, company, cover, lines_of_business, params, segmenting, series
from cedent.inputs.images import logo
from cedent.inputs.other_reports import named_parameters
from cedent.inputs.schema import Alm, Parameters, Reinsurance, Reserving, RetentionMaxima
from cedent.studies import reinsurance


def _read_named(p: Alm, key: str, written: str, study: str) -> None:
    with named_parameters(p, key, written, study) as named:
        read_everything(named.model_copy(update={"published": None, "logo": None}))


def _with_premium(p: Reinsurance) -> None:
    reinsurance.premium(lines_of_business.line(p), **p.premium.model_dump())


def _steps(p: Parameters) -> Iterator[Callable[[], object]]:
    yield from (partial(series.published, p), partial(logo, p))
    if isinstance(p, Reinsurance):
        yield from (partial(_with_premium, p), partial(series.policies, p), partial(cover.programmes, p))
    for block in getattr(p, "lines", []):
        if block.has_own_model:
            yield partial(lines_of_business.build_line, p.source, block, block.name, p)
    if isinstance(p, Reserving):
        yield partial(segmenting.segments, p)
        yield partial(assumptions.cover_severities, p)
    if isinstance(p, RetentionMaxima):
        yield partial(series.moments if p.moments else lines_of_business.line, p)
    if isinstance(p, Alm):
        yield from (partial(assets.portfolio, p), partial(company.dependence, p))
        yield from (partial(_read_named, p, *reference) for reference in params.named_parameter_files(p))


def read_everything(p: Parameters) -> None:
    """Raise one error for the faults of all the files."""
    faults = []
    for step in _steps(p):
        try:
            step()
        except InputError as error:
            faults.append(str(error) if isinstance(error, FileError) else f"{p.source.label}: {error}")
    if faults:
        raise FileError("\n".join(dict.fromkeys(faults)))
    if isinstance(p, Alm):
        company.insurer(p)
