# Synthetic data. The file of the same name, a year earlier.
study: alm
title: Result and capital
organisation: Synthetic Mutual
as_of: 31 December 2023
unit: EUR
premium: 4 100 000
premium_before_cover: true
expenses: 1 025 000
capital: 2 800 000
solvency_floor: 40%
risk_free_rate: 2%
lines:
  - name: motor
    claims:
      file: ../../../data/synthetic/ledger_2023.csv
      where: {line: motor}
      id: claim
      amount: paid
      date: accident
      paid_on: paid_on
      total: 8 114 787
    inflation: 0
    retention: 100 000
    reinsurer_loading: 40%
  - name: property
    reinsurance: company_reinsurance.yml
run_off: {reserving: [company_reserving.yml]}
assets:
  prices: ../../../data/synthetic/prices_2023.csv
  holdings: {Shares: 1 200 000, Property: 500 000, Bonds: 3 000 000, Cash: 300 000}
  total: 5 000 000
  durations: {Bonds: 4}
rates: {sd: 0.8%}
bounds: {Property: [0%, 25%], Cash: [5%, 100%]}
