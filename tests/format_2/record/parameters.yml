study: reserving
title: A synthetic ledger, with the defaults of the time
triangle: {file: ledger.csv, origin: accident, development: paid_on, amount: paid, cumulative: false, sum_rows: true, valuation: 2024-12-31}
simulations: 2000
