# Synthetic data. The file of the same name, a year earlier.
study: reserving
title: Claims reserves
organisation: Synthetic Mutual
as_of: 31 December 2023
unit: EUR
by: line
triangle:
  file: ../../../data/synthetic/ledger_2023.csv
  id: claim
  origin: accident
  development: paid_on
  amount: paid
  cumulative: false
  sum_rows: true
  valuation: 2023-12-31
  total: 17 787 206
premium: {file: ../../../data/synthetic/premiums.csv, origin: year, amount: premium}
discount: 2%
booked: 2 100 000
segments:
  motor:
    average: {latest: 5, reason: Recent years show best how claims are settled today}
    treaties:
      - {years: [2015, 2023], programme: [{type: xl, retention: 100 000}]}
  property:
    treaties:
      - {years: [2015, 2023], programme: [{type: xl, retention: 250 000, limit: 4 750 000}]}
