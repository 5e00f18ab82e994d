# Synthetic data. Shows the surplus treaty, the individual model and several lines.
study: reinsurance
title: Optimal reinsurance of a synthetic fire portfolio
unit: EUR
claims: {file: ../../data/synthetic/fire_claims.csv, amount: amount, date: date, sum_insured: sum_insured}
index: ../../data/synthetic/index.csv
severity: {family: empirical}     # the past claims themselves, so that the surplus is comparable with the rest
premium: {loading: 15%}
reinsurer_loading: 20%
treaties: [quota_share, xl, surplus, xl_quota_share]
ruin_probability: 0.5%
risk_capital: [1e6, 2e6, 3e6]
resamples: 40

policies: ../../data/synthetic/policies.csv    # sum_at_risk, probability, count
lines:
  - name: fire
    loading: 15%
    claims: {file: ../../data/synthetic/fire_claims.csv, amount: amount, date: date}
    severity: {family: empirical}
  - name: motor
    loading: 5%
    claims: {file: ../../data/synthetic/motor_claims.csv, amount: amount}
    severity: {family: lognormal}
    frequency: {mean: 2000}
  - name: liability
    loading: 20%
    severity: {family: pareto, params: {shape: 2.5, scale: 900000}}
    frequency: {mean: 12}
