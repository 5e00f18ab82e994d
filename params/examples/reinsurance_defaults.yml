# Synthetic data. No modelling keys: a spliced claim size, a drifting count, and their uncertainty.
study: reinsurance
title: Reinsurance of synthetic fire claims
unit: EUR
claims: {file: ../../data/synthetic/fire_claims.csv, amount: amount, date: date}
index: ../../data/synthetic/index.csv
premium: {loading: 15%}
reinsurer_loading: 30%
risk_capital: 3e6
