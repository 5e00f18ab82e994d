# A higher retention, or a lower one with an aggregate deductible?
# The thesis prints no claims, so this starts from its fitted parameters.
# examples/xl_aggregate_claims.yml starts from claims, and prices real layers.
study: xl_aggregate
title: A higher retention or an aggregate deductible, on three property lines
unit: SEK

retentions: [1e6, 1.5e6, 2e6, 2.5e6, 3e6, 3.5e6, 4e6, 4.5e6, 5e6]    # every pair is compared
decision: {lower: 1e6, upper: 1.5e6}    # the pair that page 1 leads with
sd_loading: 15%                         # illustrative: premium = expected recovery + this x its sd
cost_of_capital: 6%                     # what a steadier result is worth

lines:                                  # claims above the threshold only
  - name: personal
    frequency: {family: poisson, mean: 22}
    severity: {family: lognormal, params: {mu: 12.769, sigma: 1.387}, threshold: 1e6}
  - name: commercial
    frequency: {family: poisson, mean: 28.2857143}
    severity: {family: lognormal, params: {mu: 13.673, sigma: 1.714}, threshold: 1e6}
  - name: motor hull
    frequency: {family: poisson, mean: 3.85714286}
    severity: {family: pareto, params: {shape: 2.696, scale: 1006650}, threshold: 1e6}

published: ../data/published/jusupovic_figures.csv    # remove this with your own data
