"""The studies from Python: one run, alternatives side by side, and saving a report."""

from cedent.review.exploring.alternatives import sweep, vary
from cedent.review.exploring.results import Results, run, save

__all__ = ["Results", "run", "save", "sweep", "vary"]
