"""Reading all that a parameter file names, without computing."""

from collections.abc import Callable, Iterator
from functools import partial

from cedent.errors import FileError, InputError
from cedent.inputs import assets, assumptions, claims, company, cover, lines_of_business, params, segmenting, series
from cedent.inputs.images import logo
from cedent.inputs.lines_of_business import keeps_small, with_forecast
from cedent.inputs.other_reports import named_parameters
from cedent.inputs.schema import Alm, Parameters, Reinsurance, Reserving, RetentionMaxima
from cedent.inputs.schema.loss import Loss


def _read_named(p: Alm, key: str, written: str, study: str) -> None:
    with named_parameters(p, key, written, study) as named:
        read_everything(named.model_copy(update={"published": None, "logo": None}))


def _steps(p: Parameters) -> Iterator[Callable[[], object]]:
    yield from (partial(series.published, p), partial(logo, p))
    if isinstance(p, Loss):
        yield partial(claims.read_block, p.source, p, "", keeps_small(p, p))
    for block in getattr(p, "lines", []):
        prefix = f"lines.{block.name}."
        yield partial(claims.read_block, p.source, with_forecast(block, p), prefix, keeps_small(block, p))
    if isinstance(p, Reinsurance):
        yield from (partial(series.policies, p), partial(cover.programmes, p))
    if isinstance(p, Reserving):
        yield partial(segmenting.segments, p)
        yield partial(assumptions.cover_severities, p)
    if isinstance(p, RetentionMaxima):
        yield partial(series.moments if p.moments else lines_of_business.line, p)
    if isinstance(p, Alm):
        yield from (partial(assets.portfolio, p), partial(company.dependence, p))
        yield from (partial(_read_named, p, *reference) for reference in params.named_parameter_files(p))
        for line in (line for line in p.lines if line.has_own_model):
            yield partial(
                cover.programme, p.source, f"lines.{line.name}.programme", line.name, line.programme or [], line
            )


def read_everything(p: Parameters) -> None:
    """Raise one error for the faults of all the files."""
    faults = []
    for step in _steps(p):
        try:
            step()
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise FileError("\n".join(dict.fromkeys(faults)))
