# Synthetic data. One company, part 3: its capital, with the reserve and the cover of parts 1 and 2.
study: alm
title: Result and capital
organisation: Synthetic Mutual
as_of: 31 December 2024
unit: EUR
premium: 4 100 000
premium_before_cover: true       # the advised cover's price is still to come off
expenses: 1 025 000
capital: 3 000 000
solvency_floor: 40%
risk_free_rate: 2%
lines:
  - name: motor
    claims:
      file: ../../data/synthetic/ledger.csv
      where: {line: motor}
      id: claim
      amount: paid
      date: accident
      paid_on: paid_on
      valuation: 2024-12-31
      total: 9 142 472
    inflation: 0
    retention: 100 000
    reinsurer_loading: 40%
  - name: property
    reinsurance: company_reinsurance.yml
run_off: {reserving: [company_reserving.yml]}
# dependence: {correlations: ../../data/synthetic/correlations.csv}    # in place of the usual 25%
assets:
  prices: ../../data/synthetic/prices.csv
  holdings: {Shares: 1 200 000, Property: 500 000, Bonds: 3 000 000, Cash: 300 000}
  total: 5 000 000
  durations: {Bonds: 4}
rates: {sd: 0.8%}
bounds: {Property: [0%, 25%], Cash: [5%, 100%]}
