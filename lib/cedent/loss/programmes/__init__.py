"""Programmes: several treaties in order, each on what the earlier ones leave, with their prices."""

from cedent.loss.programmes.outcome import Outcome, outcome
from cedent.loss.programmes.prices import Prices, Quote
from cedent.loss.programmes.terms import Programme
from cedent.loss.programmes.years import Years, past_years, simulate_years

__all__ = ["Outcome", "Prices", "Programme", "Quote", "Years", "outcome", "past_years", "simulate_years"]
