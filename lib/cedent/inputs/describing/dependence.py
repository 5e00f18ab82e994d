"""The keys on dependence, and on catastrophes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cedent.inputs.correlations import contradiction, correlation_matrix
from cedent.loss import Empirical, Line, Poisson
from cedent.studies.alm.sources import Dependence, equal_correlations

_USUAL_DEGREES = 4


def dependence(p: Any, lines: Sequence[str], has_reserves: bool) -> Dependence | None:
    if not (keys := p.dependence):
        return Dependence(np.where(np.eye(len(lines) + 2), 1, p.correlation)) if p.correlation else None
    names = [*lines, "run_off", "investments"]
    if keys.correlations:
        matrix = correlation_matrix(p.source, "dependence.correlations", keys.correlations, names)
    else:
        matrix = equal_correlations(len(lines), keys.between_lines or 0)
        if contradiction(matrix, names):
            raise p.source.error(
                "dependence.correlations",
                f"{len(lines)} lines cannot all be so opposed: the matrix is not positive semi-definite. "
                f"The nearest valid correlation is {np.ceil(-1e3 / (len(lines) - 1)) / 1e3:g}.",
            )
    if not has_reserves and np.count_nonzero(matrix[-2]) > 1:
        p.source.warn(
            "The correlations name the reserves' run-off, but no such risk is given.", mend="Add the key run_off."
        )
    return Dependence(matrix, keys.degrees or _USUAL_DEGREES if keys.copula == "t" else None)


def catastrophes(p: Any) -> list[Line]:
    return [Line(each.name, Poisson(each.frequency), Empirical([each.loss]), "event") for each in p.catastrophes]
