"""The optimal treaty and retention (Komelj 2004)."""

from cedent.compat.names import export
from cedent.loss.goodness import likelihood_ratios
from cedent.studies.reinsurance.advice import advise
from cedent.studies.reinsurance.book import Book, premium
from cedent.studies.reinsurance.buyer import Buyer
from cedent.studies.reinsurance.gross import gross_quantiles, premium_and_capital, technical_result
from cedent.studies.reinsurance.optimal import evaluate, frontier, leading_case, lundberg, optimal
from cedent.studies.reinsurance.portfolios import de_finetti, individual_model
from cedent.studies.reinsurance.quotes import wins
from cedent.studies.reinsurance.uncertainty import retention_intervals

__all__ = [
    "Book", "de_finetti", "evaluate", "frontier", "gross_quantiles", "individual_model", "leading_case",
    "likelihood_ratios", "lundberg", "optimal", "premium", "premium_and_capital", "retention_intervals",
    "technical_result", "Buyer", "advise", "wins",
]  # fmt: skip
export(globals())
