# Synthetic data. Starts from claims and their sums insured.
study: retention_maxima
title: Retention maxima from synthetic fire claims
unit: EUR
claims: {file: ../../data/synthetic/fire_claims.csv, amount: amount, date: date, sum_insured: sum_insured}
index: ../../data/synthetic/index.csv
retentions: [25 000, 50 000, 100 000, 250 000, 500 000, 1 000 000]
expected_claims: [5, 20, 100, 500, 2000]
ruin_probability: [0.5%, 0.1%]
companies:
  - {name: Synthetic mutual, capital: 600 000, expected_claims: 90}
