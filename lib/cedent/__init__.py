"""Five reproducible reports for a non-life insurer's annual review.

A `Review` is the model behind them, to look at and to change. `run` gives a study's results, and `vary` sets
alternatives side by side. All take data frames wherever a file goes.
"""

from importlib import import_module
from typing import Any

from cedent.errors import InputError

__version__ = "0.5.0"
__all__ = ["InputError", "Results", "Review", "__version__", "chapters", "run", "save", "sweep", "vary"]
_HOMES = {"Review": "steering.review", "chapters": "run.chapters"}
_PACKAGES = ["charts", "company", "inputs", "loss", "studies"]


def __getattr__(name: str) -> Any:
    # On demand, so that the command line starts quickly.
    if name in _PACKAGES:
        return import_module(f"cedent.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'cedent' has no attribute '{name}'")
    return getattr(import_module(f"cedent.review.{_HOMES.get(name, 'exploring')}"), name)


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
