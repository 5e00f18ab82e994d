"""A frozen `scipy.stats` distribution as the keys of a severity or a frequency that say the same."""

from collections.abc import Callable
from math import log
from typing import Any

from cedent.errors import InputError
from cedent.figures import listing

Law = Callable[..., tuple[str, dict[str, float]]]
# Each takes scipy's scale and shapes.
_SIZES: dict[str, Law] = {
    "lognorm": lambda scale, s: ("lognormal", {"mu": log(scale), "sigma": s}),
    "gamma": lambda scale, a: ("gamma", {"shape": a, "scale": scale}),
    "expon": lambda scale: ("exponential", {"scale": scale}),
    "weibull_min": lambda scale, c: ("weibull", {"shape": c, "scale": scale}),
    "lomax": lambda scale, c: ("pareto", {"shape": c, "scale": scale}),
    "pareto": lambda scale, b: ("pareto", {"shape": b, "scale": scale}),
    "genpareto": lambda scale, c: (
        ("pareto", {"shape": 1 / c, "scale": scale / c}) if c else ("exponential", {"scale": scale})
    ),
    "burr12": lambda scale, c, d: ("burr", {"shape": d, "scale": scale, "power": c}),
    "fisk": lambda scale, c: ("burr", {"shape": 1, "scale": scale, "power": c}),
    "gengamma": lambda scale, a, c: ("transformed_gamma", {"shape": a, "scale": scale, "power": c}),
    "invgauss": lambda scale, mu: ("inverse_gaussian", {"mean": mu * scale, "phi": 1 / mu}),
}
_COUNTS = {"poisson": "poisson", "nbinom": "negative_binomial", "binom": "binomial"}


def as_keys(law: Any, key: str) -> dict[str, Any]:
    """A size that starts above 0 has that for its `threshold`."""
    name, shapes = law.dist.name, (law.dist.shapes or "").replace(",", " ").split()
    given = {"loc": 0, "scale": 1} | dict(zip([*shapes, "loc", "scale"], law.args, strict=False)) | law.kwds
    if name in _COUNTS and not given["loc"]:
        return {"family": _COUNTS[name], "mean": law.mean()} | ({"size": given["n"]} if "n" in given else {})
    if name == "norm":
        return {"family": "normal", "params": {"mu": given["loc"], "sigma": given["scale"]}}
    if name not in _SIZES or not law.support()[0] >= 0:
        known = listing([*_SIZES, "norm", *_COUNTS], 20)
        raise InputError(f"{key}: scipy's {name} is not a law that can be kept as keys. Take one of {known}.")
    family, params = _SIZES[name](given["scale"], *(given[shape] for shape in shapes))
    return {"family": family, "params": params} | ({"threshold": law.support()[0]} if law.support()[0] else {})
