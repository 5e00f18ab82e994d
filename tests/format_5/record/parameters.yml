company: A synthetic insurer
study: reserving
title: Synthetic triangles, with the actuary's selections and last year's review
valuation: 2024-12-31
unit: EUR
triangles: {file: triangles.csv, line: line, origin: origin, development: age, paid: paid, incurred: incurred, cumulative: true}
premiums: {file: accounts.csv, line: line, origin: year, amount: earned, expenses: expenses}
lines: {motor: {book_at: 75%, rate_changes: {2023: 5%}}, home: {booked: 1 400 000}}
reserving: {simulations: 2000}
judgement: judgement.yml
last_review: last/last
