"""From the past years' mean to next year's expected claims, step by step."""

from math import inf

import numpy as np
import pandas as pd

from cedent.loss.line import Line
from cedent.loss.treaties import Layer

STEPS = ("past_mean", "development", "late_claims", "inflation", "exposure_and_trend", "tail", "small_claims")


def _running(line: Line, layer: Layer, small: float) -> list[float]:
    done = line.restatement
    assert done and line.claims is not None and line.span
    stages = (done.as_read, done.developed, done.with_late, line.claims)
    means = [float(layer.ceded(claims).sum()) / len(line.span) for claims in stages]
    at_next_count = line.frequency.mean * float(layer.ceded(line.claims).mean())
    modelled = line.frequency.mean * layer.ceded(line.severity).mean
    return [*means, at_next_count, modelled, modelled + small]


def bridge(line: Line, layer: Layer | None = None) -> pd.DataFrame:
    """A row a step, and their sum `expected`: for all the `claims`, and for a `layer` before its annual terms.

    It is empty for a line with no dated claims.
    """
    if not (line.restatement and line.span):
        return pd.DataFrame(columns=["step", "claims", "layer"])
    whole = _running(line, Layer(0, inf), line.small_mean)
    part = _running(line, layer.per_claim, 0) if layer else [np.nan] * len(STEPS)
    columns = {name: [*np.diff(np.r_[0, run]), run[-1]] for name, run in (("claims", whole), ("layer", part))}
    return pd.DataFrame({"step": [*STEPS, "expected"], **columns})
