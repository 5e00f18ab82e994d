# Synthetic data. One company, part 1: the motor reserve, from its ledger of payments.
study: reserving
title: Motor reserves
organisation: Synthetic Mutual
as_of: 31 December 2024
unit: EUR
triangle:
  file: ../../data/synthetic/ledger.csv
  where: {line: motor}
  origin: accident
  development: paid_on
  amount: paid
  cumulative: false
  sum_rows: true
  valuation: 2024-12-31
premium: {file: ../../data/synthetic/premiums.csv, origin: year, amount: motor}
average: {latest: 5, reason: Recent years show best how claims are settled today}
tail: 1                    # nothing is paid after ten years
discount: 2%
