"""Future yearly inflation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cedent.errors import InputError
from cedent.loss.numerics import Array


@dataclass(frozen=True)
class Inflation:
    """A model with its parameters, and shocks that raise one year's rate and leave the next alone."""

    model: str
    params: dict[str, float]
    shock_probability: float = 0.0
    shock_size: float = 0.0
    for_one_year: bool = False  # later years are then as expected, given the first

    @property
    def has_shocks(self) -> bool:
        return bool(self.shock_probability and self.shock_size)

    @property
    def varies(self) -> bool:
        return bool(self.params.get("sd") or self.params.get("low") != self.params.get("high"))

    @property
    def is_random(self) -> bool:
        return self.varies or self.has_shocks

    def _as_far_as_known(self, drawn: Array, mean: float) -> Array:
        if self.for_one_year:
            drawn[1:] = mean
        return drawn

    def rates(self, rng: np.random.Generator, shocks: np.random.Generator, years: int, draws: int) -> Array:
        """A row a year and a column a draw."""
        p, shape, known = self.params, (years, draws), self._as_far_as_known
        if self.model == "constant":
            rates = np.full(shape, p["rate"])
        elif self.model == "uniform":
            rates = known(rng.uniform(p["low"], p["high"], shape), (p["low"] + p["high"]) / 2)
        elif self.model == "normal":
            rates = known(rng.normal(p["mean"], p["sd"], shape), p["mean"])
        else:
            rates, last = known(rng.normal(0, p["sd"], shape), 0), p["start"]
            for year in rates:
                year += last + p["speed"] * (p["mean"] - last)
                last = year
        if self.has_shocks:
            struck = (shocks.random(shape) < self.shock_probability).astype(float)
            rates += self.shock_size * known(struck, self.shock_probability)
        return np.maximum(rates, -0.99, out=rates)


def fit_mean_reversion(index: pd.Series, given: dict[str, float]) -> dict[str, float]:
    """Whatever is not given of start, mean, speed and sd, by least squares on the index's yearly rates."""
    rates = (index / index.reindex(index.index - 1).to_numpy() - 1).dropna()
    pairs = pd.DataFrame({"before": rates.reindex(rates.index - 1).to_numpy(), "after": rates}).dropna()
    params = {"start": float(rates.iloc[-1])} | given
    if not (missing := {"mean", "speed", "sd"} - set(given)):
        return params
    if len(pairs) < 4:
        raise InputError(f"the index has too few years to fit to. Give {', '.join(sorted(missing))}.")
    before, change = pairs.before.to_numpy(), (pairs.after - pairs.before).to_numpy()
    gap = given.get("mean", before.mean()) - before
    params.setdefault("speed", min(float(gap @ change / (gap @ gap)), 1) if gap @ gap > 1e-20 else 1.0)
    if params["speed"] <= 0 and missing != {"sd"}:
        raise InputError("the index's past rates do not revert to a mean. Give `mean` and a `speed` above 0.")
    if "mean" in missing:
        params["mean"] = float(before.mean() + change.mean() / params["speed"])
    noise = change - params["speed"] * (params["mean"] - before)
    params.setdefault("sd", float(noise @ noise / (len(noise) - len(missing - {"sd"}))) ** 0.5)
    return params
