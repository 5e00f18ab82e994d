# With this capital and this many claims, what may be kept per risk?
# examples/retention_maxima_claims.yml starts from claims and sums insured.
study: retention_maxima
title: Retention maxima of small fire insurers
unit: thousand FIM

moments: ../data/published/fire_moments.csv      # columns: retention, m1, m2, m3, m4
expected_claims: [1, 5, 10, 50, 100, 500, 1000, 5000]
ruin_probability: [1%, 0.1%]                     # page 1 leads with the first
loading: 0                                       # no margin in the premium, which is cautious
lundberg_loading: 10%
rate_fluctuation: 10%                            # how much the claim rate varies between years

companies:                                       # synthetic; page 1 leads with the first two
  - {name: Synthetic parish mutual, capital: 800, expected_claims: 12}
  - {name: Synthetic district mutual, capital: 5000, expected_claims: 100}
  - {name: Synthetic regional mutual, capital: 25000, expected_claims: 800}

published: ../data/published/tiira_figures.csv   # remove this with your own data
