# Synthetic data and quotes. One company, described once: `cedent run` makes its whole review.
company: Synthetic Mutual
valuation: 2024-12-31
unit: EUR
capital: 25 000 000               # in the accounts
risk_free_rate: 2%
inflation: 0                     # the ledger is in today's money

ledger:
  file: ../../data/synthetic/transactions.csv
  line: line
  id: claim
  origin: accident
  date: booked_on
  amount: amount
  kind: {column: type, paid: Payment, recovered: Salvage, case_change: Reserve}
  total: 101 931 925              # paid to date, from the accounts
premiums:
  file: ../../data/synthetic/accounts.csv
  line: line
  origin: year
  amount: earned
  written: written
  expenses: expenses

lines:
  motor:
    premium: 9 500 000           # next year's, gross; left out, the latest written
    booked: 7 500 000
    class: motor_liability       # with a class on every line, there is a report on Solvency II
    vehicles: 30 000
    unearned_premium: 2 000 000
    average: {latest: 5, reason: Recent years show best how claims are settled today}
  property:
    premium: 11 000 000
    booked: 4 000 000
    class: fire
    largest_exposure: 20 000 000
    unearned_premium: 2 250 000
bought:                          # past years' cover
  - {covers: [motor], years: [2015, 2024], programme: [{type: xl, retention: 500 000, rate: 2%, reinsurer: Alpha Re, rating: AA-}]}
  - {covers: [property], years: [2015, 2024], programme: [{type: xl, retention: 1 250 000, limit: 23 750 000, rate: 6%, rating: A+}]}

renewals:                        # next year's decisions
  - name: Motor
    covers: [motor]
    quotes:
      - {name: Expiring, treaties: [{type: xl, retention: 500 000, rate: 2%, minimum_premium: 175 000, reinsurer: Alpha Re, rating: AA-}]}
    signed: Expiring
  - name: Property
    covers: [property]
    quotes:
      - name: Expiring
        treaties:
          - {type: xl, retention: 1 250 000, limit: 3 750 000, reinstatements: 2, reinstatement_rate: [0, 100%], premium: 500 000, rating: A+}
          - {type: xl, retention: 5 000 000, limit: 20 000 000, reinstatements: 1, rate_on_line: 1.25%, rating: A+}
      - name: Higher retention
        treaties:
          - {type: xl, retention: 2 500 000, limit: 22 500 000, reinstatements: 1, rate: 4%, rating: A+}
      - name: Share and layer
        treaties:
          - {type: quota_share, ceded: 30%, sliding_commission: [[50%, 33%], [70%, 22%]], rating: A}
          - {type: xl, retention: 2 500 000, limit: 15 000 000, reinstatements: 1, premium: 225 000, rating: A}
  - name: Storm
    covers: [property]
    quotes:
      - name: Full
        treaties:
          - {type: cat_xl, retention: 2 000 000, limit: 18 000 000, reinstatements: 1, rate_on_line: 3.5%, rating: AA}
      - name: Part placed
        treaties:
          - {type: cat_xl, retention: 3 750 000, limit: 16 250 000, reinstatements: 1, rate_on_line: 2.2%, placed: 80%, rating: AA}

catastrophes:                    # gross, from a vendor's model
  - {name: Storm, line: property, return_periods: {5: 500 000, 20: 3 000 000, 100: 10 000 000, 200: 15 000 000, 1000: 27 500 000}}

appetite: {capital_cover: 1.5, scr_ratio: 160%, largest_loss: 7 500 000}
assets:
  list:
    file: ../../data/synthetic/holdings.csv
    name: Security
    class: Asset class
    value: Market value
    issuer: Issuer
    rating: Rating
    currency: Currency
    coupon: Coupon
    maturity: Maturity
    nominal: Nominal
  funds:                         # looked through
    Balanced fund: {government bonds: 60%, listed equity: 40%, duration: 4}

solvency:                        # one report's own options
  claims_expenses: 4%
  symmetric_adjustment: 2.9%
  tax_rate: 20%
  receivables: 750 000
  natural: {Storm: 16 000 000, earthquake: 2 000 000, flood: 4 000 000, hail: 1 500 000, subsidence: 0}   # gross, from the broker
  given: {lapse: 150 000}
plan:                            # with no `scenarios`, it has ours
  years: 3
  growth: 4%
  dividend: 500 000              # at the end of each year
alm:
  solvency_floor: 40%
  bounds: {Property: [0%, 25%], Cash: [5%, 100%]}
