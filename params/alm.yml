# Next year's result and solvency, from claims and investments.
# examples/alm_raw_data.yml starts from claims, counts and prices.
study: alm
title: Result and solvency of a Swedish non-life insurer
unit: SEK

premium: 613 200 000            # earned, net of reinsurance
expenses: 194 000 000
written_premium: 654 600 000    # the solvency ratio is capital over this
capital: 1 236 300 000
solvency_floor: 150%            # illustrative; the report gives the chance of ending below it
risk_free_rate: 3.3%
retention: 10 000 000           # caps each claim; a line may have its own
levels: [0.5%, 5%, 10%, 25%, 50%, 75%, 90%, 95%]
dependence: {correlations: 0}   # the thesis's independence; remove it with your own data

assets:
  file: ../data/published/alm_assets.csv    # asset, value, and the mean and sd of weekly log returns
  correlations: ../data/published/alm_correlations.csv
  periods_per_year: 52
  observations: 160                         # weeks from January 1999 to January 2002
  model: lognormal                          # the thesis's; `calibrated` has held better on real prices
  # expected_returns: {Property: 6%}        # in place of an estimate

bounds:                         # illustrative; the thesis sets none
  Property: [0%, 30%]
  Cash: [4%, 100%]
allocations:                    # illustrative, shown beside today's
  - name: Mostly bonds
    weights: {Group shares: 15%, Property: 20%, Bonds: 60%, Cash: 5%}

published: ../data/published/svensson_figures.csv    # remove this with your own data

lines:
  - name: Home contents
    frequency: {family: negative_binomial, mean: 6117.06, size: 161.989}
    severity: {family: lognormal, params: {mu: 8.159, sigma: 1.201}}
  - name: House
    frequency: {family: negative_binomial, mean: 404.79, size: 14.522}
    severity: {family: lognormal, params: {mu: 8.993, sigma: 1.283}}
  - name: House and contents
    frequency: {family: negative_binomial, mean: 6274.64, size: 37.428}
    severity: {family: pareto, params: {scale: 6918, shape: 1.732}}
  - name: Holiday home
    frequency: {family: negative_binomial, mean: 417.27, size: 14.475}
    severity: {family: lognormal, params: {mu: 8.798, sigma: 1.270}}
  - name: Real estate
    frequency: {family: negative_binomial, mean: 307.15, size: 22.123}
    severity: {family: lognormal, params: {mu: 9.684, sigma: 1.355}}
  - name: Farm
    frequency: {family: negative_binomial, mean: 2056.42, size: 5.588}
    severity: {family: pareto, params: {scale: 14427, shape: 1.107}}
  - name: Package
    frequency: {family: negative_binomial, mean: 199.67, size: 158.753}
    severity: {family: pareto, params: {scale: 28964, shape: 1.591}}
  - name: Business 08
    frequency: {family: negative_binomial, mean: 63.05, size: 8.062}
    severity: {family: lognormal, params: {mu: 9.672, sigma: 1.274}}
  - name: Business 09
    frequency: {family: negative_binomial, mean: 30.75, size: 3.429}
    severity: {family: pareto, params: {scale: 5009, shape: 0.853}}
  - name: Shop
    frequency: {family: negative_binomial, mean: 166.38, size: 31.139}
    severity: {family: lognormal, params: {mu: 9.433, sigma: 1.241}}
  - name: Combined
    frequency: {family: negative_binomial, mean: 733.35, size: 36.990}
    severity: {family: pareto, params: {scale: 35623, shape: 1.674}}
  - name: Small business
    frequency: {family: negative_binomial, mean: 109.33, size: 31.784}
    severity: {family: pareto, params: {scale: 31286, shape: 1.995}}
  - name: Municipal
    frequency: {family: negative_binomial, mean: 261.54, size: 0.636}
    severity: {family: inverse_gaussian, params: {mean: 18897, phi: 0.031}}
  - name: Boat
    frequency: {family: negative_binomial, mean: 84.30, size: 28.878}
    severity: {family: lognormal, params: {mu: 9.018, sigma: 1.463}}
  - name: Accident
    frequency: {family: negative_binomial, mean: 1382.54, size: 832.193}
    severity: {family: pareto, params: {scale: 8026, shape: 2.407}}
  - name: Motor hull
    frequency: {family: negative_binomial, mean: 10506.91, size: 3.374}
    severity: {family: lognormal, params: {mu: 7.771, sigma: 1.412}}
