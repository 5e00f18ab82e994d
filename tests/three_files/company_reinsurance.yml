# Synthetic data and quotes. One company, part 2: cover for property, from the same ledger.
study: reinsurance
title: Property reinsurance
organisation: Synthetic Mutual
as_of: 31 December 2024
unit: EUR
claims:
  file: ../../data/synthetic/ledger.csv
  where: {line: property}
  id: claim
  amount: paid
  date: accident
  paid_on: paid_on         # open and unreported claims are developed
  valuation: 2024-12-31
  total: 11 243 913        # from the accounts
inflation: 0               # the ledger is in today's money
premium: 1 650 000         # after expenses, so 2 200 000 gross
expense_ratio: 25%
reinsurer_loading: 40%
risk_capital: 800 000
resamples: 60
programmes:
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
