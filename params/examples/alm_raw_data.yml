# Synthetic data. Starts from claims, yearly counts with exposure, and monthly prices, newest first.
study: alm
title: Result and solvency of a synthetic insurer
unit: EUR
premium: 22e6
expenses: 4.5e6
capital: 25e6
risk_free_rate: 2%
retention: 1e6
solvency_floor: 100%
lines:
  - name: fire
    claims: {file: ../../data/synthetic/fire_claims.csv, amount: amount, date: date}
    index: ../../data/synthetic/index.csv
    frequency: {family: negative_binomial}
  - name: motor
    claims: {file: ../../data/synthetic/motor_claims.csv, amount: amount}
    severity: {family: lognormal}
    retention: 500 000
    frequency:
      family: negative_binomial
      counts: ../../data/synthetic/motor_counts.csv    # year, count, exposure
      exposure: 30 000                                 # next year's
assets:
  prices: ../../data/synthetic/prices.csv
  holdings: {Shares: 12e6, Property: 6e6, Bonds: 24e6, Cash: 3e6}
bounds: {Property: [0%, 25%], Cash: [5%, 100%]}
catastrophes: [{name: windstorm, frequency: 0.02, loss: 4e6}]
run_off: {mean: 0, sd: 600 000}
stresses:
  - {name: Shares fall 40%, assets: {Shares: -40%}}
  - {name: Claims cost 10% more, claims_inflation: 10%}
  - {name: A crash and a large fire, assets: {Shares: -40%, Property: -20%}, large_loss: 1e6}
