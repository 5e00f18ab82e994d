# Synthetic data and quotes. What the files in tests/three_files say, as one company file.
company: Synthetic Mutual
valuation: 2024-12-31
unit: EUR
capital: 3 000 000
risk_free_rate: 2%
inflation: 0
ledger: {file: ../data/synthetic/ledger.csv, line: line, id: claim, origin: accident, date: paid_on, amount: paid}
premiums: {file: ../data/synthetic/premiums.csv, line: line, origin: year, amount: premium}
lines:
  motor: {premium: 1 900 000, expense_ratio: 25%, booked: 1 500 000, average: {latest: 5}}
  property: {premium: 2 200 000, expense_ratio: 25%, booked: 800 000}
bought:
  - {covers: [motor], years: [2015, 2024], programme: [{type: xl, retention: 100 000}]}
  - {covers: [property], years: [2015, 2024], programme: [{type: xl, retention: 250 000, limit: 4 750 000}]}
renewals:
  - {name: Motor, covers: [motor], signed: Expiring, quotes: [{name: Expiring, treaties: [{type: xl, retention: 100 000}]}]}
  - name: Property
    covers: [property]
    quotes:
      - name: Expiring
        treaties:
          - {type: xl, retention: 250 000, limit: 750 000, reinstatements: 2, premium: 100 000}
          - {type: xl, retention: 1 000 000, limit: 4 000 000, reinstatements: 1, rate_on_line: 1.25%}
      - name: Higher retention
        treaties:
          - {type: xl, retention: 500 000, limit: 4 500 000, reinstatements: 1, rate: 4%}
      - name: Share and layer
        treaties:
          - {type: quota_share, ceded: 30%, commission: 28%}
          - {type: xl, retention: 500 000, limit: 3 000 000, reinstatements: 1, premium: 45 000}
assets:
  prices: ../data/synthetic/prices.csv
  holdings: {Shares: 1 200 000, Property: 500 000, Bonds: 3 000 000, Cash: 300 000}
  durations: {Bonds: 4}
reinsurance: {reinsurer_loading: 40%}
alm: {solvency_floor: 40%, rates: {sd: 0.8%}, bounds: {Property: [0%, 25%], Cash: [5%, 100%]}}
