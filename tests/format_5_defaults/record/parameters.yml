company: A synthetic insurer
study: plan
title: A synthetic company's plan, with the defaults of the time
valuation: 2024-12-31
unit: EUR
capital: 12 000 000
risk_free_rate: 2%
triangles: {file: triangles.csv, line: line, origin: origin, development: age, paid: paid, incurred: incurred, cumulative: true}
premiums: {file: accounts.csv, line: line, origin: year, amount: earned, expenses: expenses}
lines:
  motor: {booked: 6 000 000, class: motor_liability, vehicles: 10 000}
  home: {booked: 1 400 000, class: fire, largest_exposure: 2 000 000}
renewals:
  - {name: All, covers: [motor, home], quotes: [{name: Share, treaties: [{type: quota_share, ceded: 30%, commission: 28%, rating: A}]}]}
assets:
  list: {file: holdings.csv, name: name, class: class, value: value, rating: rating, coupon: coupon, maturity: maturity}
  funds: {Mixed fund: {government bonds: 60%, listed equity: 40%, duration: 4}}
plan: {growth: 3%}
