"""The loss engine: one severity type, one treaty vocabulary, one aggregate distribution.

Modules write `scipy.optimize.x` in full: scipy then loads it on first use, which keeps `cedent check` quick.
"""

from cedent.loss.aggregate import Aggregate, aggregate
from cedent.loss.experience import layer_costs, tail_band, year_backtest
from cedent.loss.fitting import fit_severities, fit_severity
from cedent.loss.frequency import Binomial, NegativeBinomial, Poisson, fit_frequency
from cedent.loss.line import Line
from cedent.loss.severity import Empirical, Severity, parametric
from cedent.loss.treaties import ExcessOfLoss, Layer, QuotaShare, StopLoss, Surplus

__all__ = [
    "Aggregate", "Binomial", "Empirical", "ExcessOfLoss", "Layer", "Line", "NegativeBinomial", "Poisson",
    "QuotaShare", "Severity", "StopLoss", "Surplus", "aggregate", "fit_frequency", "fit_severities",
    "fit_severity", "layer_costs", "parametric", "tail_band", "year_backtest",
]  # fmt: skip
