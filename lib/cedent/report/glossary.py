"""Each column's heading and how its values are written, the same in every report."""

# A code is one of our own words; text is the user's, and is shown as it stands. An empty heading follows the name.
_BY_KIND = {
    "code": {
        "treaty": "", "method": "", "status": "", "family": "", "basis": "", "simpler": "", "richer": "",
        "clause": "", "quantity": "", "model": "", "kind": "",
        "fluctuating_status": "Status when the rate fluctuates",
    },
    "text": {
        "line": "", "layer": "", "origin": "", "year": "", "scenario": "", "severity": "", "company": "", "asset": "",
        "item": "", "programme": "", "choice": "", "reason": "",
        "source": "", "stress": "", "allocation": "", "development": "From age", "to": "To age",
    },
    "amount": {
        "mean": "", "value": "", "premium": "", "latest": "", "ultimate": "", "reserve": "", "payment": "",
        "predicted": "", "actual": "", "ceded": "", "expenses": "", "result": "", "margin": "", "change": "",
        "gain": "", "individual": "", "collective": "", "cost": "Cost of cover", "sd": "Standard deviation",
        "tvar": "TVaR", "error": "Numerical error", "capital": "", "retention": "", "claims": "Claims",
        "normal": "If normal", "lognormal": "If lognormal", "net_premium": "", "expected_result": "",
        "reinsurance_premium": "", "best_estimate": "", "present_value": "", "technical_result": "",
        "investment_return": "", "pure_premium": "", "aggregate_deductible": "", "extra_premium": "",
        "capital_freed": "", "advantage": "", "risk": "", "mean_claim": "", "run_off": "Reserve run-off",
        "run_off_result": "Run-off result",
        "mack_se": "Mack's standard error", "one_year_se": "One-year standard error",
        "mean_se": "Standard error of mean", "in_todays_money": "In today's money",
        "reserve_effect": "Reserve that rests on it", "solvency_i_margin": "Solvency I margin",
        "result_beyond": "Mean result beyond", "ceded_mean": "Expected recovery", "reinsurer_sd": "Reinsurer's sd",
        "reinsurer_sd_xl": "Reinsurer's sd, higher retention", "reinsurer_sd_aggregate": "Reinsurer's sd, deductible",
        "cedent_sd_xl": "Our sd, higher retention", "cedent_sd_aggregate": "Our sd, deductible",
        "cedent_quantile_xl": "Our bad year, higher retention",
        "cedent_quantile_aggregate": "Our bad year, deductible", "cedent_tvar_xl": "Our TVaR, higher retention",
        "cedent_tvar_aggregate": "Our TVaR, deductible",
        "reinsurer_quantile_xl": "Reinsurer's bad year, higher retention",
        "reinsurer_quantile_aggregate": "Reinsurer's bad year, deductible",
        "reinsurer_tvar_xl": "Reinsurer's TVaR, higher retention",
        "reinsurer_tvar_aggregate": "Reinsurer's TVaR, deductible", "premium_xl": "Premium, higher retention",
        "premium_aggregate": "Premium, deductible", "cost_against_exact": "Result given up",
        "gain_se": "Standard error of gain", "fluctuating_retention": "Retention when the rate fluctuates",
        "lower": "Lower retention", "upper": "Higher retention", "risk_capital": "",
        "limit": "", "burning_cost": "", "burning_cost_se": "Its standard error", "model_cost": "Cost on the model",
        "effect": "Effect on the chain ladder", "calibrated_effect": "Effect on the calibrated reserve", "loss": "",
        "best_estimate_effect": "Effect on the best estimate",
        "before_valuation": "Claims before the valuation date", "after_valuation": "Claims still to happen",
        "p75": "At 75%", "p90": "At 90%", "p99": "At 99%",
        "expected_recovery": "", "recovery": "", "var": "VaR", "break_even_price": "Best up to a price of",
        "alone": "On its own", "in_that_year": "In the company's 1-in-200 year", "knock_on": "Of which knock-on",
        "rates_up": "Capital if rates rise", "rates_down": "Capital if rates fall",
        "cubic_capital": "Capital by the cubic",
    },
    "level": {
        "level": "", "ruin_probability": "Accepted chance of ruin",
    },
    "percent": {
        "share": "", "loading": "", "uplift": "", "increase": "", "difference": "",
        "loss_probability": "Chance of a loss", "ratio": "Share of capital",
        "true_ruin_probability": "True chance of ruin", "full_loss_probability": "Chance of using all the capital",
        "bound": "Bound on ever losing it", "common_share": "", "evc": "EVC", "rate": "Expected return",
        "rate_sd": "Volatility", "rate_se": "Standard error of return", "solvency_ratio": "", "rate_on_line": "",
        "attach_probability": "Chance of paying", "exhaust_probability": "Chance of running out",
        "tvar_share": "Share of worst years", "variance_share": "Share of variance", "against_exact": "Against exact",
        "overstatement": "", "earned": "Share of the period gone", "loss_ratio": "",
        "price_over_recovery": "Price over recovery", "near_ruin_probability": "Chance of near-ruin",
        "win_share": "Best in",
    },
    "p": {
        "p_value": "p-value", "ks_p": "KS p-value", "chi_square_p": "χ² p-value", "normal_p": "Normal p-value",
        "lognormal_p": "Lognormal p-value",
    },
    "count": {
        "ratios": "Link ratios", "cells": "", "years": "", "draws": "", "resamples": "",
    },
    "fine": {
        "factor": "", "to_ultimate": "Factor to ultimate", "ks": "KS distance", "rms": "RMS",
    },
    "tenths": {
        "aic": "AIC", "neg_log_likelihood": "Negative log-likelihood", "statistic": "",
    },
    "number": {
        "duration": "Duration in years", "skewness": "", "slope": "", "size": "",
        "cv": "Coefficient of variation", "count_sd": "Standard deviation",
        "expected_claims": "Expected claims a year", "adjustment_coefficient": "",
    },
    "given": {
        "retention_multiple": "Retention in mean claims",
    },
}  # fmt: skip
GLOSSARY = {name: (heading, kind) for kind, columns in _BY_KIND.items() for name, heading in columns.items()}
