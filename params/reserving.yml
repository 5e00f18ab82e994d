# The reserve under inflation and reinsurance. Only `study` and `triangle` are needed.
# Paths are relative to this file.
study: reserving
title: Motor liability reserves under inflation and reinsurance
unit: thousand SEK

triangle: {file: ../data/published/motor_paid_triangle.csv, cumulative: true}
index: {file: ../data/published/swedish_indices.csv, column: cpi}
timing: year_end                               # as in the thesis; by default payments fall in mid-year
# tail: fitted                                 # or a factor; 1 says that nothing is paid past the last age
# exclude: [{origin: 1987, development: 16}]   # link ratios to leave out
discount: 3%                                   # illustrative; or spot rates: [2%, 2.5%, 3%]

simulations: 100000
# decision: bootstrap                          # page 1 leads with the calibrated scenario unless you name another
scenarios:
  - {name: CPI 2%, inflation: {model: constant, rate: 2%}}
  - {name: wages 3%, index: wages, inflation: {model: constant, rate: 3%}}
  - {name: blended 3.3%, index: blended, inflation: {model: constant, rate: 3.3%}}
  - {name: narrow, inflation: &narrow {model: uniform, low: 1%, high: 3%}}
  - {name: medium, inflation: &medium {model: uniform, low: 0%, high: 4%}}
  - {name: wide, inflation: &wide {model: uniform, low: -1%, high: 5%}}
  - {name: normal, inflation: &normal {model: normal, mean: 2%, sd: 1%}}
  - {name: narrow with shocks, inflation: *narrow, shocks: &shocks {probability: 10%, size: 5%}}
  - {name: medium with shocks, inflation: *medium, shocks: *shocks}
  - {name: wide with shocks, inflation: *wide, shocks: *shocks}
  - {name: normal with shocks, inflation: *normal, shocks: *shocks}
  - {name: mean reverting, inflation: {model: mean_reverting, start: 0.4%, mean: 2%, speed: 0.3, sd: 1%}}
  - {name: resampled, factors: resampled}      # no `inflation`: the triangle as paid
  - {name: bootstrap, factors: bootstrap}
  - {name: all together, factors: resampled, inflation: *narrow, shocks: *shocks}
  - {name: calibrated, factors: calibrated, inflation: *narrow, shocks: *shocks}    # with model error

# Excess of loss. Page 1 gives the middle retention.
reinsurance:
  retention_multiples: [1, 2, 5]               # in mean claims
  severities:
    - {name: lognormal 0.5, family: lognormal, params: {mu: 1, sigma: 0.5}}
    - {name: lognormal 1, family: lognormal, params: {mu: 1, sigma: 1}}
    - {name: lognormal 1.5, family: lognormal, params: {mu: 1, sigma: 1.5}}
    - {name: lognormal 2, family: lognormal, params: {mu: 1, sigma: 2}}

published: ../data/published/naziropoulou_figures.csv     # remove this with your own data
