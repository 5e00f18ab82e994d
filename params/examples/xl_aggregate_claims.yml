# Synthetic data. Shows indexation, fitting, burning cost and real layers.
study: xl_aggregate
title: A higher retention or an aggregate deductible, on synthetic claims
unit: EUR
retentions: [750 000, 1 000 000, 1 500 000, 2 500 000]
lines:
  - name: property
    claims: {file: ../../data/synthetic/large_claims.csv, amount: amount, date: date}
    index: ../../data/synthetic/index.csv
    severity: {family: lognormal, threshold: 500 000}
layers:
  - {name: working, retention: 1e6, limit: 2e6, aggregate_deductible: 1e6, reinstatements: 3}
  - {name: top, retention: 3e6, limit: 7e6, reinstatements: 1, reinstatement_rate: 50%}
