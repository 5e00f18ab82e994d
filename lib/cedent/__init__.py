"""Five reproducible reports for a non-life insurer's annual review."""

from cedent.errors import InputError

__version__ = "0.3.0"
__all__ = ["InputError", "__version__"]
