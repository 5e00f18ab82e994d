"""The keys on dependence."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from cedent.errors import InputError
from cedent.inputs.correlations import contradiction, correlation_matrix
from cedent.studies.alm.sources import Dependence, equal_correlations

_USUAL_DEGREES = 4


def dependence(p: Any, lines: Sequence[str], has_reserves: bool, unnamed: float) -> Dependence | None:
    """A pair that the keys do not name has their `others`, or else the `unnamed` correlation."""
    if not (keys := p.dependence):
        return Dependence(np.where(np.eye(len(lines) + 2), 1, p.correlation)) if p.correlation else None
    names, others = [*lines, "run_off", "investments"], unnamed if keys.others is None else keys.others
    if keys.correlations:
        matrix = correlation_matrix(p.source, "dependence.correlations", keys.correlations, names, unnamed=others)
    else:
        matrix = equal_correlations(len(lines), others if keys.between_lines is None else keys.between_lines, others)
        if contradiction(matrix, names):
            mend = f"The nearest valid correlation is {np.ceil(-1e3 / max(len(lines) - 1, 1)) / 1e3:g}."
            raise p.source.error(
                "dependence.correlations",
                f"{len(lines)} lines cannot all be so opposed: the matrix is not positive semi-definite. "
                + ("Raise it, or lower `dependence.others`." if others else mend),
            )
    if not has_reserves and not others and np.count_nonzero(matrix[-2]) > 1:
        p.source.warn(
            "The correlations name the reserves' run-off, but no such risk is given.", mend="Add the key run_off."
        )
    return Dependence(matrix, keys.degrees or _USUAL_DEGREES if keys.copula == "t" else None)


def in_full(p: Any, lines: Sequence[str]) -> Dependence | None:
    """An ALM file's dependence, had its unnamed pairs kept the usual correlation; None if their 0 is meant."""
    keys = p.dependence
    if not keys or keys.others is not None or keys.between_lines == 0 or not p.correlation:
        return None
    quiet = p.model_copy()
    quiet._source = replace(p.source, notes=[], notices=[])
    with suppress(InputError):
        return dependence(quiet, lines, True, p.correlation)
    return None
