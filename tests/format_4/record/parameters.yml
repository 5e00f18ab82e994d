company: A synthetic insurer
study: reserving
title: A synthetic extract, with the defaults of the time
valuation: 2024-12-31
ledger:
  {file: extract.csv, line: line, id: claim, origin: accident, date: booked_on, amount: amount,
   kind: {column: type, paid: Payment, case_change: Reserve}}
lines: {motor: {booked: 100 000}, home: {booked: 30 000}}
bought: [{covers: [motor], years: [2019, 2024], programme: [{type: xl, retention: 8000, limit: 50 000, placed: 80%}]}]
reserving: {simulations: 2000}
