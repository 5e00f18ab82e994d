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

    @property
    def has_shocks(self) -> bool:
        return bool(self.shock_probability and self.shock_size)

    @property
    def varies(self) -> bool:
        return bool(self.params.get("sd") or self.params.get("low") != self.params.get("high"))

    def rates(self, rng: np.random.Generator, shocks: np.random.Generator, years: int, draws: int) -> Array:
        """A row a year and a column a draw."""
        p, shape = self.params, (years, draws)
        if self.model == "constant":
            rates = np.full(shape, p["rate"])
        elif self.model == "uniform":
            rates = rng.uniform(p["low"], p["high"], shape)
        elif self.model == "normal":
            rates = rng.normal(p["mean"], p["sd"], shape)
        else:
            rates, last = rng.normal(0, p["sd"], shape), p["start"]
            for year in rates:
                year += last + p["speed"] * (p["mean"] - last)
                last = year  # type: ignore[assignment]
        if self.has_shocks:
            rates += self.shock_size * (shocks.random(shape) < self.shock_probability)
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
