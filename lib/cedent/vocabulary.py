"""Names that the parameter schema and the engine share. Imports nothing, so that checking a file is quick."""

FAMILIES: dict[str, tuple[str, ...]] = {
    "pareto": ("shape", "scale"),
    "burr": ("shape", "scale", "power"),
    "lognormal": ("mu", "sigma"),
    "normal": ("mu", "sigma"),
    "exponential": ("scale",),
    "gamma": ("shape", "scale"),
    "weibull": ("shape", "scale"),
    "transformed_gamma": ("shape", "scale", "power"),
    "loggamma": ("shape", "rate"),
    "inverse_gaussian": ("mean", "phi"),
}
FIT_METHODS = ("ml", "moments", "quantiles", "least_squares")
TREATIES = ("quota_share", "xl", "surplus", "stop_loss", "xl_quota_share")
