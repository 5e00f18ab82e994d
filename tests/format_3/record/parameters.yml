study: reserving
title: A synthetic ledger, with the defaults of the time
by: line
triangle: {file: ledger.csv, id: claim, origin: accident, development: paid_on, amount: paid, cumulative: false, sum_rows: true, valuation: 2024-12-31}
treaties: [{years: [2019, 2024], programme: [{type: xl, retention: 3000}]}]
booked: 40000
simulations: 2000
