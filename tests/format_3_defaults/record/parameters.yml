study: reinsurance
title: Synthetic claims with their histories, with the defaults of the time
claims: {file: ledger.csv, id: claim, date: accident, paid_on: paid_on, amount: paid, valuation: 2024-12-31}
inflation: 0.03
severity: {threshold: 1000}
premium: {loading: 0.2}
reinsurer_loading: 0.3
risk_capital: 20000
resamples: 0
simulations: 200
programmes:
  - {name: layer, treaties: [{type: xl, retention: 4000, limit: 40000}]}
