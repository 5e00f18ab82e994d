# Synthetic data. One company, part 1: the reserves of both its lines, from its ledger of payments.
study: reserving
title: Claims reserves
organisation: Synthetic Mutual
as_of: 31 December 2024
unit: EUR
by: line
triangle:
  file: ../../data/synthetic/ledger.csv
  id: claim
  origin: accident
  development: paid_on
  amount: paid
  cumulative: false
  sum_rows: true
  valuation: 2024-12-31
  total: 20 386 385        # paid to date, from the accounts
premium: {file: ../../data/synthetic/premiums.csv, origin: year, amount: premium, total: 38 800 000}
discount: 2%
booked: 2 300 000
segments:
  motor:
    average: {latest: 5, reason: Recent years show best how claims are settled today}
    treaties:
      - {years: [2015, 2024], programme: [{type: xl, retention: 100 000}]}
  property:
    treaties:
      - {years: [2015, 2024], programme: [{type: xl, retention: 250 000, limit: 4 750 000}]}
