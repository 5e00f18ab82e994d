"""Reading all that a parameter file names, without computing."""

from cedent.errors import InputError
from cedent.inputs import assets, assumptions, claims, lines_of_business, series, triangles
from cedent.inputs.schema import Alm, Parameters, Reinsurance, Reserving, RetentionMaxima
from cedent.inputs.schema.loss import Loss


def read_everything(p: Parameters) -> None:
    """Raise one error for the faults of all the files."""
    steps: list[tuple] = [(series.published, p)]
    if isinstance(p, Loss):
        steps.append((claims.read_block, p.source, p, ""))
    steps += [(claims.read_block, p.source, block, f"lines.{block.name}.") for block in getattr(p, "lines", [])]
    if isinstance(p, Reinsurance):
        steps.append((series.policies, p))
    if isinstance(p, Reserving):
        steps += [(lambda: assumptions.scenarios(p, triangles.triangle(p)),), (assumptions.cover_severities, p)]
    if isinstance(p, RetentionMaxima):
        steps.append((series.moments if p.moments else lines_of_business.line, p))
    if isinstance(p, Alm):
        steps.append((assets.portfolio, p))
    faults = []
    for step, *arguments in steps:
        try:
            step(*arguments)
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults)))
