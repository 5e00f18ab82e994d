"""The loss engine: one severity type, one treaty vocabulary, one aggregate distribution.

Modules write `scipy.optimize.x` in full: scipy then loads it on first use, which keeps `cedent check` quick.
"""

from cedent.compat.names import export
from cedent.loss.aggregate import Aggregate
from cedent.loss.bridge import bridge
from cedent.loss.experience import layer_costs, tail_band, tail_checks, year_backtest, year_backtests
from cedent.loss.fitting import fit_severities
from cedent.loss.frequency import Binomial, NegativeBinomial, Poisson, fit_frequency
from cedent.loss.line import Line
from cedent.loss.model import fit_severity
from cedent.loss.programmes.outcome import aggregate
from cedent.loss.severity import Empirical, Severity, parametric
from cedent.loss.treaties import ExcessOfLoss, Layer, QuotaShare, StopLoss, Surplus

__all__ = [
    "Aggregate", "aggregate", "Binomial", "bridge", "Empirical", "ExcessOfLoss", "fit_frequency", "fit_severities",
    "fit_severity", "Layer", "layer_costs", "Line", "NegativeBinomial", "parametric", "Poisson", "QuotaShare",
    "Severity", "StopLoss", "Surplus", "tail_band", "tail_checks", "year_backtest", "year_backtests",
]  # fmt: skip
export(globals())
